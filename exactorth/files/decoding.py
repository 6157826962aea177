"""From a path or standard input to bytes, and from bytes to text."""

import codecs

from exactorth.errors import InputError, warn
from exactorth.spelling import argument

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (xls), or one with a password; save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed by gzip, as R's rds and RData files are too; unpack it, or write it as CSV",
    b"BZh91AY": "compressed by bzip2; unpack it",
    b"\xfd7zXZ": "compressed by xz; unpack it",
    b"PAR1\x15": "a Parquet file; write it as CSV",
    b"ARROW1\0": "a Feather file; write it as CSV",
    b"%PDF-": "a PDF; copy its table into a text file",
}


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
    for signature, kind in _UNREAD_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}")
    known = encoding or _evident_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"{argument('encoding', repr(encoding))} is unknown; try utf-8, utf-16 or cp1252") from None
    except ValueError:
        if known:
            raise InputError(f"{name} is not valid {known}; name its encoding with {argument('encoding')}") from None
        text = data.decode("cp1252", "replace")
        if "\0" not in text:
            warn(f"{name} is not UTF-8 and was read as Windows-1252; if names look wrong, use {argument('encoding')}")
    if "\0" in text:
        raise InputError(
            f"{name} is not text, xlsx or a file of SPSS, Stata or SAS; save it as CSV, or use {argument('encoding')}"
        )
    return text.lstrip("\ufeff").rstrip("\x1a")
