"""The null and the alternative hypothesis of each type of test, from the constraints that were given."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.cones.constraints import Constraints, Relations, reduced
from exactorth.errors import InputError
from exactorth.fits.record import Fit
from exactorth.inputs.constraints import check_is_cone
from exactorth.spelling import setting

TYPES = ("A", "B", "C", "global")


def flat(rows: Array) -> Constraints:
    """Independent rows, all as equalities."""
    return Constraints(rows, rows[:0], 0)


@dataclass(frozen=True)
class Hypotheses:
    kind: str
    constraints: Constraints
    n_kept: int = 0
    """How many of the reduced equalities, from the first, hold under both hypotheses of type B."""
    global_null: Constraints | None = None

    @property
    def flat_null(self) -> Constraints:
        """The null hypothesis of a global test. Otherwise every row as an equality, which is type A's."""
        return self.global_null or flat(self.constraints.rows[self.constraints.basis])

    @property
    def columns(self) -> list[int]:
        return (self.global_null or self.constraints).columns

    def degrees_of_freedom(self, dimensions: Sequence[int]) -> tuple[int, ...]:
        """Of the mixture's components, from the dimensions k to which the cone's weights belong."""
        spanned = len(self.constraints.basis)
        if self.kind == "B":
            return tuple(spanned - self.n_kept - k for k in dimensions)
        if self.global_null is None:
            return tuple(dimensions)
        return tuple(len(self.global_null.equalities) - spanned + k for k in dimensions)


class Distances(Protocol):
    """How much worse than the free fit each hypothesis fits, on the scale of a chi-square."""

    notes: list[str]
    """What the report should say of how the distances so far were computed."""

    @property
    def resolution(self) -> Fraction:
        """A difference of two distances up to this size is rounding."""

    def to_constraints(self) -> Fraction: ...

    def to_flat_null(self) -> Fraction: ...

    def to_kept_equalities(self) -> Fraction: ...

    def signed_to_boundary(self, row: int) -> Fraction:
        """To the points at which one row is zero; negative if the free fit violates it."""

    def cone_covariance(self) -> Array:
        """What decides the weights."""

    def active(self) -> list[int]:
        """The inequalities that are zero at the restricted estimate, by their places among all the rows."""

    def restricted_estimate(self) -> Array:
        """NaN for a coefficient that the fit has not estimated."""


def _global_null(fit: Fit, constraints: Constraints) -> Constraints:
    """All slopes are zero, or without an intercept all are equal. It must make every constraint an equality."""
    has_intercept = fit.coefficients.has_intercept
    slopes = [place for place in fit.coefficients.slopes if fit.estimate[place] == fit.estimate[place]]
    if not slopes:
        raise InputError(
            'type="global" is about the slopes of a regression, and this fit has none, or none that can be told from '
            'its intercepts and other parameters; use type="A"'
        )
    rows = np.zeros((len(slopes), len(fit.names) + 1), object)
    rows[range(len(slopes)), slopes] = 1
    is_met = set(constraints.columns) <= set(slopes) and not constraints.rows[:, -1].any()
    if not has_intercept:
        rows = rows[1:] - rows[:-1]
        is_met = is_met and not constraints.rows.sum(axis=1).any()
    if not is_met:
        null = "all slopes are 0" if has_intercept else "all coefficients are equal"
        raise InputError(
            f'type="global" tests that {null}, so each constraint must then hold as an equality, and one does not; '
            'use type="A"'
        )
    if len(rows) == len(constraints.equalities):
        raise InputError('the constraints state the global null hypothesis itself; use type="B"')
    return flat(rows)


def _type_b(relations: Relations, constraints: Constraints, n_kept: int) -> Hypotheses:
    if n_kept > len(relations.equalities):
        raise InputError(f"n_kept is {n_kept}, but the constraints have {len(relations.equalities)} equalities")
    # The reduction keeps the equalities in their order, less any that follow from those before.
    independent = exact_matrix(relations.equalities[:n_kept]).rank()
    if independent == len(constraints.rows):
        raise InputError(f"n_kept is {n_kept}, which leaves no constraint to test")
    return Hypotheses("B", constraints, independent)


def read_hypotheses(kind: str, relations: Relations, n_kept: int, fit: Fit, is_conditional: bool) -> Hypotheses:
    if n_kept and kind != "B":
        raise InputError(f'n_kept goes with type="B"; leave it out for type="{kind}"')
    constraints = reduced(relations)
    if kind == "C":
        if len(constraints.equalities):
            raise InputError('type="C" tests that every inequality is strict, so the constraints can hold no equality')
        return Hypotheses(kind, constraints)

    if not is_conditional:
        against = f'type="B" and {setting("conditional", True)}'
        check_is_cone(
            constraints, f'test one bound at a time, with type="C" that all hold, or with {against} that one fails'
        )
    if kind == "B":
        return _type_b(relations, constraints, n_kept)
    if kind == "global":
        return Hypotheses(kind, constraints, global_null=_global_null(fit, constraints))
    if not constraints.rank:
        raise InputError('the constraints are all equalities, so the hypotheses of type A coincide; use type="B"')
    return Hypotheses(kind, constraints)
