"""The extreme rays of a pointed cone {x : Ax ≥ 0}, by the double description method, in integers."""

import functools
import itertools
import operator
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array


@dataclass(frozen=True)
class Rays:
    vectors: Array
    """One ray a row, as Python integers without a common factor."""
    tight: Array
    """Whether each constraint (a column) is zero on each ray (a row)."""


def bit_sets(marks: Array) -> list[int]:
    """The rows that are marked in each column."""
    return [int.from_bytes(column.tobytes(), "little") for column in np.packbits(marks, axis=0, bitorder="little").T]


def _adjacent_pairs(tight: Array, inside: Array, outside: Array, dimension: int) -> tuple[Array, Array]:
    """The pairs of an inside and an outside ray that span a face of two dimensions.

    Such a pair shares at least dimension - 2 constraints, and no third ray is tight on all of those.
    """
    is_simple = tight.sum(axis=1) == dimension - 1
    tight = tight[:, tight[outside].any(axis=0)]
    is_near = tight.sum(axis=1) >= dimension - 2
    inside = inside[is_near[inside]]
    # Products of zeros and ones count shared constraints, exactly.
    marks = tight.astype(np.float32)
    limits.RAY_PAIRS.check(len(inside) * len(outside), "use fewer constraints")
    first, second = np.nonzero(marks[inside] @ marks[outside].T >= dimension - 2)
    first, second = inside[first], outside[second]

    # The constraints of a simple ray are independent, so any dimension - 2 of them leave two dimensions.
    is_adjacent = is_simple[first] | is_simple[second]
    doubtful = np.flatnonzero(~is_adjacent)
    limits.RAY_PAIRS.check(len(doubtful) * len(tight) // 10, "use fewer constraints")
    walls, every_ray = bit_sets(tight), (1 << len(tight)) - 1
    for pair, shared in zip(doubtful, tight[first[doubtful]] & tight[second[doubtful]], strict=True):
        holders = functools.reduce(operator.and_, itertools.compress(walls, shared.tolist()), every_ray)
        is_adjacent[pair] = holders.bit_count() == 2
    return first[is_adjacent], second[is_adjacent]


def _cut(rays: Rays, row: Array, index: int) -> Rays:
    """The rays that are left when one more constraint is imposed."""
    values = rays.vectors @ row
    inside, outside = np.flatnonzero(values > 0), np.flatnonzero(values < 0)
    first, second = _adjacent_pairs(rays.tight, inside, outside, len(row))
    # Each such edge crosses the new wall in a new ray.
    crossings = values[first, None] * rays.vectors[second] - values[second, None] * rays.vectors[first]
    crossings //= np.gcd.reduce(np.abs(crossings), axis=1, keepdims=True)
    crossings_tight = rays.tight[first] & rays.tight[second]

    kept = values >= 0
    tight = np.vstack([rays.tight[kept], crossings_tight])
    tight[:, index] = np.concatenate([values[kept] == 0, np.ones(len(crossings), bool)])
    return Rays(np.vstack([rays.vectors[kept], crossings]), tight)


def extreme_rays(rows: Array, basis: list[int], check: Callable[[Rays], None] = lambda rays: None) -> Rays:
    """The rays for integer rows, of which those listed in `basis` are the identity matrix.

    If the cone is flat, the search ends early, with a constraint that is tight on every ray. `check` sees the rays
    after each step, and may give up.
    """
    dimension = len(basis)
    tight = np.zeros((dimension, len(rows)), bool)
    tight[:, basis] = ~np.eye(dimension, dtype=bool)
    rays = Rays(np.eye(dimension, dtype=int).astype(object), tight)
    for index in sorted(set(range(len(rows))) - set(basis)):
        rays = _cut(rays, rows[index], index)
        if rays.tight[:, index].all():
            break
        check(rays)
    return rays
