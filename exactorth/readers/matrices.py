"""An estimate or a covariance matrix from a sheet: with or without labels, whole or one triangle."""

from dataclasses import replace

from exactorth import limits
from exactorth.errors import InputError
from exactorth.readers.numerals import is_missing, is_numeral
from exactorth.readers.sheet import Sheet, name_key
from exactorth.readers.splitting import Line


def _row_labels(sheet: Sheet) -> list[str] | None:
    first = [row.cells[0] for row in sheet.rows]
    are_words = not any(is_numeral(cell) or is_missing(cell) for cell in first)
    has_corner = sheet.names is not None and (not sheet.names[0] or first == sheet.names[1:])
    return first if are_words or has_corner else None


def _in_columns_order(rows: list[Line], labels: list[str] | None, names: list[str] | None, source: str) -> list[Line]:
    if not labels or not names:
        return rows
    row_keys, column_keys = list(map(name_key, labels)), list(map(name_key, names))
    if row_keys != column_keys and len(set(row_keys)) == len(rows) and set(row_keys) == set(column_keys):
        return [rows[row_keys.index(key)] for key in column_keys]
    if row_keys != column_keys and set(row_keys) & set(column_keys):
        raise InputError(f"the rows of {source} are {', '.join(labels)}, but its columns are {', '.join(names)}")
    return rows


def estimate_values(sheet: Sheet) -> dict[str, str | None] | list[str | None]:
    """One row or one column of plain numerals, by name if they have names."""
    labels = _row_labels(sheet)
    columns = range(labels is not None, sheet.width)
    if len(sheet.rows) > 1 and len(columns) != 1:
        raise InputError(f"{sheet.source} must hold the estimate as one row or one column")
    values = [sheet.number(row, j) for row in sheet.rows for j in columns]
    names = labels if len(sheet.rows) > 1 else sheet.names and sheet.names[columns.start :]
    if not names or all(map(is_numeral, names)):
        return values
    if len(set(names)) < len(names):
        raise InputError(f"{sheet.source} gives one name to several parameters")
    return dict(zip(names, values, strict=True))


def covariance_columns(sheet: Sheet) -> dict[str, list[str]]:
    """Plain numerals by column name; the columns are x1, x2 and so on if the file names none."""
    size, labels = len(sheet.rows), _row_labels(sheet)
    limits.MATRIX_SIZE.check(size, "use a smaller matrix")
    skip = int(labels is not None)
    names = sheet.names[-size:] if sheet.names and len(sheet.names) in (size, size + skip) else None
    rows = _in_columns_order(sheet.rows, labels, names, sheet.source)
    lengths = [len(row.cells) - skip for row in rows]
    if lengths == list(range(size, 0, -1)):
        rows = [Line(row.number, row.cells[:skip] + [""] * i + row.cells[skip:]) for i, row in enumerate(rows)]
    elif max(lengths) != size or (sheet.names and not names):
        columns = max(lengths) if max(lengths) != size else len(sheet.names or []) - skip
        raise InputError(f"the matrix in {sheet.source} is not square: it has {size} rows and {columns} columns")
    rows = [Line(row.number, row.cells + [""] * (size + skip - len(row.cells))) for row in rows]
    named = replace(sheet, names=[""] * skip + names if names else None, rows=rows)
    cells = [[named.number(row, j + skip) for j in range(size)] for row in rows]
    is_triangle = any(
        all(cells[i][j] is None for i in range(size) for j in range(size) if side * (i - j) > 0) for side in (1, -1)
    )
    columns_by_name: dict[str, list[str]] = {}
    for j, name in enumerate(names or labels or [""] * size):
        column = columns_by_name.setdefault(name if name and not is_numeral(name) else f"x{j + 1}", [])
        if column:
            raise InputError(f"{sheet.source} has several columns named {name!r}")
        for i, row in enumerate(rows):
            cell = cells[i][j] or (cells[j][i] if is_triangle else None)
            if cell is None:
                raise InputError(
                    f"{named.place(row, j + skip)} is missing; give the whole matrix or one whole triangle"
                )
            column.append(cell)
    return columns_by_name
