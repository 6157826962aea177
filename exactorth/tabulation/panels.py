"""The panels of a table of critical values, once it is settled where each parameter goes."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from exactorth.arithmetic.printing import parameter_text, short_text
from exactorth.results.pages import Panel, Symbolic
from exactorth.results.writers import cell_text
from exactorth.tabulation.declaration import Family, Parameter
from exactorth.tabulation.placing import Arrangement

Row: TypeAlias = Mapping[str, Any]
SIZE_NOTE = "The exact size is in brackets."
_SIZE_DIGITS = 3


def is_discrete(family: Family) -> bool:
    """Whether the critical values are counts, each with its exact size, which is 0 where the test cannot reject."""
    return family.quantities[-1].name == "size"


def label_over(parameter: Parameter) -> str:
    """What stands over the columns of its values, such as "treatments, k"."""
    return parameter.label if parameter.name in parameter.label.split() else f"{parameter.label}, {parameter.name}"


def statement(row: Row, names: Sequence[str]) -> Symbolic:
    return Symbolic(", ".join(f"{name} = {parameter_text(row[name])}" for name in names))


def _grouped(rows: Iterable[Row], names: Sequence[str]) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(parameter_text(row[name]) for name in names), []).append(row)
    return groups


def _span(first: str, last: str, joint: str) -> str:
    return first if first == last else first + joint + last


def _title(quantity: str) -> str:
    return quantity.replace("_", " ")


@dataclass(frozen=True)
class PanelMaker:
    family: Family
    arrangement: Arrangement
    decimals: int
    """To which floats are shown. Other values know their digits."""

    def _entry(self, row: Row, quantity: str) -> str:
        value = row[quantity]
        if quantity == "size":
            # The trailing zeros stay, if a float can hold the size at all.
            return f"{float(value):#.{_SIZE_DIGITS}g}" if value > 1e-300 else short_text(value, _SIZE_DIGITS)
        if not isinstance(value, float) or not value:
            return cell_text(quantity, value)
        if 10 ** (3 - self.decimals) <= abs(value) < 1e6:
            return f"{value:.{self.decimals}f}"
        return f"{value:.{self.decimals - 1}e}"

    def _cell(self, row: Row, quantity: str) -> str:
        if self.arrangement.across and is_discrete(self.family):
            return f"{self._entry(row, quantity)} ({self._entry(row, 'size')})"
        return self._entry(row, quantity)

    def _in_runs(self, rows: Sequence[Row], along: str) -> tuple[list[str], list[list[str]], int]:
        keys = [name for name in self.arrangement.side if name != along]
        body = []
        for stub, group in _grouped(rows, keys).items():
            steps = itertools.groupby(enumerate(group), lambda it: (it[1][along] - it[0], it[1]["critical_value"]))
            for (_, critical), items in steps:
                run = [row for _, row in items]
                least, most = (self._entry(pick(run, key=lambda row: row["size"]), "size") for pick in (min, max))
                span = _span(str(run[0][along]), str(run[-1][along]), "-")
                body.append([*stub, span, str(critical), _span(least, most, " to ")])
        return [*keys, along, "critical value", "size"], body, len(keys) + 1

    def _is_said_once(self, rows: Sequence[Row], quantity: str, along: Sequence[str]) -> bool:
        """Whether the quantity is the same throughout each of several groups of rows that share these parameters."""
        groups = _grouped(rows, along).values()
        if is_discrete(self.family) or len(groups) == len(rows):
            return False
        return all(len({self._entry(row, quantity) for row in group}) == 1 for group in groups)

    def _last_row(self, quantity: str, cells: Sequence[str]) -> list[str]:
        return [*[""] * (len(self.arrangement.side) - 1), _title(quantity), *cells]

    def _long(self, rows: Sequence[Row]) -> tuple[list[str], list[list[str]], int]:
        """A column for each quantity."""
        side = self.arrangement.side
        main, *others = (quantity.name for quantity in self.family.quantities)
        once = [name for name in others if self._is_said_once(rows, name, [])]
        shown = [main, *(name for name in others if name not in once)]
        body = [[*(parameter_text(row[key]) for key in side), *(self._cell(row, q) for q in shown)] for row in rows]
        body += [self._last_row(name, [self._cell(rows[0], name), *[""] * (len(shown) - 1)]) for name in once]
        return [*side, *map(_title, shown)], body, len(side)

    def _wide(self, rows: Sequence[Row], across: str) -> tuple[list[str], list[list[str]], int]:
        """A column for each value of `across`."""
        side = self.arrangement.side
        main, *others = (quantity.name for quantity in self.family.quantities if quantity.name != "size")
        as_row = [name for name in others if self._is_said_once(rows, name, [across])]
        as_column = [name for name in others if name not in as_row and self._is_said_once(rows, name, side)]
        in_turn = [main, *(name for name in others if name not in (*as_row, *as_column))]
        tops = [top for (top,) in _grouped(rows, [across])]
        if all(isinstance(row[across], int) for row in rows):
            # Where rows lack the first values, the order in which these first appear is no order at all.
            rising = all(a[across] < b[across] for g in _grouped(rows, side).values() for a, b in itertools.pairwise(g))
            tops = sorted(tops, key=int) if rising else tops

        def cells(group: Sequence[Row], quantity: str) -> list[str]:
            by_top = {parameter_text(row[across]): row for row in group}
            return [self._cell(by_top[top], quantity) if top in by_top else "" for top in tops]

        body = []
        for (stub, group), name in itertools.product(_grouped(rows, side).items(), in_turn):
            label = [_title(name)] if len(in_turn) > 1 else []
            body.append([*stub, *label, *(self._cell(group[0], q) for q in as_column), *cells(group, name)])
        body += [self._last_row(name, cells(rows, name)) for name in as_row]
        stub_titles = [*side, *[""] * (len(in_turn) > 1), *map(_title, as_column)]
        return [*stub_titles, *tops], body, len(stub_titles)

    def _panel(self, rows: Sequence[Row]) -> Panel:
        across, label = self.arrangement.across, ""
        if across:
            header, body, stub = self._wide(rows, across)
            label = next(label_over(one) for one in self.family.parameters if one.name == across)
        elif self.family.runs:
            header, body, stub = self._in_runs(rows, self.family.runs)
        else:
            header, body, stub = self._long(rows)
        titles, *lines = (list(map(Symbolic, row)) for row in (header, *body))
        heading, corner = statement(rows[0], self.arrangement.panels), len(self.arrangement.side) - 1
        return Panel(titles, lines, stub, heading, across or "", Symbolic(label), corner)

    def panels(self, rows: Sequence[Row]) -> list[Panel]:
        return list(map(self._panel, _grouped(rows, self.arrangement.panels).values()))
