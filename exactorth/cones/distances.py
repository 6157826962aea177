"""Exact squared distances from an estimate t to a set of constraints, in the metric of its inverse covariance."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import flint
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import (
    as_fraction,
    block,
    exact_matrix,
    inner_product,
    rounded,
    symmetric_fractions,
)
from exactorth.cones.constraints import Constraints
from exactorth.cones.projection import is_quick_exactly, likely_active, multipliers_from, negative_rows


class Projection:
    """The point nearest to t that meets the constraints, which need not be a cone. Each part is computed on demand.

    `estimate` and `cov` are those of the constraints' columns, in Fractions or doubles. Only R V R' has to be
    regular, on independent rows of R.
    """

    def __init__(self, constraints: Constraints, estimate: Array, cov: Array) -> None:
        self.constraints = constraints
        self._cov = exact_matrix(cov)
        self._equalities = range(len(constraints.equalities))
        self._inequalities = range(len(constraints.equalities), len(constraints.rows))
        self._estimate = exact_matrix(estimate[:, None])
        self.values = constraints.coefficients * self._estimate + exact_matrix(constraints.rows[:, -1:])
        """Rt - r."""

    def _rows(self, rows: Sequence[int]) -> flint.fmpq_mat:
        coefficients = self.constraints.coefficients
        if len(rows) == coefficients.nrows():
            return coefficients
        return block(coefficients, rows, range(coefficients.ncols()))

    def row_covariance(self, rows: Sequence[int]) -> flint.fmpq_mat:
        """R V R' for some of the rows, in their order."""
        chosen = self._rows(rows)
        return chosen * self._cov * chosen.transpose()

    def distance_to_flat(self, rows: Sequence[int]) -> Fraction:
        """To the points at which these independent rows are zero."""
        if not rows:
            return Fraction(0)
        values = block(self.values, rows, [0])
        return inner_product(values, self.row_covariance(rows).solve(values))

    @cached_property
    def _distance_to_equalities(self) -> Fraction:
        return self.distance_to_flat(self._equalities)

    @cached_property
    def _regression(self) -> flint.fmpq_mat:
        """B = (E V E')⁻¹ E V R', for the equalities E: column j regresses inequality j on them."""
        across = self._rows(self._equalities) * self._cov * self._rows(self._inequalities).transpose()
        return self.row_covariance(self._equalities).solve(across)

    @cached_property
    def _residual_rows(self) -> flint.fmpq_mat:
        """R - B'E: what the equalities leave of the inequalities."""
        rows = self._rows(self._inequalities)
        if not self._equalities:
            return rows
        return rows - self._regression.transpose() * self._rows(self._equalities)

    @cached_property
    def _residual_values(self) -> flint.fmpq_mat:
        if not self._equalities:
            return self.values
        explained = self._regression.transpose() * block(self.values, self._equalities, [0])
        return block(self.values, self._inequalities, [0]) - explained

    @cached_property
    def gram(self) -> flint.fmpq_mat:
        """The covariance of the inequality rows given the equality rows."""
        return self._residual_rows * self._cov * self._rows(self._inequalities).transpose()

    @property
    def cone_covariance(self) -> Array:
        """The same in Fractions. It decides the weights."""
        return symmetric_fractions(self.gram)

    @cached_property
    def _multipliers(self) -> flint.fmpq_mat:
        """λ, for the inequalities."""
        values = self._residual_values
        guess = negative_rows(values)
        if guess and not is_quick_exactly(values.nrows()):
            guess = likely_active(rounded(self._residual_rows), rounded(self._cov), rounded(values)[:, 0])
        return multipliers_from(guess, self.gram, values)

    @cached_property
    def distance(self) -> Fraction:
        """To the nearest point."""
        return self._distance_to_equalities - inner_product(self._multipliers, self._residual_values)

    @property
    def distance_to_apex(self) -> Fraction:
        """To the points at which every row is zero, as a cone has."""
        e = len(self._equalities)
        basis = [row - e for row in self.constraints.basis[e:]]
        values = block(self._residual_values, basis, [0])
        gram = block(self.gram, basis, basis) if self.constraints.dependent else self.gram
        return self._distance_to_equalities + inner_product(values, gram.solve(values))

    @cached_property
    def slack(self) -> list[Fraction]:
        """The value of each inequality at the nearest point."""
        return list(map(as_fraction, (self._residual_values + self.gram * self._multipliers).entries()))

    @property
    def active(self) -> list[int]:
        """The inequalities that are zero at the nearest point, by their places among all the rows."""
        return [row for row, value in zip(self._inequalities, self.slack, strict=True) if not value]

    @cached_property
    def _pull(self) -> flint.fmpq_mat:
        """The nearest point is t + V times this."""
        pull = self._residual_rows.transpose() * self._multipliers
        if self._equalities:
            multipliers = self.row_covariance(self._equalities).solve(block(self.values, self._equalities, [0]))
            pull -= self._rows(self._equalities).transpose() * multipliers
        return pull

    def nearest(self) -> Array:
        """The nearest point, as floats."""
        return np.ravel(rounded(self._estimate + self._cov * self._pull))

    def carried_along(self, estimate: Array, cov: Array) -> Array:
        """The same for other parameters, from their estimates and their covariances with the constraints' columns."""
        if estimate.dtype != object and cov.dtype != object:
            # A fit may have hundreds, and its doubles carry as much rounding as this adds.
            return np.asarray(estimate + cov @ rounded(self._pull)[:, 0])
        return np.ravel(rounded(exact_matrix(estimate[:, None]) + exact_matrix(cov) * self._pull))
