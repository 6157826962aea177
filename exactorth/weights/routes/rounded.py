"""A large covariance that has a structure only up to rounding, as when it was computed in floats."""

import math
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.precision import decimal_size
from exactorth.cones.structure import MOST_DEFECT, Form, relative_harm
from exactorth.errors import warn
from exactorth.gaussian.refinement import OWN_DIGITS, Estimate
from exactorth.weights.routes.route import Route
from exactorth.weights.routes.subsets import Subsets

_MOST_ROUNDING = 5e-13
"""The largest change in a weight that is put down to rounding."""


def _absolute_harm(form: Form) -> float:
    """By Schläfli's formula, no weight moves by more than the angles asin ρ_ij do in all, over 2π."""
    pairs = np.triu_indices(len(form.found), 1)
    found, ideal = form.found[pairs], form.ideal[pairs]
    larger = np.minimum(np.maximum(np.abs(found), np.abs(ideal)), 1 - 1e-16)
    gaps = np.abs(found - ideal) + np.spacing(larger)
    return float((gaps / np.sqrt(1 - larger**2)).sum() / (2 * np.pi))


def is_close(form: Form) -> bool:
    """A nearly singular matrix within the limit on dimensions is better taken as it is."""
    is_forced = len(form.cov) > limits.GENERAL_DIMENSIONS.most
    return _absolute_harm(form) <= _MOST_ROUNDING and (is_forced or form.is_within(MOST_DEFECT))


def warn_of_rounding(harm: float) -> None:
    warn(
        f"the covariance has its structure only up to rounding, which could change the probability by {harm:.0e} of "
        "itself; for more digits give its entries exactly, as fractions or decimal text"
    )


@dataclass(frozen=True, eq=False)
class Rounded(Route):
    """Doubles follow the structure, and count the rounding in their error. Digits belong to the matrix as given."""

    form: Form
    ideal: Route
    is_quick = False

    @property
    def is_closed_form(self) -> bool:
        return self.ideal.is_closed_form

    @property
    def dimension(self) -> int:
        return len(self.form.cov)

    def _as_given(self) -> Subsets:
        advice = "it has a structure only up to rounding, so leave out digits, or give its entries exactly"
        limits.GENERAL_DIMENSIONS.check(self.dimension, advice)
        return Subsets(self.form.cov)

    def _relative_harms(self, ideal: Estimate) -> list[float]:
        """Each weight is the chance of an event, so a small one moves in proportion."""
        logarithms = ((decimal_size(value) - 1) * math.log(10) for value in ideal.values)
        return [relative_harm(self.form.defect, logarithm) for logarithm in logarithms]

    def estimate(self, digits: int | None) -> Estimate:
        if digits is not None:
            return self._as_given().estimate(digits)
        ideal = self.ideal.estimate(None)
        growths = np.expm1(np.minimum(self._relative_harms(ideal), 700))
        harms = np.minimum(growths * (ideal.floats + ideal.errors), _absolute_harm(self.form))
        return Estimate(ideal.values, ideal.errors + harms)

    def orthant(self, digits: int | None) -> Estimate:
        if digits is None:
            ideal = self.ideal.orthant(None)
            [harm] = self._relative_harms(ideal)
            if harm <= 10.0**-OWN_DIGITS:
                return ideal
            if self.dimension > limits.GENERAL_DIMENSIONS.most:
                warn_of_rounding(harm)
                return ideal
        return self._as_given().orthant(digits)
