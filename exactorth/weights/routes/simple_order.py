"""A simple order of unequal groups, and how to read their sizes from a covariance."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.gaussian.pooling import PooledLevels
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.route import Route, by_quadrature


def group_sizes(squares: Sequence[Fraction]) -> list[Fraction] | None:
    """Sizes of groups whose successive differences have correlations -√squares; None if there are none.

    With variances v, neighbouring differences have ρ_i² = g_{i-1} (1 - g_i), where g_i = v_{i+1} / (v_i + v_{i+1}).
    That leaves g_0 free, within a range that is empty only if the matrix is not positive definite.
    """
    # Starting from the far end with g = 0 gives the least g_0 that will do.
    least = Fraction(0)
    for square in reversed(squares):
        least = square / (1 - least)
        if least >= 1:
            return None
    shares = [(least + 1) / 2]
    for square in squares:
        shares.append(1 - square / shares[-1])
    sizes = [Fraction(1)]
    for share in shares:
        sizes.append(sizes[-1] * (1 - share) / share)
    return _balanced(sizes)


def _balanced(sizes: list[Fraction]) -> list[Fraction]:
    """The sizes with the same correlations whose two halves are equal, since similar sizes need the fewest nodes.

    Mapping the cumulative shares s to s / (s + c (1 - s)) changes no correlation.
    """
    total = sum(sizes)
    edges = [edge / total for edge in itertools.accumulate(sizes, initial=Fraction(0))]
    middle = edges[len(edges) // 2]
    odds = middle / (1 - middle)
    moved = [edge / (edge + odds * (1 - edge)) for edge in edges]
    return [right - left for left, right in itertools.pairwise(moved)]


@dataclass(frozen=True)
class SimpleOrder(Route):
    sizes: tuple[Fraction, ...]
    is_quick = False

    @property
    def dimension(self) -> int:
        return len(self.sizes) - 1

    def estimate(self, digits: int | None) -> Estimate:
        return by_quadrature(PooledLevels(self.sizes), digits, needs_own_digits=False)
