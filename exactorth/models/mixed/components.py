"""The likelihood-ratio test of variance components, whose null values lie on the boundary."""

from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Seed
from exactorth.arithmetic.precision import Digits
from exactorth.arithmetic.printing import short_text
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.fits.mixed.likelihood import Likelihood
from exactorth.fits.reading import read_likelihood
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.models.mixed.finite import finite_pvalue, obstacle, spectrum_of
from exactorth.models.mixed.likelihood_ratio import LikelihoodRatio, check_same_data, likelihood_ratio
from exactorth.models.mixed.mixture import null_mixture
from exactorth.models.mixed.nesting import Nesting, find_nesting
from exactorth.results.pvalues import PValue
from exactorth.results.result import TestResult
from exactorth.spelling import setting

_FEW_LEVELS = 100
"""Below this, the report says that the mixture is a rough guide."""


@dataclass(frozen=True)
class _Outcome:
    ratio: LikelihoodRatio
    pvalue: PValue
    parameters: dict[str, object]
    law_note: str


@dataclass(frozen=True)
class _Comparison:
    larger: Likelihood
    smaller: Likelihood
    nesting: Nesting
    ratio: LikelihoodRatio

    def by_mixture(self, digits: Digits, draws: int, rng: np.random.Generator) -> _Outcome:
        mixture = null_mixture(self.larger, self.smaller, self.nesting, digits, draws, rng)
        parameters: dict[str, object] = {"weights": mixture.weights, "df": mixture.weights.df}
        return _Outcome(self.ratio, mixture.pvalue(self.ratio.statistic, digits), parameters, mixture.note)

    def by_finite_law(self, digits: Digits, draws: int, rng: np.random.Generator) -> _Outcome:
        if reason := obstacle(self.larger, self.smaller, self.nesting):
            raise InputError(
                f"{setting('method', 'finite')} is for a normal model with one variance, against the same model "
                f"without it, but {reason}; {setting('method', 'asymptotic')} applies"
            )
        spectrum = spectrum_of(self.larger, self.ratio.is_restricted)
        ratio = self.ratio.at_maximum(spectrum.statistic())
        pvalue = finite_pvalue(spectrum, ratio.statistic, digits, draws, rng)
        if spectrum.is_balanced:
            note = "The design is balanced, so a positive statistic has the p-value of the F test."
            return _Outcome(ratio, pvalue, {"F": spectrum.f_statistic, "df": (spectrum.df, spectrum.rest_df)}, note)
        note = (
            "The law is that of this design, with no appeal to many groups. It is simulated, as that is not balanced."
        )
        return _Outcome(ratio, pvalue, {"n_resamples": draws}, note)

    def few_levels_notes(self) -> list[str]:
        blocks = zip(self.larger.blocks, self.nesting.null_spaces, strict=True)
        tested = [(block.effects[0].shape[1], block.group) for block, space in blocks if space.size]
        levels, group = min(tested, default=(_FEW_LEVELS, ""))
        if levels >= _FEW_LEVELS:
            return []
        note = f"That law holds only in large samples, and there are {levels} levels of {group}."
        if obstacle(self.larger, self.smaller, self.nesting):
            return [note]
        return [f"{note} {setting('method', 'finite')} gives the law for any number."]


def _null_hypothesis(nesting: Nesting) -> str:
    parts = [f"{name} = 0" for name in nesting.dropped]
    others = nesting.n_tested - len(nesting.dropped)
    if others:
        parts.append(f"{others} linear restriction{'s' * (others > 1)} that the smaller model puts on the larger")
    return "; ".join(parts)


def _law_notes(law_note: str, nesting: Nesting, naive_pvalue: float) -> list[str]:
    if not nesting.n_bounded:
        return [f"No variance is tested at zero, so the law is the usual chi-square({nesting.n_tested})."]
    naive = f"chi-square({nesting.n_tested}) test ignores the boundary, and has p = {short_text(naive_pvalue, 4)}"
    return [law_note, f"The naive {naive}."]


