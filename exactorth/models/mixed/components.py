"""The likelihood-ratio test of variance components, whose null values lie on the boundary."""

from exactorth.arithmetic.aliases import Seed
from exactorth.arithmetic.precision import Digits
from exactorth.arithmetic.printing import short_text
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.fits.mixed.likelihood import Likelihood
from exactorth.fits.reading import read_likelihood
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.models.mixed.finite import Spectrum, finite_pvalue, obstacle, spectrum_of
from exactorth.models.mixed.likelihood_ratio import check_same_data, likelihood_ratio
from exactorth.models.mixed.mixture import null_mixture
from exactorth.models.mixed.nesting import Nesting, find_nesting
from exactorth.results.result import TestResult
from exactorth.spelling import setting

_FEW_LEVELS = 100
"""Below this, the report says that the mixture is a rough guide."""


def _check_finite_law_applies(larger: Likelihood, smaller: Likelihood, nesting: Nesting) -> None:
    if reason := obstacle(larger, smaller, nesting):
        raise InputError(
            f"{setting('method', 'finite')} is for a normal model with one variance, against the same model "
            f"without it, but {reason}; {setting('method', 'asymptotic')} applies"
        )


def _finite_parameters_and_note(spectrum: Spectrum, draws: int) -> tuple[dict[str, object], str]:
    if spectrum.is_balanced:
        note = "The design is balanced, so a positive statistic has the p-value of the F test."
        return {"F": spectrum.f_statistic, "df": (spectrum.df, spectrum.rest_df)}, note
    note = "The law is that of this design, with no appeal to many groups. It is simulated, as that is not balanced."
    return {"n_resamples": draws}, note


def _few_levels_notes(larger: Likelihood, smaller: Likelihood, nesting: Nesting) -> list[str]:
    blocks = zip(larger.blocks, nesting.null_spaces, strict=True)
    tested = [(block.effects[0].shape[1], block.group) for block, space in blocks if space.size]
    levels, group = min(tested, default=(_FEW_LEVELS, ""))
    if levels >= _FEW_LEVELS:
        return []
    note = f"That law holds only in large samples, and there are {levels} levels of {group}."
    if obstacle(larger, smaller, nesting):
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
    ratio = likelihood_ratio(outer, inner)
    if method == "finite":
        _check_finite_law_applies(outer, inner, nesting)
        spectrum = spectrum_of(outer, ratio.is_restricted)
        ratio = ratio.at_maximum(spectrum.statistic())
        pvalue = finite_pvalue(spectrum, ratio.statistic, digits, draws, generator)
        parameters, law_note = _finite_parameters_and_note(spectrum, draws)
    else:
        mixture = null_mixture(outer, inner, nesting, digits, draws, generator)
        pvalue = mixture.pvalue(ratio.statistic, digits)
        parameters, law_note = {"weights": mixture.weights, "df": mixture.weights.df}, mixture.note
        notes = _few_levels_notes(outer, inner, nesting) + notes
    for doubt in ratio.doubts:
        warn(doubt)
    if ratio.is_restricted and inner.method == "least squares":
        notes.append("The least-squares fit is compared by its restricted likelihood, as the larger fit is by REML.")

    naive_pvalue = ChiBarSquare([1], [nesting.n_tested]).pvalue(ratio.statistic)
    naive = {"naive_df": nesting.n_tested, "naive_pvalue": naive_pvalue}
    return pvalue.result(
        method=f"{'Restricted likelihood' if ratio.is_restricted else 'Likelihood'}-ratio test of variance components",
        statistic=ratio.statistic,
        statistic_name="LR",
        parameters={"dropped": nesting.dropped, **parameters, **naive},
        null_hypothesis=_null_hypothesis(nesting),
        alternative="the larger model",
        notes=(*_law_notes(law_note, nesting, naive_pvalue), *notes, *ratio.doubts),
    )
