"""Tests of linear inequality constraints on estimated parameters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exactorth.arithmetic.aliases import DataLike, NumberLike, Precise, Seed, Value, VectorLike
from exactorth.arithmetic.precision import Digits, read_digits, to_rational
from exactorth.arithmetic.printing import plain_number
from exactorth.arithmetic.reading import nearest_float, read_choice, read_count, read_flag
from exactorth.cones.constraints import read_relations
from exactorth.cones.covariance import as_doubles
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import FBar
from exactorth.distributions.mixtures import Mixture
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.procedures.models import report
from exactorth.procedures.models.fits import FittedModel, check_is_no_covariance, is_fit, read_fit
from exactorth.procedures.models.hypotheses import TYPES, Distances, Hypotheses, read_hypotheses
from exactorth.procedures.models.likelihood import Deviances
from exactorth.procedures.models.record import Fit
from exactorth.procedures.models.wald import WaldDistances
from exactorth.procedures.pvalues import PValue, mixture_pvalue, precise_pvalue, weights_for_test
from exactorth.procedures.result import TestResult
from exactorth.weights.orthant import read_df

_TITLES = {"wald": "Wald", "lrt": "Likelihood ratio"}
_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class _Reference:
    """The law to which the statistic is referred."""

    df_error: Fraction | None
    accuracy: str
    notes: tuple[str, ...]

    def law(self, weights: "Sequence[Value | Fraction]", df: Sequence[int]) -> Mixture:
        if self.df_error is None:
            return ChiBarSquare(weights, df)
        return FBar(weights, self.df_error, df)


@dataclass(frozen=True)
class _Outcome:
    statistic: float
    statistic_name: str
    pvalue: PValue
    parameters: dict[str, object] = field(default_factory=dict)


def _least_df(fit: Fit, columns: Sequence[int]) -> Fraction | None:
    if fit.df is None:
        return None
    return min((df for column in columns if (df := fit.df[column]) is not None), default=None)


def _reference(fit: Fit, columns: Sequence[int], df_error: object, asymptotic: object) -> _Reference:
    own_df = _least_df(fit, columns)
    df = own_df if df_error is None else read_df(df_error, "df_error")
    is_exact = fit.is_exact and (fit.model is None or df == own_df)
    if asymptotic is not None:
        if not read_flag(asymptotic, "asymptotic") and not is_exact:
            raise InputError(
                "asymptotic=False cannot be met: only least squares with its usual covariance and degrees of freedom "
                "has an exact law; leave asymptotic out"
            )
        is_exact = not asymptotic
    accuracy = "exact" if is_exact else "asymptotic"
    notes = list(report.notes_on_the_law(fit, df, accuracy))
    if df_error is None and fit.df is not None and any(fit.df[place] != df for place in fit.usable):
        notes.append(report.note_on_differing_df(df))
    return _Reference(df, accuracy, tuple(notes))


def _likelihood_distances(fit: Fit, hypotheses: Hypotheses) -> Distances:
    if fit.has_usual_cov and fit.is_exact:
        # For least squares the deviance is Wald's distance.
        return WaldDistances(fit, hypotheses)
    if fit.has_usual_cov and fit.glm is not None:
        return Deviances(fit, fit.glm, hypotheses)
    raise InputError(
        'statistic="lrt" needs a generalised linear model of a standard family and link, with its data and its '
        'usual covariance; use statistic="wald"'
    )


def _mixture_test(
    hypotheses: Hypotheses, distances: Distances, reference: _Reference, digits: Digits, n_resamples: int, rng: Seed
) -> _Outcome:
    if hypotheses.kind == "B":
        statistic = distances.to_constraints() - distances.to_kept_equalities()
    else:
        statistic = distances.to_flat_null() - distances.to_constraints()
    if statistic <= distances.resolution:
        statistic = Fraction(0)
    weights = weights_for_test(distances.cone_covariance(), hypotheses.constraints.rank, digits, n_resamples, rng)
    df = hypotheses.degrees_of_freedom(weights.df)
    pvalue = mixture_pvalue(reference.law, weights, df, statistic, digits, reference.accuracy)
    name = "chi-bar-square" if reference.df_error is None else "F-bar"
    return _Outcome(nearest_float(statistic), name, pvalue, {"weights": replace(weights, df=df), "df": df})


def _least_ratio_test(hypotheses: Hypotheses, distances: Distances, reference: _Reference, digits: Digits) -> _Outcome:
    """Type C, an intersection-union test: the least of the rows' one-sided tests decides (Sasabuchi 1980)."""
    constraints = hypotheses.constraints
    signed_square = min(map(distances.signed_to_boundary, range(len(constraints.rows))))
    square = abs(signed_square)

    def upper_tail(count: Digits) -> Precise:
        if not square:
            return to_rational(_HALF)
        tail = reference.law([_HALF, _HALF], [0, 1]).pvalue(square, digits=count)
        return tail if signed_square > 0 else 1 - tail

    # Between two bounds the chance of rejecting stays below the level.
    is_conservative = reference.accuracy == "exact" and not constraints.is_cone
    pvalue = precise_pvalue(upper_tail, digits, "conservative" if is_conservative else reference.accuracy)
    statistic = math.copysign(math.sqrt(nearest_float(square)), nearest_float(signed_square))
    return _Outcome(statistic, "least z" if reference.df_error is None else "least t", pvalue)


