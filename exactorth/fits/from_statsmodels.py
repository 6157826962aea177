"""The record of a fit from statsmodels' results, or from anything else with `params` and `cov_params`."""

import functools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.families import Glm
from exactorth.fits.record import Coefficients, Fit, FittedData, doubts_of_the_maximum, read_fitted_df
from exactorth.fits.refitting import is_left_open, runs_to_infinity
from exactorth.fits.statsmodels_glm import Results, class_of, glm_of, is_penalised
from exactorth.fits.statsmodels_scale import has_estimated_scale, with_estimated_scale
from exactorth.inputs.constraints import parameter_names
from exactorth.inputs.covariance import scaled_to_unit_variances
from exactorth.inputs.labels import read_labels
from exactorth.spelling import setting

_USUAL_COVARIANCES = ("nonrobust", "robust")
"""The second is the default of estimating equations, and of nothing else."""
_WITH_A_BASELINE = ("PHReg", "OrderedModel", "ConditionalLogit", "ConditionalPoisson")
_SLOPES_COME_FIRST = ("MixedLM", "OrderedModel", "NegativeBinomial", "NegativeBinomialP", "GeneralizedPoisson")
_CLEARLY_POSITIVE = 1e-9
_ROUNDING = 1e-12
_FITTED_WITH_CERTAINTY = 1e-5
_HUGE_LOG_RATIO = 10
_COLLAPSED_RATIO = 0.05
_PENALISED = "the fit is penalised, or its terms were chosen by a penalty, and its covariance does not allow for that"
_A_VARIANCE = "is a variance component, for which a Wald test fails; use variance_component_test"


def unreadable(model: object) -> InputError:
    if class_of(model) and hasattr(model, "fit") and not hasattr(model, "params"):
        return InputError(f"estimate is a model of class {class_of(model)} that is not fitted; give what fit() returns")
    return InputError(
        f"a fit of class {type(model).__name__} cannot be read; give its coefficients as estimate and their covariance "
        f"as cov, with {setting('asymptotic', True)}, and if its summary has t tests, their degrees of freedom "
        "as df_error"
    )


def _single_equation_names(fit: Results, size: int) -> Sequence[str]:
    """Those of the summary. `exog_names` would leave out a time series' or a mixed model's own parameters."""
    own = read_labels(getattr(fit.params, "keys", tuple)()).names
    model = getattr(fit, "model", None)
    offered = [own, getattr(getattr(model, "data", None), "param_names", None), getattr(model, "exog_names", None)]
    known = [names for names in offered if names is not None]
    if not known:
        return parameter_names(None, size)
    for names in known:
        if len(names) == size:
            return list(map(str, names))
    raise unreadable(fit)


def _stacked_equations(fit: Results, cov: Array) -> tuple[Sequence[str], Array]:
    """Names like "equation:term" and the estimates, in the order of the covariance, which differs by model."""
    table = np.asarray(fit.params, float)
    terms = list(getattr(fit, "exog_names", None) or fit.model.exog_names)
    equations = _equations(fit)
    if table.shape != (len(terms), len(equations)) or cov.shape != (table.size, table.size):
        raise unreadable(fit)
    names = np.array([[f"{equation}:{term}" for equation in equations] for term in terms], object)
    errors = np.asarray(fit.bse, float)
    if np.allclose(errors.ravel("F") ** 2, cov.diagonal(), atol=0):
        return names.ravel("F").tolist(), table.ravel("F")
    if np.allclose(errors.ravel("C") ** 2, cov.diagonal(), atol=0):
        return names.ravel("C").tolist(), table.ravel("C")
    raise unreadable(fit)


def _equations(fit: Results) -> Sequence[str]:
    if class_of(fit.model) == "MNLogit":
        # The first outcome is the reference. The summary names the others, where `params` only counts them.
        return list(vars(fit.model)["_ynames_map"].values())[1:]
    return list(fit.model.endog_names)


def _may_be_singular(cov: Array) -> bool:
    variances = cov.diagonal()
    if not (variances > _ROUNDING**2 * variances.max()).all():
        return True
    try:
        np.linalg.cholesky(scaled_to_unit_variances(cov) - _CLEARLY_POSITIVE * np.eye(len(cov)))
    except np.linalg.LinAlgError:
        return True
    return False


def _null_space(model: Results, cov: Array, width: int) -> Array:
    """Orthonormal rows, each a combination of the design's unit columns that is zero."""
    if not width or not _may_be_singular(cov[:width, :width]):
        return np.zeros((0, 0))
    design = np.asarray(model.exog, float)
    lengths = np.linalg.norm(design, axis=0)
    _, sizes, axes = np.linalg.svd(np.linalg.qr(design / np.where(lengths > 0, lengths, 1), "r"))
    return np.asarray(axes[np.count_nonzero(sizes > _ROUNDING) :])


def _aliased(null_space: Array, names: Sequence[str]) -> dict[int, str]:
    """statsmodels shares an effect among dependent columns by a pseudo-inverse, so that none of them is estimated."""
    sharing = np.abs(null_space.T @ null_space) > _ROUNDING**0.5
    reasons = {}
    for place in np.flatnonzero(sharing.diagonal()).tolist():
        others = ", ".join(repr(names[other]) for other in np.flatnonzero(sharing[place]).tolist() if other != place)
        reasons[place] = f"is aliased with {others or 'nothing but zeros'}; drop a column from the model"
    return reasons


