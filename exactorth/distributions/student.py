"""Student's t through the ratio u = t² / df, which is rational in the data."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.float_kit import FLOATS, log_beta
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import no_closed_form
from exactorth.arithmetic.roots import bracketed_root
from exactorth.distributions.continuous import PRECISE_REACH

_HUGE_RATIO = 1e17
_LONGEST_STEP = 2.0**-10
"""A longer first step means that the guess in doubles failed, and a bracket is safer."""


def t_pvalue(kit: Kit, df: int | Fraction, ratio: Fraction, negative: bool = False) -> Any:
    """P(T ≥ t) for t = ±√(df · ratio)."""
    if ratio == 0:
        return HALF
    tail = kit.ratio_tail(1, df, ratio) / 2
    return 1 - tail if negative else tail


def _float_ratio(df: int | Fraction, level: Any) -> Any:
    """SciPy's quantile fails at some huge t. There the tail is u^(-df/2) / (df B(df/2, 1/2)) to the last bit."""
    with np.errstate(divide="ignore", over="ignore"):
        huge = np.exp(-2 / float(df) * (np.log(level) + math.log(df) + log_beta(Fraction(df, 2), HALF)))
        return np.where(huge > _HUGE_RATIO, huge, special.stdtrit(float(df), level) ** 2 / float(df))[()]


def t_critical_value(df: int | Fraction, level: float) -> float:
    """The t whose one-sided p-value is `level`, below 1/2; infinite if its square is beyond doubles."""
    return math.sqrt(df) * math.sqrt(_float_ratio(df, level))


def _precise_log_ratio(kit: PreciseKit, df: int | Fraction, level: Fraction) -> Any:
    """Solve in log u, from whichever of P(|T| ≥ t) and its complement is smaller."""
    mp, upper, bits = kit.functions, level < 0.25, kit.functions.prec
    target = kit.number(2 * level if upper else 1 - 2 * level)
    sign, half_df = -1 if upper else 1, Fraction(df, 2)

    def gap_at(x: Fraction, y: Fraction) -> Any:
        """With x = u / (1 + u), which is Beta(1/2, df/2), and y = 1 - x."""
        tail = kit.beta_lower(half_df, HALF, y, x) if upper else kit.beta_lower(HALF, half_df, x, y)
        return sign * mp.log(tail / target)

    def shares(log_ratio: Any) -> tuple[Fraction, Fraction]:
        y = 1 / (1 + binary_fraction(mp.exp(log_ratio)))
        return 1 - y, y

    def halley_step(log_ratio: Any) -> Any:
        x, y = shares(log_ratio)
        miss = gap_at(x, y)
        tail = target * mp.exp(sign * miss)
        slope = kit.beta_density(HALF, half_df, x, y) * kit.number(x * y) / tail
        bend = kit.number((y - df * x) / 2) - sign * slope
        return miss / (slope - miss * bend / 2)

    with np.errstate(all="ignore"):
        guess = float(np.log(_float_ratio(df, float(level))))
    with mp.extraprec(32):
        root = mp.mpf(guess if np.isfinite(guess) else 0)
        # The error of Halley's method is about the cube of its last step, so from a double one step often does.
        for _ in range(bits.bit_length()):
            step = halley_step(root)
            if abs(step) > _LONGEST_STEP or not np.isfinite(guess):
                break
            root -= step
            if abs(step) ** 3 < mp.ldexp(1, -bits):
                return root
        return bracketed_root(
            lambda point: gap_at(*shares(point)), [root, mp.one], mp.ldexp(1, 4 - bits), PRECISE_REACH
        )


def t_ratio(kit: Kit, df: int | Fraction, level: Any) -> Any:
    """The raw ratio at which the one-sided p-value is `level`, for levels up to 1/2."""
    if kit is FLOATS:
        return _float_ratio(df, level)
    if not isinstance(kit, PreciseKit):
        raise no_closed_form("a quantile of t")
    if level >= HALF:
        return Fraction(0)
    log_ratio = _precise_log_ratio(kit, df, level)
    with kit.functions.extraprec(32):
        return binary_fraction(kit.functions.exp(log_ratio))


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
