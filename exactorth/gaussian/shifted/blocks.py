"""Independent blocks of coordinates, and their probability together. The blocks of a t share its scale."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

import gmpy2

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.shifted.cones import Exchangeable, Ladders, Orthant
from exactorth.gaussian.shifted.effort import Effort, Real, root, widened
from exactorth.gaussian.shifted.ladders import squared_lengths
from exactorth.gaussian.shifted.radial import face_curves, solid_angles, squared_distances
from exactorth.gaussian.shifted.scales import Outline, Scales, normal_scales, student_scales

_USUAL_SLACK = 8
_DEPTH_OF_ONE_PIECE = 20
"""Integrals that are nested deeply have sharper features, and so need shorter panels."""


@dataclass(frozen=True)
class Chances:
    """At each weighted scale."""

    inside: Array
    """That no coordinate is negative."""
    outside: Array
    """That one is."""


class Block(Protocol):
    depth: int
    """How deeply its integrals over s are nested."""
    least_float_outside: float
    """In doubles, a smaller chance of being outside has too few digits of its own."""

    def outline(self, effort: Effort) -> Outline: ...

    def margin(self, effort: Effort) -> Real:
        """The least standardised mean."""

    def chances(self, scales: Scales, effort: Effort) -> Chances: ...


class FacesBlock:
    """By the recursion over faces. What does not depend on the length of the mean is kept, for searches."""

    least_float_outside = 0.0

    def __init__(self, orthant: Orthant | Exchangeable, size: int) -> None:
        self.depth = size
        self._orthant = orthant
        self._ladders: dict[tuple[type, int], Ladders] = {}
        self._angles: dict[Effort, list[Array]] = {}

    def _ladders_for(self, effort: Effort) -> Ladders:
        if effort.arithmetic not in self._ladders:
            self._ladders = {effort.arithmetic: self._orthant.ladders(effort)}
        return self._ladders[effort.arithmetic]

    def outline(self, effort: Effort) -> Outline:
        ladder = self._ladders_for(effort).shifted
        return Outline(root(squared_lengths(ladder)[-1][0]), root(squared_distances(ladder)[-1][0]))

    def margin(self, effort: Effort) -> Real:
        return widened(self._ladders_for(effort).shifted[-1].slopes.min())

    def chances(self, scales: Scales, effort: Effort) -> Chances:
        ladders = self._ladders_for(effort)
        if effort not in self._angles:
            self._angles[effort] = solid_angles(ladders.away, effort)
        (whole,) = deque(face_curves(ladders.shifted, self._angles[effort], scales, effort), maxlen=1)
        outside = 1 - whole.values
        if max(self.margin(effort), 0) ** 2 * scales.beyond >= effort.reach:
            # F(∞) = 1, and what F has yet to gain is a sum of positive terms.
            outside = scales.onward(whole.rates)
        return Chances(whole.values[0, scales.weights != 0], outside[0, scales.weights != 0])


class Blocks:
    """The vector Z + s · length · μ, where s is 1 or, with `df`, the root of a chi-square over df."""

    def __init__(self, blocks: Sequence[Block], df: Fraction | None) -> None:
        self._blocks, self._df = blocks, df
        self._slack = float(_USUAL_SLACK)

    def inside(self, effort: Effort, length: Real = 1) -> Real:
        """The chance that no coordinate is negative."""
        distance = gmpy2.sqrt(sum(block.outline(effort).distance ** 2 for block in self._blocks))
        return self._average("inside", distance, length, effort)

    def outside(self, effort: Effort, length: Real = 1) -> Real:
        """The chance that some coordinate is negative."""
        distance = max(0, min(block.margin(effort) for block in self._blocks))
        value = self._average("outside", distance, length, effort)
        if not effort.is_precise and value < max(block.least_float_outside for block in self._blocks):
            return math.nan
        return value

    def _chances(self, scales: Scales, effort: Effort) -> Chances:
        total = self._blocks[0].chances(scales, effort)
        for block in self._blocks[1:]:
            own = block.chances(scales, effort)
            total = Chances(total.inside * own.inside, total.outside + total.inside * own.outside)
        return total

    def _average(self, event: str, distance: Real, length: Real, effort: Effort) -> Real:
        steepest = gmpy2.sqrt(sum(block.outline(effort).steepest ** 2 for block in self._blocks))
        outline = Outline(steepest * length, distance * length)
        if not gmpy2.is_finite(outline.steepest):
            return math.nan
        # The event's probability is at most exp(-exponent).
        exponent = outline.distance**2 / 2
        if self._df is not None:
            exponent = gmpy2.mpfr(self._df) / 2 * gmpy2.log1p(2 * exponent / gmpy2.mpfr(self._df))
        limits.SHIFTED_EXPONENT.check(float(exponent) / math.log(10), "the mean is too far out; check its units")
        depth = max(block.depth for block in self._blocks)
        effort = replace(effort, pieces=effort.pieces * math.ceil(math.sqrt(depth / _DEPTH_OF_ONE_PIECE)))

        def average(scales: Scales) -> Real:
            chances = self._chances(scales.stretched(effort.numbers([length])[0]), effort)
            return widened(scales.weights[scales.weights != 0] @ getattr(chances, event))

        if self._df is None:
            return average(normal_scales(outline, effort))
        value = average(student_scales(outline, self._df, effort.reach + self._slack, effort))
        # The weights leave out a share of the bound. If the probability is far below the bound, they must cover more.
        if value > 0 and (needed := float(-exponent - gmpy2.log(value))) > self._slack:
            self._slack = needed + 1
            value = average(student_scales(outline, self._df, effort.reach + self._slack, effort))
        return value
