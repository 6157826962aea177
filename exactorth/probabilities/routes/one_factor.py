"""Correlations λ_i λ_j. Given the common factor z the variables are independent, so in any dimension

    F(s) = ∫ φ(z) Π [Φ(upper_i s - shift_i - slope_i z) - Φ(lower_i s - shift_i - slope_i z)] dz,

where the standardised limits, delta and λ_i are each over √(1 - λ_i²). The integrand is log-concave.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, normal_cdf, signed_roots
from exactorth.cones.covariance import as_fractions
from exactorth.cones.regions import Region
from exactorth.cones.structure import OneFactor
from exactorth.gaussian.recursion import exponentials
from exactorth.gaussian.refinement import BeyondThisArithmeticError, Effort, Real
from exactorth.gaussian.scales import Outline, Scales
from exactorth.probabilities.blocks import Chances, Event

_STEPS_PER_CDF = 4
_STEPS_PER_PRECISE_CDF = 30
_BLOCK_CELLS = 1 << 15
_GUMBEL_FACTORS = 14
_MOST_SQUARED_SLOPE = 10**14
_MOST_SQUARED_LIMIT = 10**100
"""Beyond these, doubles cannot find where the integrand lies."""
_NARROWEST_ON_A_PLAIN_GRID = 1e-3
_NARROW = 0.01
_LEAST_DIFFERENCE = 1e-4
_MOST_VARIABLES_AT_ONCE = 9
"""Where more than so many are near their limits together, F is small, and the depth sets the panels."""


class _Terms(NamedTuple):
    """An entry for each distinct variable."""

    lower: Array
    upper: Array
    shift: Array
    slope: Array
    width: Array

    def scores(self, s: Array, z: Array) -> tuple[Array, Array]:
        """The limits given z, with the variables on a new last axis. Each s goes with the z in its place."""
        centres = self.shift + z[..., None] * self.slope
        return s[..., None] * self.lower - centres, s[..., None] * self.upper - centres


def _bisect(is_above: Callable[[Array], Array], low: Array, high: Array, tolerance: float) -> Array:
    """The points between `low` and `high` at which is_above turns true."""
    for _ in range(math.ceil(math.log2(1 + (high - low).max() / tolerance))):
        middle = (low + high) / 2
        above = is_above(middle)
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.asarray((low + high) / 2)


def _narrow_chances(lower: Array, widths: Array) -> Array:
    """Φ(lower + width) - Φ(lower), by a series about the middle. The difference would lose the width's digits."""
    middle_squared, width_squared = (lower + widths / 2) ** 2, widths**2
    second, fourth = middle_squared - 1, middle_squared * (middle_squared - 6) + 3
    series = 1 + width_squared * (second / 24 + width_squared * fourth / 1920)
    return np.asarray(widths * series * np.exp(-middle_squared / 2) / math.sqrt(2 * math.pi))


