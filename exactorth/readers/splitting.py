"""Split text into cells, finding the delimiter."""

import csv
import io
import re
import threading
from dataclasses import dataclass

from exactorth import limits
from exactorth.errors import InputError
from exactorth.readers.numerals import is_numeral

SPACES = " "
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_CANDIDATES = ("\t", ";", ",", "|", SPACES)
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|\S+')
_SAMPLE_LINES = 200
_FIELD_LIMIT_TURN = threading.Lock()


@dataclass(slots=True)
class Line:
    number: int
    cells: list[str]
    spans: list[tuple[int, int]] | None = None
    """Where each cell stands, if cells are separated by spaces."""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def _split_on_spaces(lines: list[str]) -> list[Line]:
    rows = []
    for number, line in enumerate(lines, 1):
        found = list(_SPACED_CELL.finditer(line.expandtabs()))
        cells = [m[0] if m[1] is None else m[1].replace('""', '"').strip() for m in found]
        rows.append(Line(number, cells, [m.span() for m in found]))
    return rows


def _split_with(lines: list[str], delimiter: str) -> list[Line]:
    if delimiter == SPACES:
        return _split_on_spaces(lines)
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    with _FIELD_LIMIT_TURN:
        # An exact fraction can be longer than the csv module allows by default.
        before = csv.field_size_limit(limits.FILE_BYTES.most)
        try:
            return [Line(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        finally:
            csv.field_size_limit(before)


def _fit(lines: list[str], delimiter: str) -> float:
    """The share of cells that are numbers, less that of cells with a likelier delimiter still inside."""
    rows = [row.cells for row in _split_with(lines, delimiter) if row.filled]
    if 2 * sum(len(row) > 1 for row in rows[len(rows) // 2 :]) < len(rows[len(rows) // 2 :]):
        rows = rows if 2 * sum(len(row) > 1 for row in rows) >= len(rows) else []
    cells = [cell for row in rows for cell in row if cell]
    if not cells:
        return -2
    return sum(is_numeral(cell) - ("\t" in cell or ";" in cell) for cell in cells) / len(cells)


def _detect(lines: list[str], decimal: str | None) -> str:
    sample = [line for line in lines[: 10 * _SAMPLE_LINES] if line.strip()][:_SAMPLE_LINES]
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _CANDIDATES}
    if decimal == "," and not any('"' in line for line in sample):
        del fits[","]
    best = max(fits, key=lambda delimiter: fits[delimiter])
    return best if fits[best] > -2 else "\t"


def split(text: str, name: str, delimiter: str | None, decimal: str | None) -> tuple[list[Line], str]:
    """The lines as cells, and the delimiter. Lines such as "# text" are comments."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?[;,\s]*', lines[0])
    if declared:
        lines[0] = ""
    if "#" in text:
        lines = ["" if re.match(r"#(#| \w|[A-Za-z]+ |$)", line) else line for line in lines]
    if delimiter is None:
        delimiter = declared[1] if declared else _detect(lines, decimal)
    delimiter = _NAMES.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n\0':
        raise InputError(f'--delimiter is {delimiter!r}; give one character, "tab" or "space"')
    limits.SAMPLE_CELLS.check(text.count(delimiter) if delimiter != SPACES else len(lines), "split the file")
    try:
        return _split_with(lines, delimiter), delimiter
    except csv.Error as error:
        raise InputError(f"{name} cannot be split into cells: {error}") from None
