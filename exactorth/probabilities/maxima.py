"""The largest of several standardised normal or t statistics, or of their absolute values: computed, not simulated."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import gmpy2
import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.precision import bits_for, decimal_size
from exactorth.cones.covariance import as_fractions, clear_rank
from exactorth.cones.regions import Region
from exactorth.cones.structure import MOST_DEFECT
from exactorth.gaussian.refinement import (
    OWN_DIGITS,
    STAND_IN_DIGITS,
    BeyondThisArithmeticError,
    Effort,
    Real,
    settled,
    widened,
)
from exactorth.gaussian.scales import Outline, all_scales
from exactorth.probabilities.blocks import Blocks
from exactorth.probabilities.curve import LEAST_DIFFERENCE, ROOT_TOLERANCE, Curve, Curves, log_root
from exactorth.probabilities.plan import Plan, averaged, computed, planned, tolerance_for
from exactorth.weights.routes.rounded import warn_of_rounding

_LEAST_ON_A_CURVE = 1e-60
_FIRST_STEP = 0.05
_DIGITS_OF_A_TIE = 30
_SPARE_DIGITS = 10
"""For the square roots of the variances, which are rounded to rationals."""


def exact_value(value: Real) -> Fraction | int:
    """An int stays one, since it marks a value that is exactly 0 or 1."""
    return value if isinstance(value, int) else binary_fraction(value)


class Maximum:
    """The covariance may be singular. Its plans and curves are kept, so that one pass serves every question."""

    def __init__(self, cov: Array, df: Fraction | None, two_sided: bool) -> None:
        self._cov, self._df, self._two_sided = cov, df, two_sided
        self._plans: dict[tuple[int, int | None, float], Plan] = {}
        self._curves: dict[int, Curves] = {}
        self._rough_df = math.inf if df is None or df > 10**9 else float(df)

    def region(self, x: Fraction, digits: int | None) -> Region:
        """Where no statistic is above x. Rounding the limits can split a vertex, which adds faces and no error."""
        with gmpy2.context(precision=bits_for((digits or STAND_IN_DIGITS) + _SPARE_DIGITS)):
            spreads = [exact_value(gmpy2.sqrt(gmpy2.mpfr(variance))) for variance in as_fractions(self._cov.diagonal())]
        upper = x * np.array(spreads, object)
        return Region(
            self._cov, -upper if self._two_sided else np.full(len(upper), -math.inf, object), upper, 0 * upper, self._df
        )

    def plan(self, side: int = 1, digits: int | None = None, most_defect: float = MOST_DEFECT) -> Plan:
        """For the limit 1, or -1. It raises LimitError if the law can only be simulated."""
        if self._two_sided and side < 0:
            return Plan(None)
        if (key := (side, digits, most_defect)) not in self._plans:
            self._plans[key] = planned(self.region(Fraction(side), digits), most_defect, is_lenient=digits is None)
        return self._plans[key]

    def _close_blocks(self, side: int, digits: int | None, level: Fraction) -> Blocks | None:
        """For a search or a moment. Without digits, a rounded structure that has no other route is warned of."""
        plan, tolerance = self.plan(side, digits, tolerance_for((digits or OWN_DIGITS) + 3)), tolerance_for(digits)
        if digits is None and plan.forms and (harm := plan.harm(level, tolerance)) > tolerance:
            warn_of_rounding(harm)
        return plan.blocks

    def _from_curves(self, side: int, read: Callable[[Curve], Array], least: float) -> Array:
        if side not in self._curves:
            self._curves[side] = Curves(self.plan(side), self._df)
        return self._curves[side].values(read, least)

    def _underflows(self, x: Array) -> Array:
        """Where not even one statistic is beyond x with a chance that a float can hold."""
        return np.asarray(special.stdtr(self._rough_df, -np.minimum(abs(x), 1e150)) == 0)

    def float_tails(self, x: Array, upper: bool) -> Array:
        """P(max > x) or P(max ≤ x) for finite doubles. NaN leaves one to `tail`."""
        values = np.empty(len(x))
        for side, chosen in ((1, x >= 0), (-1, x < 0)):
            is_outward = upper == (side > 0)
            if chosen.any() and self.plan(side).blocks is None:
                values[chosen] = not is_outward
            elif chosen.any():
                read = partial(Curve.tail if is_outward else Curve.rest, x=abs(x[chosen]))
                values[chosen] = self._from_curves(side, read, 0 if upper else LEAST_DIFFERENCE)
        values = np.where(self._underflows(x), (x < 0) == upper, values)
        return np.where((x <= 0) & self._two_sided, float(upper), np.minimum(values, 1))

    def float_densities(self, x: Array) -> Array:
        values = np.zeros(len(x))
        # Only the upper tail has digits of its own on the curve.
        for side, chosen, least in (
            (1, x > 2, 0),
            (1, (x >= 0) & (x <= 2), LEAST_DIFFERENCE),
            (-1, x < 0, LEAST_DIFFERENCE),
        ):
            if chosen.any() and self.plan(side).blocks:
                values[chosen] = self._from_curves(side, partial(Curve.density, x=abs(x[chosen])), least)
        return np.where(self._underflows(x), 0, values)

    def tail(self, x: Fraction, upper: bool, digits: int | None) -> Real:
        if self._two_sided and x <= 0:
            return int(upper)
        return computed(self.region(x, digits), upper, digits)

    def density(self, x: Fraction, digits: int | None) -> Real:
        """At 0 it is the limit from the right."""
        if self._two_sided and (x < 0 or (x == 0 and clear_rank(self._cov) > 1)):
            return 0
        if x == 0:
            # Near 0 the density is a power of x, and so either level or vanishing.
            tiny = Fraction(1, 10 ** (2 * (digits or STAND_IN_DIGITS)))
            near, nearer = self.density(tiny, digits), self.density(tiny / 4, digits)
            return nearer if 2 * nearer > near else 0
        rate = averaged(self.region(x, digits), "rate", digits)
        with gmpy2.context(precision=bits_for((digits or STAND_IN_DIGITS) + _SPARE_DIGITS)):
            return rate and gmpy2.mpfr(rate) / abs(x)

    def moment(self, side: int, power: int, digits: int | None) -> Real:
        """For the normal law: E |max|^power on one half-line."""
        blocks = self._close_blocks(side, digits, Fraction(1, 2))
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
        excess = 1 - exact_value(below) - above
        if abs(excess) * 10**digits < 1:
            return 0
        return 1 if excess > 0 else -1

    def _first_guess(self, above: Fraction) -> tuple[float, float]:
        """The logarithm of Bonferroni's critical value, or of a rough one, and a step from there."""
        each = above / len(self._cov) / (1 + self._two_sided)
        guess = -special.stdtrit(self._rough_df, float(each))
        if min(above, 1 - above) < _LEAST_ON_A_CURVE and (above < 1 / 2 or self.plan(-1).blocks):
            guess = math.sqrt(-2 * gmpy2.log(min(above, 1 - above)))
        return math.log(guess) if 0.1 < guess < 1e100 else 0.0, _FIRST_STEP

    def _float_quantile(self, above: Fraction) -> float:
        """A positive one, from the curves; NaN if they do not settle it."""
        blocks = self.plan().blocks
        if not blocks or not max(_LEAST_ON_A_CURVE, blocks.least_in_floats) < float(above) < 1:
            return math.nan
        read = partial(Curve.quantile, above=float(above), start=self._first_guess(above))
        return float(self._from_curves(1, read, 0).item())

    def quantile(self, above: Fraction, digits: int | None) -> Real:
        """The x with P(max > x) = above, for a level strictly between 0 and 1."""
        rough = self._float_quantile(above)
        if digits is None and not math.isnan(rough):
            return rough
        side = 1 if rough > 0 else self._side_of_zero(above)
        if side == 0:
            return 0
        blocks = self._close_blocks(side, digits, min(above, 1 - above))
        assert blocks
        start = [(math.log(rough), 1e-12) if rough > 0 else self._first_guess(above)]

        def search(effort: Effort) -> Real:
            def gap(logarithm: Real) -> Real:
                # The smaller of the two tails is the one that tells lengths apart.
                is_upper = above < Fraction(1, 2)
                chance = blocks.average("outside" if is_upper else "inside", effort, gmpy2.exp(logarithm))
                if not chance > 0:
                    raise BeyondThisArithmeticError
                return gmpy2.log(above / chance) if is_upper else side * gmpy2.log(chance / (1 - above))

            tolerance = gmpy2.exp10(-effort.digits) if effort.is_precise else ROOT_TOLERANCE
            root = log_root(gap, start[-1], tolerance)
            start.append((root, 100 * tolerance))
            return gmpy2.exp(root)

        length = settled(search, digits)
        with gmpy2.context(precision=bits_for((digits or STAND_IN_DIGITS) + _SPARE_DIGITS)):
            return side * length
