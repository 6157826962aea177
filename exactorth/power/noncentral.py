"""The law of a one-sided t test's p-value under an alternative."""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.evaluation import evaluate
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.distributions.student import t_ratio

_STEPS = np.arange(-64, 12, 0.2)
_HUGE_SHIFT = 1000
_LEAST_FLOAT_LEVEL = 1e-100


def _over_scale(log_factor: Callable[[Any], Any], t: Any, df: float, shift: float, power: int) -> Any:
    """E[S^power exp(log_factor(shift - t S))] for S = √(χ²_df / df), where the factor falls like a normal density.

    The trapezoid rule in log S, centred on the peak, keeps its relative accuracy however small the result.
    """

    def integral(t: Any, log_factor: Callable[[Any], Any], power: int) -> Any:
        t = np.asarray(t)[..., None]
        pull, root = t * shift, np.sqrt((t * shift) ** 2 + 4 * (df + power) * (df + t * t))
        peak = np.where(pull > 0, (pull + root) / (2 * (df + t * t)), 2 * (df + power) / (root - pull))
        width = 1 / np.sqrt(df + power + (df + t * t) * peak**2)
        v = np.log(peak) + width * _STEPS
        return (width * np.exp(power * v + df * (v - np.expm1(2 * v) / 2) + log_factor(shift - t * np.exp(v)))).sum(-1)

    return integral(t, log_factor, power) / integral(0, lambda z: 0, 0)


def _float_density(t: Any, df: float, shift: float) -> Any:
    """√(2π) times the noncentral t's density."""
    return _over_scale(lambda z: -z * z / 2, t, df, shift, 1)


def _float_tail(t: Any, df: float, shift: float) -> Any:
    """SciPy's noncentral t cancels for a negative shift, and gives up on a huge one."""
    if shift < 0:
        return _over_scale(special.log_ndtr, t, df, shift, 0)
    if shift < _HUGE_SHIFT:
        tail = special.nctdtr(df, -shift, -t)
        # It also returns NaN for some tails that are 1 to the last bit.
        return np.where(
            np.isnan(tail) & (special.chdtrc(df, df * (shift / 2 / t) ** 2) + special.ndtr(-shift / 2) < 1e-17), 1, tail
        )
    z, weights = special.roots_hermitenorm(20)
    return special.chdtr(df, df * ((shift + z) / np.asarray(t)[..., None]) ** 2) @ weights / weights.sum()


def _poisson_like_sum(kit: PreciseKit, shift: Any, factors: Iterator[Any]) -> Any:
    """Σ_k exp(-δ²/2) (δ/√2)^k / Γ(k/2 + 1) · factor_k, for a shift δ and factors in gmpy2's floats."""
    delta = kit.to_mpfr(shift)
    square = delta**2
    weights = [gmpy2.mpfr(1), delta * gmpy2.sqrt(2 / gmpy2.const_pi())]
    total, previous, small = gmpy2.mpfr(0), gmpy2.inf(), gmpy2.exp2(-kit.functions.prec)
    for k, factor in enumerate(factors):
        term = weights[k % 2] * factor
        total += term
        if k > square + 2 and abs(term) <= min(previous, small * abs(total)):
            break
        weights[k % 2] *= square / (k + 2)
        previous = abs(term)
    return kit.from_mpfr(total * gmpy2.exp(-square / 2))


def _first_steps(kit: PreciseKit, ratio: Fraction, df: int | Fraction) -> list[Any]:
    """Step k is x^b (1 - x)^a / (b B(a, b)), with a = df/2, b = (k + 1)/2 and x = ratio / (1 + ratio).

    It is what the tail of χ²_{k+1} / χ²_df gains from two more degrees of freedom. These are steps 0 and 1.
    """
    a, y = Fraction(df, 2), 1 / (1 + ratio)
    x = 1 - y
    both = kit.number(x * y)
    return [2 * both * kit.beta_density(a, HALF, y, x), both * kit.beta_density(a, Fraction(1), y, x)]


