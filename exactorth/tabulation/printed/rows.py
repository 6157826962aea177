"""Read the rows of a block, as groups of cells that share their parameters."""

from collections.abc import Mapping, Sequence

from exactorth.errors import InputError
from exactorth.files.numerals import Numerals, is_numeral
from exactorth.files.rows import Line
from exactorth.tabulation.declaration import Grid
from exactorth.tabulation.grids import read_values
from exactorth.tabulation.panels import is_discrete
from exactorth.tabulation.printed.blocks import Block
from exactorth.tabulation.printed.claims import Blank, Claim, Group
from exactorth.tabulation.printed.figures import absence, is_gap, read_figure, run_ends, unmarked, with_bracketed
from exactorth.tabulation.printed.panels import Panel, ResultColumn
from exactorth.tabulation.printed.vocabulary import Vocabulary, value_text

_DITTO = ("", '"', "〃", "”", "''", "„", "»", "do.", "ditto", "id.", "idem")


class RowReader:
    def __init__(self, block: Block, vocabulary: Vocabulary, source: str, numerals: Numerals) -> None:
        self._block, self._vocabulary, self._source, self._numerals = block, vocabulary, source, numerals
        self._quantities = [quantity.name for quantity in vocabulary.family.quantities]
        self._known_values: dict[tuple[str, str], Sequence[object]] = {}
        self.notes: list[str] = []
        self.has_brackets = False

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

    def _said_once(self, row: Line, panel: Panel) -> str | None:
        """The quantity that a row gives for all the rows above it, as a last row "lower" does."""
        labels = [row.cells[j] for j in panel.parameters.values() if row.cells[j]]
        quantity = self._vocabulary.quantity_named(labels[0]) if len(labels) == 1 else None
        return quantity if quantity != self._quantities[0] else None

    def _add_cell(self, group: Group, row: Line, column: int, named: str | None) -> None:
        cell, place = unmarked(row.cells[column]), self._place(row, column)
        quantities, parts = [named or self._quantities[0]], [cell]
        can_claim_none = is_discrete(self._vocabulary.family) and quantities == self._quantities[:1]
        if kind := absence(cell, can_claim_none):
            group.blanks.append(Blank(quantities[0], cell, place, kind))
            return
        if cell != row.cells[column] and not cell.startswith("1×10"):
            self.notes.append("footnote marks on entries were ignored")
        if not named and len(self._quantities) == 2 and len(with_bracketed(cell)) == 2:
            quantities, parts, self.has_brackets = self._quantities, with_bracketed(cell), True
        for quantity, part in zip(quantities, parts, strict=True):
            claims = [Claim(quantity, read_figure(end, self._numerals, place), place) for end in run_ends(part)]
            if len(claims) == 1:
                group.claims += claims
            else:
                group.extremes.append((claims[0], claims[1]))

    def _top(self, column: ResultColumn) -> Grid:
        place = self._place(self._block.heading[-1], column.index)
        return {name: self._values(name, value_text(text), place) for name, text in column.stated.items()}

    def _add_to_all(self, groups: Sequence[Group], row: Line, tops: Mapping[int, Grid], quantity: str) -> None:
        """Each cell holds for the groups that have its column's parameters."""
        for column, top in tops.items():
            sharing = [group for group in groups if all(group.stated.get(name) == top[name] for name in top)]
            if not sharing:
                raise InputError(f"{self._place(row, column)} gives a {quantity}, but no entry that it belongs to")
            for group in sharing if row.cells[column] else ():
                self._add_cell(group, row, column, quantity)

    def groups(self, panel: Panel, elsewhere: Grid) -> list[Group]:
        tops = {column.index: self._top(column) for column in panel.results}
        # Beside columns for k = 1, 2 and 3, a column "lower" holds for all three.
        beside = {
            column.index: column.quantity
            for column in panel.results
            if column.quantity and column.quantity != self._quantities[0] and not column.stated and any(tops.values())
        }
        values: Grid = {}
        found: list[Group] = []
        current: dict[str, Group] = {}
        for row in self._block.rows:
            if all(is_gap(row.cells[j]) for j in (*panel.parameters.values(), *tops)):
                continue
            if quantity := self._said_once(row, panel):
                self._add_to_all(found, row, tops, quantity)
                continue
            above, values = values, self._row_values(row, panel, values)
            label = self._quantity_of(row, panel)
            # Where each quantity has a row of its own, several rows make one entry.
            if values != above or label in (None, self._quantities[0]):
                current = {}
            for column in (column for column in panel.results if column.index not in beside):
                key = repr(sorted(tops[column.index].items()))
                if key not in current:
                    stated = {**elsewhere, **values, **tops[column.index]}
                    current[key] = Group(stated, f"{self._source}, line {row.number}")
                    found.append(current[key])
                self._add_cell(current[key], row, column.index, column.quantity or label)
            for j, quantity in beside.items():
                self._add_to_all(list(current.values()), row, {j: {}}, quantity)
        return found
