"""From a path or standard input to text, or to the rows of a workbook."""

import codecs
import io
import os
import re
import sys
import warnings
import zipfile
from typing import Any

from exactorth import limits
from exactorth.errors import ExactorthError, InputError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPLIT_IT = "split the file"


def read_bytes(path: str) -> bytes:
    """The content of a file, or of standard input for "-"."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES.most + 1)
        else:
            limits.FILE_BYTES.check(os.path.getsize(path), _SPLIT_IT)
            with open(path, "rb") as file:
                data = file.read(limits.FILE_BYTES.most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    limits.FILE_BYTES.check(len(data), _SPLIT_IT)
    return data


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 leave every other byte zero.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, name: str, encoding: str | None) -> str:
    known = encoding or _evident_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown; try utf-8, utf-16 or cp1252") from None
    except ValueError:
        if known:
            raise InputError(f"{name} is not valid {known}; name its encoding with --encoding") from None
        text = data.decode("cp1252", "replace")
        if "\0" not in text:
            warn(f"{name} is not UTF-8 and was read as Windows-1252; if names look wrong, use --encoding")
    if "\0" in text:
        raise InputError(f"{name} is not text or xlsx; save it as CSV or xlsx, or use --encoding")
    return text.lstrip("\ufeff").rstrip("\x1a")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    text = str(cell.value)
    # A sheet that shows 0.017600 stores 0.0176, and the verifier needs the places that are shown.
    shown = re.fullmatch(r"0\.(0+)", cell.number_format or "")
    if shown and re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", text):
        whole, _, decimals = text.partition(".")
        return f"{whole}.{decimals.ljust(len(shown[1]), '0')}"
    return text


def _sheet_rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()
    rows, cells = [], 0
    for row in sheet.iter_rows():
        rows.append([_cell_text(cell) for cell in row])
        limits.SAMPLE_CELLS.check(cells := cells + len(row), _SPLIT_IT)
    width = max(map(len, rows), default=0)
    limits.SAMPLE_CELLS.check(width * len(rows), _SPLIT_IT)
    return [row + [""] * (width - len(row)) for row in rows]


def _chosen_sheet(book: Any, name: str, wanted: str | None) -> list[list[str]]:
    titles = ", ".join(repr(sheet.title) for sheet in book.worksheets)
    if wanted is None:
        filled = [rows for rows in map(_sheet_rows, book.worksheets) if any(map(any, rows))]
        if len(filled) > 1:
            raise InputError(f"{name} has several sheets ({titles}); choose one with --sheet")
        return filled[0] if filled else []
    by_name = {str(number): sheet for number, sheet in enumerate(book.worksheets, 1)}
    by_name |= {sheet.title.strip().casefold(): sheet for sheet in book.worksheets}
    if wanted.strip().casefold() not in by_name:
        raise InputError(f"--sheet {wanted!r} is not in {name}, which has {titles}")
    return _sheet_rows(by_name[wanted.strip().casefold()])


def workbook_rows(data: bytes, name: str, sheet: str | None) -> list[list[str]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.FILE_BYTES.check(sum(part.file_size for part in archive.infolist()), _SPLIT_IT)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _chosen_sheet(book, name, sheet)
    except ExactorthError:
        raise
    except Exception as error:  # A damaged archive surfaces as any of a dozen unrelated types.
        raise InputError(f"{name} is not a readable xlsx workbook ({error}); save it again") from None
