"""The distances of a likelihood ratio test: deviances of a generalised linear model, fitted under each hypothesis."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import from_flint
from exactorth.cones.constraints import Constraints
from exactorth.cones.distances import Projection
from exactorth.errors import InputError
from exactorth.fits.families import Glm, NegativeBinomial
from exactorth.fits.record import Fit
from exactorth.fits.refitting import Trial, maximum_within
from exactorth.fits.steps import Region
from exactorth.inputs.covariance import as_doubles
from exactorth.models.hypotheses import Hypotheses, flat
from exactorth.models.wald import check_usable

_DEPENDENT = 1e-10
_MARGIN = 8
"""A maximum at infinity is approached to within a few times the rounding of its deviance."""
_ACTIVE = 1e-9
"""A row is active if it is within this share of the sizes of its terms from zero."""


def _spanning_columns(fit: Fit, design: Array) -> list[int]:
    """The usable columns, and as many of the aliased ones as the model needs beside them."""
    columns = [place for place in fit.usable if place < design.shape[1]]
    for place in fit.coefficients.unusable:
        unexplained = np.diagonal(np.linalg.qr(design[:, [*columns, place]], "r"))[-1]
        if abs(unexplained) > _DEPENDENT * np.linalg.norm(design[:, place]) and np.isfinite(fit.estimate[place]):
            columns.append(place)
    return columns


def _cut_down(glm: Glm, columns: list[int]) -> Glm:
    rows = np.flatnonzero(glm.weights > 0)
    design = glm.design[rows][:, columns]
    return replace(glm, design=design, response=glm.response[rows], weights=glm.weights[rows], offset=glm.offset[rows])


class Deviances:
    """Twice the log-likelihood that each hypothesis loses, with the dispersion held at the free fit's."""

    def __init__(self, fit: Fit, glm: Glm, hypotheses: Hypotheses) -> None:
        self._fit, self._hypotheses = fit, hypotheses
        self.notes: list[str] = []
        self._width = glm.design.shape[1]
        self._columns = _spanning_columns(fit, glm.design)
        self._glm = _cut_down(glm, self._columns)
        for column in hypotheses.columns:
            if column in fit.coefficients.unusable:
                check_usable(fit, [column])
            if column not in self._columns:
                raise InputError(f'statistic="lrt" takes constraints on the slopes only, not on {fit.names[column]!r}')

    def _in_doubles(self, rows: Array) -> Array:
        return as_doubles(rows[:, [*self._columns, -1]])

    def _maximum(self, constraints: Constraints, member: Array | None = None) -> Trial:
        region = Region(self._in_doubles(constraints.equalities), self._in_doubles(constraints.inequalities))
        return maximum_within(self._glm, region, member)

    @cached_property
    def _free(self) -> Trial:
        no_rows = self._hypotheses.constraints.rows[:0]
        return self._maximum(flat(no_rows), self._fit.estimate[self._columns])

    @cached_property
    def _null(self) -> Trial:
        return self._maximum(self._hypotheses.flat_null)

    @cached_property
    def _restricted(self) -> Trial:
        constraints = self._hypotheses.constraints
        return self._maximum(constraints, self._null.coefficients if constraints.is_cone else None)

    def _loss(self, found: Trial) -> Fraction:
        loss = found.deviance - self._free.deviance
        return Fraction(loss if loss > _MARGIN * (found.rounding + self._free.rounding) else 0)

    @property
    def resolution(self) -> Fraction:
        return Fraction(2 * _MARGIN * self._restricted.rounding)

    def to_constraints(self) -> Fraction:
        return self._loss(self._restricted)

    def to_flat_null(self) -> Fraction:
        return self._loss(self._null)

    def to_kept_equalities(self) -> Fraction:
        if not self._hypotheses.n_kept:
            return Fraction(0)
        kept = self._hypotheses.constraints.equalities[: self._hypotheses.n_kept]
        return self._loss(self._maximum(flat(kept), self._restricted.coefficients))

    def signed_to_boundary(self, row: int) -> Fraction:
        boundary = self._hypotheses.constraints.rows[[row]]
        loss = self._loss(self._maximum(flat(boundary)))
        value = self._in_doubles(boundary)[0] @ np.append(self._free.coefficients, 1)
        return loss if value > 0 else -loss

    def cone_covariance(self) -> Array:
        """From the information under the null, which stays finite where the free fit is separated."""
        constraints = self._hypotheses.constraints
        places = [self._columns.index(column) for column in constraints.columns]
        root = exact_matrix(self._null.covariance_root()[places])
        # If the null fit is separated too, huge variances cancel in a contrast, so the product must not be rounded.
        cov = from_flint(root * root.transpose())
        return Projection(constraints, self._null.coefficients[places], cov).cone_covariance

    def active(self) -> list[int]:
        constraints = self._hypotheses.constraints
        terms = self._in_doubles(constraints.rows) * np.append(self._restricted.coefficients, 1)
        sizes = np.abs(terms).sum(axis=1) + np.abs(self._in_doubles(constraints.rows)[:, :-1]) @ self._units
        is_zero = np.abs(terms.sum(axis=1)) <= _ACTIVE * sizes
        return [row for row in range(len(constraints.equalities), len(terms)) if is_zero[row]]

    @property
    def _units(self) -> Array:
        """The change in each coefficient that moves the linear predictor by about its own size."""
        predictor = self._glm.design @ self._restricted.coefficients
        return np.asarray(np.linalg.norm(predictor) / np.linalg.norm(self._glm.design, axis=0))

    def restricted_estimate(self) -> Array:
        found, estimate = self._restricted, np.full(len(self._fit.names), np.nan)
        is_rounding = np.abs(found.coefficients) <= _ACTIVE**1.5 * self._units
        estimate[self._columns] = np.where(is_rounding, 0, found.coefficients)
        estimate[list(self._fit.coefficients.unusable)] = np.nan
        if len(estimate) > self._width and isinstance(found.glm.family, NegativeBinomial):
            # statsmodels lists 1 / theta after the coefficients.
            estimate[-1] = 1 / found.glm.family.theta
        return estimate
