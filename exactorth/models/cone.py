"""Tests of linear inequality constraints on estimated parameters."""

from collections.abc import Callable, Sequence

from exactorth.arithmetic.aliases import DataLike, NumberLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.fits.reading import FittedModel, check_is_no_covariance, is_fit, read_fit
from exactorth.fits.record import Fit
from exactorth.inputs.arguments import read_choice, read_count, read_digits, read_flag
from exactorth.inputs.constraints import read_relations
from exactorth.inputs.covariance import as_doubles
from exactorth.models import report
from exactorth.models.conditional import conditional_test
from exactorth.models.hypotheses import TYPES, Distances, Hypotheses, read_hypotheses
from exactorth.models.likelihood import Deviances
from exactorth.models.outcomes import (
    least_ratio_test,
    mixture_test,
    proved_mixture_test,
    read_reference,
    reported_parameters,
)
from exactorth.models.wald import WaldDistances
from exactorth.results.result import TestResult
from exactorth.spelling import setting
from exactorth.weights.chibar import WEIGHT_METHODS

_TITLES = {"wald": "Wald", "lrt": "Likelihood ratio"}


def _likelihood_distances(fit: Fit, hypotheses: Hypotheses) -> Distances:
    if fit.cov_kind == "exact":
        # For least squares the deviance is Wald's distance.
        return WaldDistances(fit, hypotheses)
    if fit.cov_kind == "usual" and fit.data.glm is not None:
        return Deviances(fit, fit.data.glm, hypotheses)
    raise InputError(
        'statistic="lrt" needs a generalised linear model of a standard family and link, with its data and its '
        'usual covariance; use statistic="wald"'
    )


def _check_conditional(kind: str, statistic: str, is_proved: bool) -> None:
    asked = setting("conditional", True)
    if kind != "B":
        raise InputError(f'{asked} tests the constraints as the null hypothesis; give type="B", or leave it out')
    if statistic != "wald":
        raise InputError(f'{asked} rests on the geometry of the Wald statistic; use statistic="wald", or leave it out')
    if is_proved:
        raise InputError(f"prove is for weights, and {asked} has none; digits alone gives its p-value to any precision")


