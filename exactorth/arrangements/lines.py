"""Order rows of two columns by the line through the origin that each lies on, exactly."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nearest_float


@dataclass(frozen=True)
class Lines:
    """For each line, by angle in [0, π): its rows that point up (or right), its others, and one row's index."""

    up: Array
    down: Array
    example: Array

    @property
    def sizes(self) -> Array:
        return np.asarray(self.up + self.down)

    @property
    def tied(self) -> bool:
        return bool((self.sizes > 1).any())


def _rounded_ratios(tops: Array, bottoms: Array) -> Array:
    """Python rounds a quotient of integers correctly, so unequal floats are in the exact order."""
    try:
        return np.asarray(tops / bottoms, float)
    except OverflowError:
        return np.array([nearest_float(Fraction(t, b)) for t, b in zip(tops, bottoms, strict=True)])


def _ratio_order(tops: Array, bottoms: Array) -> tuple[Array, Array]:
    """The order that sorts tops / bottoms, and in that order where a new value starts."""
    rounded = _rounded_ratios(tops, bottoms)
    order = np.argsort(rounded)
    rounded = rounded[order]
    starts = np.ones(len(order), bool)
    starts[1:] = rounded[1:] != rounded[:-1]
    repeats = np.flatnonzero(~starts)
    here, before = order[repeats], order[repeats - 1]
    unequal = repeats[tops[here] * bottoms[before] != tops[before] * bottoms[here]]
    for value in np.unique(rounded[unequal]):
        run = slice(np.searchsorted(rounded, value), np.searchsorted(rounded, value, "right"))
        ratios = sorted((Fraction(tops[i], bottoms[i]), i) for i in order[run])
        order[run] = [i for _, i in ratios]
        starts[run] = [j == 0 or ratios[j][0] != ratios[j - 1][0] for j in range(len(ratios))]
    return order, starts


def group_by_line(rows: Array) -> Lines:
    """Rows are Python integers, none at the origin."""
    x, y = rows.T
    flat, slanted = np.flatnonzero(y == 0), np.flatnonzero(y != 0)
    order, starts = _ratio_order(-x[slanted], y[slanted])
    order = np.concatenate([flat, slanted[order]])
    starts = np.concatenate([np.arange(len(flat)) == 0, starts])
    points_up = y > 0
    points_up[flat] = x[flat] > 0
    line, is_up, count = np.cumsum(starts) - 1, points_up[order], int(starts.sum())
    up, down = (np.bincount(line[side], minlength=count) for side in (is_up, ~is_up))
    return Lines(up, down, order[starts])


def half_plane_counts(up: Array, down: Array) -> Array:
    """Along the last axis, the rows in a half-plane whose edge lies before, between or after the lines.

    The half-plane holds the rows pointing up on the lines passed, and those pointing down on the rest.
    """
    counts = np.zeros((*up.shape[:-1], up.shape[-1] + 1), np.int64)
    np.cumsum(up.astype(np.int64) - down, axis=-1, out=counts[..., 1:])
    return np.asarray(counts + down.sum(axis=-1, keepdims=True))
