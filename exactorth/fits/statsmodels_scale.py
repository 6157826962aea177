"""The scale that a fit of statsmodels estimates from its residuals, and what least squares makes of it."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.design import Design
from exactorth.fits.record import Fit, read_fitted_df
from exactorth.fits.statsmodels_glm import Results, class_of, is_linear, is_penalised

KEEP_DATA = "give the fit as it was before remove_data()"
_LEAST_SQUARES = ("OLS", "WLS", "GLS")
_SAME = 1e-6
_PERFECT = 1e-28
"""A residual sum of squares that is this small a share of the responses' is their rounding."""
_PERFECT_FIT = "the fit is perfect but for rounding, so its errors and this result rest on rounding alone"
_WEIGHTLESS_ROWS = (
    "statsmodels counts rows of weight zero among the degrees of freedom, so the errors in its summary are too small; "
    "here those rows are left out"
)
_TRIALS_LEFT_OUT = (
    "statsmodels' scale leaves out the numbers of trials, so the errors in its summary are too small; here the scale "
    "is Pearson's chi-square over the degrees of freedom"
)


def _pearson_without_trials(fit: Results) -> float:
    """The sum from which a GLM's scale="X2" comes. It takes a binomial's proportions as if each were of one trial."""
    model = fit.model
    return float(np.sum(model.iweights * (model.endog - fit.mu) ** 2 / model.family.variance(fit.mu)))


def _scale_comes_from(fit: Results, total: float) -> bool:
    return math.isclose(fit.scale * fit.df_resid, total, rel_tol=_SAME)


def has_estimated_scale(fit: Results) -> bool:
    """Whether the covariance is the usual one, with a scale that was estimated from the residuals."""
    model = getattr(fit, "model", None)
    if getattr(fit, "cov_type", None) != "nonrobust":
        return False
    if class_of(model) != "GLM":
        return class_of(model) in _LEAST_SQUARES
    # The model's `scaletype` would tell only how it was fitted last, which may be another fit.
    if fit.model.endog is None:
        return bool(fit.scale != 1 and not (isinstance(fit.model.scaletype, float) and fit.model.scale == fit.scale))
    if fit.scale == 1 and class_of(fit.model.family) in ("Binomial", "Poisson", "NegativeBinomial"):
        return False
    return _scale_comes_from(fit, _pearson_without_trials(fit)) or _scale_comes_from(fit, fit.deviance)


@dataclass(frozen=True)
class _RowWeights:
    precisions: Array
    frequencies: Array

    @classmethod
    def of(cls, model: Results) -> "_RowWeights":
        """What the model lacks, or has lost with its data, counts as 1."""
        precisions = getattr(model, "var_weights", getattr(model, "weights", None))
        frequencies = getattr(model, "freq_weights", None)
        parts = (np.atleast_1d(1.0 if part is None else part) for part in (precisions, frequencies))
        return cls(*np.broadcast_arrays(*parts))

    @property
    def n_weightless(self) -> int:
        return round(float(self.frequencies[self.precisions == 0].sum()))

    @property
    def log_product(self) -> float:
        counts = self.precisions > 0
        return float(self.frequencies[counts] @ np.log(self.precisions[counts]))


def _is_least_squares(fit: Results, weights: _RowWeights) -> bool:
    """Frequencies that are no whole numbers stand for no sample."""
    if is_penalised(fit) or (weights.frequencies % 1).any():
        return False
    return class_of(fit.model) in _LEAST_SQUARES or is_linear(fit.model)


def _is_perfect(fit: Results, rss: float, weights: _RowWeights) -> bool:
    if fit.model.endog is None:
        return False
    return bool(rss <= _PERFECT * np.sum(weights.precisions * np.asarray(fit.model.endog) ** 2))


def _leaves_out_the_trials(fit: Results) -> bool:
    if class_of(fit.model) != "GLM" or fit.model.endog is None or np.all(fit.model.n_trials == 1):
        return False
    return _scale_comes_from(fit, _pearson_without_trials(fit))


def _least_squares_loglik(rss: float, n: int, weights: _RowWeights) -> float:
    return (weights.log_product - n * (math.log(2 * math.pi * rss / n) + 1)) / 2


def _corrected(record: Fit, factor: float, doubt: str) -> Fit:
    """With the scale multiplied by a factor."""
    glm = record.data.glm and replace(record.data.glm, dispersion=record.data.glm.dispersion * factor)
    return replace(record, cov=record.cov * factor, data=replace(record.data, glm=glm)).doubted(doubt)


def _design(model: Results, rss: float, weights: _RowWeights) -> Design | None:
    if getattr(model, "sigma", None) is not None:
        return None
    if model.exog is None:
        raise InputError(f"this needs the rows of the fit, and they are gone; {KEEP_DATA}")
    has_offset = bool(np.any(getattr(model, "offset", None)))
    return Design.of(model.exog, weights.precisions, weights.frequencies, rss, has_offset)


def _as_least_squares(record: Fit, fit: Results, weights: _RowWeights) -> Fit:
    rss = float(fit.scale * fit.df_resid)
    data = replace(record.data, is_least_squares=True, read_design=functools.partial(_design, fit.model, rss, weights))
    if _is_perfect(fit, rss, weights):
        record = record.doubted(_PERFECT_FIT)
    elif weights.n_weightless and data.n_rows:
        # statsmodels' own has the logarithm of zero in it.
        data = replace(data, read_loglik=functools.partial(_least_squares_loglik, rss, data.n_rows, weights))
    return replace(record, cov_kind="exact", data=data)


def _check_can_be_judged(record: Fit, fit: Results) -> None:
    """Without the data, a scale that statsmodels misjudges cannot be put right, so it must be known not to."""
    model = fit.model
    if model.endog is not None:
        return
    is_glm = class_of(model) == "GLM"
    if is_glm and class_of(model.family) == "Binomial" and np.any(model.family.n != 1):
        raise InputError(f"statsmodels' scale may leave out the numbers of trials, and they are gone; {KEEP_DATA}")
    is_weighted = vars(model).get("_has_var_weights", True) if is_glm else class_of(model) == "WLS"
    # A weight of zero makes the normal log-likelihood infinite, which `summary()` will have stored.
    is_normal = not is_glm or is_linear(model)
    if is_weighted and not (is_normal and math.isfinite(record.data.read_loglik() or math.inf)):
        raise InputError(f"statsmodels counts rows of weight zero, and the weights are gone; {KEEP_DATA}")


def with_estimated_scale(record: Fit, fit: Results) -> Fit:
    """The record with the t law of its scale. Where statsmodels misjudges that scale, it is put right."""
    _check_can_be_judged(record, fit)
    weights = _RowWeights.of(fit.model)
    df = fit.df_resid - weights.n_weightless
    record = replace(record, df=(read_fitted_df(df),) * len(record.names))
    if weights.n_weightless and record.data.n_rows:
        record = replace(record, data=replace(record.data, n_rows=record.data.n_rows - weights.n_weightless))
        record = _corrected(record, fit.df_resid / df, _WEIGHTLESS_ROWS)
    if _leaves_out_the_trials(fit):
        record = _corrected(record, fit.pearson_chi2 / _pearson_without_trials(fit), _TRIALS_LEFT_OUT)
    if _is_least_squares(fit, weights):
        return _as_least_squares(record, fit, weights)
    return record
