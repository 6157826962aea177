"""The probability F_S(s) of every face S of a cone, as the mean moves along the ray s μ.

With m the slope of μ at the facet R,

    F_S'(s) = Σ_{facets R of S} m φ(m s) F_R(s),        F_apex = 1.

F_S(0) is the solid angle of S. A face that the mean is far from is integrated back from F_S(∞) = 0 instead, so that a
small probability is never a difference of large ones.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.shifted.effort import Effort, exponentials, root
from exactorth.gaussian.shifted.ladders import Ladder, Level, facet_count, squared_lengths
from exactorth.gaussian.shifted.scales import Scales, centred_scales
from exactorth.progress import advance

_BLOCK_CELLS = 1 << 15
_LARGEST_FLOAT_EXPONENT = 200
_LARGEST_CENTRED_EXPONENT = 600
_LARGEST_PRECISE_EXPONENT = 10**8
"""gmpy2 floats hold exp of this, and their spare bits cover what its rounding loses."""


def squared_distances(ladder: Ladder) -> list[Array]:
    """From the mean's projection on the span of each face to the face, from the apex up."""
    distances = [0 * ladder[0].slopes[0, :1]]
    for level in ladder:
        to_boundary = (level.slopes**2 + distances[-1][level.facets]).min(axis=1)
        distances.append(np.where((level.slopes > 0).all(axis=1), 0 * to_boundary, to_boundary))
    return distances


def _rates_by_facet(level: Level, below: Array, half_squares: Array, effort: Effort) -> Array:
    """F_S' as the formula has it, in runs of faces that fit in the cache."""
    factors = effort.density * level.slopes * level.counts
    rates = np.empty((len(level), len(half_squares)), below.dtype)
    step = max(1, _BLOCK_CELLS // (len(half_squares) * level.facets.shape[1]))
    for start in range(0, len(level), step):
        faces = slice(start, start + step)
        terms = exponentials(-(level.slopes[faces, :, None] ** 2) * half_squares)
        terms *= below[level.facets[faces]]
        rates[faces] = (factors[faces, None] @ terms)[:, 0]
    return rates


def _rates_by_face(level: Level, below: Array, decay: Array, facet_decay: Array, effort: Effort) -> Array:
    """F_S' from the decay exp(-r_S² s² / 2) of each face, which is quicker. It rests on m² = r_S² - r_R²."""
    count = decay.shape[1]
    factors = effort.density * level.slopes * level.counts
    rates = level.sum_over_facets(factors, below[:, :count] / facet_decay[:, :count])
    rates *= decay
    return rates


@dataclass(frozen=True)
class Curves:
    """The faces of one dimension, one on each row."""

    values: Array
    """F_S at each point."""
    rates: Array
    """F_S' at each node."""


def face_curves(ladder: Ladder, angles: Sequence[Array], scales: Scales, effort: Effort) -> Iterator[Curves]:
    """Level by level from the rays up, given the solid angles from the apex up."""
    effort.check_work(facet_count(ladder) * len(scales.nodes))
    squares, distances = squared_lengths(ladder), squared_distances(ladder)
    least_far = effort.numbers([effort.reach / scales.beyond])
    largest_exponent = _LARGEST_PRECISE_EXPONENT if effort.is_precise else _LARGEST_FLOAT_EXPONENT
    below = decay = effort.numbers(np.ones((1, len(scales.points))))
    for dimension, level in enumerate(ladder, 1):
        # The quick way serves as far as the rounding of r² s² / 2 costs no digits.
        count = np.count_nonzero(squares[dimension].max() * scales.half_squares[: decay.shape[1]] < largest_exponent)
        facet_decay = decay
        decay = exponentials(np.outer(-squares[dimension], scales.half_squares[:count]))
        rates = _rates_by_face(level, below, decay, facet_decay, effort)
        if count < len(scales.nodes):
            rates = np.hstack([rates, _rates_by_facet(level, below[:, count:-1], scales.half_squares[count:], effort)])

        below = np.empty((len(level), len(scales.points)), below.dtype)
        is_far = distances[dimension] >= least_far
        if is_far.any():
            below[is_far] = -scales.onward(rates[is_far])
        if not is_far.all():
            below[~is_far] = angles[dimension][~is_far, None] + scales.from_zero(rates[~is_far])
        advance("probabilities of faces", dimension, len(ladder))
        yield Curves(below, rates)


def solid_angles(away: Ladder, effort: Effort) -> list[Array]:
    """F_S(0) for every face from the apex up, from the ladder of any mean inside the polar cone."""
    squares = squared_lengths(away)
    scales = centred_scales(root(squares[-1][0]), root(squares[1].min()), effort)
    effort.check_work(facet_count(away) * len(scales.nodes))
    # Here F_R is below its decay, so where that is too small to divide by, a larger divisor loses nothing.
    largest_exponent = _LARGEST_PRECISE_EXPONENT if effort.is_precise else _LARGEST_CENTRED_EXPONENT
    least_decay = exponentials(effort.numbers([-largest_exponent]))
    below = decay = effort.numbers(np.ones((1, len(scales.points))))
    angles = [below[:, -1]]
    for dimension, level in enumerate(away, 1):
        facet_decay = np.maximum(decay, least_decay)
        decay = exponentials(np.outer(-squares[dimension], scales.half_squares))
        below = -scales.onward(_rates_by_face(level, below, decay, facet_decay, effort))
        angles.append(below[:, -1].copy())
        advance("angles of faces", dimension, len(away))
    return angles
