"""Contrasts of several groups, and Williams' test."""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import exactorth as eo
from exactorth import ExactorthWarning, InputError, contrast_test, williams_test
from exactorth.models.contrasts.families import FAMILIES
from exactorth.procedures.logical_sets import maximal_sets
from tests.support import assert_digits, assert_rate, load, oracle

# Tippett's (1950) breaks of yarn by tension, as R's warpbreaks; and Westfall and others' (1999) minutes of recovery.
BREAKS = {
    "L": [26, 30, 54, 25, 70, 52, 51, 26, 67, 27, 14, 29, 19, 29, 31, 41, 20, 44],
    "M": [18, 21, 29, 17, 12, 18, 35, 30, 36, 42, 26, 19, 16, 39, 28, 21, 39, 29],
    "H": [36, 21, 24, 18, 10, 43, 28, 15, 26, 20, 21, 24, 17, 13, 15, 15, 16, 28],
}
RECOVERY = {
    "b0": [15, 13, 12, 16, 16, 17, 13, 13, 16, 17, 17, 19, 17, 15, 13, 12, 16, 10, 17, 12],
    "b1": [13, 16, 9],
    "b2": [5, 8, 9],
    "b3": [14, 16, 16, 12, 7, 12, 13, 13, 9, 16, 13, 18, 13, 12, 13],
}
FRAME = pd.DataFrame([(arm, y) for arm, values in RECOVERY.items() for y in values], columns=["arm", "y"])
FRAME["age"] = np.random.default_rng(1).normal(size=len(FRAME))


def adjusted(*arguments, **options):
    return contrast_test(*arguments, **options).comparisons["adjusted_pvalue"]


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


# From a separate prototype of the recursion, and within multcomp's error of its values.
@pytest.mark.parametrize(
    ("family", "side", "single", "free", "critical"),
    [
        ("dunnett", "less", [0.01376844268, 0.0004890141265], [0.007358481333, 0.0004890141265], 1.9584794734),
        ("williams", "less", [0.0004136678779, 0.0005832406228], [0.0004136678779] * 2, 1.8538061195),
        (
            "marcus",
            "less",
            [0.0008112159722, 0.000576905515, 0.00697053254],
            [0.0006920492199, 0.000576905515, 0.003278535228],
            1.9871693184,
        ),
        (
            "tukey",
            "two-sided",
            [0.03845976807, 0.001431503314, 0.4630830971],
            [0.02753627493, 0.001431503314, 0.2386143753],
            2.4139795095,
        ),
    ],
)
def test_check_values(family, side, single, free, critical):
    result = contrast_test(BREAKS, family, alternative=side)
    assert result.comparisons["adjusted_pvalue"] == close(single)
    assert (result.parameters["critical_value"], result.pvalue) == close((critical, min(single)))
    assert result.accuracy == "exact"
    assert adjusted(BREAKS, family, alternative=side, adjust="free") == close(free)


def test_unequal_groups_and_westfall():
    result = contrast_test(RECOVERY, alternative="less")
    assert result.comparisons["adjusted_pvalue"] == close([0.2411791087, 6.078666318e-05, 0.09243856391])
    assert result.parameters["critical_value"] == close(2.1826835968)
    assert adjusted(BREAKS, "tukey", adjust="westfall")[0] == pytest.approx(0.014717, abs=1e-6)


@pytest.mark.parametrize("case", load("contrasts.json")["laws"], ids=lambda case: case["contrasts"])
def test_reference_critical_values(case):
    options = {"alternative": case["alternative"], "df_error": case["df"]}
    cov = np.diag([f"1/{size}" for size in case["sizes"]]).astype(object)
    cov[cov == ""] = 0
    result = contrast_test(range(len(cov)), cov, case["contrasts"], **options)
    assert result.parameters["critical_value"] == close(case["critical_value"])
    assert result.null_law.sf(2) == close(case["tail_at_2"])


