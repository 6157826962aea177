"""The data, family and link of statsmodels' generalised linear models."""

from typing import Any, TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.fits.families import (
    PROBABILITY_LINKS,
    Binomial,
    Family,
    Glm,
    Link,
    NegativeBinomial,
    PowerVariance,
    power_link,
)

Results: TypeAlias = Any
"""statsmodels has no type annotations, and its results share few attributes."""

_VARIANCE_POWERS = {"Gaussian": 0, "Poisson": 1, "Gamma": 2, "InverseGaussian": 3}


def class_of(instance: object) -> str | None:
    """The name of statsmodels' own class. A user's subclass may fit something else, and has none."""
    kind = type(instance)
    return kind.__name__ if kind.__module__.startswith("statsmodels.") else None


def _family(family: Results) -> Family | None:
    match class_of(family):
        case "Binomial":
            return Binomial()
        case "NegativeBinomial":
            return NegativeBinomial(1 / family.alpha)
        case "Tweedie":
            return PowerVariance(family.var_power)
        case str(name) if name in _VARIANCE_POWERS:
            return PowerVariance(_VARIANCE_POWERS[name])
    return None


def _link(link: Results) -> Link | None:
    name = (class_of(link) or "").lower().replace("cauchy", "cauchit")
    if name == "log":
        return power_link(0)
    if name and hasattr(link, "power"):
        return power_link(link.power)
    return PROBABILITY_LINKS.get(name)


def is_linear(model: Results) -> bool:
    """Whether a GLM is least squares."""
    return class_of(model.family) == "Gaussian" and class_of(model.family.link) in ("Identity", "identity")


def is_penalised(fit: Results) -> bool:
    """Whether it comes from `fit_regularized`, also where the terms that were kept were then fitted again."""
    return bool(getattr(fit, "regularized", False)) or hasattr(fit, "trimmed")


def offset_of(model: Results) -> Array:
    """statsmodels keeps the exposure as its logarithm."""
    parts = (getattr(model, name, None) for name in ("offset", "exposure"))
    return np.zeros(len(model.endog)) + sum(np.asarray(part) for part in parts if part is not None)


def glm_of(fit: Results) -> Glm | None:
    """None unless the fit is the unconstrained maximum of a likelihood that we know, and still has its data."""
    model = getattr(fit, "model", None)
    is_restricted = hasattr(fit, "constraints") or is_penalised(fit)
    if is_restricted or getattr(model, "endog", None) is None:
        return None
    model = fit.model
    family: Family | None
    link: Link | None
    weights, dispersion = np.ones(len(model.endog)), 1.0
    match class_of(model):
        case "GLM":
            family, link = _family(model.family), _link(model.family.link)
            weights, dispersion = model.iweights * model.n_trials, float(fit.scale)
        case "Logit" | "Probit" as name:
            family, link = Binomial(), PROBABILITY_LINKS[name.lower()]
        case "Poisson":
            family, link = PowerVariance(1), power_link(0)
        case "NegativeBinomial" if model.loglike_method == "nb2":
            family, link = NegativeBinomial(1 / np.asarray(fit.params)[-1], is_estimated=True), power_link(0)
        case _:
            return None
    if family is None or link is None:
        return None
    design, response = np.asarray(model.exog, float), np.asarray(model.endog, float)
    return Glm(design, response, weights, offset_of(model), family, link, dispersion)
