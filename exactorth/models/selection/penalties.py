"""The penalty of a hypothesis: the mean cost of the dimension that a fit under it is left with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.precision import Digits, to_rational
from exactorth.errors import InputError, LimitError, warn
from exactorth.limits import cause_of
from exactorth.weights.plan import Plan, best_plan
from exactorth.weights.routes.simulation import simulated_weights
from exactorth.weights.sequence import Weights

_DRAWS = 99_999
_SEED = 0
"""Every hypothesis starts from this seed, so that no penalty depends on the other hypotheses or on their order."""


@dataclass(frozen=True)
class Charges:
    """What a criterion charges for each dimension."""

    n_variances: int
    """1 if it charges for the residual variance too, and otherwise 0."""
    n: int | None
    """The size of the sample, for a small-sample criterion."""

    def costs(self, dimensions: Sequence[int]) -> list[Fraction]:
        if self.n is None:
            return [Fraction(m + self.n_variances) for m in dimensions]
        if self.n < max(dimensions) + 3:
            raise InputError(
                f"n is {self.n}, which is too small: a small-sample criterion needs 3 more than the number of "
                f"free parameters, which is {max(dimensions)}"
            )
        # The formula has the variance's 1 in it.
        return [Fraction(self.n * (m + 1), self.n - m - 2) - 1 + self.n_variances for m in dimensions]


def dimension_law(cone_cov: Array, rank: int, digits: Digits) -> Plan | Weights:
    """The plan for a cone's weights. Past its limits they are simulated, unless digits are asked for."""
    try:
        return best_plan(cone_cov, rank)
    except LimitError as limit:
        cause = cause_of(limit)
    if digits is not None:
        raise LimitError(f"{cause}, so the penalty can only be simulated; leave out digits")
    weights = simulated_weights(cone_cov, rank, _DRAWS, _SEED)
    warn(f"{cause}, so a penalty is simulated (monte-carlo); the column penalty_se has its standard error")
    return weights


@dataclass(frozen=True)
class Penalty:
    """Σ w_k costs[k], where the w_k are chi-bar-square weights."""

    law: Plan | Weights
    costs: Sequence[Fraction]

    def value(self, places: int | None) -> Fraction:
        """To so many decimal places, or for None as well as weights in double precision allow."""
        if isinstance(self.law, Weights):
            weights = tuple(map(Fraction, self.law))
        elif places is None:
            weights = self.law.estimate(None).values
        else:
            weights = self.law.estimate(places + len(str(math.ceil(max(self.costs))))).values
        # Measuring from the first cost uses that the weights sum to 1, which their roundings do not.
        first = self.costs[0]
        return first + sum(weight * (cost - first) for weight, cost in zip(weights, self.costs, strict=True))

    def closed_form(self) -> Precise:
        import sympy

        assert isinstance(self.law, Plan), "nothing is simulated when digits are asked for"
        terms = zip(self.law.closed_form(), self.costs, strict=True)
        return sympy.expand(sum(weight * to_rational(cost) for weight, cost in terms))

    @property
    def standard_error(self) -> float:
        """Zero unless the weights are simulated."""
        if isinstance(self.law, Plan):
            return 0.0
        costs, draws = np.array(self.costs, float), self.law.n_resamples or 1
        variance = np.array(self.law) @ (costs - float(self.value(None))) ** 2
        # A dimension that never came up is not thereby impossible, so the error is at least that of one draw.
        return max(math.sqrt(variance / draws), float(np.ptp(costs)) / draws)
