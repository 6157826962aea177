"""Split text into cells, finding the delimiter and the comments."""

import csv
import itertools
import operator
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from exactorth import limits
from exactorth.errors import InputError, warn
from exactorth.files.account import counted, listed
from exactorth.files.numerals import is_missing, is_numeral
from exactorth.files.rows import SPACED_CELL, Document, Line, Rows, RowsBuilder
from exactorth.spelling import argument_name
from exactorth.writing import SPLIT_IT

SPACES = " "
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_CANDIDATES = ("\t", ";", ",", "|", SPACES)
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\s]*')
_COMMENT = re.compile(r"#(#|\s|[A-Za-z]+ |$)")
_COMMA_BETWEEN_WORDS = re.compile(r"[\w.%/-]+(?:,[\w.%/-]+)+")
_SAMPLE_LINES = 200
_NO_FIT = -2.0
_BATCH = 500
"""Lines. With many more lists alive at once, Python spends its time collecting garbage."""
_FIELD_LIMIT_TURN = threading.Lock()


@contextmanager
def _long_fields() -> Iterator[None]:
    """An exact fraction can be longer than the csv module allows by default."""
    with _FIELD_LIMIT_TURN:
        before = csv.field_size_limit(limits.FILE_BYTES.most)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _spaced_cells(line: str) -> list[str]:
    if '"' not in line and "(" not in line:
        return line.split()
    return [cell[0] if cell[1] is None else cell[1].replace('""', '"') for cell in SPACED_CELL.finditer(line)]


