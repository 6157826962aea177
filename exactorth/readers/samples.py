"""Choose the rows and columns of a sheet that a test is to use."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from exactorth.arithmetic.reading import parse_number
from exactorth.errors import InputError, warn
from exactorth.readers.labels import warn_if_reordered
from exactorth.readers.numerals import is_missing, is_numeral
from exactorth.readers.sheet import Sheet, name_key
from exactorth.readers.splitting import Line

_IDENTIFIER = re.compile(
    r"(.*[ .-])?(id|nr|index)|(subj|subject|patient|participant|case|obs|observation|row|record|sample|animal)"
    r"[ .-]?(id|no\.?|num|number|names?)?|no\.|#|unnamed: 0|\.\.\.1|pid|usubjid"
)
_SURELY_A_COUNTER = 10


def _looks_like_identifier(sheet: Sheet, column: int) -> bool:
    name = name_key(sheet.names[column]) if sheet.names else None
    cells = [row.cells[column] for row in sheet.rows]
    if name == "" and column == 0:
        return True
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 30 for cell in cells):
        return False
    if name and _IDENTIFIER.fullmatch(name):
        return True
    counts_up = [int(cell) - int(cells[0]) for cell in cells] == list(range(len(cells)))
    return counts_up and sheet.width > 1 and (len(cells) >= _SURELY_A_COUNTER or name == "no")


def _holds_text(sheet: Sheet, column: int) -> bool:
    """A column of numbers with a few bad cells is not text: those cells get an error."""
    cells = [row.cells[column] for row in sheet.rows[:1000] if not is_missing(row.cells[column])]
    return 2 * sum(map(is_numeral, cells)) < len(cells)


def default_columns(sheet: Sheet, reserved: Sequence[int]) -> list[int]:
    """Every column of measurements; a warning names each one that is passed over."""
    chosen = []
    for column in range(sheet.width):
        if column in reserved or not (
            any(row.cells[column] for row in sheet.rows) or (sheet.names and sheet.names[column])
        ):
            continue
        if _looks_like_identifier(sheet, column):
            if not sheet.names or sheet.names[column]:
                warn(f"{sheet.label(column)} looks like an identifier and is not used; --columns can ask for it")
        elif _holds_text(sheet, column):
            warn(f"{sheet.label(column)} holds text and is not used")
        else:
            chosen.append(column)
    if not chosen:
        raise InputError(f"{sheet.source} has no column of numbers; check --delimiter, or name --columns")
    return chosen


def _loose_key(label: str) -> str:
    return name_key(unicodedata.normalize("NFKC", label).rstrip("."))


def _rows_with(sheet: Sheet, column: int, value: str) -> list[Line]:
    levels = dict.fromkeys(row.cells[column] for row in sheet.rows)
    number = parse_number(value)
    same = {value.strip()} & levels.keys() or {level for level in levels if name_key(level) == name_key(value)}
    if number is not None:
        same |= {level for level in levels if parse_number(level.replace(",", ".")) == number}
    if not same:
        known = ", ".join(map(repr, list(levels)[:10]))
        raise InputError(f"no row of {sheet.source} has {value!r} in {sheet.label(column)}; it holds {known}")
    # Aa and aa may be two genotypes, or one group and a slip.
    wanted = _loose_key(value)
    if twins := [level for level in levels if level not in same and _loose_key(level) == wanted]:
        warn(f"in {sheet.label(column)}, rows with {', '.join(map(repr, twins))} are not counted as {value!r}")
    return [row for row in sheet.rows if row.cells[column] in same]


def select_rows(sheet: Sheet, column: int, value: str) -> Sheet:
    # The decimal mark belongs to the file, and the rows left out may be the ones that show it.
    part = replace(sheet, rows=_rows_with(sheet, column, value))
    vars(part)["numerals"] = sheet.numerals
    return part


def split_groups(sheet: Sheet, column: int, levels: Sequence[str] | None) -> dict[str, Sheet]:
    """The rows of each group, in the order given or else in order of appearance."""
    labels = [row.cells[column] for row in sheet.rows]
    if unlabelled := sum(map(is_missing, labels)):
        warn(f"{unlabelled} row(s) with no value in {sheet.label(column)} were left out")
    groups: dict[str, Sheet] = {}
    owners: dict[int, str] = {}
    for level in levels or [label for label in dict.fromkeys(labels) if not is_missing(label)]:
        part = select_rows(sheet, column, level)
        # 1 and 1.0 select the same rows.
        owner = owners.setdefault(part.rows[0].number, level)
        if levels and (owner != level or level in groups):
            raise InputError(f"--levels {owner!r} and {level!r} are the same group; name each group once")
        groups.setdefault(owner, part)
    return groups


def check_pairing(first: Sheet, second: Sheet, analysed: Sequence[int]) -> None:
    for column in range(first.width):
        if column not in analysed and (_looks_like_identifier(first, column) or _holds_text(first, column)):
            one, other = ([row.cells[column] for row in part.rows] for part in (first, second))
            warn_if_reordered(one, other, f"the second group's {first.label(column)}")


def numeric_columns(sheet: Sheet, columns: Sequence[int]) -> dict[str, list[str | None]]:
    """Plain numerals by column name, with None where missing."""
    data = {}
    for column in columns:
        name = sheet.names[column] if sheet.names and sheet.names[column] else f"column {column + 1}"
        name = f"{name} (column {column + 1})" if name in data else name
        data[name] = [sheet.number(row, column) for row in sheet.rows]
    return data
