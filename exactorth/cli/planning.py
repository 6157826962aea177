"""The commands for exact power and sample sizes."""

import inspect
import json
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.correlations import correlation_options, take_correlations
from exactorth.cli.options import (
    COVARIANCE_FILE,
    command,
    constraints_option,
    emit,
    emit_number,
    file_options,
    given,
    plot_option,
    save_figure,
)
from exactorth.cli.terminal import say
from exactorth.inputs.arguments import as_list, read_count
from exactorth.inputs.labelled import read_vector
from exactorth.writing import csv_text

_CONSTRAINTS = constraints_option(", over the names in FILE or x1, x2 and so on. Default: none is negative.")
_CONTRASTS = click.Option(
    ["--contrasts"], help='A family, as for "test contrast", or texts such as "x2 - x1; x3 - x1". Default: dunnett.'
)
_CURVE = plot_option("the power curve")


def note_plan(design: str, function: Callable[..., object], arguments: Mapping[str, object]) -> None:
    """Plans and tests differ in their defaults, so each plan says which level and side it used."""
    used = {name: parameter.default for name, parameter in inspect.signature(function).parameters.items()}
    used.update(arguments)
    side = "two-sided" if used.get("alternative") == "two-sided" else "one-sided"
    variance = f", {used['variance']} variances" if "variance" in used else ""
    say(f"note: {design}; {side}, alpha = {used['alpha']}{variance}")


@command(exactorth.intersection_union_power, plot_option("the rejection regions"), lists=["n", "effect"])
def exact_power(format: str, output: str | None, plot: str | None, **options: Any) -> None:
    emit_number("power", exactorth.intersection_union_power(**given(options)), format, output)
    note_plan("a one-sample t test for each effect", exactorth.intersection_union_power, given(options))
    if plot:
        save_figure(exactorth.plots.rejection_regions(**given({key: options[key] for key in ("n", "alpha")})), plot)


@command(exactorth.intersection_union_sample_size, lists=["effect"])
def sample_size(format: str, output: str | None, **options: Any) -> None:
    n = exactorth.intersection_union_sample_size(**given(options))
    emit_number("n", n, format, output)
    design = (
        f"{n} in each of several independent samples, one for each effect, with one-sample t tests "
        "(for a trial with two arms, use coprimary-sample-size)"
    )
    note_plan(design, exactorth.intersection_union_sample_size, given(options))


def _draw_curve(curve: Callable[..., Any], arguments: dict[str, Any], plot: str | None) -> None:
    if plot:
        save_figure(curve(**{name: value for name, value in arguments.items() if name != "digits"}), plot)


@command(exactorth.chibar_power, _CONSTRAINTS, _CURVE, *file_options(), lists=["mean"], remark=COVARIANCE_FILE)
def chibar_power(file: str, format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = files.with_covariance(file, options)
    emit_number("power", exactorth.chibar_power(**arguments), format, output)
    note_plan("the test that the constraints hold with equality", exactorth.chibar_power, arguments)
    _draw_curve(exactorth.plots.chibar_power_curve, arguments, plot)


@command(exactorth.chibar_sample_size, _CONSTRAINTS, _CURVE, *file_options(), lists=["effect"], remark=COVARIANCE_FILE)
def chibar_sample_size(file: str, format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = files.with_covariance(file, options)
    n = exactorth.chibar_sample_size(**arguments)
    emit_number("n", n, format, output)
    design = f"{n} observations in one sample, each with the covariance in the file"
    if arguments.get("variance") == "estimated":
        design = f"{n} in each group"
    note_plan(design, exactorth.chibar_sample_size, arguments)
    _draw_curve(exactorth.plots.chibar_sample_size_curve, arguments, plot)


def _powers_text(sizes: Sequence[int], powers: Sequence[object], format: str) -> str:
    """As `emit_number` writes one power, with the size beside each."""
    rows = [(n, power if isinstance(power, float) else str(power)) for n, power in zip(sizes, powers, strict=True)]
    if format == "json":
        return json.dumps([{"n": n, "power": power} for n, power in rows]) + "\n"
    if format == "csv":
        return csv_text([["n", "power"], *([str(n), str(power)] for n, power in rows)])
    return "".join(f"n = {n}: {power:{'.10g' if isinstance(power, float) else ''}}\n" for n, power in rows)


@command(exactorth.coprimary_power, *correlation_options(), _CURVE, lists=["n", "effect"])
def coprimary_power(format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = given(take_correlations(options))
    powers = as_list(exactorth.coprimary_power(**arguments))
    if len(powers) == 1:
        emit_number("power", powers[0], format, output)
    else:
        emit(_powers_text([read_count(n, "n") for n in arguments["n"]], powers, format), output)
    note_plan("n is the size of the first of two arms", exactorth.coprimary_power, arguments)
    _draw_curve(exactorth.plots.coprimary_power_curve, arguments, plot)


@command(exactorth.coprimary_sample_size, *correlation_options(), _CURVE, lists=["effect"])
def coprimary_sample_size(format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = given(take_correlations(options))
    n = exactorth.coprimary_sample_size(**arguments)
    emit_number("n", n, format, output)
    second = math.ceil(n * read_vector(arguments.get("ratio", 1), "ratio").values[0])
    design = f"{n} in the first arm and {second} in the second, {n + second} in all"
    note_plan(design, exactorth.coprimary_sample_size, arguments)
    _draw_curve(exactorth.plots.coprimary_sample_size_curve, arguments, plot)


@command(exactorth.contrast_power, _CONTRASTS, lists=["n", "means"])
def contrast_power(format: str, output: str | None, **options: Any) -> None:
    arguments = given(options)
    emit_number("power", exactorth.contrast_power(**arguments), format, output)
    note_plan("the chance that some contrast is significant", exactorth.contrast_power, arguments)


@command(exactorth.contrast_sample_size, _CONTRASTS, lists=["means", "ratio"])
def contrast_sample_size(format: str, output: str | None, **options: Any) -> None:
    arguments = given(options)
    n = exactorth.contrast_sample_size(**arguments)
    emit_number("n", n, format, output)
    ratios = read_vector(arguments.get("ratio", 1), "ratio").values
    sizes = [math.ceil(n * ratio) for ratio in ratios] + [n] * (len(arguments["means"]) - len(ratios))
    design = f"groups of {', '.join(map(str, sizes))}, {sum(sizes)} in all"
    note_plan(design, exactorth.contrast_sample_size, arguments)