def _cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line by itself."""
    if delimiter == SPACES:
        return _spaced_cells(line)
    with _long_fields():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _holds_a_delimiter(cell: str, delimiter: str) -> bool:
    """Between spaces, "mg,3" is the end of one cell and the start of the next."""
    joins_two = delimiter == SPACES and _COMMA_BETWEEN_WORDS.fullmatch(cell) and not is_numeral(cell)
    return "\t" in cell or ";" in cell or bool(joins_two)


def _fit(lines: Sequence[str], delimiter: str) -> float:
    """The share of cells that are numbers, less that of cells with a likelier delimiter still inside."""
    rows = [row for row in (_cells(line, delimiter) for line in lines) if any(row)]
    # A title may take up the upper half, and footnotes the lower.
    with_numbers = [row for row in rows if any(map(is_numeral, row))]
    parts = (rows, rows[len(rows) // 2 :], with_numbers)
    if not any(part and 2 * sum(len(row) > 1 for row in part) >= len(part) for part in parts):
        return _NO_FIT
    cells = [cell for row in rows for cell in row if cell]
    return sum(is_numeral(cell) - _holds_a_delimiter(cell, delimiter) for cell in cells) / len(cells)


def _is_tabbed(lines: Sequence[str]) -> bool:
    """Splitting at the spaces within cells may give more numbers, but tabs do not line up by chance."""
    widths = {sum(bool(cell.strip()) for cell in line.split("\t")) for line in lines}
    if len(lines) < 2 or len(widths) > 1 or widths == {1}:
        return False
    only_pads_another = re.search(r"[,;|] *\t|\t[,;|]\s", lines[-1])
    return not only_pads_another


def _detect(lines: Sequence[str], decimal: str | None) -> str:
    sample = [line for line in lines[: 10 * _SAMPLE_LINES] if line.strip() and not _COMMENT.match(line)]
    sample = sample[:_SAMPLE_LINES]
    if _is_tabbed(sample):
        return "\t"
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _CANDIDATES}
    if decimal == "," and not any('"' in line for line in sample):
        del fits[","]
    best = max(fits, key=lambda delimiter: fits[delimiter])
    return best if fits[best] > _NO_FIT else "\t"


def _is_shaped_like(cells: Sequence[str], model: Sequence[str]) -> bool:
    """Whether a line has numbers, or missing values, wherever a row of the table has numbers."""
    if len(cells) != len(model):
        return False
    numeric = [cell for cell, example in zip(cells, model, strict=True) if is_numeral(example)]
    return any(map(is_numeral, numeric)) and all(is_numeral(cell) or is_missing(cell) for cell in numeric)


def _comment_numbers(lines: Sequence[str], name: str, delimiter: str) -> list[int]:
    """A line such as "# text" is a comment, unless it is a row whose label happens to start so."""
    marked = [number for number, line in enumerate(lines, 1) if "#" in line and _COMMENT.match(line)]
    if not marked:
        return []
    others = (line for line in lines[: 10 * _SAMPLE_LINES] if not _COMMENT.match(line))
    split = [_cells(line, delimiter) for line in others]
    model = max(reversed(split), key=lambda cells: sum(map(is_numeral, cells)), default=[])
    rows = [number for number in marked if _is_shaped_like(_cells(lines[number - 1], delimiter), model)]
    if rows:
        warn(
            f"in {name}, {counted(len(rows), 'line')} read as data in spite of a leading #: "
            f"line {listed(rows, len(rows))}; to leave a row out, delete it"
        )
    return sorted(set(marked) - set(rows))


def _holds_a_row(cell: str, width: int, delimiter: str) -> bool:
    """A real cell over several lines seldom has as many delimiters as a row, with a number between them."""
    pieces = cell.replace("\n", delimiter).split(delimiter)
    return "\n" in cell and cell.count(delimiter) >= width - 1 and any(is_numeral(piece.strip()) for piece in pieces)


def _first_lines(rows: Sequence[list[str]], first: int, n_lines: int, name: str, delimiter: str) -> list[int]:
    """The line on which each row starts. A quoted cell may run over several, but not over whole rows."""
    numbers = []
    for cells in rows:
        numbers.append(first)
        last = first + sum(cell.count("\n") for cell in cells)
        if last > first and (last > n_lines or any(_holds_a_row(cell, len(cells), delimiter) for cell in cells)):
            raise InputError(
                f"{name}, line {first}: a quotation mark opens a cell and is not closed on that line, "
                "so the rows below would vanish into it; close the quotation or remove the mark"
            )
        first = last + 1
    return numbers


def _split_on_spaces(lines: Sequence[str]) -> Rows:
    builder = RowsBuilder(with_stored=False)
    for start in range(0, len(lines), _BATCH):
        builder.add_many(itertools.count(start + 1), list(map(_spaced_cells, lines[start : start + _BATCH])))
    return replace(builder.build(), typed=lines)


def _split_unquoted(lines: Sequence[str], delimiter: str) -> Rows:
    """Without quotation marks every delimiter ends a cell, so no line needs a list of its own."""
    builder = RowsBuilder(with_stored=False)
    for start in range(0, len(lines), _BATCH):
        batch = lines[start : start + _BATCH]
        if filled := list(filter(None, batch)):
            numbers = itertools.compress(itertools.count(start + 1), batch)
            lengths = [line.count(delimiter) + 1 for line in filled]
            builder.add_flat(numbers, delimiter.join(filled).split(delimiter), lengths)
    return builder.build()


def _split_on_delimiter(lines: Sequence[str], name: str, delimiter: str) -> Rows:
    if not any(map(operator.contains, lines, itertools.repeat('"'))):
        return _split_unquoted(lines, delimiter)
    # Only a quotation that is never closed takes in the extra line at the end.
    ended_lines = map(operator.add, itertools.chain(lines, [""]), itertools.repeat("\n"))
    builder = RowsBuilder(with_stored=False)
    reader = csv.reader(ended_lines, delimiter=delimiter, skipinitialspace=True)
    first = 1
    with _long_fields():
        while rows := list(itertools.islice(reader, _BATCH)):
            numbers: Sequence[int] = range(first, reader.line_num + 1)
            if len(numbers) > len(rows):
                numbers = _first_lines(rows, first, len(lines), name, delimiter)
            builder.add_many(numbers, rows)
            first = reader.line_num + 1
    return builder.build()


def _read_delimiter(given: str) -> str:
    delimiter = _NAMES.get(given.lower(), given)
    if len(delimiter) != 1 or delimiter in '"\r\n\0':
        raise InputError(f'{argument_name("delimiter")} is {delimiter!r}; give one character, "tab" or "space"')
    return delimiter


def split(lines: list[str], name: str, delimiter: str | None, decimal: str | None) -> Document:
    """One table, with its comments as remarks. Lines that are not part of it are blanked in `lines`."""
    limits.SAMPLE_CELLS.check(len(lines), SPLIT_IT)
    if declared := _DECLARATION.fullmatch(lines[0]):
        lines[0] = ""
        delimiter = declared[1] if delimiter is None else delimiter
    delimiter = _detect(lines, decimal) if delimiter is None else _read_delimiter(delimiter)
    comments = []
    for number in _comment_numbers(lines, name, delimiter):
        comments.append(Line(number, [lines[number - 1].rstrip(delimiter + " ")]))
        lines[number - 1] = ""
    try:
        rows = _split_on_spaces(lines) if delimiter == SPACES else _split_on_delimiter(lines, name, delimiter)
    except csv.Error as error:
        raise InputError(f"{name} cannot be split into cells: {error}") from None
    return Document(name, [rows], comments, delimiter)
