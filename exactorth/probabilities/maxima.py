"""The largest of several standardised normal or t statistics, or of their absolute values: computed, not simulated."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import gmpy2
import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import bits_for, decimal_size
from exactorth.arithmetic.roots import bracketed_root
from exactorth.cones.covariance import as_fractions
from exactorth.cones.regions import Region
from exactorth.cones.structure import MOST_DEFECT
from exactorth.gaussian.refinement import (
    IN_DOUBLES,
    OWN_DIGITS,
    STAND_IN_DIGITS,
    BeyondThisArithmeticError,
    Effort,
    Real,
    agree,
    one_by_one,
    refined,
    settled,
    widened,
)
from exactorth.gaussian.scales import Outline, all_scales
from exactorth.probabilities.curve import Curve
from exactorth.probabilities.plan import Plan, averaged, computed, planned, tolerance_for

_LARGEST_LOGARITHM = 10**5
_FLOAT_TOLERANCE = 2e-15
_FIRST_STEP = 0.05
_DIGITS_OF_A_TIE = 30
_SPARE_DIGITS = 10
"""For the square roots of the variances, which are rounded to rationals."""
_LEAST_DIFFERENCE = 1e-3
"""A value that the curve knows only to an absolute error keeps its digits down to here."""


def _fraction(value: Real) -> Fraction:
    return Fraction(*map(int, value.as_integer_ratio()))


def _log_root(gap: Callable[[Real], Real], start: tuple[Real, Real], tolerance: Real) -> Real:
    """Tails are nearly straight in the logarithm of x."""
    return bracketed_root(gap, list(map(gmpy2.mpfr, start)), tolerance, _LARGEST_LOGARITHM)


class Maximum:
    """The covariance may be singular. Its plans and curves are kept, so that one pass serves every question."""

    def __init__(self, cov: Array, df: Fraction | None, two_sided: bool) -> None:
        self._cov, self._df, self._two_sided = cov, df, two_sided
        self._plans: dict[tuple[int, int | None], Plan] = {}
        self._curves: dict[tuple[int, Effort], Curve] = {}

    def _region(self, x: Fraction, digits: int | None) -> Region:
        """Where no statistic is above x. Rounding the limits can split a vertex, which adds faces and no error."""
        with gmpy2.context(precision=bits_for((digits or STAND_IN_DIGITS) + _SPARE_DIGITS)):
            spreads = [_fraction(gmpy2.sqrt(gmpy2.mpfr(variance))) for variance in as_fractions(self._cov.diagonal())]
        upper = x * np.array(spreads, object)
        return Region(
            self._cov, -upper if self._two_sided else np.full(len(upper), -math.inf, object), upper, 0 * upper, self._df
        )

    def plan(self, side: int = 1, digits: int | None = None) -> Plan:
        """For the limit 1, or -1. It raises LimitError if the law can only be simulated."""
        if (side, digits) not in self._plans:
            most_defect = tolerance_for(digits and digits + 3) if digits else MOST_DEFECT
            is_empty = self._two_sided and side < 0
            self._plans[side, digits] = (
                Plan(None) if is_empty else planned(self._region(Fraction(side), digits), most_defect)
            )
        return self._plans[side, digits]

    def _curve(self, side: int, effort: Effort) -> Curve:
        if (side, effort) not in self._curves:
            blocks = self.plan(side).blocks
            assert blocks
            self._curves[side, effort] = Curve(blocks, self._df, effort)
        return self._curves[side, effort]

    def _from_curves(self, side: int, read: Callable[[Curve], Array], least: float) -> Array:
        """NaN for each value that is below `least`, or on which two curves do not agree."""
        plan, found = self.plan(side), []

        def run(effort: Effort) -> Array:
            found.append(read(self._curve(side, effort)))
            return found[-1]

        def is_settled(results: list[Array]) -> Array:
            return agree(results[-2:], OWN_DIGITS + 1)

        def shortfall(results: list[Array]) -> float:
            return float((~is_settled(results) & (results[-1] > least)).any())

        least = max(least, plan.blocks.least_in_floats if plan.blocks else 0)
        results = refined(one_by_one(run), IN_DOUBLES[:2], shortfall) or found[-2:]
        if len(results) < 2:
            return np.array(np.nan)
        values = np.where(is_settled(list(results)) & (results[-1] > least), results[-1], np.nan)
        if (
            plan.forms
            and not np.isnan(values).all()
            and plan.harm(np.nanmin(values), tolerance_for(None)) > tolerance_for(None)
        ):
            return np.array(np.nan)
        return values

    def float_tails(self, x: Array, upper: bool) -> Array:
        """P(max > x) or P(max ≤ x) for finite doubles. NaN leaves one to `tail`."""
        values = np.empty(len(x))
        for side, chosen in ((1, x >= 0), (-1, x < 0)):
            is_outward = upper == (side > 0)
            if chosen.any() and self.plan(side).blocks is None:
                values[chosen] = not is_outward
            elif chosen.any():
                read = partial(Curve.tail if is_outward else Curve.rest, x=abs(x[chosen]))
                values[chosen] = self._from_curves(side, read, 0 if upper else _LEAST_DIFFERENCE)
        return np.where((x <= 0) & self._two_sided, float(upper), np.minimum(values, 1))

    def float_densities(self, x: Array) -> Array:
        values = np.zeros(len(x))
        # Only the upper tail has digits of its own on the curve.
        for side, chosen, least in (
            (1, x > 2, 0),
            (1, (x >= 0) & (x <= 2), _LEAST_DIFFERENCE),
            (-1, x < 0, _LEAST_DIFFERENCE),
        ):
            if chosen.any() and self.plan(side).blocks:
                values[chosen] = self._from_curves(side, partial(Curve.density, x=abs(x[chosen])), least)
        return values

    def tail(self, x: Fraction, upper: bool, digits: int | None) -> Real:
        if self._two_sided and x <= 0:
            return int(upper)
        return computed(self._region(x, digits), upper, digits)

    def density(self, x: Fraction, digits: int | None) -> Real:
        """At 0 it is the limit from the right."""
        if x == 0:
            if self._two_sided and np.linalg.matrix_rank(self._cov.astype(float)) > 1:
                return 0
            x = Fraction(1, 10 ** (2 * (digits or STAND_IN_DIGITS)))
        if self._two_sided and x < 0:
            return 0
        rate = averaged(self._region(x, digits), "rate", digits)
        with gmpy2.context(precision=bits_for((digits or STAND_IN_DIGITS) + _SPARE_DIGITS)):
            return rate and gmpy2.mpfr(rate) / abs(x)

    def moment(self, side: int, power: int, digits: int | None) -> Real:
        """For the normal law: E |max|^power on one half-line."""
        blocks = self.plan(side, digits or OWN_DIGITS).blocks
        if blocks is None:
            return 0

        def run(effort: Effort) -> Real:
            outline = blocks.outline(effort)
            end = math.sqrt(2 * effort.reach + 2 * math.log(len(self._cov))) + 1
            scales, _ = all_scales(Outline(outline.steepest, 0, outline.depth), end, effort)
            return widened(
                np.dot(scales.weights[:-1] * scales.wanted**power, abs(blocks.at("rate", scales, 0, effort)))
            )

        return settled(run, digits)

    def _side_of_zero(self, above: Fraction) -> int:
        """The sign of the quantile. It is zero where the level is the tail at zero, which can be rational."""
        if above < Fraction(1, 2) or self._two_sided:
            return 1
        digits = _DIGITS_OF_A_TIE + 2 * decimal_size(Fraction(above.denominator))
        below = self.tail(Fraction(0), False, None)
        if abs(below / (1 - above) - 1) < 1e-9:
            below = self.tail(Fraction(0), False, digits + 1)
        excess = 1 - _fraction(below) - above
        if abs(excess) * 10**digits < 1:
            return 0
        return 1 if excess > 0 else -1

    def _first_guess(self, above: float) -> float:
        """The logarithm of Bonferroni's critical value, where doubles hold it."""
        df = math.inf if self._df is None or self._df > 10**9 else float(self._df)
        guess = -special.stdtrit(df, above / len(self._cov) / (1 + self._two_sided))
        return math.log(guess) if 0.1 < guess < 1e100 else 0.0

    def _float_quantile(self, above: float) -> float:
        """A positive one, from the curves; NaN if they do not settle it."""

        def root(curve: Curve) -> Array:
            def gap(logarithm: Real) -> float:
                [tail] = curve.tail(np.array([float(gmpy2.exp(logarithm))]))
                return math.log(above / tail) if tail > 0 else 1e3

            if not curve.tail(np.zeros(1))[0] > above + _LEAST_DIFFERENCE:
                return np.array([np.nan])
            logarithm = _log_root(gap, (self._first_guess(above), _FIRST_STEP), _FLOAT_TOLERANCE)
            return np.array([float(gmpy2.exp(logarithm)) if abs(gap(logarithm)) < 1e-12 else np.nan])

        blocks = self.plan().blocks
        if not blocks or not max(1e-60, blocks.least_in_floats) < above < 1:
            return math.nan
        return float(self._from_curves(1, root, 0).item())

    def quantile(self, above: Fraction, digits: int | None) -> Real:
        """The x with P(max > x) = above, for a level strictly between 0 and 1."""
        rough = self._float_quantile(float(above))
        if digits is None and not math.isnan(rough):
            return rough
        side = 1 if rough > 0 else self._side_of_zero(above)
        if side == 0:
            return 0
        blocks = self.plan(side, digits or OWN_DIGITS).blocks
        assert blocks
        start = [(math.log(rough), 1e-12) if rough > 0 else (self._first_guess(float(above)), _FIRST_STEP)]

        def search(effort: Effort) -> Real:
            def gap(logarithm: Real) -> Real:
                # The smaller of the two tails is the one that tells lengths apart.
                is_upper = above < Fraction(1, 2)
                chance = blocks.average("outside" if is_upper else "inside", effort, gmpy2.exp(logarithm))
                if not chance > 0:
                    raise BeyondThisArithmeticError
                return gmpy2.log(above / chance) if is_upper else side * gmpy2.log(chance / (1 - above))

            tolerance = gmpy2.exp10(-effort.digits) if effort.is_precise else _FLOAT_TOLERANCE
            root = _log_root(gap, start[-1], tolerance)
            start.append((root, 100 * tolerance))
            return gmpy2.exp(root)

        length = settled(search, digits)
        with gmpy2.context(precision=bits_for((digits or STAND_IN_DIGITS) + _SPARE_DIGITS)):
            return side * length
