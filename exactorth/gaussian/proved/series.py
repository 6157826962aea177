"""The normal probability of sP, for a polyhedron P, as a series: F(s) = exp(-q s²/2) Σ M_n s^n / n!.

Here q is the squared distance of the farthest vertex. With one vertex, the M_n are the moments of a linear form.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_poly, ctx

from exactorth.gaussian.proved.balls import ball, ends, signed_root
from exactorth.gaussian.proved.cones import equal_levels, inverse_correlation
from exactorth.gaussian.proved.moments import cone_moments, degree_for, solid_angles, steps_per_term


def terms_for(square: Fraction, bits: int) -> int:
    """The last n that the series needs for an error of about 2^-bits, where r² is at most `square`."""
    whole = math.ceil(square)
    return whole + 2 * math.isqrt(whole * bits) + bits


def taylor_coefficients(moments: Sequence[arb]) -> list[arb]:
    coefficients = []
    factorial = arb(1)
    for n, moment in enumerate(moments):
        coefficients.append(moment / factorial)
        factorial *= n + 1
    return coefficients


def equal_coefficients(size: int, rho: Fraction, last: int) -> list[arb]:
    """M_n / n! up to n = last, for unit variances, equal correlations, and a mean of 1 in every coordinate."""
    levels = equal_levels(size, inverse_correlation(size, rho))
    moments = cone_moments(levels, solid_angles(levels), last)
    # The levels' form has the direction of θ, and this gives it the length r.
    [cone] = levels[-1]
    scale = (ball(equal_square(size, rho)) / cone.square).sqrt()
    return [term * scale**n for n, term in enumerate(taylor_coefficients(moments))]


def equal_square(size: int, rho: Fraction) -> Fraction:
    """r² for that mean."""
    return size / (1 + (size - 1) * rho)


@dataclass(frozen=True)
class Series:
    square: Fraction
    """q."""
    most_facets: Sequence[int]
    """For each dimension, the most facets that a face has."""
    coefficients: Callable[[int], list[arb]]
    """M_n / n!, up to a given n."""
    steps_per_term: int

    def _last(self, reach: arb, bits: int) -> int:
        return terms_for(self.square * ends(reach).high ** 2, bits) if self.square else 1

    def steps(self, reach: arb, count: int, bits: int) -> int:
        """For `count` values of s, up to `reach`."""
        return self.steps_per_term * degree_for(bits) + (self.steps_per_term + count) * self._last(reach, bits)

    def up_to(self, reach: arb) -> Callable[[arb], arb]:
        """F. It is right at every s ≥ 0, and narrow as far as `reach`."""
        last = self._last(reach, ctx.prec)
        polynomial = arb_poly(self.coefficients(last))
        # With |m| for every m the terms are all positive, and F never exceeds this.
        mass = ball(math.prod(1 + Fraction(facets, 2) for facets in self.most_facets))

        def chance(scale: arb) -> arb:
            half_square = ball(self.square) * scale * scale / 2
            return (-half_square).exp() * polynomial(scale) + arb(0, 1) * mass * _late_share(half_square, last)

        return chance


def _late_share(half_square: arb, last: int) -> arb:
    """If Σ g_n x^n ≤ exp(q x²/2) for all x, with no g_n negative, this bounds exp(-q s²/2) Σ g_n s^n over n > last."""
    a, h = arb(last + 1) / 2, half_square.upper()
    if h == 0:
        return h
    return (a - h - a * (a / h).log()).exp() if h < a else arb(1)


def equal_series(size: int, rho: Fraction, signed_square: Fraction) -> Series:
    """An orthant with equal correlations, whose walls all lie at the distance m, given as m |m|."""

    def coefficients(last: int) -> list[arb]:
        distance = signed_root(signed_square)
        return [term * distance**n for n, term in enumerate(equal_coefficients(size, rho, last))]

    square = equal_square(size, rho) * abs(signed_square)
    return Series(square, range(1, size + 1), coefficients, steps_per_term(size, size))