def _parameters(hypotheses: Hypotheses, outcome: _Outcome, reference: _Reference) -> dict[str, object]:
    constraints = hypotheses.constraints
    parameters = {"n_equalities": len(constraints.equalities), "n_inequalities": len(constraints.inequalities)}
    if hypotheses.n_kept:
        parameters["n_kept"] = hypotheses.n_kept
    if reference.df_error is None:
        return {**parameters, **outcome.parameters}
    return {**parameters, **outcome.parameters, "df_error": plain_number(reference.df_error)}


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
        inequalities mean the same.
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

    Returns
    -------
    TestResult
        Its `estimate` is the restricted one and `free_estimate` the one given. `active` lists the inequalities that
        the restricted estimate meets as equalities.

    References
    ----------
    Kudô, A. (1963). A multivariate analogue of the one-sided test. Biometrika 50, 403-418.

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
    if constraints is None and is_fit(estimate) and not callable(cov):
        check_is_no_covariance(cov)
        cov, constraints = None, cov
    if constraints is None:
        raise InputError("cone_test needs an estimate, cov and constraints, or a fitted model and constraints")
    fit = read_fit(estimate, cov)
    relations = read_relations(constraints, rhs, n_equalities, fit.names, fit.aliases)
    hypotheses = read_hypotheses(kind, relations, read_count(n_kept, "n_kept"), fit)
    reference = _reference(fit, hypotheses.columns, df_error, asymptotic)

    distances: Distances
    if statistic == "lrt":
        distances = _likelihood_distances(fit, hypotheses)
        notes = list(report.notes_on_the_likelihood(fit))
    else:
        distances = WaldDistances(fit, hypotheses)
        notes = report.warn_of_troubles(fit)
    if kind == "C":
        outcome = _least_ratio_test(hypotheses, distances, reference, digits)
    else:
        outcome = _mixture_test(hypotheses, distances, reference, digits, n_resamples, rng)

    words = report.wording(hypotheses, fit, distances.active())
    return outcome.pvalue.result(
        notes=(*notes, *fit.notes, *reference.notes),
        method=f"{_TITLES[statistic]} test of linear inequality constraints, type {kind}",
        statistic=outcome.statistic,
        statistic_name=outcome.statistic_name,
        parameters=_parameters(hypotheses, outcome, reference),
        estimate=tuple(distances.restricted_estimate().tolist()),
        null_hypothesis=words.null,
        alternative=words.alternative,
        columns=fit.names,
        free_estimate=tuple(as_doubles(fit.estimate).tolist()),
        constrained=tuple(fit.names[column] for column in hypotheses.constraints.columns),
        active=words.active,
    )
