"""The rows of a comparison: each hypothesis and the rival, with its distance from the estimate and its penalty."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits
from exactorth.cones.constraints import Constraints, Relations, reduced
from exactorth.cones.distances import Projection
from exactorth.errors import InputError
from exactorth.fits.record import Fit
from exactorth.models.selection.hypotheses import Hypothesis, naming
from exactorth.models.selection.penalties import Charges, Penalty, dimension_law
from exactorth.models.wald import project, unchecked_projection
from exactorth.weights.plan import Plan


@dataclass(frozen=True)
class Candidate:
    name: str
    distance: Fraction
    """d², in the metric of the fit's covariance."""
    penalty: Penalty
    notes: Sequence[str] = ()


def _through_origin(rows: Array) -> Array:
    return np.column_stack([rows[:, :-1], np.zeros(len(rows), object)])


def _cone_of(region: Constraints) -> Constraints:
    """The directions in which the region goes on without end. A region that is a cone keeps its rows."""
    if region.is_cone:
        return region
    return reduced(Relations(_through_origin(region.equalities), _through_origin(region.inequalities)))


def _distance_to_outside(projection: Projection) -> Fraction:
    """To the complement. It comes as near as one likes to every point of a set with equalities."""
    region = projection.constraints
    if len(region.equalities) or projection.distance:
        return Fraction(0)
    return min(projection.distance_to_flat([row]) for row in range(len(region.inequalities)))


@dataclass(frozen=True)
class Judge:
    """What all the rows of one comparison share."""

    fit: Fit
    p: int
    charges: Charges
    digits: Digits

    def hypothesis(self, hypothesis: Hypothesis) -> Candidate:
        """With e equalities and inequalities of rank q, the dimension is p - e - q + k with probability w_k."""
        cone = _cone_of(hypothesis.region)
        e, q = len(cone.equalities), cone.rank
        with naming(hypothesis.name):
            distance = project(self.fit, hypothesis.region).distance
            if e + q > self.p:
                raise InputError(f"it constrains {e + q} directions, and up to rounding cov has only {self.p}")
        costs = self.charges.costs([self.p - e - q + k for k in range(q + 1)])
        law = dimension_law(unchecked_projection(self.fit, cone).cone_covariance, q, self.digits)
        convention = (
            f"The penalty of {hypothesis.name!r} is a convention: its bounds count as if they met, "
            "so a range is one equality."
        )
        return Candidate(hypothesis.name, distance, Penalty(law, costs), [convention] * (cone is not hypothesis.region))

    def complement(self, hypothesis: Hypothesis, judged: Candidate) -> Candidate:
        """The dimension is p, but for the chance w_q that every inequality is met; then it counts as p - q."""
        q = len(judged.penalty.costs) - 1
        costs = self.charges.costs([self.p] * q + [self.p - q])
        distance = _distance_to_outside(unchecked_projection(self.fit, hypothesis.region))
        notes = []
        if len(hypothesis.region.equalities) and len(hypothesis.region.inequalities) and not judged.distance:
            notes.append(
                f"The estimate meets the equalities of {hypothesis.name!r} exactly. Points that break them lie as near "
                "as one likes, so the complement fits as well as no constraint does."
            )
        return Candidate("complement", distance, Penalty(judged.penalty.law, costs), notes)

    def unconstrained(self) -> Candidate:
        return Candidate("unconstrained", Fraction(0), Penalty(Plan(()), self.charges.costs([self.p])))

    def candidates(self, hypotheses: Sequence[Hypothesis], rival: str) -> list[Candidate]:
        if rival == "complement" and len(hypotheses) > 1:
            raise InputError(
                'rival="complement" is for a single hypothesis; with several use "unconstrained" or "none"'
            )
        judged = list(map(self.hypothesis, hypotheses))
        if rival == "complement":
            return [*judged, self.complement(hypotheses[0], judged[0])]
        if rival == "unconstrained":
            return [*judged, self.unconstrained()]
        return judged
