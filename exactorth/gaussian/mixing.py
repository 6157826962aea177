"""Under any mean, the squared length of the projection on a cone is a mixture of central chi-squares.

The projection lies in the face S if the part of the vector in the span of S lies in S, and the rest, which is
independent of it, in the normal cone. With H_S the chance of the latter, the weight of χ²_n is

    ω_n = Σ_S H_S h_{S, n - dim S},        h_{S,k} = exp(-r_S²/2) E[(μ'Y)^k / k!; Y in S],

for a standard normal Y in the span of S. A weight can be negative. Integration by parts gives

    (k + 1) h_{S,k+1} = r_S² h_{S,k-1} + Σ_{facets R of S} m φ(m) h_{R,k}.
"""

from collections.abc import Iterator, Sequence

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.dilation import angles_of, at_full_size
from exactorth.gaussian.faces import (
    Ladder,
    facet_count,
    hull_products,
    normal_cones,
    scaled,
    squared_lengths,
    steepness,
)
from exactorth.gaussian.recursion import exponentials
from exactorth.gaussian.refinement import Effort, Real, widened
from exactorth.gaussian.shapes import Shape

_STEPS_PER_TERM = 500
"""What the loop over terms costs for each level, however few its faces."""


def _series(ladder: Ladder, angles: Sequence[Array], count: int, effort: Effort) -> Iterator[Array]:
    """h_{S,k} for k < count, with a row for each face, from the apex up."""
    effort.check_work((facet_count(ladder) + _STEPS_PER_TERM * len(ladder)) * count)
    below = effort.numbers(np.zeros((1, count)))
    below[:, 0] = angles[0]
    yield below
    density = effort.numbers([gmpy2.rec_sqrt(2 * gmpy2.const_pi())])
    for level, squares, angle in zip(ladder, squared_lengths(ladder)[1:], angles[1:], strict=True):
        factors = density * level.slopes * exponentials(-(level.slopes**2) / 2)
        from_facets = level.sum_over_facets(slice(0, len(level)), factors, below).T
        terms = [angle * exponentials(-squares / 2), from_facets[0]]
        for k in range(1, count - 1):
            terms.append((squares * terms[k - 1] + from_facets[k]) / (k + 1))
        below = np.column_stack(terms)
        yield below


class Mixing:
    """For one cone. What does not depend on the length of the mean is kept, for searches."""

    def __init__(self, cone: Shape) -> None:
        self._cone = cone
        self._angles: dict[Effort, tuple[list[Array], list[Array]]] = {}

    def steepest(self, effort: Effort) -> Real:
        """r, the length of the mean in standard deviations."""
        return widened(steepness(squared_lengths(self._cone.ladders(effort).stretch)))

    def along_best_ray(self, effort: Effort) -> Real:
        """The greatest part of the mean along an extreme ray. It is negative inside the polar cone."""
        return widened(self._cone.ladders(effort).stretch[0].slopes.max())

    def weights(self, count: int, length: Real, effort: Effort) -> Array:
        """ω_n for n < count, when the mean is `length` times as long. `count` must exceed the dimension."""
        ladders = self._cone.ladders(effort)
        if effort not in self._angles:
            self._angles[effort] = angles_of(ladders.away, effort), angles_of(normal_cones(ladders.inward), effort)
        inner_angles, outer_angles = self._angles[effort]
        ladder = scaled(ladders.stretch, effort.numbers([length]))
        polar = normal_cones(ladder)
        chances = at_full_size(polar, hull_products(polar, polar), outer_angles, effort)

        # The series can cancel. A unit that differs from run to run keeps two runs from rounding alike, and agreeing.
        unit = effort.numbers([1 + 1 / effort.order])
        series = _series(ladder, [angle * unit for angle in inner_angles], count, effort)
        weights = effort.numbers(np.zeros(count))
        for dimension, (terms, outer) in enumerate(zip(series, reversed(chances), strict=True)):
            weights[dimension:] += outer @ terms[:, : count - dimension]
        return np.asarray(weights / unit)
