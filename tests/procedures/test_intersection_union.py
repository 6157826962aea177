"""Check values at (0.19, 0.46) come from an independent implementation; equations are Saikali and Berger's."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from exactorth import ExactorthWarning, InputError, LimitError
from exactorth import intersection_union_power as power
from exactorth import intersection_union_pvalues as from_pvalues
from exactorth import intersection_union_sample_size as sample_size
from exactorth import intersection_union_test as run
from exactorth.distributions.rejection_regions import rejects
from tests.support import assert_digits, oracle


def with_t(t, n):
    noise = stats.zscore(np.arange(n), ddof=1)
    return noise + t / math.sqrt(n)


@pytest.mark.parametrize(
    ("n", "expected"),
    [((40, 2), (0.03231329, 0.07794778, 0.07698254)), ((21, 21), (0.13749857, 0.16841343, 0.16660715))],
)
def test_check_values_of_power(n, expected):
    assert tuple(round(power(n, (0.19, 0.46), method=m), 8) for m in ("min", "rectangle", "smooth")) == expected


@pytest.mark.parametrize("method", ["rectangle", "smooth"])
def test_power_on_the_boundary_is_equation_15(method):
    for n, effect, alpha in [((40, 2), 0.46, 0.05), ((5, 30), -0.3, 0.1), ((9, 9), 2, 0.25)]:
        expected = alpha * stats.norm.cdf(effect * math.sqrt(n[1]))
        assert power(n, (0, effect), method=method, alpha=alpha) == pytest.approx(expected, rel=1e-11)
        assert power(n[::-1], (effect, 0), method=method, alpha=alpha) == pytest.approx(expected, rel=1e-11)
    assert_digits(power((4, 9), ("1/2", 0), method=method, alpha=0.25, digits=18), oracle.ncdf(1) / 4, 18)


def test_r_and_s_are_never_below_the_min_test():
    for n, effect in itertools.product([(40, 2), (8, 8)], itertools.product([-0.2, 0, 0.3, 1.5], repeat=2)):
        least = power(n, effect)
        assert (
            min(power(n, effect, method=m) for m in ("rectangle", "smooth"))
            >= least
            >= power(n, effect, method="lrt") * (1 - 1e-12)
        )


def test_power_is_a_product_of_noncentral_t_tails():
    def tail(t, n, effect):
        return stats.nct.sf(t, n - 1, effect * math.sqrt(n))

    expected = tail(2.819493, 40, 0.5) * tail(6.313752, 2, 1)
    assert power((40, 2), (0.5, 1), method="lrt") == pytest.approx(expected, rel=1e-6)
    assert float(power((40, 2), (0.5, 1), method="lrt", digits=20)) == pytest.approx(expected, rel=1e-6)
    three = power((40, 2, 9), (0.19, 0.46, 0.7), method="rectangle")
    assert three == pytest.approx(0.07794778 * tail(stats.t.isf(0.05, 8), 9, 0.7), rel=1e-7)


def test_tiny_power_keeps_its_digits():
    # With one degree of freedom, T = (Z + δ) / |W|; at alpha = 1/4 the cut-off is 1, and the chance is Φ(δ/√2)².
    assert power(2, -9, alpha=0.25) == pytest.approx(float(oracle.ncdf(-9) ** 2), rel=1e-12, abs=0)
    assert_digits(power(2, -9, alpha=0.25, digits=30), oracle.ncdf(-9) ** 2, 30)


@pytest.mark.parametrize("method", ["min", "lrt", "rectangle", "smooth"])
def test_sample_size_is_the_least(method):
    n = sample_size([0.4, 0.6], 0.8, method=method)
    assert power(n - 1, [0.4, 0.6], method=method) < 0.8 <= power(n, [0.4, 0.6], method=method)


def test_cutoffs_and_pvalues():
    for method, cutoff in (("min", 1.684875), ("lrt", 2.819493)):
        decisions = [run(with_t(cutoff + step, 40), with_t(7, 2), method=method).reject for step in (-1e-6, 1e-6)]
        assert decisions == [False, True]
    samples, pvalues = (with_t(2.5, 40), with_t(7, 2)), stats.t.sf([2.5, 7], [39, 1])
    assert run(*samples).pvalue == pytest.approx(max(pvalues))
    lrt = run(*samples, method="lrt")
    assert lrt.statistic == pytest.approx((1 + 2.5**2 / 39) ** -20)
    assert lrt.pvalue == pytest.approx(stats.t.sf(math.sqrt(1 / lrt.statistic - 1), 1))
    assert from_pvalues(pvalues, method="lrt", n=[40, 2]).pvalue == pytest.approx(lrt.pvalue)
    assert run(with_t(-1, 5), with_t(9, 4), method="lrt").pvalue == 1


def test_multiples_of_alpha_are_exact():
    decisions = [
        from_pvalues(pair, method="rectangle").reject
        for pair in ([0.15, 0.11], [0.15, 0.16], [0, 0.05], [0.5, 0.46], [0.51, 0.52])
    ]
    assert decisions == [True, False, True, True, False]
    # Two values 0 and 2 give t = 1 on one degree of freedom, whose p-value is exactly 1/4.
    assert all(run([0, 2], [5, 6, 7], method=method, alpha=0.25).reject for method in ("min", "rectangle", "smooth"))


@pytest.mark.parametrize("alpha", [Fraction(1, 20), Fraction(7, 100), Fraction(1, 4)])
def test_every_section_of_test_s_has_length_alpha(alpha):
    grid = np.array([Fraction(2 * i + 1, 800) for i in range(400)])
    for first in (Fraction(k, 200) for k in range(0, 101, 3)):
        assert rejects(np.array([np.full(400, first), grid]), "smooth", alpha).sum() == 400 * alpha


def test_results_without_a_pvalue():
    result = from_pvalues([0.2, 0.19, 0.04], method="smooth")
    assert (result.reject, result.pvalue, result.precise_pvalue) == (True, None, None)
    assert "independent" in str(result) and "order given" in str(result)
    assert not from_pvalues([0.2, 0.19, 0.2], method="smooth").reject


def test_named_samples_with_gaps():
    with pytest.warns(ExactorthWarning, match="1 missing"):
        result = run({"a": [1, 2, 4], "b": [-3, None, -4, -6, -5]}, mu={"b": -1, "a": 0}, direction=[1, -1])
    assert result.parameters["t"] == pytest.approx(
        [stats.ttest_1samp(v, 0).statistic for v in ([1, 2, 4], [2, 3, 5, 4])]
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: run([1, 2], [3, 3]), "sample 2 is constant"),
        (lambda: run([1, 2], [3]), "sample 2 has 1"),
        (lambda: run([1, 2], alpha=0.5), "below 1/2"),
        (lambda: run([1, 2], method="smooth", alpha=0.3), "1/4"),
        (lambda: from_pvalues([0.1, 1.2]), "entry 2"),
        (lambda: from_pvalues([0.1, 0.2], method="lrt"), "sample sizes"),
        (lambda: power([5, 6, 7], [1, 2]), "one for each"),
        (lambda: sample_size([0.5, 0], 0.8), "positive"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_power_of_test_s_at_a_small_level():
    assert_digits(power([4, 3], ["1/2", 0], method="smooth", alpha="1e-5", digits=12), oracle.ncdf(1) / 10**5, 12)
    assert power([4, 3], [0.5, 0], method="smooth", alpha=1e-5) == pytest.approx(stats.norm.cdf(1) * 1e-5, rel=1e-10)
    with pytest.raises(LimitError):
        power(5, [0, 0], method="smooth", alpha="1e-400")


@pytest.mark.parametrize("n", [2, 3, 30, 2000])
@pytest.mark.parametrize("shift", [-12, -0.01, 0.5, 9, 60])
@pytest.mark.parametrize("alpha", [0.3, 1e-6, 1e-30])
def test_floats_agree_with_the_series(n, shift, alpha):
    """The two share no numerics: one is a quadrature or SciPy's, and the other a series."""
    effect = round(shift / math.sqrt(n), 6)
    expected = float(power(n, effect, alpha=alpha, digits=16))
    assert power(n, effect, alpha=alpha) == pytest.approx(expected, rel=1e-10, abs=0)


def test_extreme_effects():
    assert (power(1000, -10), power(5, 1e10), power(5, [1e6, 40], method="smooth")) == (0, 1, 1)
    # For a huge shift the normal numerator is all but constant.
    assert power(2, 1e5, alpha=1e-6) == pytest.approx(stats.chi2.cdf(2e10 / stats.t.isf(1e-6, 1) ** 2, 1), rel=1e-9)
    assert power([30, 9], [-2, 0], method="smooth") == pytest.approx(
        0.05 * stats.norm.cdf(-2 * 30**0.5), rel=1e-10, abs=0
    )
    with pytest.raises(InputError, match="1e-9"):
        sample_size(0.5, "0.99999999999999999999")


def test_closed_forms_of_tiny_pvalues():
    samples = [101, 102, 104] * 20, [201, 202, 204] * 20
    assert run(*samples, digits="exact").precise_pvalue == run(samples[0], digits="exact").precise_pvalue


def test_a_row_of_sizes_for_each_design():
    designs = [[40, 2], [10, 12]]
    each = [power(sizes, [0.19, 0.46]) for sizes in designs]
    assert power(designs, [0.19, 0.46]).tolist() == each
