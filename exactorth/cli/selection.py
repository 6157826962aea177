"""`exactorth goric`, `exactorth bayes-factors` and `exactorth combine-evidence`."""

import functools
import itertools
import os
import re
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
    plot_option,
    save_figure,
)
from exactorth.cli.repeats import ListOption
from exactorth.cli.terminal import say
from exactorth.errors import warn
from exactorth.files.documents import FileOptions

_NAMED = re.compile(r"([^<>=≤≥:`]+):\s(.*)", re.DOTALL)
"""The space after the colon tells a name from an interaction such as dose:sex."""
_OF_BAYES_FACTORS = ("fit", "complexity", "bf_unconstrained", "bf_complement", "posterior", "bf_se")
_NUMERIC_COLUMNS = ("loglik", "penalty", "criterion", "penalty_se", *_OF_BAYES_FACTORS)
_CLOSED_FORM = re.compile(r"[/*(]pi\b")
_PLOT = plot_option("the support for each hypothesis")
_QUESTION_OPTIONS = [
    click.Option(["--cov"], metavar="FILE", required=True, help="The file of the estimate's covariance."),
    click.Option(
        ["--hypothesis"],
        multiple=True,
        required=True,
        help='Such as "a < b < c", or with a name "rising: a < b < c"; may be repeated.',
    ),
    *file_options(),
    _PLOT,
]
_question_command = functools.partial(
    command,
    without=["estimate", "hypotheses", "standardize"],
    formats=TABLE_FORMATS,
    remark="\nFILE holds the estimate, as one row or column.",
)
_CRITERION = click.Option(["--criterion"], help="gorica (the default), or goricac for a small sample, with --n.")
_SIZES = ListOption(["--n"], "The size of the sample, or of each group, separated by commas.", as_list=True)


def _report(table: exactorth.Table, format: str, output: str | None, plot: str | None) -> None:
    emit(table.format(format), output)
    if format in ("csv", "json"):
        for note in getattr(table, "notes", ()):
            say(f"note: {note}")
    if plot:
        draw = exactorth.plots.goric_weights if "weight" in table.columns else exactorth.plots.posterior_probabilities
        save_figure(draw(table), plot)


def _named_hypotheses(options: tuple[str, ...]) -> dict[str, str]:
    """One without a name is called by its text."""
    hypotheses: dict[str, str] = {}
    for option in options:
        match = _NAMED.fullmatch(option)
        name, text = match.groups() if match else (option, option)
        if name in hypotheses:
            raise exactorth.InputError(f"several hypotheses are called {name!r}; give each a name of its own")
        hypotheses[name] = text
    return hypotheses


@_question_command(exactorth.goric, _CRITERION, *_QUESTION_OPTIONS)
def goric(
    file: str, hypothesis: tuple[str, ...], format: str, output: str | None, plot: str | None, **options: Any
) -> None:
    estimate, matrix = files.take_estimate(file, options)
    _report(exactorth.goric(estimate, matrix, _named_hypotheses(hypothesis), **given(options)), format, output, plot)


@_question_command(exactorth.bayes_factors, _SIZES, *_QUESTION_OPTIONS)
def bayes_factors(
    file: str, hypothesis: tuple[str, ...], format: str, output: str | None, plot: str | None, **options: Any
) -> None:
    estimate, matrix = files.take_estimate(file, options)
    # A lone text stays one, so that bain's semicolons are caught.
    is_lone = len(hypothesis) == 1 and not _NAMED.fullmatch(hypothesis[0])
    hypotheses = hypothesis[0] if is_lone else _named_hypotheses(hypothesis)
    _report(exactorth.bayes_factors(estimate, matrix, hypotheses, **given(options)), format, output, plot)


def _read_study(path: str, options: FileOptions) -> dict[str, list[str]]:
    """The columns of a file by name, with the numbers as plain numerals."""
    sheet = files.read_sheet(path, options).rectangular()
    columns: dict[str, list[str]] = {}
    for j, name in enumerate(map(str.lower, sheet.names or ())):
        if name in columns:
            raise exactorth.InputError(f"{sheet.source} has several columns named {name!r}")
        columns[name] = sheet.texts(j).tolist()
        for row, line in enumerate(sheet.rows):
            # A closed form stays as it is, and so does a missing cell, which `combine_evidence` refuses by name.
            if name in _NUMERIC_COLUMNS and not _CLOSED_FORM.search(line.cells[j]):
                columns[name][row] = sheet.number(line, j) or line.cells[j]
    return columns


@command(
    exactorth.combine_evidence,
    click.Argument(["file"], nargs=-1, required=True),
    *(option for option in file_options() if isinstance(option, click.Option)),
    _PLOT,
    without=["tables"],
    formats=TABLE_FORMATS,
    remark="\nEach FILE holds one study, as --format csv writes it.",
)
def combine_evidence(file: tuple[str, ...], format: str, output: str | None, plot: str | None, **options: Any) -> None:
    reading = files.take_file_options(options)
    tables = {path: _read_study(path, reading) for path in dict.fromkeys(file)}
    for one, other in itertools.combinations(file, 2):
        if one == other or ("-" not in (one, other) and os.path.samefile(one, other)):
            raise exactorth.InputError(f"{one} is given twice, also as {other}, which would count its study twice")
        if tables[one] == tables[other]:
            warn(f"{one} and {other} hold the same table, and count as two studies; if they are one, give one")
    _report(exactorth.combine_evidence(tables, **given(options)), format, output, plot)
