"""The cells and labels of a data frame or a series, whatever its library."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import narwhals.stable.v2 as nw
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import ExactorthError, InputError
from exactorth.inputs.categories import Category
from exactorth.inputs.labels import Labels, read_labels
from exactorth.inputs.pairing import RowIndex

if TYPE_CHECKING:
    Series: TypeAlias = nw.Series[Any]

Native: TypeAlias = Any
"""An object of pandas, polars, pyarrow or Dask, none of which is a dependency."""


@dataclass(frozen=True)
class FrameParts:
    series: list["Series"]
    labels: Labels
    index: RowIndex | None
    is_lone_series: bool


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """A lazy frame runs its owner's query only now, and each library has errors of its own."""
    try:
        yield
    except (ExactorthError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name} could not be read: {type(error).__name__}: {cause}") from error


def _is_instance(data: object, module: str, *classes: str) -> bool:
    """Without importing the library: nobody holds its objects unless it is loaded."""
    library = sys.modules.get(module)
    return library is not None and isinstance(data, tuple(getattr(library, name) for name in classes))


def _as_frame_or_series(data: Native) -> Native:
    """The relatives that narwhals does not take, as objects that it does."""
    if hasattr(data, "__dask_graph__") and hasattr(data, "index"):
        return data.compute()
    if _is_instance(data, "pandas", "Index") or _is_instance(data, "pandas.api.extensions", "ExtensionArray"):
        return sys.modules["pandas"].Series(data)
    if _is_instance(data, "pyarrow", "Array"):
        return sys.modules["pyarrow"].chunked_array([data])
    if _is_instance(data, "pyarrow", "RecordBatch"):
        return sys.modules["pyarrow"].Table.from_batches([data])
    if _is_instance(data, "xarray", "DataArray"):
        return data.to_pandas()
    return data


def _row_index(index: Native) -> RowIndex:
    if index.nlevels > 1:
        # A level that never varies, such as the visit, says nothing of which row is which.
        constant = [level for level in range(index.nlevels) if index.get_level_values(level).nunique() == 1]
        if len(constant) < index.nlevels:
            index = index.droplevel(constant)
    return RowIndex(np.asarray(index), has_title=index.name is not None)


def _indexed_parts(data: Native) -> FrameParts:
    """pandas alone has row labels, and its column labels may be repeated or not be text."""
    if data.ndim == 1:
        labels, columns = [data.name], [data]
    else:
        labels, columns = list(data.columns), [data.iloc[:, j] for j in range(data.shape[1])]
    series = [nw.from_native(column, series_only=True) for column in columns]
    return FrameParts(series, read_labels(labels), _row_index(data.index), data.ndim == 1)


def frame_parts(data: object, name: str) -> FrameParts | None:
    """None if the data are neither a frame nor a series."""
    with _blaming(name):
        native = _as_frame_or_series(data)
        if _is_instance(native, "pandas", "DataFrame"):
            # It goes to narwhals column by column, since narwhals refuses repeated labels.
            return _indexed_parts(native)
        frame = nw.from_native(native, pass_through=True, allow_series=True)
        if isinstance(frame, nw.LazyFrame):
            frame = frame.collect()
        if isinstance(frame, nw.DataFrame | nw.Series) and frame.implementation.is_pandas_like():
            return _indexed_parts(frame.to_native())
        if isinstance(frame, nw.DataFrame):
            return FrameParts([frame[column] for column in frame.columns], read_labels(frame.columns), None, False)
        if isinstance(frame, nw.Series):
            return FrameParts([frame], read_labels([frame.name]), None, True)
    return None


def _categories(series: "Series", column_type: str) -> Array:
    cells = np.array([Category(str(label), column_type) for label in series.to_list()], object)
    cells[series.is_null().to_numpy()] = None
    return cells


def series_cells(series: "Series", label: str) -> Array:
    """The cells in a NumPy type that loses nothing. Single precision stays so, since it prints differently."""
    with _blaming(label):
        dtype = series.dtype
        native_type = getattr(series.to_native(), "dtype", dtype)
        if dtype in (nw.Categorical, nw.Enum):
            return _categories(series, str(native_type))
        if dtype.is_temporal() or dtype.is_nested():
            raise InputError(f"{label} holds {native_type} values, not numbers; leave it out or convert it")
        if dtype.is_float() or dtype in (nw.Object, nw.Unknown):
            return np.asarray(series.to_numpy())
        # NumPy would round the large entries of an integer column with gaps, and has no 128-bit integers.
        if dtype.is_integer() and dtype not in (nw.Int128, nw.UInt128) and not series.null_count():
            return np.asarray(series.to_numpy())
        return np.fromiter(series.to_list(), object, len(series))
