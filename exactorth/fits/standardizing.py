"""A linear model's standardised slopes, with their covariance. R/fit_lavaan.R does the same for lavaan."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.design import Design
from exactorth.fits.record import Fit, FittedData
from exactorth.spelling import setting

_INTERCEPT = "is the intercept, which has no standardised value"
_NOTE = (
    "The slopes are standardised, each by its own column of the design, also a factor's or a product's. "
    "Their covariance is that for normal variables."
)


def _refuse(cause: str) -> NoReturn:
    raise InputError(
        f"{setting('standardize', True)} is for a linear least-squares fit with its usual covariance, or a fit of "
        f"lavaan; {cause}, so it has no standardised scale here. Give standardised estimates with their covariance"
    )


def _plain_design(fit: Fit) -> Design:
    if fit.model is None:
        _refuse("this is a bare estimate")
    if fit.cov_kind == "other":
        _refuse("this fit has another covariance")
    design = fit.data.read_design()
    if design is None:
        _refuse(f"this is a fit of {fit.model}")
    if np.ptp(design.weights) or design.has_offset:
        _refuse("this fit has weights or an offset")
    if not fit.coefficients.has_intercept or not fit.coefficients.slopes:
        _refuse("this fit lacks an intercept, or slopes")
    if fit.coefficients.n_shared:
        _refuse("this fit shares an effect among aliased columns")
    return design


def _delta_method(slopes: Array, correlations: Array, given_the_design: Array, unexplained: float, n: int) -> Array:
    """The covariance of β_j = b_j s_j / s_y, where s_y² = b'Sb + σ², in units that make every s equal to 1.

    For normal variables b, σ² and the predictors' covariance S are independent in the limit, so each adds a term.
    """
    with_response = correlations @ slopes
    explained = slopes @ with_response
    through_b = np.eye(len(slopes)) - np.outer(slopes, with_response)
    from_b = through_b @ given_the_design @ through_b.T
    from_sigma = unexplained**2
    from_s = correlations**2 - np.add.outer(with_response**2, with_response**2) + explained**2
    return np.asarray(from_b + np.outer(slopes, slopes) * (from_sigma + from_s) / (2 * n))


def _no_factors() -> NoReturn:
    raise InputError("the levels of a factor have no order on the standardised scale; leave out standardize")


def standardized(fit: Fit) -> Fit:
    """The covariance has the divisor n, and takes the predictors as random: it is lavaan's with fixed.x = FALSE."""
    if fit.coefficients.are_standardized:
        return fit
    design, n = _plain_design(fit), fit.data.n_rows
    assert n and fit.df and fit.df[0]
    places = [place for place in fit.usable if place in fit.coefficients.slopes]
    centred = design.matrix[:, places] - design.matrix[:, places].mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    rss = design.rss / design.weights[0]
    total = rss + np.sum((centred @ fit.estimate[places]) ** 2)
    units = lengths / np.sqrt(total)

    estimate, cov = np.full(len(fit.names), np.nan), np.full(fit.cov.shape, np.nan)
    estimate[places] = units * fit.estimate[places]
    correlations = (centred / lengths).T @ (centred / lengths)
    given_the_design = fit.cov_of(places) * np.outer(units, units) * float(fit.df[0] / n)
    own = _delta_method(estimate[places], correlations, given_the_design, rss / total, n)
    cov[np.ix_(places, places)] = (own + own.T) / 2

    intercept = tuple(place for place in fit.usable if place not in places)
    unusable = {**fit.coefficients.unusable, **dict.fromkeys(intercept, _INTERCEPT)}
    return replace(
        fit,
        coefficients=replace(fit.coefficients, unusable=unusable, derived=intercept, are_standardized=True),
        estimate=estimate,
        cov=cov,
        df=None,
        cov_kind="usual",
        data=FittedData(n_rows=n, read_factors=_no_factors),
        notes=(*fit.notes, _NOTE),
    )