class OneFactorBlock:
    def __init__(self, variables: Counter[tuple[Fraction | float, ...]]) -> None:
        """Each variable is its terms as signed squares, x |x|, which are rational."""
        self._squares, self._counts = np.array(list(variables), object).T, np.array(list(variables.values()))
        self._terms = _Terms(*(signed_roots(squares).astype(float) for squares in self._squares))
        self._narrowest = 1 / math.sqrt(1 + self._counts @ self._terms.slope**2)
        """No feature of the integrand is narrower."""
        self._is_even = not self._terms.shift.any() and (self._terms.lower == -self._terms.upper).all()
        self.least_in_floats = _LEAST_DIFFERENCE * (self._narrowest < _NARROWEST_ON_A_PLAIN_GRID)

    def outline(self, effort: Effort) -> Outline:
        lower, upper, shift, slope, _ = self._terms
        farthest = np.nan_to_num(np.abs([lower, upper]), posinf=0).max(axis=0)
        steepest = gmpy2.sqrt(min(self._counts @ farthest**2, _MOST_VARIABLES_AT_ONCE * farthest.max() ** 2))
        depth = int(self._counts.sum())
        if shift.any():
            return Outline(steepest, 0, depth, gmpy2.mpfr(np.abs(shift).max()))

        def shortfalls(z: Array) -> Array:
            return np.asarray(np.clip(slope * z, lower, upper) - slope * z)

        # The squared distance to the region is the least value of z² + Σ shortfall².
        bound, weights = np.sqrt([self._counts @ shortfalls(np.zeros(1)) ** 2]), self._counts * slope
        nearest = _bisect(lambda z: z - weights @ shortfalls(z) > 0, -bound, bound, self._narrowest / 100)
        return Outline(steepest, gmpy2.sqrt(nearest[0] ** 2 + self._counts @ shortfalls(nearest) ** 2), depth)

    def _margins(self, s: Array) -> Array:
        lower, upper = self._terms.scores(s, 0 * s)
        return np.asarray((np.minimum(-lower, upper) / np.hypot(1, self._terms.slope)).min(axis=-1).clip(0))

    def margin(self, effort: Effort) -> Real:
        return 0 if self._terms.shift.any() else float(self._margins(np.ones(1))[0])

    def _log_integrand(self, s: Array, z: Array) -> Array:
        """In doubles, without the constant of φ."""
        lower, upper = self._terms.scores(s, z)
        larger, smaller = special.log_ndtr(np.minimum(upper, -lower)), special.log_ndtr(np.minimum(lower, -upper))
        share = np.maximum(-np.expm1(smaller - larger), np.finfo(float).eps)
        return np.asarray((larger + np.log(share)) @ self._counts - z * z / 2)

    def _on_the_support(self, s: Array, reach: float) -> tuple[Array, Array, Array, Array]:
        """The map z = middle + radius tanh(x) for |x| < end, and its nodes, where F's integrand is not negligible.

        A steep factor cuts the integrand off, so it acts only near an end of the support. The map crowds nodes there.
        """
        step, slopes = self._narrowest / 4, np.abs(self._terms.slope)
        bound = np.sqrt(-2 * self._log_integrand(s, 0 * s))
        peak = _bisect(lambda z: self._log_integrand(s, z + step) < self._log_integrand(s, z), -bound, bound, step)
        floor = self._log_integrand(s, peak) - reach
        # From its peak the integrand falls at least as fast as φ.
        farthest = math.sqrt(2 * reach) + 1
        low = _bisect(lambda z: self._log_integrand(s, z) > floor, peak - farthest, peak, step) - step
        high = _bisect(lambda z: self._log_integrand(s, z) < floor, peak, peak + farthest, step) + step

        half, padding = (high - low) / 2, 2 * farthest / math.hypot(1, slopes.max())
        radius, end = half + padding, np.log1p(2 * half / padding) / 2
        steepness = np.sqrt(radius**2 + np.minimum(np.outer(radius, slopes), 8 * farthest) ** 2 @ self._counts)
        return low + half, radius, end, self._node_count(2 * end * steepness, reach)

    def _on_the_line(self, s: Array, reach: float) -> tuple[Array, Array, Array, Array]:
        """The same, almost without the map, for all z at which some variable may leave its limits."""
        half = np.sqrt(2 * reach + self._margins(s) ** 2 - 2 * self._log_integrand(s, 0 * s))
        # Where it is not negligible, a product of k factors is no sharper than Gumbel's law of their maximum.
        gumbel = 1 + _GUMBEL_FACTORS * math.log(1 + self._counts.sum()) * (self._terms.slope**2).max()
        narrowest = max(self._narrowest, 1 / math.sqrt(gumbel))
        return 0 * s, 100 * half, 0 * s + 0.0101, self._node_count(2.02 * half / narrowest, reach)

    @staticmethod
    def _node_count(widths: Array, reach: float) -> Array:
        """At a step of h standard deviations, the trapezoid rule misses exp(-2π² / h²) of a Gaussian."""
        return np.asarray(2 * np.ceil(widths / math.pi * math.sqrt(reach / 8)) + 2)

    def _given_the_factor(self, event: Event, terms: _Terms, s: Array, z: Array) -> tuple[Array, Array]:
        """F and the event, for each z."""
        lower, upper = terms.scores(s, z)
        counts = self._counts.astype(object if z.dtype == object else int)
        nearer, further = np.minimum(upper, -lower), normal_cdf(np.minimum(lower, -upper))
        if event == "outside":
            tails = np.minimum(normal_cdf(-nearer) + further, 1)
            if z.dtype == object:
                asked = -elementwise(gmpy2.expm1, elementwise(gmpy2.log1p, -tails) @ counts)
            else:
                asked = -np.expm1(np.log1p(-tails) @ counts)
            return 1 - asked, asked
        factors = normal_cdf(nearer) - further
        if z.dtype != object and (widths := s[..., None] * terms.width).min() < _NARROW:
            factors = np.where(widths * (1 + abs(lower)) < _NARROW, _narrow_chances(lower, widths), factors)
        inside = (factors if (counts == 1).all() else factors**counts).prod(axis=-1)
        if event == "inside":
            return inside, inside
        gains = 0 * factors
        for sign, limits, scores in ((-1, terms.lower, lower), (1, terms.upper, upper)):
            if (is_finite := abs(limits) != math.inf).any():
                gains += np.where(is_finite, sign * limits, 0) * exponentials(-scores * scores / 2)
        return inside, inside * (gains / np.where(factors > 0, factors, 1) @ counts)

    def _trapezoid(
        self, event: Event, terms: _Terms, s: Array, grid: Sequence[Array], count: int, effort: Effort
    ) -> Array:
        """The integrals of F and of the event, for a few s. An even integrand needs only half of the nodes."""
        middle, radius, end = (effort.numbers(column)[:, None] for column in grid)
        if self._is_even:
            middle = 0 * middle
        steps = np.arange(1 if self._is_even else 1 - count, count, 2).astype(s.dtype)
        tanh = elementwise(gmpy2.tanh, end * steps / count) if effort.is_precise else np.tanh(end * steps / count)
        z, density = middle + radius * tanh, effort.numbers([gmpy2.rec_sqrt(2 * gmpy2.const_pi())])
        weights = exponentials(-z * z / 2) * (1 - tanh * tanh) * (2 * radius * end * density / len(steps))
        inside, asked = (
            (values * weights).sum(axis=1) for values in self._given_the_factor(event, terms, s[:, None], z)
        )
        return np.array([inside, asked * density if event == "rate" else asked])

    def _integrals(self, event: Event, s: Array, effort: Effort) -> Array:
        lay_out = self._on_the_support if event == "inside" or self.least_in_floats else self._on_the_line
        *grid, counts = lay_out(s.astype(float), effort.reach)
        cost = _STEPS_PER_PRECISE_CDF if effort.is_precise else _STEPS_PER_CDF
        effort.check_work(counts.sum() * len(self._counts) * cost)
        terms = _Terms(*map(signed_roots, self._squares)) if effort.is_precise else self._terms
        step, found = max(1, int(_BLOCK_CELLS / counts.max() / len(self._counts))), []
        for rows in (slice(start, start + step) for start in range(0, len(s), step)):
            own_grid, count = [column[rows] for column in grid], int(counts[rows].max())
            found.append(self._trapezoid(event, terms, s[rows], own_grid, count, effort))
        return np.hstack(found)

    def chances(self, event: Event, scales: Scales, distance: Real, effort: Effort) -> Chances:
        if effort.dtype is np.longdouble:
            raise BeyondThisArithmeticError  # SciPy's Φ has only doubles.
        if event == "outside" and self.least_in_floats:
            inside, _ = self._integrals("inside", scales.wanted, effort)
            return Chances(inside, 1 - inside)
        return Chances(*self._integrals(event, scales.wanted, effort))


def one_factor_block(region: Region, form: OneFactor) -> OneFactorBlock | None:
    """None if the numbers are too extreme."""
    own_shares = 1 - abs(form.squares)
    own_variances = as_fractions(region.cov.diagonal()) * own_shares
    squares = [values * abs(values) / own_variances for values in (region.lower, region.upper, region.delta)]
    slopes = form.squares / own_shares
    largest = max(abs(square) for values in squares for square in values if abs(square) != math.inf)
    if largest > _MOST_SQUARED_LIMIT or abs(slopes).max() > _MOST_SQUARED_SLOPE:
        return None
    widths = (region.upper - region.lower) ** 2 / own_variances
    return OneFactorBlock(Counter(zip(*squares, slopes, widths, strict=True)))
