"""Cox and Shi's (2023) refined conditional test of inequalities, which needs no weights.

The statistic of type B is referred to a chi-square law whose degrees of freedom are the rank of the active rows. With
rank 1 the p-value is divided by 2Φ(τ), which gives back the level that the points inside the constraints leave unused.

Cox and Shi take the covariance as known. Their argument also holds given the sum of the estimated scale's squares and
the statistic's. That makes the tail F's, and 2Φ(τ) - 1 the chance that a t ratio with this sum stays within τ.
"""

import math
from dataclasses import replace
from fractions import Fraction

from exactorth.arithmetic.aliases import Precise
from exactorth.arithmetic.conversions import binary_fraction, nearest_float
from exactorth.arithmetic.flint_matrices import as_fraction, block
from exactorth.arithmetic.precision import DOUBLE_DIGITS, GUARD_BITS, Digits, bits_for, to_mpf, working_precision
from exactorth.cones.distances import Projection
from exactorth.errors import InputError
from exactorth.models.outcomes import Outcome, Reference
from exactorth.results.pvalues import precise_pvalue

_NOTE = (
    "The degrees of freedom are the rank of the active constraints. The size is the level where all constraints bind, "
    "and below it elsewhere."
)


def _tau(projection: Projection, active: int, digits: int) -> Fraction | None:
    """The least over the rows j of slack_j / (‖a_j‖ - a'Σa_j / ‖a‖), for an active row a; None for infinity."""
    gram, candidates = projection.gram, []
    own = as_fraction(gram[active, active])
    with working_precision(bits_for(digits) + GUARD_BITS) as context:
        for row, slack in enumerate(projection.slack):
            across, other = as_fraction(gram[active, row]), as_fraction(gram[row, row])
            product = context.sqrt(to_mpf(context, own * other))
            gap = product - to_mpf(context, across)
            if across > 0:
                # The same, without its cancellation.
                gap = to_mpf(context, own * other - across**2) / (product + to_mpf(context, across))
            if gap:
                candidates.append(context.sqrt(to_mpf(context, own)) * to_mpf(context, slack) / gap)
        return binary_fraction(min(candidates)) if candidates else None


def _chance_beyond(tau: Fraction | None, statistic: Fraction, reference: Reference, digits: Digits) -> "Precise | int":
    """2 - 2Φ(τ), or its counterpart for an estimated scale."""
    df = reference.df_error
    if tau is None or (df is not None and tau**2 >= df + statistic):
        return 0
    if digits == "exact" and tau:
        raise InputError("the refinement of the conditional test has no closed form; give a number for digits")
    square = tau**2 if df is None else df * tau**2 / (df + statistic - tau**2)
    return reference.law([1], [1]).pvalue(square, digits=digits)


def conditional_test(projection: Projection, n_kept: int, reference: Reference, digits: Digits) -> Outcome:
    constraints = projection.constraints
    e, active = len(constraints.equalities), projection.active
    statistic = projection.distance - projection.distance_to_flat(range(n_kept))
    rank = block(constraints.coefficients, [*range(e), *active], range(len(constraints.columns))).rank() - n_kept
    # An equality is two opposite rows, for which τ is 0.
    tau: Fraction | None = Fraction(0)
    is_refined = rank == 1 and e == n_kept
    if is_refined:
        tau = _tau(projection, active[0] - e, DOUBLE_DIGITS + (digits if isinstance(digits, int) else 0))

    def tail(count: Digits) -> Precise:
        unrefined = reference.law([1], [rank]).pvalue(statistic, digits=count)
        return unrefined / (2 - _chance_beyond(tau, statistic, reference, count))

    pvalue = precise_pvalue(tail, digits, reference.accuracy)
    if len(constraints.inequalities):
        pvalue = replace(pvalue, notes=(_NOTE,)).also("conservative")
    parameters: dict[str, object] = {"df": rank}
    if is_refined:
        parameters["tau"] = math.inf if tau is None else nearest_float(tau)
    name = "chi-square" if reference.df_error is None else "F times df"
    return Outcome(nearest_float(statistic), name, pvalue, parameters)
