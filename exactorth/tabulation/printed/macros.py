"""LaTeX's macros that may stand for rows which the file itself does not hold."""

import re
from collections.abc import Iterable

from exactorth.errors import InputError, warn
from exactorth.files.rows import Document, Line

OTHER_FILE = re.compile(r"\\@*[A-Za-z]*(?:input|include(?!graphics)|import|subfile|csv|DTL)[A-Za-z]*", re.IGNORECASE)
_MACRO = re.compile(r"\\[A-Za-z@]+")


def check_all_is_here(lines: Iterable[Line], document: Document) -> None:
    """The macros that are known to print nothing are gone by now. Another may be a rule, or may hold rows."""
    for line in lines if document.is_marked_up else ():
        place = f"{document.source}, line {line.number}"
        if macro := OTHER_FILE.search(line.text):
            raise InputError(f"{place}: {macro[0]} takes part of the table from another file; put its rows here")
        if len(line.filled) == 1 and (macro := _MACRO.match(line.text)):
            warn(f"{place}: {macro[0]} is not known, so any rows that it prints were not checked")
