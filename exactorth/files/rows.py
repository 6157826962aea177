"""The cells of a file, before anything is known of what they mean."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.writing import SPLIT_IT

TEXT = np.dtypes.StringDType()
"""NumPy's strings take a quarter of the memory of Python's, and whole columns of them are searched at once."""
SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(?:[A-Za-z]\([^()]*\)|\S)+')
"""Quoted text, or a word. A term such as I(2 * wt) is one word."""


class Stored(str):
    """A cell that holds a number as a number, so that it has no decimal mark to find out.

    Its text is what the cell shows: the number in its format, or the label of a code.
    """

    __slots__ = ("has_places", "value")
    value: str
    """The number itself, as a plain numeral."""
    has_places: bool
    """Whether the text says how many places are meant. A bare float does not: 9.000 has become 9."""

    def __new__(cls, text: str, value: str, has_places: bool) -> "Stored":
        cell = super().__new__(cls, text)
        cell.value, cell.has_places = value, has_places
        return cell


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]
    spans: list[tuple[int, int]] | None = None
    """Where each cell stands, if cells are separated by spaces."""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def extent(self) -> int:
        """The number of cells up to the last that is filled."""
        return max((j + 1 for j, cell in enumerate(self.cells) if cell), default=0)

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    def padded(self, width: int) -> "Line":
        return replace(self, cells=self.cells + [""] * (width - len(self.cells)))

    def in_phrases(self) -> list[str]:
        """The cells, with words that only one space parts joined again."""
        phrases = self.cells[:1]
        for cell, (before, span) in zip(self.cells[1:], itertools.pairwise(self.spans or ()), strict=False):
            if span[0] - before[1] == 1:
                phrases[-1] += f" {cell}"
            else:
                phrases.append(cell)
        return phrases

    def under(self, model: "Line") -> "Line | None":
        """With a cell for each of the model's, where spaces line the columns up; None if they do not."""
        if not self.spans or not model.spans:
            return None
        cells = [""] * len(model.spans)
        for cell, (start, end) in zip(self.cells, self.spans, strict=True):
            above = [j for j, (left, right) in enumerate(model.spans) if left < end and start < right]
            if len(above) != 1 or cells[above[0]]:
                return None
            cells[above[0]] = cell
        # With single spaces throughout, cells stand under each other only by chance.
        has_padding = any(
            following[0] - span[1] > 1
            for spans in (self.spans, model.spans)
            for span, following in itertools.pairwise(spans)
        )
        return Line(self.number, cells) if has_padding else None


@dataclass(frozen=True)
class Rows:
    """Lines as arrays, padded with empty cells to one width."""

    texts: Array
    lengths: Array
    """How many cells each line had."""
    numbers: Array
    values: Array | None = None
    """The value of each `Stored` cell, and "" for the others; None if there are none."""
    has_places: Array | None = None
    typed: Sequence[str] = field(default=(), repr=False)
    """The whole file, line by line, if spaces separate its cells."""

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def width(self) -> int:
        return int(self.texts.shape[1])

    @cached_property
    def is_filled(self) -> Array:
        return np.asarray(self.texts != "")

    @property
    def are_filled_rows(self) -> Array:
        return np.asarray(self.is_filled.any(axis=1))

    @property
    def filled_columns(self) -> Array:
        return np.flatnonzero(self.is_filled.any(axis=0))

    def take(self, rows: Array | slice) -> "Rows":
        values, has_places = (None if part is None else part[rows] for part in (self.values, self.has_places))
        return Rows(self.texts[rows], self.lengths[rows], self.numbers[rows], values, has_places, self.typed)

    def between(self, start: int, stop: int) -> "Rows":
        """Only the columns from `start` up to `stop`."""
        values, has_places = (None if part is None else part[:, start:stop] for part in (self.values, self.has_places))
        lengths = np.clip(self.lengths, start, stop) - start
        return Rows(self.texts[:, start:stop], lengths, self.numbers, values, has_places, self.typed)

    def cell(self, row: int, column: int) -> str:
        text: str = self.texts[row, column]
        if self.values is None or self.has_places is None or not self.values[row, column]:
            return text
        return Stored(text, self.values[row, column], bool(self.has_places[row, column]))

    def line(self, row: int) -> Line:
        number = int(self.numbers[row])
        cells = [self.cell(row, column) for column in range(self.lengths[row])]
        spans = (
            [cell.span() for cell in SPACED_CELL.finditer(self.typed[number - 1].expandtabs())] if self.typed else []
        )
        return Line(number, cells, spans if len(spans) == len(cells) else None)

    def __iter__(self) -> Iterator[Line]:
        return map(self.line, range(len(self)))

    def head(self, count: int) -> list[Line]:
        return list(self.take(slice(count)))