def _all_steps(first: list[Any], ratio: Fraction, df: int | Fraction) -> Iterator[Any]:
    steps, x = list(first), gmpy2.mpfr(ratio / (1 + ratio))
    for k in itertools.count():
        yield steps[k % 2]
        steps[k % 2] *= x * (df + k + 1) / (k + 3)


def _precise_tail(kit: PreciseKit, ratio: Fraction, df: int | Fraction, shift: Any, unit: Any) -> Any:
    """Half the sum over the central tails of χ²_{k+1} / χ²_df, which are summed in units of the first, `unit`."""
    steps = _first_steps(kit, ratio, df)
    second_tail = steps[1] * kit.number(2 * (1 + ratio) / (df * ratio))

    def central_tails() -> Iterator[Any]:
        tails = [gmpy2.mpfr(1), kit.to_mpfr(second_tail / unit)]
        for k, step in enumerate(_all_steps([kit.to_mpfr(step / unit) for step in steps], ratio, df)):
            yield tails[k % 2]
            tails[k % 2] += step

    with kit.in_mpfr():
        return unit * _poisson_like_sum(kit, shift, central_tails()) / 2


def _precise_density_ratio(kit: PreciseKit, ratio: Fraction, df: int | Fraction, shift: Any) -> Any:
    """The noncentral t's density over the central one."""
    first, second = _first_steps(kit, ratio, df)
    with kit.in_mpfr():
        steps = _all_steps([gmpy2.mpfr(1), kit.to_mpfr(second / first)], ratio, df)
        return _poisson_like_sum(kit, shift, ((k + 1) * step for k, step in enumerate(steps)))


class PValueLaw:
    """For a t statistic whose noncentrality is `shift`, a number of the kit."""

    def __init__(self, kit: Kit, df: int | Fraction, shift: Any) -> None:
        self._kit, self._df, self._shift = kit, df, shift
        if kit is not FLOATS:
            limits.NONCENTRALITY.check(
                abs(float(self._shift)), "without digits there is no limit for alpha above 1e-100"
            )

    def beyond(self, ratio: Any) -> Any:
        """P(T ≥ √(df · ratio)) for the noncentral T."""
        kit = self._kit
        if not isinstance(kit, PreciseKit):
            return _float_tail(np.sqrt(float(self._df) * ratio), float(self._df), self._shift)
        if ratio == 0:
            return kit.erfc(-self._shift / kit.root(2)) / 2
        return _precise_tail(kit, ratio, self._df, self._shift, kit.ratio_tail(1, self._df, ratio))

    def cdf(self, level: Any) -> Any:
        """P(p-value ≤ level), for levels up to 1/2."""
        kit, ratio = self._kit, t_ratio(self._kit, self._df, level)
        if isinstance(kit, PreciseKit) and ratio:
            return _precise_tail(kit, ratio, self._df, self._shift, kit.number(2 * level))
        return self.beyond(ratio)

    def pdf(self, level: Any) -> Any:
        """The noncentral density over the central one, at the t that has this p-value."""
        kit, ratio = self._kit, t_ratio(self._kit, self._df, level)
        if not isinstance(kit, PreciseKit):
            df = float(self._df)
            t = np.sqrt(df * ratio)
            return _float_density(t, df, self._shift) / _float_density(t, df, 0)
        if ratio == 0:
            return kit.functions.exp(-(self._shift**2) / 2)
        return _precise_density_ratio(kit, ratio, self._df, self._shift)


def evaluate_power(formula: Callable[[Kit], Any], level: Fraction, digits: int | None) -> Value:
    """A formula in such laws. Without `digits` it runs in doubles, unless they fail at this level."""
    if digits is None and level > _LEAST_FLOAT_LEVEL:
        with np.errstate(all="ignore"):
            power = float(formula(FLOATS))
        if not math.isnan(power):
            return min(power, 1.0)
    return evaluate(formula, digits)
