"""What each column of a sample's file is for: measurements, identifiers, text, coded categories, or nothing."""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.files.account import listed, quoted
from exactorth.files.identifiers import may_be_leftover_row_names, may_name_identifier, names_identifier
from exactorth.files.numerals import is_missing, stands_for_number
from exactorth.files.sheet import Sheet

_LOOKS_WHOLE = re.compile(r"[0-9]+([.,]0*)?|[0-9][.,][0-9]+[eE]\+[0-9]+")
_SPSS_FILTER = ("filter_$", "filter_.")
"""As SPSS writes it, and as R does."""
_SURELY_A_COUNTER = 10
_MAYBE_A_COUNTER = 4
_SELDOM_RISING = 7
"""So many measurements are in order by a chance of 1 in 5040."""
_SAMPLE_CELLS = 1000


class Role(Enum):
    MEASUREMENT = auto()
    IDENTIFIER = auto()
    TEXT = auto()
    CATEGORY = auto()
    ASIDE = auto()
    FILTER = auto()
    EMPTY = auto()


def _some_cells(sheet: Sheet, column: int) -> list[str]:
    """Cells that are not missing, from all along the column."""
    rows = np.flatnonzero(sheet.rows.is_filled[:, column])
    for step in (1 + len(rows) // _SAMPLE_CELLS, 1):
        texts = sheet.texts(column)[rows[::step]].tolist()
        if cells := [cell for cell in texts if not is_missing(cell)]:
            return cells[: 2 * _SAMPLE_CELLS]
    return []


def _labelled_cells(sheet: Sheet, column: int) -> list[str]:
    """The distinct value labels that stand for the numbers of a column."""
    if sheet.rows.values is None or sheet.rows.has_places is None:
        return []
    texts, values = sheet.texts(column), sheet.rows.values[:, column]
    is_labelled = (values != "") & (values != texts) & ~sheet.rows.has_places[:, column]
    return list(dict.fromkeys(texts[is_labelled].tolist()))


def _whole_numbers(sheet: Sheet, column: int, cells: Sequence[str]) -> Array | None:
    """The column as floats, with NaN for its gaps; None unless its numbers are whole, as 7 and 7.0 are."""
    if not all(_LOOKS_WHOLE.fullmatch(cell) for cell in cells if stands_for_number(cell)):
        return None
    values = sheet.decimals(column).as_floats()
    whole = np.round(values)
    return whole if np.allclose(values, whole, rtol=1e-15, atol=0, equal_nan=True) else None


def _counts_up(values: Array) -> bool:
    """Whether the numbers rise by one from row to row. A gap may or may not have had a number."""
    rows = np.flatnonzero(~np.isnan(values))
    steps = np.diff(values[rows])
    return len(rows) > 1 and bool(((steps >= 1) & (steps <= np.diff(rows))).all())


def _are_distinct(values: Array) -> bool:
    return len(np.unique(values)) == len(values)


def _are_leftover_row_numbers(sheet: Sheet, column: int, present: Array) -> bool:
    """After rows were dropped they still rise, and after sorting they are still 1 to n."""
    if not may_be_leftover_row_names(sheet.name(column)) or not _are_distinct(present) or 0 in present:
        return False
    are_all_rows = present.max(initial=0) == len(present)
    if sheet.name(column) == "X" and "Y" in (sheet.names or ()):
        return are_all_rows and _counts_up(present) and sheet.width > 2
    return bool(are_all_rows or (np.diff(present) > 0).all())


def _is_identifier(sheet: Sheet, column: int, values: Array, cells: Sequence[str]) -> bool:
    name = sheet.name(column)
    present = values[~np.isnan(values)]
    if names_identifier(name):
        return True
    if sheet.width == 1:
        return False
    if may_name_identifier(name) and (_counts_up(values) or (column == 0 and _are_distinct(present))):
        return True
    is_padded = len(set(map(len, cells))) == 1 and any(re.match("0[0-9]", cell) for cell in cells)
    if (is_padded and column == 0 and _are_distinct(present)) or _are_leftover_row_numbers(sheet, column, present):
        return True
    return len(present) >= _SURELY_A_COUNTER and _counts_up(values)


def _is_aside(sheet: Sheet, column: int) -> bool:
    """A few cells without a heading, such as a mean worked out beside the data."""
    if not sheet.names or sheet.name(column):
        return False
    return bool(2 * sheet.rows.is_filled[:, column].sum() < len(sheet.rows))


def role_of(sheet: Sheet, column: int) -> Role:
    cells = _some_cells(sheet, column)
    if not cells:
        return Role.EMPTY
    if sheet.names and column == 0 and not sheet.name(column):
        return Role.IDENTIFIER
    if sheet.name(column) in _SPSS_FILTER:
        return Role.FILTER
    if _is_aside(sheet, column):
        return Role.ASIDE
    if labels := _labelled_cells(sheet, column):
        return Role.CATEGORY if set(cells) <= set(labels) else Role.MEASUREMENT
    # A column of numbers with a few bad cells is not text: those cells get an error.
    if 2 * sum(map(stands_for_number, cells)) < len(cells):
        return Role.TEXT
    values = _whole_numbers(sheet, column, cells)
    if values is not None and _is_identifier(sheet, column, values, cells):
        return Role.IDENTIFIER
    return Role.MEASUREMENT


def roles_of(sheet: Sheet) -> list[Role]:
    return [role_of(sheet, column) for column in range(sheet.width)]


def _why_unused(sheet: Sheet, column: int, role: Role) -> str:
    if role is Role.EMPTY:
        return "is empty and is not used"
    if role is Role.ASIDE:
        return "has no name and only a few cells, and is not used; --columns can ask for it"
    if role is Role.FILTER:
        return f"is SPSS's filter, and is not used; --where '{sheet.name(column)}=1' keeps only the rows it selects"
    if role is Role.IDENTIFIER:
        return "looks like an identifier and is not used; --columns can ask for it"
    example = quoted(
        next(cell for cell in _some_cells(sheet, column) if not stands_for_number(cell) or role is Role.CATEGORY)
    )
    if role is Role.CATEGORY:
        return f"holds labelled codes, such as {example}, and is not used; --columns can ask for the codes"
    return f"holds text and is not used; one of its cells is {example}"


def _may_be_a_counter(sheet: Sheet, column: int) -> bool:
    """A short count, or one that starts again in each group."""
    values = _whole_numbers(sheet, column, _some_cells(sheet, column))
    if values is None or sheet.width == 1 or len(values) < _MAYBE_A_COUNTER:
        return False
    restarts = values[1:] == values[0]
    return bool(((np.diff(values) == 1) | restarts).all()) and _MAYBE_A_COUNTER * restarts.sum() < len(values)


def _may_be_an_identifier(sheet: Sheet, column: int) -> bool:
    """A first column, by its name alone or by whole numbers that rise in every row."""
    if column or sheet.width == 1:
        return False
    if names_identifier(sheet.name(column)):
        return True
    values = _whole_numbers(sheet, column, _some_cells(sheet, column))
    if values is None or sheet.width == 2:
        return False
    if sheet.name(column) == "X" and "Y" not in (sheet.names or ()):
        return _are_distinct(values)
    return len(values) >= _SELDOM_RISING and bool((np.diff(values) > 0).all())


def _has_nothing_to_lose(sheet: Sheet, column: int, role: Role) -> bool:
    """A column without a name that is empty, or has the row numbers that R and pandas write."""
    if sheet.name(column):
        return False
    if role is Role.IDENTIFIER and sheet.names:
        values = sheet.decimals(column).as_floats()
        return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())
    return role is Role.EMPTY


