"""Level probabilities of a simple order with unequal groups, in polynomial time.

Let f_ij be the density of the pooled mean of groups i + 1 to j, and Q_ij the chance that those groups alone pool
into one level. Levels are pooled means in order, so with z marking each level

    G_0 = 1,        G_j(x) = z Σ_{i<j} Q_ij ∫_x^∞ f_ij(u) G_i(u) du,

and the coefficients of G_k(-∞) are the level probabilities. (This lets the means fall, which changes nothing.) Q_ij
follows from the same recursion started at group i + 1 with z = 1, where the total is 1.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import square_roots
from exactorth.gaussian.panels import Grid, Nodes
from exactorth.gaussian.recursion import exponentials
from exactorth.gaussian.refinement import (
    Effort,
    Estimate,
    check_values,
    one_by_one,
    parity_defect,
    refined_to_digits,
    weights_in_doubles,
)
from exactorth.progress import advance

_FLOAT_SPREAD = 1e100
_LARGEST_EXPONENT = 100_000
_TINY = 1e-290
"""Doubles near underflow have lost their digits."""


def _densities(sizes: Array, nodes: Nodes) -> Array:
    """√(2π) times the density of the mean of a group of each size."""
    exponents = np.maximum(np.multiply.outer(-sizes, nodes.half_squares), 0 * sizes[:1] - _LARGEST_EXPONENT)
    return np.asarray(square_roots(sizes)[:, None] * exponentials(exponents))


def _level_probabilities(sizes: Array, nodes: Nodes) -> Array:
    count, width = len(sizes), len(nodes.measure)
    within = nodes.rule.precise if sizes.dtype == object else nodes.rule.floats
    to_whole = nodes.measure * np.tile(within[:, -1], width // len(within))
    # For the first i groups: G_i by its power of z, and G_i at z = 1 by the group that it starts after.
    by_levels = [np.ones((1, width), sizes.dtype)]
    by_start = [np.ones((1, width), sizes.dtype)]
    for j in range(1, count + 1):
        densities = _densities(sizes[:j][::-1].cumsum()[::-1], nodes)
        levels_integrand = np.zeros((j + 1, width), sizes.dtype)
        starts_integrand = np.zeros((j + 1, width), sizes.dtype)
        for i in reversed(range(j)):
            # Row i now holds every way for groups i + 1 to j to form two levels or more.
            one_level = 1 - starts_integrand[i] @ to_whole
            last_level = one_level * densities[i]
            starts_integrand[: i + 1] += by_start[i] * last_level
            levels_integrand[1 : i + 2] += by_levels[i] * last_level
        by_levels.append(nodes.onward(levels_integrand)[:, :-1])
        by_start.append(nodes.onward(starts_integrand)[:, :-1])
        by_start[-1][j] = 1
        advance("pooling groups", j**3, count**3)
    return np.asarray(levels_integrand[1:] @ to_whole)


class PooledLevels:
    """The level probabilities for groups of the given sizes."""

    def __init__(self, sizes: Sequence[Fraction]) -> None:
        least = min(sizes)
        self._sizes = np.array([size / least for size in sizes], object)

    def _grid(self, digits: int, order: int) -> Grid:
        steepest = math.isqrt(math.ceil(self._sizes.sum())) + 1
        # The most levels come from something like Φ(x)^k, which needs shorter panels as k grows.
        length = 1 / math.sqrt(1 + len(self._sizes) / 4)
        return Grid(steepest, digits, order, length, margin=1, both_sides=True)

    def _run(self, effort: Effort) -> Array:
        count, extra = len(self._sizes), int(not effort.is_precise)
        grid = self._grid(effort.digits + extra, effort.order + extra)
        if effort.is_precise:
            # The values that are integrated, and the far cheaper ones that are only summed.
            check_values((count**2 + count**3 // 50) * grid.size, effort)
        return _level_probabilities(effort.numbers(self._sizes), grid.nodes(effort.bits, effort.dtype))

    def in_doubles(self) -> Estimate | None:
        """The values to an absolute error below 1e-12; None if doubles cannot give that."""
        if self._sizes.max() > _FLOAT_SPREAD:
            return None
        found = weights_in_doubles(one_by_one(self._run), parity_defect, 2 * len(self._sizes) * np.finfo(float).eps)
        return found and Estimate(found.values, found.errors + _TINY * (found.floats < _TINY))

    def to_digits(self, digits: int) -> Estimate:
        """Every value to `digits` digits of its own."""
        return Estimate.from_many_digits(*refined_to_digits(self._run, digits))
