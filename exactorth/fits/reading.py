"""Turn what was given as `estimate` and `cov` into the record of a fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

import numpy as np

from exactorth.errors import InputError
from exactorth.fits.from_r import describes_a_fit, fit_from_r
from exactorth.fits.from_statsmodels import fit_from_statsmodels, unreadable
from exactorth.fits.mixed.from_statsmodels import likelihood_from_statsmodels
from exactorth.fits.mixed.likelihood import Likelihood, likelihood_from_r
from exactorth.fits.record import Coefficients, Fit
from exactorth.fits.statsmodels_glm import class_of
from exactorth.inputs.constraints import parameter_names
from exactorth.inputs.covariance import as_doubles, read_symmetric, read_symmetric_lazily
from exactorth.inputs.labelled import read_vector
from exactorth.inputs.labels import read_labels, shared_by

_SIGNS_OF_A_MODEL = ("cov_params", "predict")
_SIGNS_OF_NUMBERS = ("__len__", "__iter__", "__float__", "__array__", "columns", "numerator", "tolist")
_ROUNDING = 1e-10
_SAME = 1e-6
"""An optimiser holds parameters equal to about this share of their size."""


class FittedModel(Protocol):
    """The results of statsmodels, or anything that has their estimate and covariance."""

    @property
    def params(self) -> object: ...

    def cov_params(self) -> object: ...


def is_fit(estimate: object) -> bool:
    """Whether the argument is a model, readable or not, rather than numbers."""
    if isinstance(estimate, Mapping):
        return describes_a_fit(estimate)
    # A series answers to the labels of its entries, so only the class is asked.
    if any(hasattr(type(estimate), name) for name in _SIGNS_OF_A_MODEL):
        return True
    return estimate is not None and not any(hasattr(type(estimate), name) for name in _SIGNS_OF_NUMBERS)


def _repeated_parameters(fit: Fit) -> dict[str, int]:
    """Names that stand several times for one parameter, as lavaan's labels do, each with its first place."""
    first_places = {}
    for name in set(fit.names):
        places = [place for place, other in enumerate(fit.names) if other == name]
        parts = as_doubles(fit.estimate[places]), as_doubles(fit.cov_of(places))
        if all(np.allclose(part, part.flat[0], rtol=_SAME, atol=0) for part in parts):
            first_places[name] = places[0]
    return first_places


def _bare_estimate(estimate: object, cov: object) -> Fit:
    vector, matrix = read_vector(estimate, "estimate"), read_symmetric_lazily(cov)
    if matrix.values.dtype != object and np.isnan(matrix.values).any():
        # The exact reader names the cell.
        matrix = read_symmetric(cov)
    labels = shared_by(vector.labels, matrix.labels)
    coefficients = Coefficients.named(parameter_names(labels.names, len(vector)))
    fit = Fit(coefficients, np.array(vector.values, object), matrix.aligned_square(labels, len(vector)))
    if len(set(fit.names)) == len(fit.names):
        return fit
    return replace(fit, coefficients=replace(coefficients, aliases=_repeated_parameters(fit)))


def _with_other_cov(fit: Fit, cov: object) -> Fit:
    """A covariance beside a fit may leave out the coefficients that cannot be used, as sandwich's do."""
    matrix = read_symmetric_lazily(cov)
    size = len(fit.names)
    places = fit.usable if len(matrix.values) == len(fit.usable) else list(range(size))
    labels = read_labels(fit.names[place] for place in places)
    values = np.full((size, size), np.nan)
    values[np.ix_(places, places)] = as_doubles(matrix.aligned_square(labels, len(places), "coefficients"))
    other = replace(fit, cov=values, cov_kind="other")
    known = [place for place in fit.usable if np.isfinite(fit.cov[place, place])]
    given, own = other.cov_of(known), fit.cov_of(known)
    errors = np.sqrt(np.abs(own.diagonal()))
    is_own = (np.abs(given - own) <= _ROUNDING * np.outer(errors, errors)).all()
    return fit if known and is_own else other


def _fitted_model(model: object, needs_cov: bool, needs_df: bool) -> Fit:
    if isinstance(model, Mapping):
        return fit_from_r(model, needs_cov, needs_df)
    if not callable(getattr(model, "cov_params", None)):
        raise unreadable(model)
    return fit_from_statsmodels(model, needs_cov, needs_df)


def check_is_no_covariance(constraints: object) -> None:
    """For what follows a fit and stands for the constraints, which a forgetful call leaves to a covariance."""
    if getattr(constraints, "ndim", None) != 2:
        return
    matrix = np.asarray(constraints)
    if matrix.dtype.kind != "f" or matrix.shape != matrix.T.shape:
        return
    if np.allclose(matrix, matrix.T, atol=0) and (matrix != matrix.round()).any():
        raise InputError(
            "constraints is missing, and the matrix after the fit looks like a covariance; "
            "if it does hold the constraints, give it by that name"
        )


def read_fit(estimate: object, cov: object = None, needs_df: bool = True) -> Fit:
    """An estimate with its covariance; or a fitted model, with another covariance or a function that gives one.

    A fit is refused if its summary contradicts the covariance, or the degrees of freedom if those are needed.
    """
    if not is_fit(estimate):
        if cov is None:
            raise InputError("cov is missing; an estimate needs its covariance, unless it is a fitted model")
        return _bare_estimate(estimate, cov)
    fit = _fitted_model(estimate, cov is None, needs_df)
    if cov is None:
        return fit
    return _with_other_cov(fit, cov(estimate) if callable(cov) else cov)


def read_likelihood(model: object, role: str) -> Likelihood:
    """That piece of a fit's record alone, since a fit on a boundary often has no covariance."""
    if isinstance(model, Mapping) and describes_a_fit(model):
        return likelihood_from_r(model["fit_record"]["likelihood"])
    if isinstance(model, Mapping) and "terms" in model:
        # As the first release kept it in a result that was saved in R.
        return likelihood_from_r(model)
    if class_of(model) and hasattr(model, "model"):
        return likelihood_from_statsmodels(model, role)
    raise InputError(f"{role} is of class {type(model).__name__}, not a fit; give what statsmodels' fit() returns")
