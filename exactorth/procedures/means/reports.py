"""From a verdict to a result, for each kind of alternative."""

from dataclasses import replace

from exactorth.procedures.means.rules import Verdict
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.samples import Sample
from exactorth.procedures.two_values import by_normal_theory
from exactorth.results.result import TestResult

_HALF_SPACE = "the means' differences from mu, each taken in its direction, sum to more than 0"


def any_change_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    result = verdict.result(
        method=title,
        estimate=sample.in_data_units(summary.mean[:, 0].tolist()),
        notes=sample.covariate_notes(),
        **sample.any_difference("mean"),
    )
    return by_normal_theory(result, sample.two_valued)


def orthant_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    parameters = verdict.parameters | {"K": int(summary.positives[0])}
    result = replace(verdict, parameters=parameters).result(
        method=title,
        estimate=sample.in_data_units(summary.restricted[:, 0].tolist()),
        notes=sample.covariate_notes() + summary.outside_notes(),
        **sample.some_better("mean"),
    )
    return by_normal_theory(result, sample.two_valued)


def half_space_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    result = verdict.result(
        method=title,
        notes=("This test depends on the units of the columns.", *sample.covariate_notes(), *summary.outside_notes()),
        **sample.against_no_change("mean", _HALF_SPACE),
    )
    return by_normal_theory(result, sample.two_valued)
