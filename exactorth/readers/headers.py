"""Find where a table starts and ends among the lines of a file: its title, its header and its footnotes."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.errors import InputError, warn
from exactorth.readers.numerals import is_missing, is_numeral, stands_for_number
from exactorth.readers.rows import Line, Rows, rows_of
from exactorth.readers.splitting import SPACES

LOOK_AHEAD = 200
_MOST_FOOTNOTES = 50
_NOTE_WORD = re.compile(
    r"(notes?|n\.?b|sources?|abbreviations?|legend|key|quelle|anmerkung|hinweis|nota|fuente|fonte|remarque|bron)\s*[:.]",
    re.IGNORECASE,
)
_NOTE_MARK = re.compile(r"[*†‡§¶^¹²³ᵃᵇᶜ©]|\(?[a-z]\)\s|[(\[][0-9]+ rows?\b")
_UNIT = re.compile(
    r"[(\[].+[)\]]|.*[%/°µμ²³].*|[kcdmnp]?(m|g|l|s|mol|pa|j|w|v|hz|cal|u|iu)[23]?|mm ?hg|bpm|min|h|d|units?|score|"
    r"(point|year|month|week|day|hour|minute|second|metre|meter|litre|liter|gram)s?",
    re.IGNORECASE,
)
_DAMAGED_NUMBER = re.compile(r"[<>≤≥~≈]?\s*[+−-]?[.,]?[0-9][0-9.,]*\s*[^0-9/^-]*")


def starts_like_a_note(line: Line) -> bool:
    return bool(_NOTE_WORD.match(line.text) or _NOTE_MARK.match(line.text))


def _is_footnote(line: Line, model: Line, follows_gap: bool) -> bool:
    """Prose, with no number where the model row has one."""
    if _NOTE_WORD.match(line.text):
        return True
    numeric = [cell for cell, example in zip(line.cells, model.cells, strict=False) if stands_for_number(example)]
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


def _heading_cells(line: Line) -> list[str]:
    """pandas ends a heading with a backslash if another block follows."""
    return [cell for cell in line.cells if cell != "\\"]


def _is_block(lines: Sequence[Line], labels: Sequence[str]) -> bool:
    heading, *body = lines
    width = len(_heading_cells(heading)) + 1
    return [line.cells[0] for line in body] == labels and all(len(line.cells) == width for line in body)


def unwrapped(rows: Rows) -> Rows | None:
    """R and pandas print a wide table in blocks, each with a heading and the same row labels; None if this is not."""
    # The last block's heading is the last line that is one cell short.
    height = len(rows) - int(np.flatnonzero(rows.lengths != rows.lengths[-1]).max(initial=0))
    if not rows.typed or height < 2 or 2 * height > len(rows):
        return None
    labels = rows.texts[1 - height :, 0].tolist()
    blocks: list[list[Line]] = []
    start = len(rows)
    while start >= height and _is_block(block := list(rows.take(slice(start - height, start))), labels):
        blocks.insert(0, block)
        start -= height
    if len(blocks) < 2:
        return None
    header = Line(blocks[0][0].number, ["", *(name for block in blocks for name in _heading_cells(block[0]))])
    body = [
        Line(parts[0].number, [parts[0].cells[0], *(cell for part in parts for cell in part.cells[1:])])
        for parts in zip(*(block[1:] for block in blocks), strict=True)
    ]
    title = [Line(line.number, [line.text]) for line in rows.head(start)]
    return rows_of([*title, header, *body])


def has_row_names(rows: Rows) -> bool:
    """Row names are distinct words, or whole numbers."""
    labels = rows.texts[:, 0].tolist()
    are_distinct = len(set(labels)) == len(labels)
    return are_distinct and all(label.isdigit() or not is_numeral(label) for label in labels[:LOOK_AHEAD])


@dataclass(frozen=True)
class _Body:
    start: int
    """The first line with numbers, and no text, where the lines below have numbers."""
    width: int
    numeric: list[int]

    def numeric_cells(self, line: Line) -> list[str]:
        """Of a line that is one cell short, as a heading over row names is, the last cells count."""
        shift = int(line.spans is not None and len(line.cells) == self.width - 1)
        return [line.cells[j - shift] for j in self.numeric if 0 <= j - shift < len(line.cells)]


def _find_body(lines: list[Line]) -> _Body:
    below = lines[len(lines) // 2 :]
    width = max(line.extent for line in below)
    numeric = []
    for j in range(width):
        cells = [line.cells[j] for line in below if j < len(line.cells) and not is_missing(line.cells[j])]
        if 2 * sum(map(stands_for_number, cells)) > len(cells):
            numeric.append(j)
    for index, line in enumerate(lines):
        cells = [line.cells[j] for j in numeric if j < len(line.cells) and not is_missing(line.cells[j])]
        if cells and all(map(stands_for_number, cells)):
            return _Body(index, width, numeric)
    return _Body(min(1, len(lines) - 1), width, numeric)


def _is_wordy(line: Line) -> bool:
    return not any(map(is_numeral, line.cells))


def _header_index(above: list[Line], body: _Body, is_spaced: bool, may_hold_numbers: bool) -> int | None:
    """Which of the lines above the numbers is the header; the lines before it are a title."""
    full = [i for i, line in enumerate(above) if line.extent >= body.width]
    # R's write.table leaves out the name of its column of row names.
    short = [i for i, line in enumerate(above) if len(line.cells) == len(line.filled) == body.width - 1]
    # A line that starts with a number is a row of data with a bad cell, which must get its own error.
    numbered = [i for i in full if not is_numeral(above[i].cells[0]) and not _is_wordy(above[i])]
    if may_hold_numbers and numbered:
        return numbered[-1]
    if is_spaced:
        # The words of a title are cells too, so the header is the last line that could be one.
        wordy = [i for i in sorted(full + short) if _is_wordy(above[i])]
        named = [i for i in wordy if not all(map(_is_unit_or_gap, body.numeric_cells(above[i])))]
        return max(named or wordy[:1] or full, default=None)
    after_gap = [i for i in full if i and above[i].number > above[i - 1].number + 1]
    wordy = [i for i in after_gap + full if _is_wordy(above[i])]
    return next(iter(wordy or full or short[::-1]), None)


def _is_unit_or_gap(cell: str) -> bool:
    # One letter is more likely a name.
    return is_missing(cell) or cell == "-" or (len(cell) > 1 and bool(_UNIT.fullmatch(cell)))


def _is_numbered_header(rows: Rows, lines: list[Line], source: str) -> bool:
    """pandas names unnamed columns 0, 1, 2, which could also be data."""
    first = lines[0].cells
    if len(first) > 1 and first == ["", *map(str, range(len(first) - 1))]:
        return bool((rows.texts[1:, 0] != "").all())
    if first != list(map(str, range(len(first)))) or len(lines) == 1:
        return False
    if lines[0].spans and (rows.lengths[1:] == len(first) + 1).all():
        return True
    others = [cell for line in lines[1:] for cell in line.cells if is_numeral(cell)]
    if others and all("." in cell for cell in others):
        raise InputError(f"line {lines[0].number} of {source} may be names or data; use --header or --no-header")
    return False


@dataclass(frozen=True)
class HeaderSearch:
    source: str
    delimiter: str
    is_delimiter_given: bool
    is_header_promised: bool

    def _check_not_one_column(self, lines: list[Line], body: _Body, index: int | None) -> None:
        has_one_name = len(lines[body.start - 1].cells) == 1 and (index is None or len(lines[index].cells) == 1)
        if self.delimiter != "," or self.is_delimiter_given or body.width != 2 or not has_one_name:
            return
        joined = [",".join(line.cells) for line in lines[body.start :]]
        if all(map(is_numeral, joined)):
            raise InputError(
                f"{self.source}, line {lines[body.start].number}: {joined[0]!r} may be one number or two; "
                'use --decimal "," for one column, or --delimiter "," for two'
            )

    def find(self, rows: Rows) -> tuple[int, bool]:
        """The first line of the table, and whether it is a header."""
        lines = rows.head(LOOK_AHEAD)
        body = _find_body(lines)
        if body.start == 0:
            return 0, self.is_header_promised or _is_numbered_header(rows, lines, self.source)
        index = _header_index(lines[: body.start], body, self.delimiter == SPACES, self.is_header_promised)
        is_lone_word = index is not None and lines[index].extent == 1 and body.width == 2
        if is_lone_word and not has_row_names(rows.take(slice(body.start, None))):
            index = None
        self._check_not_one_column(lines, body, index)
        if index is None:
            return body.start, self.is_header_promised
        if not self.is_header_promised and not _is_wordy(lines[index]):
            warn(f"line {lines[index].number} of {self.source} was taken as the header; if it is data, use --no-header")
        return index, True
