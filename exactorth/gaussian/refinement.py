"""Repeat a computation with more effort until two runs agree: on finer grids, and then in wider numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

import gmpy2
import numpy as np
from numpy.typing import ArrayLike

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.many_digits import elementwise, rounded_to
from exactorth.arithmetic.precision import bits_for

Real: TypeAlias = "float | gmpy2.mpfr"

FLOAT_TOLERANCE = 2e-13
"""The largest difference between two runs in doubles that counts as agreement."""
OWN_DIGITS = 10
"""The digits of its own that a value in doubles is to have, however small it is."""
STAND_IN_DIGITS = 13
"""The digits that stand in for doubles where those will not do."""
FLOAT_BITS = 80
"""The precision at which a run in floats is prepared."""
LEAST_IN_DOUBLES = 1e-280
"""Below this, terms that matter may have underflowed."""
_SPARE_BITS = 48
_LEAST_STEP = 5
_SLICED_DIGITS = 44
_COST_OF_LONG_STEP = 5
_COST_OF_PRECISE_STEP = 20
_CHANCE_AGREEMENT = 3
"""Where rounding is the main error, two runs can by chance be closer to each other than to the truth."""
SHAKE = 2**15
"""In units of the last place."""
_LEAST_UNSHAKEN = 1e-3


class BeyondThisArithmeticError(Exception):
    """A number that matters would overflow, underflow or cancel, so the run needs wider ones."""


class Sliced:
    """Stands for the numbers of arithmetic/slices.py."""


@dataclass(frozen=True)
class Effort:
    digits: int
    """Terms are dropped when they are 10^-digits of what they are added to."""
    order: int
    """The nodes on each panel."""
    dtype: type = np.float64
    """`object` stands for gmpy2 floats."""
    is_shaken: bool = False
    """Whether each slope is moved at random by up to SHAKE, to see what its rounding does."""

    @property
    def is_precise(self) -> bool:
        return self.dtype in (object, Sliced)

    @property
    def reach(self) -> float:
        """exp(-reach) is negligible."""
        return self.digits * math.log(10)

    @property
    def bits(self) -> int:
        """The precision of gmpy2 floats during the run. In floats they only prepare it."""
        return bits_for(self.digits) + _SPARE_BITS if self.is_precise else FLOAT_BITS

    @property
    def rounding(self) -> float:
        """Of a run in floats, beside that of doubles."""
        return float(np.finfo(self.dtype).eps / np.finfo(float).eps)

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

    def after(self, missing: float) -> tuple["Effort", ...]:
        """What to try when a run has fallen short by so many digits; nothing, if this arithmetic can do no better."""
        if self.dtype is object:
            step = self.digits // 2 if missing == math.inf else int(missing)
            return (_precise(self.digits + max(_LEAST_STEP, step)),)
        if missing == math.inf:
            return ()
        if self.dtype is Sliced:
            return _sliced(self.digits + int(missing) - 1)
        series = IN_DOUBLES if self.dtype is np.float64 else _IN_LONG_DOUBLES
        return series[series.index(self) + 1 :][:1]


Efforts: TypeAlias = tuple[Effort, ...]

IN_DOUBLES = (Effort(15, 13), Effort(17, 16), Effort(18, 21), Effort(19, 28))
_IN_LONG_DOUBLES = tuple(Effort(digits, order, np.longdouble) for digits, order in ((19, 19), (22, 23), (25, 30)))
_HAS_LONG_DOUBLES = np.finfo(np.longdouble).eps < np.finfo(float).eps


def _precise(working: int) -> Effort:
    limits.QUADRATURE_DIGITS.check(working, "ask for fewer digits")
    return Effort(working, working + 1, object)


def _sliced(working: int) -> Efforts:
    pair = tuple(Effort(digits, digits, Sliced) for digits in (working, working + 2))
    return pair if working + 2 <= _SLICED_DIGITS else ()


def in_slices(digits: int) -> Efforts:
    return _sliced(digits + 4)


def in_many_digits(digits: int) -> Efforts:
    return _precise(digits + 3), _precise(digits + 3 + _LEAST_STEP)


def check_values(count: int, effort: Effort) -> None:
    """The limit on weights in gmpy2 floats, which counts the values of their integrands."""
    limits.QUADRATURE_WORK.check(count * (1 + effort.digits // 100) ** 2, "leave out digits, or ask for fewer")


def refined(
    run: Callable[[Efforts], list[Array]], efforts: Efforts, shortfall: Callable[[list[Array]], float]
) -> tuple[Array, Array] | None:
    """The last two results, once `shortfall` finds no digit missing in them; None if their arithmetic gives out.

    `run` gives a result for each effort, or none at all. The shortfall is infinite if the results share no digit.
    """
    results: list[Array] = []
    while efforts and (found := run(efforts)):
        results += found
        with gmpy2.context(precision=efforts[-1].bits):
            missing = shortfall(results)
        if not missing:
            return results[-2], results[-1]
        efforts = efforts[-1].after(missing)
    return None


def attempt(run: Callable[[Effort], Real], effort: Effort) -> Real:
    """One run. If its numbers give out it ends as NaN, which agrees with nothing."""
    with gmpy2.context(precision=effort.bits), np.errstate(all="ignore"):
        try:
            return run(effort)
        except BeyondThisArithmeticError:
            return math.nan


def one_by_one(run: Callable[[Effort], "Array | Real"]) -> Callable[[Efforts], list[Array]]:
    """The finer run goes first, so that work past a limit is refused before any is done."""
    return lambda efforts: [np.atleast_1d(attempt(run, effort)) for effort in reversed(efforts)][::-1]


def missing_digits(results: list[Array], digits: int, negligible: float = 0) -> float:
    """By how many digits the last two arrays of gmpy2 floats fall short of agreeing to one more than `digits`."""
    coarse, fine = results[-2:]
    changes = np.abs(fine - coarse) / (np.abs(fine) + negligible)
    if not (changes < 0.5).all():
        return math.inf
    return max(0, math.ceil(gmpy2.log10(changes.max())) + digits + 1) if changes.any() else 0


def refined_to_digits(
    run: Callable[[Effort], "Array | Real"], digits: int, negligible: float = 0
) -> tuple[Array, Array]:
    """Two results in gmpy2 floats, in which every value above `negligible` has `digits` digits of its own."""
    pair = refined(one_by_one(run), in_many_digits(digits), lambda results: missing_digits(results, digits, negligible))
    assert pair, "there is always a wider gmpy2 float, up to a limit that raises"
    return pair


def agree(results: Sequence[Array], digits: int) -> Array:
    """Where positive values in doubles are the same to these digits of their own, and to FLOAT_TOLERANCE."""
    last = results[-1]
    allowed = np.minimum(FLOAT_TOLERANCE * np.maximum(1, last), last / 10**digits)
    return np.asarray((np.ptp(results, axis=0) <= allowed) & (last > LEAST_IN_DOUBLES))


def _float_shortfall(results: list[Array]) -> float:
    """Two runs could agree by chance, so they must agree more closely than three need to."""
    values = [result.astype(float) for result in results]
    coarse, fine = values[-2].item(), values[-1].item()
    if not (LEAST_IN_DOUBLES < fine < math.inf and abs(fine - coarse) < fine / 2):
        return math.inf
    is_settled = agree(values[-2:], OWN_DIGITS + 2) | (len(values) > 2 and agree(values[-3:], OWN_DIGITS + 1))
    return 0 if is_settled else 1


def _survives_shaking(run: Callable[[Effort], Real], effort: Effort, value: float) -> bool:
    """All runs in one arithmetic share their rounded slopes, so they agree on what a narrow region makes of that."""
    shaken = attempt(run, replace(effort, is_shaken=True))
    return bool(abs(shaken / value - 1) < SHAKE * 10.0 ** -(OWN_DIGITS + 2))


def settled(run: Callable[[Effort], Real], digits: int | None, may_cancel: bool = False) -> Real:
    """The positive number that run(effort) tends to, with `digits` digits of its own, or else OWN_DIGITS."""
    if digits is None:
        for series in (IN_DOUBLES, _IN_LONG_DOUBLES)[: 1 + int(_HAS_LONG_DOUBLES)]:
            if pair := refined(one_by_one(run), series[:2], _float_shortfall):
                value = float(pair[1][0])
                if not may_cancel or value > _LEAST_UNSHAKEN or _survives_shaking(run, series[0], value):
                    return value
    return refined_to_digits(lambda effort: gmpy2.mpfr(run(effort)), digits or STAND_IN_DIGITS)[1][0]


def widened(value: Real) -> Real:
    """Any float as a gmpy2 float. A long double keeps only the digits of a double."""
    return gmpy2.mpfr(float(value) if isinstance(value, np.floating) else value)


@dataclass(frozen=True)
class Estimate:
    """Values as fractions, with the absolute error that each may have."""

    values: tuple[Fraction, ...]
    errors: Array

    @classmethod
    def exact(cls, values: Sequence[Fraction]) -> "Estimate":
        return cls(tuple(values), np.zeros(len(values)))

    @classmethod
    def from_doubles(cls, coarse: Array, fine: Array) -> "Estimate":
        negative_part = np.maximum(-fine, 0)
        errors = _CHANCE_AGREEMENT * np.abs(fine - coarse) + negative_part
        return cls(tuple(map(Fraction, (fine + negative_part).tolist())), errors)

    @classmethod
    def from_many_digits(cls, coarse: Array, fine: Array) -> "Estimate":
        values = tuple(abs(binary_fraction(value)) for value in fine)
        return cls(values, np.abs(fine - coarse).astype(float))

    @property
    def floats(self) -> Array:
        return np.array(self.values, float)

    @property
    def has_own_digits(self) -> bool:
        """Whether even the smallest value has significant digits."""
        return bool((self.errors < 10.0**-OWN_DIGITS * self.floats).all())

    def reversed(self) -> "Estimate":
        return Estimate(self.values[::-1], self.errors[::-1])

    def disturbed(self, amount: float) -> "Estimate":
        """Allow for rounding that moves no value by more than `amount`, and small ones less."""
        return Estimate(self.values, self.errors + amount * np.minimum(1, len(self.values) ** 2 * self.floats))


def parity_defect(weights: Array) -> float:
    """The even weights sum to 1/2, and so do the odd ones. That is a check, and never fills in a weight."""
    return float(max(abs(weights[::2].sum() - 0.5), abs(weights[1::2].sum() - 0.5)))


def weights_in_doubles(
    run: Callable[[Efforts], list[Array]], defect: Callable[[Array], float], rounding: float
) -> Estimate | None:
    """Values to an absolute error below 1e-12; None if doubles cannot give that."""

    def shortfall(results: list[Array]) -> float:
        change = np.abs(results[-1] - results[-2]).max()
        return 0 if change <= FLOAT_TOLERANCE and defect(results[-1]) <= FLOAT_TOLERANCE else 1

    pair = refined(run, IN_DOUBLES[:2], shortfall)
    return pair and Estimate.from_doubles(*pair).disturbed(defect(pair[1]) + rounding)
