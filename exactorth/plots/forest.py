"""The forest plot of a result's endpoints."""

import math
from collections.abc import Sequence

import numpy as np

from exactorth.arithmetic.printing import short_text
from exactorth.errors import InputError
from exactorth.plots.layers import BLUE, GREY, RED, Layer, Panel, layer, panel
from exactorth.results.result import TestResult
from exactorth.results.table import Table
from exactorth.writing import printable

_DIGITS = 4
_TEXT_RISE = 0.15
_SMALLEST_DRAWN_PVALUE = 1e-300


def _captions(x: Sequence[float], heights: Sequence[int], texts: Sequence[str]) -> Layer:
    return layer("text", x, [height + _TEXT_RISE for height in heights], "#000000") | {"texts": list(texts)}


def _bounds_panel(result: TestResult, endpoints: Table, heights: Sequence[int]) -> Panel:
    """Endpoints differ in their units, so the axis is in standard errors and the captions are in the data's."""
    mu, sides = result.parameters["mu"], result.parameters["direction"]
    estimates = (np.array(endpoints["estimate"]) - mu) / endpoints["se"]
    bounds = (np.array(endpoints["bound"]) - mu) / endpoints["se"]
    marks = [0, *(mark for mark in (*estimates, *bounds) if math.isfinite(mark))]
    margin = 1 + (max(marks) - min(marks)) / 8
    left, right = min(marks) - margin, max(marks) + margin

    layers = [layer("dashed", [0, 0], [0, len(heights) + 1], GREY)]
    texts = []
    for row, side, bound, height in zip(endpoints, sides, np.clip(bounds, left, right), heights, strict=True):
        open_end, sign = (right, ">") if side > 0 else (left, "<")
        layers.append(layer("line", [bound, open_end], [height, height], BLUE))
        texts.append(f"{short_text(row['estimate'], _DIGITS)} ({sign} {short_text(row['bound'], _DIGITS)})")
    layers += [layer("points", estimates, heights, BLUE), _captions([left] * len(heights), heights, texts)]
    xlabel = "estimate and one-sided bound, in standard errors from mu"
    return panel(result.method, xlabel, "", layers, xlim=[left, right])


def _pvalues_panel(result: TestResult, endpoints: Table, heights: Sequence[int]) -> Panel:
    """For a test that gives no bounds."""
    kind = "pvalue" if None in endpoints["adjusted_pvalue"] else "adjusted_pvalue"
    evidence = [-math.log10(max(pvalue, _SMALLEST_DRAWN_PVALUE)) for pvalue in endpoints[kind]]
    alpha = float(result.parameters["alpha"])
    threshold = -math.log10(alpha)
    texts = [f"p = {short_text(pvalue, 3)}" for pvalue in endpoints[kind]]
    layers = [
        layer("dashed", [threshold] * 2, [0, len(heights) + 1], RED, f"alpha = {short_text(alpha, 3)}"),
        layer("points", evidence, heights, BLUE),
        _captions(evidence, heights, texts),
    ]
    xlabel = f"-log10 of the {kind.replace('_', ' ').replace('pvalue', 'p-value')}"
    return panel(result.method, xlabel, "", layers, xlim=[0, 1.3 * max(threshold, *evidence)])


def forest_plot(result: TestResult) -> list[Panel]:
    if not isinstance(result, TestResult) or result.endpoints is None:
        raise InputError("give the result of a test that has `endpoints`, such as max_t_test or min_test")
    endpoints = result.endpoints
    heights = range(len(endpoints), 0, -1)
    has_bounds = None not in endpoints["bound"] and all(0 < se < math.inf for se in endpoints["se"])
    drawn = (_bounds_panel if has_bounds else _pvalues_panel)(result, endpoints, heights)
    names = [printable(name) for name in reversed(endpoints["endpoint"])]
    return [drawn | {"ylim": [0.5, len(endpoints) + 0.8], "yticks": names}]
