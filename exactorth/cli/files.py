"""Turn a command's file and its selection options into the arguments of a function."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from typing import Any

import click

from exactorth.cli.options import given, split
from exactorth.cli.repeats import ListOption, warn_of_decimal_commas
from exactorth.errors import InputError
from exactorth.files.documents import FileOptions, read_document
from exactorth.files.extracting import sheet_of
from exactorth.files.groups import check_pairing, select_rows, split_groups
from exactorth.files.matrices import covariance_columns, estimate_values, matrix_columns
from exactorth.files.roles import Role, default_columns, role_of
from exactorth.files.samples import CovariateCells, covariate_cells, numeric_columns, observations
from exactorth.files.sheet import Sheet
from exactorth.inputs.columns import Column

Columns = dict[str, Column]
_SELECTING = ("columns", "where", "group", "levels", "keep_rows", "paired", "paired_with", "covariates", "factors")


def take_file_options(options: dict[str, Any]) -> FileOptions:
    return FileOptions(*(options.pop(field.name) for field in fields(FileOptions)))


def read_sheet(path: str, options: FileOptions) -> Sheet:
    document = read_document(path, options)
    sheet = sheet_of(document, options)
    warn_of_decimal_commas(click.get_current_context(), sheet.numerals.mark == "," or document.delimiter == ";")
    return sheet


def read_covariance(path: str, options: FileOptions) -> dict[str, list[str]]:
    return covariance_columns(read_sheet(path, options))


def with_covariance(path: str, options: dict[str, Any]) -> dict[str, Any]:
    """The options that were given, with the file's matrix as `cov`."""
    cov = read_covariance(path, take_file_options(options))
    return {"cov": cov, **given(options)}


def read_second_covariance(path: str, options: FileOptions) -> dict[str, list[str]]:
    """Beside another file. Its sheet and header are its own."""
    return read_covariance(path, replace(options, sheet=None, header=None))


def read_second_matrix(path: str, options: FileOptions) -> dict[str, list[str]] | list[list[str]]:
    return matrix_columns(read_sheet(path, replace(options, sheet=None, header=None)))


def take_estimate(path: str, options: dict[str, Any]) -> tuple[dict[str, str] | list[str], dict[str, list[str]]]:
    """The estimate, and its covariance from --cov."""
    reading = take_file_options(options)
    return estimate_values(read_sheet(path, reading)), read_second_covariance(options.pop("cov"), reading)


def selection_options(takes_pairs: bool) -> list[click.Parameter]:
    pairs = [
        click.Option(["--paired"], is_flag=True, help="Pair the rows of the two groups, in order."),
        ListOption(["--paired-with"], "Columns to subtract from --columns, row by row."),
    ]
    return [
        ListOption(["--columns"], "Names or positions, separated by commas. Default: all measurements."),
        click.Option(["--where"], multiple=True, metavar="COLUMN=VALUE", help="Keep only these rows; may be repeated."),
        click.Option(["--group"], metavar="COLUMN", help="Split the rows into samples by this column."),
        ListOption(["--levels"], "The groups to use, in order. Default: all, as they first appear."),
        click.Option(["--keep-rows"], is_flag=True, help="Use every row of numbers, also a total or a mean."),
        *(pairs if takes_pairs else []),
    ]


def covariate_options() -> list[click.Parameter]:
    return [
        ListOption(["--covariates"], "Columns to adjust two groups for. A column of text is a factor."),
        ListOption(["--factors"], "Further covariates whose numbers are codes, such as those of centres."),
    ]


@dataclass(frozen=True)
class Selection:
    samples: list[Columns]
    groups: list[str] | None
    paired: bool
    covariates: list[CovariateCells] | None = None
    """For each group."""


def _find_columns(sheet: Sheet, text: str) -> list[int]:
    parts, found = text.split(","), []
    while parts:
        # A name may hold commas itself, so the longest run of parts that is a name goes first.
        length = next((k for k in range(len(parts), 1, -1) if ",".join(parts[:k]).strip() in (sheet.names or ())), 1)
        found.append(sheet.find(",".join(parts[:length]).strip()))
        parts = parts[length:]
    if len(set(found)) < len(found):
        raise InputError(f"{text!r} names a column twice")
    return found


def _check_selection(given: Collection[str]) -> None:
    if "levels" in given and "group" not in given:
        raise InputError("--levels needs --group")
    if ("paired" in given or "paired_with" in given) and ("paired_with" in given) == ("group" in given):
        raise InputError("pairs come either from --paired-with COLUMNS, or from --paired with --group")
    if ("covariates" in given or "factors" in given) and ("paired" in given or "group" not in given):
        raise InputError("covariates adjust the difference of two independent groups; give --group, not pairs")


def _condition(sheet: Sheet, text: str) -> tuple[int, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--where is {text!r}; write it like group=overt")
    return sheet.find(name.strip()), value.removeprefix("=")


def take_selection(path: str, file_options: FileOptions, options: dict[str, Any]) -> Selection:
    """Read the samples, removing the selection options from `options`."""
    given = {name: value for name in _SELECTING if (value := options.pop(name, None))}
    _check_selection(given)
    sheet = observations(read_sheet(path, file_options), file_options.header, "keep_rows" in given)
    chosen, subtracted, named, coded = (
        _find_columns(sheet, given[name]) if name in given else []
        for name in ("columns", "paired_with", "covariates", "factors")
    )
    conditions = [_condition(sheet, text) for text in given.get("where", ())]
    grouping = [sheet.find(given["group"])] if "group" in given else []
    is_factor = {j: j in coded or role_of(sheet, j) in (Role.TEXT, Role.CODES) for j in [*named, *coded]}
    chosen = chosen or default_columns(sheet, [*subtracted, *grouping, *is_factor, *dict(conditions)])
    if twice := is_factor.keys() & {*chosen, *grouping}:
        raise InputError(f"{sheet.label(min(twice))} is a covariate, so it cannot also be an endpoint or the group")
    for column, value in conditions:
        sheet = select_rows(sheet, column, value)
    if not grouping:
        samples = [numeric_columns(sheet, columns) for columns in (chosen, subtracted) if columns]
        return Selection(samples, None, paired=bool(subtracted))
    groups = split_groups(sheet, grouping[0], split(given["levels"]) if "levels" in given else None)
    if "paired" in given and len(groups) == 2:
        first, second = groups.values()
        check_pairing(first, second, chosen)
    samples = [numeric_columns(part, chosen) for part in groups.values()]
    cells = [covariate_cells(part, is_factor) for part in groups.values()] if is_factor else None
    return Selection(samples, list(groups), "paired" in given, cells)