def _design_width(model: Results, size: int) -> int:
    """How many of the first coefficients are those of the design's columns; 0 if that is not known."""
    shape: tuple[int, ...] = getattr(getattr(model, "exog", None), "shape", ())
    if len(shape) == 2 and (shape[1] == size or class_of(model) in _SLOPES_COME_FIRST):
        return shape[1]
    return 0


def _coefficients(model: Results, names: Sequence[str], cov: Array, width: int) -> Coefficients:
    constant = getattr(getattr(model, "data", None), "const_idx", None)
    null_space = _null_space(model, cov, width)
    aliased = _aliased(null_space, names)
    variances = range(width, len(names)) if class_of(model) == "MixedLM" else ()
    return Coefficients(
        tuple(names),
        slopes=tuple(place for place in range(width) if place != constant),
        has_intercept=constant is not None or class_of(model) in _WITH_A_BASELINE,
        unusable=aliased | dict.fromkeys(variances, _A_VARIANCE),
        n_shared=len(aliased) - len(null_space),
    )


def _degrees_of_freedom(fit: Results) -> Fraction | None:
    if not getattr(fit, "use_t", False):
        return None
    # A clustered covariance has the degrees of freedom of its clusters.
    df = getattr(fit, "df_resid_inference", getattr(fit, "df_resid", math.inf))
    return read_fitted_df(df)


def _loglik(fit: Results) -> float | None:
    try:
        return float(fit.llf)
    except (AttributeError, NotImplementedError, TypeError):
        return None


def _n_rows(fit: Results) -> int | None:
    """A row with a frequency weight counts that many times."""
    count = getattr(getattr(fit, "model", None), "wnobs", getattr(fit, "nobs", None))
    return None if count is None else round(count)


def _is_converged(fit: Results) -> bool:
    # `fit_constrained` puts its estimate in a fit that took no step, and keeps the real one beside it.
    fit = getattr(fit, "results_constrained", fit)
    outcome = getattr(fit, "mle_retvals", None) or {}
    return bool(getattr(fit, "converged", True) and outcome.get("converged", True))


def _has_certain_means(fit: Results) -> bool:
    """For estimating equations: whether rows that are fitted with certainty alone decide some coefficient."""
    response, family = fit.model.endog, class_of(fit.model.family)
    is_at_an_end = (response == 0) | ((response == 1) & (family == "Binomial"))
    is_certain = is_at_an_end & (np.abs(response - np.asarray(fit.fittedvalues)) < _FITTED_WITH_CERTAINTY)
    return family != "Gaussian" and is_left_open(fit.model.exog, is_certain)


def _has_collapsed(coefficients: Array, variances: Array, design: Array) -> bool:
    """On the way to infinity, a coefficient's standard error outgrows it."""
    is_huge = np.abs(coefficients) * np.ptp(design, axis=0) > _HUGE_LOG_RATIO
    return bool((is_huge & (coefficients**2 < _COLLAPSED_RATIO**2 * variances)).any())


def _is_separated(fit: Results, glm: Glm | None, coefficients: Array, variances: Array) -> bool:
    if glm is not None:
        return runs_to_infinity(glm, coefficients)
    model = getattr(fit, "model", None)
    if not len(coefficients) or getattr(model, "endog", None) is None:
        return False
    if class_of(model) in _WITH_A_BASELINE:
        return _has_collapsed(coefficients, variances, fit.model.exog)
    return class_of(model) == "GEE" and _has_certain_means(fit)


def _names_estimate_and_cov(fit: Results) -> tuple[Sequence[str], Array, Array]:
    try:
        params = list(fit.params.values()) if isinstance(fit.params, Mapping) else fit.params
        estimate, cov = np.asarray(params, float), np.atleast_2d(np.asarray(fit.cov_params(), float))
        if estimate.ndim == 2:
            return *_stacked_equations(fit, cov), cov
    except (AttributeError, NotImplementedError, TypeError, ValueError):
        raise unreadable(fit) from None
    if estimate.ndim != 1 or cov.shape != (len(estimate), len(estimate)):
        raise unreadable(fit)
    return _single_equation_names(fit, len(estimate)), estimate, cov


def fit_from_statsmodels(fit: Results) -> Fit:
    names, estimate, cov = _names_estimate_and_cov(fit)
    model = getattr(fit, "model", None)
    width = _design_width(model, len(names))
    df = _degrees_of_freedom(fit)
    glm = glm_of(fit)
    is_separated = _is_separated(fit, glm, estimate[:width], cov.diagonal()[:width])
    record = Fit(
        _coefficients(model, names, cov, width),
        estimate,
        cov / 2 + cov.T / 2,
        df=None if df is None else (df,) * len(names),
        model=type(fit if model is None else model).__name__,
        cov_kind="usual" if getattr(fit, "cov_type", "nonrobust") in _USUAL_COVARIANCES else "other",
        data=FittedData(n_rows=_n_rows(fit), read_loglik=functools.partial(_loglik, fit), glm=glm),
        doubts=doubts_of_the_maximum(is_separated, _is_converged(fit)),
    )
    if is_penalised(fit):
        record = record.doubted(_PENALISED)
    if has_estimated_scale(fit):
        return with_estimated_scale(record, fit)
    return record
