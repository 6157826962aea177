"""Turn a command's file and its selection options into the arguments of a function."""

from dataclasses import dataclass, fields, replace
from typing import Any

import click

from exactorth.cli.options import split
from exactorth.errors import InputError
from exactorth.readers.matrices import covariance_columns, estimate_values
from exactorth.readers.samples import check_pairing, default_columns, numeric_columns, select_rows, split_groups
from exactorth.readers.sheet import FileOptions, Sheet, read_sheet

Columns = dict[str, list[str | None]]


def take_file_options(options: dict[str, Any]) -> FileOptions:
    return FileOptions(*(options.pop(field.name) for field in fields(FileOptions)))


def read_covariance(path: str, options: FileOptions) -> dict[str, list[str]]:
    return covariance_columns(read_sheet(path, options))


def read_estimate(path: str, options: FileOptions) -> dict[str, str | None] | list[str | None]:
    return estimate_values(read_sheet(path, options).rectangular())


def beside(options: FileOptions) -> FileOptions:
    """The options for a second file, whose sheet and header are its own."""
    return replace(options, sheet=None, header=None)


def selection_options(takes_pairs: bool) -> list[click.Parameter]:
    pairs = [
        click.Option(["--paired"], is_flag=True, help="Pair the rows of the two groups, in order."),
        click.Option(["--paired-with"], help="Columns to subtract from --columns, row by row."),
    ]
    return [
        click.Option(["--columns"], help="Names or positions, separated by commas. Default: all measurements."),
        click.Option(["--where"], multiple=True, metavar="COLUMN=VALUE", help="Keep only these rows; may be repeated."),
        click.Option(["--group"], metavar="COLUMN", help="Split the rows into samples by this column."),
        click.Option(["--levels"], help="The groups to use, in order. Default: all, as they first appear."),
        *(pairs if takes_pairs else []),
    ]


@dataclass(frozen=True)
class Selection:
    samples: list[Columns]
    groups: list[str] | None
    paired: bool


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


def take_selection(path: str, file_options: FileOptions, options: dict[str, Any]) -> Selection:
    """Read the samples, removing the selection options from `options`."""
    columns, conditions, group, levels = (options.pop(name) for name in ("columns", "where", "group", "levels"))
    paired, partners = options.pop("paired", False), options.pop("paired_with", None)
    if levels and not group:
        raise InputError("--levels needs --group")
    if (partners and group) or (paired and not (partners or group)):
        raise InputError("pairs come either from --paired-with COLUMNS, or from --paired with --group")
    whole = sheet = read_sheet(path, file_options).rectangular()
    reserved = _find_columns(sheet, partners) if partners else []
    subtracted = list(reserved)
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where is {condition!r}; write it like group=overt")
        reserved.append(sheet.find(name.strip()))
        sheet = select_rows(sheet, reserved[-1], value.removeprefix("="))
    reserved += [sheet.find(group)] if group else []
    chosen = _find_columns(sheet, columns) if columns else default_columns(whole, reserved)
    if group:
        parts = split_groups(sheet, reserved[-1], split(levels) if levels else None)
        if paired and len(parts) == 2:
            first, second = parts.values()
            check_pairing(first, second, chosen)
        return Selection([numeric_columns(part, chosen) for part in parts.values()], list(parts), paired)
    return Selection([numeric_columns(sheet, part) for part in (chosen, subtracted) if part], None, bool(partners))