def default_columns(sheet: Sheet, reserved: Sequence[int]) -> list[int]:
    """Every column of measurements; a warning names each one that is passed over."""
    chosen = []
    for column, role in enumerate(roles_of(sheet)):
        if column in reserved or _has_nothing_to_lose(sheet, column, role):
            continue
        if role is not Role.MEASUREMENT:
            warn(f"{sheet.label(column)} {_why_unused(sheet, column, role)}")
            continue
        chosen.append(column)
        if _may_be_a_counter(sheet, column):
            warn(f"{sheet.label(column)} is used, but only counts the rows; if it is an identifier, name --columns")
        elif _may_be_an_identifier(sheet, column):
            warn(f"{sheet.label(column)} is used, but may be an identifier; if it is, name --columns")
    if not chosen:
        raise InputError(f"{sheet.source} has no column of numbers; check --delimiter, or name --columns")
    return chosen


def warn_of_labelled_values(sheet: Sheet, column: int) -> None:
    """A label such as "don't know" on the code 99 may mark a missing value that the file does not declare."""
    if labels := _labelled_cells(sheet, column):
        examples = listed(map(quoted, sorted(labels)), len(labels))
        sheet.account.warn_once(f"in {sheet.label(column)}, the labelled values {examples} are used as their numbers")
