"""The record of a fit from the list that R's generic `fit_record` gives. R/fit_encoding.R has checked its parts."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NotRequired, TypedDict, cast

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.fits.design import DesignParts, design_from_r
from exactorth.fits.factors import FactorParts, factor_from_r
from exactorth.fits.families import (
    PROBABILITY_LINKS,
    Binomial,
    Family,
    Glm,
    NegativeBinomial,
    PowerVariance,
    power_link,
)
from exactorth.fits.record import Coefficients, Fit, FittedData, Group, doubts_of_the_maximum, read_fitted_df
from exactorth.fits.separation import has_collapsed, is_separated
from exactorth.fits.summaries import Summary, checked
from exactorth.inputs.arguments import as_list

_KEY = "fit_record"
_ALIASED = "is aliased, so the fit has no estimate of it; leave it out of the constraints"
_FIXED = "is fixed by the model, so the data say nothing of it; leave it out of the hypotheses"


class _GlmParts(TypedDict):
    design: Array
    response: Array
    weights: Array
    offset: Array
    variance: str | float
    """"binomial", "negative binomial", or the power of the mean."""
    theta: NotRequired[float]
    theta_is_estimated: NotRequired[bool]
    link: str | float
    """A name in PROBABILITY_LINKS, or the power of the mean."""
    dispersion: float


class _Extremes(TypedDict):
    """For a model without means, only the least and the greatest value of each column."""

    design: Array
    response: NotRequired[Array]
    mean: NotRequired[Array]
    bounded: NotRequired[bool]


class _SummaryParts(TypedDict):
    names: list[str]
    rows: Array
    """The estimate, the error, the p-value and the degrees of freedom."""
    binding: bool


class _GroupParts(TypedDict):
    sizes: Array
    members: Array
    """The group of each free parameter."""


class _Parts(TypedDict):
    """Places count from 1."""

    model: str
    names: Array | str
    estimate: Array
    columns: Array
    cov: Array
    """Those columns of the covariance."""
    exact: bool
    converged: bool
    separated: bool
    """As another package's method may say."""
    df: NotRequired[Array]
    n: NotRequired[float]
    trials: NotRequired[float]
    rss: NotRequired[float]
    loglik: NotRequired[float]
    slopes: NotRequired[Array]
    intercept: NotRequired[bool]
    aliases: NotRequired[Mapping[str, int]]
    notes: NotRequired[Array | str]
    doubts: NotRequired[Array | str]
    glm: NotRequired[_GlmParts]
    factors: NotRequired[list[FactorParts]]
    design: NotRequired[DesignParts]
    groups: NotRequired[_GroupParts]
    derived: NotRequired[Array]
    fixed: NotRequired[Array]
    standardized: NotRequired[bool]
    extremes: NotRequired[_Extremes]
    summary: NotRequired[_SummaryParts]


def describes_a_fit(given: Mapping[object, object]) -> bool:
    return len(given) == 1 and isinstance(given.get(_KEY), Mapping)


def _family(parts: _GlmParts) -> Family:
    if parts["variance"] == "binomial":
        return Binomial()
    if parts["variance"] == "negative binomial":
        return NegativeBinomial(float(parts["theta"]), parts["theta_is_estimated"])
    return PowerVariance(float(parts["variance"]))


def _glm(parts: _GlmParts | None) -> Glm | None:
    if parts is None:
        return None
    link = PROBABILITY_LINKS[parts["link"]] if isinstance(parts["link"], str) else power_link(parts["link"])
    data = (parts["design"], parts["response"], parts["weights"], parts["offset"])
    return Glm(*data, _family(parts), link, parts["dispersion"])


def _degrees_of_freedom(given: Array | None, size: int) -> tuple[Fraction | None, ...] | None:
    if given is None:
        return None
    values = np.broadcast_to(given, size).tolist()
    exact = {value: read_fitted_df(value) for value in set(values)}
    return tuple(exact[value] for value in values)


def _groups(parts: _GroupParts | None) -> list[Group]:
    if parts is None:
        return []
    sizes = enumerate(parts["sizes"], 1)
    return [Group(int(size), np.flatnonzero(parts["members"] == group).tolist()) for group, size in sizes]


def _coefficients(parts: _Parts) -> Coefficients:
    aliased = dict.fromkeys(np.flatnonzero(np.isnan(parts["estimate"])).tolist(), _ALIASED)
    coefficients = replace(
        Coefficients.named(as_list(parts["names"])),
        aliases={alias: place - 1 for alias, place in parts.get("aliases", {}).items()},
        unusable=aliased | {int(place) - 1: _FIXED for place in parts.get("fixed", ())},
        derived=tuple(int(place) - 1 for place in parts.get("derived", ())),
        are_standardized=parts.get("standardized", False),
    )
    if "slopes" not in parts:
        return coefficients
    slopes = tuple(int(place) - 1 for place in parts["slopes"])
    return replace(coefficients, slopes=slopes, has_intercept=parts["intercept"])


def _is_separated(parts: _Parts, variances: Array) -> bool:
    rows = parts.get("extremes")
    if rows is None:
        return parts["separated"]
    if "mean" in rows:
        return is_separated(rows["design"], rows["response"], rows["mean"], rows["bounded"])
    return rows["design"].shape[1] == len(variances) and has_collapsed(rows["design"], parts["estimate"], variances)


def fit_from_r(given: Mapping[str, object], needs_cov: bool, needs_df: bool) -> Fit:
    parts = cast(_Parts, given[_KEY])
    estimate = parts["estimate"]
    cov = np.full((len(estimate), len(estimate)), np.nan)
    columns = parts["columns"].astype(int) - 1
    cov[:, columns] = parts["cov"]
    square = np.ix_(columns, columns)
    cov[square] = cov[square] / 2 + cov[square].T / 2
    data = FittedData(
        read_factors=lambda: list(map(factor_from_r, parts.get("factors", ()))),
        read_design=lambda: design_from_r(parts.get("design")),
        groups=_groups(parts.get("groups")),
        n_rows=int(parts["n"]) if "n" in parts else None,
        n_trials=int(parts["trials"]) if "trials" in parts else None,
        read_loglik=lambda: parts.get("loglik"),
        is_least_squares="rss" in parts,
        glm=_glm(parts.get("glm")),
    )
    doubts = doubts_of_the_maximum(_is_separated(parts, cov.diagonal()), parts["converged"])
    fit = Fit(
        _coefficients(parts),
        estimate,
        cov,
        df=_degrees_of_freedom(parts.get("df"), len(estimate)),
        model=parts["model"],
        cov_kind="exact" if parts["exact"] else "usual",
        data=data,
        notes=tuple(as_list(parts.get("notes", ()))),
        doubts=(*doubts, *as_list(parts.get("doubts", ()))),
    )
    if "summary" not in parts:
        return fit
    estimates, errors, pvalues, _ = parts["summary"]["rows"].T
    summary = Summary(parts["summary"]["names"], estimates, errors, pvalues, parts["summary"]["binding"])
    return checked(fit, summary, needs_cov, needs_df)
