"""Each normal-theory test as a rule: a ratio, and the mixture of G_k(u) = P(χ²_k / χ²_ν ≥ u) that judges it.

A rule is all that is known of its test. The single test asks it for a precise p-value; power studies and closed
tests ask it for floats.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Protocol

import numpy as np

from exactorth.arithmetic.aliases import Array, Seed, Value
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.f_bar import RatioBar
from exactorth.distributions.mixtures import Mixture
from exactorth.distributions.sen_tsai import SenTsai, sen_tsai_tail
from exactorth.inputs.covariance import as_doubles
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.mixtures import mixture_pvalue, weights_for_test
from exactorth.procedures.samples import Hypotheses, Sample
from exactorth.procedures.two_values import by_normal_theory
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

    def as_bound(self) -> "Verdict":
        return replace(self, pvalue=replace(self.pvalue, accuracy="conservative"))

    def result(
        self, title: str, sample: Sample, hypotheses: Hypotheses, mean: Array | None, notes: tuple[str, ...] = ()
    ) -> TestResult:
        """`mean` is the estimate as the summary holds it."""
        result = self.pvalue.result(
            sample.covariate_notes() + notes,
            method=title,
            statistic=nearest_float(self.statistic),
            statistic_name=self.symbol,
            parameters=self.parameters,
            estimate=None if mean is None else sample.in_data_units(mean[:, 0].tolist()),
            **hypotheses,
        )
        return by_normal_theory(result, sample.two_valued)


def _chibar_weights(matrices: Array) -> Array:
    """The weights of a stack of covariances, shaped (degrees of freedom, stack)."""
    if len(matrices) <= SMALL_DIMENSIONS and matrices.dtype != object:
        return np.array(np.broadcast_arrays(*small_weights(FLOATS, matrices)))
    return np.array([chibar_weights(matrix) for matrix in np.moveaxis(matrices, 2, 0)]).T


@dataclass(frozen=True)
class RatioRule(ABC):
    symbol: str
    ratio: Callable[[Summary], Array]
    times_df: bool = field(default=False, kw_only=True)
    """The statistic is the ratio times the degrees of freedom, as T² is."""

    def df_error(self, summary: Summary) -> int:
        return summary.df_error

    def _scale(self, summary: Summary) -> int:
        return summary.df if self.times_df else 1

    def statistic(self, summary: Summary) -> Fraction:
        return Fraction(self._scale(summary) * self.ratio(summary)[0])

    def _parameters(self, summary: Summary) -> dict[str, object]:
        return summary.size_parameters() | {"df": self.df_error(summary)}

    def _law(self, summary: Summary, weights: "Sequence[Value | Fraction]", df: Sequence[int]) -> Mixture:
        """The statistic's law, for one set of weights."""
        return RatioBar(weights, self.df_error(summary), df, self._scale(summary))

    def _component_tail(self, summary: Summary, df: int, ratios: Array) -> Array:
        """The tail of one component of that law, in floats."""
        return np.asarray(FLOATS.ratio_tail(df, self.df_error(summary), ratios))

    @abstractmethod
    def _weights_by_df(self, summary: Summary) -> Array: ...

    def _tails(self, summary: Summary) -> Array:
        ratios = as_doubles(self.ratio(summary))
        tails = np.zeros(len(ratios))
        for df, weight in enumerate(self._weights_by_df(summary)):
            if df and np.any(weight):
                tails += weight * self._component_tail(summary, df, ratios)
        return tails

    def pvalues(self, summary: Summary) -> Array:
        return np.where(self.ratio(summary) == 0, 1, self._tails(summary))

    def with_bounds(self, verdict: Verdict, summary: Summary) -> Verdict:
        """Add the least and the greatest p-value over all covariances, unless simulation gave an interval."""
        if verdict.pvalue.interval:
            return verdict
        least = self._law(summary, [HALF, HALF], [0, 1]).pvalue(verdict.statistic)
        greatest = self._law(summary, [HALF, HALF], [summary.width - 1, summary.width]).pvalue(verdict.statistic)
        # Where a bound is the p-value itself, it may differ from it by rounding.
        values = (least, verdict.pvalue.value or 0.0, greatest)
        return replace(verdict, pvalue=replace(verdict.pvalue, interval=(min(values), max(values))))


