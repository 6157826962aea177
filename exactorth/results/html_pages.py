"""A page as HTML, with its few styles on the elements, so that a fragment looks the same wherever it is put."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence

from exactorth.results.pages import Page, Panel, indents
from exactorth.results.typesetting import LETTERS, typeset
from exactorth.writing import printable

_RULE = "1px solid"
_TABLE_STYLE = f"border-collapse:collapse;border-top:{_RULE};border-bottom:{_RULE};font-variant-numeric:tabular-nums"
_CELL_STYLE = "white-space:nowrap;padding:0.1em 1ch"


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _division(lines: Iterable[str]) -> str:
    """Without these classes, a notebook would take a label's dollar signs for mathematics."""
    return "\n".join(['<div class="exactorth tex2jax_ignore mathjax_ignore">', *lines, "</div>\n"])


def _symbol(found: re.Match[str]) -> str:
    if found["letter"]:
        return LETTERS[found["letter"]]
    if found["subscript"]:
        return f"<i>{found['variable']}</i><sub>{found['subscript']}</sub>"
    if found["variable"]:
        return f"<i>{found['variable']}</i>"
    if found["rows"]:
        return f"{found['rows']}×{found['columns']}"
    return f"×10<sup>{found['minus']}{found['power']}</sup>"


def _set(text: str) -> str:
    return typeset(text, _escaped, _symbol)


def _column(title: str, cells: Sequence[str], is_aligned: bool) -> list[str]:
    blanks = indents(cells) if is_aligned else None
    styles = ["text-align:right"] * len(cells)
    if blanks is not None:
        styles = [f"text-align:left;padding-left:{1 + blank}ch" for blank in blanks]
    side = "right" if blanks is None else "center"
    return [
        f'<th scope="col" style="{_CELL_STYLE};text-align:{side};border-bottom:{_RULE}">{_set(title)}</th>',
        *(f'<td style="{_CELL_STYLE};{style}">{_set(cell)}</td>' for style, cell in zip(styles, cells, strict=True)),
    ]


def _table(panel: Panel, is_aligned: bool) -> Iterator[str]:
    columns = (_column(title, cells, is_aligned) for title, cells in zip(panel.header, panel.columns, strict=True))
    header, *body = (f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    yield f'<table style="{_TABLE_STYLE};margin:1em 0">'
    if panel.heading:
        yield f"<caption>{_set(panel.heading)}</caption>"
    yield "<thead>"
    if panel.across:
        span = f'colspan="{len(panel.header) - panel.stub}" style="text-align:center;border-bottom:{_RULE}"'
        yield f"<tr>{'<th></th>' * panel.stub}<th {span}>{_set(panel.across_label)}</th></tr>"
    yield from (header, "</thead>", "<tbody>", *body, "</tbody>", "</table>")


def as_html(page: Page, fragment: bool) -> str:
    title = [f"<p><strong>{_set(page.title)}</strong></p>"] if page.title else []
    lead, notes = ([f"<p>{_set(line)}</p>" for line in lines] for lines in (page.lead, page.notes))
    tables = (line for panel in page.panels for line in _table(panel, page.is_aligned))
    body = _division([*title, *lead, *tables, *notes])
    if fragment:
        return body
    head = f'<head><meta charset="utf-8"><title>{_escaped(page.title or "Table")}</title></head>'
    return f'<!DOCTYPE html>\n<html lang="en">\n{head}\n<body>\n{body}</body>\n</html>\n'


def as_html_facts(title: str, facts: Iterable[tuple[str, str]]) -> str:
    """A fragment with a row for each label and its text."""
    left = 'style="text-align:left;vertical-align:top"'
    rows = (f'<tr><th scope="row" {left}>{label}</th><td {left}>{_escaped(text)}</td></tr>' for label, text in facts)
    return _division([f"<p><strong>{_escaped(title)}</strong></p>", "<table>", *rows, "</table>"])
