"""A negative binomial against Poisson, in statsmodels."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from exactorth import ExactorthWarning, InputError, variance_component_test

COUNTS = np.array([0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 8, 9])
ONES = np.ones((12, 1))


def fitted(model, **options):
    with warnings.catch_warnings(action="ignore"):
        return model.fit(**({} if isinstance(model, sm.GLM) else {"disp": 0}), **options)


@pytest.mark.parametrize(
    "larger",
    [sm.NegativeBinomial(COUNTS, ONES), sm.NegativeBinomial(COUNTS, ONES, "nb1"), sm.NegativeBinomialP(COUNTS, ONES)],
)
def test_check_value(larger):
    glm = sm.GLM(COUNTS, ONES, sm.families.Poisson())
    for smaller in (fitted(sm.Poisson(COUNTS, ONES)), fitted(glm), fitted(glm, scale="X2")):
        result = variance_component_test(smaller, fitted(larger))
        assert (result.statistic, result.pvalue) == pytest.approx((3.976703, 0.0230669), rel=2e-6)
        assert (result.null_hypothesis, result.accuracy) == ("overdispersion = 0", "asymptotic")


def test_with_an_exposure_and_a_dropped_slope():
    design, exposure = np.column_stack([ONES, np.arange(12) % 3]), 1 + np.arange(12) % 2
    larger = fitted(sm.NegativeBinomial(COUNTS, design, exposure=exposure))
    smaller = fitted(sm.Poisson(COUNTS, ONES, offset=np.log(exposure)))
    expected = stats.chi2.sf(2 * (larger.llf - smaller.llf), [1, 2]).mean()
    assert variance_component_test(larger, smaller).pvalue == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("model", [sm.NegativeBinomial, sm.NegativeBinomialP])
@pytest.mark.parametrize("seed", range(4))
def test_counts_that_vary_less_than_poissons(model, seed):
    counts, ones = np.random.default_rng(seed).binomial(10, 0.2 * (seed + 1), 400), np.ones((400, 1))
    larger, smaller = fitted(model(counts, ones)), fitted(sm.Poisson(counts, ones))
    with warnings.catch_warnings(action="error"):
        assert variance_component_test(larger, smaller).pvalue == 1


def test_a_fit_that_stopped_at_poisson_by_mistake():
    stopped = fitted(sm.NegativeBinomial(COUNTS, ONES), start_params=[1.3, 1e-7], maxiter=0)
    with pytest.warns(ExactorthWarning, match="did not converge"):
        variance_component_test(stopped, fitted(sm.Poisson(COUNTS, ONES)))


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        (sm.NegativeBinomial(COUNTS, ONES, "nb1"), {}, "not nested"),
        (sm.NegativeBinomial(COUNTS, ONES, "geometric"), {}, "with an estimated alpha"),
        (sm.GLM(COUNTS, ONES, sm.families.NegativeBinomial(alpha=1)), {}, "with an estimated alpha"),
        (sm.Poisson(COUNTS, ONES), {"method": "finite"}, "not normal"),
    ],
)
def test_refusals(other, options, message):
    with pytest.raises(InputError, match=message):
        variance_component_test(fitted(sm.NegativeBinomial(COUNTS, ONES)), fitted(other), **options)
