"""Bayes factors, against closed forms, integrals of one dimension and the definitions in plain linear algebra."""

import itertools
import math

import mpmath
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.genmod.families import Binomial

from exactorth import ExactorthWarning, InputError, LimitError, bayes_factors, combine_evidence, goric, limits

pytestmark = pytest.mark.filterwarnings("error::exactorth.ExactorthWarning")

T = {"a": 0.2, "b": 0.1, "c": 0.4}
V = np.array([[2, 0.6, 0.2], [0.6, 3, -0.5], [0.2, -0.5, 1.5]]) / 100
NUMBERS = ("fit", "complexity", "bf_unconstrained", "bf_complement", "posterior")


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def numbers(table):
    return [float(row[column] or 1) for row in table for column in NUMBERS]


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(26)
    frame = pd.DataFrame({"g": pd.Categorical(np.repeat(list("pqr"), [5, 9, 16])), "w": rng.uniform(1, 3, 30)})
    frame["x"] = rng.normal(size=30) + (frame.g == "q")
    frame["z"] = rng.normal(size=30) + frame.x / 2
    return frame.assign(y=frame.x - frame.z / 2 + (frame.g == "r") + rng.normal(size=30))


def test_a_range_counts_twice_and_centres_the_prior():
    def within(mean, variance):
        return float(np.diff(stats.norm.cdf([-0.2, 0.2], mean, math.sqrt(variance)))[0])

    cov = 0.02 * (0.7 * np.eye(3) + 0.3)
    table = bayes_factors([0.2, 0.1, 0.4], cov, "-0.2 < x2 < 0.2", n=50)
    f, c = within(0.1, 0.02), within(0, 0.02 * 50 / 2)
    assert [table[0][column] for column in NUMBERS[:4]] == close([f, c, f / c, f / c * (1 - c) / (1 - f)])
    assert f / c == close(3.337647, 2e-7)
    assert "adding a hypothesis can change it" in table.format()
    moved = bayes_factors([0.2, 5.1, 0.4], cov, "4.8 < x2 & 3 * x2 < 15.6", n=50)
    assert numbers(moved) == close(numbers(table))


def test_ranges_keep_their_midpoints_when_an_end_follows_from_other_rows():
    table = bayes_factors([0, 0], np.eye(2), "-1 < (x1, x2) < 1 & x1 < x2", n=12)
    assert table[0]["complexity"] == close(math.erf(1 / math.sqrt(8)) ** 2 / 2)


@pytest.mark.parametrize("fraction", [1, 2.5])
def test_an_equality_with_an_inequality(fraction):
    rows = np.array([[1, -1, 0], [0, -1, 1]])
    (u, v), cov = rows @ list(T.values()), rows @ V @ rows.T
    slope = cov[0, 1] / cov[0, 0]
    fit = stats.norm.pdf(u, 0, cov[0, 0] ** 0.5) * stats.norm.cdf(
        v - slope * u, 0, (cov[1, 1] - slope * cov[0, 1]) ** 0.5
    )
    complexity = stats.norm.pdf(0, 0, math.sqrt(cov[0, 0] * 40 / (2 * fraction))) / 2
    factor = fit / complexity
    table = bayes_factors(T, V, "a = b < c", n=40, fraction=fraction)
    assert [table[0][column] for column in NUMBERS] == close([fit, complexity, factor, factor, factor / (1 + factor)])


def test_a_partition_sums_to_one_and_has_no_complement():
    orders = [" < ".join(order) for order in itertools.permutations("abc")]
    with pytest.warns(ExactorthWarning, match="no complement"):
        table = bayes_factors(T, V, orders, n=40, rival="complement")
    assert table["hypothesis"] == orders
    assert [sum(table[column]) for column in ("fit", "complexity", "posterior")] == close([1, 1, 1])
    rest = bayes_factors(T, V, [*orders[:4], "a = b"], n=40, rival="complement")[-1]
    assert [rest["fit"], rest["complexity"]] == close([sum(table["fit"][4:]), sum(table["complexity"][4:])])


