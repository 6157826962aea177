"""Find where a table starts among the lines of a file, and whether it has a header."""

import re
from dataclasses import dataclass

from exactorth.errors import InputError, warn
from exactorth.files.identifiers import names_identifier
from exactorth.files.margins import LOOK_AHEAD, is_unit_or_gap
from exactorth.files.numerals import is_missing, is_numeral, stands_for_number
from exactorth.files.rows import Line, Rows
from exactorth.files.splitting import SPACES

_FEW_ROWS = 4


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

    def is_headed_by(self, line: Line) -> bool:
        return sum(map(bool, self.numeric_cells(line))) == len(self.numeric) > 1


def _preamble_length(lines: list[Line], width: int) -> int:
    """Short lines such as "Subjects,6" are not rows if the first line as wide as the table is a header, after a gap."""
    first = next((i for i, line in enumerate(lines) if line.extent >= width), 0)
    follows_gap = first > 0 and lines[first].number > lines[first - 1].number + 1
    return first if follows_gap and _is_wordy(lines[first]) else 0


def _find_body(lines: list[Line]) -> _Body:
    below = lines[len(lines) // 2 :]
    width = max(line.extent for line in below)
    numeric = []
    for j in range(width):
        cells = [line.cells[j] for line in below if j < len(line.cells) and not is_missing(line.cells[j])]
        if 2 * sum(map(stands_for_number, cells)) > len(cells):
            numeric.append(j)
    start = _preamble_length(lines, width)
    for index, line in enumerate(lines[start:], start):
        cells = [line.cells[j] for j in numeric if j < len(line.cells) and not is_missing(line.cells[j])]
        if cells and all(map(stands_for_number, cells)):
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
    over_numbers = [i for i, line in enumerate(above) if _is_wordy(line) and body.is_headed_by(line)]
    # A merged cell at the right leaves the last names empty.
    merged = [i for i, line in enumerate(above) if len(line.cells) >= body.width and len(line.filled) > 1]
    return next(iter(wordy or full or short[::-1] or over_numbers[::-1] or merged[::-1]), None)


def _is_numbered_header(rows: Rows, lines: list[Line], source: str) -> bool:
    """pandas names unnamed columns 0, 1, 2, and a paper numbers them from 1. These could also be data."""
    first = lines[0].cells
    counts = [list(map(str, range(start, start + len(first) - 1))) for start in (0, 1)]
    if len(first) > 1 and not first[0] and first[1:] in counts:
        are_labels = first[1] == "0" or not any(is_numeral(line.cells[0]) for line in lines)
        return are_labels and bool((rows.texts[1:, 0] != "").all())
    if first != list(map(str, range(len(first)))) or len(lines) == 1:
        return False
    if lines[0].spans and (rows.lengths[1:] == len(first) + 1).all():
        return True
    others = [cell for line in lines[1:] for cell in line.cells if is_numeral(cell)]
    if others and all("." in cell for cell in others):
        raise InputError(f"line {lines[0].number} of {source} may be names or data; use --header or --no-header")
    return False


def _is_header_of_times(lines: list[Line], source: str) -> bool:
    """Years, weeks or doses may head the columns: rising whole numbers, set apart by a word or by the other rows."""
    first, *others = lines
    times = [cell for cell in first.cells if is_numeral(cell)]
    are_whole = all(cell.isdecimal() and len(cell) < 10 for cell in times)
    if not times or not are_whole or list(map(int, times)) != sorted(set(map(int, times))) or len(others) < 2:
        return False
    corner, labels = first.cells[0], [line.cells[0] for line in others]
    is_unlike_labels = not re.search("[0-9]", corner) and all(re.search("[0-9]", label) for label in labels)
    if corner and not is_missing(corner) and (is_unlike_labels or names_identifier(corner)):
        warn(f"line {first.number} of {source} was taken as the header; if it is data, use --no-header")
        return True
    numerals = [cell for line in others for cell in line.cells if is_numeral(cell)]
    are_years = all(re.fullmatch("(19|20)[0-9][0-9]", cell) for cell in times)
    is_alone = not any(re.fullmatch("[0-9]{4}([.,].*)?", cell) for cell in numerals)
    has_places_below = len(others) > _FEW_ROWS and not any(cell.lstrip("-").isdecimal() for cell in numerals)
    if len(times) > 1 and ((are_years and is_alone) or has_places_below):
        warn(f"line {first.number} of {source} is used as data, but may be a header; if it is, use --header")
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
            is_header = self.is_header_promised or _is_numbered_header(rows, lines, self.source)
            return 0, is_header or _is_header_of_times(lines, self.source)
        index = _header_index(lines[: body.start], body, self.delimiter == SPACES, self.is_header_promised)
        is_lone_word = index is not None and lines[index].extent == 1 and body.width == 2
        if is_lone_word and not has_row_names(rows.take(slice(body.start, None))):
            index = None
        self._check_not_one_column(lines, body, index)
        if index is None:
            return body.start, self.is_header_promised or _is_header_of_times(lines[body.start :], self.source)
        if not self.is_header_promised and not _is_wordy(lines[index]):
            warn(f"line {lines[index].number} of {self.source} was taken as the header; if it is data, use --no-header")
        return index, True
