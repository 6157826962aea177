"""Approximate adjusted fractional Bayes factors for hypotheses of order and equality."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import NumberLike, VectorLike
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import independent_rows
from exactorth.arithmetic.precision import no_closed_form
from exactorth.arithmetic.printing import parameter_text
from exactorth.cones.constraints import Constraints
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import warn
from exactorth.fits.record import Fit
from exactorth.inputs.arguments import read_digits, read_positive
from exactorth.models.report import warned
from exactorth.models.selection.bayes_table import bayes_table, enough_precision
from exactorth.models.selection.hypotheses import (
    Hypothesis,
    fit_and_texts,
    naming,
    read_hypotheses,
    read_rival,
    refuse_lone_semicolons,
)
from exactorth.models.selection.masses import Mass, Normal, pieces_outside
from exactorth.models.selection.prior_covariance import read_sample
from exactorth.models.selection.prior_mean import prior_mean
from exactorth.models.wald import check_usable, project
from exactorth.results.table import Table

_GUARD_DIGITS = 2
_EVERYTHING = Mass(1)
_COVERED = "the hypotheses cover every value of the parameters, so they have no complement"

Row = dict[str, gmpy2.mpfr | None]


def _row(fit: Mass, complexity: Mass, against_complement: gmpy2.mpfr | None = None) -> Row:
    return {
        "fit": fit.value,
        "complexity": complexity.value,
        "bf_unconstrained": fit.value / complexity.value,
        "bf_complement": against_complement,
        "relative_error": fit.relative_error + complexity.relative_error,
    }


def _weighed(region: Constraints, posterior: Normal, prior: Normal) -> tuple[Row, Row]:
    """The rows of a hypothesis and of its own complement."""
    fit, complexity = posterior.inside(region), prior.inside(region)
    fit_outside, complexity_outside = posterior.outside(region, fit), prior.outside(region, complexity)
    ratio = (fit.value / complexity.value) / (fit_outside.value / complexity_outside.value)
    return _row(fit, complexity, ratio), _row(fit_outside, complexity_outside)


def _row_of_the_rest(fit: Fit, regions: Sequence[Constraints], posterior: Normal, prior: Normal) -> Row | None:
    """Of what lies outside all the regions, if anything does. Its walls come from them all, so must be regular."""
    walls = np.vstack([region.rows for region in regions])
    project(fit, Constraints(walls[independent_rows(walls[:, :-1])], walls[:0], rank=0))
    pieces = pieces_outside(regions)
    return _row(posterior.total(pieces), prior.total(pieces)) if pieces else None


def _rows(fit: Fit, hypotheses: Sequence[Hypothesis], rival: str, posterior: Normal, prior: Normal) -> dict[str, Row]:
    rows, complements = {}, {}
    for hypothesis in hypotheses:
        rows[hypothesis.name], complements[hypothesis.name] = _weighed(hypothesis.region, posterior, prior)
    # A hypothesis with an equality has no volume, and takes nothing from the complement.
    solid = [hypothesis for hypothesis in hypotheses if not len(hypothesis.region.equalities)]
    if rival == "none":
        return rows
    if rival == "unconstrained" or not solid:
        return rows | {rival: _row(_EVERYTHING, _EVERYTHING)}
    if len(solid) == 1:
        return rows | {rival: complements[solid[0].name]}
    rest = _row_of_the_rest(fit, [hypothesis.region for hypothesis in solid], posterior, prior)
    return rows if rest is None else rows | {rival: rest}


def _checked_columns(fit: Fit, hypotheses: Sequence[Hypothesis]) -> list[int]:
    """The parameters that are named, once the fit is known to answer for them."""
    for hypothesis in hypotheses:
        with naming(hypothesis.name):
            project(fit, hypothesis.region)
    columns = sorted({column for hypothesis in hypotheses for column in hypothesis.region.columns})
    check_usable(fit, columns)
    return columns


def _note_on_scale(hypotheses: Sequence[Hypothesis], rank: int, fraction: Fraction) -> list[str]:
    """The prior's scale cancels from the probability of a cone."""
    if all(one.region.is_cone and not len(one.region.equalities) for one in hypotheses):
        return []
    return [
        f"With an equality or a range, a Bayes factor depends on fraction = {parameter_text(fraction)} and on "
        f"J = {rank}, the rank of all the hypotheses together. So adding a hypothesis can change it."
    ]


