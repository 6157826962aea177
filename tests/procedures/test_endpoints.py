"""The tests of a trial's endpoints, and their table.

The values for multcomp's mtept come from an independent implementation, checked against R's multcomp and SimComp.
"""

import csv
import functools
import io
import itertools
import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import exactorth as eo
from exactorth import InputError, closed_test, lauter_test, max_t_test, min_test, obrien_test, simulate_power
from exactorth.power.batch import Batch, Design
from exactorth.power.samplers import read_sampler
from exactorth.procedures.closed import GLOBAL_TESTS
from exactorth.procedures.closure import ClosedRule
from tests.support import assert_digits, assert_rate, oracle

LOWER_IS_BETTER = {"direction": (-1, -1, -1, 1)}
X, Y = np.round(np.random.default_rng(1).normal([[[0.9, 0.1, 0.6]], [[0, 0, 0]]], 1, (2, 9, 3)), 2)
DESIGNS = {"one": ((X,), {}), "paired": ((X, Y), {"paired": True}), "two": ((X, Y[:6]), {})}


@functools.cache
def mtept_text():
    code = 'data(mtept, package = "multcomp"); write.csv(mtept, row.names = FALSE)'
    return subprocess.run(["Rscript", "-e", code], capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def arms():
    trial = pd.read_csv(io.StringIO(mtept_text()), index_col="treatment")
    return trial.loc["Drug"], trial.loc["Placebo"]


def rounded(values, places):
    return [round(value, places) for value in values]


def t_test(design, column, mu=0.0, **options):
    x, y = X[:, column], Y[:, column]
    if design == "two":
        return stats.ttest_ind(x - mu, y[:6], **options)
    return stats.ttest_1samp(x - mu - (y if design == "paired" else 0), 0, **options)


@pytest.mark.parametrize(
    ("test", "options", "t", "pvalue", "accuracy"),
    [
        (obrien_test, {}, 2.697624, 0.0045666, "approximate"),
        (obrien_test, {"statistic": "gls"}, 2.812559, 0.0033498, "approximate"),
        (lauter_test, {}, 2.691466, 0.0041178, "exact"),
    ],
)
def test_sums_on_mtept(arms, test, options, t, pvalue, accuracy):
    result = test(*arms, **LOWER_IS_BETTER, **options)
    assert (round(result.statistic, 6), round(result.pvalue, 7), result.accuracy) == (t, pvalue, accuracy)


def test_rank_sum_on_mtept(arms):
    result = obrien_test(*arms, **LOWER_IS_BETTER, statistic="rank")
    assert (round(result.statistic, 6), round(stats.t.sf(result.statistic, 109), 4)) == (2.084701, 0.0197)
    assert result.precise_pvalue.is_Rational and result.pvalue == pytest.approx(0.0197, abs=3e-4)


def test_max_t_on_mtept(arms):
    result = max_t_test(*arms, **LOWER_IS_BETTER)
    table = result.endpoints
    assert table.columns == ("endpoint", "estimate", "se", "statistic", "pvalue", "adjusted_pvalue", "bound")
    assert rounded(table["statistic"], 6) == [2.552559, 2.491454, 1.293494, 2.379707]
    assert rounded(table["adjusted_pvalue"], 10) == [0.0198592225, 0.0198592225, 0.0992873103, 0.0198592225]
    assert (round(result.parameters["critical_value"], 4), result.accuracy) == (2.1663, "approximate")
    assert rounded(table["bound"], 4) == [-0.1026, -0.1977, 0.2525, 0.0673]
    assert "< -0.10265" in str(result) and "> 0.067297" in str(result) and "0.05: E1, E2, E4." in str(result)
    assert_digits(max_t_test(*arms, **LOWER_IS_BETTER, digits=12).precise_pvalue, "0.0198592225", 9)


def test_closed_test_on_mtept(arms):
    result = closed_test(*arms, **LOWER_IS_BETTER)
    assert rounded(result.endpoints["adjusted_pvalue"], 6) == [0.018596, 0.014716, 0.099287, 0.022979]
    assert (round(result.parameters["global_pvalue"], 7), result.accuracy) == (0.0045666, "approximate")


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("test", [obrien_test, lauter_test, max_t_test, closed_test])
def test_one_endpoint_is_the_t_test(test, design):
    samples, options = DESIGNS[design]
    result = test(*(sample[:, 0] for sample in samples), mu=0.2, **options)
    expected = t_test(design, 0, 0.2, alternative="greater")
    assert (result.pvalue, result.accuracy) == (pytest.approx(expected.pvalue, rel=1e-12), "exact")
    if result.endpoints:
        assert result.endpoints[0]["bound"] == pytest.approx(0.2 + expected.confidence_interval().low, rel=1e-9)


def test_lauter_with_more_endpoints_than_rows_and_many_digits():
    x = np.random.default_rng(2).integers(-9, 20, (3, 5))
    sums = [
        oracle.fsum(int(v) / oracle.sqrt(int(s)) for v, s in zip(row, (x**2).sum(axis=0), strict=True)) for row in x
    ]
    mean = oracle.fsum(sums) / 3
    t = mean / oracle.sqrt(oracle.fsum((value - mean) ** 2 for value in sums) / 6)
    # The tail of t on two degrees of freedom has a closed form.
    assert_digits(lauter_test(x, digits=50).precise_pvalue, (1 - t / oracle.sqrt(2 + t**2)) / 2, 50)


@pytest.mark.parametrize("equal_var", [True, False])
def test_the_min_test_gives_each_endpoints_own_t_test(equal_var):
    mu, sides = (0.1, 0.5, -0.6), ("greater", "less", "greater")
    result = min_test(X, Y[:6], mu=mu, direction=sides, alpha=0.1, equal_var=equal_var)
    for j, row in enumerate(result.endpoints):
        expected = t_test("two", j, mu[j], alternative=sides[j], equal_var=equal_var)
        (end,) = filter(np.isfinite, expected.confidence_interval(0.9))
        assert (row["pvalue"], row["bound"]) == pytest.approx((expected.pvalue, mu[j] + end), rel=1e-9)
        assert row["estimate"] == pytest.approx(X[:, j].mean() - Y[:6, j].mean())
    pvalues = result.endpoints["pvalue"]
    assert result.pvalue == pytest.approx(max(pvalues), rel=1e-13)
    assert result.parameters["weakest"] == f"column {np.argmax(pvalues) + 1}"
    assert [f"column {j + 1}" in " ".join(result.notes) for j in range(3)] == [pvalue > 0.1 for pvalue in pvalues]
    assert (result.reject, result.accuracy) == (False, "exact" if equal_var else "approximate")


def test_the_table_of_the_intersection_union_test():
    result = eo.intersection_union_test({"a": X[:, 0], "b": Y[:5, 1]}, mu=[0, 2], direction=[1, -1])
    first = stats.ttest_1samp(X[:, 0], 0, alternative="greater").confidence_interval().low
    second = stats.ttest_1samp(Y[:5, 1], 2, alternative="less").confidence_interval().high
    assert result.endpoints["endpoint"] == ["a", "b"]
    assert result.endpoints["bound"] == pytest.approx([first, second], rel=1e-9)
    assert eo.perlman_test(X).endpoints is None


@pytest.mark.parametrize("name", ["sign", "chibar", "hotelling", "wang-mcdermott", "obrien-rank", "lauter", "max-t"])
def test_a_closed_test_is_the_largest_pvalue_over_the_sets(name):
    cov, mu, sides = np.array([[2, 1, 0], [1, 3, -1], [0, -1, 2]]), np.array([0.1, 0.5, 0]), np.array([1, -1, 1])
    sets = [list(subset) for size in (1, 2, 3) for subset in itertools.combinations(range(3), size)]
    pvalues = [
        GLOBAL_TESTS[name].run(X[:, s], Y[:, s], paired=True, mu=mu[s], direction=sides[s], cov=cov[s][:, s]).pvalue
        for s in sets
    ]
    expected = [max(p for p, s in zip(pvalues, sets, strict=True) if j in s) for j in range(3)]
    result = closed_test(X, Y, paired=True, mu=mu, direction=sides, test=name, cov=cov if name == "chibar" else None)
    assert result.endpoints["adjusted_pvalue"] == pytest.approx(expected, rel=1e-9)
    assert result.pvalue == pytest.approx(min(expected), rel=1e-9)


def test_a_repeated_endpoint_changes_nothing():
    assert max_t_test(X[:, [2, 2, 1]]).pvalue == pytest.approx(max_t_test(X[:, 1:]).pvalue, rel=1e-9)


def test_many_endpoints_are_simulated_with_a_warning():
    x = np.random.default_rng(1).normal(0.2, 1, (40, 25))
    with pytest.warns(eo.ExactorthWarning, match="simulated"):
        result = max_t_test(x, n_resamples=1024, rng=1)
    assert (result.accuracy, result.qualifiers) == ("monte-carlo", ("approximate",))
    draws = stats.multivariate_t(shape=np.corrcoef(x.T), df=39).rvs(20_000, random_state=1)
    assert_rate((draws.max(axis=1) >= result.statistic).sum(), 20_000, result.pvalue)


@pytest.mark.parametrize("method", ["t", "permutation"])
def test_two_sides_are_each_endpoint_and_its_opposite(method):
    x = X * [1, -1, 1]
    both, doubled = max_t_test(x, alternative="two-sided", method=method), max_t_test(np.hstack([x, -x]), method=method)
    table = both.comparisons
    assert both.pvalue == pytest.approx(doubled.pvalue, rel=1e-9)
    assert [*table["lower"], *-np.array(table["upper"])] == pytest.approx(doubled.endpoints["bound"], rel=1e-9)
    least = int(np.abs(table["statistic"]).argmin())
    assert table[least]["pvalue"] == pytest.approx(2 * min(doubled.endpoints["pvalue"][least::3]), rel=1e-9)


@pytest.mark.parametrize("test", [obrien_test, lauter_test, max_t_test, closed_test])
def test_units_cost_no_accuracy(test):
    rescaled = [[f"{a}e200", f"{b}e-250", c] for a, b, c in X]
    assert test(rescaled).pvalue == pytest.approx(test(X).pvalue, rel=1e-13)


@pytest.mark.parametrize("design", [{"n": 4, "p": 7}, {"n": 3, "n_y": 4, "p": 9}])
def test_lauter_is_exact_with_more_endpoints_than_rows(design):
    assert_rate(simulate_power("lauter", **design, rho=0.3, n_sim=50_000, rng=1)[0]["power"] * 50_000, 50_000, 0.05)


def test_sizes():
    """The ranges are those of an independent simulation; 252 arrangements give a size of 12/252."""
    ols, gls = simulate_power("obrien,obrien-gls", n=10, n_y=10, p=8, rho=0.8, n_sim=10_000, rng=2)["power"]
    assert 0.04 < ols < 0.056 and 0.06 < gls < 0.15
    study = simulate_power("max-t,max-t-permutation,obrien-rank", n=5, n_y=5, p=2, rho=0.5, n_sim=8000, rng=3)
    max_t, permuted, ranked = study["power"]
    assert_rate(max_t * 8000, 8000, 0.05)
    assert_rate(permuted * 8000, 8000, 12 / 252)
    assert 0.03 < ranked < 0.055


@pytest.mark.parametrize("name", ["obrien", "lauter"])
def test_familywise_error_of_a_closed_test(name):
    """With one endpoint far improved, the two others are claimed as often as their own closed test claims any."""
    sampler = read_sampler("normal", 3, 0.4, df=None, contamination=None, shape=None)
    (summary,) = Batch(Design(sampler, (10,) * 3, 10, ((5, 0, 0),), 0.05, 1), 4, 0, 20_000).summaries
    claims = ClosedRule(GLOBAL_TESTS[name].rule).adjusted_pvalues(summary) <= 0.05
    assert claims[0].mean() > 0.5
    assert 0.03 < claims[1:].any(axis=0).mean() < 0.054


def test_familywise_error_of_max_t():
    """At alpha = 0.4 a few samples tell the right rate from the single step's 0.27, or from 0.64 unadjusted."""

    def claims_falsely(x, y):
        return min(max_t_test(x, y, method="permutation").endpoints["adjusted_pvalue"][2:]) <= 0.4

    (row,) = simulate_power(claims_falsely, n=5, n_y=5, shift=[9, 9, 0, 0], n_sim=500, rng=5)
    assert_rate(row["power"] * 500, 500, 100 / 252)


def test_familywise_error_of_max_t_by_the_multivariate_t():
    """Unadjusted, the two endpoints that did not improve would be claimed at the rate 0.64."""

    def claims_falsely(x, y):
        return min(max_t_test(x, y).endpoints["adjusted_pvalue"][1:]) <= 0.4

    (row,) = simulate_power(claims_falsely, n=30, n_y=30, shift=[2, 0, 0], n_sim=100, rng=5)
    assert_rate(row["power"] * 100, 100, 0.4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        *[(functools.partial(test, X, Y[:1]), "y has only one row") for test in (max_t_test, lauter_test, closed_test)],
        (lambda: obrien_test(X[:1], Y, statistic="rank"), "x has only one row"),
        (lambda: min_test(X, Y[:1], equal_var=False), "y has only one row"),
        (lambda: min_test(X, Y, paired=True, equal_var=False), "two samples"),
        (lambda: max_t_test({"a": [1, 2, 4], "b": [3, 3, 3]}), "'b' is constant"),
        (lambda: obrien_test(X[:, [0, 0]], direction=[1, -1]), "cancel"),
        (lambda: obrien_test(X[:, [0, 0]], statistic="gls"), "collinear"),
        (lambda: max_t_test(X, alpha=0.95), "below 1/2"),
        (lambda: max_t_test(X, method="permutation", n_resamples=99, digits=9), "raise n_resamples to 512"),
        (lambda: closed_test(X, test="hodges"), "choose one of: sign"),
        (lambda: closed_test(X, Y, test="sign"), "paired"),
        (lambda: closed_test(X, cov=np.eye(3)), "no use for it"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_closed_test_has_a_limit():
    with pytest.raises(eo.LimitError, match="the limit is 12"):
        closed_test(np.random.default_rng(1).normal(size=(20, 13)))


def test_the_commands(command, tmp_path, arms):
    (path := tmp_path / "mtept.csv").write_text(mtept_text())
    common = (path, "--group", "treatment", "--levels", "Drug,Placebo", "--direction", "-,-,-,+", "--format")
    for words, expected in [
        ("closed --test lauter", closed_test(*arms, **LOWER_IS_BETTER, test="lauter")),
        ("max-t --ranks --alpha 0.1", max_t_test(*arms, **LOWER_IS_BETTER, ranks=True, alpha=0.1)),
        ("min --no-equal-var", min_test(*arms, **LOWER_IS_BETTER, equal_var=False)),
    ]:
        found = json.loads(command("test", *words.split(), *common, "json")[1])
        assert (found["method"], found["endpoints"]) == (expected.method, list(expected.endpoints))
    (row,) = csv.DictReader(io.StringIO(command("test", "max-t", *common, "csv", "--plot", tmp_path / "f.svg")[1]))
    assert "Simultaneous 95% bounds" in (tmp_path / "f.svg").read_text()
    assert row["endpoint"] == "E1,E2,E3,E4" and row["endpoint_adjusted_pvalue"].startswith("0.01985922")


def test_a_closed_test_orders_pvalues_with_vast_exponents():
    # Each mean lies about 1e30 standard errors above mu.
    result = closed_test([[1, 2], [3, 4]], mu=-(10**30), test="chibar", cov=np.eye(2))
    assert result.endpoints["adjusted_pvalue"] == [0, 0] and result.precise_pvalue > 0


def test_a_closed_test_with_a_known_covariance_uses_it_in_the_table():
    variances, mu, sides = np.array([2, 3, 5]), np.array([0.1, 0.5, 0]), np.array([1, -1, 1])
    table = closed_test(X, Y[:6], mu=mu, direction=sides, test="chibar", cov=np.diag(variances)).endpoints
    difference, se = X.mean(axis=0) - Y[:6].mean(axis=0), np.sqrt(variances * (1 / len(X) + 1 / 6))
    assert table["se"] == pytest.approx(se)
    assert table["statistic"] == pytest.approx(sides * (difference - mu) / se)
    assert table["bound"] == pytest.approx(difference - sides * stats.norm.isf(0.05 / 3) * se)
    # One row has no variance of its own.
    assert closed_test([[1, 2]], test="chibar", cov=[[4, 0], [0, 9]]).endpoints["se"] == [2, 3]


def test_the_size_that_the_gls_note_states_for_one_sample():
    (row,) = simulate_power("obrien-gls", n=10, p=8, n_sim=5000, rng=6)
    assert "33% for one sample of 10" in obrien_test(X, statistic="gls").notes[0]
    assert_rate(row["power"] * 5000, 5000, 0.33)
