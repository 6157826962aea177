"""From a verdict to a result, for each kind of alternative."""

from exactorth.arithmetic.reading import nearest_float
from exactorth.procedures.means.rules import Verdict
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import Sample

_HALF_SPACE = "the means' differences from mu, each taken in its direction, sum to more than 0"


def any_change_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    return verdict.pvalue.result(
        method=title,
        statistic=nearest_float(verdict.statistic),
        statistic_name=verdict.symbol,
        parameters=verdict.parameters,
        estimate=sample.in_data_units(summary.mean[:, 0].tolist()),
        notes=sample.covariate_notes(),
        **sample.any_difference("mean"),
    )


def orthant_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    return verdict.pvalue.result(
        method=title,
        statistic=nearest_float(verdict.statistic),
        statistic_name=verdict.symbol,
        parameters=verdict.parameters | {"K": int(summary.positives[0])},
        estimate=sample.in_data_units(summary.restricted[:, 0].tolist()),
        notes=sample.covariate_notes() + summary.outside_notes(),
        **sample.some_better("mean"),
    )


def half_space_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    return verdict.pvalue.result(
        method=title,
        statistic=nearest_float(verdict.statistic),
        statistic_name=verdict.symbol,
        parameters=verdict.parameters,
        notes=("This test depends on the units of the columns.", *sample.covariate_notes(), *summary.outside_notes()),
        **sample.some_better("mean") | {"alternative": _HALF_SPACE},
    )
