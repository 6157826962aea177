"""An estimate or a covariance matrix from a sheet: with or without labels, whole or one triangle."""

import itertools
import re
from dataclasses import replace

import numpy as np

from exactorth import limits
from exactorth.arithmetic.conversions import decimal_parts, last_place, nonfinite
from exactorth.errors import InputError, warn
from exactorth.files.account import listed, quoted
from exactorth.files.numerals import is_missing, is_numeral, stands_for_number
from exactorth.files.rows import Line, rows_of
from exactorth.files.sheet import Sheet
from exactorth.inputs.arguments import read_number
from exactorth.inputs.labels import label_key, read_labels, refuse_partial_match, same_labels_order

_POSITION = re.compile(r"\[,?[0-9]+,?\]")
"""What R prints for a row or column without a name."""
_SMALLER = "use a smaller matrix"


def _is_name(text: str) -> bool:
    return bool(text) and not is_numeral(text) and not _POSITION.fullmatch(text)


def _row_labels(sheet: Sheet, lines: list[Line]) -> list[str] | None:
    first = [line.cells[0] for line in lines]
    are_words = not any(stands_for_number(cell) or is_missing(cell) for cell in first)
    has_corner = sheet.names is not None and (not sheet.names[0] or first == sheet.names[1:])
    return first if are_words or has_corner else None


def _check_distinct(names: list[str], source: str) -> None:
    keys = list(map(label_key, names))
    for name, key in zip(names, keys, strict=True):
        if keys.count(key) > 1:
            raise InputError(f"{source} gives the name {name!r} to several parameters or columns")


def _warn_of_numbers_as_names(names: list[str], source: str) -> None:
    is_counter = names in ([str(start + i) for i in range(len(names))] for start in (0, 1))
    if all(map(is_numeral, names)) and not is_counter:
        labels = listed(names, len(names))
        warn(f"the labels {labels} of {source} are numbers, so its entries go by position, as x1, x2 and so on")


def _with_numbers_as_header(sheet: Sheet) -> Sheet:
    """One line more than a symmetric matrix has is its header."""
    first, others = sheet.rows.line(0), sheet.rows.texts[1:]
    if sheet.names or len(set(first.filled)) != sheet.width or not sheet.width == len(others) > 1:
        return sheet
    if not ((others == others.T) | (others == "") | (others.T == "")).all():
        return sheet
    warn(f"line {first.number} of {sheet.source} was taken as the header, since the other lines are a symmetric matrix")
    return replace(sheet.take(np.arange(1, len(sheet.rows))), names=first.cells)


def _with_labels_first(sheet: Sheet) -> Sheet:
    """The first column with a word of its own in each row holds the labels, and other words are remarks."""
    if not sheet.names or len(sheet.rows) < 2 or (sheet.rows.lengths != sheet.width).any():
        return sheet
    cells = [sheet.some_cells(column) for column in range(sheet.width)]
    wordy = [j for j in range(sheet.width) if cells[j] and not any(map(stands_for_number, cells[j]))]
    labels = [j for j in wordy if len(set(cells[j])) == len(sheet.rows)][:1]
    if wordy in ([], [0]):
        return sheet
    for j in (j for j in wordy if j or labels != [0]):
        fate = "labels the rows" if j in labels else "is not used"
        warn(f"{sheet.label(j)} of {sheet.source} holds text, and {fate}")
    order = [*labels, *(j for j in range(sheet.width) if j not in wordy)]
    lines = [Line(line.number, [line.cells[j] for j in order]) for line in sheet.rows]
    return Sheet(sheet.source, [sheet.name(j) for j in order], rows_of(lines), sheet.numerals)


def estimate_values(sheet: Sheet) -> dict[str, str] | list[str]:
    """One row or one column of plain numerals, by name if they have names."""
    limits.MATRIX_SIZE.check(max(len(sheet.rows), sheet.width - 1), _SMALLER)
    sheet = _with_labels_first(sheet.rectangular())
    lines = list(sheet.rows)
    labels = _row_labels(sheet, lines)
    columns = range(labels is not None, sheet.width)
    if len(lines) > 1 and len(columns) != 1:
        raise InputError(
            f"{sheet.source} must hold the estimate as one row or one column; if line 1 is names, use --header"
        )
    values = []
    for line, column in itertools.product(lines, columns):
        value = sheet.number(line, column)
        if value is None:
            raise InputError(f"{sheet.place(line.number, column)} is missing; every parameter needs its estimate")
        values.append(value)
    names = labels if len(lines) > 1 else (sheet.names or [])[columns.start :]
    _warn_of_numbers_as_names(names or [], sheet.source)
    if not names or not any(map(_is_name, names)):
        return values
    _check_distinct(names, sheet.source)
    return dict(zip(names, values, strict=True))


def matrix_columns(sheet: Sheet) -> dict[str, list[str]] | list[list[str]]:
    """Plain numerals or infinities: by column name if there are names, and otherwise row by row.

    Row labels only describe the rows, which keep their order.
    """
    sheet = sheet.rectangular()
    lines = list(sheet.rows)
    is_infinite = [[nonfinite(cell) is not None and not is_missing(cell) for cell in line.cells] for line in lines]
    skip = int(_row_labels(sheet, lines) is not None and not any(marks[0] for marks in is_infinite))
    rows: list[list[str]] = [[] for _ in lines]
    for (place, line), column in itertools.product(enumerate(lines), range(skip, sheet.width)):
        value = line.cells[column] if is_infinite[place][column] else sheet.number(line, column)
        if value is None:
            raise InputError(f"{sheet.place(line.number, column)} is missing; give a number, or inf or -inf")
        rows[place].append(value)
    names = (sheet.names or [])[skip:]
    _warn_of_numbers_as_names(names, sheet.source)
    if not any(map(_is_name, names)):
        return rows
    _check_distinct(names, sheet.source)
    return {name: [row[j] for row in rows] for j, name in enumerate(names)}


