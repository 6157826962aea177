"""Dunnett's one-sided critical values, for k treatments against one control."""

import contextlib
import math
from collections.abc import Sequence
from fractions import Fraction

from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import binary_fraction, nonfinite
from exactorth.arithmetic.kits import HALF
from exactorth.arithmetic.precision import (
    DOUBLE_DIGITS,
    Digits,
    ball_precision,
    bits_for,
    no_closed_form,
    to_digits,
    to_mpf,
    working_precision,
)
from exactorth.arithmetic.roots import bracketed_root
from exactorth.errors import LimitError, PrecisionError
from exactorth.inputs.arguments import read_number, read_positive
from exactorth.probabilities.maxima import dunnett_critical_value
from exactorth.tabulation import proofs
from exactorth.tabulation.declaration import Enclosure, Family, Parameter, Quantity, Setting, Symbol, Wording
from exactorth.tabulation.families.common import ALPHA, EQUAL_CORRELATIONS, count_reader

_LEAST_LEVEL = Fraction(1, 10**9)
_GREATEST_LEVEL = Fraction(2, 5)
_LONGEST_SERIES = 500
"""The series costs in proportion to k² / (1 + (k - 1) rho)."""
_GUARD_BITS = 20
_FIRST_STEP = 0.05
_LARGEST_LOGARITHM = 100


def _read_df(value: object, label: str) -> int | Fraction | float:
    if nonfinite(value) == math.inf or (isinstance(value, str) and value.strip() == "∞"):
        return math.inf
    df = read_positive(value, label)
    if df.denominator == 1:
        return int(df)
    return df


def _suits_series(setting: Setting, alpha: Fraction) -> bool:
    """Whether the series is short, and the critical value is neither huge nor near zero."""
    k, rho = setting["k"], setting["rho"]
    is_short = k * k <= _LONGEST_SERIES * (1 + (k - 1) * rho)
    return bool(is_short and setting["df"] >= 1 and _LEAST_LEVEL <= alpha <= _GREATEST_LEVEL)


def _by_series(setting: Setting, alpha: Fraction, digits: int) -> Value:
    """The root of the proof's own tail, whose series all the rows of one k share."""
    k, df = setting["k"], setting["df"]
    bits = bits_for(digits) + _GUARD_BITS
    tail = proofs.dunnett_tail(k, df, setting["rho"])
    bonferroni = -special.stdtrit(float(min(df, 10**6)), float(alpha / k))
    with working_precision(bits + _GUARD_BITS) as context, ball_precision(proofs.first_precision(bits)):

        def gap(logarithm: float) -> float:
            chance = proofs.narrow_value(tail, binary_fraction(context.exp(logarithm)), bits)
            excess: float = context.log(to_mpf(context, alpha / chance))
            return excess

        start = (context.log(bonferroni), context.mpf(_FIRST_STEP))
        root = bracketed_root(gap, start, context.ldexp(1, -bits), _LARGEST_LOGARITHM)
        return to_digits(context.exp(root), digits)


def _critical_value(setting: Setting, alpha: Fraction, digits: int) -> Value:
    if _suits_series(setting, alpha):
        # The quadrature takes some thirty times as long, but reaches further. Both give every digit.
        with contextlib.suppress(LimitError, PrecisionError):
            return _by_series(setting, alpha, digits)
    df = None if setting["df"] == math.inf else Fraction(setting["df"])
    return dunnett_critical_value(setting["k"], setting["rho"], df, alpha, digits)


def _critical_values(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[Value]:
    if digits == "exact":
        raise no_closed_form("Dunnett's critical values")
    return [_critical_value(setting, alpha, digits or DOUBLE_DIGITS) for alpha in alphas]


def _encloses(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
    return proofs.brackets_quantile(proofs.dunnett_tail(setting["k"], setting["df"], setting["rho"]), alpha, interval)


_TREATMENTS = Parameter(
    "k", "treatments", "Numbers of treatments, without the control.", count_reader(1, limits.MATRIX_SIZE)
)
_DF = Parameter("df", "degrees of freedom", "Degrees of freedom of the pooled variance; inf if it is known.", _read_df)
_RHO = Parameter(
    "rho",
    "correlation",
    "Correlations of the statistics: n / (n + n0) for treatments of size n and a control of size n0. Default: 0.5.",
    read_number,
    default=lambda setting, grid: [HALF],
    rule=EQUAL_CORRELATIONS,
)

DUNNETT = Family(
    "dunnett",
    "Dunnett's one-sided critical values for the largest of k t statistics",
    Wording(
        Symbol("d", "d"),
        "the largest t statistic of a treatment against the control",
        "The upper alpha point of the largest of k t statistics with the common correlation rho, whose pooled "
        "variance has df degrees of freedom. Equal groups have rho = 1/2.",
        "one-sided; k counts the treatments without the control",
        "one-sided",
    ),
    (_TREATMENTS, _DF, _RHO, ALPHA),
    (Quantity("critical_value", _critical_values, _encloses),),
)
