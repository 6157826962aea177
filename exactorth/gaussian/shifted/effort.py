"""Repeat a computation with more effort until two runs agree: first in doubles, and then in gmpy2 floats."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import gmpy2
import numpy as np
from numpy.typing import ArrayLike

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.arithmetic.precision import bits_for
from exactorth.errors import PrecisionError

Real: TypeAlias = float
"""A double, or a gmpy2 float, which has the same operators."""

FLOAT_DIGITS = 10
"""The significant digits that a result in doubles is sure to have, however small it is."""
_FLOAT_TOLERANCE = 2e-13
_LEAST_IN_DOUBLES = 1e-280
"""Below this, terms that matter may have underflowed."""
_FLOAT_BITS = 80
_SPARE_BITS = 48
_LEAST_STEP = 5
_COST_OF_PRECISE_STEP = 20


@dataclass(frozen=True)
class Effort:
    digits: int
    """Terms are dropped when they are 10^-digits of what they are added to."""
    order: int
    """The nodes on each panel."""
    pieces: int = 1
    """The parts into which each usual panel is cut."""
    is_precise: bool = False

    @property
    def reach(self) -> float:
        """exp(-reach) is negligible."""
        return self.digits * math.log(10)

    @property
    def bits(self) -> int:
        """The precision of gmpy2 floats during the run. In doubles they only prepare it."""
        if self.is_precise:
            return bits_for(self.digits) + _SPARE_BITS
        return _FLOAT_BITS

    def numbers(self, values: ArrayLike) -> Array:
        """Fractions or floats of any kind, in the arithmetic of the run."""
        if self.is_precise:
            return elementwise(gmpy2.mpfr, values)
        return np.asarray(values).astype(float)

    def check_work(self, steps: float) -> None:
        """A step is one term at one node."""
        if self.is_precise:
            steps *= _COST_OF_PRECISE_STEP * (1 + self.digits / 100) ** 2
        limits.SHIFTED_WORK.check(steps, "use fewer dimensions, or ask for fewer digits")


_IN_DOUBLES = (Effort(15, 14), Effort(17, 17), Effort(18, 18, pieces=2), Effort(19, 20, pieces=3))


def exponentials(values: Array) -> Array:
    if values.dtype == object:
        return elementwise(gmpy2.exp, values)
    return np.asarray(np.exp(values))


def attempt(run: Callable[[Effort], Real], effort: Effort) -> Real:
    """One run. In doubles an overflow ends as NaN, which agrees with nothing."""
    with gmpy2.context(precision=effort.bits), np.errstate(all="ignore"):
        return run(effort)


def _settled_in_doubles(run: Callable[[Effort], Real]) -> Real | None:
    previous = math.nan
    for effort in _IN_DOUBLES:
        value = float(attempt(run, effort))
        if not value > _LEAST_IN_DOUBLES:
            return None
        if abs(value - previous) <= min(_FLOAT_TOLERANCE * max(1, value), value / 10 ** (FLOAT_DIGITS + 1)):
            return value
        previous = value
    return None


def _shortfall(previous: Real, value: Real, digits: int) -> int | None:
    """By how many digits two runs fail to agree to one more than `digits`; None if they share no digit."""
    if not abs(value - previous) < value / 2:
        return None
    if value == previous:
        return 0
    return max(0, math.ceil(gmpy2.log10(abs(value - previous) / value)) + digits + 1)


def _settled_to_digits(run: Callable[[Effort], Real], digits: int) -> Real:
    working, previous = digits + 3, None
    limits.QUADRATURE_DIGITS.check(working + _LEAST_STEP, "ask for fewer digits")
    while working <= limits.QUADRATURE_DIGITS.most:
        value = attempt(run, Effort(working, working + 1, is_precise=True))
        step = _LEAST_STEP
        if previous is not None:
            shortfall = _shortfall(previous, value, digits)
            if shortfall == 0:
                return value
            step = max(step, shortfall or working // 2)
        previous, working = value, working + step
    raise PrecisionError(f"the probability did not settle within {limits.QUADRATURE_DIGITS.most} working digits")


def settled(run: Callable[[Effort], Real], digits: int | None) -> Real:
    """The positive number that run(effort) tends to, with `digits` digits of its own, or else FLOAT_DIGITS."""
    if digits is not None:
        return _settled_to_digits(run, digits)
    return _settled_in_doubles(run) or _settled_to_digits(run, FLOAT_DIGITS + 3)