@with_shared_parameters
def bayes_factors(
    estimate: object,
    cov: object = None,
    hypotheses: str | Sequence[str] | Mapping[str, str] | None = None,
    *,
    n: VectorLike | None = None,
    fraction: NumberLike = 1,
    rival: str = "auto",
    standardize: bool = False,
    digits: int | None = None,
) -> Table:
    """Weigh hypotheses of order and equality by their Bayes factors: those of bain, computed and not sampled.

    The posterior is normal, at the estimate and with its covariance. The prior is normal too. Its mean makes every
    constraint an equality, or lies in the middle of a range. Its precision is that of fraction * J observations,
    shared equally among the groups, where J is the rank of all the hypotheses' constraints with their constants.

    A hypothesis's fit is its posterior probability, and its complexity is its prior one; for equalities they are
    densities. Their ratio is its Bayes factor against the unconstrained model. Past the limits of `box_probability`
    a probability is simulated, with a warning.

    Parameters
    ----------
    estimate
        The estimate, perhaps with names. Any fitted model that `cone_test` reads stands for both `estimate` and
        `cov`, and the hypotheses may then come second.
    cov
        The estimate's covariance. Beside a fit it replaces the fit's own.
    hypotheses
        One text such as "a < b < c & d = 0", written as for `cone_test`; a list of them, one for each hypothesis;
        or a mapping from names to texts. A lone text may not have ";", which in bain parts rivals.
    n
        The size of the sample; or of each independent group, if the estimate has the first group's parameters, then
        as many of the second's, and so on. A fit brings its own, and a binomial one counts its trials. Its groups
        are the levels of a linear model's only factor, with the usual covariance and no interaction, or those of
        lavaan if they share no parameter.
    fraction
        How many times the least information goes into the prior. Try 1, 2 and 3 if there are equalities or ranges.
    rival
        What guards against all the hypotheses being poor: "complement", which is everything outside all of them;
        "unconstrained"; or "none". "auto" is the first for one hypothesis, and the second for several.
    standardize
        Whether the hypotheses are about the standardised slopes of a linear model, or lavaan's standardised estimates.
    digits
        The significant digits of every number. The estimate and covariance are taken as they stand.

    Returns
    -------
    Table
        A row for each hypothesis and last for the rival, with the columns hypothesis, fit, complexity,
        bf_unconstrained, bf_complement and posterior. bf_complement is against the hypothesis's own complement, and
        is missing for the rival. posterior takes the rows as equally likely beforehand. If anything is simulated, a
        further column bf_se has the standard error of bf_unconstrained. A column that floats cannot hold comes as
        with ten `digits`, and with a warning.

    References
    ----------
    The definitions are those of the R package bain 0.2.11.

    See Also
    --------
    goric : An information criterion for the same hypotheses, which needs no prior.
    combine_evidence : The tables of several studies as one.

    Examples
    --------
    >>> cov = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    >>> row = bayes_factors({"a": 1, "b": 2, "c": 4}, cov, "a < b < c", n=30)[0]
    >>> [round(row[column], 4) for column in ("fit", "complexity", "bf_unconstrained", "bf_complement")]
    [0.6841, 0.1667, 4.1047, 10.8286]
    """
    places, share = read_digits(digits), read_positive(fraction, "fraction")
    if places == "exact":
        raise no_closed_form("a Bayes factor")
    fit, given = fit_and_texts(estimate, cov, hypotheses, standardize)
    refuse_lone_semicolons(given, fit)
    compared = read_hypotheses(given, fit, is_strict=True)
    rival = read_rival(rival, compared)
    columns = _checked_columns(fit, compared)

    sample = read_sample(fit, n, columns)
    rank = exact_matrix(np.vstack([hypothesis.region.rows for hypothesis in compared])).rank()
    prior_cov = np.zeros(fit.cov.shape, object)
    prior_cov[np.ix_(columns, columns)] = sample.prior_cov(share * rank)
    working = places and places + _GUARD_DIGITS
    posterior, prior = Normal(fit.estimate, fit.cov, working), Normal(prior_mean(compared), prior_cov, working)

    on_scale, doubts = _note_on_scale(compared, rank, share), list(fit.doubts)
    if on_scale and share * rank >= sum(sample.sizes):
        doubts.append("fraction times J is no less than n, so the prior is as narrow as the posterior, or narrower")
    with enough_precision(places):
        rows = _rows(fit, compared, rival, posterior, prior)
        if rival == "complement" and rival not in rows:
            doubts.append(_COVERED)
        if reasons := posterior.reasons + prior.reasons:
            warn(f"{reasons[0]}, so a probability is simulated (monte-carlo); see the column bf_se")
        notes = [*(note for hypothesis in compared for note in hypothesis.notes), *on_scale, *warned(doubts)]
        return bayes_table(rows, places, f"Bayes factors, {sample}", [*notes, *fit.notes])
