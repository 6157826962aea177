"""What a normal law gives to a hypothesis, and to all that lies outside several, each to digits of its own."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import as_fraction, exact_matrix
from exactorth.arithmetic.matrices import exact_solve, from_flint
from exactorth.cones.constraints import Constraints, Relations, reduced
from exactorth.cones.regions import Region
from exactorth.errors import InputError, LimitError
from exactorth.probabilities.answers import FIXED_SEED, USUAL_RESAMPLES, reason_to_simulate
from exactorth.probabilities.plan import computed
from exactorth.probabilities.routes.tilting import simulated

_MOST_TO_SUBTRACT = 0.5


@dataclass(frozen=True)
class Mass:
    """A probability or a density. The arithmetic is gmpy2's, at the caller's precision."""

    value: gmpy2.mpfr
    error: gmpy2.mpfr = 0
    """The standard error; zero unless it is simulated."""

    @property
    def relative_error(self) -> float:
        return float(self.error / self.value)


def opposite_rows(gram: Array) -> list[tuple[int, int, Fraction]]:
    """From the rows' products: each (i, j, k) for which row i is -k times row j, as the two ends of a range are."""
    return [
        (i, j, -gram[i, i] / gram[i, j])
        for i, j in itertools.combinations(range(len(gram)), 2)
        if gram[i, j] < 0 and gram[i, j] ** 2 == gram[i, i] * gram[j, j]
    ]


def _box(values: Array, cov: Array) -> Region:
    """The event that rows with these means are all positive. A range is one variable with two limits."""
    upper, is_kept = np.full(len(values), math.inf, object), np.ones(len(values), bool)
    for i, j, ratio in opposite_rows(cov):
        upper[i], is_kept[j] = ratio * values[j], False
    return Region(cov, -values, upper, 0 * values).part(np.flatnonzero(is_kept))


def _density_at_zero(values: Array, cov: Array) -> gmpy2.mpfr:
    exponent = values @ exact_solve(cov, values) / 2
    limits.SHIFTED_EXPONENT.check(exponent / Fraction(math.log(10)), "an equality is too far off; check its units")
    determinant = gmpy2.mpfr(as_fraction(exact_matrix(cov).det()))
    return gmpy2.exp(-gmpy2.mpfr(exponent)) / gmpy2.sqrt((2 * gmpy2.const_pi()) ** len(values) * determinant)


@dataclass(frozen=True)
class Normal:
    """The prior or the posterior. Only the parameters that hypotheses name need have values."""

    mean: Array
    cov: Array
    digits: int | None
    reasons: list[str] = field(default_factory=list)
    """Why probabilities had to be simulated."""

    def _moments(self, region: Constraints) -> tuple[Array, Array]:
        """The means of the rows, and their covariance."""
        values = region.coefficients * exact_matrix(self.mean[region.columns, None])
        return from_flint(values)[:, 0] + region.rows[:, -1], region.row_covariance(self.cov)

    def _probability(self, box: Region, outside: bool = False) -> Mass:
        try:
            return Mass(gmpy2.mpfr(computed(box, outside, self.digits)))
        except LimitError as limit:
            self.reasons.append(reason_to_simulate(limit, "auto", self.digits))
        # Each starts from the one seed, so that none depends on the other hypotheses.
        value, error = simulated(box, outside, USUAL_RESAMPLES, np.random.default_rng(FIXED_SEED))
        return Mass(gmpy2.mpfr(value), error)

    def inside(self, region: Constraints) -> Mass:
        """The density at the equalities, times the probability of the inequalities given those."""
        values, joint = self._moments(region)
        e = len(region.equalities)
        density = _density_at_zero(values[:e], joint[:e, :e]) if e else 1
        if not len(region.inequalities):
            return Mass(density)
        box = _box(region.given_equalities(joint, values), region.given_equalities(joint, joint[:, e:]))
        probability = self._probability(box)
        return Mass(density * probability.value, density * probability.error)

    def outside(self, region: Constraints, inside: Mass) -> Mass:
        if len(region.equalities):
            return Mass(gmpy2.mpfr(1))
        if inside.value <= _MOST_TO_SUBTRACT:
            return Mass(1 - inside.value, inside.error)
        return self._probability(_box(*self._moments(region)), outside=True)

    def total(self, pieces: Sequence[Constraints]) -> Mass:
        """Simulations share their seed, so their errors may all point one way."""
        masses = list(map(self.inside, pieces))
        return Mass(gmpy2.fsum(mass.value for mass in masses), sum(mass.error for mass in masses))


def _with_volume(*inequalities: Array) -> Constraints | None:
    rows = np.vstack(inequalities)
    try:
        region = reduced(Relations(rows[:0], rows))
    except InputError:
        return None
    return None if len(region.equalities) else region


def _without(piece: Array, walls: Array) -> list[Constraints]:
    """What lies beyond the first wall; within the first and beyond the second; and so on."""
    parts = (_with_volume(piece, walls[:k], -walls[k : k + 1]) for k in range(len(walls)))
    return [part for part in parts if part is not None]


def pieces_outside(regions: Sequence[Constraints]) -> list[Constraints]:
    """Disjoint polyhedra that make up what none of these covers. Nothing is subtracted, so no digits cancel."""
    first, *others = sorted((region.inequalities for region in regions), key=len)
    pieces = _without(first[:0], first)
    for walls in others:
        remaining = []
        for piece in pieces:
            is_met = _with_volume(piece.inequalities, walls) is not None
            remaining += _without(piece.inequalities, walls) if is_met else [piece]
            limits.COMPLEMENT_PIECES.check_partial_count(len(remaining), "take the unconstrained model as the rival")
        pieces = remaining
    return pieces
