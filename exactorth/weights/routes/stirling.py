"""A simple order of equal groups, whose weights are Stirling's numbers. One constraint is such an order."""

import math
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.aliases import Precise
from exactorth.arithmetic.precision import to_rational
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.route import Route


@dataclass(frozen=True)
class Stirling(Route):
    groups: int
    is_closed_form = True

    @property
    def dimension(self) -> int:
        return self.groups - 1

    def estimate(self, digits: int | None) -> Estimate:
        """Unsigned Stirling numbers of the first kind, over groups!."""
        counts = [1]
        for group in range(1, self.groups):
            counts = [group * same + fewer for same, fewer in zip([*counts, 0], [0, *counts], strict=True)]
        orderings = math.factorial(self.groups)
        return Estimate.exact([Fraction(count, orderings) for count in counts])

    def closed_form(self) -> list[Precise]:
        return [to_rational(weight) for weight in self.estimate(None).values]