def test_scipy_agrees():
    control, *others = RECOVERY.values()
    assert adjusted(RECOVERY) == pytest.approx(stats.dunnett(*others, control=control, rng=1).pvalue, abs=5e-4)
    table, theirs = contrast_test(BREAKS, "tukey").comparisons, stats.tukey_hsd(*BREAKS.values())
    pairs = ([1, 2, 2], [0, 0, 1])
    assert table["adjusted_pvalue"] == close(theirs.pvalue[pairs], 1e-7)
    assert table["lower"] == close(theirs.confidence_interval().low[pairs], 1e-7)


@pytest.mark.parametrize("side", ["two-sided", "less", "greater"])
def test_two_groups_give_the_t_test(side):
    groups = {"b0": RECOVERY["b0"], "b3": RECOVERY["b3"]}
    expected = stats.ttest_ind(groups["b3"], groups["b0"], alternative=side)
    (row,) = contrast_test(groups, alternative=side).comparisons
    assert (row["statistic"], row["pvalue"], row["adjusted_pvalue"]) == close((*expected, expected.pvalue))
    assert (row["lower"], row["upper"]) == close(tuple(expected.confidence_interval()))
    if side != "two-sided":
        assert williams_test(groups, alternative=side).pvalue == close(expected.pvalue)


def test_digits():
    # Independent normal statistics: 1 - Φ(t)² for the largest, and 1 - Φ(t) for the next.
    table = contrast_test([2, 3], [[2, 0], [0, 2]], np.eye(2), alternative="greater", adjust="free", digits=25)
    smaller, larger = table.comparisons["adjusted_pvalue"]
    assert_digits(larger, 1 - oracle.ncdf(3 / oracle.sqrt(2)) ** 2, 25)
    assert_digits(smaller, 1 - oracle.ncdf(oracle.sqrt(2)), 25)


def test_a_pvalue_below_every_float_keeps_its_digits():
    # The means are 1 apart, and the pooled variance is 1e-18 / 4 · 120 / 118.
    groups, t = {0: ["0", "1e-9"] * 30, 1: ["1", "1.000000001"] * 30}, oracle.sqrt(118 * 10**18)
    tail = oracle.betainc(59, 0.5, 0, 118 / (118 + t * t), regularized=True) / 2
    for result in (williams_test(groups), contrast_test(groups, alternative="greater")):
        assert result.pvalue == 0
        assert_digits(result.precise_pvalue, tail, 9)


@pytest.mark.parametrize("side", ["two-sided", "less"])
def test_an_interval_excludes_the_margin_just_when_its_pvalue_is_small(side):
    options = {"alternative": side, "rhs": [0, -1, 1, -2, 3, 2]}
    for pvalue in adjusted(RECOVERY, "tukey", **options):
        for alpha in (pvalue * (1 - 1e-8), pvalue * (1 + 1e-8)) if pvalue < 0.5 else ():
            table = contrast_test(RECOVERY, "tukey", alpha=alpha, **options).comparisons
            for row, margin in zip(table, options["rhs"], strict=True):
                assert (not row["lower"] <= margin <= row["upper"]) == (row["adjusted_pvalue"] < alpha)


