"""Wald's distances: the estimate is projected on the constraints, once the fit is known to answer for them."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import as_fraction, symmetric_fractions
from exactorth.arithmetic.matrices import first_bad_pivot
from exactorth.cones.constraints import Constraints
from exactorth.cones.distances import Projection
from exactorth.errors import InputError
from exactorth.fits.record import Fit
from exactorth.inputs.constraint_printing import sides_of
from exactorth.inputs.covariance import as_doubles, eigenvalues_exceed, rounding_as_the_cause
from exactorth.models.hypotheses import Hypotheses

_CLEARLY_POSITIVE = 1e-9
_MOST_EXACT_SLOPES = 60
"""The exact distance to a global null hypothesis takes 0.05 s here, and 10 s at 500."""
_ROUNDING = 1e-14
"""A computed variance that is this small a share of the terms that it sums cannot be told from zero."""


def _is_finite(values: Array) -> Array:
    if values.dtype == object:
        return np.ones(values.shape, bool)
    return np.asarray(np.isfinite(values))


def check_usable(fit: Fit, columns: Sequence[int]) -> None:
    """Refuse coefficients that the fit has not estimated."""
    for column in columns:
        if column in fit.coefficients.unusable:
            raise InputError(f"the coefficient {fit.names[column]!r} {fit.coefficients.unusable[column]}")
    cov = fit.cov_of(columns)
    is_known = _is_finite(fit.estimate[columns]) & _is_finite(cov.diagonal())
    if is_known.all():
        is_known &= _is_finite(cov).all(axis=0)
    if not is_known.all():
        name = fit.names[columns[int(is_known.argmin())]]
        raise InputError(f"the coefficient {name!r} has no finite estimate or covariance, so it cannot be constrained")


def _relative_covariance(rows: Array, cov: Array) -> Array:
    """R V R' in doubles, over the standard errors that the rows would have if no terms cancelled."""
    with np.errstate(all="ignore"):
        scaled = rows / (np.abs(rows) @ np.sqrt(np.abs(cov.diagonal())))[:, None]
        return np.asarray(scaled @ cov @ scaled.T)


def _least_eigenvalue(matrix: Array) -> float:
    return float(np.linalg.eigvalsh(matrix)[0])


def _was_computed(cov: Array) -> bool:
    """Whether it has doubles that use all their digits, and so carry rounding errors."""
    return cov.dtype != object and any(float(f"{value:.14g}") != value for value in cov.flat)


def _first_without_variance(projection: Projection, rows: list[int], cov: Array) -> int | None:
    """The first of some independent rows that has no variance given those before it; None if each has."""
    constraints = projection.constraints
    relative = _relative_covariance(as_doubles(constraints.rows[rows][:, constraints.columns]), as_doubles(cov))
    if np.isfinite(relative).all():
        least = _least_eigenvalue(relative)
        if least > _CLEARLY_POSITIVE:
            return None
        if least < -_CLEARLY_POSITIVE or (least < _ROUNDING and _was_computed(cov)):
            return next(k for k in range(len(rows)) if _least_eigenvalue(relative[: k + 1, : k + 1]) < _ROUNDING)
    return first_bad_pivot(symmetric_fractions(projection.row_covariance(rows)))


def _check_regular(fit: Fit, projection: Projection, rows: list[int]) -> None:
    cov = fit.cov_of(projection.constraints.columns)
    place = _first_without_variance(projection, rows, cov)
    if place is None:
        return
    expression = sides_of(projection.constraints, fit.names)[rows[place]].expression
    condition = " once the constraints before it are given" * (place > 0)
    advice = rounding_as_the_cause(cov) or "; leave out what the model itself fixes, or check the entries of cov"
    raise InputError(
        f"cov is not positive definite for these constraints: {expression} has no positive variance{condition}{advice}"
    )


def unchecked_projection(fit: Fit, constraints: Constraints) -> Projection:
    """For constraints on whose rows the covariance is known to be regular, or need not be."""
    return Projection(constraints, fit.estimate[constraints.columns], fit.cov_of(constraints.columns))


def project(fit: Fit, constraints: Constraints) -> Projection:
    check_usable(fit, constraints.columns)
    projection = unchecked_projection(fit, constraints)
    _check_regular(fit, projection, constraints.basis)
    return projection


def _distance_in_doubles(fit: Fit, flat: Constraints) -> Fraction | None:
    """To equalities through the origin; None unless their covariance is far from singular."""
    from scipy.linalg import cho_factor, cho_solve

    check_usable(fit, flat.columns)
    rows = flat.rows[:, flat.columns].astype(float)
    joint = rows @ fit.cov_of(flat.columns) @ rows.T
    if not ((joint.diagonal() > 0).all() and eigenvalues_exceed(joint, _CLEARLY_POSITIVE)):
        return None
    values = rows @ fit.estimate[flat.columns]
    return Fraction(values @ cho_solve(cho_factor(joint), values))


class WaldDistances:
    """Squared distances from the estimate, in the metric of its inverse covariance."""

    resolution = Fraction(0)

    def __init__(self, fit: Fit, hypotheses: Hypotheses) -> None:
        self._fit, self._hypotheses = fit, hypotheses
        self.projection = project(fit, hypotheses.constraints)
        self.notes: list[str] = []

    def to_constraints(self) -> Fraction:
        return self.projection.distance

    def to_flat_null(self) -> Fraction:
        null = self._hypotheses.global_null
        if null is None:
            return self.projection.distance_to_apex
        is_large = self._fit.model is not None and len(null.equalities) > _MOST_EXACT_SLOPES
        if is_large and len(null.equalities) > len(self._hypotheses.constraints.basis):
            distance = _distance_in_doubles(self._fit, null)
            if distance is not None:
                self.notes.append("With so many slopes the statistic was computed in doubles, as the fit itself was.")
                return distance
        return project(self._fit, null).distance

    def to_kept_equalities(self) -> Fraction:
        return self.projection.distance_to_flat(range(self._hypotheses.n_kept))

    def signed_to_boundary(self, row: int) -> Fraction:
        value = self.projection.values[row, 0]
        return as_fraction(value * abs(value) / self.projection.row_covariance([row])[0, 0])

    def cone_covariance(self) -> Array:
        return self.projection.cone_covariance

    def active(self) -> list[int]:
        return self.projection.active

    def restricted_estimate(self) -> Array:
        estimate, columns = self._fit.estimate, self._hypotheses.constraints.columns
        restricted = np.full(len(estimate), np.nan)
        restricted[columns] = self.projection.nearest()
        if len(columns) < len(estimate):
            across = self._fit.cov[:, columns]
            others = np.isnan(restricted) & _is_finite(estimate) & _is_finite(across).all(axis=1)
            restricted[others] = self.projection.carried_along(estimate[others], across[others])
        return restricted
