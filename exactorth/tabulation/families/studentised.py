"""How the entries of the families in `groups` are found: by their own laws, or where those do not reach by `MaxT`."""

import contextlib
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, bits_for, no_closed_form, to_digits, working_precision
from exactorth.cones.covariance import equicorrelated
from exactorth.distributions.max_t import MaxT
from exactorth.errors import LimitError
from exactorth.gaussian.equal_groups import laws
from exactorth.gaussian.equal_groups.quantiles import critical_value
from exactorth.tabulation.declaration import Enclosure, Quantity, Setting
from exactorth.tabulation.proofs import brackets
from exactorth.tabulation.sharpening import START_DIGITS, sharpened

Finder: TypeAlias = Callable[[Setting, Fraction, int], Value]
"""The critical value at one level, to so many digits."""

_MOST_QUADRATURE_DIGITS = 120
_GUARD_DIGITS = 6
_LEAST_LEVEL = Fraction(1, 10**100)
"""Below it `MaxT` is the quicker, since its errors are relative."""


def df_of(setting: Setting) -> Fraction | None:
    return None if setting["df"] == math.inf else Fraction(setting["df"])


def quantity(value: Finder, tail: Callable[[Setting], brackets.Tail]) -> tuple[Quantity]:
    def compute(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[Value]:
        if digits == "exact":
            raise no_closed_form("the critical values of the largest of several t statistics")
        count = digits or DOUBLE_DIGITS
        if count <= _MOST_QUADRATURE_DIGITS:
            return [value(setting, alpha, count) for alpha in alphas]
        return [sharpened(tail(setting), alpha, value(setting, alpha, START_DIGITS), count) for alpha in alphas]

    def encloses(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
        return brackets.brackets_quantile(tail(setting), alpha, interval)

    return (Quantity("critical_value", compute, encloses),)


def of_law(law: Callable[[Setting], laws.GroupLaw]) -> Finder:
    return lambda setting, alpha, digits: critical_value(law(setting), df_of(setting), alpha, digits)


def _against_a_control(
    setting: Setting, alpha: Fraction, digits: int, law: type[laws.GroupLaw] | None, two_sided: bool
) -> Value:
    k, rho = setting["k"], setting["rho"]
    if law and alpha >= _LEAST_LEVEL:
        with contextlib.suppress(LimitError):
            return critical_value(law(k, rho / (1 - rho)), df_of(setting), alpha, digits)
    return MaxT(equicorrelated(rho, k), df_of(setting), two_sided=two_sided).critical_value(alpha, digits=digits)


def dunnett(setting: Setting, alpha: Fraction, digits: int) -> Value:
    law = laws.AboveControl if setting["rho"] >= 0 else None
    return _against_a_control(setting, alpha, digits, law, two_sided=False)


def two_sided_dunnett(setting: Setting, alpha: Fraction, digits: int) -> Value:
    law = laws.AroundControl if setting["rho"] >= 0 else laws.AroundImaginaryControl
    return _against_a_control(setting, alpha, digits, law, two_sided=True)


def one_sided_range(setting: Setting, alpha: Fraction, digits: int) -> Value:
    k = setting["k"]
    if k == 2 or 1 - alpha >= Fraction(1, math.factorial(k)):
        return critical_value(laws.OneSidedRange(k), df_of(setting), alpha, digits)
    # The value is negative. Where all the means fall, the largest rise is that between two neighbours.
    neighbours = MaxT(np.eye(k), df_of(setting), contrasts=np.diff(np.eye(k), axis=0))
    value = neighbours.critical_value(alpha, digits=digits + _GUARD_DIGITS)
    with working_precision(bits_for(digits + _GUARD_DIGITS)) as context:
        return to_digits(context.sqrt(2) * context.convert(value), digits)
