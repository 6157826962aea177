"""The law of a one-sided t test's p-value under an alternative."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.distributions.student import t_ratio


class PValueLaw:
    """For a normal sample of `size` whose mean is `effect` standard deviations above its threshold."""

    def __init__(self, kit: Kit, size: int, effect: Fraction) -> None:
        self._kit, self._df = kit, size - 1
        self._shift = kit.number(effect) * kit.root(size)
        if kit is not FLOATS:
            limits.NONCENTRALITY.check(abs(float(self._shift)), "leave out digits")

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
            return special.nctdtr(self._df, -self._shift, -np.sqrt(self._df * ratio))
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
            from scipy import stats

            t = np.sqrt(self._df * ratio)
            return stats.nct.pdf(t, self._df, self._shift) / stats.t.pdf(t, self._df)
        if ratio == 0:
            return kit.functions.exp(-(self._shift**2) / 2)
        first = next(self._beta_steps(ratio))
        return self._poisson_like_sum((k + 1) * step / first for k, step in enumerate(self._beta_steps(ratio)))
