"""Put a table's entries together from its captions, headings and rows."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from exactorth import limits
from exactorth.errors import InputError
from exactorth.files.numerals import Numerals, is_numeral
from exactorth.files.rows import Document, Line
from exactorth.inputs.arguments import read_number
from exactorth.spelling import argument
from exactorth.tabulation.declaration import Family, Grid, Setting
from exactorth.tabulation.grids import check_rule, read_values
from exactorth.tabulation.printed.blocks import Block, Outline, outline_of
from exactorth.tabulation.printed.captions import Captions
from exactorth.tabulation.printed.columns import ColumnReader
from exactorth.tabulation.printed.figures import (
    DOUBLE_DIGITS,
    Figure,
    is_gap,
    read_figure,
    run_ends,
    unmarked,
    with_bracketed,
)
from exactorth.tabulation.printed.panels import Panel, ResultColumn
from exactorth.tabulation.printed.sources import IN_PARTS, Records
from exactorth.tabulation.printed.vocabulary import Vocabulary, value_text

_DITTO = ("", '"', "〃", "”", "''", "„", "»", "do.", "ditto", "id.", "idem")


@dataclass(frozen=True)
class Claim:
    """That a quantity has the printed value."""

    quantity: str
    figure: Figure
    place: str


@dataclass(frozen=True)
class Entry:
    """One setting of all parameters, and what is printed for it."""

    setting: Setting
    claims: list[Claim]


@dataclass(frozen=True)
class PrintedTable:
    entries: list[Entry]
    notes: list[str]
    """What was passed over or taken for granted."""


@dataclass
class _Group:
    """The cells of one row that share their parameters. These may be runs, and so stand for several settings."""

    stated: Grid
    place: str
    claims: list[Claim] = field(default_factory=list)
    extremes: list[tuple[Claim, Claim]] = field(default_factory=list)
    """The least and the greatest value of a quantity along the run."""


class _BlockReader:
    def __init__(self, block: Block, vocabulary: Vocabulary, source: str, numerals: Numerals) -> None:
        self._block, self._vocabulary, self._source, self._numerals = block, vocabulary, source, numerals
        self._quantities = [quantity.name for quantity in vocabulary.family.quantities]
        self._known_values: dict[tuple[str, str], Sequence[object]] = {}
        self.notes: list[str] = []

    def _place(self, row: Line, column: int) -> str:
        title = self._block.heading[-1].cells[column]
        line = f"line {row.number}" if row.number else "heading"
        return f"{self._source}, {line}, column {repr(str(title)) if title else column + 1}"

    def _values(self, name: str, text: str, place: str) -> Sequence[object]:
        if (name, text) not in self._known_values:
            try:
                self._known_values[name, text] = read_values(self._vocabulary.parameters[name], text)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
        return self._known_values[name, text]

    def _cell_values(self, name: str, cell: str, place: str) -> Sequence[object]:
        cell = unmarked(cell)
        if is_gap(cell):
            raise InputError(f"{place} is empty; every row needs its {name}")
        if "=" in cell:
            cell = self._vocabulary.meaning(cell).stated.get(name, cell)
        return self._values(name, self._numerals.read(cell, place) if is_numeral(cell) else value_text(cell), place)

    def _row_values(self, row: Line, panel: Panel, above: Grid) -> Grid:
        """A paper prints a value once, and leaves it out at the start of the rows that share it."""
        columns = list(panel.parameters.values())
        changing = [j for j in (*columns, panel.quantity_labels) if j is not None and row.cells[j] not in _DITTO]
        values = {}
        for name, j in panel.parameters.items():
            if name in above and j < min(changing, default=0):
                values[name] = above[name]
                self.notes.append(f"an empty cell of {name} was read as the one above it")
            else:
                values[name] = self._cell_values(name, row.cells[j], self._place(row, j))
        return values

    def _quantity_of(self, row: Line, panel: Panel) -> str | None:
        if panel.quantity_labels is None:
            return None
        return self._vocabulary.quantity_named(unmarked(row.cells[panel.quantity_labels]))

    def _add_cell(self, group: _Group, row: Line, column: ResultColumn, label: str | None) -> None:
        cell, place = unmarked(row.cells[column.index]), self._place(row, column.index)
        if cell != row.cells[column.index] and not cell.startswith("1×10"):
            self.notes.append("footnote marks on entries were ignored")
        quantities = [column.quantity or label or self._quantities[0]]
        parts = [cell]
        if not (column.quantity or label) and len(self._quantities) == 2 and len(with_bracketed(cell)) == 2:
            quantities, parts = self._quantities, with_bracketed(cell)
            self.notes.append(f"a number in brackets was read as {quantities[1]}")
        for quantity, part in zip(quantities, parts, strict=True):
            claims = [Claim(quantity, read_figure(end, self._numerals, place), place) for end in run_ends(part)]
            if len(claims) == 1:
                group.claims += claims
            else:
                group.extremes.append((claims[0], claims[1]))

    def groups(self, panel: Panel, elsewhere: Grid) -> Iterator[_Group]:
        heading = self._block.heading[-1]
        tops = [
            {
                name: self._values(name, value_text(text), self._place(heading, column.index))
                for name, text in column.stated.items()
            }
            for column in panel.results
        ]
        values: Grid = {}
        groups: dict[str, _Group] = {}
        for row in self._block.rows:
            if all(is_gap(row.cells[j]) for j in (*panel.parameters.values(), *(c.index for c in panel.results))):
                continue
            above, values = values, self._row_values(row, panel, values)
            label = self._quantity_of(row, panel)
            # Where each quantity has a row of its own, several rows make one entry.
            if values != above or label in (None, self._quantities[0]):
                yield from groups.values()
                groups = {}
            for column, top in zip(panel.results, tops, strict=True):
                if not is_gap(row.cells[column.index]):
                    fresh = _Group({**elsewhere, **values, **top}, f"{self._source}, line {row.number}")
                    self._add_cell(groups.setdefault(repr(sorted(top.items())), fresh), row, column, label)
        yield from groups.values()


def _check_stated_once(panel: Panel, fixed: Grid, source: str) -> None:
    for name, values in fixed.items():
        if name in panel.stated or len(values) > 1:
            raise InputError(f"give {name} only if {source} does not state it, and then one value")
    for column in panel.results:
        for name in column.stated.keys() & panel.parameters.keys():
            raise InputError(f"{source} has a column of {name}, and also {name} across the top; keep one")


def _settings(family: Family, group: _Group, grid: Grid) -> Iterator[Setting]:
    limits.GRID.check(math.prod(map(len, group.stated.values())), IN_PARTS)
    for values in itertools.product(*group.stated.values()):
        given = dict(zip(group.stated, values, strict=True))
        setting: dict[str, object] = {}
        for parameter in family.parameters:
            name = parameter.name
            if name not in given and parameter.optional:
                continue
            choices: Sequence[object] = [given[name]] if name in given else []
            if not choices and parameter.default:
                choices = parameter.default(setting, grid)
            if len(choices) != 1:
                raise InputError(f"{group.place} does not say {name}; add a column, or give {argument(name)}")
            setting[name] = choices[0]
            try:
                check_rule(parameter, setting)
            except InputError as error:
                raise InputError(f"{group.place}: {error}") from None
        yield setting


def _entries(family: Family, group: _Group, grid: Grid) -> list[Entry]:
    entries = [Entry(setting, list(group.claims)) for setting in _settings(family, group, grid)]
    for least, greatest in group.extremes:
        quantity = next(quantity for quantity in family.quantities if quantity.name == least.quantity)
        values = []
        for entry in entries:
            *leading, (_, last) = entry.setting.items()
            values.append(read_number(quantity.compute(dict(leading), [last], DOUBLE_DIGITS)[0], quantity.name))
        entries[values.index(min(values))].claims.append(least)
        entries[values.index(max(values))].claims.append(greatest)
    return [entry for entry in entries if entry.claims]


def _all_entries(family: Family, groups: Sequence[_Group], source: str) -> list[Entry]:
    for group in groups:
        for name in group.stated.keys() ^ groups[0].stated.keys():
            raise InputError(f"{source} states {name} for some entries but not for all; see {group.place}")
    if not groups:
        raise InputError(f"{source} has no entries to verify")
    grid = {name: list({value for group in groups for value in group.stated[name]}) for name in groups[0].stated}
    entries: list[Entry] = []
    for group in groups:
        entries += _entries(family, group, grid)
        limits.GRID.check(len(entries), IN_PARTS)
    return entries


def _numerals(outline: Outline, decimal: str | None) -> Numerals:
    cells = (unmarked(cell) for block in outline.blocks for row in block.rows for cell in row.cells)
    parts = [end for cell in cells for part in with_bracketed(cell) for end in run_ends(part)]
    numerals = Numerals(parts, decimal)
    if numerals.mark is None:
        # Under a level of 0,05, an entry of 5,530 is not in the thousands.
        levels = (cell for block in outline.blocks for cell in block.heading[-1].cells)
        numerals = Numerals([*parts, *levels], decimal)
    return numerals


def read_printed(
    family: Family, table: Records | Document, fixed: Grid, decimal: str | None, ignored: Collection[str]
) -> PrintedTable:
    """`fixed` holds the parameters that the caller gives, and `ignored` the columns that the caller leaves out."""
    vocabulary, source = Vocabulary(family), table.source
    if isinstance(table, Records):
        outline = Outline([Block([], table.heading, table.rows)], [])
    else:
        outline = outline_of(table, vocabulary)
    numerals, captions = _numerals(outline, decimal), Captions(vocabulary, source, fixed)
    groups: list[_Group] = []
    notes: list[str] = []
    unmatched, in_table = set(ignored), set[str]()
    for block in outline.blocks:
        columns = ColumnReader(block, vocabulary, source, captions.named_in(block), ignored)
        reader = _BlockReader(block, vocabulary, source, numerals)
        panels = columns.panels()
        in_table = set.intersection(*(panel.stated for panel in panels))
        captions.read_before(block, in_table)
        for panel in panels:
            _check_stated_once(panel, fixed, source)
            groups += reader.groups(panel, {**captions.values, **fixed})
        notes += columns.notes + reader.notes
        unmatched -= columns.matched_ignored
    entries = _all_entries(family, groups, source)
    captions.read_after(outline.footnotes, in_table)
    if unmatched:
        raise InputError(f"{source} has no column {min(unmatched)!r} to ignore")
    return PrintedTable(entries, list(dict.fromkeys(captions.notes + notes)))
