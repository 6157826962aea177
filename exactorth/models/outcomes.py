"""From the distances to a statistic, its law and its p-value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exactorth.arithmetic.aliases import Precise, Seed, Value
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, to_digits, to_rational
from exactorth.arithmetic.printing import plain_number
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import FBar
from exactorth.distributions.mixtures import Mixture
from exactorth.errors import InputError
from exactorth.fits.record import Fit
from exactorth.inputs.arguments import read_flag
from exactorth.models import report
from exactorth.models.hypotheses import Distances, Hypotheses
from exactorth.probabilities.answers import read_df
from exactorth.procedures.mixtures import mixture_pvalue, weights_for_test
from exactorth.results.pvalues import DEFAULT_DIGITS, PValue, precise_pvalue
from exactorth.spelling import setting
from exactorth.weights.chibar import proved_cone_weights
from exactorth.weights.proving import proved_tail
from exactorth.weights.sequence import Weights

_HALF = Fraction(1, 2)
_SPARE_DIGITS = 3
"""By how much the enclosures of the weights are narrower than that of the p-value must be."""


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
                f"{setting('asymptotic', False)} cannot be met: only least squares with its usual covariance and "
                "degrees of freedom has an exact law; leave asymptotic out"
            )
        is_exact = not asymptotic
    accuracy = "exact" if is_exact else "asymptotic"
    notes = list(report.notes_on_the_law(fit, df, accuracy))
    if df_error is None and fit.df is not None and any(fit.df[place] != df for place in fit.usable):
        notes.append(report.note_on_differing_df(df))
    return Reference(df, accuracy, tuple(notes))


def _statistic(hypotheses: Hypotheses, distances: Distances) -> Fraction:
    if hypotheses.kind == "B":
        statistic = distances.to_constraints() - distances.to_kept_equalities()
    else:
        statistic = distances.to_flat_null() - distances.to_constraints()
    if statistic <= distances.resolution:
        return Fraction(0)
    return statistic


def _mixture_outcome(kind: str, statistic: Fraction, weights: Weights, pvalue: PValue, reference: Reference) -> Outcome:
    if kind == "B" and len(weights) > 1:
        pvalue = replace(pvalue, notes=(report.WHERE_ALL_BIND, *pvalue.notes)).also("conservative")
    name = "chi-bar-square" if reference.df_error is None else "F-bar"
    return Outcome(nearest_float(statistic), name, pvalue, {"weights": weights, "df": weights.df})


def mixture_test(
    hypotheses: Hypotheses,
    distances: Distances,
    reference: Reference,
    digits: Digits,
    n_resamples: int,
    rng: Seed,
    method: str,
) -> Outcome:
    statistic = _statistic(hypotheses, distances)
    weights = weights_for_test(
        distances.cone_covariance(), hypotheses.constraints.rank, digits, n_resamples, rng, method
    )
    df = hypotheses.degrees_of_freedom(weights.df)
    pvalue = mixture_pvalue(reference.law, weights, df, statistic, digits, reference.accuracy)
    return _mixture_outcome(hypotheses.kind, statistic, replace(weights, df=df), pvalue, reference)


def proved_mixture_test(
    hypotheses: Hypotheses, distances: Distances, reference: Reference, digits: Digits, method: str
) -> Outcome:
    """The same in ball arithmetic. Nothing is simulated: past a limit comes LimitError."""
    if hypotheses.kind == "C" or digits == "exact":
        raise InputError('prove is for a number of digits of a mixture, so not for type="C" or digits="exact"')
    statistic = _statistic(hypotheses, distances)
    shown_digits = digits or DEFAULT_DIGITS
    proved_digits = max(shown_digits, DOUBLE_DIGITS)
    weights = proved_cone_weights(
        distances.cone_covariance(), hypotheses.constraints.rank, proved_digits + _SPARE_DIGITS, method
    )
    weights = replace(weights, df=hypotheses.degrees_of_freedom(weights.df))
    value = 1 if statistic == 0 else proved_tail(weights, reference.df_error, statistic, proved_digits)
    note = "The weights, and the tail of their law at this statistic, are proved in ball arithmetic."
    law = reference.law(weights, weights.df)
    pvalue = PValue(float(value), to_digits(value, shown_digits), reference.accuracy, law=law, notes=(note,))
    return _mixture_outcome(hypotheses.kind, statistic, weights, pvalue, reference)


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
