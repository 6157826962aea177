"""The record of a fit from statsmodels' results, or from anything else with `params` and `cov_params`."""

import functools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.families import Binomial, Glm, PowerVariance
from exactorth.fits.record import Coefficients, Fit, FittedData, doubts_of_the_maximum, read_fitted_df
from exactorth.fits.separation import has_collapsed, is_separated, null_space, unit_columns
from exactorth.fits.statsmodels_factors import factors_of
from exactorth.fits.statsmodels_glm import Results, class_of, glm_of, is_penalised
from exactorth.fits.statsmodels_scale import KEEP_DATA, has_estimated_scale, with_estimated_scale
from exactorth.fits.summaries import Summary, checked
from exactorth.inputs.constraints import parameter_names
from exactorth.inputs.covariance import eigenvalues_exceed
from exactorth.inputs.labels import read_labels
from exactorth.spelling import setting

_USUAL_COVARIANCES = ("nonrobust", "robust")
"""The second is the default of estimating equations, and of nothing else."""
_WITH_A_BASELINE = ("PHReg", "OrderedModel", "ConditionalLogit", "ConditionalPoisson")
_SLOPES_COME_FIRST = ("MixedLM", "OrderedModel", "NegativeBinomial", "NegativeBinomialP", "GeneralizedPoisson")
_SLOPES_ONLY = ("OLS", "WLS", "GLS", "GLM", "RLM", "QuantReg", "Logit", "Probit", "Poisson")
_CLEARLY_POSITIVE = 1e-9
_ROUNDING = 1e-12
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
    for order in ("F", "C"):
        if np.allclose(errors.ravel(order) ** 2, cov.diagonal(), atol=0):
            return names.ravel(order).tolist(), table.ravel(order)
    raise unreadable(fit)


def _equations(fit: Results) -> Sequence[str]:
    if class_of(fit.model) == "MNLogit":
        # The first outcome is the reference. The summary names the others, where `params` only counts them.
        return list(vars(fit.model)["_ynames_map"].values())[1:]
    return list(fit.model.endog_names)


def _may_be_singular(cov: Array) -> bool:
    variances = cov.diagonal()
    return not ((variances > _ROUNDING**2 * variances.max()).all() and eigenvalues_exceed(cov, _CLEARLY_POSITIVE))


def _dependences(model: Results, cov: Array, width: int) -> Array:
    """Orthonormal rows, each a combination of the design's unit columns that is zero."""
    if not width or not _may_be_singular(cov[:width, :width]):
        return np.zeros((0, 0))
    if model.exog is None:
        raise InputError(f"the covariance is singular or nearly so, and no design tells what is aliased; {KEEP_DATA}")
    return null_space(unit_columns(np.asarray(model.exog, float)), _ROUNDING)


def _aliased(dependences: Array, names: Sequence[str]) -> dict[int, str]:
    """statsmodels shares an effect among dependent columns by a pseudo-inverse, so that none of them is estimated."""
    sharing = np.abs(dependences.T @ dependences) > _ROUNDING**0.5
    reasons = {}
    for place in np.flatnonzero(sharing.diagonal()).tolist():
        others = ", ".join(repr(names[other]) for other in np.flatnonzero(sharing[place]).tolist() if other != place)
        reasons[place] = f"is aliased with {others or 'nothing but zeros'}; drop a column from the model"
    return reasons


def _design_width(model: Results, size: int) -> int:
    """How many of the first coefficients are those of the design's columns; 0 if that is not known."""
    shape: tuple[int, ...] = getattr(getattr(model, "exog", None), "shape", ())
    if not shape and class_of(model) in _SLOPES_ONLY:
        # `remove_data` has taken the design.
        return size
    if len(shape) == 2 and (shape[1] == size or class_of(model) in _SLOPES_COME_FIRST):
        return shape[1]
    return 0


