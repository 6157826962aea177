"""The lines of a table that is given as a file, a frame, a mapping of columns or a list of rows."""

import json
import math
import numbers
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from exactorth import limits
from exactorth.arithmetic.conversions import float_text, shown
from exactorth.arithmetic.printing import number_text
from exactorth.errors import InputError, warn
from exactorth.files.decoding import decode
from exactorth.files.documents import JSON_START, FileOptions, parse_document, source_name
from exactorth.files.rows import Document, Line, Stored
from exactorth.inputs.arguments import is_collection, is_listing
from exactorth.inputs.containers import take_apart
from exactorth.inputs.labels import label_text
from exactorth.results.writers import cell_text
from exactorth.tabulation.printed.html import HTML_START, read_html
from exactorth.writing import read_bytes

if TYPE_CHECKING:
    from exactorth.inputs.frames import FrameParts, Native, Series

_IN_MEMORY = "the table"
_PEEK = 1000
_R_NA = 1954
"""R's NA, which is a gap, is the NaN with these low bits. Any other NaN is a failure."""
IN_PARTS = "verify the table in parts"


@dataclass(frozen=True)
class Records:
    """A table whose heading is known to be one."""

    source: str
    heading: list[Line]
    rows: list[Line]


def _float_cell(value: "float | np.floating") -> str:
    """A float32 is read by its own shortest decimal, so that its 5.53 is not 5.53000020980835."""
    if math.isnan(value):
        return "NA" if np.float64(value).view(np.uint64).astype(np.uint32) == _R_NA else "NaN"
    if math.isinf(value):
        return repr(float(value))
    text = repr(float(float_text(value))).removesuffix(".0")
    return Stored(text, text, has_places=False)


def as_cell(name: str, value: object) -> str:
    if isinstance(value, np.generic) and not isinstance(value, np.floating):
        value = value.item()
    if value is None or type(value).__name__ in ("NAType", "MaskedConstant"):
        return "NA"
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | np.floating):
        return _float_cell(value)
    if isinstance(value, bool):
        return cell_text(name, value)
    if isinstance(value, numbers.Rational):
        text = number_text(value) if value.denominator == 1 else cell_text(name, value)
        return Stored(text, text, has_places="/" in text)
    if isinstance(value, Decimal) or hasattr(value, "_mpf_") or hasattr(value, "evalf"):
        text = cell_text(name, value)
        return Stored(text, text, has_places=text != "0") if re.fullmatch(r"[-+0-9.eE]+", text) else text
    return shown(value)


def _records(source: str, names: Sequence[str], columns: Sequence[Sequence[object]], top: str = "") -> Records:
    """`top` is the title of the columns' own labels, which a pivoted frame has."""
    n_rows = max(map(len, columns), default=0)
    limits.GRID.check(n_rows, IN_PARTS)
    cells = [[as_cell(name, value) for value in column] for name, column in zip(names, columns, strict=True)]
    rows = [Line(number, list(row)) for number, row in enumerate(zip(*cells, strict=True), 1)]
    heading = [Line(0, [name.strip() for name in names])]
    if top:
        heading.insert(0, Line(0, [top if re.match("[-0-9]", name) else "" for name in names]))
    return Records(source, heading, rows)


def _from_rows(rows: Sequence[Mapping[object, object]], source: str) -> Records:
    """A key that only some rows have is a column with gaps."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    limits.SAMPLE_CELLS.check(len(keys) * len(rows), IN_PARTS)
    return _records(source, list(map(label_text, keys)), [[row.get(key) for row in rows] for key in keys])


def _frame_column(series: "Series") -> list[object]:
    """A list keeps a null apart from NaN, and an array keeps a float32's few digits."""
    listed = series.to_list()
    if not series.dtype.is_float():
        return listed
    return [held if isinstance(cell, float) else cell for cell, held in zip(listed, series.to_numpy(), strict=True)]


def _from_frame(frame: "Native", parts: "FrameParts") -> Records:
    names = list(parts.labels.texts) or [""] * len(parts.series)
    columns = list(map(_frame_column, parts.series))
    if parts.index is None or parts.is_lone_series or not hasattr(frame, "index"):
        return _records(_IN_MEMORY, names, columns)
    # pandas' index may hold parameters, as after read_csv(index_col=0) or pivot.
    for level, title in reversed(list(enumerate(frame.index.names))):
        values = list(np.asarray(frame.index.get_level_values(level)))
        if title is not None or values != list(range(len(values))):
            names.insert(0, label_text(title))
            columns.insert(0, values)
    return _records(_IN_MEMORY, names, columns, label_text(frame.columns.name))


def _from_object(table: object, source: str) -> Records:
    # Imported here, so that files never pay for narwhals.
    from exactorth.inputs.frames import frame_parts

    if isinstance(table, Sequence) and not isinstance(table, range) and table and is_listing(table):
        if all(isinstance(row, Mapping) for row in table):
            return _from_rows(table, source)
    elif not isinstance(table, Mapping | type) and (parts := frame_parts(table, source)):
        return _from_frame(table, parts)
    if isinstance(table, Mapping):
        # A lone value is a column of one cell, as R sends it.
        table = {name: cells if is_collection(cells) else [cells] for name, cells in table.items()}
    try:
        cells = take_apart(table, source)
    except InputError:
        if isinstance(table, Mapping):
            raise
        cells = None
    if cells is None or not cells.labels.texts:
        raise InputError(f"{source} is {shown(table)}; give a path, a Table, a data frame or a list of rows by name")
    names, columns = list(cells.labels.texts), list(map(list, cells.columns))
    if row_names := cells.row_labels.names:
        # Those of R's matrix may hold a parameter.
        return _records(source, ["", *names], [row_names, *columns])
    return _records(source, names, columns)


def _with_nulls(value: object) -> object:
    """Programs write null in JSON where they computed NaN."""
    if isinstance(value, list):
        return list(map(_with_nulls, value))
    return "null" if value is None else value


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise json.JSONDecodeError("an object has the same key twice", "", 0)
    return {key: _with_nulls(value) for key, value in pairs}


def _from_json(data: bytes, source: str) -> object:
    try:
        content = json.loads(
            data, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_without_repeats
        )
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None
    return _with_nulls(content)


@dataclass(frozen=True)
class Loaded:
    """A file's document, or the object that was given or that JSON holds."""

    source: str
    content: object


def load(source: object, options: FileOptions) -> Loaded:
    if not isinstance(source, str | os.PathLike):
        return Loaded(_IN_MEMORY, source)
    path = os.fsdecode(source)
    data, name = read_bytes(path), source_name(path)
    start = data[:_PEEK].decode(json.detect_encoding(data), "replace")
    if JSON_START.match(start) or (path.lower().endswith(".json") and start.lstrip().startswith("[")):
        return Loaded(name, _from_json(data, name))
    if HTML_START.match(start):
        document = read_html(decode(data, name, options.encoding), name)
    else:
        document = parse_document(data, name, options)
    limits.GRID.check(sum(map(len, document.tables)), IN_PARTS)
    for caution in filter(None, document.cautions.values()):
        warn(caution)
    return Loaded(name, document)


def labelled(loaded: Loaded) -> Records | Document:
    content = loaded.content
    if not isinstance(content, Document):
        return _from_object(content, loaded.source)
    if content.names is None:
        return content
    return Records(loaded.source, [Line(0, content.names)], list(content.tables[0]))
