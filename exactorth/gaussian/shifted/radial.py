"""The probability F_S(s) of every face S of a cone, as the mean moves along the ray s μ.

With m the slope of μ at the facet R,

    F_S'(s) = Σ_{facets R of S} m φ(m s) F_R(s),        F_apex = 1.

F_S(0) is the solid angle of S. A face that the mean is far from is integrated back from F_S(∞) = 0 instead, so that a
small probability is never a difference of large ones.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.shifted.effort import Effort, exponentials
from exactorth.gaussian.shifted.ladders import Ladder, Level, facet_count, squared_lengths
from exactorth.gaussian.shifted.scales import Scales, centred_scales
from exactorth.progress import advance

_BLOCK_CELLS = 1 << 15
_LARGEST_SHARED_EXPONENT = 1e8
"""gmpy2 floats hold exp of this, and the spare bits cover what its rounding loses."""
_NEGLIGIBLE_EXPONENT = -(10**9)
"""Just above where gmpy2 floats underflow, as a power of two."""


def squared_distances(ladder: Ladder) -> list[Array]:
    """From the mean's projection on the span of each face to the face, from the apex up."""
    distances = [0 * ladder[0].slopes[0, :1]]
    for level in ladder:
        to_boundary = (level.slopes**2 + distances[-1][level.facets]).min(axis=1)
        distances.append(np.where((level.slopes > 0).all(axis=1), 0 * to_boundary, to_boundary))
    return distances


def _factors(level: Level, faces: slice, effort: Effort) -> Array:
    density = effort.numbers([gmpy2.rec_sqrt(2 * gmpy2.const_pi())])
    return np.asarray(level.slopes[faces] * level.counts[faces] * density)


def _rates_by_facet(level: Level, below: Array, scales: Scales, effort: Effort) -> Iterator[tuple[slice, Array]]:
    """F_S' at the nodes, for runs of faces that fit in the cache."""
    exponents = -scales.nodes * scales.nodes / 2
    step = max(1, _BLOCK_CELLS // (len(exponents) * level.facets.shape[1]))
    for start in range(0, len(level), step):
        faces = slice(start, start + step)
        terms = exponentials(level.slopes[faces, :, None] ** 2 * exponents)
        terms *= below[level.facets[faces], :-1]
        yield faces, (_factors(level, faces, effort)[:, None] @ terms)[:, 0]


def _rates_by_face(level: Level, below: Array, squares: Sequence[Array], scales: Scales, effort: Effort) -> Array:
    """The same with one exponential a face, since m² = r_S² - r_R². In doubles that would overflow."""
    half_squares = scales.nodes * scales.nodes / 2
    lifted = below[:, :-1] * exponentials(np.outer(squares[0], half_squares))
    factors = _factors(level, slice(None), effort)
    total = sum(factors[:, j, None] * lifted[level.facets[:, j]] for j in range(factors.shape[1]))
    return np.asarray(total * exponentials(np.outer(-squares[1], half_squares)))


def _rates(level: Level, below: Array, squares: Sequence[Array], scales: Scales, effort: Effort) -> Array:
    if effort.is_precise and squares[1].max() * scales.nodes[-1] ** 2 < _LARGEST_SHARED_EXPONENT:
        return _rates_by_face(level, below, squares, scales, effort)
    rates = np.empty((len(level), len(scales.nodes)), below.dtype)
    for faces, block in _rates_by_facet(level, below, scales, effort):
        rates[faces] = block
    if effort.is_precise:
        rates += gmpy2.exp2(_NEGLIGIBLE_EXPONENT)
    return rates


@dataclass(frozen=True)
class Curves:
    """The faces of one dimension, one on each row."""

    values: Array
    """F_S at each point."""
    rates: Array
    """F_S' at each node."""


def face_curves(ladder: Ladder, angles: Sequence[Array] | None, scales: Scales, effort: Effort) -> Iterator[Curves]:
    """Level by level from the rays up. Without `angles`, the mean must be far from every face."""
    effort.check_work(facet_count(ladder) * len(scales.nodes))
    squares, distances = squared_lengths(ladder), squared_distances(ladder)
    below = effort.numbers(np.ones((1, len(scales.points))))
    for dimension, level in enumerate(ladder, 1):
        rates = _rates(level, below, squares[dimension - 1 : dimension + 1], scales, effort)
        if angles is None:
            below = -scales.onward(rates)
        else:
            below = np.empty((len(level), len(scales.points)), below.dtype)
            is_far = distances[dimension] >= effort.reach / scales.beyond
            if is_far.any():
                below[is_far] = -scales.onward(rates[is_far])
            if not is_far.all():
                below[~is_far] = angles[dimension][~is_far, None] + scales.from_zero(rates[~is_far])
        advance("probabilities of faces", dimension, len(ladder))
        yield Curves(below, rates)


def marked_values(ladder: Ladder, angles: Sequence[Array] | None, scales: Scales, effort: Effort) -> list[Array]:
    """F_S at the grid's marked edge for every face, from the apex up."""
    levels = face_curves(ladder, angles, scales, effort)
    return [effort.numbers([1]), *(curves.values[:, -1].copy() for curves in levels)]


def solid_angles(away: Ladder, effort: Effort) -> list[Array]:
    """F_S(0) for every face, from the ladder of any mean inside the polar cone."""
    squares = squared_lengths(away)
    scales = centred_scales(gmpy2.sqrt(squares[-1][0]), gmpy2.sqrt(squares[1].min()), effort)
    return marked_values(away, None, scales, effort)
