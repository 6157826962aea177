"""Linear constraints Rθ ≥ r, reduced exactly to the rows that matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import exact_matrix, pivot_columns, symmetric_fractions
from exactorth.arithmetic.matrices import exact_product, exact_solve
from exactorth.cones.reduction import minimal_rows
from exactorth.errors import InputError


@dataclass(frozen=True)
class Relations:
    """Rows (R, -r), as they were given: expressions in (θ, 1) that must be zero, or must not be negative."""

    equalities: Array
    inequalities: Array


def named_columns(rows: Array) -> list[int]:
    """The parameters that have a coefficient in some row (R, -r)."""
    return np.flatnonzero(rows[:, :-1].astype(bool).any(axis=0)).tolist()


@dataclass(frozen=True)
class Constraints:
    """Rows (R, -r): each is an expression in (θ, 1) that must be zero, or must not be negative.

    The equalities are independent, and no inequality follows from the other rows.
    """

    equalities: Array
    inequalities: Array
    rank: int
    """The dimension that the inequalities span beyond the equalities."""

    @cached_property
    def rows(self) -> Array:
        return np.vstack([self.equalities, self.inequalities])

    @cached_property
    def columns(self) -> list[int]:
        """The parameters that the rows involve. Nothing is computed for any other."""
        return named_columns(self.rows)

    @cached_property
    def coefficients(self) -> flint.fmpq_mat:
        """R, on those columns."""
        return exact_matrix(self.rows[:, self.columns])

    @cached_property
    def basis(self) -> list[int]:
        """Independent rows that span R. The equalities are the first of them."""
        if not self.dependent:
            return list(range(len(self.rows)))
        return pivot_columns(self.coefficients.transpose())

    @property
    def dependent(self) -> bool:
        return self.rank < len(self.inequalities)

    @property
    def is_cone(self) -> bool:
        """Whether some point makes all the rows equalities, as none does for a range such as 0 < a < 1."""
        return not self.dependent or exact_matrix(self.rows[:, [*self.columns, -1]]).rank() == len(self.basis)

    def row_covariance(self, cov: Array) -> Array:
        """R V R'."""
        inner = exact_matrix(cov[np.ix_(self.columns, self.columns)])
        return symmetric_fractions(self.coefficients * inner * self.coefficients.transpose())

    def given_equalities(self, joint: Array, values: Array) -> Array:
        """What is left of the inequality rows of `values` after regressing them on the equality rows."""
        e = len(self.equalities)
        if not e:
            return values
        return np.asarray(values[e:] - exact_product(joint[e:, :e], exact_solve(joint[:e, :e], values[:e])))

    def cone_covariance(self, cov: Array) -> Array:
        """The covariance of the inequality rows given the equality rows."""
        joint = self.row_covariance(cov)
        return self.given_equalities(joint, joint[:, len(self.equalities) :])


def _widened(rows: Array, columns: Sequence[int], width: int) -> Array:
    wide = np.zeros((len(rows), width), object)
    wide[:, columns] = rows
    return wide


def _without_what_follows(relations: Relations, columns: Sequence[int]) -> Constraints:
    kept = [*columns, -1]
    width = relations.equalities.shape[1]
    equalities, inequalities = minimal_rows(relations.equalities[:, kept], relations.inequalities[:, kept])
    rows = np.vstack([equalities, inequalities])
    if not len(rows):
        raise InputError("the constraints hold for every value of the parameters, so there is nothing to test")
    rank = exact_matrix(rows[:, :-1]).rank() - len(equalities)
    return Constraints(_widened(equalities, kept, width), _widened(inequalities, kept, width), rank)


def reduced(relations: Relations) -> Constraints:
    """The same set in the fewest rows. It need not be a cone."""
    constraints = Constraints(relations.equalities, relations.inequalities, len(relations.inequalities))
    if constraints.coefficients.rank() < len(constraints.rows):
        constraints = _without_what_follows(relations, constraints.columns)
    limits.MATRIX_SIZE.check(len(constraints.basis), "give fewer constraints")
    return constraints
