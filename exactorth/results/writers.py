"""The formats of a table, and the view from which a table is laid out for people."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.printing import number_text, parameter_text
from exactorth.errors import InputError
from exactorth.results.html_pages import as_html
from exactorth.results.latex_pages import as_latex
from exactorth.results.pages import Page, Panel
from exactorth.results.plain_pages import as_markdown, as_text
from exactorth.spelling import argument_name
from exactorth.writing import csv_text

_FRACTION_COLUMNS = ("size", "probability", "correct")
_TEXT_WIDTH = 110


class Layout(Protocol):
    def page(self, across: str | None) -> Page: ...


@dataclass(frozen=True)
class View:
    """A layout of one panel. The first `stub` columns repeat when a wide table is cut into blocks."""

    title: str
    header: Sequence[str]
    body: Sequence[Sequence[str]]
    stub: int
    lead: Sequence[str] = ()
    notes: Sequence[str] = ()

    def page(self, across: str | None) -> Page:
        if across is not None:
            raise InputError(
                f"{argument_name('across')} is {shown(across)}, which is no parameter of this table; "
                "only a table of critical values has any"
            )
        panels = [Panel(self.header, self.body, self.stub)] if self.body else []
        return Page(self.title, self.lead, panels, self.notes, _TEXT_WIDTH)


def cell_text(column: str, value: Any) -> str:
    """A value with all its digits."""
    if value is None:
        return ""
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
        if is_finite_float or isinstance(value, str | int | tuple | None):
            return value
        return cell_text(column, value)

    lines = (json.dumps({key: plain(key, value) for key, value in row.items()}) for row in rows)
    return "[\n" + ",\n".join(lines) + "\n]\n"


FOR_PEOPLE: dict[str, Callable[[Page, bool], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": as_latex,
    "html": as_html,
}
"""The second argument asks for a fragment, which text and Markdown always are."""
FOR_PROGRAMS: dict[str, Callable[[Sequence[Mapping[str, Any]]], str]] = {"csv": _csv, "json": _json}
