"""The table of comparisons in a result."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.printing import number_text, parameter_text, short_text
from exactorth.results.table import Table
from exactorth.results.writers import View

_SHOWN_DIGITS = 5


class Row(NamedTuple):
    contrast: str
    estimate: float
    se: float | None
    statistic: float
    pvalue: Value
    adjusted_pvalue: Value
    lower: float | None = None
    upper: float | None = None


def _cell(value: object) -> str:
    """A value that was asked for to some digits keeps them."""
    return short_text(value, _SHOWN_DIGITS) if isinstance(value, float) else number_text(value)


def _view(title: str, table: Table) -> View:
    """Without the columns that a test does not give, and the open ends of one-sided intervals."""
    shown = [name for name in Row._fields[1:] if table[0][name] is not None]
    shown = [name for name in shown if name not in ("lower", "upper") or not all(map(math.isinf, table[name]))]
    body = [[row["contrast"], *(_cell(row[name]) for name in shown)] for row in table]
    return View(title, ["contrast", *shown], body, stub=1)


def comparison_table(title: str, rows: Sequence[Row]) -> Table:
    return Table([dict(zip(Row._fields, row, strict=True)) for row in rows], partial(_view, title))


def intervals_title(alpha: Fraction, is_two_sided: bool) -> str:
    return f"Simultaneous {parameter_text(100 * (1 - alpha))}% {'intervals' if is_two_sided else 'bounds'}"