@with_shared_parameters
def variance_component_test(
    larger: object,
    smaller: object,
    *,
    digits: Digits = None,
    method: str = "asymptotic",
    n_resamples: int = 99_999,
    rng: Seed = None,
) -> TestResult:
    """Likelihood-ratio test of the random effects that one mixed model has and another lacks.

    The statistic is twice the larger fit's log-likelihood minus twice the smaller's. A variance of zero lies on
    the boundary of what is possible, so the statistic is not chi-square: with many groups its law is a mixture
    of chi-squares, and the usual p-value is too large. What was dropped is found from the fits' designs.
    A negative binomial against Poisson is one variance too. Fixed effects may be dropped as well,
    unless the likelihoods are restricted.

    The weights are known if one variance is dropped, with any covariances. For a normal model they are computed for
    independent variances and for two correlated effects, and simulated for more. Otherwise the p-value is bounded
    on both sides, and the upper bound is given.

    Parameters
    ----------
    larger
        A fit of statsmodels' `MixedLM` or `NegativeBinomial`; in R, of `lmer`, `glmer`, `glmer.nb`, `lme`, `glmmTMB`
        or `glm.nb`.
    smaller
        A fit of a model within it, to the same rows: of the same kinds, or `OLS` or `Poisson`; in R also `lm`, `glm`
        or `gls`. The two may be given in either order. Least squares is compared with a REML fit by its own
        restricted likelihood.
    digits
        The significant digits of the law's tail, or "exact". The statistic and the information are taken as
        the fits give them, in double precision. Where the weights cannot have those digits, the bound is given.
    method
        "asymptotic" takes the mixture. "finite" takes the law for any number of groups, where a normal model loses
        its only variance and nothing else. That law is exact if the design is balanced, and otherwise simulated.

    Returns
    -------
    TestResult
        Its parameters are the names of what was `dropped`, the mixture's `weights` and `df`, and the usual
        chi-square test's `naive_df` and `naive_pvalue`. The finite law has `F` and its `df`, or `n_resamples`,
        in place of the weights. A "conservative" result has both bounds in `pvalue_interval`.

    References
    ----------
    Self and Liang (1987), Journal of the American Statistical Association 82, 605-610.

    Stram and Lee (1994), Biometrics 50, 1171-1177.

    See Also
    --------
    cone_test : Inequality constraints on the fixed effects.
    ChiBarSquare : The law.
    semidefinite_weights : Its weights for correlated effects.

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
    digits, method = read_digits(digits), read_choice(method, "method", ("asymptotic", "finite"))
    # Without a seed, the mixture of one design is always the same.
    draws, generator = read_resamples(n_resamples), read_generator(0 if rng is None and method != "finite" else rng)
    outer, inner = read_likelihood(larger, "larger"), read_likelihood(smaller, "smaller")
    if not outer.blocks and not inner.blocks and outer.overdispersion == inner.overdispersion:
        raise InputError(
            "neither fit has random effects, nor is one negative binomial and the other Poisson, "
            "so there is no variance component to test"
        )
    check_same_data(outer, inner)
    notes = []
    if outer.n_parameters < inner.n_parameters:
        outer, inner = inner, outer
        notes.append("The second fit is the larger one, so the two were exchanged.")

    nesting = find_nesting(outer, inner)
    comparison = _Comparison(outer, inner, nesting, likelihood_ratio(outer, inner))
    if method == "finite":
        outcome = comparison.by_finite_law(digits, draws, generator)
    else:
        outcome = comparison.by_mixture(digits, draws, generator)
        notes = comparison.few_levels_notes() + notes
    ratio = outcome.ratio
    for doubt in ratio.doubts:
        warn(doubt)
    if ratio.is_restricted and inner.method == "least squares":
        notes.append("The least-squares fit is compared by its restricted likelihood, as the larger fit is by REML.")

    naive_pvalue = ChiBarSquare([1], [nesting.n_tested]).pvalue(ratio.statistic)
    naive = {"naive_df": nesting.n_tested, "naive_pvalue": naive_pvalue}
    return outcome.pvalue.result(
        method=f"{'Restricted likelihood' if ratio.is_restricted else 'Likelihood'}-ratio test of variance components",
        statistic=ratio.statistic,
        statistic_name="LR",
        parameters={"dropped": nesting.dropped, **outcome.parameters, **naive},
        null_hypothesis=_null_hypothesis(nesting),
        alternative="the larger model",
        notes=(*_law_notes(outcome.law_note, nesting, naive_pvalue), *notes, *ratio.doubts),
    )
