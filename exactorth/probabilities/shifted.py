"""The multivariate normal and t distribution functions: choose the route for each block, and combine.

Z is N(0, cov), and s is 1 or, with `df`, the root of an independent chi-square over df. Z / s is then a t vector.
Matrices and vectors hold Fractions. A result is a double or a gmpy2 float, and may be below the least double.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.shifted.blocks import Block, Blocks, FacesBlock
from exactorth.gaussian.shifted.cones import Exchangeable, Orthant
from exactorth.gaussian.shifted.effort import FLOAT_DIGITS, Effort, Real, settled
from exactorth.gaussian.shifted.factoring import one_factor, relative_harm
from exactorth.weights.structure import independent_blocks

_QUICK_SIZE = 10
"""Up to this size the recursion over all faces is as quick as the integral over a factor."""
_QUICK_EXCHANGEABLE_SIZE = 60
_NO_STRUCTURE = "only independent blocks, and correlations λ_i λ_j to the last digit, can go beyond"
_ROUNDED_STRUCTURE = (
    "the correlations are λ_i λ_j only up to rounding, which could change the digits asked for; "
    "give them exactly, as fractions or decimal text, or ask for fewer digits"
)


@dataclass(frozen=True)
class _Route:
    block: Block
    defect: float = 0
    """How far the block's matrix is from the one that was given."""


def _exchangeable(cov: Array, mean: Array) -> Exchangeable | None:
    """Equal correlations, and equal means in standard deviations. Both are compared as signed squares."""
    variances = cov.diagonal()
    scores = set(mean * abs(mean) / variances)
    if len(scores) > 1:
        return None
    if len(cov) == 1:
        return Exchangeable(1, Fraction(0), *scores)
    squares = (cov[i, j] * abs(cov[i, j]) / (variances[i] * variances[j]) for i in range(len(cov)) for j in range(i))
    first = next(squares)
    rho = Fraction(math.isqrt(abs(first.numerator)), math.isqrt(first.denominator))
    if first < 0:
        rho = -rho
    if rho * abs(rho) != first or any(square != first for square in squares):
        return None
    return Exchangeable(len(cov), rho, *scores)


def _route(cov: Array, mean: Array, most_defect: float) -> _Route:
    size = len(cov)
    alike = _exchangeable(cov, mean)
    if alike and (size <= _QUICK_EXCHANGEABLE_SIZE or alike.rho < 0):
        return _Route(FacesBlock(alike, size))
    advice = _NO_STRUCTURE
    if size > _QUICK_SIZE and (factoring := one_factor(cov, mean)):
        if factoring.defect <= most_defect:
            return _Route(factoring.block, factoring.defect)
        advice = _ROUNDED_STRUCTURE
    limits.SHIFTED_DIMENSIONS.check(size, advice)
    return _Route(FacesBlock(Orthant(cov, mean), size))


def _routes(cov: Array, mean: Array, most_defect: float) -> list[_Route]:
    return [_route(cov[group][:, group], mean[group], most_defect) for group in independent_blocks(cov != 0)]


def exact_blocks(cov: Array, mean: Array, df: Fraction | None) -> Blocks:
    """For a search over the length of the mean. Only exact structure is used."""
    return Blocks([route.block for route in _routes(cov, mean, 0)], df)


def _probability(
    event: Callable[[Blocks, Effort], Real], cov: Array, mean: Array, df: Fraction | None, digits: int | None
) -> Real:
    """A matrix that has one factor only up to rounding is taken to have it, if that cannot change the digits."""
    tolerance = 10.0 ** -(FLOAT_DIGITS if digits is None else digits + 1)
    routes = _routes(cov, mean, tolerance)
    value = settled(partial(event, Blocks([route.block for route in routes], df)), digits)
    if relative_harm(sum(route.defect for route in routes), value) > tolerance:
        value = settled(partial(event, exact_blocks(cov, mean, df)), digits)
    return min(value, 1.0)


def lower_tail(cov: Array, bounds: Array, df: Fraction | None, digits: int | None = None) -> Real:
    """P(Z / s ≤ bounds in every coordinate), which is also P(Z + s · bounds ≥ 0)."""
    return _probability(Blocks.inside, cov, bounds, df, digits)


def upper_tail(cov: Array, bounds: Array, df: Fraction | None, digits: int | None = None) -> Real:
    """One minus `lower_tail`, with digits of its own however small it is."""
    return _probability(Blocks.outside, cov, bounds, df, digits)
