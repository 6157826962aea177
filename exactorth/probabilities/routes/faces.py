"""Any region, by the recursion over its faces."""

import math
from fractions import Fraction

import gmpy2

from exactorth import limits
from exactorth.cones.covariance import as_fractions, clear_rank, dependent_row
from exactorth.cones.regions import Region, polyhedron
from exactorth.cones.structure import Equal
from exactorth.gaussian.dilation import Dilation
from exactorth.gaussian.refinement import Effort, Real
from exactorth.gaussian.scales import Outline, Scales
from exactorth.gaussian.shapes import Box, Exchangeable, Lattice, Shape
from exactorth.probabilities.blocks import Chances, Event

_ADVICE = "use fewer variables"
_LEAST_DIFFERENCE = 1e-4
"""In floats, one minus a probability that is any closer to 1 could come out the same twice, and be wrong."""


class FacesBlock:
    def __init__(self, shape: Shape) -> None:
        self._dilation = Dilation(shape)
        self.least_in_floats = _LEAST_DIFFERENCE if shape.has_shift else 0.0

    def outline(self, effort: Effort) -> Outline:
        return self._dilation.outline(effort)

    def margin(self, effort: Effort) -> Real:
        return self._dilation.margin(effort)

    def chances(self, event: Event, scales: Scales, distance: Real, effort: Effort) -> Chances:
        curve = self._dilation.curve(scales, effort, distance)
        asked = curve.values
        if event == "rate":
            asked = curve.rates * effort.numbers([gmpy2.rec_sqrt(2 * gmpy2.const_pi())])
        elif event == "outside" and self.margin(effort) ** 2 * scales.beyond >= effort.reach:
            # F(∞) = 1, and what F has yet to gain is a sum of positive terms.
            asked = scales.nodes.onward(curve.rates[None])[0]
        elif event == "outside":
            asked = 1 - curve.values
        return Chances(curve.values[scales.is_wanted], asked[scales.is_wanted])


def box_faces(region: Region) -> int:
    """How many the region has if its covariance is regular."""
    return math.prod((region.is_finite.sum(axis=1) + 1).tolist())


def general_block(region: Region, most_faces: limits.Limit) -> FacesBlock | None:
    """None if the region has no volume. It raises LimitError, within seconds, if there are too many faces."""
    rank = clear_rank(region.cov)
    # No region has fewer faces than an orthant, so a large one needs no exact algebra.
    most_faces.check(box_faces(region) if rank == len(region) else 2**rank, _ADVICE)
    if rank == len(region) or dependent_row(region.exact_cov) is None:
        most_faces.check(box_faces(region), _ADVICE)
        return FacesBlock(Box(region))
    if (lattice := polyhedron(region)) is None:
        return None
    shift = {"shift": region.signs * region.delta[region.variables]} if region.delta.any() else {}
    return FacesBlock(Lattice(region.exact_cov, lattice, stretch=region.offsets, **shift))


def exchangeable_block(region: Region, form: Equal) -> FacesBlock | None:
    """For an orthant whose limits are all on one side, and equal in standard deviations."""
    if len(region.signs) > len(region) or len(set(region.signs)) > 1 or region.delta.any():
        return None
    scores: set[Fraction] = set(region.offsets * abs(region.offsets) / as_fractions(region.cov.diagonal()))
    return FacesBlock(Exchangeable(len(region), form.rho, *scores)) if len(scores) == 1 else None