def _coefficients(model: Results, names: Sequence[str], cov: Array, width: int) -> Coefficients:
    constant = getattr(getattr(model, "data", None), "const_idx", None)
    dependences = _dependences(model, cov, width)
    aliased = _aliased(dependences, names)
    variances = range(width, len(names)) if class_of(model) == "MixedLM" else ()
    # An ordinal model's first columns are its thresholds, and a nominal one has an intercept in each equation.
    n_thresholds = len(model.endog_values) - 1 if class_of(model) == "OrdinalGEE" else 0
    slopes = () if class_of(model) == "NominalGEE" else range(n_thresholds, width)
    return Coefficients(
        tuple(names),
        slopes=tuple(place for place in slopes if place != constant),
        has_intercept=constant is not None or n_thresholds > 0 or class_of(model) in _WITH_A_BASELINE,
        unusable=aliased | dict.fromkeys(variances, _A_VARIANCE),
        n_shared=len(aliased) - len(dependences),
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


def _n_trials(glm: Glm | None) -> int | None:
    if glm is None or not isinstance(glm.family, Binomial) or (glm.weights % 1).any():
        return None
    return int(glm.weights.sum())


def is_converged(fit: Results) -> bool:
    # `fit_constrained` puts its estimate in a fit that took no step, and keeps the real one beside it.
    fit = getattr(fit, "results_constrained", fit)
    outcome = getattr(fit, "mle_retvals", None) or {}
    return bool(getattr(fit, "converged", True) and outcome.get("converged", True))


def _is_separated(fit: Results, glm: Glm | None, coefficients: Array, variances: Array) -> bool:
    model = getattr(fit, "model", None)
    if glm is not None and glm.family != PowerVariance(0):
        with np.errstate(all="ignore"):
            mean = glm.link.mean(glm.design @ coefficients + glm.offset)
        design = glm.design if glm.weights.all() else glm.design * (glm.weights > 0)[:, None]
        return is_separated(design, glm.response, mean, isinstance(glm.family, Binomial))
    if not len(coefficients) or getattr(model, "endog", None) is None:
        return False
    if class_of(model) == "GEE" and (family := class_of(fit.model.family)) != "Gaussian":
        return is_separated(fit.model.exog, fit.model.endog, np.asarray(fit.fittedvalues), family == "Binomial")
    return class_of(model) in _WITH_A_BASELINE and has_collapsed(fit.model.exog, coefficients, variances)


def _summary(fit: Results) -> Summary:
    """The columns that `summary()` prints."""
    try:
        estimates, errors = (np.asarray(column, float).ravel() for column in (fit.params, fit.bse))
        pvalues = np.asarray(getattr(fit, "pvalues", errors * np.nan), float).ravel()
        estimates, errors, pvalues = np.stack([estimates, errors, pvalues])
    except (AttributeError, NotImplementedError, TypeError, ValueError):
        estimates = errors = pvalues = np.zeros(0)
    return Summary((), estimates, errors, pvalues)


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


def fit_from_statsmodels(fit: Results, needs_cov: bool, needs_df: bool) -> Fit:
    names, estimate, cov = _names_estimate_and_cov(fit)
    model = getattr(fit, "model", None)
    width = _design_width(model, len(names))
    df = _degrees_of_freedom(fit)
    glm = glm_of(fit)
    runs_to_infinity = _is_separated(fit, glm, estimate[:width], cov.diagonal()[:width])
    record = Fit(
        _coefficients(model, names, cov, width),
        estimate,
        cov / 2 + cov.T / 2,
        df=None if df is None else (df,) * len(names),
        model=type(fit if model is None else model).__name__,
        cov_kind="usual" if getattr(fit, "cov_type", "nonrobust") in _USUAL_COVARIANCES else "other",
        data=FittedData(
            n_rows=_n_rows(fit),
            n_trials=_n_trials(glm),
            read_loglik=functools.partial(_loglik, fit),
            glm=glm,
            read_factors=functools.partial(factors_of, model, names),
        ),
        doubts=doubts_of_the_maximum(runs_to_infinity, is_converged(fit)),
    )
    record = checked(record, _summary(fit), needs_cov, needs_df)
    if is_penalised(fit):
        record = record.doubted(_PENALISED)
    if has_estimated_scale(fit):
        return with_estimated_scale(record, fit)
    return record
