"""A large covariance that has a structure only up to rounding, as when it was computed in floats."""

from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.route import Route
from exactorth.weights.routes.subsets import Subsets

MOST_ROUNDING = 5e-13
"""The largest change in a weight that is put down to rounding."""


def rounding_error(found: Array, ideal: Array) -> float:
    """By Schläfli's formula, no weight moves by more than the angles asin ρ_ij do in all, over 2π."""
    pairs = np.triu_indices(len(found), 1)
    larger = np.minimum(np.maximum(np.abs(found[pairs]), np.abs(ideal[pairs])), 1 - 1e-16)
    gaps = np.abs(found[pairs] - ideal[pairs]) + np.spacing(larger)
    return float((gaps / np.sqrt(1 - larger**2)).sum() / (2 * np.pi))


@dataclass(frozen=True, eq=False)
class Rounded(Route):
    """Doubles follow the structure, and count the rounding in their error. Digits belong to the matrix as given."""

    cov: Array
    ideal: Route
    error: float

    @property
    def is_closed_form(self) -> bool:
        return self.ideal.is_closed_form

    @property
    def dimension(self) -> int:
        return len(self.cov)

    @property
    def is_quick(self) -> bool:
        return False

    def _as_given(self) -> Subsets:
        advice = "it has a structure only up to rounding, so leave out digits, or give its entries exactly"
        limits.GENERAL_DIMENSIONS.check(len(self.cov), advice)
        return Subsets(self.cov)

    def estimate(self, digits: int | None) -> Estimate:
        if digits is None:
            return self.ideal.estimate(None).disturbed(self.error)
        return self._as_given().estimate(digits)

    def orthant(self, digits: int | None) -> Estimate:
        if digits is None:
            return self.ideal.orthant(None).disturbed(self.error)
        return self._as_given().orthant(digits)
