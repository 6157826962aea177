"""From a verdict to a result, for each kind of alternative."""

from dataclasses import replace

from exactorth.procedures.means.rules import Verdict
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.samples import Sample
from exactorth.results.result import TestResult

_HALF_SPACE = "the means' differences from mu, each taken in its direction, sum to more than 0"


def any_change_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    return verdict.result(title, sample, sample.any_difference("mean"), summary.mean)


def orthant_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    verdict = replace(verdict, parameters=verdict.parameters | {"K": int(summary.positives[0])})
    return verdict.result(title, sample, sample.some_better("mean"), summary.restricted, summary.outside_notes())


def half_space_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    notes = ("This test depends on the units of the columns.", *summary.outside_notes())
    return verdict.result(title, sample, sample.against_no_change("mean", _HALF_SPACE), None, notes)
