"""The lines of a report: long lists cut short, and no line broken inside a constraint."""

import re
import textwrap
from collections.abc import Sequence

from exactorth.arithmetic.printing import short_text
from exactorth.writing import printable

_WIDTH = 100
_LABEL_WIDTH = 13
_MOST_ITEMS = 8
_FIRST_ITEMS = 4
_MARK = re.compile(r"`[^`]*`|[(\[]|[)\]]|[;,] ")
_RELATION = re.compile(r"[<=>]")
_TIE = "\N{NO-BREAK SPACE}"


def _items(text: str) -> list[str]:
    """Cut after each comma or semicolon that is not within brackets or a quoted name."""
    items, depth, start = [], 0, 0
    for mark in _MARK.finditer(text):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if mark[0][0] in ";," and depth <= 0:
            items.append(text[start : mark.end()].rstrip())
            start = mark.end()
    return [*items, text[start:]]


def brief_items(text: str, where: str) -> list[str]:
    """The items of a list in words. A long one keeps its first few and its last, and says `where` the rest is."""
    items = _items(text)
    if len(items) <= _MOST_ITEMS:
        return items
    rest = f"... {len(items) - _FIRST_ITEMS - 1} more in {where}{items[-2][-1]}"
    return [*items[:_FIRST_ITEMS], rest, items[-1]]


def brief_value(value: object, where: str) -> str:
    if isinstance(value, str):
        return value
    if not isinstance(value, Sequence):
        return short_text(value)
    shown = [brief_value(entry, where) for entry in value[: _FIRST_ITEMS if len(value) > _MOST_ITEMS else None]]
    if len(shown) < len(value):
        shown.append(f"... {len(value) - len(shown)} more in {where}")
    return f"({', '.join(shown)})"


def unbroken(items: Sequence[str]) -> list[str]:
    """The pieces between which a line may end: the words of prose, and whole constraints."""
    pieces = []
    for item in items:
        lead, joint, constraint = item.partition(" of ")
        if not _RELATION.search(item) and not item.startswith("..."):
            pieces += item.split(" ")
        elif joint and lead.endswith(("all", "one")) and not _RELATION.search(lead):
            pieces += [*(lead + joint).split(), constraint]
        else:
            pieces.append(item)
    return pieces


def labelled(label: str, pieces: Sequence[str]) -> str:
    text = " ".join(printable(piece).replace(" ", _TIE) for piece in pieces)
    first, indent = f"{label + ':':<{_LABEL_WIDTH}}", " " * _LABEL_WIDTH
    lines = textwrap.TextWrapper(_WIDTH, first, indent, break_long_words=False, break_on_hyphens=False)
    return lines.fill(text).replace(_TIE, " ")
