"""Take any container apart into columns of cells, with the labels of its columns and rows.

Nothing is read as a number here; `columns` and `labelled` do that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeGuard

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import in_double_precision, shown
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, is_collection, is_listing
from exactorth.inputs.labels import NO_LABELS, Labels, order_by_label, read_labels, shared_by
from exactorth.inputs.pairing import RowIndex, partner_order
from exactorth.spelling import worded

_TOO_MANY = "use fewer rows or columns"


@dataclass(frozen=True)
class Cells:
    """Columns of one length."""

    columns: list[Array]
    labels: Labels = NO_LABELS
    index: RowIndex | None = None
    is_flat: bool = False
    """Whether the container has one dimension, so that its entries make the one column."""

    @property
    def n_rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def row_labels(self) -> Labels:
        return NO_LABELS if self.index is None else self.index.labels

    def with_rows(self, rows: Array | Sequence[int]) -> "Cells":
        return replace(self, columns=[column[rows] for column in self.columns], index=None)


def column_label(names: Sequence[str] | None, index: int) -> str:
    if names and names[index]:
        return f"column {names[index]!r}"
    return f"column {index + 1}"


def _objects(entries: Sequence[object]) -> Array:
    return np.fromiter(entries, object, len(entries))


def _is_plain(data: object) -> bool:
    return isinstance(data, list | tuple | range | str | bytes | int | float) or data is None


def is_mapping(data: object) -> TypeGuard[Mapping[object, object]]:
    """A sparse matrix of SciPy may be a dict as well, and is not meant."""
    return isinstance(data, Mapping) and not hasattr(data, "toarray")


def _is_named_tuple(data: object) -> bool:
    return isinstance(data, tuple) and hasattr(data, "_fields")


def _array_cells(array: Array, name: str) -> Cells:
    if array.dtype.names:
        return _mapping_cells({field: array[field] for field in array.dtype.names}, name)
    if array.ndim not in (1, 2):
        raise InputError(f"{name} has {array.ndim} dimensions; give rows and columns")
    limits.SAMPLE_CELLS.check(max(array.size, *array.shape), _TOO_MANY)
    plain = np.asarray(array)
    if np.ma.is_masked(array):
        plain = _objects(list(in_double_precision(plain).ravel())).reshape(plain.shape)
        plain[np.ma.getmaskarray(array)] = None
    if plain.ndim == 1:
        return Cells([plain], is_flat=True)
    return Cells(list(plain.T))


def _one_column(data: object, name: str) -> Cells:
    """A column of a mapping. It may be a mapping itself, from row labels to cells."""
    if isinstance(data, Mapping):
        return Cells([_objects(list(data.values()))], index=RowIndex(_objects(list(data)), has_title=True))
    cells = take_apart(data, name)
    if len(cells.columns) != 1:
        raise InputError(f"{name} is ragged: each column must be flat")
    return cells


def _mapping_cells(data: Mapping[object, object], name: str) -> Cells:
    labels = read_labels(data)
    titles = [column_label(labels.texts, j) for j in range(len(data))]
    parts = [_one_column(column, f"{title} of {name}") for title, column in zip(titles, data.values(), strict=True)]
    columns = []
    index, index_title = None, ""
    for title, part in zip(titles, parts, strict=True):
        if part.n_rows != parts[0].n_rows:
            raise InputError(f"{name} is ragged: {title} has {part.n_rows} rows and {titles[0]} has {parts[0].n_rows}")
        order = partner_order(part.index, index, f"{title} of {name}", index_title)
        columns.append(part.columns[0] if order is None else part.columns[0][order])
        if index is None:
            index, index_title = part.index, title
    return Cells(columns, labels, index)


def rows_in_one_order(rows: Sequence[object], name: str) -> tuple[list[Sequence[object]], Labels]:
    """Rows that may have labels, such as a list of dicts, in the order of the first that has."""
    titles = [f"row {i} of {name}" for i in range(1, len(rows) + 1)]
    listed = [entries_of(row, title) for row, title in zip(rows, titles, strict=True)]
    labels = replace(shared_by(*(own for _, own in listed)), are_keys=False)
    ordered: list[Sequence[object]] = []
    for (entries, own), title in zip(listed, titles, strict=True):
        order = None if own.texts == labels.texts else order_by_label(own, labels, title, "the columns")
        ordered.append(entries if order is None else [entries[j] for j in order])
    return ordered, labels


def _nested_cells(given: list[object], name: str) -> Cells:
    if not given or not (is_collection(given[0])):
        return Cells([_objects(given)], is_flat=True)
    rows: Sequence[Sequence[object]] = given  # type: ignore[assignment]
    labels = NO_LABELS
    kinds = set(map(type, rows))
    are_plain_arrays = kinds == {np.ndarray} and all(np.ndim(row) == 1 for row in rows)  # type: ignore[arg-type]
    if not kinds <= {list, tuple} and not are_plain_arrays:
        rows, labels = rows_in_one_order(rows, name)
    width = len(rows[0])
    limits.SAMPLE_CELLS.check(width * len(rows), _TOO_MANY)
    for i, row in enumerate(rows, 1):
        if len(row) != width:
            raise InputError(
                f"{name} is ragged: row {i} has {len(row)} entries and row 1 has {width}; "
                f"write a missing entry as {worded('None or NaN', r='NA')}"
            )
    return Cells([_objects(column) for column in zip(*rows, strict=True)], labels)


def _frame_cells(data: object, name: str) -> Cells | None:
    # Imported here, so that arrays, lists and files never pay for narwhals.
    from exactorth.inputs.frames import frame_parts, series_cells

    parts = frame_parts(data, name)
    if parts is None:
        return None
    limits.SAMPLE_CELLS.check(sum(map(len, parts.series)), _TOO_MANY)
    names = parts.labels.names
    columns = [series_cells(series, f"{column_label(names, j)} of {name}") for j, series in enumerate(parts.series)]
    return Cells(columns, parts.labels, parts.index, parts.is_lone_series)


def _foreign_cells(data: object, name: str) -> Cells | None:
    """The containers of other libraries; None for anything else."""
    if _is_plain(data) or isinstance(data, type | np.generic):
        return None
    frame = _frame_cells(data, name)
    if frame is not None:
        return frame
    if hasattr(data, "toarray") and hasattr(data, "shape"):
        limits.SAMPLE_CELLS.check(np.prod(data.shape, dtype=float), _TOO_MANY)
        return _array_cells(data.toarray(), name)
    if hasattr(data, "__array__") and hasattr(data, "dtype"):
        limits.SAMPLE_CELLS.check(np.nan_to_num(np.prod(getattr(data, "shape", 0), dtype=float)), _TOO_MANY)
        return _array_cells(np.asarray(data), name)
    if hasattr(data, "tolist") and not isinstance(data, memoryview):
        # The matrices of sympy, mpmath and flint iterate over their cells, not their rows.
        return _nested_cells(as_list(data.tolist()), name)
    return None


def _container_cells(data: object, name: str) -> Cells | None:
    if isinstance(data, Cells):
        return data
    if isinstance(data, np.ndarray):
        return _array_cells(data, name)
    cells = _foreign_cells(data, name)
    if cells is None and is_listing(data):
        return _nested_cells(as_list(data), name)
    return cells


def take_apart(data: object, name: str) -> Cells:
    """The cells of an array, a list of rows, a frame, a series or a mapping of columns."""
    if is_mapping(data):
        return _mapping_cells(data, name)
    cells = _container_cells(data, name)
    if cells is None and hasattr(data, "cov_params"):
        raise InputError(f"{name} is a fitted model, not data; for the groups of a fit use contrast_test, or cone_test")
    if cells is None:
        forms = worded("an array, a list of rows", r="a vector, a matrix")
        raise InputError(f"{name} is {shown(data)}; give {forms} or a data frame")
    return cells


def entries_of(data: object, name: str) -> tuple[list[object], Labels]:
    """The entries of a vector, and their labels. A lone value is a vector of one; so is one row or column."""
    if is_mapping(data):
        return list(data.values()), read_labels(data, are_keys=True)
    if _is_named_tuple(data):
        return as_list(data), read_labels(data._fields)  # type: ignore[attr-defined]
    if isinstance(data, np.void) and data.dtype.names:
        return as_list(data), read_labels(data.dtype.names)
    if isinstance(data, list | tuple) or (isinstance(data, np.ndarray) and data.ndim == 0):
        return as_list(data), NO_LABELS
    cells = _container_cells(data, name)
    if cells is None:
        return [data], NO_LABELS
    if cells.n_rows == 1 and not cells.is_flat:
        return [column[0] for column in cells.columns], cells.labels
    if len(cells.columns) > 1:
        raise InputError(f"{name} has {cells.n_rows} rows and {len(cells.columns)} columns; give one row or one column")
    return [cell for column in cells.columns for cell in column], cells.row_labels
