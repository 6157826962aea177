"""The critical values of U / s, where νs² is an independent chi-square. One curve serves every ν and level."""

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import gmpy2
from flint import arb
from gmpy2 import mpfr

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.precision import GUARD_BITS, ball_precision, bits_for, to_digits
from exactorth.arithmetic.roots import bracketed_root
from exactorth.errors import PrecisionError
from exactorth.gaussian.equal_groups.curves import as_ball, curve, midpoint, whole_below
from exactorth.gaussian.equal_groups.laws import GroupLaw

_SPARE_BITS = 12
_FIRST_GUESS = (1.3, 0.2)
"""The logarithm of a usual critical value, and a step from it."""
_LARGEST_LOGARITHM = 10**5
_ATTEMPTS = 8
_BITS_OF_A_TIE = 100
_KNEE_BELOW = 3


class _Node(NamedTuple):
    logarithm: arb
    square: arb
    mass: arb
    """The tail at ±x, times the node's share of log x."""


def _step(bits: int, halvings: int) -> arb:
    """Many df share a step. Two precisions never do, so that their agreement checks it too."""
    return arb(2) ** -halvings / bits


@functools.lru_cache(maxsize=256)
def _nodes(law: GroupLaw, bits: int, side: int, knee: int, halvings: int) -> Callable[[int], _Node]:
    """The trapezoid rule in t, where log x = knee + t - exp(-t). Below the knee, few nodes reach almost to 0."""
    tail, step = curve(law, bits), _step(bits, halvings)

    def node(index: int) -> _Node:
        bend = (-index * step).exp()
        logarithm = knee + index * step - bend
        x = logarithm.exp()
        # On the negative side it is the lower tail that vanishes far out.
        chance = tail(x) if side > 0 else 1 - tail(-x)
        return _Node(logarithm, x * x, chance * step * (1 + bend))

    return functools.cache(node)


class _Studentised:
    """The chance that U / s lies beyond c, on the given side of 0, as a function of log |c|."""

    def __init__(self, law: GroupLaw, df: Fraction, side: int, bits: int) -> None:
        self._key = (law, bits, side)
        self._df = as_ball(df)
        half, depth = self._df / 2, bits * arb(2).log()
        self._log_front = arb(2).log() + half * half.log() - half.lgamma()
        self._log_reach = curve(law, bits).reach.log()
        # Outside these values of log s, its density is negligible.
        ratio = depth / self._df
        self._least, self._most = -ratio.sqrt() - ratio, (2 * ratio.sqrt() + 2 * ratio).log1p() / 2
        # At a distance y from the real line, the integrand grows by about cos(2y)^(-freedom/2).
        freedom = self._df + law.k
        distance = (2 * (depth / freedom).sqrt()).atan() / 2
        step = 2 * arb.pi() * distance / (depth - freedom / 2 * (2 * distance).cos().log())
        self._halvings = -whole_below((step * bits).log_base(2))
        self._step = _step(bits, self._halvings)

    def __call__(self, logarithm: arb) -> arb:
        knee = min(0, whole_below(logarithm)) - _KNEE_BELOW

        def index_at(log_x: arb) -> int:
            above = log_x - knee
            return whole_below((above + (-above).exp().lambertw()) / self._step)

        first, last = index_at(logarithm + self._least), index_at(self._log_reach.min(logarithm + self._most))
        nodes = map(_nodes(*self._key, knee, self._halvings), range(first, last + 2))
        df, constant = self._df, self._log_front - self._df * logarithm
        rate = df / 2 * (-2 * logarithm).exp()
        return sum((mass * (constant + df * log_x - rate * square).exp() for log_x, square, mass in nodes), arb(0))


def _beyond(law: GroupLaw, df: Fraction | None, side: int, bits: int) -> Callable[[arb], arb]:
    if df is not None:
        return _Studentised(law, df, side, bits)
    tail = curve(law, bits)
    return lambda logarithm: tail(logarithm.exp()) if side > 0 else 1 - tail(-logarithm.exp())


def _room_above(law: GroupLaw, alpha: Fraction) -> Fraction:
    """About how far the tail at zero is above alpha, or less. That tail can be rational, and equal alpha."""
    if law.is_positive:
        return 1 - alpha
    if alpha < Fraction(1, 2):
        return Fraction(1, 2) - alpha
    for bits in (GUARD_BITS, _BITS_OF_A_TIE + 2 * alpha.denominator.bit_length()):
        excess = midpoint(curve(law, bits + _SPARE_BITS)(arb(0))) - alpha
        if abs(excess) * 2**bits > 1:
            return excess
    return Fraction(0)


def _root(beyond: Callable[[arb], arb], level: Fraction, start: Sequence[mpfr], tolerance: mpfr, bits: int) -> mpfr:
    """The logarithm at which the chance is the level. On the scale of log odds the search is nearly linear."""
    noise, odds = gmpy2.exp2(-bits), mpfr(level / (1 - level))

    def gap(logarithm: mpfr) -> mpfr:
        chance = mpfr(midpoint(beyond(as_ball(logarithm))))
        return gmpy2.log(odds * max(noise, 1 - chance) / max(noise, chance))

    return bracketed_root(gap, start, tolerance, mpfr(_LARGEST_LOGARITHM))


def critical_value(law: GroupLaw, df: Fraction | None, alpha: Fraction, digits: int) -> Value:
    """The c with P(statistic > c) = alpha; without df the variance is known. Two curves in a row must agree on it."""
    room = _room_above(law, alpha)
    if room == 0:
        return to_digits(0, digits)
    side, level = (1, alpha) if room > 0 else (-1, 1 - alpha)
    wanted = bits_for(digits) + _SPARE_BITS
    # The curve's errors are absolute. The bits for a small level are rounded up, so that the usual ones share curves.
    smallness = math.ceil(1 / min(alpha, 1 - alpha, abs(room))).bit_length()
    bits, more = wanted + _SPARE_BITS * math.ceil((smallness + 2) / _SPARE_BITS), _SPARE_BITS
    start = list(map(mpfr, _FIRST_GUESS))
    for attempt in range(_ATTEMPTS):
        precision = bits + 2 * GUARD_BITS + math.ceil(df or 0).bit_length()
        with ball_precision(precision), gmpy2.context(precision=precision):
            tolerance = gmpy2.exp2(-wanted)
            root = _root(_beyond(law, df, side, bits), level, start, tolerance, bits)
            if attempt and abs(root - start[0]) < 2 * tolerance:
                value = side * gmpy2.exp(start[0]) / gmpy2.sqrt(mpfr(law.squared_unit))
                return to_digits(binary_fraction(value), digits)
            start = [root, 1.9 * tolerance]
        bits, more = bits + more, 2 * more
    raise PrecisionError(f"{digits} digits did not settle as the working precision rose; ask for fewer")
