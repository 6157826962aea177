"""The law of a one-sided t test's p-value under an alternative."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.distributions.student import t_ratio

_STEPS = np.arange(-64, 12, 0.2)
_HUGE_SHIFT = 1000


def _over_scale(log_factor: Callable[[Any], Any], t: Any, df: int, shift: float, power: int) -> Any:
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


def _float_density(t: Any, df: int, shift: float) -> Any:
    """√(2π) times the noncentral t's density."""
    return _over_scale(lambda z: -z * z / 2, t, df, shift, 1)


def _float_tail(t: Any, df: int, shift: float) -> Any:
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


class PValueLaw:
    """For a normal sample of `size` whose mean is `effect` standard deviations above its threshold."""

    def __init__(self, kit: Kit, size: int, effect: Fraction) -> None:
        self._kit, self._df = kit, size - 1
        self._shift = kit.number(effect) * kit.root(size)
        if kit is not FLOATS:
            limits.NONCENTRALITY.check(
                abs(float(self._shift)), "without digits there is no limit for alpha above 1e-100"
            )

    def _poisson_like_sum(self, factors: Iterator[Any]) -> Any:
        """Σ_k exp(-δ²/2) (δ/√2)^k / Γ(k/2 + 1) · factor_k."""
        mp, half_square = self._kit.functions, self._shift**2 / 2
        weights = [mp.exp(-half_square), mp.exp(-half_square) * self._shift * mp.sqrt(2 / mp.pi)]
        total, previous = mp.zero, mp.inf
        for k, factor in enumerate(factors):
            term = weights[k % 2] * factor
            total += term
            if k > 2 * half_square + 2 and abs(term) <= min(previous, mp.eps * abs(total)):
                break
            weights[k % 2] *= 2 * half_square / (k + 2)
            previous = abs(term)
        return total

    def _beta_steps(self, ratio: Fraction) -> Iterator[Any]:
        """x^b y^a / (b B(a, b)) for a = df/2 and b = 1/2, 1, 3/2 and so on, where x = ratio / (1 + ratio)."""
        kit, a, x = self._kit, Fraction(self._df, 2), ratio / (1 + ratio)
        steps = [kit.beta_density(a, b, 1 - x, x) * kit.number(x * (1 - x) / b) for b in (HALF, Fraction(1))]
        point, k = kit.number(x), 0
        while True:
            yield steps[k % 2]
            steps[k % 2] *= point * (self._df + k + 1) / (k + 3)
            k += 1

    def beyond(self, ratio: Any) -> Any:
        """P(T ≥ √(df · ratio)) for the noncentral T."""
        kit = self._kit
        if kit is FLOATS:
            return _float_tail(np.sqrt(self._df * ratio), self._df, self._shift)
        if ratio == 0:
            return kit.erfc(-self._shift / kit.root(2)) / 2

        def central_tails() -> Iterator[Any]:
            tails = [kit.ratio_tail(df, self._df, ratio) for df in (1, 2)]
            for k, step in enumerate(self._beta_steps(ratio)):
                yield tails[k % 2]
                tails[k % 2] += step

        return self._poisson_like_sum(central_tails()) / 2

    def cdf(self, level: Any) -> Any:
        """P(p-value ≤ level), for levels up to 1/2."""
        return self.beyond(t_ratio(self._kit, self._df, level))

    def pdf(self, level: Any) -> Any:
        """The noncentral density over the central one, at the t that has this p-value."""
        kit, ratio = self._kit, t_ratio(self._kit, self._df, level)
        if kit is FLOATS:
            t = np.sqrt(self._df * ratio)
            return _float_density(t, self._df, self._shift) / _float_density(t, self._df, 0)
        if ratio == 0:
            return kit.functions.exp(-(self._shift**2) / 2)
        first = next(self._beta_steps(ratio))
        return self._poisson_like_sum((k + 1) * step / first for k, step in enumerate(self._beta_steps(ratio)))
