"""From a file of any kind to its tables. The content, not the name, tells the kind."""

import os
import re
from dataclasses import dataclass, replace

from exactorth.arithmetic.conversions import shown
from exactorth.errors import InputError, warn
from exactorth.files.consoles import without_box, without_decoration
from exactorth.files.decoding import decode
from exactorth.files.latex import is_latex, read_latex
from exactorth.files.markdown import is_markdown, read_markdown
from exactorth.files.rows import Document
from exactorth.files.splitting import split
from exactorth.files.stat_files import read_stat_file, stat_format
from exactorth.files.workbooks import is_workbook, read_workbook
from exactorth.spelling import argument_name
from exactorth.writing import read_bytes

JSON_START = re.compile(r'\s*(\[\s*)?\{\s*"')
_START = 200_000
"""Characters, within which a table's first lines stand."""
_UNREAD_TEXT = {
    "HTML or XML": re.compile(r"\s*<(!doctype|\?xml|html|table|div)\b", re.IGNORECASE),
    "JSON": JSON_START,
    "rich text (RTF)": re.compile(r"\{\\rtf"),
}


@dataclass(frozen=True)
class FileOptions:
    """What settles an ambiguous file; None means that the reader finds out."""

    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: bool | None = None

    def __post_init__(self) -> None:
        for name in ("decimal", "delimiter", "encoding", "sheet"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} is {shown(getattr(self, name))}; give it as text")
        if self.decimal not in (None, ".", ","):
            raise InputError(f'{argument_name("decimal")} is {self.decimal!r}; it must be "." or ","')


def source_name(path: str) -> str:
    return "standard input" if path == "-" else path


def _parse_text(text: str, source: str, options: FileOptions) -> Document:
    if options.delimiter is None and is_latex(text):
        return read_latex(text, source)
    text = without_box(text)
    if options.delimiter in (None, "|") and "|" in text and is_markdown(text.split("\n")):
        return read_markdown(text.split("\n"), source)
    for kind_of_text, start in _UNREAD_TEXT.items():
        if start.match(text):
            raise InputError(f"{source} is {kind_of_text}, which is not read here; save its table as CSV")
    return split(without_decoration(text, source).split("\n"), source, options.delimiter, options.decimal)


def _warn_of_unused(options: FileOptions, names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            warn(f"{argument_name(name)} is not used, since {reason}")


def parse_document(data: bytes, source: str, options: FileOptions) -> Document:
    if is_workbook(data):
        _warn_of_unused(options, ("delimiter", "encoding"), f"{source} is a workbook")
        return read_workbook(data, source, options.sheet)
    _warn_of_unused(options, ("sheet",), f"{source} is not a workbook")
    if kind := stat_format(data):
        _warn_of_unused(options, ("delimiter", "header"), f"{source} is a file of {kind.program}")
        return read_stat_file(kind, data, source, options.encoding)
    text = decode(data, source, options.encoding).replace("\r\n", "\n").replace("\r", "\n")
    return replace(_parse_text(text, source, options), typed=text[:_START].split("\n"))


def read_document(path: str | os.PathLike[str], options: FileOptions) -> Document:
    """The path "-" is standard input."""
    path = os.fspath(path)
    return parse_document(read_bytes(path), source_name(path), options)
