"""The data files of SPSS, Stata and SAS, through pyreadstat, with their missing codes and value labels."""

import io
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from exactorth import limits
from exactorth.errors import ExactorthError, InputError
from exactorth.files.account import counted, listed
from exactorth.files.rows import TEXT, Document, Rows
from exactorth.spelling import argument
from exactorth.writing import SPLIT_IT

if TYPE_CHECKING:
    from pyreadstat import metadata_container

Code: TypeAlias = float | str


@dataclass(frozen=True)
class StatFormat:
    program: str
    signature: bytes
    """A pattern for the first bytes of the file."""
    reader: str
    gives_missing_codes: bool
    """Otherwise pyreadstat has already made them plain missing values."""


_FORMATS = (
    StatFormat("SPSS", rb"\$FL[23]@\(#\)", "read_sav", True),
    StatFormat("SPSS", rb".{0,200}ASCII SPSS PORT FILE", "read_por", False),
    # Before release 117 the file starts with the release, the byte order and the constant 1.
    StatFormat("Stata", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "read_dta", True),
    StatFormat("SAS", rb"\x00{12}\xc2\xea\x81\x60", "read_sas7bdat", True),
    StatFormat("SAS", rb"HEADER RECORD\*{7}LIB", "read_xport", False),
)


def stat_format(data: bytes) -> StatFormat | None:
    return next((kind for kind in _FORMATS if re.match(kind.signature, data, re.DOTALL)), None)


@dataclass(frozen=True)
class _Variable:
    name: str
    storage: str
    labels: Mapping[Code, str]
    missing_ranges: Sequence[Mapping[str, Code]]

    def is_missing_code(self, entry: object) -> bool:
        """SPSS declares ranges of codes. Stata's .a and SAS's .A come as letters among numbers."""
        if isinstance(entry, str):
            return self.storage != "string" or any(entry == codes["lo"] for codes in self.missing_ranges)
        if isinstance(entry, int | float):
            return any(float(codes["lo"]) <= entry <= float(codes["hi"]) for codes in self.missing_ranges)
        return False

    def numeral(self, number: float) -> str:
        """Stata's default type is single precision, whose 1.1 would otherwise come out as 1.100000023841858."""
        if self.storage == "float":
            number = float(np.format_float_scientific(np.float32(number), unique=True))
        return repr(number).removesuffix(".0")


def _distinct_labels(labels: Mapping[float, str]) -> dict[Code, str]:
    """Two codes with one label must not become one group."""
    uses = Counter(labels.values())
    return {code: label if uses[label] == 1 else f"{label} ({code})" for code, label in labels.items() if label.strip()}


def _text_and_value(entry: object, variable: _Variable) -> tuple[str, str]:
    if entry is None or (isinstance(entry, float) and math.isnan(entry)) or variable.is_missing_code(entry):
        return "", ""
    if isinstance(entry, str):
        return variable.labels.get(entry, entry).strip(), ""
    if not isinstance(entry, int | float) or math.isinf(entry):
        return str(entry), ""
    numeral = variable.numeral(entry)
    return variable.labels.get(entry, numeral).strip(), numeral


def _caution(entries: Sequence[object], variable: _Variable, name: str) -> str:
    """About the column's missing codes; "" if it holds none."""
    codes = {code: count for code, count in Counter(entries).items() if variable.is_missing_code(code)}
    if not codes:
        return ""
    shown = (variable.numeral(code) if isinstance(code, int | float) else repr(code) for code in codes)
    return (
        f"in column {variable.name!r} of {name}, {counted(sum(codes.values()), 'cell')} read as missing, "
        f"by the file's missing codes ({listed(shown, len(codes))})"
    )


def _value_labels(kind: StatFormat, meta: "metadata_container", name: str) -> Mapping[str, dict[float, str]]:
    """SAS keeps the labels in a catalogue, which is looked for beside the data."""
    import pyreadstat

    if kind.program == "SAS":
        path = Path(name)
        for catalogue in (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")):
            if catalogue.is_file():
                formats = pyreadstat.read_sas7bcat(catalogue, output_format="dict")[1].value_labels
                used = meta.variable_to_label.items()
                return {column: formats.get(title.rstrip(".0123456789"), {}) for column, title in used}
    return dict(meta.variable_value_labels)


def _load(kind: StatFormat, data: bytes, name: str, encoding: str | None) -> list[tuple[_Variable, Sequence[object]]]:
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f'{name} is a file of {kind.program}, which needs pyreadstat; install exactorth with the extra "readstat"'
        ) from None
    read = getattr(pyreadstat, kind.reader)
    options: dict[str, object] = {"output_format": "dict"}
    if kind.gives_missing_codes:
        options["user_missing"] = True
    if encoding and kind.reader == "read_por":
        raise InputError(f"{name} is a portable file of SPSS, which has no encoding; leave out {argument('encoding')}")
    if encoding:
        options["encoding"] = encoding
    try:
        outline = read(io.BytesIO(data), metadataonly=True, **options)[1]
        limits.SAMPLE_CELLS.check((outline.number_rows or 0) * outline.number_columns, SPLIT_IT)
        columns, meta = read(io.BytesIO(data), **options)
        labels = _value_labels(kind, meta, name)
    except (ExactorthError, MemoryError):
        raise
    except Exception as error:  # pyreadstat has two error classes of its own, and lets others through.
        raise InputError(
            f"{name} is not a readable file of {kind.program} ({error}); save it again, or use {argument('encoding')}"
        ) from None
    loaded = []
    for column, entries in columns.items():
        storage, missing_ranges = meta.readstat_variable_types[column], meta.missing_ranges.get(column, [])
        loaded.append((_Variable(column, storage, _distinct_labels(labels.get(column, {})), missing_ranges), entries))
    return loaded


def read_stat_file(kind: StatFormat, data: bytes, name: str, encoding: str | None) -> Document:
    loaded = _load(kind, data, name, encoding)
    shape = (max((len(entries) for _, entries in loaded), default=0), len(loaded))
    texts, values = np.zeros(shape, TEXT), np.zeros(shape, TEXT)
    for j, (variable, entries) in enumerate(loaded):
        cells = [_text_and_value(entry, variable) for entry in entries]
        texts[:, j] = [text for text, _ in cells]
        values[:, j] = [value for _, value in cells]
    # The cases are numbered from 1, as the three programs show them.
    rows = Rows(texts, np.full(shape[0], shape[1]), np.arange(1, shape[0] + 1), values, np.zeros(shape, bool))
    cautions = {variable.name: _caution(entries, variable, name) for variable, entries in loaded}
    return Document(name, [rows], names=list(cautions), cautions=cautions)
