"""The law of the largest standardised statistic on one half-line, in doubles, from one pass over all scales.

The normal density of the maximum is φ(s) K(s), and its tail beyond s is exp(-s²/2) g(s). Both K and g vary slowly, so
they are interpolated. For a t on ν degrees of freedom with the scale u, and with y = x √(ν / (ν + x²)),

    tail(x) = (1 + x²/ν)^(-ν/2) E g(y u),        density(x) = (1 + x²/ν)^(-(ν + 1)/2) φ(0) E u K(y u).
"""

import math
from collections.abc import Callable
from fractions import Fraction

import gmpy2
import numpy as np
from numpy.polynomial import legendre

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.roots import bracketed_root
from exactorth.gaussian.refinement import IN_DOUBLES, OWN_DIGITS, Effort, Real, agree, one_by_one, refined
from exactorth.gaussian.scales import Outline, all_scales
from exactorth.probabilities.blocks import Blocks
from exactorth.probabilities.plan import Plan, tolerance_for

_END = 20
_LAST_USABLE = 17.5
"""The tail at s needs K a little beyond s. Further out, at 1e-68, each probability is computed by itself."""
_DENSITY_AT_ZERO = 1 / math.sqrt(2 * math.pi)
_LARGEST_DF = 1e30
_CELLS_AT_ONCE = 1 << 18
LEAST_DIFFERENCE = 1e-3
"""A value that the curve knows only to an absolute error keeps its digits down to here."""
ROOT_TOLERANCE = 2e-15
_LARGEST_LOGARITHM = 10**5


def log_root(gap: Callable[[Real], Real], start: tuple[Real, Real], tolerance: Real) -> Real:
    """Tails are nearly straight in the logarithm of x."""
    return bracketed_root(gap, list(map(gmpy2.mpfr, start)), tolerance, _LARGEST_LOGARITHM)


def _trapezoid_step(reach: float) -> float:
    """For a Gaussian in the logarithm of its argument, which is analytic in a strip of half-width π/4."""
    return math.pi**2 / 2 / (reach + 2)


def _scale_rule(df: float, reach: float) -> tuple[Array, Array]:
    """Nodes and weights for the mean over u, by the trapezoid rule in log u. The ends are Laurent and Massart's."""
    if df == math.inf:
        return np.ones(1), np.ones(1)
    spread = 2 * math.sqrt(reach / df)
    low = math.log1p(-spread) / 2 if spread < 0.9 else -0.5 - reach / df
    high = math.log1p(spread + 2 * reach / df) / 2
    step = 1 / math.hypot(
        1 / _trapezoid_step(reach), 1.3 * math.sqrt(df * reach) / math.pi + 2 * math.sqrt(min(df, 30))
    )
    logs = np.arange(low, high + step, step)
    weights = np.exp(df * (logs - np.expm1(2 * logs) / 2))
    return np.exp(logs), weights / weights.sum()


