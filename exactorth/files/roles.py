"""What each column of a sample's file is for, and which columns a test uses by default."""

import re
from collections.abc import Sequence
from enum import Enum

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.files.account import quoted
from exactorth.files.identifiers import may_name_identifier, names_identifier
from exactorth.files.numerals import is_fraction, stands_for_number
from exactorth.files.sheet import Sheet

_LOOKS_WHOLE = re.compile(r"[0-9]+([.,]0*)?|[0-9][.,][0-9]+[eE]\+[0-9]+")
_SPSS_FILTER = ("filter_$", "filter_.")
"""As SPSS writes it, and as R does."""
_SURELY_A_COUNTER = 10
_SELDOM_RISING = 7
"""So many measurements are in order by a chance of 1 in 5040."""


class Role(Enum):
    """Each with the reason why such a column is not used."""

    MEASUREMENT = ""
    EMPTY = "is empty and is not used"
    TEXT = "holds text and is not used; one of its cells is {example}"
    CODES = "holds labelled codes, such as {example}, and is not used; --columns can ask for the codes"
    FRACTIONS = "holds fractions or dates, such as {example}, and is not used; --columns can ask for it"
    IDENTIFIER = "looks like an identifier and is not used; --columns can ask for it"
    ASIDE = "has no name and only a few cells, and is not used; --columns can ask for it"
    FILTER = "is SPSS's filter, and is not used; --where '{name}=1' keeps only the rows it selects"


def _whole_numbers(sheet: Sheet, column: int) -> Array:
    """The column's numbers without its gaps; none unless all are whole, as 7 and 7.0 are."""
    if not all(_LOOKS_WHOLE.fullmatch(cell) for cell in sheet.some_cells(column) if stands_for_number(cell)):
        return np.zeros(0)
    values = sheet.decimals(column).as_floats()
    values = values[~np.isnan(values)]
    return np.round(values) if np.allclose(values, np.round(values), rtol=1e-15, atol=0) else np.zeros(0)


def _number_the_rows(values: Array) -> bool:
    """Whether they count up, perhaps with gaps, or are three or more consecutive numbers that are equally frequent."""
    distinct, counts = np.unique(values, return_counts=True)
    is_run = len(distinct) > 2 and np.ptp(distinct) == len(distinct) - 1 and np.ptp(counts) == 0
    return bool((is_run and distinct[0] % 100 <= 1) or np.diff(values).min(initial=2) == 1)


def _is_identifier(sheet: Sheet, column: int) -> bool:
    name, values = sheet.name(column), _whole_numbers(sheet, column)
    # 0 and 1 under "patient" say who is one.
    if values.max(initial=0) <= 1 and len(values) != 1:
        return False
    if names_identifier(name):
        return True
    if sheet.width == 1:
        return False
    if may_name_identifier(name) and (name != "X" or "Y" not in (sheet.names or ()) or sheet.width > 2):
        # Observed values may be sorted, but cases and samples that rise are numbered.
        do_rise = name.lower() in ("case", "sample", "x") and len(values) > 2 and bool((np.diff(values) > 0).all())
        return do_rise or _number_the_rows(values) or _is_padded(sheet, column)
    is_counter = len(values) >= _SURELY_A_COUNTER and values[0] % 100 <= 1 and (np.diff(values) == 1).all()
    return bool(is_counter) or _is_padded(sheet, column)


def _is_padded(sheet: Sheet, column: int) -> bool:
    """As 007, 012 and 101 are."""
    cells = sheet.some_cells(column)
    are_alike = len(set(map(len, cells))) == 1 and len(set(cells)) == len(cells)
    return column == 0 and are_alike and any(re.match("0[0-9]", cell) for cell in cells)


def role_of(sheet: Sheet, column: int) -> Role:
    cells = sheet.some_cells(column)
    if not cells:
        return Role.EMPTY
    if sheet.names and not sheet.name(column):
        if column == 0:
            return Role.IDENTIFIER
        if 2 * sheet.rows.is_filled[:, column].sum() < len(sheet.rows):
            return Role.ASIDE
    if sheet.name(column) in _SPSS_FILTER:
        return Role.FILTER
    if labels := sheet.value_labels(column):
        return Role.CODES if set(cells) <= set(labels) else Role.MEASUREMENT
    # A column of numbers with a few bad cells is not text: those cells get an error.
    if 2 * sum(map(stands_for_number, cells)) < len(cells):
        return Role.TEXT
    if 2 * sum(map(is_fraction, cells)) > len(cells):
        return Role.FRACTIONS
    return Role.IDENTIFIER if _is_identifier(sheet, column) else Role.MEASUREMENT


def _may_be_an_identifier(sheet: Sheet, column: int) -> bool:
    """By its name alone, or by its numbers alone."""
    name, values = sheet.name(column), _whole_numbers(sheet, column)
    if sheet.width == 1 or (len(values) and values.max() <= 1):
        return False
    if len(values) < 4:
        return column == 0 and names_identifier(name)
    if may_name_identifier(name) and (values.min() == 1 or len(set(values)) == len(values)):
        return True
    # A count may start again in each group.
    steps, restarts = np.diff(values), values[1:] == values[0]
    is_counter = ((steps == 1) | restarts).all() and 4 * restarts.sum() < len(values)
    return bool(is_counter or (column == 0 and len(values) >= _SELDOM_RISING and (steps > 0).all()))


def _has_nothing_to_lose(sheet: Sheet, column: int, role: Role) -> bool:
    """A column without a name that is empty, or has the row numbers that R and pandas write."""
    if role is Role.IDENTIFIER and sheet.names and not sheet.name(column):
        values = sheet.decimals(column).as_floats()
        return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())
    return role is Role.EMPTY and not sheet.name(column)


def default_columns(sheet: Sheet, reserved: Sequence[int]) -> list[int]:
    """Every column of measurements; a warning names each one that is passed over."""
    chosen = []
    for column in (column for column in range(sheet.width) if column not in reserved):
        role = role_of(sheet, column)
        if role is Role.MEASUREMENT:
            chosen.append(column)
            if _may_be_an_identifier(sheet, column):
                warn(f"{sheet.label(column)} is used, but may be an identifier; if it is, name --columns")
        elif not _has_nothing_to_lose(sheet, column, role):
            example = min(sheet.some_cells(column), key=stands_for_number, default="")
            warn(f"{sheet.label(column)} {role.value.format(example=quoted(example), name=sheet.name(column))}")
    if not chosen:
        raise InputError(f"{sheet.source} has no column of numbers; check --delimiter, or name --columns")
    return chosen
