"""The forest plot: estimates with their confidence intervals, in the data's units."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.printing import short_text
from exactorth.errors import InputError
from exactorth.plots.drawing import picture
from exactorth.plots.layers import BLUE, GREY, RED, Layer, Panel, layer, panel
from exactorth.results.result import TestResult
from exactorth.results.table import Table
from exactorth.writing import printable

_DIGITS = 4
_TEXT_RISE = 0.15
_SMALLEST_DRAWN_PVALUE = 1e-300
_MOST_RATIO_OF_SCALES = 4
"""Rows share an axis unless one of them needs a range that is more than this many times another's."""
_MOST_RATIO_OF_COEFFICIENTS = 20
_MOST_PANELS = 12
_SEVERAL_TERMS = re.compile(" [-+] ")
_DIFFERENCE = re.compile(r"(adjusted )?\w+ of x (minus that of|-) y")


@dataclass(frozen=True)
class _Row:
    name: str
    estimate: float
    lower: float
    upper: float
    margin: float
    """The value under the null hypothesis."""

    @property
    def marks(self) -> list[float]:
        """What the axis must show."""
        return [0, *filter(math.isfinite, (self.estimate, self.lower, self.upper, self.margin))]

    @property
    def caption(self) -> str:
        estimate, lower, upper = (short_text(value, _DIGITS) for value in (self.estimate, self.lower, self.upper))
        if self.upper == math.inf:
            return f"{estimate} (> {lower})"
        return f"{estimate} (< {upper})" if self.lower == -math.inf else f"{estimate} ({lower} to {upper})"


def _captions(x: Sequence[float], heights: Sequence[int], texts: Sequence[str]) -> Layer:
    return layer("text", x, [height + _TEXT_RISE for height in heights], "#000000") | {"texts": list(texts)}


def _with_names(drawn: Panel, names: Sequence[str]) -> Panel:
    """The first row is at the top."""
    return drawn | {"ylim": [0.5, len(names) + 0.8], "yticks": [printable(name) for name in reversed(names)]}


def _groups(spans: Sequence[float], most_ratio: float) -> list[slice]:
    """All the rows together, or each by itself if their scales differ."""
    positive = [span for span in spans if span > 0] or [1]
    if max(positive) <= most_ratio * min(positive) or len(spans) > _MOST_PANELS:
        return [slice(None)]
    return [slice(row, row + 1) for row in range(len(spans))]


def _stacked(panels: list[Panel], title: Sequence[str], xlabel: str) -> list[Panel]:
    """One under the other, as one picture: with a title above, a label below, and one legend."""
    named = {""}
    for drawn in (each for one in panels for each in one["layers"]):
        label, drawn["label"] = drawn["label"], "" if drawn["label"] in named else drawn["label"]
        named.add(label)
    panels[0]["title"], panels[-1]["xlabel"] = "\n".join(map(printable, title)), printable(xlabel)
    return [one | {"stacked": True} for one in panels]


def _intervals_panel(rows: Sequence[_Row]) -> Panel:
    marks, heights = [mark for row in rows for mark in row.marks], range(len(rows), 0, -1)
    room = (max(marks) - min(marks)) / 6 or 1
    # The captions stand to the right of the estimates.
    left, right = min(marks) - room, max(max(marks) + room, max(row.estimate for row in rows) + 2.5 * room)
    layers = [layer("line", [0, 0], [0, len(rows) + 1], GREY)]
    for row, height in zip(rows, heights, strict=True):
        layers.append(layer("line", np.clip([row.lower, row.upper], left, right), [height, height], BLUE))
        if row.margin:
            layers.append(layer("dashed", [row.margin] * 2, [height - 0.5, height + 0.5], RED, "margin"))
    estimates = [row.estimate for row in rows]
    layers += [layer("points", estimates, heights, BLUE), _captions(estimates, heights, [row.caption for row in rows])]
    return _with_names(panel("", "", "", layers, xlim=[left, right]), [row.name for row in rows])


def _rows_of(result: TestResult, table: Table) -> list[_Row] | None:
    """None if the test gives no bounds."""
    margins = result.parameters.get("rhs", result.parameters.get("mu", [0] * len(table)))
    if result.comparisons is not None:
        columns = [table[name] for name in ("contrast", "estimate", "lower", "upper")]
        return None if None in table["lower"] else list(map(_Row, *columns, margins))
    if None in table["bound"]:
        return None
    rows = []
    for row, side, margin in zip(table, result.parameters["direction"], margins, strict=True):
        lower, upper = (row["bound"], math.inf) if side > 0 else (-math.inf, row["bound"])
        rows.append(_Row(row["endpoint"], row["estimate"], lower, upper, margin))
    return rows


