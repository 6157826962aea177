"""A file as a header and rows of cells, and its columns as exact values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import decimal_parts
from exactorth.errors import InputError, warn
from exactorth.files.account import pass_over
from exactorth.files.bulk import Decimals, read_decimals
from exactorth.files.numerals import Numerals, is_missing
from exactorth.files.rows import Line, Rows
from exactorth.inputs.arguments import read_number
from exactorth.inputs.columns import Column, from_decimals, read_table
from exactorth.inputs.labels import label_key, loose_key

_SOME_CELLS = 1000
_NO_MARK = "\1"
"""Where a file's decimal mark is in doubt, only whole numbers are read in bulk."""


@dataclass(frozen=True)
class Sheet:
    """Rows leave a sheet only by `passing_over` or at the user's wish."""

    source: str
    names: list[str] | None
    rows: Rows
    numerals: Numerals
    """The decimal mark belongs to the whole file, and rows that are left out may be the ones that show it."""
    cautions: Mapping[str, str] = field(default_factory=dict)
    _decimals: dict[int, Decimals] = field(default_factory=dict, repr=False)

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
        """These rows, by position or by a mask."""
        decimals = {column: read.take(rows) for column, read in self._decimals.items()}
        return replace(self, rows=self.rows.take(rows), _decimals=decimals)

    def passing_over(self, rows: Array | Sequence[int], reason: str) -> "Sheet":
        """Without the rows at these positions, which a warning names."""
        if not len(rows):
            return self
        is_kept = np.ones(len(self.rows), bool)
        is_kept[rows] = False
        pass_over(self.rows.take(~is_kept), self.source, reason)
        return self.take(is_kept)

    def note_use(self, column: int) -> None:
        if caution := self.cautions.get(self.name(column)):
            warn(caution)

    def texts(self, column: int) -> Array:
        return self.rows.texts[:, column]

    def some_cells(self, column: int) -> list[str]:
        """Cells that are not missing, from all along the column."""
        rows = np.flatnonzero(self.rows.is_filled[:, column])
        for step in (1 + len(rows) // _SOME_CELLS, 1):
            if cells := [cell for cell in self.texts(column)[rows[::step]].tolist() if not is_missing(cell)]:
                return cells[: 2 * _SOME_CELLS]
        return []

    def value_labels(self, column: int) -> list[str]:
        """The distinct labels that stand for the numbers of a column."""
        if self.rows.values is None or self.rows.has_places is None:
            return []
        texts, values = self.texts(column), self.rows.values[:, column]
        is_labelled = (values != "") & (values != texts) & ~self.rows.has_places[:, column]
        return list(dict.fromkeys(texts[is_labelled].tolist()))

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
