"""What every route to the weights offers."""

from abc import ABC, abstractmethod
from typing import Protocol

from exactorth.arithmetic.aliases import Precise
from exactorth.arithmetic.precision import DOUBLE_DIGITS, no_closed_form
from exactorth.gaussian.refinement import STAND_IN_DIGITS, Estimate

QUICK_DIMENSIONS = 12
"""Up to this many general dimensions, 16 digits take a fraction of a second."""


class Route(ABC):
    """A way to the weights of one block of constraints, which is independent of the other blocks."""

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The greatest degrees of freedom."""

    @property
    def is_closed_form(self) -> bool:
        return False

    @property
    def is_quick(self) -> bool:
        """Whether a test can afford all the digits of a double by default."""
        return True

    @abstractmethod
    def estimate(self, digits: int | None) -> Estimate:
        """The weights: each to `digits` digits of its own, or without `digits` to an absolute error below 1e-12."""

    def closed_form(self) -> list[Precise]:
        raise no_closed_form("the weights of this covariance")

    def orthant(self, digits: int | None) -> Estimate:
        """The last weight alone, with digits of its own even in doubles."""
        weights = self.estimate(digits)
        last = Estimate(weights.values[-1:], weights.errors[-1:])
        if digits is None and last.errors.any() and not last.has_own_digits:
            return self.orthant(DOUBLE_DIGITS)
        return last

    def orthant_closed_form(self) -> Precise:
        return self.closed_form()[-1]


class Quadrature(Protocol):
    def in_doubles(self) -> Estimate | None: ...

    def to_digits(self, digits: int) -> Estimate: ...


def by_quadrature(quadrature: Quadrature, digits: int | None, needs_own_digits: bool) -> Estimate:
    """Doubles where they will do, and more precision where they will not."""
    if digits is not None:
        return quadrature.to_digits(digits)
    estimate = quadrature.in_doubles()
    if estimate is None or (needs_own_digits and not estimate.has_own_digits):
        return quadrature.to_digits(STAND_IN_DIGITS)
    return estimate
