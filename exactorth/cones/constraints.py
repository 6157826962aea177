"""Linear constraints Rθ ≥ r, reduced exactly to the rows that matter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_product, exact_solve
from exactorth.arithmetic.printing import short_text
from exactorth.arithmetic.reading import as_list, is_listing, read_count
from exactorth.cones.blocks import exact_matrix, pivot_columns, symmetric_fractions
from exactorth.cones.constraint_matrix import made_up_names, matrix_relations
from exactorth.cones.constraint_text import NO_ALIASES, Relations, parse_constraints
from exactorth.cones.reduction import minimal_rows
from exactorth.errors import InputError
from exactorth.readers.labelled import read_vector


class Sides(NamedTuple):
    """One row as text."""

    expression: str
    bound: str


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

    def sides(self, names: Sequence[str]) -> list[Sides]:
        involved = [names[column] for column in self.columns]
        rows = self.rows[:, [*self.columns, -1]].tolist()
        return [Sides(_expression(row[:-1], involved), short_text(-row[-1])) for row in rows]


def _expression(coefficients: Sequence[Fraction], names: Sequence[str]) -> str:
    """The terms that are added come first, as in "b - a"."""
    added, subtracted = [], []
    for coefficient, name in zip(coefficients, names, strict=True):
        if not coefficient:
            continue
        term = name if abs(coefficient) == 1 else f"{short_text(abs(coefficient))} {name}"
        if coefficient > 0:
            added.append(term)
        else:
            subtracted.append(term)
    if not added:
        return "-" + " - ".join(subtracted)
    return " - ".join([" + ".join(added), *subtracted])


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


def check_is_cone(constraints: Constraints, advice: str = "test one bound at a time") -> None:
    if not constraints.is_cone:
        raise InputError(
            "the constraints are not a cone: no point makes all of them equalities, as with a parameter "
            f"between two bounds; {advice}"
        )


def _text_lines(constraints: object) -> list[object] | None:
    """The constraints as lines of text; None if they are a matrix."""
    if isinstance(constraints, str):
        return [constraints]
    if not is_listing(constraints) or len(getattr(constraints, "shape", ())) > 1:
        return None
    lines = as_list(constraints)
    has_relation = any(isinstance(line, str) and set(line) & set("<>=≤≥") for line in lines)
    return lines if has_relation else None


def parameter_names(names: Sequence[str] | None, size: int) -> list[str]:
    return list(names or made_up_names(size))


def read_relations(
    constraints: object,
    rhs: object,
    n_equalities: object,
    names: Sequence[str],
    aliases: Mapping[str, int] = NO_ALIASES,
) -> Relations:
    """The rows as given: in a matrix, in text, or in a list of texts."""
    count = read_count(n_equalities, "n_equalities")
    lines = _text_lines(constraints)
    if lines is None:
        return matrix_relations(constraints, rhs, count, names)
    if count or any(read_vector(rhs, "rhs").values):
        raise InputError("rhs and n_equalities go with a matrix; constraints in text state both themselves")
    return parse_constraints("\n".join(map(str, lines)), names, aliases)


def read_constraints(constraints: object, rhs: object, n_equalities: object, names: Sequence[str]) -> Constraints:
    """A cone, in the fewest rows."""
    cone = reduced(read_relations(constraints, rhs, n_equalities, names))
    check_is_cone(cone)
    return cone
