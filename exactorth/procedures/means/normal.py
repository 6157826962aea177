"""Tests of a mean vector for normal data whose covariance is unknown."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from exactorth.arithmetic.evaluation import evaluate
from exactorth.arithmetic.kits import HALF
from exactorth.arithmetic.precision import Digits, read_digits
from exactorth.arithmetic.reading import nearest_float
from exactorth.distributions.f_bar import RatioBar
from exactorth.distributions.mixtures import Mixture
from exactorth.distributions.sen_tsai import SenTsai
from exactorth.docstrings import with_shared_parameters
from exactorth.procedures.means import rules
from exactorth.procedures.means.summary import Summary, summarise
from exactorth.procedures.pvalues import PValue, law_pvalue, mixture_pvalue, precise_pvalue, weights_for_test
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import Sample, prepare


def _law_maker(rule: rules.Rule, summary: Summary, scale: int) -> Callable[[Any, Any], Mixture]:
    law: Callable[..., Mixture] = partial(SenTsai, width=summary.width) if rule.shrunk else RatioBar
    return lambda weights, df: law(weights, rule.df_error(summary), df, scale)


def _judge(
    rule: rules.Rule, summary: Summary, digits: Digits, scale: int = 1, n_resamples: Any = 9999, rng: Any = None
) -> tuple[Fraction, PValue, dict[str, Any]]:
    """The statistic, which is `scale` times the rule's ratio, its p-value, and the law's parameters."""
    digits, statistic = read_digits(digits), Fraction(scale * rule.ratio(summary)[0])
    make_law = _law_maker(rule, summary, scale)
    parameters = summary.size_parameters() | {"df": rule.df_error(summary)}
    if rule.halves is None:
        weights = weights_for_test(summary.uncentred[..., 0], summary.width, digits, n_resamples, rng)
        parameters["weights"] = weights
        return statistic, mixture_pvalue(make_law, weights, weights.df, statistic, digits), parameters
    law = make_law([HALF, HALF], [np.asarray(df).item() for df in rule.halves(summary)])
    if rule.mirrored is None or not (statistic or rule.univariate):
        return statistic, law_pvalue(law, statistic, digits), parameters
    tail = law.cdf if rule.mirrored(summary)[0] else law.sf
    return statistic, precise_pvalue(lambda count: tail(statistic, digits=count), digits), parameters


def _bounded(pvalue: PValue, rule: rules.Rule, summary: Summary, statistic: Fraction, scale: int = 1) -> PValue:
    """Add the least and the greatest p-value over all covariances, unless simulation gave an interval."""
    make_law, p = _law_maker(rule, summary, scale), summary.width
    low, high = (make_law([HALF, HALF], df).pvalue(statistic) for df in ([0, 1], [p - 1, p]))
    # Where a bound is the p-value itself, it may differ from it by rounding.
    low, _, high = sorted([low, pvalue.value or 0.0, high])
    return replace(pvalue, interval=pvalue.interval or (low, high))


def _orthant_result(
    sample: Sample,
    summary: Summary,
    title: str,
    name: str,
    statistic: Fraction,
    pvalue: PValue,
    parameters: dict[str, Any],
) -> TestResult:
    return pvalue.result(
        method=title,
        statistic=nearest_float(statistic),
        statistic_name=name,
        parameters=parameters | {"K": int(summary.positives[0])},
        estimate=sample.in_data_units(summary.restricted[:, 0].tolist()),
        notes=summary.outside_notes(),
        **sample.some_better("mean"),
    )


def _half_space_result(rule: rules.Rule, sample: Sample, digits: Digits, title: str, name: str) -> TestResult:
    summary = summarise(sample)
    statistic, pvalue, parameters = _judge(rule, summary, digits, summary.df if rule.mirrored else 1)
    alternative = "the means' differences from mu, each taken in its direction, sum to more than 0"
    return pvalue.result(
        method=title,
        statistic=nearest_float(statistic),
        statistic_name=name,
        parameters=parameters,
        notes=("This test depends on the units of the columns.", *summary.outside_notes()),
        **sample.some_better("mean") | {"alternative": alternative},
    )


@with_shared_parameters
def hotelling_test(
    x: Any, y: Any = None, *, mu: Any = 0, paired: bool = False, nan_policy: str = "omit", digits: Digits = None
) -> TestResult:
    """Hotelling's test that the mean moved, in any direction.

    T² = (n - 1) |x|², and the p-value is G_p(|x|²) (Hotelling 1931). Notation is that of `perlman_test`.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> hotelling_test(x, digits=6).precise_pvalue
    0.119838
    """
    sample = prepare(x, y, mu, None, paired, nan_policy)
    summary = summarise(sample)
    statistic, pvalue, parameters = _judge(rules.HOTELLING, summary, digits, summary.df)
    return pvalue.result(
        method="Hotelling's T-squared test",
        statistic=nearest_float(statistic),
        statistic_name="T2",
        parameters=parameters,
        estimate=sample.in_data_units(summary.mean[:, 0].tolist()),
        **sample.any_difference("mean"),
    )


@with_shared_parameters
def perlman_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
) -> TestResult:
    """Perlman's likelihood-ratio test that at least one mean improved, for normal data.

    Let x = √n · mean, A be the matrix of centred sums of products, |y|² = y'A⁻¹y, m the point of the orthant
    nearest x, and G_k(u) = P(χ²_k / χ²_{n-p} ≥ u). Then U = |m|² / (1 + |x - m|²). Its law depends on the unknown
    covariance, so the p-value is the upper bound (G_{p-1}(U) + G_p(U))/2 (Perlman 1969), and
    `pvalue_interval` runs down to the lower bound G_1(U)/2.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> perlman_test(x, digits=6).precise_pvalue
    0.0859650
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample)
    statistic, pvalue, parameters = _judge(rules.PERLMAN, summary, digits)
    pvalue = _bounded(pvalue, rules.PERLMAN, summary, statistic)
    pvalue = replace(pvalue, accuracy="conservative" if sample.width > 1 else "exact")
    return _orthant_result(sample, summary, "Perlman's likelihood-ratio test", "U", statistic, pvalue, parameters)


