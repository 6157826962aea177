"""Show that a quantile or a value lies in an interval."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq

from exactorth.arithmetic.precision import ball_precision
from exactorth.errors import LimitError, PrecisionError
from exactorth.gaussian.proved.balls import rational
from exactorth.gaussian.proved.tails import Ball

Tail: TypeAlias = Callable[[fmpq], Ball]
"""It holds P(X > x)."""

_DOUBLINGS = 5


def _settles(interval: tuple[Fraction, Fraction], claim: Callable[[], bool]) -> bool:
    """A comparison of balls is true only if it is certain, so precision rises until it is."""
    low, high = interval
    needed = 0
    if high > low:
        needed = math.ceil(max(high, -low) / (high - low)).bit_length()
    # Comfortably more, and a round number, so that a table's entries share their weights and series.
    bits = 64 * (2 + needed // 64)
    for doubling in range(_DOUBLINGS):
        try:
            with ball_precision(bits << doubling):
                if claim():
                    return True
        except (LimitError, PrecisionError):
            # The entry is past the limit on a proof's work, and the table says that it is not proved.
            return False
    return False


def brackets_quantile(tail: Tail, alpha: Fraction, interval: tuple[Fraction, Fraction]) -> bool:
    """Whether the tail is above alpha at the interval's lower end and below it at the upper."""
    level, (low, high) = rational(alpha), map(rational, interval)
    if low == high:
        return _settles(interval, lambda: bool(tail(low) == level))
    return _settles(interval, lambda: bool(tail(low) > level and tail(high) < level))


def brackets_mixture_quantile(tail: Tail, alpha: Fraction, interval: tuple[Fraction, Fraction]) -> bool:
    """The same for a law that starts at 0 and may have an atom there."""
    if interval[0] <= 0:
        return _settles(interval, lambda: bool(tail(rational(interval[1])) <= rational(alpha)))
    return brackets_quantile(tail, alpha, interval)


def brackets_value(value: Callable[[], Ball], interval: tuple[Fraction, Fraction]) -> bool:
    low, high = map(rational, interval)
    return _settles(interval, lambda: bool(value() >= low and value() <= high))
