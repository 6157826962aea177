"""What each column of a sample's file is for: measurements, identifiers, text, coded categories, or nothing."""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.readers.account import quoted
from exactorth.readers.labels import loose_key
from exactorth.readers.numerals import is_missing, stands_for_number
from exactorth.readers.sheet import Sheet

_UNITS_OF_STUDY = (
    "subj|subject|pat|patient|pt|participant|person|respondent|case|obs|observation|row|record|sample|animal|mouse|rat|"
    "proband|probandin|teilnehmer|fall|sujet|paciente|sujeto|participante|paziente|soggetto|pacjent|пациент"
)
_NUMBER_WORDS = "id|no|nr|num|number|nummer|numero|número|numéro|code|names?|index|#"
_IDENTIFIER = re.compile(
    rf"(.*[ -])?(id|nr|identifier)|id[ -].*|({_UNITS_OF_STUDY})([ -]?({_NUMBER_WORDS}))?|"
    rf"(study|user|resp|serial|random|randomi[sz]ation|screening|lfd)[ -]?({_NUMBER_WORDS})|"
    r"#|no|n°|index|idx|unnamed: 0( [0-9]+)?|level 0|[psu]id|usubjid|seqn|mrn|nummer|номер|编号"
)
_LEFTOVER_ROW_NAMES = re.compile(r"X(\.[0-9]+)?|\.\.\.1")
"""What R calls the unnamed column of row names when it reads a file that it wrote."""
_SURELY_A_COUNTER = 10
_MAYBE_A_COUNTER = 4
_SAMPLE_CELLS = 1000


class Role(Enum):
    MEASUREMENT = auto()
    IDENTIFIER = auto()
    TEXT = auto()
    CATEGORY = auto()
    EMPTY = auto()


def _some_cells(sheet: Sheet, column: int) -> list[str]:
    """Cells that are not missing, from all along the column."""
    rows = np.flatnonzero(sheet.texts(column) != "")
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
    if not all(re.fullmatch(r"[0-9]+([.,]0*)?", cell) for cell in cells if stands_for_number(cell)):
        return None
    values = sheet.decimals(column).as_floats()
    return values if (values[~np.isnan(values)] % 1 == 0).all() else None


def _counts_up(values: Array) -> bool:
    """Whether the numbers rise by one from row to row. A gap may or may not have had a number."""
    rows = np.flatnonzero(~np.isnan(values))
    steps = np.diff(values[rows])
    return len(rows) > 1 and bool(((steps >= 1) & (steps <= np.diff(rows))).all())


def _is_identifier(sheet: Sheet, column: int, values: Array) -> bool:
    name = sheet.name(column)
    words = loose_key(re.sub(r"(?<=[a-z])(?=I[Dd]\b)", " ", name))
    present = values[~np.isnan(values)]
    are_distinct = len(np.unique(present)) == len(present)
    if _IDENTIFIER.fullmatch(words):
        # Nitric oxide, or a count, may be called "no".
        return words != "no" or name.endswith(".") or _counts_up(values)
    if sheet.width == 1:
        return False
    if _LEFTOVER_ROW_NAMES.fullmatch(name) and are_distinct:
        is_one_of_a_pair = name == "X" and "Y" in (sheet.names or ())
        if not is_one_of_a_pair or (_counts_up(values) and present[0] == 1 and sheet.width > 2):
            return True
    return len(present) >= _SURELY_A_COUNTER and _counts_up(values)


def role_of(sheet: Sheet, column: int) -> Role:
    cells = _some_cells(sheet, column)
    if not cells:
        return Role.EMPTY
    if sheet.names and column == 0 and not sheet.name(column):
        return Role.IDENTIFIER
    if labels := _labelled_cells(sheet, column):
        return Role.CATEGORY if set(cells) <= set(labels) else Role.MEASUREMENT
    # A column of numbers with a few bad cells is not text: those cells get an error.
    if 2 * sum(map(stands_for_number, cells)) < len(cells):
        return Role.TEXT
    values = _whole_numbers(sheet, column, cells)
    return Role.IDENTIFIER if values is not None and _is_identifier(sheet, column, values) else Role.MEASUREMENT


def roles_of(sheet: Sheet) -> list[Role]:
    return [role_of(sheet, column) for column in range(sheet.width)]


def _why_unused(sheet: Sheet, column: int, role: Role) -> str:
    if role is Role.EMPTY:
        return "is empty and is not used"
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


def default_columns(sheet: Sheet, reserved: Sequence[int]) -> list[int]:
    """Every column of measurements; a warning names each one that is passed over."""
    chosen = []
    for column, role in enumerate(roles_of(sheet)):
        if column in reserved or (role is Role.EMPTY and not sheet.name(column)):
            continue
        if role is not Role.MEASUREMENT:
            warn(f"{sheet.label(column)} {_why_unused(sheet, column, role)}")
            continue
        chosen.append(column)
        if _may_be_a_counter(sheet, column):
            warn(f"{sheet.label(column)} is used, but only counts the rows; if it is an identifier, name --columns")
    if not chosen:
        raise InputError(f"{sheet.source} has no column of numbers; check --delimiter, or name --columns")
    return chosen


def warn_of_labelled_values(sheet: Sheet, column: int) -> None:
    """A label such as "don't know" on the code 99 may mark a missing value that the file does not declare."""
    if labels := _labelled_cells(sheet, column):
        warn(f"in {sheet.label(column)}, labelled values such as {quoted(labels[0])} are used as their numbers")