def test_dependent_constraints_are_the_sum_of_their_orders():
    estimate, cov = [1, 3, 2, 3.5], np.diag([1, 2, 3, 4]) + 0.5
    texts = ["x1 < (x2, x3) < x4", "x1 < x2 < x3 < x4", "x1 < x3 < x2 < x4"]
    table = bayes_factors(estimate, cov, texts, n=20, rival="complement", digits=20)
    for column in ("fit", "complexity"):
        whole, one, other, rest = table[column]
        assert abs(whole - one - other) < 1e-19
        assert abs(whole + rest - 1) < 1e-19


def test_order_and_units_change_nothing():
    texts = ["a < b < c", "a = b < c", "-0.3 < a - c < 0.3"]
    table = bayes_factors(T, V, texts, n=40, rival="complement")
    estimate = {name: T[name] * 1e-90 for name in "cba"}
    others = ["-0.3e-90 < c - a < 0.3e-90", "c > a & 2 * b = 2 * a", "c > b > a & c > a"]
    turned = bayes_factors(estimate, V[::-1, ::-1] * 1e-180, others, n=40, rival="complement")
    for column in ("bf_unconstrained", "posterior"):
        assert [turned[column][k] for k in (2, 1, 0, 3)] == close(table[column])


def test_huge_factors_and_tiny_complements_keep_their_digits():
    tail = stats.norm.sf
    assert bayes_factors([30.2], [[1]], "x1 > 0", n=9)[0]["bf_complement"] == close(1 / tail(30.2))
    row = bayes_factors([11.5, 11.6], np.eye(2), "(x1, x2) > 0", n=9)[0]
    assert row["bf_complement"] == close(3 / (tail(11.5) + tail(11.6)))
    # The hypotheses overlap, and leave the chance that x1 fails, or both x2 and x3 do.
    texts = ["(x1, x2) > 0", "(x1, x3) > 0"]
    rest = bayes_factors([11.5, 8, 8.1], np.eye(3), texts, n=9, rival="complement")[-1]
    assert [rest["fit"], rest["complexity"]] == close([tail(11.5) + tail(8) * tail(8.1), 5 / 8])


def test_factors_beyond_floats_are_neither_zero_nor_infinite():
    with pytest.warns(ExactorthWarning, match="beyond the range of floats"):
        table = bayes_factors([100], [[1]], ["x1 = 0", "x1 > 0"], n=9)
    precise = bayes_factors([100], [[1]], ["x1 = 0", "x1 > 0"], n=9, digits=30)
    with mpmath.workdps(40):
        for factor, expected in enumerate([3 * mpmath.exp(-5000), 1 / mpmath.ncdf(-100)]):
            assert abs(table[factor]["bf_complement"] / expected - 1) < 1e-9
            assert abs(precise[factor]["bf_complement"] / expected - 1) < 1e-29


@pytest.mark.parametrize("formula", ["y ~ 0 + g", "y ~ 0 + g + x + z"])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_each_group_lends_its_share_of_the_precision(data, formula, is_weighted):
    weights = data.w.to_numpy() if is_weighted else np.ones(30)
    fit = smf.wls(formula, data, weights=weights).fit()
    shares = 2 / (3 * np.repeat([5, 9, 16], [5, 9, 16]))
    prior = fit.scale * np.linalg.inv(fit.model.exog.T * weights * shares @ fit.model.exog)
    variance = prior[0, 0] + prior[1, 1] - 2 * prior[0, 1]
    table = bayes_factors(fit, ["g[p] = g[q]", "increasing(g)"])
    assert table[0]["complexity"] == close(stats.norm.pdf(0, 0, math.sqrt(variance)))
    recoded = smf.wls(formula.replace("0 + ", ""), data, weights=weights).fit()
    assert numbers(bayes_factors(recoded, ["g[T.q] = 0", "increasing(g)"])) == close(numbers(table))
    assert "n = 30 in 3 groups" in table.format()


def test_aliased_covariates_change_nothing(data):
    tables = [bayes_factors(smf.ols(f"y ~ g + {more}", data).fit(), "g[T.q] = 0") for more in ("x", "x + I(2 * x)")]
    assert numbers(tables[1]) == close(numbers(tables[0]))


