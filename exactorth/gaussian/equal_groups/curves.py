"""A law's upper tail at every u, as a cosine series through its values on a lattice."""

import functools
import math
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpq
from gmpy2 import mpfr

from exactorth import limits
from exactorth.arithmetic.precision import GUARD_BITS, ball_precision
from exactorth.gaussian.equal_groups.laws import GroupLaw, Weights

_BITS_OF_A_PLAIN_TERM = 1000
_ADVICE = "ask for fewer digits or groups, or a less extreme level, correlation or ratio"


def as_ball(number: Fraction | mpfr) -> arb:
    return arb(fmpq(*map(int, number.as_integer_ratio())))


def midpoint(number: arb) -> Fraction:
    mantissa, exponent = number.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def whole_below(number: arb) -> int:
    mantissa, exponent = number.mid().man_exp()
    return int(mantissa << exponent if exponent >= 0 else mantissa >> -exponent)


class _Lattice(NamedTuple):
    spacing: arb
    u: range
    v: range


def _lattice(law: GroupLaw, bits: int) -> _Lattice:
    """Steps and ends for errors of about 2^-bits.

    A function that grows like exp(qy²/2) off the real line has a Fourier transform that falls like exp(-ω²/2q).
    Interpolation needs two points in each period of the highest frequency, and the trapezoid rule one.
    """
    # A normal's tail past this is negligible, even when there is one for each pair of groups.
    far = (2 * (bits * arb(2).log() + 2 * arb(law.k).log())).sqrt()
    variance = as_ball(law.variance)
    u_step = arb.pi() / (far * as_ball(law.growth).sqrt())
    v_step = 2 * arb.pi() / (far * (1 / abs(variance) + law.k).sqrt()) if law.variance else u_step
    spacing = (u_step.min(v_step) / 2.001).mid()

    def points(step: arb, end: arb) -> range:
        stride = whole_below(step / spacing)
        count = -whole_below(-end / (stride * spacing))
        return range(-count * stride, count * stride + 1, stride)

    # With an imaginary V, f grows along it and takes back part of the weights' fall.
    width = variance if law.variance >= 0 else -variance / (1 + law.k * variance)
    return _Lattice(spacing, points(u_step, far * (1 + variance).sqrt()), points(v_step, far * width.sqrt()))


def _weights(law: GroupLaw, lattice: _Lattice) -> Weights:
    if not law.variance:
        return {0: arb(1)}
    rate = lattice.spacing**2 / as_ball(2 * abs(law.variance))
    scale = lattice.v.step * (rate / arb.pi()).sqrt()
    return {v: scale * (-rate * v**2).exp() for v in lattice.v}


class Curve:
    """P(U > u), with an absolute error of about 2^-bits."""

    def __init__(self, law: GroupLaw, bits: int) -> None:
        with ball_precision(bits + GUARD_BITS):
            lattice = _lattice(law, bits)
        samples, nodes = (2 * points.stop // points.step for points in (lattice.u, lattice.v))
        limits.GROUP_WORK.check(samples * nodes * law.terms * (1 + bits // _BITS_OF_A_PLAIN_TERM) ** 2, _ADVICE)
        # Powers of a complex ball lose up to a bit each, and Arb takes about √samples of them in a row.
        self._precision = bits + GUARD_BITS + math.isqrt(samples)
        with ball_precision(self._precision):
            self.reach = lattice.u[-1] * lattice.spacing
            cdf = law.cdf(lattice.spacing, _weights(law, lattice))
            tails = [(1 - cdf(u)).mid() for u in lattice.u]
            # The tail is flat at both ends, so its reflections in them join smoothly.
            period = tails + tails[-2:0:-1]
            constant, *waves = (term.real.mid() for term in acb.dft(period, inverse=True)[: len(tails) - 1])
            self._series = acb_poly([constant, *(2 * wave for wave in waves)])

    def __call__(self, u: arb) -> arb:
        if abs(u) > self.reach:
            return arb(int(u < 0))
        with ball_precision(self._precision):
            turn = acb((u.mid() / self.reach + 1) / 2).exp_pi_i()
            tail: arb = self._series(turn).real.mid()
        return tail


curve = functools.lru_cache(maxsize=32)(Curve)
