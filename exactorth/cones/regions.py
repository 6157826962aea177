"""A box for a normal or t vector: the one form in which every probability is asked for."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.cones.covariance import as_fractions, clear_rank
from exactorth.cones.lattice import Polyhedron, in_a_basis, polyhedron_lattice


@dataclass(frozen=True, eq=False)
class Region:
    """The event s · lower ≤ Z + delta ≤ s · upper, where Z is N(0, cov).

    For the normal law s is 1, and with `df` it is the root of an independent chi-square over df. Every variable has
    a positive variance, and a finite limit on one side at least.
    """

    cov: Array
    """Positive semidefinite. It holds Fractions, or doubles that mean the shortest decimals that print them."""
    lower: Array
    upper: Array
    """Fractions, or ±math.inf. Each lower limit is below its upper one."""
    delta: Array
    """Fractions, in the column space of cov."""
    df: Fraction | None = None

    def __len__(self) -> int:
        return len(self.cov)

    @cached_property
    def exact_cov(self) -> Array:
        return as_fractions(self.cov)

    @cached_property
    def is_regular(self) -> bool:
        """Whether the covariance is so beyond doubt."""
        return clear_rank(self.cov) == len(self)

    @cached_property
    def is_finite(self) -> Array:
        """A row for each variable: whether its lower limit is finite, and its upper one."""
        return np.column_stack([self.lower != -math.inf, self.upper != math.inf])

    @cached_property
    def variables(self) -> Array:
        """The variable of each wall. Each finite limit is a wall, in the order of the variables, the lower first."""
        return np.nonzero(self.is_finite)[0]

    @cached_property
    def signs(self) -> Array:
        """1 for a lower wall, and -1 for an upper one."""
        return np.asarray(1 - 2 * np.nonzero(self.is_finite)[1]).astype(object)

    @cached_property
    def offsets(self) -> Array:
        """Inside a wall, sign · (Z + delta) + s · offset is not negative."""
        return np.asarray(-self.signs * np.column_stack([self.lower, self.upper])[self.is_finite])

    def part(self, variables: Array) -> "Region":
        """The limits on these variables alone."""
        if len(variables) == len(self):
            return self
        lower, upper, delta = self.lower[variables], self.upper[variables], self.delta[variables]
        return replace(self, cov=self.cov[np.ix_(variables, variables)], lower=lower, upper=upper, delta=delta)

    def with_walls(self, is_kept: Array) -> "Region":
        """The wider region that has these of its walls alone. A variable that is left without any is dropped."""
        is_finite = self.is_finite.copy()
        is_finite[self.is_finite] = is_kept
        lower, upper = np.where(is_finite, np.column_stack([self.lower, self.upper]), [-math.inf, math.inf]).T
        return replace(self, lower=lower, upper=upper).part(np.flatnonzero(is_finite.any(axis=1)))


def polyhedron(region: Region) -> Polyhedron | None:
    """The exact faces of the region for s = 1 and no delta, with its walls in their order. None if it has no volume.

    It raises LimitError, within seconds, if there are too many faces.
    """
    basis, combinations = in_a_basis(region.exact_cov)
    rows = combinations[region.variables] * region.signs[:, None]
    return polyhedron_lattice(basis, rows, region.offsets, np.searchsorted(region.variables, basis).tolist())
