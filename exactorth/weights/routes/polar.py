"""A covariance whose inverse has a route. Inverting takes the cone to its polar, which reverses the weights."""

from dataclasses import dataclass

from exactorth.arithmetic.aliases import Precise
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.route import Route


@dataclass(frozen=True)
class Polar(Route):
    of_inverse: Route

    @property
    def is_closed_form(self) -> bool:
        return self.of_inverse.is_closed_form

    @property
    def dimension(self) -> int:
        return self.of_inverse.dimension

    @property
    def is_quick(self) -> bool:
        return self.of_inverse.is_quick

    def estimate(self, digits: int | None) -> Estimate:
        return self.of_inverse.estimate(digits).reversed()

    def closed_form(self) -> list[Precise]:
        return self.of_inverse.closed_form()[::-1]
