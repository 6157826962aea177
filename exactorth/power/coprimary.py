"""Power and sample size of a two-arm trial with several endpoints, for known variances."""

from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Value, VectorLike
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, bits_for, no_closed_form
from exactorth.arithmetic.roots import bracketed_root
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.gaussian.shifted.effort import Real
from exactorth.inputs.arguments import read_choice, read_count, read_digits, read_level, read_positive
from exactorth.inputs.labelled import Matrix
from exactorth.power.correlations import check_common_correlation, equal_correlations, read_rho
from exactorth.power.sizes import SizeSearch, read_effects, read_wanted_power, z_test_size
from exactorth.probabilities.orthant import as_result
from exactorth.probabilities.shifted import lower_tail, upper_tail

_GOALS = ("all", "any")
_SPARE_DIGITS = 30
"""For the irrational bounds, which go on as fractions."""
_LARGEST_SCORE = 1000


def _upper_quantile(level: Fraction) -> Real:
    """z(level), to the precision of gmpy2's context."""

    def gap(z: Real) -> Real:
        excess: Real = gmpy2.log(gmpy2.mpfr(level) / (gmpy2.erfc(z / gmpy2.sqrt(2)) / 2))
        return excess

    guess = -special.ndtri(min(max(float(level), 1e-300), 1 - 1e-16))
    tolerance = gmpy2.exp2(16 - gmpy2.get_context().precision)
    quantile: Real = bracketed_root(gap, (gmpy2.mpfr(guess), gmpy2.mpfr(1e-9)), tolerance, _LARGEST_SCORE)
    return quantile


def _fractions(values: list[Real]) -> Array:
    return np.array([Fraction(*map(int, value.as_integer_ratio())) for value in values])


@dataclass(frozen=True)
class Trial:
    effects: tuple[Fraction, ...]
    correlations: Array
    alpha: Fraction
    ratio: Fraction
    goal: str

    @property
    def _level_of_each(self) -> Fraction:
        if self.goal == "all":
            return self.alpha
        return self.alpha / len(self.effects)

    def power(self, n: int, digits: int | None) -> Real:
        with gmpy2.context(precision=bits_for((digits or DOUBLE_DIGITS) + _SPARE_DIGITS)):
            standard_error = gmpy2.sqrt(gmpy2.mpfr((1 + 1 / self.ratio) / n))
            critical = _upper_quantile(self._level_of_each)
            margins = _fractions([gmpy2.mpfr(effect) / standard_error - critical for effect in self.effects])
        if self.goal == "all":
            return lower_tail(self.correlations, margins, None, digits)
        return upper_tail(self.correlations, -margins, None, digits)

    def rough_power(self, n: int) -> float:
        """It is 0 below the least float."""
        return float(self.power(n, None))

    def least_size(self, wanted: Fraction) -> int:
        search = SizeSearch(self.rough_power, self.power, wanted)
        if search.is_enough(1):
            return 1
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
        return search.least(z_test_size(decisive**2 / (1 + 1 / self.ratio), self._level_of_each, wanted))


def read_trial(effect: VectorLike, rho: object, alpha: NumberLike, ratio: NumberLike, goal: str) -> Trial:
    effects, given = read_effects(effect, "endpoint"), read_rho(rho)
    if isinstance(given, Matrix):
        values = effects.aligned(given.labels, len(given.values), "endpoints in rho")
        correlations = given.values
    else:
        check_common_correlation(given, len(effects), "endpoints")
        values = effects.values
        correlations = equal_correlations(given, len(values))
    return Trial(
        values, correlations, read_level(alpha), read_positive(ratio, "ratio"), read_choice(goal, "goal", _GOALS)
    )


def read_arm_size(n: object) -> int:
    size = read_count(n, "n", 1)
    limits.SAMPLE_SIZE.check(size, "use a smaller n")
    return size


@with_shared_parameters
def coprimary_power(
    n: int,
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
    digits: Digits = None,
) -> Value:
    """The power of a two-arm trial with correlated normal endpoints, each with a one-sided z test.

    It is exact for known variances. With estimated variances, and so t tests, small arms have somewhat less power.

    Parameters
    ----------
    n
        The size of the first arm. The second has ratio times n.
    effect
        For each endpoint, the first arm's mean minus the second's, in standard deviations, with larger as better.
    rho
        The correlation of every pair of endpoints within an arm, or a matrix of them.
    alpha
        The one-sided level.
    ratio
        The size of the second arm over that of the first. The product with n is not rounded.
    goal
        "all": every endpoint must be significant at alpha. "any": one of the m endpoints must be, at alpha / m.

    Returns
    -------
    float
        The chance of meeting the goal, with at least ten significant digits; with `digits`, a sympy number.

    References
    ----------
    Sozu, Sugimoto and Hamasaki (2011), Sample size determination in superiority clinical trials with multiple
    co-primary correlated endpoints, Journal of Biopharmaceutical Statistics 21.

    See Also
    --------
    coprimary_sample_size, min_test, simulate_power

    Examples
    --------
    >>> round(coprimary_power(87, [0.47, 0.48], 0.5), 4)
    0.801
    """
    digits = read_digits(digits)
    if digits == "exact":
        raise no_closed_form("this power")
    return as_result(read_trial(effect, rho, alpha, ratio, goal).power(read_arm_size(n), digits), digits)


@with_shared_parameters
def coprimary_sample_size(
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
) -> int:
    """The least size of the first arm at which a two-arm trial with correlated normal endpoints reaches a power.

    Each endpoint has a one-sided z test, so the answer is exact for known variances. The second arm needs ratio
    times as many, rounded up.

    Parameters
    ----------
    effect
        For each endpoint, the first arm's mean minus the second's, in standard deviations, with larger as better.
    rho
        The correlation of every pair of endpoints within an arm, or a matrix of them.
    power
        The power wanted.
    alpha
        The one-sided level.
    ratio
        The size of the second arm over that of the first.
    goal
        "all": every endpoint must be significant at alpha. "any": one of the m endpoints must be, at alpha / m.

    Returns
    -------
    int
        The least n for which `coprimary_power` is at least `power`.

    References
    ----------
    Sozu, Sugimoto and Hamasaki (2011), Sample size determination in superiority clinical trials with multiple
    co-primary correlated endpoints, Journal of Biopharmaceutical Statistics 21.

    See Also
    --------
    coprimary_power, chibar_sample_size, intersection_union_sample_size

    Examples
    --------
    >>> coprimary_sample_size([0.47, 0.48])
    92
    >>> coprimary_sample_size([0.47, 0.48], 0.5, goal="any")
    61
    """
    return read_trial(effect, rho, alpha, ratio, goal).least_size(read_wanted_power(power))
