"""A two-arm trial with several endpoints, and its power with z tests or with t tests."""

import math
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, NumberLike, Value, VectorLike
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precision import DOUBLE_DIGITS, bits_for
from exactorth.arithmetic.roots import bracketed_root
from exactorth.cones.covariance import equicorrelated
from exactorth.cones.regions import Region
from exactorth.distributions.student import t_critical_value
from exactorth.errors import InputError, warn
from exactorth.gaussian.refinement import Real
from exactorth.inputs.arguments import read_choice, read_level, read_positive
from exactorth.inputs.labelled import Matrix
from exactorth.power.correlations import check_common_correlation, read_rho
from exactorth.power.noncentral import PValueLaw, evaluate_power
from exactorth.power.sizes import SizeSearch, is_estimated, read_effects, z_test_size
from exactorth.power.wishart import t_tests_power
from exactorth.probabilities.answers import Simulated, as_result
from exactorth.probabilities.plan import computed

_GOALS = ("all", "any")
_SPARE_DIGITS = 30
"""For the irrational bounds, which go on as fractions."""
_LARGEST_SCORE = 1000
_LEAST_FLOAT_POWER = 1e-290
_SIMULATED = "with estimated variances, the power on correlated endpoints is simulated"


def _upper_quantile(level: Fraction) -> Real:
    """z(level), to the precision of gmpy2's context."""

    def gap(z: Real) -> Real:
        excess: Real = gmpy2.log(gmpy2.mpfr(level) / (gmpy2.erfc(z / gmpy2.sqrt(2)) / 2))
        return excess

    guess = -special.ndtri(min(max(float(level), 1e-300), 1 - 1e-16))
    tolerance = gmpy2.exp2(16 - gmpy2.get_context().precision)
    quantile: Real = bracketed_root(gap, (gmpy2.mpfr(guess), gmpy2.mpfr(1e-9)), tolerance, _LARGEST_SCORE)
    return quantile


@dataclass(frozen=True)
class Trial:
    """With known variances, and so a z test of each endpoint."""

    effects: tuple[Fraction, ...]
    correlations: Array
    alpha: Fraction
    ratio: Fraction
    goal: str

    @property
    def fewest(self) -> int:
        """The least first arm that can be tested."""
        return 1

    @property
    def _level_of_each(self) -> Fraction:
        if self.goal == "all":
            return self.alpha
        return self.alpha / len(self.effects)

    def _variance(self, n: int) -> Fraction:
        """That of a difference in means."""
        return (1 + 1 / self.ratio) / n

    def _power(self, n: int, digits: int | None) -> Real:
        with gmpy2.context(precision=bits_for((digits or DOUBLE_DIGITS) + _SPARE_DIGITS)):
            standard_error = gmpy2.sqrt(gmpy2.mpfr(self._variance(n)))
            critical = _upper_quantile(self._level_of_each)
            scores = [gmpy2.mpfr(effect) / standard_error - critical for effect in self.effects]
        margins = np.array(list(map(binary_fraction, scores)))
        # Every endpoint is significant inside the box for "all", and none is inside that for "any".
        upper = margins if self.goal == "all" else -margins
        box = Region(self.correlations, np.full(len(upper), -math.inf, object), upper, 0 * upper)
        return computed(box, self.goal == "any", digits)

    def power(self, n: int, digits: int | None) -> Value:
        return as_result(self._power(n, digits), digits)

    def rough_power(self, n: int) -> float:
        """It is 0 below the least float."""
        return float(self._power(n, None))

    def least_size(self, wanted: Fraction) -> int:
        return self._searched(SizeSearch(self.rough_power, self.power, wanted), wanted)

    def _searched(self, search: SizeSearch, wanted: Fraction) -> int:
        if search.is_enough(self.fewest):
            return self.fewest
        if self.goal == "all":
            decisive, which = min(self.effects), "every effect"
        else:
            decisive, which = max(self.effects), "some effect"
        if decisive <= 0:
            raise InputError(
                f'a power above alpha cannot be reached at any size: for the goal "{self.goal}" {which} must be '
                "positive; turn the endpoints so that larger is better"
            )
        # The size that the decisive endpoint would need alone.
        return search.least(z_test_size(decisive**2 / self._variance(1), self._level_of_each, wanted))


class _IndependentTTests(Trial):
    """With estimated variances, the power is a product of noncentral t tails."""

    @property
    def fewest(self) -> int:
        """It leaves one degree of freedom."""
        return math.ceil(3 / (1 + self.ratio))

    def _df(self, n: int) -> Fraction:
        return n * (1 + self.ratio) - 2

    def _formula(self, kit: Kit, n: int) -> Real:
        shifts = [kit.number(effect) / kit.root(self._variance(n)) for effect in self.effects]
        chances = [PValueLaw(kit, self._df(n), shift).cdf(kit.raw(self._level_of_each)) for shift in shifts]
        # Term j is the chance that endpoint j is the first to be significant.
        firsts = [chance * math.prod(1 - other for other in chances[:j]) for j, chance in enumerate(chances)]
        power: Real = math.prod(chances) if self.goal == "all" else sum(firsts)
        return power

    def rough_power(self, n: int) -> float:
        return float(evaluate_power(lambda kit: self._formula(kit, n), self._level_of_each, None))

    def power(self, n: int, digits: int | None) -> Value:
        if digits is None and (power := self.rough_power(n)) > _LEAST_FLOAT_POWER:
            return power
        precise = evaluate_power(lambda kit: self._formula(kit, n), self._level_of_each, digits or DOUBLE_DIGITS)
        return precise if digits else as_result(precise, None)


class _CorrelatedTTests(_IndependentTTests):
    """The power is simulated."""

    def _simulated(self, n: int) -> tuple[float, float]:
        limits.WISHART_ENDPOINTS.check(len(self.effects), 'use variance="known", or simulate_power')
        shifts = np.array(self.effects, float) / math.sqrt(self._variance(n))
        critical = t_critical_value(self._df(n), float(self._level_of_each))
        return t_tests_power(self.correlations.astype(float), shifts, critical, float(self._df(n)), self.goal == "all")

    def rough_power(self, n: int) -> float:
        return self._simulated(n)[0]

    def power(self, n: int, digits: int | None) -> Value:
        if digits is not None:
            raise InputError(f"{_SIMULATED}; leave out digits")
        power, error = self._simulated(n)
        warn(f"{_SIMULATED}: at n = {n} it is {power:.6g}, with a standard error of {error:.1g}")
        return Simulated(power, error)

    def least_size(self, wanted: Fraction) -> int:
        n = self._searched(SizeSearch(self.rough_power, None, wanted), wanted)
        # The warning gives the power at this size, and its error.
        self.power(n, None)
        return n


def read_trial(
    effect: VectorLike, rho: object, alpha: NumberLike, ratio: NumberLike, goal: str, variance: str
) -> Trial:
    effects, given = read_effects(effect, "endpoint"), read_rho(rho)
    if isinstance(given, Matrix):
        values = effects.aligned(given.labels, len(given.values), "endpoints in rho")
        correlations = given.values
    else:
        check_common_correlation(given, len(effects), "endpoints")
        values = effects.values
        correlations = equicorrelated(given, len(values))
    design = (values, correlations, read_level(alpha), read_positive(ratio, "ratio"), read_choice(goal, "goal", _GOALS))
    if not is_estimated(variance):
        return Trial(*design)
    if read_level(alpha) > HALF:
        raise InputError("alpha is above 1/2, which a plan with estimated variances does not take")
    return _CorrelatedTTests(*design) if np.triu(correlations, 1).any() else _IndependentTTests(*design)
