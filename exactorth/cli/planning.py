"""The commands for exact power and sample sizes."""

import math
from collections.abc import Callable
from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.correlations import correlation_options, take_correlations
from exactorth.cli.options import (
    COVARIANCE_FILE,
    DATA_FORMATS,
    constraints_option,
    description,
    emit_number,
    file_options,
    forwarded,
    given,
    output_options,
    plot_option,
    save_figure,
)
from exactorth.cli.terminal import say
from exactorth.inputs.labelled import read_vector

_CONSTRAINTS = constraints_option(", over the names in FILE or x1, x2 and so on. Default: none is negative.")
_CURVE = plot_option("the power curve")


def _exact_power(format: str, output: str | None, plot: str | None, **options: Any) -> None:
    emit_number("power", exactorth.intersection_union_power(**given(options)), format, output)
    if plot:
        save_figure(exactorth.plots.rejection_regions(**given({key: options[key] for key in ("n", "alpha")})), plot)


def _sample_size(format: str, output: str | None, **options: Any) -> None:
    n = exactorth.intersection_union_sample_size(**given(options))
    emit_number("n", n, format, output)
    say(
        f"note: {n} in each of several independent samples, one for each effect, with one-sample t tests; "
        "for a trial with two arms, use coprimary-sample-size"
    )


def _draw_curve(curve: Callable[..., Any], arguments: dict[str, Any], plot: str | None) -> None:
    if plot:
        save_figure(curve(**{name: value for name, value in arguments.items() if name != "digits"}), plot)


def _with_covariance(file: str, options: dict[str, Any]) -> dict[str, Any]:
    cov = files.read_covariance(file, files.take_file_options(options))
    return {"cov": cov, **given(options)}


def _chibar_power(file: str, format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = _with_covariance(file, options)
    emit_number("power", exactorth.chibar_power(**arguments), format, output)
    _draw_curve(exactorth.plots.chibar_power_curve, arguments, plot)


def _chibar_sample_size(file: str, format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = _with_covariance(file, options)
    n = exactorth.chibar_sample_size(**arguments)
    emit_number("n", n, format, output)
    say(f"note: {n} observations in one sample, each with the known covariance in the file")
    _draw_curve(exactorth.plots.chibar_sample_size_curve, arguments, plot)


def _coprimary_power(format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = given(take_correlations(options))
    emit_number("power", exactorth.coprimary_power(**arguments), format, output)
    _draw_curve(exactorth.plots.coprimary_power_curve, arguments, plot)


def _coprimary_sample_size(format: str, output: str | None, plot: str | None, **options: Any) -> None:
    arguments = given(take_correlations(options))
    n = exactorth.coprimary_sample_size(**arguments)
    emit_number("n", n, format, output)
    second = math.ceil(n * read_vector(arguments.get("ratio", 1), "ratio").values[0])
    say(f"note: {n} in the first arm and {second} in the second, {n + second} in all, for known variances")
    _draw_curve(exactorth.plots.coprimary_sample_size_curve, arguments, plot)


exact_power = click.Command(
    "exact-power",
    callback=_exact_power,
    help=description(exactorth.intersection_union_power),
    params=[
        *forwarded(
            exactorth.intersection_union_power, "n", "effect", "method", "alpha", "digits", lists=["n", "effect"]
        ),
        plot_option("the rejection regions"),
        *output_options(DATA_FORMATS),
    ],
)
sample_size = click.Command(
    "sample-size",
    callback=_sample_size,
    help=description(exactorth.intersection_union_sample_size),
    params=[
        *forwarded(exactorth.intersection_union_sample_size, "effect", "power", "method", "alpha", lists=["effect"]),
        *output_options(DATA_FORMATS),
    ],
)
chibar_power = click.Command(
    "chibar-power",
    callback=_chibar_power,
    help=description(exactorth.chibar_power) + COVARIANCE_FILE,
    params=[
        *forwarded(exactorth.chibar_power, "mean", "alpha", "df_error", "digits", lists=["mean"]),
        _CONSTRAINTS,
        _CURVE,
        *file_options(),
        *output_options(DATA_FORMATS),
    ],
)
chibar_sample_size = click.Command(
    "chibar-sample-size",
    callback=_chibar_sample_size,
    help=description(exactorth.chibar_sample_size) + COVARIANCE_FILE,
    params=[
        *forwarded(exactorth.chibar_sample_size, "effect", "power", "alpha", lists=["effect"]),
        _CONSTRAINTS,
        _CURVE,
        *file_options(),
        *output_options(DATA_FORMATS),
    ],
)
coprimary_power = click.Command(
    "coprimary-power",
    callback=_coprimary_power,
    help=description(exactorth.coprimary_power),
    params=[
        *forwarded(exactorth.coprimary_power, "n", "effect", "alpha", "ratio", "goal", "digits", lists=["effect"]),
        *correlation_options(),
        _CURVE,
        *output_options(DATA_FORMATS),
    ],
)
coprimary_sample_size = click.Command(
    "coprimary-sample-size",
    callback=_coprimary_sample_size,
    help=description(exactorth.coprimary_sample_size),
    params=[
        *forwarded(exactorth.coprimary_sample_size, "effect", "power", "alpha", "ratio", "goal", lists=["effect"]),
        *correlation_options(),
        _CURVE,
        *output_options(DATA_FORMATS),
    ],
)
