"""Adjusted p-values and simultaneous intervals, for any estimates whose covariance is known up to a factor."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array, Seed, Value
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.flint_matrices import covariance_of
from exactorth.arithmetic.precision import bits_for, to_digits
from exactorth.cones.covariance import as_fractions, float_correlations
from exactorth.distributions.law import UNDERFLOW
from exactorth.distributions.max_t import MaxT
from exactorth.errors import PrecisionError, collected_warnings, warn
from exactorth.probabilities.answers import FIXED_SEED
from exactorth.probabilities.box import box_probability
from exactorth.procedures.endpoints.comparisons import BITS_FOR_FLOATS, close_root
from exactorth.procedures.logical_sets import maximal_sets
from exactorth.results.comparisons import Row
from exactorth.results.pvalues import MISSED_BY_INTERVAL, PValue

ADJUSTMENTS = ("single-step", "free", "westfall")
SIDES = ("two-sided", "greater", "less")
_SURE_DIGITS = 9
"""A tail in doubles has a relative error of 1e-10."""


def without_underflow(probability: Callable[..., Value], digits: int | None) -> Value:
    """A p-value that is too small for a float is 0, where a probability that was asked for would be an error."""
    try:
        return probability(digits=digits)
    except PrecisionError:
        if digits is not None:
            raise
        return float(probability(digits=_SURE_DIGITS))


@dataclass(frozen=True)
class Estimate:
    name: str
    value: Fraction
    variance: Fraction
    margin: Fraction = Fraction(0)

    def t(self, digits: int | None = None) -> Fraction:
        """It is irrational, and is taken far beyond the digits wanted."""
        difference = self.value - self.margin
        size = close_root(difference**2 / self.variance, 2 * bits_for(digits or 0) + BITS_FOR_FLOATS)
        return -size if difference < 0 else size


@dataclass(frozen=True)
class Family:
    """The estimates are `contrasts` of variables with the covariance `cov`, or without those the variables."""

    cov: Array
    contrasts: Array | None
    df: Fraction | None
    side: str
    n_resamples: int | None = None
    rng: Seed = None
    """Without one, even a simulated law is the same in every run."""

    @property
    def statistic_name(self) -> str:
        letter = "z" if self.df is None else "t"
        return {"two-sided": f"largest |{letter}|", "greater": f"largest {letter}", "less": f"largest -{letter}"}[
            self.side
        ]

    def turned(self, t: Fraction) -> Fraction:
        """So that the larger is the more significant."""
        return {"two-sided": abs(t), "greater": t, "less": -t}[self.side]

    def law(self) -> MaxT:
        """That of the largest statistic."""
        return MaxT(
            self.cov,
            self.df,
            contrasts=self.contrasts,
            two_sided=self.side == "two-sided",
            n_resamples=self.n_resamples,
            rng=self.rng,
        )

    @cached_property
    def _joint(self) -> Array:
        """The estimates' own covariance, exactly if they are contrasts."""
        return self.cov if self.contrasts is None else covariance_of(self.contrasts, self.cov)

    def correlations(self) -> Array:
        return float_correlations(self._joint)

    def tail(self, rows: Sequence[int], t: Fraction, digits: int | None, method: str) -> Value:
        """The chance that one of these rows' statistics exceeds t. One box costs less than their whole law."""
        cov = self._joint[np.ix_(rows, rows)]
        bits = 2 * bits_for(digits or 0) + BITS_FOR_FLOATS
        upper = [t * close_root(variance, bits) for variance in as_fractions(cov.diagonal())]
        lower = [-limit for limit in upper] if self.side == "two-sided" else -math.inf
        rng = FIXED_SEED if self.rng is None else self.rng
        box = partial(box_probability, cov, lower, upper, df=self.df, outside=True)
        return without_underflow(partial(box, method=method, n_resamples=self.n_resamples, rng=rng), digits)


@dataclass(frozen=True)
class Outcome:
    pvalue: PValue
    """That of the largest statistic, which is the least of the adjusted ones."""
    statistic: float
    critical_value: Value
    rows: Sequence[Row]


def _tails(law: MaxT, statistics: Sequence[Fraction], digits: int | None) -> list[Value]:
    points = np.array(list(map(nearest_float, statistics)) if digits is None else statistics)
    return list(law.sf(points, digits=digits).tolist())


def _tails_alone(family: Family, statistics: Sequence[Fraction], digits: int | None) -> list[Value]:
    if digits is not None:
        return [family.tail([0], t, digits, "auto") for t in statistics]
    df = math.inf if family.df is None else nearest_float(family.df)
    tails = special.stdtr(df, [-nearest_float(t) for t in statistics])
    return list((tails * (1 + (family.side == "two-sided"))).tolist())


def computed_pvalue(tail: Callable[[int], Value], value: Value, digits: int | None, accuracy: str) -> PValue:
    """From a value that has the digits asked for. Where a float has underflowed, `tail` gives it with digits."""
    if digits is not None:
        return PValue(float(value), value, accuracy)
    precise = tail(_SURE_DIGITS) if value < UNDERFLOW else to_digits(value, _SURE_DIGITS)
    return PValue(value, precise, accuracy)


