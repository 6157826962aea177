"""Independent blocks of variables, and their probability together. The blocks of a t share its scale."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple, Protocol, TypeAlias

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.refinement import BeyondThisArithmeticError, Effort, Real, widened
from exactorth.gaussian.scales import Outline, Scales, normal_scales, student_scales

Event: TypeAlias = Literal["inside", "outside", "rate"]
"""F(s), 1 - F(s) or F'(s), where F(s) is the normal probability of the region stretched by s."""

_USUAL_SLACK = 8
_LEAST_FAR_EXPONENT = 3
"""An event whose probability may be above exp(-this) needs no special care."""


class Chances(NamedTuple):
    """At each of the scales that are wanted."""

    inside: Array
    """F, at least to an absolute error."""
    asked: Array
    """The event that was asked for, with digits of its own."""


class Block(Protocol):
    least_in_floats: float
    """In doubles, a smaller chance of being outside, or a smaller rate, has too few digits of its own."""

    def outline(self, effort: Effort) -> Outline:
        """Its distance is that from the origin to the region."""

    def margin(self, effort: Effort) -> Real:
        """How far inside the region the origin is, in standard deviations; 0 if it is not, or if there is a shift."""

    def chances(self, event: Event, scales: Scales, distance: Real, effort: Effort) -> Chances:
        """Values down to exp(-distance² s² / 2) matter. It may raise BeyondThisArithmeticError."""


class Blocks:
    """A region that is `length` times as large, stretched by s: which is 1, or the root of a chi-square over df."""

    def __init__(self, blocks: Sequence[Block], df: Fraction | None) -> None:
        self._blocks, self._df = blocks, df
        self._slack = float(_USUAL_SLACK)

    def outline(self, effort: Effort) -> Outline:
        each = [block.outline(effort) for block in self._blocks]
        steepest, distance, shift = (
            gmpy2.sqrt(sum(getattr(outline, part) ** 2 for outline in each))
            for part in ("steepest", "distance", "shift")
        )
        return Outline(steepest, 0 if shift else distance, max(outline.depth for outline in each), shift)

    def margin(self, effort: Effort) -> Real:
        return min(block.margin(effort) for block in self._blocks)

    def at(self, event: Event, scales: Scales, distance: Real, effort: Effort) -> Array:
        """For the normal law, at each of the scales that are wanted."""
        inside, asked = self._blocks[0].chances(event, scales, distance, effort)
        for block in self._blocks[1:]:
            own = block.chances(event, scales, distance, effort)
            if event == "inside":
                asked = asked * own.asked
            else:
                asked = asked * (1 if event == "outside" else own.inside) + inside * own.asked
            inside = inside * own.inside
        return asked

    def average(self, event: Event, effort: Effort, length: Real = 1) -> Real:
        """The event's probability. For "rate", it is the size of the probability's derivative in `length`."""
        outline = self.outline(effort)
        distance = {"inside": outline.distance, "outside": self.margin(effort)}
        distance["rate"] = max(distance.values())

        # The event's probability is at most exp(-exponent).
        exponent = (distance[event] * gmpy2.mpfr(length)) ** 2 / 2
        if self._df is not None:
            exponent = gmpy2.mpfr(self._df) / 2 * gmpy2.log1p(2 * exponent / gmpy2.mpfr(self._df))
        limits.SHIFTED_EXPONENT.check(float(exponent) / math.log(10), "the limits are too far out; check their units")
        far = distance[event] if exponent > _LEAST_FAR_EXPONENT else 0
        outline = replace(outline, steepest=outline.steepest * length, distance=far * length)

        def over(scales: Scales) -> Real:
            if not scales.is_wanted.any():
                raise BeyondThisArithmeticError  # All the weights have underflowed.
            values = self.at(event, scales.stretched(effort.numbers([length])[0]), far, effort)
            weights = scales.weights[scales.is_wanted]
            return (
                abs(widened(np.dot(weights * scales.wanted, values))) if event == "rate" else widened(weights @ values)
            )

        if self._df is None:
            value = over(normal_scales(outline, effort))
        else:
            value = over(student_scales(outline, self._df, effort.reach + self._slack, effort))
            # The weights leave out a share of the bound. Where the value is far below that, they must cover more.
            if value > 0 and (needed := float(-exponent * bool(far) - gmpy2.log(value))) > self._slack:
                self._slack = needed + 1
                value = over(student_scales(outline, self._df, effort.reach + self._slack, effort))
        if event != "inside" and not effort.is_precise and value < self.least_in_floats * effort.rounding:
            raise BeyondThisArithmeticError
        return value

    @property
    def least_in_floats(self) -> float:
        return max(block.least_in_floats for block in self._blocks)
