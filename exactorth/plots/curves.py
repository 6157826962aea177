"""Pictures that compare tests: where each rejects, and how often it did in a study."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.distributions.rejection_regions import read_method
from exactorth.distributions.student import lrt_cutoffs
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, read_count
from exactorth.inputs.containers import is_mapping, take_apart
from exactorth.inputs.labelled import read_entries, read_vector
from exactorth.plots.drawing import picture
from exactorth.plots.layers import BLUE, COLOURS, Panel, layer, panel
from exactorth.results.table import Table

_LEAST_DRAWN_LEVEL = 1e-100
_MOST_RECTANGLES = 500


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


@picture
@with_shared_parameters
def rejection_regions(n: Any, alpha: Any = 0.05) -> list[Panel]:
    """Where the min test, the likelihood-ratio test and Tests R and S reject, for two samples.

    Parameters
    ----------
    n
        The sizes of the two samples.

    Returns
    -------
    Figure
        A panel for each test, in the plane of the two t statistics.

    See Also
    --------
    intersection_union_test, intersection_union_power

    Examples
    --------
    >>> len(plots.rejection_regions([40, 2]).axes)
    4
    """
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


@picture
def power_curves(study: Any) -> list[Panel]:
    """Simulated power: a curve for each test, and a panel for each direction of shift.

    Parameters
    ----------
    study
        The result of `simulate_power`.

    Returns
    -------
    Figure
        Power against the length of the shift, with bars of two standard errors.

    See Also
    --------
    simulate_power, chibar_power_curve

    Examples
    --------
    >>> study = simulate_power("sign", n=20, shift=[[0, 0], [0.5, 0.5]], n_sim=100, rng=1)
    >>> plots.power_curves(study).axes[0].get_title()
    'Power along (0.71, 0.71)'
    """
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
