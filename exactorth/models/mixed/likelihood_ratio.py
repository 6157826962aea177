"""Twice the difference of two fits' log-likelihoods, once it is known that they can be compared."""

import math
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.mixed.likelihood import NORMAL, Likelihood
from exactorth.models.mixed.marginal import normal_loglik

_SAME_VALUE = 1e-11
_NOISE_ABOVE = 1e-7
_NOISE_BELOW = 1e-2
"""An optimiser that works on the logarithm or the root of a variance stops about this short of a boundary."""
_ROUNDING = 1e-12
_AT_BOUNDARY = 1e-6
_UNCONVERGED = "The {} fit did not converge, so the statistic may be wrong."
_NO_EXCESS = 1e-5
_LITTLE_EXCESS = 1e-2
"""Shares beyond Poisson's variance: too small to trust a gain in likelihood, and small enough to explain a loss."""


def _first_difference(first: Array, second: Array) -> int | None:
    """The first row, counted from 1, at which two columns differ by more than rounding."""
    differs = np.abs(first - second) > _SAME_VALUE * np.abs(first).max()
    return int(differs.argmax()) + 1 if differs.any() else None


def check_same_data(first: Likelihood, second: Likelihood) -> None:
    """Refuse fits whose likelihoods are not of the same observations, in the same family."""
    if len(first.response) != len(second.response):
        raise InputError(
            f"the fits are on different rows: one has {len(first.response):,} and the other {len(second.response):,}; "
            "leave out the rows with missing values first, and fit both to the rest"
        )
    if row := _first_difference(first.response, second.response):
        raise InputError(
            f"the fits have different responses, first in row {row}; fit both to the same rows, in the same order"
        )
    if row := _first_difference(first.weights, second.weights):
        raise InputError(f"the fits have different weights, first in row {row}; give both the same")
    if first.family != second.family:
        raise InputError(f"the fits are not nested: one is {first.family}, and the other {second.family}")
    if first.family == NORMAL and first.weights.min() <= 0:
        raise InputError("some rows have a weight of zero, which the packages count differently; leave those rows out")
    if first.residuals != second.residuals:
        one, other = (fit.residuals or "none" for fit in (first, second))
        raise InputError(
            f"the fits have different models for the residuals ({one}; and {other}); give both the same, "
            "and in nlme use gls for a model without random effects"
        )
    ours, theirs = first.residual_columns, second.residual_columns
    if len(ours) != len(theirs) or not np.allclose(ours, theirs, rtol=_SAME_VALUE, atol=0):
        raise InputError(f"the fits' models for the residuals, {first.residuals}, have different groups or covariates")
    if first.blocks and second.blocks and first.approximation != second.approximation:
        raise InputError(
            f"the likelihoods are approximated differently ({first.approximation} and {second.approximation}); "
            "fit both in the same way"
        )


def _is_restricted(larger: Likelihood, smaller: Likelihood) -> bool:
    methods = {larger.method, smaller.method}
    if "REML" not in methods:
        return False
    advice = 'fit both by maximum likelihood: REML = FALSE in lme4, method = "ML" in nlme, reml=False in statsmodels'
    if "ML" in methods:
        raise InputError(f"one fit has a restricted likelihood (REML) and the other a full one; {advice}")
    if larger.span.rank != smaller.span.rank:
        raise InputError(f"restricted likelihoods (REML) with different fixed effects cannot be compared; {advice}")
    return True


def _loglik(fit: Likelihood, is_restricted: bool) -> float:
    """With a model for the residuals it is computed again. It must match, unless sigma is fixed: then nlme errs."""
    loglik = fit.loglik
    if fit.whitened:
        loglik = normal_loglik(fit.whitened, is_restricted, fit.sigma) + fit.log_jacobian
        if fit.sigma is None and abs(loglik - (fit.loglik or 0)) > _NOISE_BELOW:
            raise InputError(
                f"a fit states a log-likelihood of {fit.loglik:.8g}, but its data and estimates give {loglik:.8g}; "
                "if the data have changed since, fit it again"
            )
    if loglik is None:
        loglik = normal_loglik(fit, is_restricted)
    # A restricted likelihood depends on how the fixed effects are coded, through this term alone.
    return loglik + is_restricted * fit.span.log_volume


@dataclass(frozen=True)
class LikelihoodRatio:
    statistic: float
    is_restricted: bool
    doubts: tuple[str, ...]
    """Reasons to distrust the fits, of which the user must be warned."""

    def at_maximum(self, statistic: float) -> "LikelihoodRatio":
        """With the statistic at the true maximum, where that is known without the fit's optimiser."""
        missed = f"The fits give a statistic of {self.statistic:.4g}, and miss the maximum; {statistic:.4g} is used."
        doubts = (missed,) if abs(statistic - self.statistic) > _NOISE_BELOW else ()
        return LikelihoodRatio(statistic if statistic > _NOISE_ABOVE else 0.0, self.is_restricted, doubts)


def _doubts(smaller: Likelihood) -> list[str]:
    doubts = [] if smaller.converged else [_UNCONVERGED.format("smaller")]
    for block in smaller.blocks:
        if np.linalg.eigvalsh(block.covariance)[0] * smaller.weights.mean() < _AT_BOUNDARY:
            doubts.append(
                f"The smaller fit is singular in ({', '.join(block.names)} | {block.group}). The mixture assumes that "
                "the variances which are kept are positive; consider dropping that term from both fits."
            )
    return doubts


def _has_run_to_poisson(larger: Likelihood, smaller: Likelihood, gain: float) -> bool:
    """A shape that goes to infinity never converges, and its likelihood is rounding noise at the end."""
    if smaller.overdispersion or not larger.overdispersion or larger.n_parameters > smaller.n_parameters + 1:
        return False
    y, means, power = larger.response, np.asarray(larger.means), larger.overdispersion
    excess = larger.alpha * y.mean() ** (power - 1)
    # The likelihood's slope in alpha, at zero, tells a maximum there from an optimiser that went astray.
    slope = larger.weights @ (((y - means) ** 2 - y) * means ** (power - 2))
    return bool(slope <= 0 and excess < (_NO_EXCESS if gain > 0 else _LITTLE_EXCESS))


def likelihood_ratio(larger: Likelihood, smaller: Likelihood) -> LikelihoodRatio:
    is_restricted = _is_restricted(larger, smaller)
    with np.errstate(divide="ignore", invalid="ignore"):
        higher, lower = _loglik(larger, is_restricted), _loglik(smaller, is_restricted)
    if _has_run_to_poisson(larger, smaller, higher - lower):
        return LikelihoodRatio(0.0, is_restricted, tuple(_doubts(smaller)))
    if not (math.isfinite(higher) and math.isfinite(lower)):
        raise InputError("a fit's log-likelihood is not finite; it has failed, or leaves no residual variance")

    statistic = 2 * (higher - lower)
    rounding = _ROUNDING * abs(lower)
    doubts = ([] if larger.converged else [_UNCONVERGED.format("larger")]) + _doubts(smaller)
    if statistic < -_NOISE_BELOW - rounding:
        doubts.append(
            f"The larger fit has the lower likelihood (the statistic is {statistic:.3g}, and is taken as 0), so it "
            "did not converge to its maximum; fit it again with another optimiser or other starting values."
        )
    if statistic < _NOISE_ABOVE + rounding:
        statistic = 0.0
    return LikelihoodRatio(statistic, is_restricted, tuple(doubts))
