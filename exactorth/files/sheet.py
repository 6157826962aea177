"""A file as a header and rows of cells, and its columns as exact values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import decimal_parts
from exactorth.errors import InputError
from exactorth.files.account import Account, listed
from exactorth.files.bulk import Decimals, distinct_shapes, read_decimals
from exactorth.files.consoles import unwrapped
from exactorth.files.documents import FileOptions, read_document
from exactorth.files.headers import HeaderSearch, has_row_names
from exactorth.files.margins import count_footnotes
from exactorth.files.numerals import OTHER_MARK, Numerals, is_missing, is_numeral
from exactorth.files.rows import Document, Line, Rows
from exactorth.inputs.arguments import read_number
from exactorth.inputs.columns import Column, from_decimals, read_table
from exactorth.inputs.labels import label_key, loose_key

_FIRST_ROWS = 1000
"""They settle the decimal mark, unless the other mark occurs anywhere."""
_NO_MARK = "\1"
"""Where a file's decimal mark is in doubt, only whole numbers are read in bulk."""


@dataclass(frozen=True)
class Sheet:
    """Rows leave a sheet only by `passing_over` or at the user's wish, and its account knows of each."""

    account: Account
    names: list[str] | None
    rows: Rows
    numerals: Numerals
    """The decimal mark belongs to the whole file, and rows that are left out may be the ones that show it."""
    cautions: Mapping[str, str] = field(default_factory=dict)
    _decimals: dict[int, Decimals] = field(default_factory=dict, repr=False)

    @property
    def source(self) -> str:
        return self.account.source

    @property
    def width(self) -> int:
        return len(self.names) if self.names else self.rows.width

    def name(self, column: int) -> str:
        return self.names[column] if self.names and column < len(self.names) else ""

    def label(self, column: int) -> str:
        return f"column {self.name(column)!r}" if self.name(column) else f"column {column + 1}"

    def place(self, line_number: int, column: int) -> str:
        return f"{self.source}, line {line_number}, {self.label(column)}"

    def find(self, wanted: str) -> int:
        """The column with this name, or else with this position, counted from 1."""
        names = self.names or []
        for key in (label_key, loose_key):
            found = [j for j, name in enumerate(names) if key(name) == key(wanted)]
            if len(found) > 1:
                raise InputError(f"{self.source} has several columns named {wanted!r}; give one by its position")
            if found:
                return found[0]
        if re.fullmatch(r"[0-9]{1,9}", wanted.strip()) and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        known = ", ".join(repr(name) for name in names if name) or f"1 to {self.width}, with no names"
        raise InputError(f"{self.source} has no column {wanted!r}; its columns are {known}")

    def take(self, rows: Array) -> "Sheet":
        """These rows, by position or by a mask. The caller accounts for the others."""
        decimals = {column: read.take(rows) for column, read in self._decimals.items()}
        return replace(self, rows=self.rows.take(rows), _decimals=decimals)

    def passing_over(self, rows: Array | Sequence[int], reason: str) -> "Sheet":
        """Without the rows at these positions, which a warning names."""
        if not len(rows):
            return self
        is_kept = np.ones(len(self.rows), bool)
        is_kept[rows] = False
        self.account.report(self.rows.numbers[~is_kept], self.rows.take(~is_kept), reason)
        return self.take(is_kept)

    def note_use(self, column: int) -> None:
        if caution := self.cautions.get(self.name(column)):
            self.account.warn_once(caution)

    def texts(self, column: int) -> Array:
        return self.rows.texts[:, column]

    def number(self, line: Line, column: int) -> str | None:
        """A cell as a plain numeral, with its digits as written; None if it is missing."""
        cell = line.cells[column]
        return None if is_missing(cell) else self.numerals.read(cell, self.place(line.number, column))

    def decimals(self, column: int) -> Decimals:
        """The column's ordinary numerals. Any other cell is left unread."""
        if column not in self._decimals:
            cells, mark = self.texts(column), self.numerals.mark or _NO_MARK
            if self.rows.values is not None:
                stored = self.rows.values[:, column]
                cells = np.where(stored == "", cells, np.strings.replace(stored, ".", mark))
            self._decimals[column] = read_decimals(cells, mark)
        return self._decimals[column]

    def _remaining_numeral(self, row: int, column: int) -> str | None:
        cell = self.rows.cell(row, column)
        if is_missing(cell):
            return None
        place = self.place(self.rows.numbers[row], column)
        numeral = self.numerals.read(cell, place)
        if numeral.endswith("%"):
            raise InputError(f"{place}: {cell!r} may mean {numeral[:-1]} or a hundredth of that; remove the % signs")
        return numeral

    def column(self, column: int) -> Column:
        """The exact values of a column, in which every cell must be a number or missing."""
        self.note_use(column)
        read = self.decimals(column)
        mantissas, places = read.mantissas.astype(object), read.places.copy()
        missing = np.zeros(len(self.rows), bool)
        ratios: dict[int, Fraction] = {}
        for row in np.flatnonzero(~read.is_read).tolist():
            numeral = self._remaining_numeral(row, column)
            if numeral is None:
                missing[row] = True
            elif parts := decimal_parts(numeral):
                mantissas[row], places[row] = parts[0], -parts[1]
            else:
                ratios[row] = read_number(numeral, self.place(self.rows.numbers[row], column))
        decimals = from_decimals(mantissas, places, missing)
        if not ratios:
            return decimals
        values = [ratios.get(row, value) for row, value in enumerate(decimals.fractions())]
        return replace(read_table(values, self.label(column)).columns[0], missing=missing)

    def rectangular(self) -> "Sheet":
        """This sheet with a cell in every column of every row."""
        is_whole = self.rows.lengths == self.width
        if is_whole.all():
            return replace(self, rows=self.rows.between(0, self.width))
        model = self.rows.line(int(is_whole.argmax()))
        texts = self.rows.texts[:, : self.width].copy()
        for row in np.flatnonzero(~is_whole).tolist():
            line = self.rows.line(row)
            # Where spaces line the columns up, the position of each cell tells which ones are empty.
            lined_up = line.under(model) if len(line.cells) < len(model.cells) == self.width else None
            if lined_up is None:
                raise InputError(
                    f"{self.source} is ragged: line {line.number} has {len(line.cells)} cells, and the table has "
                    f"{self.width} columns; write NA for a missing value, or check --delimiter and --decimal"
                )
            texts[row] = lined_up.cells
        rows = Rows(texts, np.full(len(texts), self.width), self.rows.numbers)
        return replace(self, rows=rows, _decimals={})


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


