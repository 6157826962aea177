"""The orthant probability P_S of N(0, (K_SS)⁻¹) for every subset S at once.

Give each normal law the natural parameter -t (1, ..., 1), and call its orthant probability F_S(t).
Conditioning a coordinate on zero gives the law of the subset without it, so

    F_S(t) = Σ_{j in S} ∫_t^∞ b φ(b u) F_{S without j}(u) du,        F_∅ = 1,   P_S = F_S(0),

where the slope b is the standardised residual of coordinate j of (1, ..., 1), given the others in S, under
covariance K. With q_S² = 1'(K_SS)⁻¹1 = q²_{S without j} + b², the product F_S(t) exp(q_S² t² / 2) turns the
sum into one with constant factors. docs/methods.md has the derivation.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.panels import Panels, elementwise

_BLOCK_PIVOTS = 12
_BLOCK_CELLS = 1 << 16


@dataclass(frozen=True)
class Level:
    """The subsets of one size: for each, its slopes, the subsets that they lead to, and its q²."""

    slopes: Array
    parents: Array
    squares: Array


def _double(state: tuple[Array, ...], pivot: int) -> tuple[Array, ...]:
    """Follow the subsets so far by the same subsets with `pivot`, conditioning on it."""
    columns, variances, residuals, squares = state
    column, rest = columns[:, 0], columns[:, 1:]
    ratios = column / column[:, pivot, None]
    after = (
        rest - rest[:, :, pivot, None] * ratios[:, None],
        variances - ratios * column,
        residuals - ratios * residuals[:, pivot, None],
        squares + residuals[:, pivot] ** 2 / column[:, pivot],
    )
    after[1][:, pivot] = column[:, pivot]  # Never used, but zero would be divided by.
    return tuple(np.concatenate(pair) for pair in zip((rest, variances, residuals, squares), after, strict=True))


def _slope_table(correlations: Array, dtype: type) -> tuple[Array, Array]:
    """By bit mask: the slope of each coordinate outside the subset, and the subset's q²."""
    size = len(correlations)
    ones = correlations.diagonal()[None]
    state: tuple[Array, ...] = (correlations[None], ones, ones, 0 * ones[:, 0])
    split = max(0, size - _BLOCK_PIVOTS)
    for pivot in range(split):
        state = _double(state, pivot)
    slopes: Array = np.empty((1 << size, size), dtype)
    squares: Array = np.empty(1 << size, dtype)
    for low_bits in range(1 << split):
        block = tuple(part[low_bits : low_bits + 1] for part in state)
        for pivot in range(split, size):
            block = _double(block, pivot)
        spread = elementwise(gmpy2.sqrt, block[1]) if correlations.dtype == object else np.sqrt(block[1])
        slopes[low_bits :: 1 << split], squares[low_bits :: 1 << split] = block[2] / spread, block[3]
    return slopes, squares


def subset_levels(correlations: Array, dtype: type) -> list[Level]:
    """All subsets by size, each size in the order of its bit masks. Slopes are stored as `dtype`."""
    size = len(correlations)
    slopes, squares = _slope_table(correlations, dtype)
    sizes = np.bitwise_count(np.arange(1 << size))
    rank = np.zeros(1 << size, np.int32)
    levels = []
    for count in range(1, size + 1):
        masks = np.flatnonzero(sizes == count).astype(np.int32)
        rank[masks] = np.arange(len(masks))
        members = np.nonzero((masks[:, None] >> np.arange(size, dtype=np.int32)) & 1)[1].reshape(-1, count)
        without = masks[:, None] ^ (1 << members)
        levels.append(Level(slopes[without, members], rank[without], squares[masks]))
    return levels


def equal_levels(size: int, rho: Fraction) -> list[Level]:
    """With equal correlations all subsets of one size are alike, and one stands for them."""
    squares = [count / (1 + (count - 1) * rho) for count in range(size + 1)]
    return [
        Level(
            np.array([[count * gmpy2.sqrt(gmpy2.mpfr(squares[count] - squares[count - 1]))]]),
            np.zeros((1, 1), np.int32),
            np.array([gmpy2.mpfr(squares[count])]),
        )
        for count in range(1, size + 1)
    ]


def face_probabilities(levels: Sequence[Level], panels: Panels, tick: Callable[[int], None]) -> list[Array]:
    """P_S for the subsets of each size, from the empty one up. `tick` hears how many were just done."""
    scaled = np.ones((1, len(panels.measure)), panels.measure.dtype)
    probabilities = [scaled[:, 0]]
    step = max(1, _BLOCK_CELLS // len(panels.measure))
    for level in levels:
        count = len(level.squares)
        above, found = np.zeros((count, scaled.shape[1]), scaled.dtype), np.empty(count, scaled.dtype)
        for start in range(0, count, step):
            rows = slice(start, start + step)
            decay = panels.decay(level.squares[rows])
            integrand = panels.combine(level.slopes[rows], level.parents[rows], scaled)
            integrand *= decay
            integrand *= panels.measure
            found[rows], onward = panels.integrate(integrand)
            np.divide(onward, decay, out=above[rows], where=decay > 0)
            tick(len(decay))
        scaled = above
        probabilities.append(found)
    return probabilities