@dataclass(frozen=True)
class EvenMixture(RatioRule):
    """A rule whose law is (G_j + G_k) / 2."""

    halves: Callable[[Summary], tuple[Array | int, Array | int]]
    """j and k."""
    points_away: Callable[[Summary], Array] | None = None
    """Where the sample lies on the wrong side, so that the p-value is 1 minus the tail."""
    univariate: bool = False
    """The ratio is t² / df of one column."""

    def df_error(self, summary: Summary) -> int:
        return summary.df if self.univariate else summary.df_error

    def _weights_by_df(self, summary: Summary) -> Array:
        every_df = np.arange(summary.width + 1)[:, None]
        first, second = self.halves(summary)
        return np.asarray((every_df == first) / 2 + (every_df == second) / 2)

    def _is_at_atom(self, summary: Summary) -> Array:
        """Where the p-value is 1. A t statistic of zero has the p-value 1/2."""
        return np.asarray((self.ratio(summary) == 0) & (not self.univariate))

    def pvalues(self, summary: Summary) -> Array:
        tails = self._tails(summary)
        if self.points_away is not None:
            tails = np.where(self.points_away(summary), 1 - tails, tails)
        return np.where(self._is_at_atom(summary), 1, tails)

    def judge(self, summary: Summary, digits: Digits) -> Verdict:
        statistic = self.statistic(summary)
        law = self._law(summary, [HALF, HALF], [np.asarray(df).item() for df in self.halves(summary)])
        if self.points_away is None or self._is_at_atom(summary)[0]:
            pvalue = law_pvalue(law, statistic, digits)
        else:
            tail = law.cdf if self.points_away(summary)[0] else law.sf
            pvalue = precise_pvalue(lambda count: tail(statistic, digits=count), digits)
        return Verdict(self.symbol, statistic, pvalue, self._parameters(summary))


class WangMcDermottRule(RatioRule):
    """Given the uncentred V, the law is Σ w_k(V) G_k, with V's chi-bar-square weights (Wang and McDermott 1998)."""

    def _weights_by_df(self, summary: Summary) -> Array:
        return _chibar_weights(summary.uncentred)

    def judge(self, summary: Summary, digits: Digits, n_resamples: int, rng: Seed) -> Verdict:
        statistic = self.statistic(summary)
        weights = weights_for_test(summary.uncentred[..., 0], summary.width, digits, n_resamples, rng)
        pvalue = mixture_pvalue(partial(self._law, summary), weights, weights.df, statistic, digits)
        return Verdict(self.symbol, statistic, pvalue, self._parameters(summary) | {"weights": weights})


class SenTsaiRule(WangMcDermottRule):
    """The same conditioning on V, with Sen and Tsai's (1999) H_k in the place of G_k."""

    def _law(self, summary: Summary, weights: "Sequence[Value | Fraction]", df: Sequence[int]) -> Mixture:
        return SenTsai(weights, summary.df_error, df, self._scale(summary), width=summary.width)

    def _component_tail(self, summary: Summary, df: int, ratios: Array) -> Array:
        return np.asarray(sen_tsai_tail(FLOATS, df, summary.df_error, summary.width, ratios))


HOTELLING = EvenMixture("T2", lambda s: s.length, halves=lambda s: (s.width, s.width), times_df=True)
PERLMAN = EvenMixture("U", lambda s: s.perlman, halves=lambda s: (s.width - 1, s.width))
PERLMAN_WU = EvenMixture("U", lambda s: s.perlman, halves=lambda s: (s.positives, s.positives))
WANG_MCDERMOTT = WangMcDermottRule("U", lambda s: s.perlman)
SEN_TSAI = SenTsaiRule("W", lambda s: s.explained, times_df=True)
TANG = EvenMixture("U", lambda s: s.half_space, halves=lambda s: (s.width - 1, s.width))
FOLLMANN = EvenMixture(
    "T2",
    lambda s: s.length,
    halves=lambda s: (0, s.width),
    points_away=lambda s: s.mean.sum(axis=0) <= 0,
    times_df=True,
)
MIN = EvenMixture(
    "least t",
    lambda s: np.abs(s.signed_ratios.min(axis=0)),
    halves=lambda s: (0, 1),
    points_away=lambda s: s.mean.min(axis=0) < 0,
    times_df=True,
    univariate=True,
)
