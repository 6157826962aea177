"""A file as a header and rows of text cells."""

import itertools
import os
import re
from dataclasses import dataclass, replace
from functools import cached_property

from exactorth.errors import InputError, warn
from exactorth.readers.decoding import decode, is_workbook, read_bytes, workbook_rows
from exactorth.readers.numerals import Numerals, is_missing, is_numeral
from exactorth.readers.splitting import SPACES, Line, split

_LOOK_AHEAD = 200


@dataclass(frozen=True)
class FileOptions:
    """What settles an ambiguous file; None means that the reader finds out."""

    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: bool | None = None


def name_key(name: str) -> str:
    """Names match whatever their letter case, and spaces match underscores."""
    return re.sub(r"[\s_]+", " ", name).strip().casefold()


@dataclass(frozen=True)
class Sheet:
    source: str
    names: list[str] | None
    rows: list[Line]
    decimal: str | None

    @cached_property
    def width(self) -> int:
        return len(self.names) if self.names else max(len(row.cells) for row in self.rows)

    @cached_property
    def numerals(self) -> Numerals:
        return Numerals((cell for row in self.rows for cell in row.cells), self.decimal)

    def label(self, column: int) -> str:
        named = self.names and column < len(self.names) and self.names[column]
        return f"column {named!r}" if named else f"column {column + 1}"

    def place(self, row: Line, column: int) -> str:
        return f"{self.source}, line {row.number}, {self.label(column)}"

    def find(self, wanted: str) -> int:
        """The column with this name, or else with this position, counted from 1."""
        names = self.names or []
        found = [j for j, name in enumerate(names) if name == wanted]
        found = found or [j for j, name in enumerate(names) if name_key(name) == name_key(wanted)]
        if len(found) > 1:
            raise InputError(f"{self.source} has several columns named {wanted!r}; give one by its position")
        if found:
            return found[0]
        if re.fullmatch(r"[0-9]{1,9}", wanted.strip()) and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        known = ", ".join(repr(name) for name in names if name) or f"1 to {self.width}, with no names"
        raise InputError(f"{self.source} has no column {wanted!r}; its columns are {known}")

    def number(self, row: Line, column: int) -> str | None:
        """A cell as a plain numeral, with its digits as written; None if it is missing."""
        cell = row.cells[column]
        if is_missing(cell):
            return None
        try:
            plain = self.numerals.plain(cell)
        except InputError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None
        if plain is None:
            raise InputError(f"{self.place(row, column)}: {cell[:50]!r} is not a finite number")
        return plain

    def rectangular(self) -> "Sheet":
        """This sheet with a cell in every column of every row."""
        rows = [self._filled_out(row) if len(row.cells) != self.width else row for row in self.rows]
        return replace(self, rows=rows)

    def _filled_out(self, row: Line) -> Line:
        """Where columns are lined up with spaces, the position of each cell tells which ones are empty."""
        model = next((r.spans for r in self.rows if r.spans and len(r.cells) == self.width), None)
        if model and row.spans and len(row.cells) < self.width:
            under = [[j for j, (a, b) in enumerate(model) if a < end and start < b] for start, end in row.spans]
            places = [columns[0] for columns in under if len(columns) == 1]
            lined_up = any(b[0] - a[1] > 1 for spans in (model, row.spans) for a, b in itertools.pairwise(spans))
            if lined_up and len(set(places)) == len(row.cells):
                cells = dict(zip(places, row.cells, strict=True))
                return Line(row.number, [cells.get(j, "") for j in range(self.width)])
        raise InputError(
            f"{self.source} is ragged: line {row.number} has {len(row.cells)} cells, and the table has "
            f"{self.width} columns; write NA for a missing value, or check --delimiter and --decimal"
        )


def _without_empty_margins(lines: list[Line]) -> list[Line]:
    lines = [line for line in lines if any(line.cells)]
    if not lines:
        return lines
    width = max(map(_extent, lines))
    start = 0
    while not any(line.cells[start] for line in lines):
        start += 1
    if start or any(len(line.cells) > width for line in lines):
        return [Line(line.number, line.cells[start:width], line.spans) for line in lines]
    return lines


def _extent(line: Line) -> int:
    extent = len(line.cells)
    while not line.cells[extent - 1]:
        extent -= 1
    return extent