def _in_columns_order(lines: list[Line], labels: list[str] | None, names: list[str] | None, source: str) -> list[Line]:
    if labels and names == [str(number) for number in range(1, len(lines) + 1)] and all(map(_is_name, labels)):
        return lines  # A paper numbers the columns in the order of its rows.
    own, wanted = read_labels(labels or ()), read_labels(names or ())
    order = same_labels_order(own, wanted)
    if order is None:
        refuse_partial_match(own, wanted, f"{source}, in its rows,", "its columns")
        return lines
    return [lines[i] for i in order]


def _squared_off(lines: list[Line], skip: int, sheet: Sheet, has_names: bool) -> list[Line]:
    """With empty cells where a triangle has none; `skip` columns hold the row labels."""
    size = len(lines)
    lengths = [len(line.cells) - skip for line in lines]
    if lengths == list(range(size, 0, -1)):
        return [Line(line.number, line.cells[:skip] + [""] * i + line.cells[skip:]) for i, line in enumerate(lines)]
    if max(lengths) != size or (sheet.names and not has_names):
        n_columns = max(lengths) if max(lengths) != size else sheet.width - skip
        raise InputError(f"the matrix in {sheet.source} is not square: it has {size} rows and {n_columns} columns")
    return [line.padded(size + skip) for line in lines]


def _mirrored(lines: list[Line], skip: int, sheet: Sheet) -> list[list[str]]:
    """The numerals row by row, with a missing triangle taken from the other."""
    size = len(lines)
    cells = [[sheet.number(line, j + skip) for j in range(size)] for line in lines]
    pairs = list(itertools.combinations(range(size), 2))
    is_triangle = all(cells[i][j] is None for i, j in pairs) or all(cells[j][i] is None for i, j in pairs)
    matrix: list[list[str]] = [[] for _ in lines]
    for i, j in itertools.product(range(size), repeat=2):
        cell = cells[j][i] if is_triangle and cells[i][j] is None else cells[i][j]
        if cell is None:
            place = sheet.place(lines[i].number, j + skip)
            raise InputError(f"{place} is missing; give the whole matrix or one whole triangle")
        matrix[i].append(cell)
    return matrix


def _is_rounding_of(coarse: str, fine: str) -> bool:
    """One digit is too little to go by: 0 and 1 are roundings of many numbers that nobody meant."""
    parts = decimal_parts(coarse)
    if parts is None or abs(parts[0]) < 10 or last_place(fine) >= last_place(coarse):
        return False
    return abs(read_number(coarse, "a cell") - read_number(fine, "a cell")) <= last_place(coarse) / 2


def _symmetric_to_places(matrix: list[list[str]], source: str) -> None:
    """R prints each column to its own number of places, so the two copies of an entry may differ by rounding."""
    n_replaced = 0
    for i, j in itertools.permutations(range(len(matrix)), 2):
        coarse, fine = matrix[i][j], matrix[j][i]
        if coarse != fine and _is_rounding_of(coarse, fine):
            n_replaced += read_number(coarse, "a cell") != read_number(fine, "a cell")
            matrix[i][j] = fine
    if n_replaced:
        warn(f"the matrix in {source} is symmetric only to the places printed; of two copies, the longer was used")


def _check_no_stray_column(sheet: Sheet) -> None:
    for column in range(min(sheet.width, sheet.rows.width)):
        cells = [cell for cell in sheet.texts(column).tolist() if not is_missing(cell)]
        if not cells and (sheet.name(column) or 0 < column < sheet.rows.filled_columns[-1]):
            raise InputError(f"{sheet.label(column)} of {sheet.source} is empty; fill it in or delete it")
        if column and len(cells) > 1 and not any(map(stands_for_number, cells)):
            raise InputError(f"{sheet.label(column)} of {sheet.source} holds text; only the first may hold labels")


def _check_no_stray_line(sheet: Sheet) -> None:
    for line in sheet.rows:
        if not any(stands_for_number(cell) or (cell and is_missing(cell)) for cell in line.cells):
            raise InputError(f"{sheet.source}, line {line.number}: {quoted(line.text)} has no number; delete the line")


def covariance_columns(sheet: Sheet) -> dict[str, list[str]]:
    """Plain numerals by column name; the columns are x1, x2 and so on if the file names none."""
    limits.BOX_SIZE.check(len(sheet.rows) - 1, _SMALLER)
    sheet = _with_labels_first(_with_numbers_as_header(sheet))
    size = len(sheet.rows)
    _check_no_stray_column(sheet)
    _check_no_stray_line(sheet)
    lines = list(sheet.rows)
    labels = _row_labels(sheet, lines)
    skip = int(labels is not None)
    names = sheet.names[-size:] if sheet.names and len(sheet.names) in (size, size + skip) else None
    lines = _squared_off(_in_columns_order(lines, labels, names, sheet.source), skip, sheet, names is not None)
    matrix = _mirrored(lines, skip, replace(sheet, names=[""] * skip + names if names else None))
    _symmetric_to_places(matrix, sheet.source)
    given = names if names and any(map(_is_name, names)) else labels or [""] * size
    _warn_of_numbers_as_names(given if any(given) else names or [], sheet.source)
    titles = [name if _is_name(name) else f"x{j}" for j, name in enumerate(given, 1)]
    _check_distinct(titles, sheet.source)
    return {title: [row[j] for row in matrix] for j, title in enumerate(titles)}
