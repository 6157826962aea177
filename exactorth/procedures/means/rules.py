"""Each normal-theory test as a rule: a ratio, and the mixture of G_k(u) = P(χ²_k / χ²_ν ≥ u) that judges it.

A rule is all that is known of its test. The single test asks it for a precise p-value; power studies and closed
tests ask it for floats.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Protocol, Unpack

import numpy as np

from exactorth.arithmetic.aliases import Array, Seed, Value
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF
from exactorth.arithmetic.many_digits import elementwise
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.f_bar import RatioBar
from exactorth.distributions.mixtures import Mixture
from exactorth.distributions.sen_tsai import SenTsai, sen_tsai_tail
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.mixtures import mixture_pvalue, weights_for_test
from exactorth.procedures.samples import Hypotheses
from exactorth.results.pvalues import PValue, law_pvalue, precise_pvalue
from exactorth.results.result import TestResult
from exactorth.weights.chibar import chibar_weights
from exactorth.weights.routes.arcsines import SMALL_DIMENSIONS, small_weights


class Rule(Protocol):
    """A test that needs no more of a sample than its summary."""

    def pvalues(self, summary: Summary) -> Array:
        """A float for each sample of the stack; NaN where floats cannot tell."""
        ...


@dataclass(frozen=True)
class Verdict:
    """What a rule finds in one exact summary."""

    symbol: str
    statistic: Fraction
    pvalue: PValue
    parameters: dict[str, object]

    def result(
        self,
        method: str,
        notes: tuple[str, ...],
        estimate: tuple[float, ...] | None = None,
        **hypotheses: Unpack[Hypotheses],
    ) -> TestResult:
        return self.pvalue.result(
            notes,
            method=method,
            statistic=nearest_float(self.statistic),
            statistic_name=self.symbol,
            parameters=self.parameters,
            estimate=estimate,
            **hypotheses,
        )


def as_floats(values: Array) -> Array:
    if values.dtype != object:
        return values
    return elementwise(nearest_float, values).astype(float)


def _chibar_weights(matrices: Array) -> Array:
    """The weights of a stack of covariances, shaped (degrees of freedom, stack)."""
    if len(matrices) <= SMALL_DIMENSIONS and matrices.dtype != object:
        return np.array(np.broadcast_arrays(*small_weights(FLOATS, matrices)))
    return np.array([chibar_weights(matrix) for matrix in np.moveaxis(matrices, 2, 0)]).T


@dataclass(frozen=True)
class RatioRule:
    symbol: str
    ratio: Callable[[Summary], Array]
    halves: Callable[[Summary], tuple[Array | int, Array | int]] | None = None
    """The two degrees of freedom that carry weight 1/2 each; None for the weights of the uncentred V."""
    points_away: Callable[[Summary], Array] | None = None
    """Where the sample lies on the wrong side, so that the p-value is 1 minus the tail."""
    times_df: bool = False
    """The statistic is the ratio times the degrees of freedom, as T² is."""
    univariate: bool = False
    """The ratio is t² / df of one column."""
    mixes_h: bool = False
    """Sen and Tsai's H_k replaces G_k."""

    def df_error(self, summary: Summary) -> int:
        return summary.df if self.univariate else summary.df_error

    def _scale(self, summary: Summary) -> int:
        return summary.df if self.times_df else 1

    def statistic(self, summary: Summary) -> Fraction:
        return Fraction(self._scale(summary) * self.ratio(summary)[0])

    def _law(self, summary: Summary, weights: "Sequence[Value | Fraction]", df: Sequence[int]) -> Mixture:
        """The statistic's law, for one set of weights."""
        if self.mixes_h:
            return SenTsai(weights, self.df_error(summary), df, self._scale(summary), width=summary.width)
        return RatioBar(weights, self.df_error(summary), df, self._scale(summary))

    def _component_tail(self, summary: Summary, df: int, ratios: Array) -> Array:
        """The tail of one component of that law, in floats."""
        if self.mixes_h:
            return np.asarray(sen_tsai_tail(FLOATS, df, self.df_error(summary), summary.width, ratios))
        return np.asarray(FLOATS.ratio_tail(df, self.df_error(summary), ratios))

    def _weights_by_df(self, summary: Summary) -> Array:
        if self.halves is None:
            return _chibar_weights(summary.uncentred)
        every_df = np.arange(summary.width + 1)[:, None]
        first, second = self.halves(summary)
        return np.asarray((every_df == first) / 2 + (every_df == second) / 2)

    def _is_at_atom(self, summary: Summary) -> Array:
        """Where the p-value is 1. A t statistic of zero has the p-value 1/2."""
        return np.asarray((self.ratio(summary) == 0) & (not self.univariate))

    def pvalues(self, summary: Summary) -> Array:
        ratios = as_floats(self.ratio(summary))
        tails = np.zeros(len(ratios))
        for df, weight in enumerate(self._weights_by_df(summary)):
            if df and np.any(weight):
                tails += weight * self._component_tail(summary, df, ratios)
        if self.points_away is not None:
            tails = np.where(self.points_away(summary), 1 - tails, tails)
        return np.where(self._is_at_atom(summary), 1, tails)

    def judge(self, summary: Summary, digits: Digits, n_resamples: int = 9999, rng: Seed = None) -> Verdict:
        statistic = self.statistic(summary)
        parameters = summary.size_parameters() | {"df": self.df_error(summary)}
        if self.halves is None:
            weights = weights_for_test(summary.uncentred[..., 0], summary.width, digits, n_resamples, rng)
            pvalue = mixture_pvalue(partial(self._law, summary), weights, weights.df, statistic, digits)
            return Verdict(self.symbol, statistic, pvalue, parameters | {"weights": weights})

        law = self._law(summary, [HALF, HALF], [np.asarray(df).item() for df in self.halves(summary)])
        if self.points_away is None or self._is_at_atom(summary)[0]:
            return Verdict(self.symbol, statistic, law_pvalue(law, statistic, digits), parameters)
        tail = law.cdf if self.points_away(summary)[0] else law.sf
        pvalue = precise_pvalue(lambda count: tail(statistic, digits=count), digits)
        return Verdict(self.symbol, statistic, pvalue, parameters)

    def with_bounds(self, verdict: Verdict, summary: Summary) -> Verdict:
        """Add the least and the greatest p-value over all covariances, unless simulation gave an interval."""
        if verdict.pvalue.interval:
            return verdict
        least = self._law(summary, [HALF, HALF], [0, 1]).pvalue(verdict.statistic)
        greatest = self._law(summary, [HALF, HALF], [summary.width - 1, summary.width]).pvalue(verdict.statistic)
        # Where a bound is the p-value itself, it may differ from it by rounding.
        values = (least, verdict.pvalue.value or 0.0, greatest)
        return replace(verdict, pvalue=replace(verdict.pvalue, interval=(min(values), max(values))))


HOTELLING = RatioRule("T2", lambda s: s.length, halves=lambda s: (s.width, s.width), times_df=True)
PERLMAN = RatioRule("U", lambda s: s.perlman, halves=lambda s: (s.width - 1, s.width))
PERLMAN_WU = RatioRule("U", lambda s: s.perlman, halves=lambda s: (s.positives, s.positives))
WANG_MCDERMOTT = RatioRule("U", lambda s: s.perlman)
SEN_TSAI = RatioRule("W", lambda s: s.explained, times_df=True, mixes_h=True)
TANG = RatioRule("U", lambda s: s.half_space, halves=lambda s: (s.width - 1, s.width))
FOLLMANN = RatioRule(
    "T2",
    lambda s: s.length,
    halves=lambda s: (0, s.width),
    points_away=lambda s: s.mean.sum(axis=0) <= 0,
    times_df=True,
)
MIN = RatioRule(
    "least t",
    lambda s: np.abs(s.signed_ratios.min(axis=0)),
    halves=lambda s: (0, 1),
    points_away=lambda s: s.mean.min(axis=0) < 0,
    times_df=True,
    univariate=True,
)
