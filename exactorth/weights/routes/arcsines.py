"""Weights in up to three dimensions, where they are sums of arcsines."""

import itertools
from dataclasses import dataclass

from exactorth.arithmetic.aliases import Array, Precise, Value
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.evaluation import evaluate_all
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import DOUBLE_DIGITS, converge
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.route import Route

SMALL_DIMENSIONS = 3
_GUARD_DIGITS = 3


def _turns(kit: Kit, cov: Array) -> Value:
    """Σ asin(ρ_ij) / 2π over the pairs. A stack of matrices may follow on further axes."""
    angles = []
    for i, j in itertools.combinations(range(len(cov)), 2):
        square = cov[i, j] / cov[i, i] * (cov[i, j] / cov[j, j])
        sign = 2 * (cov[i, j] > 0) - 1
        angles.append(sign * kit.asin_of_root(square))
    return sum(angles) / (2 * kit.functions.pi)


def _adjugate(cov: Array) -> Array:
    """The inverse of a 3 × 3 matrix times its determinant, which correlations do not feel."""
    ahead, behind = cov[[1, 2, 0]], cov[[2, 0, 1]]
    adjugate: Array = ahead[:, [1, 2, 0]] * behind[:, [2, 0, 1]] - ahead[:, [2, 0, 1]] * behind[:, [1, 2, 0]]
    return adjugate


def small_weights(kit: Kit, cov: Array) -> list[Value]:
    """The weights in up to three dimensions."""
    half = kit.number(HALF)
    if len(cov) == 1:
        return [half, half]
    turns = _turns(kit, cov)
    if len(cov) == 2:
        return [half / 2 - turns, half, half / 2 + turns]
    eighth, inverse_turns = half / 4, _turns(kit, _adjugate(cov))
    return [eighth + inverse_turns / 2, 3 * eighth - turns / 2, 3 * eighth - inverse_turns / 2, eighth + turns / 2]


@dataclass(frozen=True, eq=False)
class Arcsines(Route):
    cov: Array
    is_closed_form = True

    @property
    def dimension(self) -> int:
        return len(self.cov)

    def estimate(self, digits: int | None) -> Estimate:
        count = (digits or DOUBLE_DIGITS) + _GUARD_DIGITS
        values = converge(lambda mp: small_weights(PreciseKit(mp), self.cov), count)
        return Estimate.exact([binary_fraction(value) for value in values])

    def closed_form(self) -> list[Precise]:
        return evaluate_all(lambda kit: small_weights(kit, self.cov), "exact")