def test_groups_of_a_bare_estimate(data):
    fit, texts = smf.ols("y ~ 0 + g", data).fit(), ["g[p] = g[q] < g[r]", "g[p] < g[q] < g[r]"]
    table = bayes_factors(fit.params, fit.cov_params(), texts, n={"g[r]": 16, "g[p]": 5, "g[q]": 9})
    assert numbers(table) == close(numbers(bayes_factors(fit, texts)))
    assert table[1]["complexity"] == close(1 / 6)
    # Two parameters for each of two groups: the prior variances are 2 * 10 * 1 and 2 * 30 * 3.
    pairs = bayes_factors([1, 2, 3, 4], np.kron(np.diag([1, 3]), [[1, 1], [1, 2]]), "x1 = x3", n=[10, 30])
    assert pairs[0]["complexity"] == close(stats.norm.pdf(0, 0, math.sqrt(200)))


def test_an_interaction_makes_one_population(data):
    fit = smf.ols("y ~ g * x", data).fit()
    assert numbers(bayes_factors(fit, "x = 0")) == close(
        numbers(bayes_factors(fit.params, fit.cov_params(), "x = 0", n=30))
    )


def test_groups_need_the_rows_of_the_fit(data):
    fit = smf.ols("y ~ g + x", data).fit()
    fit.summary()
    fit.remove_data()
    with pytest.raises(InputError, match="remove_data"):
        bayes_factors(fit, "x = 0")


