"""The solid angle of every face of a cone, from the moments of a linear form.

Y is standard normal in the span of a face F, and M_n(F) = E[(a'Y)^n; Y in F]. So M_0(F) is the solid angle.
"""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from flint import arb, arb_poly, ctx

from exactorth.arithmetic.precision import ball_precision
from exactorth.gaussian.proved.balls import as_probability
from exactorth.progress import advance

_BITS_PER_TERM = math.log2(3 + math.sqrt(8))
"""T_N(1 - 2x) grows by this much at x = -1 with each degree."""
_GUARD_BITS = 32
_STEPS_PER_FACE = 6


class Facet(NamedTuple):
    key: int
    """Its name in the level below."""
    slope: arb
    """a'u, for the unit normal u that points from the facet into the face."""


@dataclass(frozen=True)
class Face:
    key: int
    square: arb
    """q², the squared length of a's projection on the span of the face."""
    facets: Sequence[Facet]


Levels: TypeAlias = Sequence[Iterable[Face]]
"""The faces of dimension 1, 2 and so on. A large level is only made when it is read."""
APEX = 0
"""The key of the face of dimension 0."""


def degree_for(bits: int) -> int:
    """The degree at which truncation costs about as much as rounding to `bits` bits."""
    return math.ceil(bits / _BITS_PER_TERM)


def spare_bits(dimension: int) -> int:
    """About what the radii gain on the way up. By trial, that is a little more than a factor of dimension!."""
    return 8 + 2 * dimension + math.factorial(dimension).bit_length()


def steps_per_term(faces: int, facets: int) -> int:
    """The operations on balls that one more moment of every face costs."""
    return _STEPS_PER_FACE * faces + facets


@functools.lru_cache(maxsize=16)
def _density_at_zero(bits: int) -> arb:
    with ball_precision(bits):
        return (2 * arb.pi()).rsqrt()


def _boundary_terms(face: Face, below: Mapping[int, arb_poly], count: int) -> list[arb]:
    """φ(0) Σ b_G M_n(G) over the facets G, for n < count."""
    density = _density_at_zero(ctx.prec)
    parts = [below[key] * (slope * density) for key, slope in face.facets] or [arb_poly()]
    terms: list[arb] = sum(parts[1:], parts[0]).coeffs()[:count]
    return terms + [arb(0)] * (count - len(terms))


def _moments(angle: arb, square: arb, boundary: Sequence[arb]) -> list[arb]:
    """Integration by parts gives M_(n+1) = n q² M_(n-1) + boundary[n], from M_0 = angle."""
    moments = [angle, boundary[0]]
    for n in range(1, len(boundary)):
        moments.append(square * n * moments[n - 1] + boundary[n])
    return moments


class _ChebyshevTest:
    """Finds a face's angle from its boundary terms.

    With x the cosine between Y and a, let L = E[T_N(1 - 2x); Y in F]. On the face 0 ≤ x ≤ 1, so |L| ≤ angle.
    By the recursion for the moments, L = angle · whole + rest, where `whole` is the mean of T_N(1 - 2x) over all
    directions, which is huge, and `rest` is linear in the boundary terms. So angle = -rest / (whole ± 1).
    """

    def __init__(self, dimension: int, degree: int) -> None:
        # |Y| is independent of x, so E[x^n; Y in F] = M_n / (q^n E|Y|^n), and L = Σ factors[n] M_n / q^n.
        # The coefficients of T_N(1 - 2x) = 2F1(-N, N; 1/2; x) and E|Y|^n both move by small ratios.
        mean_length = arb(2).sqrt() * (arb(dimension + 1) / 2).gamma() / (arb(dimension) / 2).gamma()
        factors = [arb(1), -2 * degree**2 / mean_length]
        for n in range(degree - 1):
            numerator = 4 * (degree**2 - n**2) * (degree**2 - (n + 1) ** 2)
            denominator = (2 * n + 1) * (n + 1) * (2 * n + 3) * (n + 2) * (dimension + n)
            factors.append(factors[n] * numerator / denominator)
        # shares[n] is what L gains from a unit added to M_n / q^n, with all that it adds to later moments.
        shares = [arb(0)] * (degree + 3)
        for n in reversed(range(degree + 1)):
            shares[n] = factors[n] + shares[n + 2] * (n + 1)
        self._divisor = shares[0] + arb(0, 1)
        self._shares = shares[1 : degree + 1]

    def angle(self, square: arb, boundary: Sequence[arb]) -> arb:
        scale = square.rsqrt()
        rest = scale * arb_poly(list(map(arb.__mul__, self._shares, boundary)))(scale)
        return as_probability(-rest / self._divisor)


@functools.lru_cache(maxsize=32)
def _chebyshev_test(dimension: int, degree: int, bits: int) -> _ChebyshevTest:
    with ball_precision(bits):
        return _ChebyshevTest(dimension, degree)


def _useful_bits(angles: Sequence[arb], dimension: int) -> int:
    """Bits that every face has lost need not be carried further."""
    kept = max(0, *(angle.rel_accuracy_bits() for angle in angles))
    # In many dimensions few directions are near x = -1, so a degree is worth fewer bits.
    shortfall = dimension / 2 * math.log2(1 + 4 * kept / dimension)
    return kept + math.ceil(shortfall) + _GUARD_BITS


def solid_angles(levels: Levels) -> dict[int, arb]:
    """A ball around each face's angle, by key. The form a'y must be positive on the cone, but for its apex."""
    angles = {APEX: arb(1)}
    below = {APEX: arb_poly([1])}
    bits = ctx.prec
    for dimension, level in enumerate(levels, 1):
        degree = degree_for(bits)
        current = {}
        with ball_precision(bits):
            test = _chebyshev_test(dimension, degree, bits)
            for face in level:
                boundary = _boundary_terms(face, below, degree)
                angles[face.key] = test.angle(face.square, boundary)
                current[face.key] = arb_poly(_moments(angles[face.key], face.square, boundary))
        below = current
        # The bits never rise, so no level asks for more moments than the one below it has.
        bits = min(bits, _useful_bits([angles[key] for key in current], dimension))
        advance("angles of faces", dimension, len(levels))
    return angles


def cone_moments(levels: Levels, angles: Mapping[int, arb], count: int) -> list[arb]:
    """M_0 to M_count of the whole cone, given its faces' angles. Here a may be any vector.

    The same recursion gives the series of a polyhedron, whose levels begin with its vertices.
    """
    below = {APEX: arb_poly([1])}
    moments: list[arb] = []
    for done, level in enumerate(levels, 1):
        current = {}
        for face in level:
            moments = _moments(angles[face.key], face.square, _boundary_terms(face, below, count))
            current[face.key] = arb_poly(moments)
        below = current
        advance("moments of faces", done, len(levels))
    return moments
