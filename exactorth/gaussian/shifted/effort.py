"""Repeat a computation with more effort until two runs agree: in doubles, long doubles, then gmpy2 floats."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import gmpy2
import numpy as np
from numpy.typing import ArrayLike

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, rounded_to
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
_COST_OF_LONG_STEP = 5
_COST_OF_PRECISE_STEP = 20


@dataclass(frozen=True)
class Effort:
    digits: int
    """Terms are dropped when they are 10^-digits of what they are added to."""
    order: int
    """The nodes on each panel."""
    pieces: int = 1
    """The parts into which each usual panel is cut."""
    dtype: type = np.float64
    """`object` stands for gmpy2 floats."""

    @property
    def is_precise(self) -> bool:
        return self.dtype is object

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

    @property
    def arithmetic(self) -> tuple[type, int]:
        """Runs that share this can share their slopes."""
        return self.dtype, self.bits

    @cached_property
    def density(self) -> Array:
        """φ(0), as an array of one number."""
        return self.numbers([gmpy2.rec_sqrt(2 * gmpy2.const_pi())])

    def numbers(self, values: ArrayLike) -> Array:
        """Fractions or floats of any kind, in the arithmetic of the run."""
        return rounded_to(elementwise(gmpy2.mpfr, values), self.dtype)

    def check_work(self, steps: float) -> None:
        """A step is one term at one node."""
        if self.is_precise:
            steps *= _COST_OF_PRECISE_STEP * (1 + self.digits / 100) ** 2
        elif self.dtype is np.longdouble:
            steps *= _COST_OF_LONG_STEP
        limits.SHIFTED_WORK.check(steps, "use fewer dimensions, or ask for fewer digits")


_IN_DOUBLES = (Effort(15, 14), Effort(17, 17), Effort(18, 21), Effort(19, 18, pieces=2))
QUICKEST = _IN_DOUBLES[0]
_IN_LONG_DOUBLES = tuple(Effort(digits, digits, dtype=np.longdouble) for digits in (19, 22, 25))
_HAS_LONG_DOUBLES = np.finfo(np.longdouble).eps < np.finfo(float).eps


def widened(value: Real) -> Real:
    """Any float as a gmpy2 float. A long double keeps only the digits of a double."""
    precise: Real = gmpy2.mpfr(float(value) if isinstance(value, np.floating) else value)
    return precise


def root(square: Real) -> Real:
    precise: Real = gmpy2.sqrt(widened(square))
    return precise


def exponentials(values: Array) -> Array:
    if values.dtype == object:
        return elementwise(gmpy2.exp, values)
    return np.asarray(np.exp(values))


def attempt(run: Callable[[Effort], Real], effort: Effort) -> Real:
    """One run. In doubles an overflow ends as NaN, which agrees with nothing."""
    with gmpy2.context(precision=effort.bits), np.errstate(all="ignore"):
        return run(effort)


def _agree(values: list[float], digits: int) -> bool:
    scale = values[-1]
    return max(values) - min(values) <= min(_FLOAT_TOLERANCE * max(1, scale), scale / 10**digits)


def _settled_in_floats(run: Callable[[Effort], Real], efforts: Sequence[Effort]) -> Real | None:
    """Two runs could agree by chance, so they must agree more closely than three need to."""
    values = []
    for effort in efforts:
        values.append(float(attempt(run, effort)))
        if not _LEAST_IN_DOUBLES < values[-1] < math.inf:
            return None
        if len(values) >= 2 and _agree(values[-2:], FLOAT_DIGITS + 2):
            return values[-1]
        if len(values) >= 3 and _agree(values[-3:], FLOAT_DIGITS + 1):
            return values[-1]
    return None


def _shortfall(previous: Real, value: Real, digits: int) -> int | None:
    """By how many digits two runs fail to agree to one more than `digits`; None if they share no digit."""
    if not abs(value - previous) < value / 2:
        return None
    if value == previous:
        return 0
    return max(0, math.ceil(gmpy2.log10(abs(value - previous) / value)) + digits + 1)


def _settled_to_digits(run: Callable[[Effort], Real], digits: int) -> Real:
    def with_digits(working: int) -> Real:
        return attempt(run, Effort(working, working + 1, dtype=object))

    working = digits + 3 + _LEAST_STEP
    limits.QUADRATURE_DIGITS.check(working, "ask for fewer digits")
    # The finer run goes first, so that work past the limit is refused before any is done.
    value = with_digits(working)
    previous = with_digits(working - _LEAST_STEP)
    while (shortfall := _shortfall(previous, value, digits)) != 0:
        working += max(_LEAST_STEP, shortfall or working // 2)
        if working > limits.QUADRATURE_DIGITS.most:
            raise PrecisionError(
                f"the probability did not settle within {limits.QUADRATURE_DIGITS.most} working digits"
            )
        previous, value = value, with_digits(working)
    return value


def settled(run: Callable[[Effort], Real], digits: int | None) -> Real:
    """The positive number that run(effort) tends to, with `digits` digits of its own, or else FLOAT_DIGITS."""
    if digits is not None:
        return _settled_to_digits(run, digits)
    value = _settled_in_floats(run, _IN_DOUBLES)
    if value is None and _HAS_LONG_DOUBLES:
        value = _settled_in_floats(run, _IN_LONG_DOUBLES)
    return value or _settled_to_digits(run, FLOAT_DIGITS + 3)
