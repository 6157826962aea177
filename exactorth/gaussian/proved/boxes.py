"""F(s), the normal probability of s times one block of a box, in closed form or by series."""

import bisect
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from exactorth import limits
from exactorth.cones.lattice import face_limit
from exactorth.cones.regions import Region, polyhedron
from exactorth.cones.structure import equal_correlations
from exactorth.gaussian.proved.balls import as_probability, ball, normal_cdf, normal_mass, signed_root, up_to
from exactorth.gaussian.proved.moments import degree_for, spare_bits, steps_per_term
from exactorth.gaussian.proved.polyhedra import polyhedron_series
from exactorth.gaussian.proved.scales import Span
from exactorth.gaussian.proved.series import Series, equal_series

_CLOSED_FORM_STEPS = 100


def wall_squares(region: Region) -> list[Fraction]:
    """m |m| for each wall, where m is its distance from the origin: negative if the origin is beyond it."""
    return list(region.offsets * abs(region.offsets) / region.exact_cov.diagonal()[region.variables])


@dataclass(frozen=True)
class ClosedForm:
    chance: Callable[[arb], arb]
    spare_bits: int = 16

    def steps(self, span: Span, bits: int) -> int:
        return _CLOSED_FORM_STEPS * span.count

    def over(self, span: Span) -> Callable[[arb], arb]:
        return self.chance


def one_variable(region: Region) -> ClosedForm:
    def chance(scale: arb) -> arb:
        unit = scale / ball(region.exact_cov[0, 0]).sqrt()
        ends = (region.lower[0], region.upper[0])
        return normal_mass(*(None if abs(end) == math.inf else ball(end) * unit for end in ends))

    return ClosedForm(chance)


def _equal_series(region: Region) -> Series | None:
    """If a regular region has one wall for each variable, all at one distance and all equally correlated."""
    squares, cov = wall_squares(region), region.exact_cov
    if len(squares) > len(region) or len(set(squares)) > 1:
        return None
    if len(region) == 1:
        return equal_series(1, Fraction(0), squares[0])
    form = equal_correlations(cov * np.outer(region.signs, region.signs))
    return equal_series(len(region), form.rho, squares[0]) if form and form.defect == 0 else None


class Faces:
    """By the series, with an absolute error.

    A wall that is very far at some s would only make the series long. There it is left out, and its chance of being
    crossed goes into the radius. So the walls are kept nearest first, and each number of them has its own series.
    """

    def __init__(self, region: Region, rank: int, most_steps: int = limits.PROOF_WORK.most) -> None:
        """Past `most_steps`, the work is only bounded from below, and the faces are not searched for."""
        self._region, self._is_regular, self._most_steps = region, rank == len(region), most_steps
        squares = wall_squares(region)
        self._order = sorted(range(len(squares)), key=squares.__getitem__)
        self._squares = sorted(squares)
        self.spare_bits = spare_bits(rank)
        self._equal = functools.cache(lambda count: _equal_series(self._nearest(count)) if self._is_regular else None)
        self._series = functools.cache(self._series_of)

    def is_empty(self) -> bool:
        return not self._is_regular and self._series(len(self._squares)) is None

    def _nearest(self, count: int) -> Region:
        exact = replace(self._region, cov=self._region.exact_cov)
        return exact.with_walls(np.argsort(self._order) < count)

    def _series_of(self, count: int) -> Series | None:
        if equal := self._equal(count):
            return equal
        region = self._nearest(count)
        shape = polyhedron(region)
        return None if shape is None else polyhedron_series(shape, region.exact_cov)

    def _horizon(self, wall: int, bits: int) -> arb:
        """The s past which a wall is all but certain to be crossed, or not to be: 2 log 2 < 3/2."""
        square = abs(self._squares[wall])
        return ball(Fraction(3 * bits, 2) / square).sqrt().mid() if square else arb.pos_inf()

    def _count(self, scale: arb, bits: int) -> int:
        """The walls that are kept at this s. None are, if one alone leaves next to nothing."""

        def is_far(wall: int) -> bool:
            return scale.mid() > self._horizon(wall, bits)

        first_safe = bisect.bisect(self._squares, 0)
        return 0 if is_far(0) else bisect.bisect(range(len(self._squares)), False, first_safe, key=is_far)

    def _reach(self, count: int, span: Span, bits: int) -> arb:
        """The largest s at which so many walls are kept."""
        last_wall = count - 1 if self._squares[count - 1] > 0 else 0
        return min(span.most.mid(), self._horizon(0, bits), self._horizon(last_wall, bits))

    def _steps_for(self, count: int, span: Span, bits: int) -> int:
        if self._is_regular and not self._equal(count):
            region = self._nearest(count)
            faces = math.prod(1 + walls for walls in region.is_finite.sum(axis=1).tolist())
            terms = degree_for(bits) + bits * bool(region.offsets.any())
            at_least = steps_per_term(faces, len(region) * faces // 2) * terms
            if at_least > self._most_steps or faces > face_limit(count, len(region)).most:
                return max(at_least, self._most_steps + 1)
        series = self._series(count)
        return series.steps(self._reach(count, span, bits), span.count, bits) if series else 0

    def steps(self, span: Span, bits: int) -> int:
        total, count = _CLOSED_FORM_STEPS * span.count, self._count(span.least, bits)
        while count >= max(1, self._count(span.most, bits)) and total <= self._most_steps:
            total += self._steps_for(count, span, bits)
            # Walls at one distance go together, and those that the origin is not inside stay to the last.
            count = bisect.bisect_left(self._squares, self._squares[count - 1]) if self._squares[count - 1] > 0 else 0
        return total

    def over(self, span: Span) -> Callable[[arb], arb]:
        @functools.cache
        def chance_within(count: int) -> Callable[[arb], arb]:
            series = self._series(count)
            return series.up_to(self._reach(count, span, ctx.prec)) if series else lambda scale: arb(0)

        def chance(scale: arb) -> arb:
            count = self._count(scale, ctx.prec)
            if count == 0 and self._squares[0] < 0:
                return up_to(normal_cdf(scale * signed_root(self._squares[0])))
            found = chance_within(count)(scale) if count else arb(1)
            if count < len(self._squares):
                nearest_left_out = normal_cdf(-scale * signed_root(self._squares[count]))
                found -= up_to((len(self._squares) - count) * nearest_left_out)
            return as_probability(found)

        return chance