class Curve:
    """`blocks` are those of the region in which no statistic is above 1, or above -1 for the negative half-line."""

    def __init__(self, blocks: Blocks, df: Fraction | None, effort: Effort) -> None:
        outline = blocks.outline(effort)
        scales, self._edges = all_scales(Outline(outline.steepest, 0, outline.depth), _END, effort)
        s = scales.wanted
        self._to_series = np.linalg.inv(
            legendre.legvander(2 * scales.nodes.rule.nodes.astype(float) - 1, effort.order - 1)
        )
        self._ratio = self._series(np.abs(blocks.at("rate", scales, 1, effort)) * np.exp(s * s / 2) / _DENSITY_AT_ZERO)

        # g(s) = ∫ φ(t) exp(-s t) K(s + t) dt, on nodes that are geometric from K's shortest scale up.
        unit, step = min(self._edges[1] / 4, 1 / _END), _trapezoid_step(effort.reach)
        v = np.arange(-math.log(effort.reach), math.log(math.sqrt(2 * effort.reach) / unit) + step, step)
        t = unit * np.exp(v - np.exp(-v))
        weights = _DENSITY_AT_ZERO * step * t * (1 + np.exp(-v)) * np.exp(-t * (s[:, None] + t / 2))
        self._tail = self._series((weights * self._at(self._ratio, s[:, None] + t)).sum(axis=1))

        self._df = math.inf if df is None or df > _LARGEST_DF else float(df)
        self._scales, self._weights = _scale_rule(self._df, effort.reach + 4)

    def _series(self, values: Array) -> Array:
        """Legendre coefficients, with a column for each panel."""
        return np.asarray(self._to_series @ values.reshape(-1, len(self._to_series)).T)

    def _at(self, series: Array, s: Array) -> Array:
        s = np.minimum(s, _END)
        panels = np.searchsorted(self._edges[1:-1], s)
        low, high = self._edges[panels], self._edges[panels + 1]
        return np.asarray(legendre.legval((2 * s - low - high) / (high - low), series[:, panels], tensor=False))

    def _averaged(self, series: Array, x: Array, power: int) -> Array:
        if self._df == math.inf:
            y, exponents = x, x * x / 2
        else:
            ratios = x / math.sqrt(self._df)
            y = x / np.hypot(1, ratios)
            exponents = (self._df + power) * np.where(ratios < 1e8, np.log1p(ratios**2) / 2, np.log(ratios))
        weights, means = self._weights * self._scales**power, np.empty(len(x))
        step = max(1, _CELLS_AT_ONCE // (len(weights) * len(series)))
        for part in (slice(start, start + step) for start in range(0, len(x), step)):
            s = np.outer(y[part], self._scales)
            is_covered = (s > _LAST_USABLE) @ weights < np.finfo(float).eps
            means[part] = np.where(is_covered, self._at(series, s) @ weights, np.nan)
        return np.asarray(np.exp(-exponents) * means)

    def tail(self, x: Array) -> Array:
        """The mass further from 0 than each x ≥ 0; NaN where the curve does not reach."""
        return self._averaged(self._tail, x, 0)

    def rest(self, x: Array) -> Array:
        return 1 - self.tail(x)

    def density(self, x: Array) -> Array:
        return _DENSITY_AT_ZERO * self._averaged(self._ratio, x, 1)

    def quantile(self, above: float, start: tuple[Real, Real]) -> Array:
        """The x with this tail; NaN if it is near 0, or out of reach."""

        def gap(logarithm: Real) -> float:
            [tail] = self.tail(np.array([float(gmpy2.exp(logarithm))]))
            return math.log(above / tail) if tail > 0 else 1e3

        if not self.tail(np.zeros(1))[0] > above + LEAST_DIFFERENCE:
            return np.array([np.nan])
        logarithm = log_root(gap, start, ROOT_TOLERANCE)
        return np.array([float(gmpy2.exp(logarithm)) if abs(gap(logarithm)) < 1e-12 else np.nan])


class Curves:
    """The curves of one half-line on finer and finer grids. Each is kept, so that one pass serves every question."""

    def __init__(self, plan: Plan, df: Fraction | None) -> None:
        assert plan.blocks, "the half-line has no mass"
        self._plan, self._blocks, self._df = plan, plan.blocks, df
        self._curves: dict[Effort, Curve] = {}

    def values(self, read: Callable[[Curve], Array], least: float) -> Array:
        """NaN for each value that is below `least`, or on which two curves do not agree."""
        least, found = max(least, self._blocks.least_in_floats), []

        def run(effort: Effort) -> Array:
            if effort not in self._curves:
                self._curves[effort] = Curve(self._blocks, self._df, effort)
            found.append(read(self._curves[effort]))
            return found[-1]

        def shortfall(results: list[Array]) -> float:
            return float((~agree(results[-2:], OWN_DIGITS + 1) & (results[-1] > least)).any())

        results = refined(one_by_one(run), IN_DOUBLES[:2], shortfall) or found[-2:]
        if len(results) < 2:
            return np.array(np.nan)
        is_settled = agree(results, OWN_DIGITS + 1) & (results[-1] > least)
        if self._plan.forms and is_settled.any():
            is_settled &= self._plan.harm(results[-1][is_settled].min(), tolerance_for(None)) <= tolerance_for(None)
        return np.where(is_settled, results[-1], np.nan)
