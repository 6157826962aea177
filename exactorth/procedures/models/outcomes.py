"""From the distances to a statistic, its law and its p-value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exactorth.arithmetic.aliases import Precise, Seed, Value
from exactorth.arithmetic.precision import Digits, to_rational
from exactorth.arithmetic.printing import plain_number
from exactorth.arithmetic.reading import nearest_float, read_flag
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import FBar
from exactorth.distributions.mixtures import Mixture
from exactorth.errors import InputError
from exactorth.procedures.models import report
from exactorth.procedures.models.hypotheses import Distances, Hypotheses
from exactorth.procedures.models.record import Fit
from exactorth.procedures.pvalues import PValue, mixture_pvalue, precise_pvalue, weights_for_test
from exactorth.weights.orthant import read_df

_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class Reference:
    """The law to which the statistic is referred."""

    df_error: Fraction | None
    accuracy: str
    notes: tuple[str, ...]

    def law(self, weights: "Sequence[Value | Fraction]", df: Sequence[int]) -> Mixture:
        if self.df_error is None:
            return ChiBarSquare(weights, df)
        return FBar(weights, self.df_error, df)


@dataclass(frozen=True)
class Outcome:
    statistic: float
    statistic_name: str
    pvalue: PValue
    parameters: dict[str, object] = field(default_factory=dict)


def _least_df(fit: Fit, columns: Sequence[int]) -> Fraction | None:
    if fit.df is None:
        return None
    return min((df for column in columns if (df := fit.df[column]) is not None), default=None)


def read_reference(fit: Fit, columns: Sequence[int], df_error: object, asymptotic: object) -> Reference:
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
    return Reference(df, accuracy, tuple(notes))


def mixture_test(
    hypotheses: Hypotheses, distances: Distances, reference: Reference, digits: Digits, n_resamples: int, rng: Seed
) -> Outcome:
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
    return Outcome(nearest_float(statistic), name, pvalue, {"weights": replace(weights, df=df), "df": df})


def least_ratio_test(hypotheses: Hypotheses, distances: Distances, reference: Reference, digits: Digits) -> Outcome:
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
    return Outcome(statistic, "least z" if reference.df_error is None else "least t", pvalue)


def reported_parameters(hypotheses: Hypotheses, outcome: Outcome, reference: Reference) -> dict[str, object]:
    constraints = hypotheses.constraints
    parameters = {"n_equalities": len(constraints.equalities), "n_inequalities": len(constraints.inequalities)}
    if hypotheses.n_kept:
        parameters["n_kept"] = hypotheses.n_kept
    if reference.df_error is None:
        return {**parameters, **outcome.parameters}
    return {**parameters, **outcome.parameters, "df_error": plain_number(reference.df_error)}