@with_shared_parameters
def cone_test(
    estimate: VectorLike | FittedModel,
    cov: DataLike | NumberLike | Callable[[FittedModel], DataLike] | None = None,
    constraints: DataLike | str | Sequence[str] | None = None,
    *,
    rhs: VectorLike = 0,
    n_equalities: int = 0,
    type: str = "A",
    df_error: NumberLike | None = None,
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    statistic: str = "wald",
    n_kept: int = 0,
    asymptotic: bool | None = None,
    prove: bool = False,
    method: str = "auto",
    conditional: bool = False,
) -> TestResult:
    """Test linear constraints Rθ ≥ r on a fitted model, or on a normally distributed estimate.

    The Wald statistic is the squared distance from the estimate to the null hypothesis, minus that to the
    alternative, in the metric of cov⁻¹. Its law is chi-bar-square, or F-bar where the scale is estimated. That law
    is exact for a known covariance and for least squares with its usual one, and otherwise asymptotic. Rows that
    follow from others are removed, and opposite rows become equalities.

    Parameters
    ----------
    estimate
        The estimate, perhaps with names. A fitted model stands for `estimate`, `cov` and `df_error`: in Python one
        of statsmodels, and in R any that `fit_record` reads.
    cov
        The estimate's covariance, which has to be regular only on the constrained rows. Beside a fit, a covariance
        to use in place of its own, or a function that makes one from the fit.
    constraints
        A matrix R, or text such as "a < (b, c) < d; e = 0; a + b > 1". Unnamed parameters are x1, x2 and so on, and
        backticks quote any name. "gap := a - b" defines a name, and # starts a comment. Strict and weak
        inequalities mean the same. "increasing(dose)" and "decreasing(dose)" order the levels of a fit's factor.
    rhs
        The right-hand sides r of a matrix.
    n_equalities
        How many of the matrix's first rows are equalities.
    type
        "A" tests Rθ = r against the constraints, and "B" the constraints against anything. "C" tests for the
        alternative that every inequality is strict. "global" tests that all slopes are 0, or without an intercept
        that all coefficients are equal, against the constraints.
    df_error
        The degrees of freedom of the estimated scale in `cov`; the law is then `FBar`. By default a fit's own, and
        where those differ by coefficient, the least among the coefficients tested.
    statistic
        "wald", or for a generalised linear model "lrt": the likelihood ratio, with the model fitted again under
        each hypothesis. Unlike Wald's statistic it survives a separated fit.
    n_kept
        For type B, how many of the first equalities hold under the alternative too.
    asymptotic
        Whether to mark the p-value as asymptotic, as it is when `cov` was estimated and not known.
    prove
        Whether to prove the weights, and every digit of the p-value that they give, in ball arithmetic. It is not for
        type C, which has no weights.
    method
        How the weights are found, as in `chibar_weights`: "auto", "quadrature" or "monte-carlo".
    conditional
        For type B, whether to use Cox and Shi's refined test, which conditions on the rank of the active constraints.
        It needs no weights, so it takes hundreds of inequalities, and ranges. Those that hold easily cost it no power.

    Returns
    -------
    TestResult
        Its `estimate` is the restricted one and `free_estimate` the one given. `active` lists the inequalities that
        the restricted estimate meets as equalities.

    References
    ----------
    Kudô, A. (1963). A multivariate analogue of the one-sided test. Biometrika 50, 403-418.

    Cox, G. and Shi, X. (2023), Review of Economic Studies, for the conditional test.

    Kodde, D. A. and Palm, F. C. (1986). Wald criteria for jointly testing equality and inequality restrictions.
    Econometrica 54, 1243-1248.

    Sasabuchi, S. (1980). A test of a multivariate normal mean with composite hypotheses determined by linear
    inequalities. Biometrika 67, 429-439.

    See Also
    --------
    chibar_weights, chibar_power, goric, variance_component_test

    Examples
    --------
    >>> result = cone_test({"a": 1, "b": 3, "c": 2}, [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "a < b < c")
    >>> result.statistic, result.estimate, result.active
    (1.5, (1.0, 2.5, 2.5), ('c - b >= 0',))
    """
    digits, kind = read_digits(digits), read_choice(type, "type", TYPES)
    statistic = read_choice(statistic, "statistic", _TITLES)
    method, is_proved = read_choice(method, "method", WEIGHT_METHODS), read_flag(prove, "prove")
    if is_conditional := read_flag(conditional, "conditional"):
        _check_conditional(kind, statistic, is_proved)
    if method != "auto" and (is_conditional or kind == "C"):
        raise InputError("method says how the weights are found, and this test has none; leave out method")
    if constraints is None and is_fit(estimate) and not callable(cov):
        check_is_no_covariance(cov)
        cov, constraints = None, cov
    if constraints is None:
        raise InputError("cone_test needs an estimate, cov and constraints, or a fitted model and constraints")
    fit = read_fit(estimate, cov, needs_df=df_error is None)
    relations = read_relations(constraints, rhs, n_equalities, fit.names, fit.coefficients.aliases, fit.rows_of_levels)
    hypotheses = read_hypotheses(kind, relations, read_count(n_kept, "n_kept"), fit, is_conditional)
    reference = read_reference(fit, hypotheses.columns, df_error, asymptotic)

    distances: Distances
    if statistic == "lrt":
        distances = _likelihood_distances(fit, hypotheses)
        notes = report.notes_on_the_likelihood(fit)
    else:
        distances = WaldDistances(fit, hypotheses)
        notes = report.warn_of_troubles(fit)
    if is_conditional and isinstance(distances, WaldDistances):
        outcome = conditional_test(distances.projection, hypotheses.n_kept, reference, digits)
    elif is_proved:
        outcome = proved_mixture_test(hypotheses, distances, reference, digits, method)
    elif kind == "C":
        outcome = least_ratio_test(hypotheses, distances, reference, digits)
    else:
        outcome = mixture_test(hypotheses, distances, reference, digits, n_resamples, rng, method)

    null, alternative, active = report.wording(hypotheses, fit, distances.active())
    return outcome.pvalue.result(
        notes=(*notes, *distances.notes, *fit.notes, *reference.notes),
        method=f"{_TITLES[statistic]} test of linear inequality constraints, type {kind}"
        + ", conditional" * is_conditional,
        statistic=outcome.statistic,
        statistic_name=outcome.statistic_name,
        parameters=reported_parameters(hypotheses, outcome, reference),
        estimate=tuple(distances.restricted_estimate().tolist()),
        null_hypothesis=null,
        alternative=alternative,
        columns=fit.names,
        free_estimate=tuple(as_doubles(fit.estimate).tolist()),
        constrained=tuple(fit.names[column] for column in hypotheses.constraints.columns),
        active=active,
    )
