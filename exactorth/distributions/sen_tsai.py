"""The null law of Sen and Tsai's statistic, given the uncentred sums of products."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.distributions.f_bar import RatioBar
from exactorth.distributions.mixtures import Mixture

_LONGEST_SERIES = 20_000
_LARGEST_FLOAT_RATIO = 1e8
_LEAST_FAR_RATIO = 4
_MOST_CANCELLATION = 500
"""The series in 1/u alternates, and loses about df_error / u nats."""


def _over_shrinkage(kit: Kit, df: int, df_error: int, width: int, function: Callable[[Any], Any]) -> Any:
    """E function(B) for B ~ Beta((ν + k)/2, (p - k)/2), which is 1 at k = p."""
    if df == width:
        return function(kit.raw(1))
    a, b = Fraction(df_error + df) / 2, Fraction(width - df, 2)

    def integrand(t: Any) -> Any:
        # B = 1 - s² removes the density's singularity at 1.
        s = binary_fraction(t) if hasattr(t, "_mpf_") else np.minimum(t, 1 - 2.0**-53)
        share = (1 - s) * (1 + s)
        if isinstance(s, Fraction) and not 0 < s < 1:
            return 0
        return kit.number(2 * s) * kit.beta_density(a, b, share, s * s) * function(share)

    return kit.integrate(integrand)


def _series(kit: PreciseKit, df: int, df_error: int, width: int, u: Fraction, upper: bool) -> Any:
    """By Pfaff's transformation the law is a mixture over j of χ²_{k+2j} / χ²_ν, whose tails differ by steps."""
    mp, a, b, z = kit.functions, Fraction(df, 2), Fraction(df_error, 2), u / (1 + u)
    plain, small = kit.ratio_tail(df, df_error, u), +mp.eps
    with mp.extraprec(16 - mp.mag(plain)):
        k, rest, total_df = mp.mpf(df) / 2, mp.mpf(width - df) / 2, mp.mpf(df_error + df + width) / 2
        share = mp.rf(kit.number(a + b), k) / mp.rf(total_df - k, k)
        step, point = kit.beta_density(a, b, z, 1 - z) * kit.number(z * (1 - z) / a), kit.number(z)
        total, passed = plain if upper else mp.zero, mp.zero
        for j in itertools.count():
            passed += share
            total += step * (1 - passed if upper else passed)
            ratio = point * (df + df_error + 2 * j) / (df + 2 * j + 2)
            if step * (1 - passed if upper else 1) < small * total * (1 - max(ratio, point)):
                break
            share, step = share * (rest + j) * (k + j) / ((total_df + j) * (j + 1)), step * ratio
        return total


def _far_tail(kit: PreciseKit, df: int, df_error: int, width: int, u: Fraction) -> Any:
    """The upper tail in powers of 1/u.

    The moments of χ²_k / (χ²_ν B) are ratios of gamma functions, so Mellin's inversion is a Meijer G function.
    """
    mp = kit.functions
    a, b, c = (mp.mpf(degrees) / 2 for degrees in (df, df_error, df_error + width))
    with mp.extraprec(16 + df_error.bit_length()):
        inverse = mp.meijerg([[1 - a, 1], [c]], [[b, a + b], [0]], kit.number(1 / u))
        return inverse * mp.gammaprod([c], [a, b, a + b])


def sen_tsai_tail(kit: Kit, df: int, df_error: int, width: int, u: Any, upper: bool = True) -> Any:
    """H_k(u) = E G_k(uB), or its complement."""
    if isinstance(kit, PreciseKit) and 0 < df < width:
        if u > max(_LEAST_FAR_RATIO, df_error / _MOST_CANCELLATION):
            tail = _far_tail(kit, df, df_error, width, u)
            return tail if upper else 1 - tail
        if (df_error + kit.functions.prec) * u < _LONGEST_SERIES:
            return _series(kit, df, df_error, width, u, upper)
    return _over_shrinkage(kit, df, df_error, width, lambda share: kit.ratio_tail(df, df_error, u * share, upper))


class SenTsai(Mixture):
    """Component k is `scale` times χ²_k / (χ²_ν B), with B as above."""

    def __init__(self, weights: Any, df_error: int, df: Any, scale: int, width: int) -> None:
        super().__init__(weights, df)
        self._df_error, self._scale, self._width = df_error, scale, width

    def _is_near_an_end(self, x: Array) -> Array:
        """The rule in floats also misses the turn that its integrand takes at B = 1/u, once u is huge."""
        return np.asarray(super()._is_near_an_end(x) | (x > _LARGEST_FLOAT_RATIO * self._scale))

    def _mass(self, kit: Kit, x: Any, upper: bool) -> Any:
        tails = [
            sen_tsai_tail(kit, df, self._df_error, self._width, x / self._scale, upper) for df in self._positive_df
        ]
        return kit.mix(self._positive_weights, tails)

    def _density(self, kit: Kit, x: Any) -> Any:
        def component(df: int) -> Any:
            ratio = RatioBar([1], self._df_error, [df], self._scale)
            return _over_shrinkage(
                kit, df, self._df_error, self._width, lambda share: kit.number(share) * ratio._density(kit, x * share)
            )

        return kit.mix(self._positive_weights, [component(df) for df in self._positive_df])

    def _density_of_two_at_zero(self) -> Fraction:
        return HALF * Fraction(self._df_error * (self._df_error + 2), self._scale * (self._df_error + self._width))

    def _component_moments(self, df: int) -> tuple[Fraction | float, Fraction | float]:
        nu, moments = self._df_error, [Fraction(1)]
        for j in (2, 4):
            if nu > j:
                step = Fraction((df + j - 2) * (nu + self._width - j), (nu - j) * (nu + df - j))
                moments.append(moments[-1] * self._scale * step)
        return moments[1] if nu > 2 else math.inf, moments[2] if nu > 4 else math.inf

    def _draw_components(self, rng: np.random.Generator, dfs: Array) -> Array:
        explained, error = rng.chisquare(dfs), rng.chisquare(self._df_error, len(dfs))
        kept = rng.chisquare(self._df_error + dfs)
        return np.asarray(self._scale * explained / error * (1 + 2 * rng.gamma((self._width - dfs) / 2) / kept))