def test_a_simulated_probability_says_so(monkeypatch):
    exact = bayes_factors(T, V, "-1 < (a, b) < 1 & -2 < c < 2", n=400)
    monkeypatch.setattr(limits, "BOX_FACES", limits.Limit("faces", 2))
    with pytest.warns(ExactorthWarning, match="simulated"):
        table = bayes_factors(T, V, "-1 < (a, b) < 1 & -2 < c < 2", n=400)
    assert abs(table[0]["bf_unconstrained"] - exact[0]["bf_unconstrained"]) < 5 * table[0]["bf_se"] < 0.05
    assert "simulated" in table.format()
    assert combine_evidence([table, exact])[0]["bf_se"] == close(table[0]["bf_se"] * exact[0]["bf_unconstrained"])
    with pytest.raises(LimitError):
        bayes_factors(T, V, "-1 < (a, b) < 1 & -2 < c < 2", n=400, digits=12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hypotheses": "a < b; a = b"}, r"rivals give \['a < b', 'a = b'\], and for one hypothesis 'a < b & a = b'"),
        ({"hypotheses": ["a > 0", "b > 0", "a > 1"]}, "'a > 1' has no common prior mean with 'a > 0'"),
        ({"hypotheses": ["a > 0", "b > 1", "a > b"]}, "no common prior mean with those before it"),
        ({"hypotheses": "0 < a < b < 1"}, "has no prior mean"),
        ({"hypotheses": "1 < a < 0"}, "cannot be met"),
        ({"hypotheses": "a < b < c < a"}, "is impossible"),
        ({"hypotheses": "a = b & a > b"}, "is impossible"),
        ({"n": None}, "n is missing"),
        ({"n": [10, 20]}, "cannot share 3 parameters"),
        ({"n": [10, 20, 30]}, "covariances between the groups"),
        ({"fraction": 0}, "fraction"),
        ({"digits": "exact"}, "no closed form"),
        ({"standardize": True}, "bare estimate, so it has no standardised scale"),
        ({"cov": np.ones((3, 3))}, "no positive variance"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        bayes_factors(**{"estimate": T, "cov": V, "hypotheses": "a < b", "n": 40} | arguments)


def test_weak_inequalities_may_make_an_equality():
    with pytest.warns(ExactorthWarning, match="holds at once"):
        table = bayes_factors(T, V, "a <= b & b <= a", n=40)
    assert numbers(table) == close(numbers(bayes_factors(T, V, "a = b", n=40)))


def test_binomial_counts_weigh_as_their_trials_do():
    counts = pd.DataFrame({"x": [0, 1, 2, 3], "yes": [10, 14, 13, 20], "no": [40, 36, 37, 30]})
    trials = pd.DataFrame([{"x": x, "y": int(k < yes)} for x, yes, _ in counts.to_numpy() for k in range(50)])
    grouped = smf.glm("yes + no ~ x", counts, family=Binomial()).fit()
    expected = bayes_factors(smf.logit("y ~ x", trials).fit(disp=0), "x = 0")
    assert numbers(bayes_factors(grouped, "x = 0")) == close(numbers(expected), 1e-5)
    assert bayes_factors(grouped, "x = 0", n=4)[0]["complexity"] == close(stats.norm.pdf(0, 0, 2 * grouped.bse["x"]))


def test_a_semicolon_in_a_list_means_and():
    assert numbers(bayes_factors(T, V, ["a < b; b < c"], n=40)) == numbers(bayes_factors(T, V, "a < b < c", n=40))


def test_standardised_slopes_follow_the_delta_method_on_the_sample_covariance(data):
    def slopes(cov):
        return np.linalg.solve(cov[:2, :2], cov[:2, 2]) * np.sqrt(cov.diagonal()[:2] / cov[2, 2])

    sample = data[["x", "z", "y"]].cov().to_numpy()
    steps = [(unit + unit.T) / 2 for unit in np.eye(9).reshape(9, 3, 3)]
    jacobian = np.column_stack([slopes(sample + 1e-20j * step).imag * 1e20 for step in steps])
    cov = 2 * jacobian @ np.kron(sample, sample) @ jacobian.T / 30
    fit, texts = smf.ols("y ~ I(1000 * x) + z", data).fit(), {"up": "x1 > -x2 > 0", "same": "x1 = -x2"}
    own = {name: text.replace("x1", "I(1000 * x)").replace("x2", "z") for name, text in texts.items()}
    expected = bayes_factors(slopes(sample), cov, texts, n=30)
    assert numbers(bayes_factors(fit, own, standardize=True)) == close(numbers(expected))
    assert goric(fit, own, standardize=True)["criterion"] == close(goric(slopes(sample), cov, texts)["criterion"])


@pytest.mark.parametrize(
    ("fitted", "arguments", "message"),
    [
        (lambda data: smf.ols("y ~ 0 + x", data).fit(), {}, "lacks an intercept"),
        (lambda data: smf.wls("y ~ x", data, weights=data.w).fit(), {}, "has weights"),
        (lambda data: smf.ols("y ~ x", data).fit(cov_type="HC3"), {}, "another covariance"),
        (lambda data: smf.rlm("y ~ x", data).fit(), {}, "no standardised scale"),
        (lambda data: smf.ols("y ~ x", data).fit(), {"hypotheses": "Intercept > 0"}, "no standardised value"),
        (lambda data: smf.ols("y ~ g", data).fit(), {"hypotheses": "increasing(g)"}, "no order"),
        (lambda data: smf.ols("y ~ x", data).fit(), {"criterion": "goric"}, "this is standardised"),
    ],
)
def test_what_has_no_standardised_scale(data, fitted, arguments, message):
    with pytest.raises(InputError, match=message):
        goric(fitted(data), **{"hypotheses": "x > 0", "standardize": True} | arguments)


def test_studies_multiply_their_factors():
    first = bayes_factors(T, V, {"up": "a < b < c", "flat": "a = b = c"}, n=40)
    second = bayes_factors([1, 2, 4], np.eye(3), {"flat": "x1 = x2 = x3", "up": "x1 < x2 < x3"}, n=12)
    products = np.multiply(first["bf_unconstrained"], [second[k]["bf_unconstrained"] for k in (1, 0, 2)])
    combined = combine_evidence([first, pd.DataFrame(second.to_dict())])
    assert combined.columns == first.columns
    assert combined["bf_unconstrained"] == close(products)
    assert combined["posterior"] == close(products / products.sum())
    assert combined[0]["bf_complement"] == close(first[0]["bf_complement"] * second[1]["bf_complement"])
    assert combine_evidence([first, second], "average")["bf_unconstrained"] == close(np.sqrt(products))
    with pytest.warns(ExactorthWarning, match="if a row is a total"):
        combine_evidence(
            [{"hypothesis": ["H", "not H", "Sum"], "bf_unconstrained": [3, 1, 4], "posterior": [0.75, 0.25, 1]}]
        )
    with pytest.raises(InputError, match="penalties of goric"):
        combine_evidence([first, second], "equal")
    with pytest.raises(InputError, match="tables of one kind"):
        combine_evidence([first, goric(T, V, {"up": "a < b < c", "flat": "a = b = c"})])
