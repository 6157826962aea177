"""The five formats of a table."""

import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from exactorth.arithmetic.printing import number_text, parameter_text
from exactorth.results.latex_text import latex_text
from exactorth.writing import csv_text, printable

_FRACTION_COLUMNS = ("size", "probability", "correct")
_TEXT_WIDTH = 110
_LATEX_WIDTH = 92


@dataclass(frozen=True)
class View:
    """A table as people see it. The first `stub` columns repeat when a wide table is cut into panels."""

    title: str
    header: Sequence[str]
    body: Sequence[Sequence[str]]
    stub: int
    lead: Sequence[str] = ()
    notes: Sequence[str] = ()


def cell_text(column: str, value: Any) -> str:
    """A value with all its digits."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, tuple):
        return ",".join(map(parameter_text, value))
    is_decimal = isinstance(value, str | float) or (hasattr(value, "denominator") and column not in _FRACTION_COLUMNS)
    return parameter_text(value) if is_decimal else number_text(value)


def _csv(rows: Sequence[Mapping[str, Any]]) -> str:
    return csv_text([list(rows[0]), *([cell_text(*item) for item in row.items()] for row in rows)])


def _json(rows: Sequence[Mapping[str, Any]]) -> str:
    def plain(column: str, value: object) -> object:
        is_finite_float = isinstance(value, float) and math.isfinite(value)
        if is_finite_float or isinstance(value, str | int | tuple):
            return value
        return cell_text(column, value)

    lines = (json.dumps({key: plain(key, value) for key, value in row.items()}) for row in rows)
    return "[\n" + ",\n".join(lines) + "\n]\n"


def _panels(view: View, width: int) -> Iterator[list[list[str]]]:
    """The header and body with cells padded, cut between columns so that no digit is lost to the margin."""
    rows = [[printable(cell) for cell in row] for row in (view.header, *view.body)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    groups: list[list[int]] = [[]]
    for column in range(view.stub, len(widths)):
        if groups[-1] and sum(widths[j] + 2 for j in (*range(view.stub), *groups[-1], column)) > width:
            groups.append([])
        groups[-1].append(column)
    for group in groups if view.body else []:
        yield [[row[j].rjust(widths[j]) for j in (*range(view.stub), *group)] for row in rows]


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part) + "\n"


def _text(view: View) -> str:
    panels = ("\n".join("  ".join(row).rstrip() for row in panel) for panel in _panels(view, _TEXT_WIDTH))
    title, lead, notes = ("\n".join(map(printable, lines)) for lines in ([view.title], view.lead, view.notes))
    return _paragraphs(title, lead, *panels, notes)


def _markdown(view: View) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&#~$])", r"\\\1", printable(text))

    rows = [list(map(escape, view.header)), ["---:"] * len(view.header), *(list(map(escape, r)) for r in view.body)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows) if view.body else ""
    return _paragraphs(*map(escape, (view.title, *view.lead)), table, *map(escape, view.notes))


def _latex(view: View) -> str:
    tables = []
    for header, *body in _panels(view, _LATEX_WIDTH):
        head, *lines = (" & ".join(map(latex_text, row)) + r" \\" for row in (header, *body))
        # Without this unprinted row, the header lines up with its columns only on LaTeX's second run.
        widest = " & ".join(latex_text(max(map(str.strip, column), key=len)) for column in zip(*body, strict=True))
        begin = rf"\begin{{longtable}}{{{'r' * len(header)}}}"
        opening = [begin, widest + r" \kill", r"\hline", head, r"\hline", r"\endhead"]
        tables.append("\n".join([*opening, *lines, r"\hline", r"\end{longtable}"]))
    preamble = [r"\documentclass{article}", r"\usepackage[margin=2cm]{geometry}", r"\usepackage{longtable}"]
    before, after = (
        [r"\noindent " + latex_text(line) for line in lines] for lines in ((view.title, *view.lead), view.notes)
    )
    return _paragraphs("\n".join([*preamble, r"\begin{document}"]), *before, *tables, *after, r"\end{document}")


FOR_PEOPLE: dict[str, Callable[[View], str]] = {"text": _text, "markdown": _markdown, "latex": _latex}
FOR_PROGRAMS: dict[str, Callable[[Sequence[Mapping[str, Any]]], str]] = {"csv": _csv, "json": _json}
