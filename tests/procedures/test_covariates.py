"""Adjusting two samples for covariates, against statsmodels and against the canonical form of the linear model."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import linalg, stats

import exactorth as eo
from exactorth import InputError, lauter_test, max_t_test
from exactorth.procedures.catalogue import TESTS
from exactorth.procedures.closed import CLOSED_TESTS

_RNG = np.random.default_rng(1)
TRIAL = pd.DataFrame({"arm": ["old"] * 7 + ["new"] * 9, "centre": list("pqrpqrpqqrpqqrrq")}, list("ABCDEFGHIJKLMNOP"))
TRIAL["baseline"] = np.round(_RNG.normal(size=16) + (TRIAL["arm"] == "new"), 2)
for _name in "abc":
    TRIAL[_name] = np.round(_RNG.normal(size=16) + TRIAL["baseline"] + (TRIAL["arm"] == "new"), 2)
NEW, OLD = TRIAL[TRIAL["arm"] == "new"], TRIAL[TRIAL["arm"] == "old"]
ENDPOINTS, COVARIATES = list("abc"), ["baseline", "centre"]
X, Y = NEW[ENDPOINTS], OLD[ENDPOINTS]
DECLARED = TESTS | {"closed": CLOSED_TESTS["closed"]}
NO_LAW = ["obrien-rank", "max-t-permutation", "max-t-ranks", "max-t-permutation-ranks"]
ADJUSTING = [name for name, test in DECLARED.items() if test.takes("covariates") and name not in NO_LAW]


def adjusted(covariates=TRIAL[COVARIATES], x=X, y=Y, **options):
    return eo.min_test(x, y, covariates=covariates, **options)


def test_each_endpoint_is_an_analysis_of_covariance():
    for row in adjusted().endpoints:
        fit = smf.ols(f"{row['endpoint']} ~ I(1 * (arm == 'new')) + baseline + centre", TRIAL).fit()
        (arm,) = [name for name in fit.params.index if "arm" in name]
        expected = fit.params[arm], fit.bse[arm], stats.t.sf(fit.tvalues[arm], fit.df_resid), fit.conf_int(0.1)[0][arm]
        assert (row["estimate"], row["se"], row["pvalue"], row["bound"]) == pytest.approx(expected, rel=1e-9)


def canonical_sample():
    """Rotate away the covariates and the common mean. Independent rows with one mean, and the same law, are left."""
    nuisance = np.column_stack([TRIAL["baseline"], pd.get_dummies(TRIAL["centre"], dtype=float)])
    free = linalg.null_space(nuisance.T)
    arm, rows = free.T @ (TRIAL["arm"] == "new"), free.T @ TRIAL[ENDPOINTS].to_numpy()
    mirror = arm / np.linalg.norm(arm) - 1 / np.sqrt(len(arm))
    return rows - 2 * np.outer(mirror, mirror @ rows) / (mirror @ mirror)


@pytest.mark.parametrize("name", ADJUSTING)
def test_a_test_with_covariates_is_the_one_sample_test_of_the_canonical_form(name):
    test, known = DECLARED[name], {"cov": np.diag([1, 2, 3]) if name.startswith("chibar") else None}
    result = test.run(X, Y, covariates=TRIAL[COVARIATES], **known)
    assert result.pvalue == pytest.approx(test.run(canonical_sample(), **known).pvalue, rel=1e-8)
    assert "'baseline' (linear), 'centre' (3 levels)" in " ".join(result.notes)


def test_size_with_an_unbalanced_covariate():
    """With two degrees of freedom left, a law with the wrong number, or without the imbalance, is far from uniform."""
    rng, baseline = np.random.default_rng(2), np.array([[3, 1], [5, 0], [4, 4], [0, 1], [2, 5], [1, 0]])
    samples = np.round(rng.normal(size=(500, 6, 3)) + baseline @ [[2, 0, 1], [1, -3, 0]], 3)
    pvalues = [lauter_test(rows[:3], rows[3:], covariates=baseline).pvalue for rows in samples]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    "arguments",
    [
        {"x": NEW[ENDPOINTS + COVARIATES], "y": OLD[COVARIATES + ENDPOINTS], "covariates": COVARIATES},
        {"covariates": (NEW[COVARIATES], OLD[COVARIATES[::-1]])},
        {"covariates": TRIAL[COVARIATES].sample(frac=1, random_state=1)},
        {"covariates": pd.concat([NEW, OLD])[COVARIATES].to_dict("list")},
        {"x": X.to_numpy(), "y": Y.to_numpy(), "covariates": pd.concat([NEW, OLD])[COVARIATES].to_numpy()},
        {"covariates": TRIAL[["baseline"]].assign(centre=TRIAL["centre"].map(ord).astype("category"))},
        {"covariates": pd.get_dummies(TRIAL[COVARIATES], drop_first=True)},
    ],
)
def test_ways_to_give_covariates(arguments):
    assert adjusted(**arguments).pvalue == adjusted().pvalue


def test_the_parts_for_x_and_y_cannot_be_swapped():
    with pytest.raises(InputError, match="starts with the rows of y"):
        adjusted((OLD["baseline"], NEW["baseline"][:7]), x=X[:7])


def test_row_numbers_are_labels_too_and_a_warning_says_so():
    numbered = TRIAL.reset_index(drop=True)
    with pytest.warns(eo.ExactorthWarning, match="paired by them"):
        result = adjusted(numbered[COVARIATES], numbered[ENDPOINTS][7:], numbered[ENDPOINTS][:7])
    assert result.pvalue == adjusted().pvalue


@pytest.mark.parametrize(("cell", "warning"), [("P", "both 'p' and 'P'"), ("N/A", "marks a missing value")])
def test_a_doubtful_level_is_named(cell, warning):
    with pytest.warns(eo.ExactorthWarning) as caught:
        result = adjusted(TRIAL[["centre"]].assign(centre=[*TRIAL["centre"][:-1], cell]))
    spelling, lone = (str(one.message) for one in caught)
    assert warning in spelling and "counts for nothing" in lone and "(4 levels)" in result.notes[0]
    assert result.pvalue == adjusted(TRIAL[["centre"]][:-1], X[:-1]).pvalue


def test_a_missing_covariate_drops_its_row():
    gaps = TRIAL[COVARIATES].copy()
    gaps.loc["I", "baseline"], gaps.loc["C", "centre"] = np.nan, None
    with pytest.warns(eo.ExactorthWarning, match="2 incomplete rows"):
        result = adjusted(gaps)
    assert result.pvalue == adjusted(gaps.dropna(), X.drop("I"), Y.drop("C")).pvalue
    with pytest.raises(InputError, match="'baseline' is missing for row 2 of x"):
        adjusted(gaps, nan_policy="raise")


@pytest.mark.parametrize(
    ("covariates", "cause"),
    [
        (TRIAL[["baseline"]].assign(dose=5), "'dose' is constant"),
        (TRIAL[["baseline"]].assign(third=TRIAL["baseline"] / 3), "'third' is collinear.*singular"),
        (TRIAL[["baseline"]].assign(dose=np.nan), "'dose' is missing for every row of x"),
        (TRIAL[["arm"]], "'arm' is constant within each group"),
        (TRIAL[["b"]], "'b' is constant|'b' is determined"),
        (TRIAL[["centre"]].assign(id=[f"s{i}" for i in range(16)]), "too few rows"),
        (TRIAL[["baseline"]].astype(object).replace(TRIAL["baseline"]["D"], "<0.1"), "both numbers.*and text"),
        (TRIAL[["baseline"]][:15], "15 rows, and there are 16"),
        ("weight", "weight"),
        (ENDPOINTS, "no endpoint is left"),
    ],
)
def test_covariates_that_cannot_be_used(covariates, cause):
    with pytest.raises(InputError, match=cause):
        max_t_test(X, Y, covariates=covariates)


@pytest.mark.parametrize(
    "call",
    [
        *[lambda given, name=name: DECLARED[name].run(X, Y, covariates=given) for name in NO_LAW],
        lambda given: eo.closed_test(X, Y, test="bootstrap", covariates=given),
        lambda given: adjusted(given, equal_var=False),
        lambda given: lauter_test(X, covariates=given),
        lambda given: lauter_test(X, X, paired=True, covariates=given),
    ],
)
def test_laws_that_do_not_hold_with_covariates(call):
    with pytest.raises(InputError, match="covariates"):
        call(TRIAL[COVARIATES])


def test_the_command_line(command, tmp_path):
    TRIAL.assign(code=TRIAL["centre"].map(ord)).to_csv(path := tmp_path / "trial.csv", index=False)
    start = ("test", "min", path, "--group", "arm", "--levels", "new,old", "--columns", "a,b,c", "--format", "json")
    for options in (["--covariates", "baseline,centre"], ["--covariates", "baseline", "--factors", "code"]):
        assert json.loads(command(*start, *options)[1])["pvalue"] == adjusted().pvalue
    assert "cannot also be an endpoint" in command(*start, "--covariates", "a")[2]
    assert "give --group" in command("test", "min", path, "--covariates", "baseline")[2]


def test_text_that_is_read_as_fractions_is_named():
    with pytest.warns(eo.ExactorthWarning, match="read as fractions"):
        eo.min_test([1, 3, 2, 7], [2, 1, 0, 4], covariates=["1/2", "1/4", "1/8", "1/2"] * 2)
