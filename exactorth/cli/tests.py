"""`exactorth test`, with a subcommand for each public test."""

import dataclasses
import functools
import inspect
import json
from collections.abc import Callable
from typing import Any

import click

import exactorth
from exactorth.cli import files, groups
from exactorth.cli.options import (
    ListingGroup,
    command,
    constraints_option,
    emit,
    file_options,
    given,
    plot_option,
    save_figure,
    split,
)
from exactorth.writing import csv_text

_NO_OPTIONS = ("x", "y", "samples", "paired", "covariates", "estimate")
"""These come from the file. Every other argument of a test becomes an option of the same name."""
_LISTS = ("mu", "direction", "n")
_COV_HELP = "The file of the covariance matrix."


def _csv_cell(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_csv_cell, value))
    if isinstance(value, bool):
        return json.dumps(value)
    return "" if value is None else str(value)


def _csv(result: dict[str, Any]) -> str:
    """One row. The parameters follow the notes, where scripts count on them; what only some tests have comes last."""
    fields = [key for key in result if key not in ("parameters", "endpoints", "comparisons")]
    after_notes = fields.index("notes") + 1
    row = {key: result[key] for key in fields[:after_notes]}
    row |= result["parameters"] | {"notes": " ".join(result["notes"])}
    row |= {key: result[key] for key in fields[after_notes:] if result[key] is not None}
    for endpoint in result["endpoints"] or ():
        for name, value in endpoint.items():
            row.setdefault(name if name == "endpoint" else f"endpoint_{name}", []).append(value)
    for end in ("lower", "upper") if result["comparisons"] else ():
        row[f"endpoint_{end}"] = [comparison[end] for comparison in result["comparisons"]]
    return csv_text([list(row), list(map(_csv_cell, row.values()))])


def _report(result: exactorth.TestResult, format: str, output: str | None) -> None:
    fields = result.to_dict()
    emit({"text": f"{result}\n", "json": json.dumps(fields, indent=1) + "\n", "csv": _csv(fields)}[format], output)


def _test_samples(
    function: Callable[..., Any], file: str, format: str, output: str | None, plot: str | None = None, **options: Any
) -> None:
    reading, picture = files.take_file_options(options), options.pop("picture", None)
    selection = files.take_selection(file, reading, options)
    if selection.groups and len(selection.groups) != 2:
        raise exactorth.InputError(
            f"this test compares two groups, and there are {', '.join(selection.groups)}; choose two with --levels"
        )
    if options.get("cov") is not None:
        options["cov"] = files.read_second_covariance(options["cov"], reading)
    options["covariates"] = selection.covariates
    result = function(*selection.samples, paired=selection.paired, **given(options))
    if selection.groups:
        note = "x is the group {!r}, and y is {!r}.".format(*selection.groups)
        result = dataclasses.replace(result, notes=(*result.notes, note))
    _report(result, format, output)
    if not plot:
        return
    if function.__name__ == "sign_test" and picture is None and len(result.columns) == 2:
        picture = "scatter"
    if picture == "scatter":
        shared = given({key: options[key] for key in ("mu", "direction")})
        save_figure(exactorth.plots.sign_scatter(*selection.samples, paired=selection.paired, **shared), plot)
    elif (result.endpoints or result.comparisons) is not None:
        save_figure(exactorth.plots.forest_plot(result, subject=" minus ".join(selection.groups or ()) or None), plot)
    else:
        save_figure(exactorth.plots.null_law(result), plot)


def _test_intersection_union(
    file: str, format: str, output: str | None, plot: str | None, picture: str, **options: Any
) -> None:
    selection = files.take_selection(file, files.take_file_options(options), options)
    samples: Any = selection.samples[0]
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
    if plot and picture == "forest":
        save_figure(exactorth.plots.forest_plot(result), plot)
    elif plot:
        save_figure(exactorth.plots.rejection_regions(result.parameters["n"], result.parameters["alpha"]), plot)


def _test_pvalues(pvalues: tuple[str, ...], format: str, output: str | None, **options: Any) -> None:
    _report(exactorth.intersection_union_pvalues(split(",".join(pvalues)), **given(options)), format, output)


def _test_cone(file: str, format: str, output: str | None, plot: str | None, **options: Any) -> None:
    estimate, cov = files.take_estimate(file, options)
    result = exactorth.cone_test(estimate, cov, **given(options))
    _report(result, format, output)
    if plot:
        save_figure(exactorth.plots.null_law(result), plot)


def _sample_options(function: Callable[..., Any]) -> list[click.Parameter]:
    options = [*files.selection_options(takes_pairs=True), *file_options()]
    arguments = inspect.signature(function).parameters
    # A test takes alpha in order to judge each endpoint.
    options.append(plot_option("the forest plot" if "alpha" in arguments else "the null law"))
    if function.__name__ == "sign_test":
        help = "What --plot draws. Default: the scatter for two columns."
        options.append(click.Option(["--picture"], type=click.Choice(["scatter", "law"]), help=help))
    if "covariates" in arguments:
        options += files.covariate_options()
    if "cov" in arguments:
        # A closed test needs the covariance for some of its global tests only.
        options.append(click.Option(["--cov"], metavar="FILE", required="test" not in arguments, help=_COV_HELP))
    return options


def _intersection_union() -> click.Command:
    help = "What --plot draws. Default: the rejection regions."
    picture = click.Option(["--picture"], type=click.Choice(["regions", "forest"]), default="regions", help=help)
    own = [*files.selection_options(takes_pairs=False), *file_options(), plot_option("the picture"), picture]
    return command(exactorth.intersection_union_test, *own, lists=_LISTS, without=_NO_OPTIONS)(_test_intersection_union)


def _pvalues() -> click.Command:
    pvalues = click.Argument(["pvalues"], nargs=-1, required=True)
    return command(exactorth.intersection_union_pvalues, pvalues, lists=_LISTS)(_test_pvalues)


def _cone() -> click.Command:
    help = "Mark the p-value as asymptotic, as it is when the covariance was estimated and not known."
    return command(
        exactorth.cone_test,
        *file_options(),
        click.Option(["--cov"], metavar="FILE", required=True, help=_COV_HELP),
        constraints_option(". FILE holds the estimate, as one row or column.", required=True),
        click.Option(["--asymptotic"], is_flag=True, help=help),
        plot_option("the null law"),
        without=["estimate", "rhs", "n_equalities", "statistic"],
    )(_test_cone)


_OWN_COMMANDS: dict[str, Callable[[], click.Command]] = {
    "intersection-union": _intersection_union,
    "intersection-union-pvalues": _pvalues,
    "cone": _cone,
    "contrast": groups.contrast,
    "williams": groups.williams,
}
"""Every other public test that reads a file is one of one or two samples."""
_NOT_OF_SAMPLES = ("variance-component",)


class _Tests(ListingGroup):
    """Builds only the command that is asked for, since each imports its test."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = {name.removesuffix("_test").replace("_", "-") for name in dir(exactorth) if name.endswith("_test")}
        return sorted(names.difference(_NOT_OF_SAMPLES).union(_OWN_COMMANDS))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _OWN_COMMANDS:
            return _OWN_COMMANDS[cmd_name]()
        if cmd_name not in self.list_commands(ctx):
            return None
        function = getattr(exactorth, cmd_name.replace("-", "_") + "_test")
        run = functools.partial(_test_samples, function)
        return command(function, *_sample_options(function), lists=_LISTS, without=_NO_OPTIONS)(run)


test = _Tests("test", help='Run a test on a file whose rows are observations; "-" is standard input.')
