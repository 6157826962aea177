"""Many small boxes at once, against the proofs."""

import math

import numpy as np
import pytest
from scipy import stats

from exactorth import box_probability
from exactorth.probabilities.routes.bivariate import small_boxes

INF = math.inf


@pytest.mark.parametrize(("rho", "df"), [(0.3, None), (-0.95, None), (0.6, 2.5), (-0.5, 40)])
@pytest.mark.parametrize("outside", [False, True])
def test_every_value_that_is_vouched_for_has_ten_digits(rho, df, outside):
    rng = np.random.default_rng(1)
    lower = (rng.normal(size=(16, 2)) * rng.choice([0, 1, 1, 2], (16, 2))).round(2)
    upper = (lower + 10 ** rng.uniform(-1.5, 1, lower.shape)).round(2)
    lower[:4, 0], upper[2:6, 1] = -INF, INF
    lower[-1], upper[-1] = [-12, -INF], [11, 13]
    cov = np.array([[1, 2 * rho], [2 * rho, 4]])
    values = small_boxes(cov, lower, upper, 0 * cov[:1].repeat(16, axis=0), df, outside)
    vouched = ~np.isnan(values)
    assert vouched.sum() >= 14
    truths = box_probability(cov, lower[vouched], upper[vouched], df=df, outside=outside, prove=True)
    assert values[vouched] == pytest.approx(truths, rel=2e-11, abs=0)
    assert values[vouched] == pytest.approx(truths, rel=0, abs=1e-14)


def test_boxes_in_doubt_are_done_singly():
    # Tiny about the mean; thin; with a mean that takes digits away; empty; everything.
    lower = np.array([[-1e-6, -1e-6], [1, 0], [1e9, 0], [1, 0], [-INF, -INF]])
    upper = np.array([[1e-6, 1e-6], [1.000000001, 1], [1000000000.1, 1], [1, 1], [INF, INF]])
    mean, cov = np.array([[0, 0], [0, 0], [1e9, 0], [0, 0], [0, 0]]), np.array([[1, 0.5], [0.5, 1]])
    assert np.isnan(small_boxes(cov, lower, upper, mean, None, False)[:4]).all()
    truths = box_probability(cov, lower, upper, mean=mean, prove=True)
    assert box_probability(cov, lower, upper, mean=mean) == pytest.approx(truths, rel=1e-10, abs=0)


@pytest.mark.parametrize("df", [None, 0.5, 7])
def test_one_dimension(df):
    x, law = np.array([-60, -3, -1e-9, 0, 0.5, 8]), stats.t(df or INF, scale=2)
    assert box_probability([[4]], upper=x[:, None], df=df) == pytest.approx(law.cdf(x), rel=1e-12, abs=0)
