"""The likelihood-ratio test of variance components, whose null values lie on the boundary."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits
from exactorth.arithmetic.printing import short_text
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, LimitError, warn
from exactorth.fits.mixed.from_statsmodels import statsmodels_fit
from exactorth.fits.mixed.record import NORMAL, FitDescription, MixedFit, described_fit
from exactorth.inputs.arguments import read_digits
from exactorth.models.mixed.likelihood_ratio import check_same_data, likelihood_ratio
from exactorth.models.mixed.marginal import information
from exactorth.models.mixed.nesting import Nesting, bounded_variances, find_nesting
from exactorth.procedures.mixtures import mixture_pvalue, weights_for_test
from exactorth.results.pvalues import PValue
from exactorth.results.result import TestResult
from exactorth.weights.sequence import Weights

_RESAMPLES = 99_999
"""For the weights of more than 20 variances, which are simulated."""


def _read_fit(fit: object, role: str) -> MixedFit:
    if isinstance(fit, Mapping) and fit.keys() == FitDescription.__required_keys__:
        return described_fit(cast(FitDescription, fit))
    if type(fit).__module__.startswith("statsmodels.") and hasattr(fit, "model"):
        return statsmodels_fit(fit, role)
    raise InputError(
        f"{role} is of class {type(fit).__name__}, not a fit; give what the method fit() of statsmodels' "
        "MixedLM or OLS returns"
    )


@dataclass(frozen=True)
class _Mixture:
    weights: Weights
    why_bounded: str = ""
    """Why the true weights are not known, if these only give an upper bound."""

    def pvalue(self, statistic: float, digits: Digits) -> PValue:
        accuracy = "conservative" if self.why_bounded else "asymptotic"
        tail = mixture_pvalue(ChiBarSquare, self.weights, self.weights.df, Fraction(statistic), digits, accuracy)
        return tail.also("asymptotic")

    def __str__(self) -> str:
        terms = zip(self.weights, self.weights.df, strict=True)
        return " + ".join(f"{short_text(weight, 4)} chi-square({df})" for weight, df in terms)


def _orthant_weights(cov: Array, least_df: int) -> Weights:
    """The weights of len(cov) half-lines, on `least_df` degrees of freedom and up."""
    exact = np.array([Fraction(entry) for entry in cov.flat], object).reshape(cov.shape)
    weights = weights_for_test(exact, len(cov), None, _RESAMPLES, rng=0)
    return replace(weights, df=tuple(least_df + df for df in weights.df))


def _halves(least_df: int) -> Weights:
    return _orthant_weights(np.ones((1, 1)), least_df)


def _covariance_of_tested(larger: MixedFit, smaller: MixedFit, nesting: Nesting) -> Array:
    """The tested block of the inverse information. Fixed effects are orthogonal to variances, and play no part."""
    rows = bounded_variances(larger.blocks, nesting)
    cov = rows @ np.linalg.solve(information(larger.blocks, at=smaller), rows.T)
    return np.asarray(cov + cov.T) / 2


def _null_mixture(larger: MixedFit, smaller: MixedFit, nesting: Nesting) -> _Mixture:
    free, bounded = nesting.n_free, nesting.n_bounded
    if bounded <= 1:
        return _Mixture(_orthant_weights(np.eye(bounded), free))
    upper_bound = _halves(free + bounded - 1)
    if not nesting.is_orthant:
        return _Mixture(upper_bound, "several correlated effects are dropped")
    if larger.family != NORMAL:
        return _Mixture(upper_bound, "the information of a generalised mixed model has no closed form")
    if larger.residuals:
        return _Mixture(upper_bound, "the residuals have a model of their own")
    try:
        return _Mixture(_orthant_weights(_covariance_of_tested(larger, smaller, nesting), free))
    except LimitError as error:
        warn(f"the p-value is only bounded, since the information is past a limit on {error}")
        return _Mixture(upper_bound, "the information is too large to compute")


def _null_hypothesis(nesting: Nesting) -> str:
    parts = [f"{name} = 0" for name in nesting.dropped]
    others = nesting.n_tested - len(nesting.dropped)
    if others:
        parts.append(f"{others} linear restriction{'s' * (others > 1)} that the smaller model puts on the larger")
    return "; ".join(parts)


def _law_notes(mixture: _Mixture, nesting: Nesting, naive_pvalue: float) -> list[str]:
    if not nesting.n_bounded:
        return [f"No variance is tested at zero, so the law is the usual chi-square({nesting.n_tested})."]
    law = f"The law is {mixture}."
    if mixture.why_bounded:
        law = (
            f"The weights are not known, since {mixture.why_bounded}. The p-value is from {mixture}, "
            "which is an upper bound only in large samples."
        )
    naive = f"chi-square({nesting.n_tested}) test ignores the boundary, and has p = {short_text(naive_pvalue, 4)}"
    return [law, f"The naive {naive}."]


@with_shared_parameters
def variance_component_test(larger: object, smaller: object, *, digits: Digits = None) -> TestResult:
    """Likelihood-ratio test of the random effects that one mixed model has and another lacks.

    The statistic is twice the larger fit's log-likelihood minus twice the smaller's. A variance of zero lies on
    the boundary of what is possible, so the statistic is not chi-square: with many groups its law is a mixture
    of chi-squares, and the usual p-value is too large. What was dropped is found from the fits' designs.
    Fixed effects may be dropped too, unless the likelihoods are restricted.

    The weights are known if one variance is dropped, with any covariances, and for several independent
    variances of a normal model. Otherwise the p-value is bounded on both sides, and the upper bound is given.

    Parameters
    ----------
    larger
        A fit of statsmodels' `MixedLM`; in R, of `lmer`, `glmer`, `glmer.nb` or `lme`.
    smaller
        A fit of a model within it, to the same rows: of the same kinds, or `OLS`; in R also `lm`, `glm`, `glm.nb`
        or `gls`. The two may be given in either order. Least squares is compared with a REML fit by its own
        restricted likelihood.
    digits
        The significant digits of the law's tail, or "exact". The statistic and the information are taken as
        the fits give them, in double precision.

    Returns
    -------
    TestResult
        Its accuracy is "asymptotic", or "conservative" with both bounds in `pvalue_interval`. Its parameters are
        the names of what was `dropped`, the mixture's `weights` and `df`, and the usual chi-square test's
        `naive_df` and `naive_pvalue`.

    References
    ----------
    Self and Liang (1987), Journal of the American Statistical Association 82, 605-610.

    Stram and Lee (1994), Biometrics 50, 1171-1177.

    See Also
    --------
    cone_test : Inequality constraints on the fixed effects.
    ChiBarSquare : The law.

    Examples
    --------
    >>> import numpy as np
    >>> from statsmodels.api import OLS, MixedLM
    >>> y = [3, 5, 4, 6, 8, 5, 2, 4, 5, 7, 6, 9]
    >>> batch, ones = [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4], np.ones((12, 1))
    >>> result = variance_component_test(MixedLM(np.array(y), ones, batch).fit(), OLS(y, ones).fit())
    >>> result.parameters["df"], round(result.pvalue, 3), round(result.parameters["naive_pvalue"], 3)
    ((0, 1), 0.039, 0.078)
    """
    digits = read_digits(digits)
    outer, inner = _read_fit(larger, "larger"), _read_fit(smaller, "smaller")
    if not outer.blocks and not inner.blocks:
        raise InputError("neither fit has random effects, so there is no variance component to test")
    check_same_data(outer, inner)
    notes = []
    if outer.n_parameters < inner.n_parameters:
        outer, inner = inner, outer
        notes.append("The second fit is the larger one, so the two were exchanged.")

    nesting = find_nesting(outer, inner)
    ratio = likelihood_ratio(outer, inner)
    for doubt in ratio.doubts:
        warn(doubt)
    if ratio.is_restricted and inner.method == "least squares":
        notes.append("The least-squares fit is compared by its restricted likelihood, as the larger fit is by REML.")

    mixture = _null_mixture(outer, inner, nesting)
    pvalue = mixture.pvalue(ratio.statistic, digits)
    if mixture.why_bounded:
        lower_bound = ChiBarSquare(_halves(nesting.n_free)).pvalue(ratio.statistic)
        pvalue = replace(pvalue, interval=(lower_bound, cast(float, pvalue.value)))
    naive_pvalue = ChiBarSquare([1], [nesting.n_tested]).pvalue(ratio.statistic)
    return pvalue.result(
        method=f"{'Restricted likelihood' if ratio.is_restricted else 'Likelihood'}-ratio test of variance components",
        statistic=ratio.statistic,
        statistic_name="LR",
        parameters={
            "dropped": nesting.dropped,
            "weights": mixture.weights,
            "df": mixture.weights.df,
            "naive_df": nesting.n_tested,
            "naive_pvalue": naive_pvalue,
        },
        null_hypothesis=_null_hypothesis(nesting),
        alternative="the larger model",
        notes=(*_law_notes(mixture, nesting, naive_pvalue), *notes, *ratio.doubts),
    )
