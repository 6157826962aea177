"""Take the one table out of a document, without its title, comments and footnotes."""

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.files.account import listed, pass_over
from exactorth.files.bulk import distinct_shapes
from exactorth.files.consoles import unwrapped
from exactorth.files.documents import FileOptions
from exactorth.files.headers import find_header
from exactorth.files.margins import count_footnotes
from exactorth.files.numbered_headers import has_row_names
from exactorth.files.numerals import OTHER_MARK, Numerals, is_numeral
from exactorth.files.rows import Document, Line, Rows
from exactorth.files.sheet import Sheet

_FIRST_ROWS = 1000
"""They settle the decimal mark, unless the other mark occurs anywhere."""


def _without_margins(rows: Rows) -> Rows:
    filled_columns = rows.filled_columns
    return rows.between(filled_columns[0], filled_columns[-1] + 1)


def _numerals(rows: Rows, decimal: str | None) -> Numerals:
    typed = rows.texts if rows.values is None else np.where(rows.values == "", rows.texts, "")
    if decimal is not None:
        return Numerals((), decimal)
    by_first_rows = Numerals(distinct_shapes(typed[:_FIRST_ROWS].ravel()), None)
    if by_first_rows.mark and not (np.strings.find(typed, OTHER_MARK[by_first_rows.mark]) >= 0).any():
        return by_first_rows
    return Numerals(distinct_shapes(typed.ravel()), None)


def _only_table(document: Document) -> Rows:
    tables = [table for table in document.tables if len(table)]
    if len(tables) > 1:
        starts = listed((table.numbers[0] for table in tables), len(tables))
        raise InputError(f"{document.source} holds {len(tables)} tables, at lines {starts}; keep one")
    if not tables or not tables[0].is_filled.any():
        raise InputError(f"{document.source} is empty")
    return tables[0]


def _empty_rows(document: Document, whole: Rows, body: Rows) -> Array:
    """The numbers of empty rows among the others, which may be cases. A blank line is one only in a single column."""
    if body.width == 1 and len(body) > 2 and (np.diff(body.numbers) == 2).all():
        return np.zeros(0, int)  # The file is double-spaced.
    if body.width == 1:
        is_blank = np.ones(body.numbers[-1] + 1, bool)
        is_blank[body.numbers] = False
        numbers = np.setdiff1d(np.flatnonzero(is_blank), [remark.number for remark in document.remarks])
    else:
        numbers = whole.numbers[~whole.are_filled_rows]
    return np.asarray(numbers[(numbers > body.numbers[0]) & (numbers < body.numbers[-1])])


def _header_and_body(rows: Rows, document: Document, options: FileOptions) -> tuple[list[str] | None, Rows]:
    start, has_header = 0, False
    if options.header is not False:
        start, has_header = find_header(rows, document, bool(options.header), bool(options.delimiter))
    pass_over(rows.head(start), document.source, "a title")
    table = _without_margins(rows.take(slice(start, None)))
    is_lone_header = len(table) == 1 and options.header is None and not any(map(is_numeral, table.line(0).cells))
    if not (has_header or is_lone_header):
        return None, table
    header, body = table.line(0), table.take(slice(1, None))
    if not len(body):
        raise InputError(f"{document.source} has a header and no rows")
    names = list(map(str, header.cells))
    if header.spans and len(names) > body.lengths.max() == len(header.in_phrases()):
        names = header.in_phrases()
    if body.lengths.max() == body.lengths[-1] == len(names) + 1 and has_row_names(body):
        names = ["", *names]
    return names, body


def sheet_of(document: Document, options: FileOptions) -> Sheet:
    whole = _only_table(document)
    if document.names is not None:
        return Sheet(document.source, document.names, whole, _numerals(whole, options.decimal), document.cautions)
    is_filled = whole.are_filled_rows
    rows = _without_margins(whole if is_filled.all() else whole.take(is_filled))
    end = len(rows) - count_footnotes(rows)
    footnotes, rows = list(rows.take(slice(end, None))), rows.take(slice(end))
    rows = unwrapped(rows) or rows
    pass_over(document.remarks, document.source, "text outside the table" if document.is_marked_up else "a comment")
    names, body = _header_and_body(rows, document, options)
    pass_over(footnotes, document.source, "a footnote")
    pass_over([Line(number, []) for number in _empty_rows(document, whole, body)], document.source, "empty")
    return Sheet(document.source, names, body, _numerals(body, options.decimal))
