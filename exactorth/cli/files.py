"""Turn a command's file and its selection options into the arguments of a function."""

from dataclasses import dataclass, fields, replace
from typing import Any

import click

from exactorth.cli.options import split
from exactorth.cli.repeats import ListOption, warn_of_decimal_commas
from exactorth.errors import InputError
from exactorth.files.documents import FileOptions, read_document
from exactorth.files.extracting import sheet_of
from exactorth.files.groups import check_pairing, select_rows, split_groups
from exactorth.files.matrices import covariance_columns, estimate_values
from exactorth.files.roles import Role, default_columns, role_of
from exactorth.files.samples import CovariateCells, covariate_cells, numeric_columns, observations
from exactorth.files.sheet import Sheet
from exactorth.inputs.columns import Column

Columns = dict[str, Column]


def take_file_options(options: dict[str, Any]) -> FileOptions:
    return FileOptions(*(options.pop(field.name) for field in fields(FileOptions)))


def read_sheet(path: str, options: FileOptions) -> Sheet:
    document = read_document(path, options)
    sheet = sheet_of(document, options)
    warn_of_decimal_commas(click.get_current_context(), sheet.numerals.mark == "," or document.delimiter == ";")
    return sheet


def read_covariance(path: str, options: FileOptions) -> dict[str, list[str]]:
    return covariance_columns(read_sheet(path, options))


def read_estimate(path: str, options: FileOptions) -> dict[str, str] | list[str]:
    return estimate_values(read_sheet(path, options))


def beside(options: FileOptions) -> FileOptions:
    """The options for a second file, whose sheet and header are its own."""
    return replace(options, sheet=None, header=None)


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


@dataclass(frozen=True)
class _Request:
    """The selection options, as they were typed."""

    columns: str | None
    where: tuple[str, ...]
    group: str | None
    levels: str | None
    paired: bool = False
    paired_with: str | None = None
    covariates: str | None = None
    factors: str | None = None

    def __post_init__(self) -> None:
        if self.levels and not self.group:
            raise InputError("--levels needs --group")
        if (self.paired_with and self.group) or (self.paired and not (self.paired_with or self.group)):
            raise InputError("pairs come either from --paired-with COLUMNS, or from --paired with --group")
        if (self.covariates is not None or self.factors is not None) and (self.paired or not self.group):
            raise InputError("covariates adjust the difference of two independent groups; give --group, not pairs")


def _conditions(sheet: Sheet, where: tuple[str, ...]) -> list[tuple[int, str]]:
    """The column and the value of each --where."""
    conditions = []
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where is {condition!r}; write it like group=overt")
        conditions.append((sheet.find(name.strip()), value.removeprefix("=")))
    return conditions


def _covariate_columns(sheet: Sheet, request: _Request) -> dict[int, bool]:
    """The position of each covariate, and whether it is a factor."""
    named = [] if request.covariates is None else _find_columns(sheet, request.covariates)
    coded = [] if request.factors is None else _find_columns(sheet, request.factors)
    return {column: column in coded or role_of(sheet, column) in (Role.TEXT, Role.CODES) for column in [*named, *coded]}


def _select(sheet: Sheet, request: _Request) -> Selection:
    subtracted = _find_columns(sheet, request.paired_with) if request.paired_with else []
    conditions = _conditions(sheet, request.where)
    grouping = [sheet.find(request.group)] if request.group else []
    covariates = _covariate_columns(sheet, request)
    reserved = [*subtracted, *grouping, *covariates, *(column for column, _ in conditions)]
    chosen = _find_columns(sheet, request.columns) if request.columns else default_columns(sheet, reserved)
    if twice := covariates.keys() & {*chosen, *grouping}:
        raise InputError(f"{sheet.label(min(twice))} is a covariate, so it cannot also be an endpoint or the group")
    for column, value in conditions:
        sheet = select_rows(sheet, column, value)
    if not grouping:
        samples = [numeric_columns(sheet, columns) for columns in (chosen, subtracted) if columns]
        return Selection(samples, None, paired=bool(subtracted))
    groups = split_groups(sheet, grouping[0], split(request.levels) if request.levels else None)
    if request.paired and len(groups) == 2:
        first, second = groups.values()
        check_pairing(first, second, chosen)
    samples = [numeric_columns(part, chosen) for part in groups.values()]
    cells = [covariate_cells(part, covariates) for part in groups.values()] if covariates else None
    return Selection(samples, list(groups), request.paired, cells)


def take_selection(path: str, file_options: FileOptions, options: dict[str, Any]) -> Selection:
    """Read the samples, removing the selection options from `options`."""
    request = _Request(**{field.name: options.pop(field.name) for field in fields(_Request) if field.name in options})
    sheet = observations(read_sheet(path, file_options), file_options.header, options.pop("keep_rows"))
    selection = _select(sheet, request)
    sheet.account.close()
    return selection