def simulated_pvalue(value: float, error: float, accuracy: str) -> PValue:
    margin = -float(special.ndtri(MISSED_BY_INTERVAL / 2)) * error
    note = f"The law is past the limits of computation, and was simulated; the standard error is {error:.1g}."
    interval = (max(value - margin, 0.0), min(value + margin, 1.0))
    return PValue(value, None, "monte-carlo", interval, notes=(note,)).also(accuracy)


def _hypothesis_rows(estimates: Sequence[Estimate], family: Family) -> Array:
    """A row for each, which lies in the span of others just if they imply it: its direction, and then its margin."""
    sizes, axes = np.linalg.eigh(family.correlations())
    is_real = sizes > 1e-12 * len(sizes)
    margins = np.array([nearest_float(one.margin / close_root(one.variance)) for one in estimates])
    return np.column_stack([axes[:, is_real] * np.sqrt(sizes[is_real]), margins / max(1, np.abs(margins).max())])


def _stepped_down(
    tail: Callable[[Sequence[int], Fraction], Value],
    statistics: Sequence[Fraction],
    alone: Sequence[Value],
    first: Value,
    sets_at: Callable[[int], list[list[int]]],
) -> list[Value]:
    """From the largest statistic down, the running maximum of the tails over the sets that each step leaves."""
    adjusted = [first]
    for step in range(1, len(statistics)):
        most = max(adjusted[-1], alone[step])
        for rows in sets_at(step) if (len(statistics) - step) * alone[step] > most else ():
            # By Bonferroni's bound, a small set cannot raise the maximum.
            if most < (bound := len(rows) * alone[step]):
                most = max(most, min(tail(rows, statistics[step]), bound))
        adjusted.append(most)
    return adjusted


def _in_step_with(critical: float, statistics: Sequence[Fraction], tails: Sequence[float], alpha: Fraction) -> float:
    """Where rounding or simulation has put the critical value on the wrong side of a statistic, it is moved."""
    for t, tail in zip(map(nearest_float, statistics), tails, strict=True):
        below, above = math.nextafter(t, -math.inf), math.nextafter(t, math.inf)
        critical = min(critical, below) if tail <= float(alpha) else max(critical, above)
    return critical


def comparison_row(estimate: Estimate, pvalues: tuple[Value, Value], critical_value: float, side: str) -> Row:
    se = close_root(estimate.variance)
    lower, upper = -math.inf, math.inf
    if side != "less" and math.isfinite(critical_value):
        lower = nearest_float(estimate.value - Fraction(critical_value) * se)
    if side != "greater" and math.isfinite(critical_value):
        upper = nearest_float(estimate.value + Fraction(critical_value) * se)
    value, t = nearest_float(estimate.value), nearest_float(estimate.t())
    return Row(estimate.name, value, nearest_float(se), t, *pvalues, lower, upper)


def adjusted(
    estimates: Sequence[Estimate], family: Family, adjust: str, alpha: Fraction, digits: int | None, accuracy: str
) -> Outcome:
    """The definitions are those of R's multcomp."""
    turned = [family.turned(estimate.t(digits)) for estimate in estimates]
    order = sorted(range(len(turned)), key=lambda row: -turned[row])
    statistics = [turned[row] for row in order]
    hypotheses = _hypothesis_rows(estimates, family)[order] if adjust == "westfall" else None

    def sets_at(step: int) -> list[list[int]]:
        if hypotheses is None:
            return [order[step:]]
        return [[order[place] for place in members] for members in maximal_sets(hypotheses, step)]

    with collected_warnings() as warnings:
        law, alone = family.law(), _tails_alone(family, statistics, digits)
        tails = _tails(law, statistics if adjust == "single-step" else statistics[:1], digits)
        # None is below the tail of the one statistic, as rounding might make it.
        tails = list(map(max, tails, alone))
        critical = law.critical_value(alpha, digits=digits)
        if digits is None:
            critical = _in_step_with(critical, statistics[: len(tails)], tails, alpha)
        if adjust != "single-step":
            # Once the first step is simulated, the largest sets that could be computed would only cost time.
            tail = partial(family.tail, digits=digits, method="monte-carlo" if law.method == "monte-carlo" else "auto")
            tails = _stepped_down(tail, statistics, alone, tails[0], sets_at)
    # The laws of the later steps would only repeat the first one's warning.
    for message in list(warnings)[:1]:
        warn(message)

    if law.method == "monte-carlo":
        pvalue = simulated_pvalue(tails[0], float(law.error(nearest_float(statistics[0]))), accuracy)
    else:
        pvalue = computed_pvalue(lambda count: _tails(law, statistics[:1], count)[0], tails[0], digits, accuracy)
    pvalues = dict(zip(order, zip(alone, tails, strict=True), strict=True))
    rows = [comparison_row(one, pvalues[row], float(critical), family.side) for row, one in enumerate(estimates)]
    return Outcome(replace(pvalue, law=law), nearest_float(statistics[0]), critical, rows)
