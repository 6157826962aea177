"""The closure principle: an endpoint's adjusted p-value is the largest p-value over the sets that hold it."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array, Value
from exactorth.errors import InputError
from exactorth.inputs.columns import Column
from exactorth.procedures.catalogue import Declaration
from exactorth.procedures.means.least_squares import least_squares
from exactorth.procedures.means.rules import Rule
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.samples import Sample
from exactorth.progress import advance
from exactorth.results.result import TestResult

Subset: TypeAlias = tuple[int, ...]

_MARGIN = 1e-6
"""Floats pass over a set only if its p-value falls short of another's by this share, which is far beyond rounding."""


def subsets(width: int) -> list[Subset]:
    """From the whole set down."""
    return [subset for size in range(width, 0, -1) for subset in itertools.combinations(range(width), size)]


def _with_progress(sets: list[Subset]) -> Iterator[Subset]:
    for done, subset in enumerate(sets):
        advance("closed test", done, len(sets))
        yield subset
    advance("closed test", len(sets), len(sets))


@dataclass(frozen=True)
class ClosedRule:
    """The closed test of a rule, which rejects if it claims any endpoint."""

    rule: Rule

    def adjusted_pvalues(self, summary: Summary) -> Array:
        adjusted = np.zeros(summary.mean.shape)
        for subset in subsets(summary.width):
            members = list(subset)
            adjusted[members] = np.maximum(adjusted[members], self.rule.pvalues(summary.of_columns(subset)))
        return adjusted

    def pvalues(self, summary: Summary) -> Array:
        return np.asarray(self.adjusted_pvalues(summary).min(axis=0))


def _candidates(rule: Rule, sample: Sample) -> list[Subset]:
    """The sets that may decide an adjusted p-value, found from exact statistics and their tails in floats."""
    summary, sets = least_squares(sample), subsets(sample.width)
    with np.errstate(all="ignore"):
        rough = np.array([rule.pvalues(summary.of_columns(subset))[0] for subset in _with_progress(sets)])
    is_candidate = np.isnan(rough)
    for column in range(sample.width):
        holds = np.array([column in subset for subset in sets])
        largest = np.nanmax(rough[holds], initial=0)
        is_candidate |= holds & (rough >= largest * (1 - _MARGIN))
    return list(itertools.compress(sets, is_candidate))


def _size(result: TestResult) -> Value:
    """The p-value in a form that orders results, even those that underflow. As a fraction it might fill the memory."""
    precise = result.precise_pvalue
    if precise is None or not precise.is_Number:
        return result.pvalue or 0.0
    return precise


class Closure:
    """A global test applied to the sets of a sample's columns."""

    def __init__(self, test: Declaration, sample: Sample, cov: Array | None, offered: Mapping[str, object]) -> None:
        self._test, self._sample, self._offered = test, sample, offered
        self.known_covariance = cov
        self._results: dict[Subset, TestResult] = {}
        titles = sample.titles
        are_distinct = len(set(titles)) == len(titles)
        self._keys = titles if are_distinct else [f"{title} ({j})" for j, title in enumerate(titles, 1)]

    def _arguments(self, subset: Subset) -> dict[str, object]:
        """The prepared sample, in which mu is zero and larger is better, as a user would give it."""
        arguments = dict(self._offered)
        for name, group in zip("xy", self._sample.groups, strict=False):
            none_missing = np.zeros(len(group), bool)
            denominators = self._sample.denominators
            arguments[name] = {self._keys[j]: Column(group[:, j], denominators[j], none_missing) for j in subset}
        if self.known_covariance is not None:
            arguments["cov"] = self.known_covariance[np.ix_(subset, subset)]
        if self._sample.covariates is not None:
            arguments["covariates"] = self._sample.covariates.groups
        return arguments

    def result(self, subset: Subset) -> TestResult:
        if subset not in self._results:
            try:
                self._results[subset] = self._test.run(**self._arguments(subset))
            except InputError as error:
                if len(subset) == self._sample.width:
                    raise
                names = ", ".join(self._keys[j] for j in subset)
                raise InputError(f"in the test of {names} alone: {error}") from None
        return self._results[subset]

    def deciding_results(self) -> list[TestResult]:
        """For each column, the result with the largest p-value among the sets that hold it."""
        width, rule = self._sample.width, self._test.rule
        sets = subsets(width) if rule is None else _candidates(rule, self._sample)
        deciding = [self.result((column,)) for column in range(width)]
        for subset in _with_progress(sets):
            if all(_size(deciding[column]) >= 1 for column in subset):
                continue
            found = self.result(subset)
            for column in subset:
                deciding[column] = max(deciding[column], found, key=_size)
        return deciding


def strongest(results: list[TestResult]) -> TestResult:
    return min(results, key=_size)
