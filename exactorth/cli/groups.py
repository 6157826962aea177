"""`exactorth test contrast` and `exactorth test williams`."""

import json
from collections.abc import Callable
from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.options import (
    TABLE_FORMATS,
    command,
    emit,
    file_options,
    given,
)
from exactorth.cli.terminal import say
from exactorth.inputs.groups import SplitColumn


def _take_groups(file: str, options: dict[str, Any]) -> SplitColumn:
    if options["group"] is None:
        raise exactorth.InputError("--group is missing; name the column that holds the dose or the arm")
    is_ordered = bool(options["levels"])
    selection = files.take_selection(file, files.take_file_options(options), options)
    first, *others = selection.samples[0]
    if others:
        raise exactorth.InputError(
            f"this test takes one column; choose among {first}, {', '.join(others)} with --columns"
        )
    samples = zip(selection.groups or (), (sample[first] for sample in selection.samples), strict=True)
    return SplitColumn(samples, "declared" if is_ordered else "found")


def _report(result: "exactorth.TestResult", format: str, output: str | None) -> None:
    """The formats of a table give the comparisons alone."""
    if format == "json":
        emit(json.dumps(result.to_dict(), indent=1) + "\n", output)
    elif format == "text" or result.comparisons is None:
        emit(f"{result}\n", output)
    else:
        emit(result.comparisons.format(format), output)
        for note in result.notes:
            say(f"note: {note}")


def _command(function: Callable[..., "exactorth.TestResult"], *own: click.Parameter) -> click.Command:
    options = [*files.selection_options(takes_pairs=False), *file_options(), *own]

    @command(function, *options, lists=["rhs"], without=["estimate", "groups", "factor"], formats=TABLE_FORMATS)
    def run(file: str, format: str, output: str | None, **options: Any) -> None:
        data = _take_data(file, options)
        _report(function(*data, **given(options)), format, output)

    return run


def _take_data(file: str, options: dict[str, Any]) -> tuple[object, ...]:
    """Samples by group, or with --cov an estimate."""
    if options.get("cov") is None:
        return (_take_groups(file, options),)
    for option in files.selection_options(takes_pairs=False):
        if options.pop(option.name or ""):
            raise exactorth.InputError(f"with --cov, FILE holds an estimate and no rows; leave out {option.opts[0]}")
    return files.take_estimate(file, options)


def contrast() -> click.Command:
    cov = click.Option(["--cov"], metavar="FILE", help="The file of a covariance; FILE then holds the groups' means.")
    return _command(exactorth.contrast_test, cov)


def williams() -> click.Command:
    return _command(exactorth.williams_test)
