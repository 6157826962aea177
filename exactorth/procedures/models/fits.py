"""What a fitted statsmodels result brings to a test of constraints."""

from typing import Any

import numpy as np

from exactorth.errors import InputError

_FIXED_SCALE_FAMILIES = ("Binomial", "Poisson", "NegativeBinomial")
_ROUNDING = 1e-12


def _refuse_aliased(model: Any) -> None:
    """statsmodels fits a singular design by a pseudo-inverse, and rounding may make the covariance look sound."""
    design = getattr(model, "exog", None)
    if not isinstance(design, np.ndarray) or design.ndim != 2:
        return
    design = design.astype(float)
    unexplained = np.zeros(design.shape[1])
    unexplained[: len(design)] = np.abs(np.diagonal(np.linalg.qr(design, "r")))
    for column in np.flatnonzero(unexplained <= _ROUNDING * np.linalg.norm(design, axis=0)):
        raise InputError(f"the coefficient {model.exog_names[column]!r} is aliased; drop it from the model")


def _is_least_squares(model: Any) -> bool:
    family = getattr(model, "family", None)
    if family is not None:
        kinds = type(model).__name__, type(family).__name__, type(family.link).__name__.lower()
        return kinds == ("GLM", "Gaussian", "identity")
    return type(model).__name__ in ("OLS", "WLS", "GLS")


def read_fit(fit: Any) -> tuple[Any, Any, Any, str]:
    """The estimate, covariance, error degrees of freedom and accuracy."""
    estimate, model = fit.params, getattr(fit, "model", None)
    if np.ndim(estimate) > 1:
        raise InputError("the fit has several equations; give its parameters as one estimate, with cov")
    _refuse_aliased(model)
    names = getattr(model, "exog_names", None)
    if isinstance(estimate, np.ndarray) and names is not None and len(set(names)) == len(estimate):
        estimate = dict(zip(names, estimate, strict=True))
    is_plain = getattr(fit, "cov_type", None) == "nonrobust"
    family = getattr(model, "family", None)
    estimates_scale = is_plain and family is not None and type(family).__name__ not in _FIXED_SCALE_FAMILIES
    df_error = None
    if getattr(fit, "use_t", False) or estimates_scale:
        # A clustered covariance has the degrees of freedom of its clusters.
        df_error = getattr(fit, "df_resid_inference", fit.df_resid)
    return estimate, fit.cov_params(), df_error, "exact" if is_plain and _is_least_squares(model) else "asymptotic"
