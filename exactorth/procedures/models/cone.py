"""Tests of linear inequality constraints on estimated parameters."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_product, exact_solve
from exactorth.arithmetic.precision import Digits, read_digits
from exactorth.arithmetic.reading import nearest_float, read_choice
from exactorth.cones.constraints import Constraints, parameter_names, read_constraints
from exactorth.cones.covariance import read_covariance_matrix
from exactorth.cones.projection import exact_multipliers, orthant_multipliers
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import FBar
from exactorth.distributions.mixtures import Mixture
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.procedures.models.fits import read_fit
from exactorth.procedures.pvalues import mixture_pvalue, weights_for_test
from exactorth.procedures.result import TestResult
from exactorth.readers.labelled import read_vector
from exactorth.readers.labels import shared_by


@dataclass(frozen=True)
class _Distances:
    """Squared distances from the estimate, in the metric of its inverse covariance."""

    to_constraints: Fraction
    to_equalities: Fraction
    restricted: Array


def _project(estimate: Array, cov: Array, cone: Constraints) -> _Distances:
    e, rows = len(cone.equalities), cone.rows
    values, joint = exact_product(rows, np.array([*estimate, Fraction(1)])), cone.row_covariance(cov)
    inner, inner_cov = cone.given_equalities(joint, values), cone.cone_covariance(cov)
    if cone.dependent or not len(inner):
        multipliers = exact_multipliers(inner_cov, inner)
    else:
        multipliers = orthant_multipliers(inner_cov[..., None], inner[:, None])[:, 0]
    for_equalities = -exact_solve(joint[:e, :e], values[:e] + exact_product(joint[:e, e:], multipliers))
    multipliers = np.concatenate([for_equalities, multipliers])
    basis = cone.basis
    return _Distances(
        Fraction(-sum(multipliers * values)),
        Fraction(sum(values[basis] * exact_solve(joint[np.ix_(basis, basis)], values[basis]))),
        estimate + exact_product(cov, rows[:, :-1].T, multipliers),
    )


@with_shared_parameters
def cone_test(
    estimate: Any,
    cov: Any = None,
    constraints: Any = None,
    *,
    rhs: Any = 0,
    n_equalities: int = 0,
    type: str = "A",
    df_error: Any = None,
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Test linear constraints Rθ ≥ r on a normally distributed estimate, or on a fitted model.

    Type A tests Rθ = r against the constraints, by the squared distance to the first minus that to the second.
    Type B tests the constraints against anything, by the squared distance to them. Distances are in the metric
    of cov⁻¹, and the law is chi-bar-square (Kudô 1963; Kodde and Palm 1986). Rows that follow from others are
    removed, and opposite rows become equalities. If the rest are dependent, the weights are simulated.

    Parameters
    ----------
    estimate
        The estimate, perhaps with names. A fitted model (statsmodels; `lm` or `glm` in R) stands for both
        `estimate` and `cov`, and supplies `df_error` where its scale is estimated.
    cov
        The estimate's covariance.
    constraints
        A matrix R, or text such as "a < b < c; d = 0; a + b > 1". Unnamed parameters are x1, x2 and so on, and
        backticks quote any name. Strict and weak inequalities mean the same.
    rhs
        The right-hand sides r of a matrix.
    n_equalities
        How many of the matrix's first rows are equalities.
    type
        "A" or "B".
    df_error
        The degrees of freedom of the estimated scale in `cov`; the law is then `FBar`.

    >>> result = cone_test({"a": 1, "b": 3, "c": 2}, [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "a < b < c")
    >>> result.statistic, result.estimate
    (1.5, (1.0, 2.5, 2.5))
    """
    digits, kind, accuracy = read_digits(digits), read_choice(type, "type", ("A", "B")), "exact"
    if hasattr(estimate, "cov_params"):
        if cov is not None and constraints is not None:
            raise InputError("a fitted model brings its own covariance; leave out cov, or give the estimate itself")
        constraints = cov if constraints is None else constraints
        estimate, cov, fitted_df, accuracy = read_fit(estimate)
        df_error = fitted_df if df_error is None else df_error
    if cov is None or constraints is None:
        raise InputError("cone_test needs an estimate, cov and constraints, or a fitted model and constraints")
    vector, covariance = read_vector(estimate, "estimate"), read_covariance_matrix(cov)
    point = np.array(vector.values, object)
    labels = shared_by(vector.labels, covariance.labels)
    matrix, names = covariance.aligned_square(labels, len(point)), parameter_names(labels.names, len(point))
    cone = read_constraints(constraints, rhs, n_equalities, names)
    if kind == "A" and not cone.rank:
        raise InputError('the constraints are all equalities, so the hypotheses of type A coincide; use type="B"')

    def make_law(weights: Any, df: Any) -> Mixture:
        return ChiBarSquare(weights, df) if df_error is None else FBar(weights, df_error, df)

    weights = weights_for_test(cone.cone_covariance(matrix), cone.rank, digits, n_resamples, rng)
    distances, e = _project(point, matrix, cone), len(cone.equalities)
    if kind == "A":
        statistic, df = distances.to_equalities - distances.to_constraints, weights.df
        null, alternative = cone.describe(names, "="), cone.describe(names, ">=") + "; at least one strictly"
    else:
        statistic, df = distances.to_constraints, tuple(e + cone.rank - k for k in weights.df)
        null, alternative = cone.describe(names, ">="), "at least one of these fails"
    parameters = {
        "n_equalities": e,
        "n_inequalities": len(cone.inequalities),
        "weights": replace(weights, df=df),
        "df": df,
    }
    if df_error is not None:
        parameters["df_error"] = FBar([1], df_error).df_error
    return mixture_pvalue(make_law, weights, df, statistic, digits, accuracy).result(
        method=f"Test of linear inequality constraints, type {kind}",
        statistic=nearest_float(statistic),
        statistic_name="chi-bar-square" if df_error is None else "F-bar",
        parameters=parameters,
        estimate=tuple(map(nearest_float, distances.restricted)),
        null_hypothesis=null,
        alternative=alternative,
        columns=tuple(names),
    )
