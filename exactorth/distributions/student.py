"""Student's t through the ratio u = t² / df, which is rational in the data."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import no_closed_form
from exactorth.arithmetic.reading import binary_fraction
from exactorth.arithmetic.roots import bracketed_root
from exactorth.distributions.continuous import PRECISE_REACH


def t_pvalue(kit: Kit, df: int, ratio: Fraction, negative: bool = False) -> Any:
    """P(T ≥ t) for t = ±√(df · ratio)."""
    if ratio == 0:
        return HALF
    tail = kit.ratio_tail(1, df, ratio) / 2
    return 1 - tail if negative else tail


def t_ratio(kit: Kit, df: int, level: Any) -> Any:
    """The raw ratio at which the one-sided p-value is `level`, for levels up to 1/2."""
    if kit is FLOATS:
        return special.stdtrit(df, level) ** 2 / df
    if not isinstance(kit, PreciseKit):
        raise no_closed_form("a quantile of t")
    if level >= HALF:
        return Fraction(0)
    mp, upper = kit.functions, level < 0.25
    target = kit.number(2 * level if upper else 1 - 2 * level)
    with np.errstate(all="ignore"):
        guess = float(np.log(t_ratio(FLOATS, df, float(level))))

    def gap(u: Any) -> Any:
        return mp.log(kit.ratio_tail(1, df, binary_fraction(mp.exp(u)), upper) / target) * (-1 if upper else 1)

    start, tolerance = (guess, 2.0**-40) if np.isfinite(guess) else (0, 1), mp.ldexp(1, 4 - mp.prec)
    with mp.extraprec(32):
        return binary_fraction(mp.exp(bracketed_root(gap, list(map(mp.mpf, start)), tolerance, PRECISE_REACH)))


def matching_ratio(kit: Kit, ratio: Any, size: int, other_size: int) -> Any:
    """The ratio at which a sample of `other_size` has the same likelihood ratio (1 + u)^(-n/2)."""
    if size == other_size:
        return ratio
    if kit is not FLOATS and not isinstance(kit, PreciseKit):
        raise no_closed_form("the likelihood ratio test with unequal samples")
    f = kit.functions
    # Past this the p-value is below any level that can be written.
    exponent = np.minimum(f.log1p(kit.number(ratio)) * size / other_size, 700 if kit is FLOATS else 10**7)
    return f.expm1(exponent) if kit is FLOATS else binary_fraction(f.expm1(kit.number(exponent)))


def lrt_cutoffs(kit: Kit, sizes: Sequence[int], alpha: Any) -> list[Any]:
    """The ratio that each sample must reach: equation (5) of Saikali and Berger (2002), for any sizes."""
    own = {size: t_ratio(kit, size - 1, alpha) for size in set(sizes)}
    return [max(matching_ratio(kit, ratio, other, size) for other, ratio in own.items()) for size in sizes]
