"""Recognise the lines at a table's edges that are not rows: footnotes below it, and units under its header."""

import itertools
import re
from collections.abc import Sequence

from exactorth.files.numerals import is_missing, stands_for_number
from exactorth.files.rows import Line, Rows

LOOK_AHEAD = 200
_MOST_FOOTNOTES = 50
_NOTE_WORD = re.compile(
    r"(notes?|n\.?b|sources?|abbreviations?|legend|key|quelle|anmerkung|hinweis|nota|fuente|fonte|remarque|bron)\s*[:.]",
    re.IGNORECASE,
)
_NOTE_MARK = re.compile(r"[*†‡§¶^¹²³ᵃᵇᶜ©]|\(?[a-z]\)\s|[(\[][0-9]+ rows?\b")
_UNIT = re.compile(
    r"[(\[<].+[)\]>]|.*[%/°µμ²³].*|[kcdmnp]?(m|g|l|s|mol|pa|j|w|v|hz|cal|u|iu)[23]?|mm ?hg|bpm|min|h|d|units?|score|"
    r"(point|year|month|week|day|hour|minute|second|metre|meter|litre|liter|gram)s?",
    re.IGNORECASE,
)
_DAMAGED_NUMBER = re.compile(r"[<>≤≥~≈]?\s*[+−-]?[.,]?[0-9][0-9.,]*\s*[^0-9/^-]*")


def starts_like_a_note(line: Line) -> bool:
    return bool(_NOTE_WORD.match(line.text) or _NOTE_MARK.match(line.text))


def _is_footnote(line: Line, model: Line, follows_gap: bool) -> bool:
    """Prose, with no number where the model row has one."""
    numeric = [cell for cell, example in zip(line.cells, model.cells, strict=False) if stands_for_number(example)]
    if len(line.cells) == len(model.cells) and all(map(stands_for_number, numeric)):
        return False
    if _NOTE_WORD.match(line.text):
        return True
    n_numbers = sum(stands_for_number(cell) or is_missing(cell) for cell in line.filled)
    if line.spans and len(line.cells) != len(model.cells):
        is_prose = len(line.cells) >= 3 and 3 * n_numbers < len(line.cells)
        return starts_like_a_note(line) or is_prose
    if any(stands_for_number(cell) or _DAMAGED_NUMBER.fullmatch(cell) for cell in numeric):
        return False
    is_prose = follows_gap or len(line.text.split()) >= 3
    return starts_like_a_note(line) or (is_prose and not n_numbers and line.extent == len(line.filled))


def count_footnotes(rows: Rows) -> int:
    """How many of the last lines are notes under the table."""
    sample = rows.head(LOOK_AHEAD)
    model = max(sample, key=lambda line: sum(map(stands_for_number, line.cells)) ** 2 / len(line.cells))
    if not any(map(stands_for_number, model.cells)):
        return 0
    last = list(rows.take(slice(-_MOST_FOOTNOTES - 1, None)))
    count = 0
    for above, line in reversed(list(itertools.pairwise(last))):
        if line.number <= model.number or not _is_footnote(line, model, line.number > above.number + 1):
            break
        count += 1
    return count


def holds_units(cells: Sequence[str]) -> bool:
    """Whether the cells over some columns of numbers are units or a second heading, and not a bad row of data."""
    words = [cell for cell in cells if not is_missing(cell)]
    if any(stands_for_number(cell) or _DAMAGED_NUMBER.fullmatch(cell) for cell in words):
        return False
    return any(map(_UNIT.fullmatch, words)) or len(set(words)) > 1


def is_unit_or_gap(cell: str) -> bool:
    # One letter is more likely a name.
    return is_missing(cell) or cell == "-" or (len(cell) > 1 and bool(_UNIT.fullmatch(cell)))
