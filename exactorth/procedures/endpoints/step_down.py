"""Two laws for the largest t statistic: the multivariate t, and permutations.

Each judges an endpoint against the maximum over itself and those with a smaller t.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits, no_closed_form
from exactorth.procedures.adjustment import Estimate, Family, adjusted
from exactorth.procedures.endpoints import permutations
from exactorth.procedures.endpoints.arrangements import Arrangements
from exactorth.procedures.endpoints.comparisons import Comparison
from exactorth.results.pvalues import PValue


@dataclass(frozen=True)
class Steps:
    pvalue: PValue
    """That of the first step, which tests all endpoints."""
    alone: Sequence[float]
    adjusted: Sequence[float]
    critical_value: float
    parameters: dict[str, object] = field(default_factory=dict)


def by_permutation(
    groups: Sequence[Array],
    comparisons: Sequence[Comparison],
    two_sided: bool,
    arrangements: Arrangements,
    alpha: Fraction,
    rng: np.random.Generator,
) -> Steps:
    signs = [-1 if two_sided and comparison.difference < 0 else 1 for comparison in comparisons]
    order = sorted(range(len(signs)), key=lambda j: -signs[j] * comparisons[j].signed_square)
    falling = [(group * np.array(signs, object))[:, order] for group in groups]
    counts, places = permutations.count_arrangements(falling, arrangements, rng, two_sided), np.argsort(order)
    return Steps(
        pvalue=arrangements.pvalue(int(counts.from_there_on[0])),
        alone=arrangements.share(counts.alone)[places].tolist(),
        adjusted=np.maximum.accumulate(arrangements.share(counts.from_there_on))[places].tolist(),
        critical_value=permutations.critical_value(counts, arrangements, alpha),
        parameters=arrangements.parameters(),
    )


def by_multivariate_t(comparisons: Sequence[Comparison], family: Family, alpha: Fraction, digits: Digits) -> Steps:
    """The correlations are estimated, so the law is exact only for one endpoint. Only the first step takes digits."""
    estimates = [Estimate("", comparison.difference, comparison.variance) for comparison in comparisons]
    accuracy = "exact" if len(estimates) == 1 else "approximate"
    outcome = adjusted(estimates, family, "free", alpha, None, accuracy)
    pvalue = outcome.pvalue
    if len(estimates) == 1 and family.side == "greater":
        pvalue = comparisons[0].pvalue(digits)
    elif digits == "exact":
        raise no_closed_form("the largest of several t statistics")
    elif digits is not None and pvalue.law is not None:
        largest = max(family.turned(estimate.t(digits)) for estimate in estimates)
        pvalue = replace(pvalue, precise=pvalue.law.sf(largest, digits=digits))
    return Steps(
        pvalue=pvalue,
        alone=[row.pvalue for row in outcome.rows],
        adjusted=[row.adjusted_pvalue for row in outcome.rows],
        critical_value=outcome.critical_value,
        parameters={"n_resamples": family.n_resamples} if pvalue.precise is None else {},
    )