@with_shared_parameters
def perlman_wu_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
) -> TestResult:
    """Perlman and Wu's conditional test that at least one mean improved, for normal data.

    The p-value is G_K(U), where K counts the positive entries of m (Perlman and Wu 2002); notation is that of
    `perlman_test`. It never rejects at K = 0, so its size is alpha (1 - w_0), and in one column its p-value is
    twice that of the one-sided t test.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> perlman_wu_test(x, digits=6).precise_pvalue
    0.0516523
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample)
    statistic, pvalue, parameters = _judge(rules.PERLMAN_WU, summary, digits)
    pvalue = replace(pvalue, accuracy="conservative")
    return _orthant_result(sample, summary, "Perlman and Wu's conditional test", "U", statistic, pvalue, parameters)


@with_shared_parameters
def wang_mcdermott_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Wang and McDermott's exact conditional test that at least one mean improved, for normal data.

    The p-value is Σ w_k(V) G_k(U), with the chi-bar-square weights of the uncentred V = A + xx' (Wang and
    McDermott 1998); notation is that of `perlman_test`. Beyond 20 columns the weights are simulated.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> wang_mcdermott_test(x, digits=6).precise_pvalue
    0.0604322
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample)
    judged = _judge(rules.WANG_MCDERMOTT, summary, digits, 1, n_resamples, rng)
    return _orthant_result(sample, summary, "Wang and McDermott's conditional test", "U", *judged)


@with_shared_parameters
def sen_tsai_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Sen and Tsai's union-intersection test that at least one mean improved, for normal data.

    W = (n - 1) |m|² (Sen and Tsai 1999); notation is that of `perlman_test`. With H_k(c) = E G_k(cB) and
    B ~ Beta((n - p + k)/2, (p - k)/2), the p-value Σ w_k(V) H_k(|m|²) is exact given V = A + xx'.
    `pvalue_interval` holds its bounds over all covariances; the upper is (H_{p-1} + H_p)/2.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> sen_tsai_test(x, digits=6).precise_pvalue
    0.0714909
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample)
    statistic, pvalue, parameters = _judge(rules.SEN_TSAI, summary, digits, summary.df, n_resamples, rng)
    pvalue = _bounded(pvalue, rules.SEN_TSAI, summary, statistic, summary.df)
    return _orthant_result(
        sample, summary, "Sen and Tsai's union-intersection test", "W", statistic, pvalue, parameters
    )


@with_shared_parameters
def follmann_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
) -> TestResult:
    """Follmann's test that the means improved in sum, for normal data.

    The p-value is half of Hotelling's if the means sum to more than 0, and otherwise 1 minus that half
    (Follmann 1996). It depends on the units of the columns.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> follmann_test(x, digits=6).precise_pvalue
    0.0599188
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    return _half_space_result(rules.FOLLMANN, sample, digits, "Follmann's test", "T2")


@with_shared_parameters
def tang_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
) -> TestResult:
    """Tang's likelihood-ratio test that the means improved in sum, for normal data.

    With h = min(Σx, 0)² / 1'A1, the statistic is U = (|x|² - h)/(1 + h) and the p-value (G_{p-1}(U) + G_p(U))/2
    (Tang 1994); notation is that of `perlman_test`. It depends on the units of the columns.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> tang_test(x, digits=6).precise_pvalue
    0.0856428
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    return _half_space_result(rules.TANG, sample, digits, "Tang's half-space test", "U")


@with_shared_parameters
def min_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
) -> TestResult:
    """The min test that every mean improved, for normal data.

    The statistic is the least of the columns' t statistics, and the p-value the largest of their one-sided
    p-values (Laska and Meisner 1989). Two samples get pooled variances.

    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> min_test(x, digits=6).precise_pvalue
    0.536293
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample, "leave one of them out, or use intersection_union_test")
    square, pvalue, parameters = _judge(rules.MIN, summary, digits, summary.df)
    size = evaluate(lambda kit: kit.root(square) if square else 0, None)
    return pvalue.result(
        method="Min test",
        statistic=-size if (summary.mean < 0).any() else size,
        statistic_name="least t",
        parameters=parameters,
        estimate=sample.in_data_units(summary.mean[:, 0].tolist()),
        **sample.all_better(),
    )
