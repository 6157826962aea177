import numpy as np
import pytest
from scipy import stats

from exactorth import InputError, draw_sample


def fits(values, cdf):
    return stats.kstest(values, cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "options", "cdf"),
    [
        ("normal", {}, stats.norm.cdf),
        (
            "contaminated-normal",
            {"contamination": 0.2},
            lambda x: 0.8 * stats.norm.cdf(x) + 0.2 * stats.norm.cdf(x / 4),
        ),
        ("t", {"df": 5}, stats.t(5).cdf),
        ("cauchy", {}, stats.cauchy.cdf),
        ("gamma", {}, stats.expon(-1).cdf),
        ("gamma", {"shape": 4}, stats.gamma(4, -2, 0.5).cdf),
    ],
)
@pytest.mark.parametrize("rho", [0, 0.9])
def test_margins_and_correlations(name, options, cdf, rho):
    rows = draw_sample(name, 30_000, p=3, rho=rho, rng=1, **options)
    assert all(fits(column, cdf) for column in rows.T)
    if name == "gamma":
        assert np.corrcoef(rows.T)[0, 1:] == pytest.approx([rho, rho], abs=0.02)
    else:
        # For every elliptical law, Kendall's tau is 2 asin(rho) / π.
        assert stats.kendalltau(rows[:, 0], rows[:, 2]).statistic == pytest.approx(2 * np.arcsin(rho) / np.pi, abs=0.02)


@pytest.mark.parametrize("name", ["normal", "gamma"])
def test_negative_correlation(name):
    assert np.corrcoef(draw_sample(name, 30_000, rho=-0.9, rng=2).T)[0, 1] == pytest.approx(-0.9, abs=0.01)


def test_planar_laws():
    x, y = draw_sample("beta-angle", 20_000, rng=3).T
    assert fits(np.hypot(x, y), stats.uniform(0, 10).cdf) and fits(
        np.arctan(y / x) % np.pi / np.pi, stats.beta(0.2, 0.2).cdf
    )
    assert np.mean(y > 0) == pytest.approx(0.5, abs=0.015)
    x, y = draw_sample("exponential-radius", 20_000, rng=4).T
    assert fits(np.log(2) - np.hypot(x, y) * np.sign(y), "expon") and fits(np.arctan(y / x) % np.pi / np.pi, "uniform")


@pytest.mark.parametrize("name", ["beta-angle", "exponential-radius"])
@pytest.mark.parametrize("sign", [1, -1])
def test_mixing_is_the_papers(name, sign):
    matrix = [[sign * 0.97891, 0.20431], [0.20431, sign * 0.97891]]
    np.testing.assert_allclose(
        draw_sample(name, 50, rho=sign * 0.4, rng=5), draw_sample(name, 50, rng=5) @ matrix, atol=1e-4
    )


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("gaussian", {}, "choose one of: normal"),
        ("beta-angle", {"p": 3}, "two columns"),
        ("normal", {"p": 3, "rho": -0.5}, "rho"),
        ("normal", {"df": 3}, "belongs to"),
        ("contaminated-normal", {"contamination": 2}, "between 0 and 1"),
    ],
)
def test_bad_input(name, options, cause):
    with pytest.raises(InputError, match=cause):
        draw_sample(name, 5, **options)
