"""`exactorth test`, with a subcommand for each public test."""

import dataclasses
import functools
import inspect
import json
from collections.abc import Callable
from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.options import (
    DATA_FORMATS,
    ListingGroup,
    description,
    emit,
    file_options,
    forwarded,
    given,
    output_options,
    plot_option,
    save_figure,
    split,
)
from exactorth.writing import csv_text

test = ListingGroup("test", help='Run a test on a file whose rows are observations; "-" is standard input.')

_FORWARDED = (
    "mu",
    "direction",
    "method",
    "alternative",
    "statistic",
    "alpha",
    "n_directions",
    "angles",
    "nan_policy",
    "digits",
    "n_resamples",
    "rng",
)
_LISTS = ("mu", "direction", "n")
_COV = click.Option(["--cov"], metavar="FILE", required=True, help="The file of the covariance matrix.")


def _csv(result: dict[str, Any]) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, list):
            return ",".join(map(cell, value))
        return "" if value is None else json.dumps(value) if isinstance(value, bool) else str(value)

    row = {key: value for key, value in result.items() if key != "parameters"} | result["parameters"]
    row["notes"] = " ".join(row["notes"])
    return csv_text([list(row), list(map(cell, row.values()))])


def _report(result: exactorth.TestResult, format: str, output: str | None) -> None:
    fields = result.to_dict()
    emit({"text": f"{result}\n", "json": json.dumps(fields, indent=1) + "\n", "csv": _csv(fields)}[format], output)


def _test_samples(
    function: Callable[..., Any], file: str, format: str, output: str | None, plot: str | None = None, **options: Any
) -> None:
    reading, scatter = files.take_file_options(options), options.pop("picture", None)
    selection = files.take_selection(file, reading, options)
    if selection.groups and len(selection.groups) != 2:
        raise exactorth.InputError(
            f"this test compares two groups, and there are {', '.join(selection.groups)}; choose two with --levels"
        )
    if "cov" in options:
        options["cov"] = files.read_covariance(options["cov"], files.beside(reading))
    result = function(*selection.samples, paired=selection.paired, **given(options))
    if selection.groups:
        result = dataclasses.replace(
            result, notes=(*result.notes, "x is the group {!r}, and y is {!r}.".format(*selection.groups))
        )
    _report(result, format, output)
    if (
        plot
        and function is exactorth.sign_test
        and (scatter == "scatter" or (not scatter and len(result.columns) == 2))
    ):
        shared = given({key: options[key] for key in ("mu", "direction")})
        save_figure(exactorth.plots.sign_scatter(*selection.samples, paired=selection.paired, **shared), plot)
    elif plot:
        save_figure(exactorth.plots.null_law(result), plot)


def _test_intersection_union(file: str, format: str, output: str | None, plot: str | None, **options: Any) -> None:
    selection = files.take_selection(file, files.take_file_options(options), options)
    samples = selection.samples[0]
    if selection.groups:
        if len(samples) > 1:
            raise exactorth.InputError(
                f"with --group this test takes one column; choose among {', '.join(samples)} with --columns"
            )
        samples = {
            group: next(iter(part.values())) for group, part in zip(selection.groups, selection.samples, strict=True)
        }
    result = exactorth.intersection_union_test(samples, **given(options))
    _report(result, format, output)
    if plot:
        save_figure(exactorth.plots.rejection_regions(result.parameters["n"], result.parameters["alpha"]), plot)


def _test_pvalues(pvalues: tuple[str, ...], format: str, output: str | None, **options: Any) -> None:
    _report(exactorth.intersection_union_pvalues(split(",".join(pvalues)), **given(options)), format, output)


def _test_cone(
    file: str, cov: str, constraints: str, format: str, output: str | None, plot: str | None, **options: Any
) -> None:
    reading = files.take_file_options(options)
    estimate, matrix = files.read_estimate(file, reading), files.read_covariance(cov, files.beside(reading))
    result = exactorth.cone_test(estimate, matrix, constraints, **given(options))
    _report(result, format, output)
    if plot:
        save_figure(exactorth.plots.null_law(result), plot)


def _add(function: Callable[..., Any], callback: Callable[..., None], *params: click.Parameter) -> None:
    name = function.__name__.removesuffix("_test").replace("_", "-")
    options = [
        *params,
        *forwarded(function, *_FORWARDED, "type", "df_error", "n", lists=_LISTS),
        *output_options(DATA_FORMATS),
    ]
    test.add_command(click.Command(name, callback=callback, params=options, help=description(function)))


def _sample_options(function: Callable[..., Any]) -> list[click.Parameter]:
    options = [*files.selection_options(takes_pairs=True), *file_options(), plot_option("the null law")]
    if function is exactorth.sign_test:
        help = "What --plot draws. Default: the scatter for two columns."
        options.append(click.Option(["--picture"], type=click.Choice(["scatter", "law"]), help=help))
    return options + [_COV] * ("cov" in inspect.signature(function).parameters)


for _function in (getattr(exactorth, name) for name in dir(exactorth) if name.endswith("_test")):
    if "paired" in inspect.signature(_function).parameters:
        _add(_function, functools.partial(_test_samples, _function), *_sample_options(_function))
_add(
    exactorth.intersection_union_test,
    _test_intersection_union,
    *files.selection_options(takes_pairs=False),
    *file_options(),
    plot_option("the rejection regions"),
)
_add(exactorth.intersection_union_pvalues, _test_pvalues, click.Argument(["pvalues"], nargs=-1, required=True))
_add(
    exactorth.cone_test,
    _test_cone,
    *file_options(),
    _COV,
    click.Option(
        ["--constraints"],
        required=True,
        help='Such as "a < b < c; d = 0". FILE holds the estimate, as one row or column.',
    ),
    plot_option("the null law"),
)
