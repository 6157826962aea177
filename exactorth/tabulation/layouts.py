"""Lay out a table of critical values as a book would."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactorth.arithmetic.conversions import shown
from exactorth.errors import InputError
from exactorth.results.pages import Page, Panel, Symbolic, blocks
from exactorth.results.table import Table
from exactorth.spelling import argument_name
from exactorth.tabulation.declaration import Family
from exactorth.tabulation.families import FAMILIES
from exactorth.tabulation.panels import SIZE_NOTE, PanelMaker, is_discrete, statement
from exactorth.tabulation.placing import Arrangement, Arranger

WIDTH = 80
_DECIMALS = (6, 5, 4)
"""Floats are shown to the first of these that keeps every panel in one block, or else to the very first."""
_LINES_FOR_A_BLOCK = 12
"""What a reader pays for one more block, beyond its rows."""
_CUSTOM = {"alpha": 0.8, "levels": 0.8, "df": 1.25, "n": 1.25}
"""Factors on the length with that parameter across: books like levels at the top, and sample sizes at the side."""


def convention_line(family: Family) -> str:
    words = family.wording.convention
    return f"{words[0].upper()}{words[1:]}." if words[1].isalpha() else f"{words}."


def _blocks(panels: Sequence[Panel]) -> list[Panel]:
    return [block for panel in panels for block in blocks(panel, WIDTH, is_aligned=True)]


@dataclass(frozen=True)
class _BookLayout:
    family: Family
    table: Table

    def _panels(self, arrangement: Arrangement) -> list[Panel]:
        has_floats = isinstance(self.table[0][self.family.quantities[0].name], float)
        attempts = []
        for decimals in _DECIMALS if has_floats else _DECIMALS[:1]:
            attempts.append(PanelMaker(self.family, arrangement, decimals).panels(self.table))
            if len(_blocks(attempts[-1])) == len(attempts[-1]):
                return attempts[-1]
        return attempts[0]

    def _best(self, candidates: Sequence[Arrangement]) -> tuple[Arrangement, list[Panel]]:
        def length(attempt: tuple[Arrangement, list[Panel]]) -> float:
            arrangement, panels = attempt
            n_lines = sum(len(block.body) + _LINES_FOR_A_BLOCK for block in _blocks(panels))
            return n_lines * _CUSTOM.get(arrangement.across or "", 1)

        return min(((one, self._panels(one)) for one in candidates), key=length)

    def _notes(self, arrangement: Arrangement) -> list[str]:
        family, table = self.family, self.table
        notes = [SIZE_NOTE] if arrangement.across and is_discrete(family) else []
        if family.note and any(not value for value in table[family.quantities[-1].name]):
            notes.append(family.note)
        if "proved" in table.columns:
            unproved = table["proved"].count(False)
            notes.append(
                f"{unproved} of {len(table)} entries are checked at two precisions but not proved."
                if unproved
                else "Every entry is proved."
            )
        return notes

    def page(self, across: str | None) -> Page:
        names = [parameter.name for parameter in self.family.parameters if parameter.name in self.table.columns]
        if across is not None and not (isinstance(across, str) and across in names):
            raise InputError(
                f"{argument_name('across')} is {shown(across)}, which is no parameter of this table; "
                f"choose one of: {', '.join(names)}"
            )
        arranger = Arranger(self.family, {name: list(dict.fromkeys(self.table[name])) for name in names})
        arrangement, panels = self._best(arranger.candidates() if across is None else [arranger.with_across(across)])
        lead = filter(None, [convention_line(self.family), statement(self.table[0], arrangement.heading)])
        notes = list(map(Symbolic, self._notes(arrangement)))
        return Page(Symbolic(self.family.title), list(map(Symbolic, lead)), panels, notes, WIDTH, is_aligned=True)


def critical_view(name: str, table: Table) -> _BookLayout:
    return _BookLayout(FAMILIES[name], table)