def test_the_familywise_error_when_one_dose_works():
    rng, sizes, count = np.random.default_rng(1), [6, 3, 4, 5], 100_000
    critical = contrast_test([range(size) for size in sizes]).parameters["critical_value"]
    control, *doses = samples = [rng.normal(9 * (dose == 3), 1, (size, count)) for dose, size in enumerate(sizes)]
    s = np.sqrt(sum(len(sample) * sample.var(axis=0) for sample in samples) / 14)
    errors = [
        np.abs(x.mean(axis=0) - control.mean(axis=0) - 9 * (x is doses[2])) / s / math.sqrt(1 / len(x) + 1 / 6)
        for x in doses
    ]
    assert_rate((np.max(errors, axis=0) > critical).sum(), count, 0.05)
    # Stepping down spends the whole level on the two doses that do nothing.
    order = np.argsort(np.maximum(errors[0], errors[1]))
    at_five_percent = [sample[:, order[count * 95 // 100]] for sample in samples]
    assert min(adjusted(at_five_percent, adjust="free")[:2]) == pytest.approx(0.05, abs=0.003)


def test_the_logical_sets_are_those_of_a_search_over_all_subsets():
    rng = np.random.default_rng(1)
    for family in ("tukey", "marcus"):
        rows = rng.permutation(FAMILIES[family].matrix([2, 3, 4, 5, 6]).astype(float))
        for step in range(2, len(rows)):
            rank = np.linalg.matrix_rank
            later = range(step + 1, len(rows))
            sets = [(step, *more) for size in range(len(later) + 1) for more in itertools.combinations(later, size)]
            fine = [s for s in sets if all(rank(rows[[*s, j]]) > rank(rows[[*s]]) for j in range(step))]
            assert set(maximal_sets(rows, step)) == {s for s in fine if not any(set(s) < set(t) for t in fine)}


@pytest.mark.parametrize("term", ["arm", "0 + arm", "C(arm, Poly)", "C(arm, Sum)"])
def test_a_fit_in_any_coding(term):
    for family in ("williams", "grand-mean"):
        assert adjusted(smf.ols(f"y ~ {term}", FRAME).fit(), family) == close(adjusted(RECOVERY, family))
    usual, coded = (smf.ols(f"y ~ {name} + age", FRAME).fit() for name in ("arm", term))
    assert adjusted(coded, "tukey") == close(adjusted(usual, "tukey"))


def test_contrasts_written_out():
    fit = smf.ols("y ~ arm + age", FRAME).fit()
    expected = adjusted(fit, rhs=[0, 0, 1])
    assert adjusted(fit, "b1 - b0; b2 = b0; b3 - b0 = 1") == close(expected)
    assert adjusted(fit, contrasts=["arm[T.b1]", "arm[T.b2]", "arm[T.b3] - 1"]) == close(expected)
    assert adjusted(fit, contrasts=np.eye(5)[1:4], rhs=[0, 0, 1]) == close(expected)
    rows = pd.DataFrame({"b3": [0, 0, 1], "b2": [0, 1, 0], "b1": [1, 0, 0], "b0": -1}, list("uvw"))
    assert adjusted(fit, contrasts=rows, rhs={"w": 1, "u": 0, "v": 0}) == close(expected)
    assert contrast_test(fit, contrasts=[-1, 1 / 3, 1 / 3, 1 / 3]).columns == ("1/3 * b1 + 1/3 * b2 + 1/3 * b3 - b0",)


def test_contrasts_of_doses_that_are_numbers():
    doses = dict(zip([0.0, 0.5, 10.0], BREAKS.values(), strict=True))
    fit = smf.ols("y ~ C(dose)", pd.DataFrame(doses).melt(var_name="dose", value_name="y").astype(float)).fit()
    for data in (doses, fit):
        assert adjusted(data, "0.5 - 0; 10 - 0", rhs=[0, 10]) == close(adjusted(BREAKS, rhs=[0, 10]))
        assert adjusted(data, "0.5 - 0 = 0; 10 - 0 == 10") == close(adjusted(BREAKS, rhs=[0, 10]))
    assert adjusted(fit, "dose0.5 - dose0; `10` = `0`") == close(adjusted(BREAKS))


def test_a_square_matrix_of_contrasts_is_no_covariance():
    fit = smf.ols("y ~ C(arm, levels=list('LMH'))", pd.DataFrame(BREAKS).melt(var_name="arm", value_name="y")).fit()
    assert adjusted(fit, np.eye(3) - 1 / 3) == close(adjusted(BREAKS, "grand-mean"))


def test_a_chosen_reference_level():
    assert contrast_test(smf.ols("y ~ C(text, Treatment('b2'))", FRAME.assign(text=list(FRAME.arm))).fit()).columns == (
        "b0 - b2",
        "b1 - b2",
        "b3 - b2",
    )
    fit = smf.ols("y ~ C(arm, levels=['b2', 'b0', 'b1', 'b3'])", FRAME).fit()
    assert contrast_test(fit).parameters["control"] == "b2"
    with pytest.raises(InputError, match="nothing says which"):
        contrast_test(fit, "williams")
    with pytest.warns(ExactorthWarning, match="numeric order"):
        falling = eo.cone_test(fit, "decreasing(arm)")
    assert falling.pvalue == close(eo.cone_test(smf.ols("y ~ arm", FRAME).fit(), "decreasing(arm)").pvalue)


def test_only_least_squares_is_exact():
    fit = smf.ols("y ~ arm", FRAME).fit()
    assert contrast_test(fit).accuracy == "exact"
    others = [(fit, fit.cov_HC3), (smf.poisson("y ~ arm", FRAME).fit(disp=0),), ([1, 2], np.eye(2))]
    assert {contrast_test(*arguments).accuracy for arguments in others} == {"asymptotic"}
    events = {0: [0, 0, 1], 1: [1, 1, 0]}
    assert contrast_test(events).accuracy == williams_test(events).accuracy == "approximate"


def test_past_the_limits_the_result_is_simulated_alike_in_every_run():
    root = np.random.default_rng(1).normal(size=(16, 40))
    with pytest.warns(ExactorthWarning, match="simulated"):
        result, again = (contrast_test(np.arange(16), root @ root.T) for _ in range(2))
    assert (result.accuracy, result.comparisons) == ("monte-carlo", again.comparisons)
    assert result.pvalue_interval[0] < result.pvalue < result.pvalue_interval[1]
    assert "standard error" in result.notes[-1]


@pytest.mark.parametrize(
    ("names", "control", "order"),
    [
        ([10, 0, 2.5], None, "0, 2.5, 10"),
        (["10", "0", "2,5"], None, "0, 2,5, 10"),
        (["10 mg", "5 mg", "0 mg"], None, "0 mg, 5 mg, 10 mg"),
        (["10", "placebo", "5"], "placebo", "placebo, 5, 10"),
        (["-5 C", "-20 C", "-10 C"], None, "-20 C, -10 C, -5 C"),
        ([100, 75, 50], 100, "100, 75, 50"),
        (["none", "low", "high"], None, "none, low, high"),
    ],
)
def test_the_order_of_doses(names, control, order):
    result = williams_test(dict(zip(names, BREAKS.values(), strict=True)), control=control)
    assert result.notes[1:] == (f"The control is {order.partition(',')[0]!r}.", f"The groups are in the order {order}.")


def test_williams_test():
    result = williams_test(BREAKS, alternative="less")
    assert (result.statistic, result.pvalue) == close((3.7175518, 0.000264264098), 1e-7)
    assert result.parameters["no_effect_dose"] is None
    # b2 and b3 are pooled, and b1 is above them.
    result = williams_test(RECOVERY, alternative="less")
    pooled = np.mean(RECOVERY["b2"] + RECOVERY["b3"]) - np.mean(RECOVERY["b0"])
    assert result.comparisons["estimate"][1:] == close([pooled, pooled])
    # With three values, b2 has a t of 1.68, which even one t test would not find significant.
    assert result.parameters["no_effect_dose"] == "b2"


@pytest.mark.parametrize(("ratio", "k"), [(1, 3), (2, 4)])
def test_williams_pvalue_at_the_tabulated_point(ratio, k):
    # The table has its own method, by Sparre Andersen's identity.
    df = k + 2 * ratio - 1
    critical = float(eo.critical_table("williams", k=k, df=df, ratio=ratio, alpha=0.05)[0]["critical_value"])
    gap = critical * math.sqrt(2 * (k + ratio) / df * (1 + 1 / ratio) / 2)
    groups = {0: [-1, 1] * ratio} | {dose: [gap - 1, gap + 1] for dose in range(1, k + 1)}
    assert williams_test(groups).pvalue == close(0.05, 1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: contrast_test(BREAKS | {"X": []}), "'X' is empty"),
        (lambda: contrast_test(BREAKS | {"X": [math.nan]}), "'X' is empty"),
        (lambda: contrast_test({"L": [1, 2]}), "only one group"),
        (lambda: contrast_test({"a": [1], "b": [2]}), "no residual degrees of freedom"),
        (lambda: contrast_test({"a": [1, 1], "b": [2]}), "constant within every group"),
        (lambda: contrast_test({"high": [1, 2], "placebo": [2, 4]}), "nothing says which"),
        (lambda: williams_test({"10 mg": [1, 2], "5 mg": [2, 4], "water": [1]}), "nothing says which"),
        (lambda: eo.contrast_power(5, {"high": 1, "low": 1, "placebo": 0}), "nothing says which"),
        (lambda: contrast_test({"Intercept": 1, "b": 2}, np.eye(2)), "not the groups' means"),
        (lambda: williams_test({"control": [1, 2], "high": [2, 4], "low": [1]}), "only alphabetical"),
        (lambda: contrast_test(FRAME), "a mapping of names to samples"),
        (lambda: contrast_test(BREAKS, "dunnet"), "the named families are dunnett"),
        (lambda: contrast_test(BREAKS, "M > L"), "give alternative"),
        (lambda: contrast_test(BREAKS, "M - M"), "is zero"),
        (lambda: contrast_test(BREAKS, control="X"), "the groups are L, M, H"),
        (lambda: contrast_test(BREAKS, "williams", control="H"), "order of the doses is in doubt"),
        (lambda: contrast_test(BREAKS, factor="tension"), "a fitted model"),
        (lambda: contrast_test(smf.ols("y ~ arm", FRAME).fit(), "b1 - 2 b0"), "cannot be estimated.*sum to zero"),
        (lambda: contrast_test(smf.ols("y ~ arm + C(age > 0)", FRAME).fit()), "several factors"),
        (
            lambda: contrast_test(smf.ols("y ~ arm + z", FRAME.assign(z=(FRAME.arm == "b1") * 1)).fit()),
            "estimated.*aliased",
        ),
        (lambda: eo.max_t_test(smf.ols("y ~ arm", FRAME).fit()), "contrast_test"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("arm * age", "inside the interaction"),
        ("C(arm.astype('category'), Treatment('b2'))", "reference level is 'b2'"),
    ],
)
def test_warnings(terms, cause):
    with pytest.warns(ExactorthWarning, match=cause):
        contrast_test(smf.ols(f"y ~ {terms}", FRAME).fit())


def test_the_commands(command, tmp_path):
    path = tmp_path / "trial.csv"
    words = FRAME.arm.map({"b0": "placebo", "b1": "low", "b2": "mid", "b3": "high"})
    FRAME.assign(arm=words)[["arm", "y"]][::-1].to_csv(path, index=False)
    start = (path, "--group", "arm", "--alternative", "less", "--format", "json")
    rows = json.loads(command("test", "contrast", *start, "--control", "placebo")[1])["comparisons"]
    assert {row["contrast"]: row["adjusted_pvalue"] for row in rows}["low - placebo"] == close(0.2411791087)
    assert "which of the groups high, mid, low, placebo is the control" in command("test", "contrast", *start)[2]
    assert "--levels" in command("test", "williams", *start, "--control", "placebo")[2]
    output = command("test", "williams", *start, "--levels", "placebo,low,mid,high")[1]
    assert json.loads(output)["pvalue"] == williams_test(RECOVERY, alternative="less").pvalue
