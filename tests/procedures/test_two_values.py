"""Columns of events in tests for normal data, and the min test of equivalence."""

import numpy as np
import pytest
import sympy
from scipy import stats

import exactorth as eo
from exactorth.procedures.catalogue import TESTS

FEW, NONE = [1] + [0] * 9, [0] * 50
NORMAL = [name for name, test in TESTS.items() if test.rule or name in ("max-t", "chibar", "chibar-two-sided")]


def says_so(result):
    return result.accuracy == "approximate" and "two values" in str(result) and "permutation" in str(result)


@pytest.mark.parametrize("name", NORMAL)
def test_normal_theory_is_approximate_for_events(name):
    assert says_so(TESTS[name].run(FEW, NONE, cov=1))
    assert "two values" not in str(TESTS[name].run([2, *FEW], NONE, cov=1))


def test_any_two_values_in_any_design():
    x = {"score": [0.3, 1.2, 0.8, 2.5, 3], "cured": [2.5, 7, 7, 7, 2.5]}
    assert "two values: cured." in str(eo.min_test(x, mu=0.1))
    assert says_so(eo.min_test(FEW, [0, 1, 1, *FEW[3:]], paired=True))
    assert says_so(eo.min_test(FEW, [1, 1, *NONE], mu=-0.1, equal_var=False))
    assert says_so(eo.intersection_union_test(FEW, [1, 2, 4]))
    assert says_so(eo.closed_test(x | {"score": [1, 2, 3, 5, 9]}, test="lauter"))
    assert eo.min_test([1, 2]).accuracy == "exact"


def test_the_permutation_test_is_fishers():
    result = eo.max_t_test(FEW[:4], NONE[:8], method="permutation")
    assert result.pvalue == pytest.approx(stats.fisher_exact([[1, 3], [0, 8]], "greater").pvalue, rel=1e-12)
    assert result.accuracy == "exact" and "two values" not in str(result)


@pytest.mark.parametrize("equal_var", [True, False])
def test_equivalence_is_two_one_sided_tests(equal_var):
    x, y = np.random.default_rng(0).normal(50, 9, (2, 14))
    lower = stats.ttest_ind(x + 8, y, equal_var=equal_var, alternative="greater")
    upper = stats.ttest_ind(x - 8, y, equal_var=equal_var, alternative="less")
    result = eo.min_test({"lo": x, "hi": x}, {"lo": y, "hi": y}, mu=[-8, 8], direction=[1, -1], equal_var=equal_var)
    assert result.endpoints["pvalue"] == pytest.approx([lower.pvalue, upper.pvalue], rel=1e-11)
    assert result.pvalue == pytest.approx(max(lower.pvalue, upper.pvalue), rel=1e-11)


def test_the_min_test_takes_more_columns_than_rows():
    x = np.random.default_rng(1).normal(2, 1, (4, 7))
    assert eo.min_test(x).pvalue == pytest.approx(stats.ttest_1samp(x, 0, alternative="greater").pvalue.max())
    for few, cause in ((x[:1], "too few rows"), (x[:, :2] * [1, 0], "column 2 is constant")):
        with pytest.raises(eo.InputError, match=cause):
            eo.min_test(few)


@pytest.mark.parametrize("entry", [sympy.sqrt(2) / 2, sympy.pi / 4])
def test_an_irrational_entry_is_told_to_be_rational(entry):
    for cov in ([[1, entry], [entry, 1]], sympy.Matrix([[1, entry], [entry, 1]])):
        with pytest.raises(eo.InputError, match="must be rational"):
            eo.chibar_weights(cov)
    rounded = entry.evalf(50)
    assert eo.orthant_probability([[1, rounded], [rounded, 1]]) == pytest.approx(
        0.25 + np.arcsin(float(entry)) / 2 / np.pi
    )
