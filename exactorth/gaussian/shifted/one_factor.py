"""Correlations λ_i λ_j. Given the common factor z the coordinates are independent, so in any dimension

    F(s) = ∫ φ(z) Π Φ(offset_i s + slope_i z) dz,

where offset_i and slope_i are the standardised mean and λ_i, each over √(1 - λ_i²). The integrand is log-concave.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.gaussian.shifted.blocks import Chances
from exactorth.gaussian.shifted.effort import Effort, Real
from exactorth.gaussian.shifted.scales import Outline, Scales

_FIRST_INTERVALS = 32
_FLOAT_TOLERANCE = 1e-11
_FLOAT_FLOOR = 1e-300
_STEPS_PER_CDF = 4
_STEPS_PER_PRECISE_CDF = 30
_MOST_SQUARED_SLOPE = 10**14
_MOST_SQUARED_OFFSET = 10**100
"""Beyond these, doubles cannot find where the integrand lies."""


@dataclass(frozen=True)
class Coordinate:
    """The offset and the slope as signed squares, x |x|, which are rational."""

    offset: Fraction
    slope: Fraction

    @property
    def is_moderate(self) -> bool:
        return abs(self.offset) < _MOST_SQUARED_OFFSET and abs(self.slope) < _MOST_SQUARED_SLOPE


def _signed_roots(signed_squares: list[Fraction]) -> Array:
    return np.array([gmpy2.sqrt(gmpy2.mpfr(abs(square))) * (-1 if square < 0 else 1) for square in signed_squares])


def _bisect(is_above: Callable[[Array], Array], low: Array, high: Array, tolerance: float) -> Array:
    """The points between `low` and `high` at which is_above turns true."""
    for _ in range(math.ceil(math.log2(1 + (high - low).max() / tolerance))):
        middle = (low + high) / 2
        above = is_above(middle)
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.asarray((low + high) / 2)


class OneFactorBlock:
    depth = 1
    least_float_outside = 1e-4

    def __init__(self, coordinates: Counter[Coordinate]) -> None:
        self._coordinates = coordinates
        self._counts = np.array(list(coordinates.values()))
        self._offsets, self._slopes = (values.astype(float) for values in self._precise_terms())
        self._narrowest = 1 / math.sqrt(1 + self._counts @ self._slopes**2)
        """No feature of the integrand is narrower."""

    def _precise_terms(self) -> tuple[Array, Array]:
        offsets = _signed_roots([coordinate.offset for coordinate in self._coordinates])
        return offsets, _signed_roots([coordinate.slope for coordinate in self._coordinates])

    def outline(self, effort: Effort) -> Outline:
        def shortfalls(z: Array) -> Array:
            return np.asarray(np.minimum(0, self._offsets + self._slopes * z))

        # The squared distance to the orthant is the least value of z² + Σ shortfall².
        bound = np.sqrt([self._counts @ shortfalls(np.zeros(1)) ** 2])
        weights = self._counts * self._slopes
        nearest = _bisect(lambda z: z + weights @ shortfalls(z) > 0, -bound, bound, self._narrowest / 100)
        distance = gmpy2.sqrt(nearest[0] ** 2 + self._counts @ shortfalls(nearest) ** 2)
        return Outline(gmpy2.sqrt(self._counts @ self._offsets**2), distance)

    def margin(self, effort: Effort) -> Real:
        return float((self._offsets / np.hypot(1, self._slopes)).min())

    def _log_integrand(self, s: Array, z: Array) -> Array:
        """In doubles, without the constant of φ. Each s goes with the z in its place."""
        scores = s[..., None] * self._offsets + z[..., None] * self._slopes
        return np.asarray(special.log_ndtr(scores.astype(float, copy=False)) @ self._counts - z * z / 2)

    def _support(self, s: Array, reach: float) -> tuple[Array, Array]:
        """For each s, the ends of the interval outside which the integrand is exp(-reach) of its peak."""
        step = self._narrowest / 4
        bound = np.sqrt(-2 * self._log_integrand(s, 0 * s))
        peak = _bisect(lambda z: self._log_integrand(s, z + step) < self._log_integrand(s, z), -bound, bound, step)
        floor = self._log_integrand(s, peak) - reach
        # From its peak the integrand falls at least as fast as φ.
        farthest = math.sqrt(2 * reach) + 1
        low = _bisect(lambda z: self._log_integrand(s, z) > floor, peak - farthest, peak, step)
        high = _bisect(lambda z: self._log_integrand(s, z) < floor, peak, peak + farthest, step)
        return low - step, high + step

    def _integrand(self, s: Array, z: Array, effort: Effort) -> Array:
        """A row for each s, without the constant of φ."""
        if not effort.is_precise:
            return np.exp([self._log_integrand(scale, row) for scale, row in zip(s[:, None], z, strict=True)])
        values, root_two = elementwise(gmpy2.exp, -z * z / 2), gmpy2.sqrt(2)
        for offset, slope, count in zip(*self._precise_terms(), self._counts.tolist(), strict=True):
            scores = s[:, None] * offset + z * slope
            values *= (elementwise(gmpy2.erfc, -scores / root_two) / 2) ** count
        return values

    def _integrals(self, s: Array, effort: Effort) -> Array:
        """By the trapezoid rule in x, where z = middle + radius tanh(x), with the step halved until it settles.

        A steep factor cuts the integrand off, so it acts only near an end of the support. The map crowds nodes there.
        """
        steps_per_node = len(s) * len(self._counts) * (_STEPS_PER_PRECISE_CDF if effort.is_precise else _STEPS_PER_CDF)
        effort.check_work(steps_per_node * 4 * effort.digits)
        low, high = self._support(s.astype(float), effort.reach)
        half = (high - low) / 2
        padding = 2 * math.sqrt(2 * effort.reach) / math.hypot(1, np.abs(self._slopes).max())
        middle, radius, end = (
            effort.numbers(column)[:, None] for column in (low + half, half + padding, np.log1p(2 * half / padding) / 2)
        )

        def sums(shares: Array) -> Array:
            x = end * effort.numbers(2 * shares - 1)
            tanh = elementwise(gmpy2.tanh, x) if effort.is_precise else np.tanh(x)
            values = self._integrand(s, middle + radius * tanh, effort)
            return np.asarray((values * (1 - tanh * tanh) * (2 * radius * end)).sum(axis=1) / len(shares))

        intervals = _FIRST_INTERVALS
        total = sums(np.arange(intervals) / intervals)
        while True:
            effort.check_work(steps_per_node * 2 * intervals)
            midpoints = sums((np.arange(intervals) + 0.5) / intervals)
            change, total, intervals = np.abs(midpoints - total), (midpoints + total) / 2, 2 * intervals
            # Halving the step about doubles the digits.
            allowed = total * _FLOAT_TOLERANCE + _FLOAT_FLOOR
            if effort.is_precise:
                allowed = total * gmpy2.exp(-0.7 * effort.reach)
            if (change <= allowed).all():
                return np.asarray(total * effort.density)

    def chances(self, scales: Scales, effort: Effort) -> Chances:
        inside = self._integrals(scales.points[scales.weights != 0], effort)
        return Chances(inside, 1 - inside)
