"""Simultaneous tests and intervals for contrasts of several groups."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, VectorLike
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import from_flint
from exactorth.arithmetic.precision import Digits, no_closed_form
from exactorth.arithmetic.printing import parameter_text, plain_number
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.fits.reading import FittedModel, is_fit, read_fit
from exactorth.fits.record import Fit
from exactorth.inputs.arguments import read_choice, read_digits
from exactorth.inputs.constraint_matrix import read_coefficients
from exactorth.inputs.containers import Cells
from exactorth.inputs.covariance import as_doubles
from exactorth.inputs.groups import Groups, are_groups, read_groups
from exactorth.inputs.labelled import read_vector
from exactorth.models.contrasts.problem import Problem, fit_of_groups, of_raw_groups, read_problem
from exactorth.models.contrasts.rows import are_texts
from exactorth.models.outcomes import Reference, read_reference
from exactorth.models.report import warn_of_troubles
from exactorth.models.wald import check_usable
from exactorth.procedures.adjustment import ADJUSTMENTS, SIDES, Estimate, Family, adjusted
from exactorth.procedures.endpoints.comparisons import read_alpha
from exactorth.procedures.endpoints.report import success_notes
from exactorth.results.comparisons import comparison_table, intervals_title
from exactorth.results.result import TestResult

_DEFAULT = "dunnett"
_ROUNDING = 1e-12
_RELATIONS = {"two-sided": ("=", "!="), "greater": ("<=", ">"), "less": (">=", "<")}
_STEPWISE_NOTE = (
    "The adjusted p-values step down and the intervals are single-step, so a contrast can be significant although "
    "its interval holds the margin."
)
_BARE_NOTE = "The estimate was taken as that of least squares, with its usual covariance."


def _holds_contrasts(estimate: object, cov: object) -> bool:
    """Raw groups and fits need no covariance, so the contrasts may stand in its place."""
    if cov is None or callable(cov):
        return False
    if not is_fit(estimate):
        return are_groups(estimate)
    if are_texts(cov):
        return True
    try:
        rows = as_doubles(read_coefficients(cov, "cov").values)
    except InputError:
        return False
    # Contrasts sum to zero, and the rows of a fit's covariance cannot all do so.
    return len(set(rows.shape)) > 1 or bool((np.abs(rows.sum(axis=1)) <= _ROUNDING * np.abs(rows).sum(axis=1)).all())


def _read_data(estimate: object, cov: object, needs_df: bool) -> tuple[Fit, Groups | None]:
    """The fit, and the raw groups if it was made from those."""
    is_model = is_fit(estimate) and not isinstance(estimate, Cells)
    if is_model or (cov is not None and not are_groups(estimate)):
        return read_fit(estimate, cov, needs_df), None
    if cov is not None:
        raise InputError("estimate holds samples, which bring their own variance; leave out cov")
    groups = read_groups(estimate, "cov is missing; without it, estimate must be a fitted model, or")
    return fit_of_groups(groups), groups


def _reference(fit: Fit, columns: Sequence[int], df_error: object) -> Reference:
    """A bare estimate is of least squares if it comes with degrees of freedom."""
    reference = read_reference(fit, columns, df_error, None)
    if fit.model is not None:
        return reference
    if reference.df_error is None:
        return read_reference(fit, columns, None, True)
    return replace(reference, notes=(_BARE_NOTE,))


def _margins(problem: Problem, rhs: object) -> tuple[Fraction, ...]:
    names = problem.rows.names
    margins = read_vector(rhs, "rhs").aligned(names, len(names), "contrasts")
    if problem.rows.margins and any(margins):
        raise InputError("the texts of the contrasts state their margins, and so does rhs; leave one out")
    return problem.rows.margins or margins


def _estimates(problem: Problem, fit: Fit, columns: list[int], matrix: Array, rhs: object) -> list[Estimate]:
    cov = fit.cov_of(columns)
    values = from_flint(exact_matrix(matrix) * exact_matrix(fit.estimate[columns][:, None]))[:, 0]
    products = from_flint(exact_matrix(matrix) * exact_matrix(cov))
    estimates = []
    for name, value, row, product, margin in zip(
        problem.rows.names, values, matrix, products, _margins(problem, rhs), strict=True
    ):
        used = np.flatnonzero(row)
        variance = row[used] @ product[used]
        # In doubles, a variance of zero comes out as a small share of the terms that cancel in it.
        rounding = Fraction(_ROUNDING) * (row[used] ** 2 @ cov.diagonal()[used]) if cov.dtype != object else 0
        if variance <= rounding:
            raise InputError(f"the contrast {name!r} has no positive variance, so it cannot be tested; leave it out")
        estimates.append(Estimate(name, value, variance, margin))
    return estimates


def _one_way_covariance(problem: Problem, fit: Fit) -> Array | None:
    """That of independent means of the groups' sizes, where the fit's differs from it by a factor and by rounding.

    It gives the law its exact structure, such as the symmetry of equal groups.
    """
    factor = problem.factor
    if factor is None or factor.sizes is None or problem.rows.matrix.sum(axis=1).any():
        return None
    shares = np.array([1 / Fraction(size) for size in factor.sizes])
    differences = np.asarray(factor.coding[1:] - factor.coding[0], float)
    found = differences @ as_doubles(fit.cov_of(factor.columns)) @ differences.T
    expected = np.diag(as_doubles(shares[1:])) + nearest_float(shares[0])
    with np.errstate(all="ignore"):
        ratios = found / found[0, 0] / (expected / expected[0, 0])
    return np.diag(shares) if (np.abs(ratios - 1) < _ROUNDING).all() else None


def _structure(problem: Problem, fit: Fit, columns: list[int], matrix: Array) -> tuple[Array, Array | None]:
    """A covariance and contrasts of it, in which the dependence between the statistics is exact if it can be."""
    one_way = _one_way_covariance(problem, fit)
    if one_way is not None:
        return one_way, problem.rows.matrix
    cov, rows = fit.cov_of(columns), as_doubles(matrix)
    if np.linalg.matrix_rank(rows / np.abs(rows).max(axis=0)) == exact_matrix(matrix).rank():
        return cov, matrix
    # The rows are dependent only up to rounding, which the law mends in a covariance of doubles.
    return rows @ as_doubles(cov) @ rows.T, None


def _hypotheses(estimates: Sequence[Estimate], side: str) -> tuple[str, str]:
    margins = {estimate.margin for estimate in estimates}
    margin = parameter_text(*margins) if len(margins) == 1 else "its margin"
    null, alternative = _RELATIONS[side]
    return f"every contrast {null} {margin}", f"some contrast {alternative} {margin}"


@with_shared_parameters
def contrast_test(
    estimate: VectorLike | Mapping[str, VectorLike] | FittedModel,
    cov: DataLike | Callable[[FittedModel], DataLike] | None = None,
    contrasts: DataLike | str | Sequence[str] = _DEFAULT,
    *,
    factor: str | None = None,
    control: str | float | None = None,
    rhs: VectorLike = 0,
    alternative: str = "two-sided",
    adjust: str = "single-step",
    alpha: NumberLike = 0.05,
    df_error: NumberLike | None = None,
    digits: Digits = None,
) -> TestResult:
    """Which of several groups differ: Dunnett's, Tukey's and other contrasts, with simultaneous intervals.

    Each contrast has a t statistic, which is judged against the law of the largest of them all. Claiming every
    contrast whose adjusted p-value is at most alpha holds the chance of any false claim to alpha. That is exact for
    least squares, and holds in large samples for other fits. Every run gives the same numbers.

    Parameters
    ----------
    estimate
        A fitted model, as for `cone_test`; samples by name, or in R `y ~ dose`; or the groups' means, with `cov`.
        In R, a `glht` or an emmeans grid of contrasts brings its own contrasts.
    cov
        The covariance of the means. Beside a fit, a covariance to use in place of its own, or a function that makes
        one from the fit.
    contrasts
        A family: "dunnett", "tukey", "successive", "williams", "marcus", "changepoint", "umbrella" or "grand-mean".
        Or texts such as "b - a; c - b". In Python also, and in R, a matrix with a column for each group, or else for
        each coefficient.
    factor
        The term of the fit whose levels are the groups, if it has several.
    control
        The group to put first. Doses that are numbers go in numeric order.
    rhs
        The margin that each contrast is tested against: one number, or one for each.
    alternative
        "two-sided", "greater" or "less".
    adjust
        "single-step"; or the more powerful step-down tests "free" and "westfall", of which the second uses that
        some contrasts follow from others. The intervals are always single-step.
    df_error
        The degrees of freedom of the estimated scale. By default a fit's own, and for a bare estimate none.
    digits
        The number of significant digits of the p-values and the critical value.

    Returns
    -------
    TestResult
        `comparisons` has a row for each contrast. The p-value is the least of the adjusted ones.

    References
    ----------
    Hothorn, Bretz and Westfall (2008), Simultaneous inference in general parametric models, Biometrical Journal 50.

    See Also
    --------
    williams_test, contrast_power, max_t_test, cone_test

    Examples
    --------
    >>> groups = {"placebo": [1, 3, 2, 2], "low": [2, 4, 3], "high": [5, 4, 6, 5]}
    >>> table = contrast_test(groups, alternative="greater").comparisons
    >>> table["contrast"], [round(p, 4) for p in table["adjusted_pvalue"]]
    (['low - placebo', 'high - placebo'], [0.1423, 0.0011])
    """
    side, adjust = read_choice(alternative, "alternative", SIDES), read_choice(adjust, "adjust", ADJUSTMENTS)
    level, digits = read_alpha(alpha), read_digits(digits)
    if digits == "exact":
        raise no_closed_form("the largest of several t statistics")
    if isinstance(contrasts, str) and contrasts == _DEFAULT and _holds_contrasts(estimate, cov):
        cov, contrasts = None, cov  # type: ignore[assignment]
    fit, groups = _read_data(estimate, cov, df_error is None)
    problem = read_problem(fit, contrasts, factor, control)
    columns, matrix = problem.on_coefficients(fit)
    check_usable(fit, columns)
    estimates = _estimates(problem, fit, columns, matrix, rhs)
    reference = _reference(fit, columns, df_error)
    troubles = warn_of_troubles(fit)

    family = Family(*_structure(problem, fit, columns, matrix), reference.df_error, side)
    outcome = adjusted(estimates, family, adjust, level, digits, reference.accuracy)

    names, least = problem.rows.names, [float(row.adjusted_pvalue) for row in outcome.rows]
    parameters = {"alpha": plain_number(level), "critical_value": outcome.critical_value, **problem.parameters}
    if reference.df_error is not None:
        parameters = {"df_error": plain_number(reference.df_error), **parameters}
    if any(estimate.margin for estimate in estimates):
        parameters["rhs"] = tuple(nearest_float(estimate.margin) for estimate in estimates)
    null, claim = _hypotheses(estimates, side)
    notes = (*problem.notes, *success_notes(names, least, level), *[_STEPWISE_NOTE] * (adjust != "single-step"))
    result = outcome.pvalue.result(
        method=f"Simultaneous tests of {problem.title} ({adjust})",
        statistic=outcome.statistic,
        statistic_name=family.statistic_name,
        parameters=parameters,
        null_hypothesis=null,
        alternative=claim,
        columns=names,
        estimate=tuple(row.estimate for row in outcome.rows),
        reject=min(least) <= float(level),
        comparisons=comparison_table(intervals_title(level, is_two_sided=side == "two-sided"), outcome.rows),
        notes=(*notes, *troubles, *fit.notes, *reference.notes),
    )
    return result if groups is None else of_raw_groups(result, groups)