def _body_start(lines: list[Line]) -> tuple[int, int]:
    """The first line with numbers and no text where the lines below have numbers, and the table's width."""
    sample = lines[:_LOOK_AHEAD]
    below = sample[len(sample) // 2 :]
    width = max(map(_extent, below))
    columns = [[line.cells[j] for line in below if j < len(line.cells)] for j in range(width)]
    numeric = [2 * sum(map(is_numeral, cells)) > sum(not is_missing(c) for c in cells) for cells in columns]
    for index, line in enumerate(sample):
        cells = [c for c, wanted in zip(line.cells, numeric, strict=False) if wanted and not is_missing(c)]
        if cells and all(map(is_numeral, cells)):
            return index, width
    return min(1, len(lines) - 1), width


def _header_index(above: list[Line], width: int, spaced: bool, numbered: bool) -> int | None:
    """Which of the lines above the numbers is the header; the lines before it are a title."""
    full = [i for i, line in enumerate(above) if _extent(line) >= width]
    # R's write.table leaves out the name of its column of row names.
    short = [i for i, line in enumerate(above) if len(line.cells) == line.filled == width - 1]
    # A line that starts with a number is a row of data with a bad cell, which must get its own error.
    levelled = [i for i in full if not is_numeral(above[i].cells[0]) and any(map(is_numeral, above[i].cells))]
    if numbered and levelled:
        return levelled[-1]
    if spaced:
        wordy = [i for i in sorted(full + short) if not any(map(is_numeral, above[i].cells))]
        return max(wordy or full, default=None)
    after_gap = [i for i in full if i and above[i].number > above[i - 1].number + 1]
    wordy = [i for i in after_gap + full if not any(map(is_numeral, above[i].cells))]
    return next(iter(wordy or full or short[::-1]), None)


def _has_row_names(rows: list[Line]) -> bool:
    """Row names are distinct words, or whole numbers."""
    labels = [row.cells[0] for row in rows]
    return len(set(labels)) == len(labels) and all(label.isdigit() or not is_numeral(label) for label in labels)


def _numbered_header(lines: list[Line], source: str) -> bool:
    """pandas names unnamed columns 0, 1, 2, which could also be data."""
    first = lines[0].cells
    if len(first) > 1 and first == ["", *map(str, range(len(first) - 1))]:
        return all(line.cells[0] for line in lines[1:])
    others = [cell for line in lines[1:_LOOK_AHEAD] for cell in line.cells if is_numeral(cell)]
    if first == list(map(str, range(len(first)))) and others and all("." in cell for cell in others):
        raise InputError(f"line {lines[0].number} of {source} may be names or data; use --header or --no-header")
    return False


def _find_header(lines: list[Line], source: str, delimiter: str, options: FileOptions) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of data."""
    if options.header is False:
        return None, 0
    start, width = _body_start(lines)
    if start == 0:
        return (0, 1) if options.header or _numbered_header(lines, source) else (None, 0)
    index = _header_index(lines[:start], width, delimiter == SPACES, bool(options.header))
    if index is not None and _extent(lines[index]) == 1 and width == 2 and not _has_row_names(lines[start:]):
        index = None
    lone_name = len(lines[start - 1].cells) == 1 and (index is None or len(lines[index].cells) == 1)
    may_be_one_column = delimiter == "," and width == 2 and lone_name and not options.delimiter
    if may_be_one_column and all(is_numeral(",".join(line.cells)) for line in lines[start:]):
        raise InputError(
            f"{source}, line {lines[start].number}: {','.join(lines[start].cells)!r} may be one number or "
            'two; use --decimal "," for one column, or --delimiter "," for two'
        )
    if index is None:
        return (start, start + 1) if options.header else (None, start)
    if options.header is None and any(map(is_numeral, lines[index].cells)):
        warn(f"line {lines[index].number} of {source} was taken as the header; if it is data, use --no-header")
    return index, index + 1


def read_sheet(path: str | os.PathLike[str], options: FileOptions) -> Sheet:
    """Read CSV, TSV, columns separated by spaces, or xlsx; "-" is standard input."""
    path = os.fspath(path)
    return parse_sheet(read_bytes(path), "standard input" if path == "-" else path, options)


def parse_sheet(data: bytes, source: str, options: FileOptions) -> Sheet:
    if is_workbook(data):
        rows = workbook_rows(data, source, options.sheet)
        lines, delimiter = [Line(i, [cell.strip() for cell in row]) for i, row in enumerate(rows, 1)], ""
    else:
        lines, delimiter = split(decode(data, source, options.encoding), source, options.delimiter, options.decimal)
    lines = _without_empty_margins(lines)
    if not lines:
        raise InputError(f"{source} is empty")
    header, start = _find_header(lines, source, delimiter, options)
    if start == len(lines):
        raise InputError(f"{source} has a header and no rows")
    table = _without_empty_margins(lines[start if header is None else header :])
    if header is None:
        return Sheet(source, None, table, options.decimal)
    names, rows_below = table[0].cells, table[1:]
    widths = [len(row.cells) for row in rows_below]
    if max(widths) == widths[-1] == len(names) + 1 and _has_row_names(rows_below):
        names = ["", *names]
    return Sheet(source, names, rows_below, options.decimal)
