"""The mixture of chi-square laws that the likelihood ratio follows with many groups."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits
from exactorth.arithmetic.printing import short_text
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.errors import LimitError, PrecisionError, warn
from exactorth.fits.mixed.likelihood import NORMAL, Likelihood
from exactorth.models.mixed.marginal import information
from exactorth.models.mixed.nesting import Nesting, bounded_entries
from exactorth.procedures.mixtures import mixture_pvalue, weights_for_test
from exactorth.results.pvalues import PValue
from exactorth.weights.semidefinite.interface import semidefinite_weights
from exactorth.weights.semidefinite.simulation import simulated_semidefinite_weights
from exactorth.weights.sequence import Weights


def _raised(weights: Weights, least_df: int) -> Weights:
    return replace(weights, df=tuple(least_df + df for df in weights.df))


def _halves(least_df: int) -> Weights:
    return _raised(semidefinite_weights(1), least_df)


@dataclass(frozen=True)
class Mixture:
    weights: Weights
    n_free: int
    why_bounded: str = ""
    """Why the true weights are not used, if these only give an upper bound."""

    def pvalue(self, statistic: float, digits: Digits) -> PValue:
        accuracy = "conservative" if self.why_bounded else "asymptotic"
        tail = mixture_pvalue(ChiBarSquare, self.weights, self.weights.df, Fraction(statistic), digits, accuracy)
        if self.why_bounded:
            lower_bound = ChiBarSquare(_halves(self.n_free)).pvalue(statistic)
            tail = replace(tail, interval=(lower_bound, cast(float, tail.value)))
        return tail.also("asymptotic")

    @property
    def note(self) -> str:
        terms = zip(self.weights, self.weights.df, strict=True)
        law = " + ".join(f"{short_text(weight, 4)} chi-square({df})" for weight, df in terms)
        if self.why_bounded:
            return (
                f"The weights are not known, since {self.why_bounded}. The p-value is from {law}, "
                "which is an upper bound only in large samples."
            )
        if self.weights.standard_errors:
            return f"The law is {law}. Its weights are simulated, with standard errors up to {self.weights.error:.2g}."
        return f"The law is {law}."


def _covariance_of_tested(larger: Likelihood, smaller: Likelihood, nesting: Nesting) -> Array:
    """The tested block of the inverse information. Fixed effects are orthogonal to variances, and play no part."""
    rows = bounded_entries(larger.blocks, nesting)
    cov = rows @ np.linalg.solve(information(larger.blocks, at=smaller), rows.T)
    return np.asarray(cov + cov.T) / 2


def _cone_weights(sizes: list[int], cov: Array, draws: int, rng: np.random.Generator) -> Weights:
    if sizes == [2]:
        return semidefinite_weights(2, cov)
    if max(sizes, default=1) > 1:
        return simulated_semidefinite_weights(sizes, cov, draws, rng)
    exact = np.array([Fraction(entry) for entry in cov.flat], object).reshape(cov.shape)
    return weights_for_test(exact, len(cov), None, draws, rng)


def _why_bounded(larger: Likelihood, sizes: list[int], digits: Digits) -> str:
    if larger.family != NORMAL:
        return "the information of a generalised mixed model has no closed form"
    if larger.residuals:
        return "the residuals have a model of their own"
    if digits == "exact" and sizes == [2]:
        return "a closed form is asked for, and theirs is an integral"
    if digits is not None and sizes != [2] and max(sizes) > 1:
        return "digits are asked for, and they could only be simulated"
    return ""


def null_mixture(
    larger: Likelihood, smaller: Likelihood, nesting: Nesting, digits: Digits, draws: int, rng: np.random.Generator
) -> Mixture:
    free, sizes = nesting.n_free, nesting.cone_sizes
    if nesting.n_bounded <= 1:
        return Mixture(_raised(_cone_weights(sizes, np.eye(len(sizes)), draws, rng), free), free)
    upper_bound = _halves(nesting.n_tested - 1)
    if reason := _why_bounded(larger, sizes, digits):
        return Mixture(upper_bound, free, reason)
    try:
        weights = _cone_weights(sizes, _covariance_of_tested(larger, smaller, nesting), draws, rng)
    except (LimitError, PrecisionError) as error:
        warn(f"the p-value is only bounded, since the weights cannot be computed: {error}")
        return Mixture(upper_bound, free, "they are too large a task")
    return Mixture(_raised(weights, free), free)
