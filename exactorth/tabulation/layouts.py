"""Lay out a table of critical values for people."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.printing import short_text
from exactorth.results.table import Table
from exactorth.results.writers import View, cell_text
from exactorth.tabulation.declaration import Family
from exactorth.tabulation.families import FAMILIES

_DECIMALS = 6
_SIZE_DIGITS = 3


def _entry_text(column: str, value: Value) -> str:
    if column == "size":
        return short_text(value, _SIZE_DIGITS)
    if isinstance(value, float) and value:
        if 1e-3 <= abs(value) < 1e6:
            return f"{value:.{_DECIMALS}f}"
        return f"{value:.{_DECIMALS - 1}e}"
    return cell_text(column, value)


def _span(first: str, last: str, joint: str) -> str:
    return first if first == last else first + joint + last


def _in_runs(family: Family, table: Table, along: str) -> tuple[list[str], list[list[str]], int]:
    keys = [p.name for p in family.parameters if p.name != along]
    groups: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for row in table:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    body = []
    for key, rows in groups.items():
        steps = itertools.groupby(enumerate(rows), lambda item: (item[1][along] - item[0], item[1]["critical_value"]))
        for (_, critical), items in steps:
            run = [row for _, row in items]
            sizes = [_entry_text("size", pick(row["size"] for row in run)) for pick in (min, max)]
            span = _span(str(run[0][along]), str(run[-1][along]), "-")
            body.append([*map(cell_text, keys, key), span, str(critical), _span(sizes[0], sizes[1], " to ")])
    return [*keys, along, "critical value", "size"], body, len(keys) + 1


def _across(family: Family, table: Table) -> tuple[list[str], list[list[str]], int]:
    keys = [p.name for p in family.parameters[:-1] if p.name in table.columns]
    names = [quantity.name for quantity in family.quantities]
    tops = list(dict.fromkeys(table[family.across]))
    lines: dict[tuple[str, ...], dict[Any, str]] = {}
    for row, name in itertools.product(table, names):
        stub = (*(cell_text(key, row[key]) for key in keys), *[name.replace("_", " ")] * (len(names) > 1))
        lines.setdefault(stub, {})[row[family.across]] = _entry_text(name, row[name])
    header = [*keys, *[""] * (len(names) > 1)]
    body = [[*stub, *(cells.get(top, "") for top in tops)] for stub, cells in lines.items()]
    return [*header, *(cell_text(family.across, top) for top in tops)], body, len(header)


def _notes(family: Family, table: Table) -> Sequence[str]:
    name = family.quantities[-1].name
    notes = [family.note] if family.note and any(not value for value in table[name]) else []
    if "proved" in table.columns:
        unproved = table["proved"].count(False)
        notes.append(
            f"{unproved} of {len(table)} entries are checked at two precisions but not proved."
            if unproved
            else "Every entry is proved."
        )
    return notes


def critical_view(name: str, table: Table) -> View:
    family = FAMILIES[name]
    if family.runs:
        return View(family.title, *_in_runs(family, table, family.runs), notes=_notes(family, table))
    return View(f"{family.title}; {family.across} across the top", *_across(family, table), notes=_notes(family, table))
