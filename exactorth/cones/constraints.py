"""Linear constraints Rθ ≥ r, reduced exactly to the rows that matter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_product, exact_solve, independent_rows
from exactorth.arithmetic.printing import short_text
from exactorth.arithmetic.reading import as_list, is_listing, read_count
from exactorth.cones.constraint_text import parse_constraints
from exactorth.cones.reduction import minimal_rows
from exactorth.errors import InputError
from exactorth.readers.labelled import read_matrix, read_vector
from exactorth.readers.labels import read_labels


@dataclass(frozen=True)
class Constraints:
    """Rows (R, -r): each is an expression in (θ, 1) that must be zero, or must not be negative.

    The equalities are independent, and no inequality follows from the other rows.
    """

    equalities: Array
    inequalities: Array
    rank: int
    """The dimension that the inequalities span beyond the equalities."""

    @property
    def rows(self) -> Array:
        return np.vstack([self.equalities, self.inequalities])

    @property
    def basis(self) -> list[int]:
        return independent_rows(self.rows[:, :-1])

    @property
    def dependent(self) -> bool:
        return self.rank < len(self.inequalities)

    def row_covariance(self, cov: Array) -> Array:
        return exact_product(self.rows[:, :-1], cov, self.rows[:, :-1].T)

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

    def describe(self, names: Sequence[str], relation: str) -> str:
        relations = ["="] * len(self.equalities) + [relation] * len(self.inequalities)
        return "; ".join(
            f"{_expression(row[:-1], names)} {sign} {short_text(-row[-1])}"
            for row, sign in zip(self.rows, relations, strict=True)
        )


def _expression(coefficients: Array, names: Sequence[str]) -> str:
    terms = sorted(((c, name) for c, name in zip(coefficients, names, strict=True) if c), key=lambda t: t[0] < 0)
    text = " ".join(f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else short_text(abs(c)) + ' '}{n}" for c, n in terms)
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _reduce(rows: Array, n_equalities: int) -> Constraints:
    equalities, inequalities = rows[:n_equalities], rows[n_equalities:]
    if len(independent_rows(rows[:, :-1])) == len(rows):
        return Constraints(equalities, inequalities, len(inequalities))
    equalities, inequalities = minimal_rows(equalities, inequalities)
    kept = np.vstack([equalities, inequalities])
    if not len(kept):
        raise InputError("the constraints hold for every value of the parameters, so there is nothing to test")
    rank = len(independent_rows(kept[:, :-1]))
    if len(independent_rows(kept)) > rank:
        raise InputError(
            "the constraints are not a cone: no point makes all of them equalities, as with a parameter "
            "between two bounds; test one bound at a time"
        )
    return Constraints(equalities, inequalities, rank - len(equalities))


def _matrix_rows(constraints: object, rhs: object, names: Sequence[str]) -> Array:
    matrix = read_matrix(constraints, "constraints")
    labels = read_labels(names)
    if matrix.labels.are_integers and list(names) == parameter_names(None, len(names)):
        # Parameters numbered 0, 1, ... are called x1, x2, ... only for the sake of constraints in text.
        labels = read_labels(range(len(names)))
    coefficients = matrix.aligned_columns(labels, len(names))
    bounds = read_vector(rhs, "rhs").aligned(matrix.row_labels, len(coefficients), "constraints")
    return np.column_stack([coefficients, -np.array(bounds, object)])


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
    return list(names or (f"x{i + 1}" for i in range(size)))


def read_constraints(constraints: object, rhs: object, n_equalities: object, names: Sequence[str]) -> Constraints:
    """Constraints from a matrix, from text, or from a list of texts."""
    count = read_count(n_equalities, "n_equalities")
    lines = _text_lines(constraints)
    if lines is not None:
        if count or any(read_vector(rhs, "rhs").values):
            raise InputError("rhs and n_equalities go with a matrix; constraints in text state both themselves")
        return _reduce(*parse_constraints(";".join(map(str, lines)), names))
    rows = _matrix_rows(constraints, rhs, names)
    if count > len(rows):
        raise InputError(f"n_equalities is {count}, but constraints has only {len(rows)} rows")
    return _reduce(rows, count)