def _pvalues_panel(result: TestResult, table: Table) -> Panel:
    kind = "pvalue" if None in table["adjusted_pvalue"] else "adjusted_pvalue"
    evidence = [-math.log10(max(pvalue, _SMALLEST_DRAWN_PVALUE)) for pvalue in table[kind]]
    alpha, heights = float(result.parameters["alpha"]), range(len(table), 0, -1)
    threshold = -math.log10(alpha)
    layers = [
        layer("dashed", [threshold] * 2, [0, len(heights) + 1], RED, f"alpha = {short_text(alpha, 3)}"),
        layer("points", evidence, heights, BLUE),
        _captions(evidence, heights, [f"p = {short_text(pvalue, 3)}" for pvalue in table[kind]]),
    ]
    xlabel = f"-log10 of the {kind.replace('_', ' ').replace('pvalue', 'p-value')}"
    drawn = panel(result.method, xlabel, "", layers, xlim=[0, 1.3 * max(threshold, *evidence)])
    return _with_names(drawn, table[table.columns[0]])


def _estimates_panel(rows: Sequence[tuple[str, float, float]], needs_zero: bool) -> Panel:
    names, free, restricted = zip(*rows, strict=True)
    heights = np.arange(len(rows), 0, -1)
    layers = [
        layer("points", free, heights + _TEXT_RISE, BLUE, "free"),
        layer("points", restricted, heights - _TEXT_RISE, RED, "restricted"),
    ]
    if needs_zero or min(*free, *restricted) <= 0 <= max(*free, *restricted):
        layers.insert(0, layer("line", [0, 0], [0, len(rows) + 1], GREY))
    return _with_names(panel("", "", "", layers), names)


def _constrained_panels(result: TestResult) -> list[Panel]:
    estimates = zip(result.columns or (), result.free_estimate or (), result.estimate or (), strict=True)
    rows = [row for row in estimates if row[0] in (result.constrained or ()) and np.isfinite(row[1:]).all()]
    if _SEVERAL_TERMS.search(f"{result.null_hypothesis} {result.alternative}"):
        # Parameters that are compared with each other need one axis, and may all lie far from zero.
        return [_estimates_panel(rows, needs_zero=False)]
    groups = _groups([max(abs(free), abs(restricted)) for _, free, restricted in rows], _MOST_RATIO_OF_COEFFICIENTS)
    return [_estimates_panel(rows[group], needs_zero=True) for group in groups]


@picture
def forest_plot(result: TestResult, *, subject: str | None = None) -> list[Panel]:
    """Each endpoint's or comparison's estimate with its confidence interval, in the data's units.

    A grey line marks zero, and a dashed one a margin. Endpoints whose scales differ get a panel each. For a test
    without intervals, the rows show p-values, adjusted where the test adjusts them. For a test of constraints they
    show the free and the restricted estimate, on one axis if the constraints compare parameters.

    Parameters
    ----------
    result
        The result of a test that has `endpoints`, `comparisons` or a restricted estimate.
    subject
        What the estimates are, for the axis: such as "drug minus placebo".

    Returns
    -------
    Figure
        The first row is at the top.

    See Also
    --------
    max_t_test, min_test, closed_test

    Examples
    --------
    >>> result = min_test({"pain": [1, 2, 4, 3], "sleep": [2, -1, 3, 1]})
    >>> [label.get_text() for label in plots.forest_plot(result).axes[0].get_yticklabels()]
    ['sleep', 'pain']
    """
    if subject is not None and not isinstance(subject, str):
        raise InputError(f"subject is {shown(subject)}; give text")
    if isinstance(result, TestResult) and result.free_estimate is not None:
        return _stacked(_constrained_panels(result), [result.method], subject or "estimate")
    table = (result.comparisons or result.endpoints) if isinstance(result, TestResult) else None
    if table is None:
        raise InputError("give the result of a test that has endpoints, comparisons or a restricted estimate")
    if (rows := _rows_of(result, table)) is None:
        return [_pvalues_panel(result, table)]
    # Contrasts of one response are in one unit.
    is_one_response = "mu" not in result.parameters
    groups = [slice(None)] if is_one_response else _groups([np.ptp(row.marks) for row in rows], _MOST_RATIO_OF_SCALES)
    difference = _DIFFERENCE.search(result.null_hypothesis)
    promise = str(table).partition("\n")[0].partition(";")[0]
    xlabel = subject or (difference[0] if difference else "estimate")
    return _stacked([_intervals_panel(rows[group]) for group in groups], [result.method, promise], xlabel)
