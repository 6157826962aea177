"""Pictures of one test: its null law, and the sign test's rows."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.printing import short_text
from exactorth.arrangements.lines import group_by_line, half_plane_counts
from exactorth.distributions.continuous import ContinuousLaw
from exactorth.distributions.discrete import DiscreteLaw
from exactorth.distributions.max_t import MaxT
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_number
from exactorth.plots.drawing import picture
from exactorth.plots.layers import BLUE, GREEN, GREY, RED, Layer, Panel, layer, panel
from exactorth.procedures.samples import prepare_signs
from exactorth.procedures.signs.statistics import classify
from exactorth.results.result import TestResult


def _discrete_layers(law: DiscreteLaw, mark: float) -> tuple[list[Layer], float]:
    values = np.arange(law.ppf(1e-6), law.isf(1e-6) + 1)
    masses, tail = law.pmf(values), values >= mark
    return [
        layer("bars", values[part], masses[part], colour) for part, colour in ((~tail, BLUE), (tail, RED))
    ], masses.max() * 1.3


def _continuous_layers(law: ContinuousLaw | MaxT, mark: float) -> tuple[list[Layer], float]:
    atom = 0 if isinstance(law, MaxT) else law.cdf(0)
    end = law.isf(0.005 * (1 - atom)) or 1
    end = max(end, mark * 1.15) if mark < 20 * end else end
    values = np.linspace(min(law.ppf(0.002), mark) if isinstance(law, MaxT) else end / 400, end, 400)
    heights, tail = np.asarray(law.pdf(values)), values >= mark
    layers = [layer("line", values, heights, BLUE, f"density; P(0) = {atom:.3g}" if atom else "density")]
    if tail.any():
        layers.append(layer("area", [values[tail][0], *values[tail], end], [0, *heights[tail], 0], RED))
    return layers, float(heights[8:].max() * 1.3) or 1


@picture
def null_law(law: Any, observed: Any = None) -> list[Panel]:
    """A law with an observed value marked and its tail shaded.

    Parameters
    ----------
    law
        A law; or the result of a test, which brings its law and its statistic.
    observed
        The value to mark.

    Returns
    -------
    Figure
        One panel: the density, or a bar for each value.

    See Also
    --------
    sign_scatter, forest_plot

    Examples
    --------
    >>> plots.null_law(OrthantSign(40, 18), 23).axes[0].get_title()
    'Null law'
    """
    title, name = "Null law", "statistic"
    if isinstance(law, TestResult):
        if law.null_law is None:
            raise InputError(f"{law.method}: this result has no null law to draw")
        title, name, observed, law = (
            law.method,
            law.statistic_name,
            law.statistic if observed is None else observed,
            law.null_law,
        )
    mark = math.inf if observed is None else nearest_float(read_number(observed, "observed"))
    if not isinstance(law, DiscreteLaw | ContinuousLaw | MaxT):
        raise InputError("give a law, or the result of a test that has one")
    layers, top = _discrete_layers(law, mark) if isinstance(law, DiscreteLaw) else _continuous_layers(law, mark)
    if observed is not None:
        layers.append(
            layer(
                "dashed",
                [mark, mark],
                [0, top],
                RED,
                f"observed {short_text(mark, 4)}, p = {short_text(law.pvalue(mark), 3)}",
            )
        )
    return [panel(title, name, "probability" if isinstance(law, DiscreteLaw) else "density", layers, ylim=[0, top])]


def _tie_counts(points: Array) -> Layer:
    """How many rows lie on each point that holds more than one."""
    distinct, counts = np.unique(points, axis=0, return_counts=True)
    tied = counts > 1
    return layer("text", distinct[tied, 0], distinct[tied, 1], "#000000") | {"texts": list(map(str, counts[tied]))}


@picture
@with_shared_parameters
def sign_scatter(
    x: Any, y: Any = None, *, mu: Any = 0, direction: Any = None, paired: bool = False, nan_policy: str = "omit"
) -> list[Panel]:
    """The two columns of `sign_test` with the best half-plane, beside the count S(θ) in every direction.

    A number beside a point says how many rows lie on it.

    Returns
    -------
    Figure
        Two panels: the rows, and the count against the angle.

    See Also
    --------
    sign_test, null_law

    Examples
    --------
    >>> len(plots.sign_scatter([[1, 2], [3, -1], [-2, 1], [-1, -1]]).axes)
    2
    """
    sample, rows = prepare_signs(x, y, mu, direction, paired, nan_policy)
    if sample.width != 2:
        raise InputError(f"the sign test's scatter needs two columns, and x has {sample.width}")
    points = np.array(
        [[nearest_float(Fraction(v, d)) for v, d in zip(row, sample.denominators, strict=True)] for row in rows]
    )
    always, mixed = classify(rows)
    lines = group_by_line(rows[mixed])
    counts, edges = (always.sum() + half_plane_counts(lines.up, lines.down), np.abs(points[mixed][lines.example]))
    angles, best = [0, *np.arctan2(edges[:, 0], edges[:, 1]), np.pi / 2], int(counts.argmax())
    theta, reach = (angles[best] + angles[best + 1]) / 2, np.abs(points).max(axis=0) * 1.15 + 1e-300
    counted, edge = (
        points @ [np.cos(theta), np.sin(theta)] > 0,
        np.outer([-1, 1], [-np.sin(theta), np.cos(theta)]) * np.hypot(*reach),
    )
    labels = [
        f"{'-(' * (side < 0)}{name}{f' - {short_text(centre)}' * bool(centre)}{')' * (side < 0)}"
        for name, centre, side in zip(
            sample.names or ("column 1", "column 2"), sample.mu, sample.direction, strict=True
        )
    ]
    scatter = [
        layer("line", [-reach[0], reach[0]], [0, 0], GREY),
        layer("line", [0, 0], [-reach[1], reach[1]], GREY),
        layer("dashed", edge[:, 0], edge[:, 1], GREEN, "edge of the best half-plane"),
        layer("points", points[counted, 0], points[counted, 1], BLUE, "counted"),
        layer("points", points[~counted, 0], points[~counted, 1], RED, "not counted"),
        _tie_counts(points),
    ]
    steps = [
        layer("line", np.degrees(np.repeat(angles, 2)[1:-1]), np.repeat(counts, 2), BLUE),
        layer("points", [np.degrees(theta)], [counts[best]], GREEN, f"S = {counts[best]}"),
    ]
    return [
        panel(
            f"{len(rows)} rows, {mixed.sum()} mixed",
            labels[0],
            labels[1],
            scatter,
            xlim=[-reach[0], reach[0]],
            ylim=[-reach[1], reach[1] * 1.4],
        ),
        panel(
            "Rows positive along each direction",
            "angle θ of the direction, degrees",
            "S(θ)",
            steps,
            ylim=[counts.min() - 1.0, counts.max() + 2.0],
        ),
    ]
