"""What each picture shows, as plain data that matplotlib and R's base graphics both draw."""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.printing import short_text
from exactorth.arrangements.lines import group_by_line, half_plane_counts
from exactorth.distributions.continuous import ContinuousLaw
from exactorth.distributions.discrete import DiscreteLaw
from exactorth.distributions.max_t import MaxT
from exactorth.distributions.rejection_regions import read_method
from exactorth.distributions.student import lrt_cutoffs
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, read_count, read_number
from exactorth.inputs.containers import is_mapping, take_apart
from exactorth.inputs.labelled import read_entries, read_vector
from exactorth.plots.layers import BLUE, COLOURS, GREEN, GREY, RED, Layer, Panel, layer, panel
from exactorth.procedures.samples import prepare_signs
from exactorth.procedures.signs.statistics import classify
from exactorth.results.result import TestResult
from exactorth.results.table import Table

_LEAST_DRAWN_LEVEL = 1e-100
_MOST_RECTANGLES = 500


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


def null_law(law: Any, observed: Any = None) -> list[Panel]:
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


def sign_scatter(
    x: Any, y: Any = None, *, mu: Any = 0, direction: Any = None, paired: bool = False, nan_policy: str = "omit"
) -> list[Panel]:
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


def _region_outlines(alpha: float) -> dict[str, list[list[tuple[float, float]]]]:
    """Polygons in the plane of the two p-values."""
    edges = np.minimum(np.arange(math.ceil(min(0.5 / alpha, _MOST_RECTANGLES)) + 1) * alpha, 0.5)
    squares = [[(a, a), (a, b), (b, b), (b, a)] for a, b in itertools.pairwise(edges)]
    band = [(alpha, alpha), (alpha, 1.5 * alpha), (0.5 - alpha / 2, 0.5)]
    triangle = [(alpha, 0.5 - alpha / 2), (alpha, 0.5), (1.5 * alpha, 0.5)]
    mirrored = [[(b, a) for a, b in reversed(shape)] for shape in (band, triangle)]
    return {
        "min": squares[:1],
        "rectangle": squares,
        "smooth": [squares[0], [*band, (0.5, 0.5), *mirrored[0]], triangle, mirrored[1]],
    }


def rejection_regions(n: Any, alpha: Any = 0.05) -> list[Panel]:
    sizes = list(read_entries(n, "n", lambda size, name: read_count(size, name, 2)).values)
    level = float(read_method("min", alpha)[1])
    if level < _LEAST_DRAWN_LEVEL:
        raise InputError("alpha is below 1e-100, where the regions cannot be drawn")
    if len(sizes) not in (1, 2):
        raise InputError(f"n has {len(sizes)} entries; the regions are drawn for two samples")
    sizes *= 2 // len(sizes)
    dfs = np.array(sizes, float) - 1
    cutoffs = np.sqrt(dfs * np.array(lrt_cutoffs(FLOATS, sizes, level)))
    far = 1.5 * cutoffs

    def in_t(polygon: list[tuple[float, float]]) -> Array:
        path = np.concatenate([np.linspace(a, b, 40) for a, b in itertools.pairwise([*polygon, polygon[0]])])
        return np.asarray(np.minimum(-special.stdtrit(dfs, np.maximum(path, level * 1e-9)), far).T)

    shapes = {name: list(map(in_t, polygons)) for name, polygons in _region_outlines(level).items()}
    shapes["lrt"] = [np.array([cutoffs, [cutoffs[0], far[1]], far, [far[0], cutoffs[1]]]).T]
    titles = {"min": "Min test", "lrt": "Likelihood-ratio test", "rectangle": "Test R", "smooth": "Test S"}
    return [
        panel(
            f"{title}, alpha = {level:g}",
            f"t of sample 1 (n = {sizes[0]})",
            f"t of sample 2 (n = {sizes[1]})",
            [layer("area", shape[0], shape[1], BLUE) for shape in shapes[name]],
            xlim=[0, far[0]],
            ylim=[0, far[1]],
        )
        for name, title in titles.items()
        if name != "smooth" or level <= 0.25
    ]


def _study_columns(study: object) -> Mapping[Any, Any]:
    """A study may come back from a file or from R, as a mapping or a frame."""
    if isinstance(study, Table):
        return study.to_dict()
    if is_mapping(study):
        return study
    cells = take_apart(study, "study")
    return dict(zip(cells.labels.texts, cells.columns, strict=False))


def _floats(values: object, name: str) -> Array:
    return np.array([nearest_float(value) for value in read_vector(values, name).values])


def power_curves(study: object) -> list[Panel]:
    columns = _study_columns(study)
    if not {"test", "shift", "power", "se"} <= set(columns):
        raise InputError("study is not the result of simulate_power; it needs the columns test, shift, power and se")
    shifts = [_floats(s.split(",") if isinstance(s, str) else s, "shift") for s in as_list(columns["shift"])]
    tests = np.array(as_list(columns["test"]))
    powers, errors = _floats(columns["power"], "power"), _floats(columns["se"], "se")
    lengths = np.array([np.linalg.norm(shift) * (-1 if shift.sum() < 0 else 1) for shift in shifts])
    # Shifts on one line through the origin share a panel, and the origin is on all of them.
    rays = [
        ", ".join(f"{v + 0.0:.2g}" for v in shift / length) if length else ""
        for shift, length in zip(shifts, lengths, strict=True)
    ]
    panels = []
    for ray in dict.fromkeys(filter(None, rays)) or [""]:
        layers = []
        for test, colour in zip(dict.fromkeys(tests.tolist()), itertools.cycle(COLOURS)):
            chosen = np.flatnonzero((tests == test) & np.isin(rays, [ray, ""]))
            chosen = chosen[lengths[chosen].argsort()]
            layers += [
                layer("line", lengths[chosen], powers[chosen], colour, test),
                layer("points", lengths[chosen], powers[chosen], colour),
            ]
            layers += [
                layer("line", [lengths[i]] * 2, powers[i] + errors[i] * np.array([-2, 2]), colour) for i in chosen
            ]
        panels.append(
            panel(
                f"Power along ({ray})" if ray else "Size",
                "length of the shift",
                "power, ± 2 standard errors",
                layers,
                ylim=[0, 1.02],
            )
        )
    return panels