def _header_and_body(
    rows: Rows, document: Document, options: FileOptions, account: Account
) -> tuple[list[str] | None, Rows]:
    start, has_header = 0, False
    if options.header is not False:
        search = HeaderSearch(document.source, document.delimiter, bool(options.delimiter), bool(options.header))
        start, has_header = search.find(rows)
    account.pass_over(rows.head(start), "a title")
    table = _without_margins(rows.take(slice(start, None)))
    is_lone_header = len(table) == 1 and options.header is None and not any(map(is_numeral, table.line(0).cells))
    if not (has_header or is_lone_header):
        return None, table
    header, body = table.line(0), table.take(slice(1, None))
    account.settle([header.number])
    if not len(body):
        raise InputError(f"{document.source} has a header and no rows")
    names = list(map(str, header.cells))
    if header.spans and len(names) > body.lengths.max() == len(header.in_phrases()):
        names = header.in_phrases()
    if body.lengths.max() == body.lengths[-1] == len(names) + 1 and has_row_names(body):
        names = ["", *names]
    return names, body


def sheet_of(document: Document, options: FileOptions) -> Sheet:
    """The one table of a document, without its title, comments and footnotes."""
    whole = _only_table(document)
    if document.names is not None:
        account = Account(document.source, whole.numbers)
        return Sheet(account, document.names, whole, _numerals(whole, options.decimal), document.cautions)
    is_filled = whole.are_filled_rows
    rows = _without_margins(whole if is_filled.all() else whole.take(is_filled))
    end = len(rows) - count_footnotes(rows)
    footnotes, rows = list(rows.take(slice(end, None))), rows.take(slice(end))
    rows = unwrapped(rows) or rows
    outside = np.array([line.number for line in (*document.remarks, *footnotes)], int)
    account = Account(document.source, np.concatenate([rows.numbers, outside]))
    account.pass_over(document.remarks, "text outside the table" if document.is_marked_up else "a comment")
    names, body = _header_and_body(rows, document, options, account)
    account.pass_over(footnotes, "a footnote")
    empty = _empty_rows(document, whole, body)
    account.report(empty, (Line(number, []) for number in empty), "empty")
    return Sheet(account, names, body, _numerals(body, options.decimal))


def read_sheet(path: str, options: FileOptions) -> Sheet:
    return sheet_of(read_document(path, options), options)
