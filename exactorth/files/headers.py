"""Find where a table starts among the lines of a file, and whether it has a header."""

import math
from dataclasses import dataclass

from exactorth.arithmetic.conversions import nonfinite
from exactorth.errors import InputError, warn
from exactorth.files.margins import LOOK_AHEAD, is_unit_or_gap
from exactorth.files.numbered_headers import has_row_names, is_header_of_numbers
from exactorth.files.numerals import is_missing, is_numeral, stands_for_number
from exactorth.files.rows import Document, Line, Rows
from exactorth.files.splitting import SPACES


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


def _preamble_length(lines: list[Line], width: int) -> int:
    """Short lines such as "Subjects,6" are not rows if the first line as wide as the table is a header, after a gap."""
    first = next((i for i, line in enumerate(lines) if line.extent >= width), 0)
    follows_gap = first > 0 and lines[first].number > lines[first - 1].number + 1
    return first if follows_gap and _is_wordy(lines[first]) else 0


def _is_number_or_infinite(cell: str) -> bool:
    return stands_for_number(cell) or nonfinite(cell) in (-math.inf, math.inf)


def _find_body(lines: list[Line]) -> _Body:
    below = lines[len(lines) // 2 :]
    width = max(line.extent for line in below)
    numeric = []
    for j in range(width):
        cells = [line.cells[j] for line in below if j < len(line.cells) and not is_missing(line.cells[j])]
        if 2 * sum(map(_is_number_or_infinite, cells)) > len(cells):
            numeric.append(j)
    start = _preamble_length(lines, width)
    for index, line in enumerate(lines[start:], start):
        cells = [line.cells[j] for j in numeric if j < len(line.cells) and not is_missing(line.cells[j])]
        # By itself, INF is more likely a column's name.
        if cells and all(map(_is_number_or_infinite if len(cells) > 1 else stands_for_number, cells)):
            return _Body(index, width, numeric)
    return _Body(min(1, len(lines) - 1), width, numeric)


def _is_wordy(line: Line) -> bool:
    return not any(map(is_numeral, line.cells))


def _spans_names(upper: Line, lower: Line, body: _Body) -> bool:
    """Of two lines of headings, the one that tells the columns apart holds their names."""
    has_repeats = [len(set(line.filled)) < len(line.filled) for line in (upper, lower)]
    return has_repeats == [True, False] and not any(map(is_unit_or_gap, body.numeric_cells(lower)))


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
        named = [i for i in wordy if not all(map(is_unit_or_gap, body.numeric_cells(above[i])))]
        return max(named or wordy[:1] or full, default=None)
    after_gap = [i for i in full if i and above[i].number > above[i - 1].number + 1]
    wordy = [i for i in after_gap + full if _is_wordy(above[i])]
    if wordy and wordy[0] + 1 in wordy and _spans_names(above[wordy[0]], above[wordy[0] + 1], body):
        return wordy[0] + 1
    # A column of remarks at the right often has no heading.
    over_numbers = [i for i, line in enumerate(above) if _is_wordy(line) and len(body.numeric) > 1]
    over_numbers = [i for i in over_numbers if sum(map(bool, body.numeric_cells(above[i]))) == len(body.numeric)]
    # A merged cell at the right leaves the last names empty.
    merged = [i for i, line in enumerate(above) if len(line.cells) >= body.width and len(line.filled) > 1]
    return next(iter(wordy or full or short[::-1] or over_numbers[::-1] or merged[::-1]), None)


def _check_not_one_column(lines: list[Line], source: str) -> None:
    joined = [",".join(line.cells) for line in lines]
    if all(map(is_numeral, joined)):
        raise InputError(
            f"{source}, line {lines[0].number}: {joined[0]!r} may be one number or two; "
            'use --decimal "," for one column, or --delimiter "," for two'
        )


def find_header(rows: Rows, document: Document, is_promised: bool, is_delimiter_given: bool) -> tuple[int, bool]:
    """The first line of the table, and whether it is a header."""
    lines = rows.head(LOOK_AHEAD)
    body = _find_body(lines)
    table = rows.take(slice(body.start, None))
    index = _header_index(lines[: body.start], body, document.delimiter == SPACES, is_promised)
    if index is not None and lines[index].extent == 1 and body.width == 2 and not has_row_names(table):
        index = None
    has_one_name = body.start > 0 and all(len(lines[i].cells) == 1 for i in {body.start - 1, index} if i is not None)
    if document.delimiter == "," and not is_delimiter_given and body.width == 2 and has_one_name:
        _check_not_one_column(lines[body.start :], document.source)
    if index is None:
        return body.start, is_promised or is_header_of_numbers(table, document)
    if not is_promised and not _is_wordy(lines[index]):
        warn(f"line {lines[index].number} of {document.source} was taken as the header; if it is data, use --no-header")
    return index, True
