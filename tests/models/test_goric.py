"""GORIC and GORICA. Unless a test says otherwise, decimal values are restriktor 0.7's, where that is exact."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import sympy
from scipy import optimize, stats

from exactorth import ExactorthWarning, InputError, LimitError, Table, goric, limits
from tests.support import assert_digits, oracle

T1, T2 = {"a": 1, "b": 3, "c": 2}, {"a": 1, "b": 2, "c": 4}
V = [[1, 0.3, 0.1], [0.3, 2, 0.4], [0.1, 0.4, 1.5]]
THREE = ["a < b < c", "a = b = c", "a < b = c"]
FOUR = {"a": 0, "b": 1, "c": 1.5, "d": 3}
DIAMOND = "a < b < d; a < c < d"
# R's PlantGrowth, from Dobson (1983).
PLANTS = pd.DataFrame(
    {
        "ctrl": [4.17, 5.58, 5.18, 6.11, 4.50, 4.61, 5.17, 4.53, 5.33, 5.14],
        "trt1": [4.81, 4.17, 4.41, 3.59, 5.87, 3.83, 6.03, 4.89, 4.32, 4.69],
        "trt2": [6.31, 5.12, 5.54, 5.50, 5.37, 5.29, 4.92, 6.15, 5.80, 5.26],
    }
).melt()
GROUPS = pd.get_dummies(PLANTS.variable, dtype=float)
PG = sm.OLS(PLANTS.value, GROUPS).fit()
UP, BAD = "trt1 < ctrl < trt2", "ctrl < trt1 < trt2"


def close(expected, tolerance=1e-9):
    return pytest.approx(expected, abs=tolerance)


def test_one_hypothesis_against_its_complement():
    table = goric(T2, V, "a < b < c")
    assert isinstance(table, Table) and table.columns == ("hypothesis", "loglik", "penalty", "criterion", "weight")
    assert table["hypothesis"] == ["a < b < c", "complement"]
    assert table["loglik"] == close([-3.255105381, -3.463438714])
    assert table["penalty"] == close([1.8146384, 2.6853616], 1e-7)
    assert table["criterion"] == close([2 * (row["penalty"] - row["loglik"]) for row in table])
    assert table["weight"] == close([0.7463153996, 1 - 0.7463153996])
    assert pickle.loads(pickle.dumps(table)).format() == table.format()


def test_several_against_the_unconstrained():
    table = goric(T1, V, THREE)
    assert table["hypothesis"] == [*THREE, "unconstrained"]
    assert table["weight"] == close([0.2557510768, 0.2998613604, 0.3503185962, 0.0940689666])
    alone = goric(T1, V, THREE, rival="none")
    assert alone["weight"] == close([weight / (1 - 0.0940689666) for weight in table["weight"][:3]])


def test_a_small_sample():
    first = goric(T2, V, "a < b < c", criterion="goricac", n=20)[0]
    assert (first["penalty"], first["weight"]) == close((2.520343498, 0.8252673437))


@pytest.mark.parametrize(
    ("criterion", "loglik", "penalty", "weight"),
    [
        ("goric", -26.80951987, 17 / 6, 0.8564732358),
        ("goricc", -26.80951987, 3.271509972, 0.8861322589),
        ("gorica", 2.272925652, 11 / 6, 0.8602327594),
    ],
)
@pytest.mark.parametrize("fit", [PG, sm.GLM(PLANTS.value, GROUPS).fit()], ids=["OLS", "GLM"])
def test_least_squares(fit, criterion, loglik, penalty, weight):
    first = goric(fit, UP, criterion=criterion)[0]
    assert (first["loglik"], first["penalty"], first["weight"]) == close((loglik, penalty, weight), 1e-8)


def test_goric_is_aic_for_equalities_also_with_weights():
    weights = 1 + np.arange(30) % 4
    full = sm.WLS(PLANTS.value, GROUPS, weights).fit()
    pooled = smf.wls("value ~ I(variable == 'trt2')", PLANTS, weights=weights).fit()
    # ctrl exceeds trt1, so the order is best fitted by pooling them.
    table = goric(full, hypotheses=["ctrl = trt1", BAD], criterion="goric")
    assert table["loglik"] == close([pooled.llf, pooled.llf, full.llf])
    assert table["criterion"][::2] == close([pooled.aic + 2, full.aic + 2])


def test_frequency_weights_are_repeated_rows():
    counts = 1 + np.arange(30) % 4
    rows = PLANTS.index.repeat(counts)
    weighted = goric(sm.GLM(PLANTS.value, GROUPS, freq_weights=counts).fit(), BAD, criterion="goricc")
    repeated = goric(sm.OLS(PLANTS.value[rows], GROUPS.loc[rows]).fit(), BAD, criterion="goricc")
    assert weighted["criterion"] == close(repeated["criterion"])


def test_a_poisson_model_has_no_variance_to_pay_for():
    fit = sm.GLM(np.rint(PLANTS.value**2), GROUPS, sm.families.Poisson()).fit()
    table = goric(fit, UP)
    assert table == goric(fit.params, fit.cov_params(), UP)
    assert 2 < table[1]["penalty"] < 3
    assert goric(fit, UP, criterion="goricac") == goric(fit.params, fit.cov_params(), UP, criterion="goricac", n=30)


def test_a_range_counts_as_an_equality():
    table = goric(T1, np.eye(3), "0.5 < a < 2")
    assert (table[0]["loglik"], table[0]["weight"]) == close((-2.7568156, 0.7549149869), 1e-8)
    assert table["penalty"] == [2, 3] and "convention" in table.format()
    # Outside the range, the nearer bound is 1 away.
    assert np.diff(goric(T1, np.eye(3), "2 < a < 7")["loglik"]) == close([0.5])


@pytest.mark.parametrize(
    ("bounded", "cone"),
    [
        ("0 < a < 2; a < b < c", "a = 0; a < b < c"),
        ("0 < a < b < 4", "a = b = 0"),
        ("-1 < a - b < 1; c > 0", "a = b; c > 0"),
        ("a > 0; b > 0; a + b > 1", "a > 0; b > 0"),
        ("a = b; a > 0; b < 2", "a = b = 0"),
    ],
)
def test_bounds_count_as_if_they_met(bounded, cone):
    table = goric(T1, V, bounded)
    assert table["penalty"] == close(goric(T1, V, cone)["penalty"]) and "convention" in table.format()


def test_dependent_constraints():
    # Of the 24 orders of four equal means 2 fit the diamond, so the complement pays 4 - 3/12.
    table = goric(FOUR, np.eye(4), DIAMOND)
    assert table["penalty"] == close([2.274840, 3.75], 1e-6)
    assert np.diff(table["loglik"]) == close([-0.25])


@pytest.mark.parametrize(
    ("wordy", "plain"),
    [
        ("a < b; b < c; a < c; 2 a < 2 b", "a < b < c"),
        ("a < b < c; a < b + 1", "a < b < c"),
        ("a <= b; b <= a; b < c", "a = b < c"),
        ("a < b < c < a", "a = b = c"),
        ("a = b; b = a; a < c; b < c", "a = b < c"),
    ],
)
def test_the_way_of_writing_does_not_matter(wordy, plain):
    assert goric(T2, V, {"H": wordy}) == goric(T2, V, {"H": plain})
    with pytest.warns(ExactorthWarning, match="are the same hypothesis"):
        goric(T2, V, [wordy, plain])


def test_inequalities_that_force_an_equality_are_named():
    assert "only as equalities" in goric(T2, V, "a < b < c < a").format()


def test_the_complement_of_equalities():
    rival = goric(T1, V, "a = b", rival="unconstrained")[1]
    assert goric(T1, V, "a = b")[1] == {**rival, "hypothesis": "complement"}
    # One inequality holds with chance 1/2, whatever the equalities.
    assert goric(T1, V, "a = b < c")["penalty"] == [1.5, 2.5]
    on, beside = (goric({"a": 1, "b": b, "c": 9}, V, "a = b < c")["weight"] for b in (1, 1 + 1e-9))
    assert on == close(beside)
    assert "meets the equalities" in goric({"a": 1, "b": 1, "c": 9}, V, "a = b < c").notes[0]


def test_rows_of_weight_zero_are_no_rows():
    weights = np.arange(30) % 5
    kept = weights > 0
    without = sm.WLS(PLANTS.value[kept], GROUPS[kept], weights[kept]).fit()
    with pytest.warns(ExactorthWarning, match="weight zero"):
        table = goric(sm.WLS(PLANTS.value, GROUPS, weights).fit(), UP, criterion="goricc")
    assert table["criterion"] == close(goric(without, UP, criterion="goricc")["criterion"])


@pytest.mark.parametrize("seed", range(8))
def test_log_likelihoods_against_an_optimiser(seed):
    rng = np.random.default_rng(seed)
    root, rows = rng.normal(size=(4, 6)), rng.integers(-3, 4, (6, 4))
    cov, estimate = np.round(root @ root.T, 3), np.round(rng.normal(0, 1 + 2 * (seed % 2), 4) / 3, 2)
    text = "; ".join(" + ".join(f"{c} * x{j}" for j, c in enumerate(row, 1)) + " > -2" for row in rows)
    law = stats.multivariate_normal(estimate, cov)

    def best(allowed):
        within = {"type": "ineq", "fun": allowed}
        return -optimize.minimize(lambda x: -law.logpdf(x), estimate, constraints=within, tol=1e-12).fun

    outside = max(best(lambda x, row=row: -2 - row @ x) for row in rows if row.any())
    assert goric(estimate, cov, text)["loglik"] == close([best(lambda x: rows @ x + 2), outside], 1e-6)


def test_the_order_of_the_hypotheses_does_not_matter():
    tables = [goric(T1, V, list(order)) for order in itertools.permutations(THREE)]
    assert len({frozenset(tuple(row.values()) for row in table) for table in tables}) == 1


def test_criteria_in_the_thousands():
    far = {"a": 100, "b": 0, "c": 0.5}
    table = goric(far, np.eye(3), ["a < b", "a = b", "a = b = c"], rival="none")
    assert min(table["criterion"]) > 5000 and sum(table["weight"]) == close(1, 1e-15)
    # The first two lie equally far, and their penalties differ by 1/2.
    assert table["weight"] == close([1 / (1 + np.exp(0.5)), 1 / (1 + np.exp(-0.5)), 0], 1e-15)
    assert_digits(goric(far, np.eye(3), "a < b", digits=20)[0]["weight"], 1 / (1 + oracle.exp(2500)), 20)
    assert goric([1e200, 0], [[1e-200, 0], [0, 1e-200]], "x1 < x2")["weight"] == [0, 1]


def test_digits():
    # b - a and c - b have the variances 2.4 and 2.7, and the covariance -1.4.
    both = oracle.mpf(1) / 4 + oracle.asin(-14 / oracle.sqrt(24 * 27)) / (2 * oracle.pi)
    penalties = [1.5 + 2 * both, 3 - 2 * both]
    weight = 1 / (1 + oracle.exp(penalties[0] - penalties[1] - oracle.mpf(5) / 24))
    for digits in (40, "exact"):
        table = goric(T2, V, "a < b < c", digits=digits)
        for found, expected in zip(table["penalty"] + table["weight"], [*penalties, weight, 1 - weight], strict=True):
            assert_digits(found, expected, 40)
    assert goric(T2, np.eye(3), "a < b < c", digits="exact")["penalty"] == [sympy.Rational(11, 6), sympy.Rational(8, 3)]


def test_digits_of_a_fit():
    precise, exact = (goric(PG, UP, criterion="goricc", digits=digits)[0]["weight"] for digits in (30, "exact"))
    assert float(precise) == close(0.8861322589)
    assert_digits(precise, exact, 30)


def test_a_simulated_penalty_is_marked(monkeypatch):
    monkeypatch.setattr(limits, "FACES", replace(limits.FACES, most=2))
    monkeypatch.setattr("exactorth.models.selection.penalties._DRAWS", 2000)
    with pytest.warns(ExactorthWarning, match="penalty is simulated"):
        table = goric(FOUR, np.eye(4), DIAMOND)
    # The complement pays 1 with chance 1/12, and otherwise 4.
    assert table[1]["penalty_se"] == pytest.approx(3 * (11 / 144 / 2000) ** 0.5, rel=0.2)
    for row, expected in zip(table, [2.274840, 3.75], strict=True):
        assert 0 < abs(row["penalty"] - expected) < 4 * row["penalty_se"] < 0.1
    assert "simulated, with standard error" in table.format()
    with pytest.warns(ExactorthWarning):
        among_others = goric(FOUR, np.eye(4), ["a < b", DIAMOND])
    assert among_others["penalty_se"] == [0, table[0]["penalty_se"], 0]
    assert among_others[1]["penalty"] == table[0]["penalty"]
    with pytest.raises(LimitError, match="leave out digits"):
        goric(FOUR, np.eye(4), DIAMOND, digits=5)


def test_parameters_that_follow_from_others_do_not_count():
    shares = np.array([0.2, 0.3, 0.5])
    cov = (np.diag(shares) - np.outer(shares, shares)) / 50
    three = goric(shares, cov, "x1 < x2 < x3", criterion="goricac", n=50)
    two = goric(shares[:2], cov[:2, :2], "x1 < x2 < 1 - x1 - x2", criterion="goricac", n=50)
    assert three["penalty"] + three["weight"] == close(two["penalty"] + two["weight"])
    assert "2 of the 3 parameters count" in three.format()


@pytest.mark.parametrize(
    ("cov", "message"),
    [
        (np.zeros((3, 3)), "no parameter has a positive variance"),
        ([[1, 0, 2], [0, 1, 0], [2, 0, 1]], "negative variance"),
        ([[1, 1, 0], [1, 1, 0], [0, 0, 1]], "hypothesis 'a < b'.*no positive variance"),
    ],
)
def test_what_is_no_covariance(cov, message):
    with pytest.raises(InputError, match=message):
        goric(T1, cov, "a < b")


@pytest.mark.filterwarnings("ignore:The design matrix")
def test_aliased_columns_count_by_their_rank():
    rng = np.random.default_rng(1)
    counts, design = rng.poisson(5, 12), rng.normal(size=(12, 3))
    fit = sm.GLM(counts, np.column_stack([design, 2 * design[:, 2]]), sm.families.Poisson()).fit()
    table = goric(fit, "x1 < x2", criterion="goricac", rival="unconstrained")
    # Of three free parameters the order leaves two or three, and m of them cost n (m + 1) / (n - m - 2) - 1.
    assert table["penalty"] == pytest.approx([(36 / 8 + 48 / 7) / 2 - 1, 48 / 7 - 1], rel=1e-12)


def test_names():
    hypotheses = {"rising": ["a < b", "b < c"], "": "a = b\n b = c"}
    assert goric(T1, V, hypotheses)["hypothesis"] == ["rising", "a = b; b = c", "unconstrained"]
    assert goric(T1, V, dict(enumerate(THREE)), rival="none")["hypothesis"] == ["0", "1", "2"]
    assert goric(T1, V, pd.Series({"rising": "a < b < c"}), rival="none")["hypothesis"] == ["rising"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hypotheses": None}, "needs .* hypotheses"),
        ({"hypotheses": []}, "hypotheses is empty"),
        ({"hypotheses": [[1, -1, 0]]}, "give texts"),
        ({"hypotheses": ["a < b", "a<b"]}, "several hypotheses are called"),
        ({"hypotheses": {"complement": "a < b"}}, "name of the rival"),
        ({"hypotheses": {"odd": "a < z"}}, "hypothesis 'odd'.*'z'"),
        ({"hypotheses": "2 < a < 1"}, "contradict"),
        ({"hypotheses": "a < a + 1"}, "every value"),
        ({"hypotheses": THREE, "rival": "complement"}, "single hypothesis"),
        ({"rival": "other"}, "choose one of"),
        ({"criterion": "aic"}, "choose one of"),
        ({"criterion": "goric"}, "least-squares fit"),
        ({"criterion": "goricc", "n": 30}, "least-squares fit"),
        ({"criterion": "goricac"}, "needs n"),
        ({"criterion": "goricac", "n": 5}, "too small"),
        ({"criterion": "goricac", "n": 20.5}, "whole number"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        goric(T1, V, **{"hypotheses": "a < b < c", **arguments})


@pytest.mark.parametrize("criterion", ["goric", "goricc"])
def test_fits_that_are_not_plain_least_squares(criterion):
    counts = sm.GLM(np.rint(PLANTS.value), GROUPS, sm.families.Poisson())
    for fit in (counts.fit(), sm.RLM(PLANTS.value, GROUPS).fit(), sm.OLS(PLANTS.value, GROUPS).fit(cov_type="HC3")):
        with pytest.raises(InputError, match="least-squares fit"):
            goric(fit, UP, criterion=criterion)


def test_n_is_used_or_named():
    with pytest.warns(ExactorthWarning, match="n is not used"):
        goric(T1, V, THREE, n=20)
    with pytest.raises(InputError, match="the fit has 30"):
        goric(PG, UP, criterion="goricc", n=29)
    assert goric(T1, V, "a < b < c", criterion="goricac", n=6)["penalty"][1] > 3
