"""The max-t test: which of several endpoints improved, with the familywise error held."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactorth.arithmetic.aliases import DataLike, NumberLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice, read_digits, read_flag, read_generator, read_resamples
from exactorth.procedures.adjustment import Estimate, Family, comparison_row
from exactorth.procedures.covariates import CovariatesLike
from exactorth.procedures.endpoints import report, step_down
from exactorth.procedures.endpoints.arrangements import Arrangements
from exactorth.procedures.endpoints.comparisons import Comparison, pooled_comparisons, read_alpha
from exactorth.procedures.endpoints.ranks import rank_groups
from exactorth.procedures.means.least_squares import summarise_columns, summarise_for_permuted_ranks
from exactorth.procedures.means.summary import exact_mean
from exactorth.procedures.samples import Sample, prepare
from exactorth.procedures.two_values import by_normal_theory
from exactorth.results.comparisons import comparison_table, intervals_title
from exactorth.results.result import TestResult
from exactorth.results.table import Table

_LAWS = {"t": "multivariate t", "permutation": "permutation"}
_BOUNDS_NOTE = (
    "The adjusted p-values step down and the bounds are single-step, so an endpoint can be significant although "
    "its bound does not clear mu."
)
_PERMUTED_BOUNDS_NOTE = "The bounds are approximate, even where the p-values are exact."
_RANKS_NOTE = "The statistics are those of ranks, which give no bound for a mean."


def _ranked(sample: Sample) -> Sample:
    groups = tuple(ranks.astype(object) for ranks in rank_groups(sample.groups))
    return replace(sample, groups=groups, denominators=(1,) * sample.width)


def _check_covariates(sample: Sample, method: str, ranks: bool) -> None:
    if sample.covariates is not None and (ranks or method == "permutation"):
        raise InputError(
            'the laws of permutations and of ranks do not hold with covariates; use method="t" without ranks, '
            "or leave out covariates"
        )


def _intervals(sample: Sample, comparisons: Sequence[Comparison], steps: step_down.Steps, alpha: Fraction) -> Table:
    rows = []
    for j, (name, mu, comparison) in enumerate(zip(sample.titles, sample.mu, comparisons, strict=True)):
        estimate = Estimate(name, mu + comparison.difference, comparison.variance, mu)
        rows.append(comparison_row(estimate, (steps.alone[j], steps.adjusted[j]), steps.critical_value, "two-sided"))
    return comparison_table(intervals_title(alpha, is_two_sided=True), rows)


@with_shared_parameters
def max_t_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    method: str = "t",
    ranks: bool = False,
    alpha: NumberLike = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
    covariates: CovariatesLike = None,
    alternative: str = "greater",
) -> TestResult:
    """The max-t test that at least one mean improved, which also says which ones did.

    The statistic is the largest of the columns' t statistics. For two samples they compare x minus y with `mu`,
    with pooled variances. The adjusted p-values step down: from the largest t, each is judged against the maximum
    over itself and the smaller ones. Claiming every endpoint whose adjusted p-value is at most alpha holds the
    chance of any false claim to alpha.

    Parameters
    ----------
    method
        "t" for the multivariate t with the estimated correlations, which is approximate, and is simulated past the
        limits of `MaxT`. "permutation" for the law of permuted groups, or for one sample
        or pairs of flipped signs. That law is enumerated if it has no more arrangements than `n_resamples`.
    ranks
        Whether each column is replaced by its mid-ranks, or for one sample or pairs by its signed ranks.
    alternative
        "greater" for the sides that `direction` gives, or "two-sided" for the largest absolute t.

    Returns
    -------
    TestResult
        `endpoints` has the adjusted p-values and, except for ranks, bounds that hold together at 1 - alpha. The
        bounds are single-step, so they can fail to clear `mu` for an endpoint that is significant. A two-sided
        test has no `bound`, and gives its intervals in `comparisons`.

    References
    ----------
    Westfall and Young (1993), Resampling-Based Multiple Testing, Wiley.

    See Also
    --------
    obrien_test, lauter_test : More powerful when all endpoints improve alike.
    min_test : For the claim that every endpoint improved.
    contrast_test : For several groups, or a fitted model.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> result = max_t_test(x, method="permutation")
    >>> result.precise_pvalue, result.endpoints["adjusted_pvalue"]
    (1/16, [0.0625, 0.578125])
    """
    method, uses_ranks = read_choice(method, "method", _LAWS), read_flag(ranks, "ranks")
    digits, level = read_digits(digits), read_alpha(alpha)
    n_draws, generator = read_resamples(n_resamples), read_generator(rng)
    side = read_choice(alternative, "alternative", ("greater", "two-sided"))
    if (two_sided := side == "two-sided") and direction is not None:
        raise InputError("a two-sided test has no direction; leave out one of direction and alternative")
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    _check_covariates(sample, method, uses_ranks)
    scored = _ranked(sample) if uses_ranks else sample
    if uses_ranks and method == "permutation":
        summary = summarise_for_permuted_ranks(scored)
    else:
        summary = summarise_columns(scored)
    comparisons = pooled_comparisons(summary)

    if method == "permutation":
        arrangements = Arrangements(summary.sizes, n_draws)
        arrangements.check_digits(digits)
        steps = step_down.by_permutation(scored.groups, comparisons, two_sided, arrangements, level, generator)
    else:
        family = Family(summary.scatter[..., 0], None, Fraction(summary.df), side, n_draws, generator)
        steps = step_down.by_multivariate_t(comparisons, family, level, digits)
    pvalue, adjusted = steps.pvalue, steps.adjusted
    if uses_ranks and method == "t" and pvalue.accuracy == "exact":
        pvalue = replace(pvalue, accuracy="approximate")

    parameters = summary.size_parameters() | {"df": summary.df} | steps.parameters
    if uses_ranks:
        differences = exact_mean(sample.groups, sample.denominators).tolist()
        endpoints = report.without_bounds(sample, differences, [comparison.t for comparison in comparisons])
        title, notes = "Endpoints", [_RANKS_NOTE]
    else:
        endpoints = report.with_bounds(sample, comparisons, [steps.critical_value] * sample.width)
        title, notes = report.simultaneous_title(level), [_BOUNDS_NOTE]
        if method == "permutation":
            notes.append(_PERMUTED_BOUNDS_NOTE)
        parameters["critical_value"] = steps.critical_value
        if two_sided:
            endpoints, title = [replace(endpoint, bound=None) for endpoint in endpoints], "Endpoints"
    result = pvalue.result(
        method=f"Max-t test{' of ranks' if uses_ranks else ''} ({_LAWS[method]})",
        statistic=max(abs(comparison.t) if two_sided else comparison.t for comparison in comparisons),
        statistic_name="largest |t|" if two_sided else "largest t",
        parameters=parameters | report.hypothesis_parameters(sample.mu, sample.direction, level),
        estimate=report.estimates(endpoints),
        reject=min(adjusted) <= float(level),
        endpoints=report.endpoint_table(title, endpoints, steps.alone, adjusted),
        comparisons=_intervals(sample, comparisons, steps, level) if two_sided and not uses_ranks else None,
        notes=(*sample.covariate_notes(), *report.success_notes(sample.titles, adjusted, level), *notes),
        **(sample.any_difference if two_sided else sample.any_better)("location" if uses_ranks else "mean"),
    )
    return by_normal_theory(result, sample.two_valued) if method == "t" and not uses_ranks else result