def in_rows(cells: Array, lengths: Array) -> Array:
    """A flat array of cells, as rows of these lengths padded to one width."""
    width = int(lengths.max(initial=0))
    limits.SAMPLE_CELLS.check(width * len(lengths), SPLIT_IT)
    if len(cells) == width * len(lengths):
        return cells.reshape(len(lengths), width)
    table = np.zeros((len(lengths), width), cells.dtype)
    table[np.arange(width) < lengths[:, None]] = cells
    return table


class RowsBuilder:
    """Gathers lines, and packs them into arrays as they come, so that few Python strings are alive at once."""

    _BATCH = 100_000

    def __init__(self, with_stored: bool) -> None:
        self._with_stored = with_stored
        self._cells: list[str] = []
        self._texts: list[Array] = []
        self._values: list[Array] = []
        self._has_places: list[Array] = []
        self._lengths: list[int] = []
        self._numbers: list[int] = []

    def add(self, number: int, cells: list[str]) -> None:
        self.add_flat([number], cells, [len(cells)])

    def add_many(self, numbers: Iterable[int], lines: Sequence[list[str]]) -> None:
        """Those without any cell are left out."""
        cells = itertools.chain.from_iterable(lines)
        self.add_flat(itertools.compress(numbers, lines), cells, filter(None, map(len, lines)))

    def add_flat(self, numbers: Iterable[int], cells: Iterable[str], lengths: Iterable[int]) -> None:
        """The cells of several lines, one line after another."""
        self._cells += cells
        self._lengths += lengths
        self._numbers += numbers
        if len(self._cells) > self._BATCH:
            self._pack()

    def _pack(self) -> None:
        cells, self._cells = self._cells, []
        self._texts.append(np.array(list(map(str.strip, cells)), TEXT))
        limits.SAMPLE_CELLS.check(sum(map(len, self._texts)), SPLIT_IT)
        if self._with_stored:
            self._values.append(np.array([cell.value if isinstance(cell, Stored) else "" for cell in cells], TEXT))
            self._has_places.append(np.array([isinstance(cell, Stored) and cell.has_places for cell in cells], bool))

    def build(self) -> Rows:
        self._pack()
        lengths = np.array(self._lengths, int)
        rows = Rows(in_rows(np.concatenate(self._texts), lengths), lengths, np.array(self._numbers, int))
        if not self._with_stored:
            return rows
        values, has_places = (in_rows(np.concatenate(part), lengths) for part in (self._values, self._has_places))
        return replace(rows, values=values, has_places=has_places)


def rows_of(lines: Sequence[Line]) -> Rows:
    builder = RowsBuilder(with_stored=any(isinstance(cell, Stored) for line in lines for cell in line.cells))
    for line in lines:
        builder.add(line.number, line.cells)
    return builder.build()


@dataclass(frozen=True)
class Document:
    """What any kind of file comes to: its tables, and the lines of text around them."""

    source: str
    tables: list[Rows]
    remarks: list[Line] = field(default_factory=list)
    delimiter: str = ""
    is_marked_up: bool = False
    """Whether the format itself says where each table starts, so that no title can be among its lines."""
    names: list[str] | None = None
    """The names of the columns, if the format keeps them apart from the data."""
    cautions: Mapping[str, str] = field(default_factory=dict)
    """By a column's name, a warning for whoever uses it."""
    title: str = ""
    """The name of a workbook's sheet."""
    typed: list[str] = field(default_factory=list)
    """The first lines of a text file, with their quotes and rules."""
