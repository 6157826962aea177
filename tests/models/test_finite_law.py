"""The law of one variance at any number of groups. tests/rbridge/mixed.R holds it to RLRsim."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from exactorth import ExactorthWarning, InputError, variance_component_test
from tests.support import assert_digits, oracle

BALANCED = pd.DataFrame({"y": [4, 6, 5, 6, 5, 9, 8, 6, 7, 10, 7, 8], "g": np.repeat(list("abc"), 4), "x": range(12)})


def mixed(data, formula="y ~ 1", fit=None, **terms):
    with warnings.catch_warnings(action="ignore"):
        return smf.mixedlm(formula, data, groups="g", **terms).fit(**(fit or {}))


def finite(data, formula="y ~ 1", fit=None, **options):
    return variance_component_test(mixed(data, formula, fit), smf.ols(formula, data).fit(), method="finite", **options)


@pytest.mark.parametrize("reml", [True, False])
def test_a_balanced_design_has_the_f_test(reml):
    result = finite(BALANCED, fit={"reml": reml})
    assert result.pvalue == pytest.approx(0.0664558371, abs=1e-10)
    assert result.parameters["F"] == pytest.approx(stats.f_oneway(*BALANCED.y.to_numpy().reshape(3, 4)).statistic)
    assert (result.accuracy, result.qualifiers, result.parameters["df"]) == ("exact", None, (2, 9))
    # With two degrees of freedom above, the tail of F is a power.
    assert_digits(finite(BALANCED, digits=12).precise_pvalue, (1 + oracle.mpf("3.72") * 2 / 9) ** -4.5, 12)


def test_the_default_points_to_it():
    result = variance_component_test(mixed(BALANCED), smf.ols("y ~ 1", BALANCED).fit())
    assert result.pvalue == pytest.approx(0.0903, abs=5e-5)
    assert any("3 levels of g" in note and "finite" in note for note in result.notes)


@pytest.mark.parametrize("reml", [True, False])
@pytest.mark.parametrize("spread", [1, 30])
def test_three_unequal_groups_against_an_integral(reml, spread):
    rng, groups = np.random.default_rng(1), np.repeat([0, 1, 2], [2, 5, 23])
    data = pd.DataFrame({"g": groups, "x": rng.normal(groups), "y": rng.normal(spread * (groups % 2))})
    with warnings.catch_warnings(action="ignore"):
        result = finite(data, "y ~ x", {"reml": reml}, rng=1)

    z, x = np.eye(3)[groups], np.column_stack([np.ones(30), data.x])
    mu = np.linalg.eigvalsh(z.T @ (z - x @ np.linalg.lstsq(x, z)[0]))[1:]
    m, xi = (28, mu) if reml else (30, z.sum(axis=0))
    ratios, angles = np.geomspace(1e-4, 1e6, 3000)[:, None], (np.arange(200) + 0.5) * np.pi / 400
    left = 1 / (1 + ratios * mu) @ [np.cos(angles) ** 2, np.sin(angles) ** 2]
    needed = np.exp((result.statistic + np.log1p(ratios * xi).sum(axis=1, keepdims=True)) / m)
    # The statistic is reached where (1 + r) / (left + r) ≥ needed, for r the rest over the two squares.
    most_rest = ((1 - needed * left) / (needed - 1)).max(axis=0)
    low, high = result.pvalue_interval
    assert low < stats.f.cdf(most_rest * 2 / 26, 26, 2).mean() < high < 1.03 * low


def test_a_fit_that_stopped_short_is_corrected():
    with pytest.warns(ExactorthWarning, match="miss the maximum"):
        result = finite(BALANCED, fit={"method": "nm", "maxiter": 1, "start_params": np.array([5.0])})
    assert result.pvalue == pytest.approx(0.0664558371, abs=1e-10)


def test_a_variance_estimated_as_zero():
    assert finite(BALANCED.assign(y=[1, 2, 4, 7] * 3)).pvalue == 1


@pytest.mark.parametrize(
    ("larger", "smaller", "message"),
    [
        ({"re_formula": "~x"}, None, "3 variances and covariances"),
        ({"re_formula": "1", "vc_formula": {"x": "0 + x"}}, {}, "keeps a random effect"),
        ({"formula": "y ~ x"}, None, "fixed effects are dropped too"),
    ],
)
def test_refusals_name_what_applies(larger, smaller, message):
    full = {"reml": False}
    smaller = smf.ols("y ~ 1", BALANCED).fit() if smaller is None else mixed(BALANCED, fit=full)
    with pytest.raises(InputError, match=f"{message}; method=.asymptotic. applies"):
        variance_component_test(mixed(BALANCED, fit=full, **larger), smaller, method="finite")


def test_simulation_has_no_digits():
    with pytest.raises(InputError, match="not balanced"):
        finite(BALANCED[1:], digits=20)
