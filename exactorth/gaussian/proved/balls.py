"""Balls from exact numbers and back, and the loop that narrows them to the digits asked."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb, fmpq

from exactorth import limits
from exactorth.arithmetic.precision import ball_precision
from exactorth.errors import PrecisionError

_GUARD_BITS = 16
_CLOSED_FORM_STEPS = 1000
_ADVICE = "ask for fewer digits, or leave out prove"


class Interval(NamedTuple):
    low: Fraction
    high: Fraction


def rational(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def ball(value: Fraction | int) -> arb:
    return arb(rational(value))


def as_probability(found: arb) -> arb:
    """The ball itself, or [0, 1] if too low a precision has left it wider than that."""
    if found.is_finite() and found.rad() < 1:
        return found
    return arb(0.5, 0.5)


def up_to(bound: arb) -> arb:
    """Every number from 0 to the bound."""
    return arb(0).union(bound)


def normal_cdf(x: arb) -> arb:
    return (-x / arb(2).sqrt()).erfc() / 2


def normal_mass(lower: arb | None, upper: arb | None) -> arb:
    """The chance between two limits, from the nearer tail. None is no limit."""
    if lower is None:
        return arb(1) if upper is None else normal_cdf(upper)
    if upper is None:
        return normal_cdf(-lower)
    if lower + upper > 0:
        return normal_cdf(-lower) - normal_cdf(-upper)
    return normal_cdf(upper) - normal_cdf(lower)


def signed_root(signed_square: Fraction) -> arb:
    """x, from the rational x |x|."""
    root = ball(abs(signed_square)).sqrt()
    return -root if signed_square < 0 else root


def _fraction(exact: arb) -> Fraction:
    mantissa, exponent = exact.man_exp()
    return Fraction(int(mantissa) << max(0, int(exponent)), 1 << max(0, -int(exponent)))


def midpoint(finite: arb) -> Fraction:
    return _fraction(finite.mid())


def ends(finite: arb) -> Interval:
    middle, radius = midpoint(finite), _fraction(finite.rad())
    return Interval(middle - radius, middle + radius)


def work_of(steps: int, bits: int) -> int:
    """Operations on balls, with one on long numbers counted as several."""
    return steps * round(1 + math.pow(min(bits, 10**100) / 1500, 1.7))


@dataclass(frozen=True)
class Proof:
    """A way to enclose some positive numbers."""

    enclose: Callable[[], list[arb]]
    """Balls that hold them, at flint's current precision."""
    steps: Callable[[int], int]
    """About how many operations on balls that takes, at a precision in bits."""
    spare_bits: int
    """About how many bits it loses."""
    budget: float = math.inf
    """Where another method is at hand, the work of a pass past which this one gives way."""

    @classmethod
    def of_closed_form(cls, enclose: Callable[[], list[arb]]) -> "Proof":
        return cls(enclose, lambda bits: _CLOSED_FORM_STEPS, _GUARD_BITS)

    def work(self, bits: int) -> int:
        """That of a first pass for `bits` bits."""
        working = bits + self.spare_bits
        return work_of(self.steps(working), working)

    def check(self, bits: int) -> None:
        limits.PROOF_WORK.check(self.work(bits), _ADVICE)

    def narrowed(self, bits: int) -> list[arb]:
        """Balls whose radii are below 2^-bits of their own size."""
        self.check(bits)
        aim = bits
        while self.work(aim) <= min(self.budget, limits.PROOF_WORK.most):
            with ball_precision(aim + self.spare_bits):
                balls = self.enclose()
            reached = min(found.rel_accuracy_bits() for found in balls)
            if reached >= bits:
                return balls
            if reached > 0:
                aim += bits - reached + _GUARD_BITS
            else:
                # A ball that holds 0 does not say how much is missing.
                aim += aim + self.spare_bits
        raise PrecisionError(
            f"the enclosures cannot be narrowed to the digits asked within the limit on work; {_ADVICE}"
        )
