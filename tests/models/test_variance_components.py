"""The test of variance components on statsmodels' fits. tests/rbridge/test_mixed.py has those of R."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize, stats
from statsmodels.regression.mixed_linear_model import MixedLMParams

from exactorth import ExactorthWarning, InputError, limits, variance_component_test
from exactorth.fits.mixed.effects import Term, diagonal_blocks, general_blocks
from exactorth.fits.mixed.likelihood import Likelihood
from exactorth.models.mixed.marginal import information, normal_loglik
from tests.support import DATA, assert_digits, assert_rate, oracle

ORTHODONT = pd.read_csv(DATA / "orthodont.csv")
GROWTH = "distance ~ Sex * age"


def mixed(formula=GROWTH, data=ORTHODONT, groups="Subject", fit=None, **terms):
    with warnings.catch_warnings(action="ignore"):
        return smf.mixedlm(formula, data, groups=groups, **terms).fit(**{"reml": False, **(fit or {})})


@pytest.fixture(scope="module")
def fits():
    return {
        "correlated": mixed(re_formula="~age"),
        "independent": mixed(re_formula="1", vc_formula={"age": "0 + age"}),
        "intercept": mixed(),
        "none": smf.ols(GROWTH, ORTHODONT).fit(),
    }


# The values are varTestnlme 1.3.5's, on nlme's fits; the optimisers differ in the fourth digit.
@pytest.mark.parametrize(
    ("larger", "smaller", "statistic", "df", "weights", "pvalue"),
    [
        ("correlated", "intercept", 0.8331072, (1, 2), (0.5, 0.5), 0.5103454),
        ("independent", "intercept", 0.5304105, (0, 1), (0.5, 0.5), 0.2332172),
        ("independent", "none", 50.133112, (0, 1, 2), (0.4479958555, 0.5, 0.0520041445), 1.394037e-12),
    ],
)
def test_check_values(fits, larger, smaller, statistic, df, weights, pvalue):
    result = variance_component_test(fits[larger], fits[smaller])
    assert result.statistic == pytest.approx(statistic, abs=1e-3)
    assert result.statistic == pytest.approx(2 * (fits[larger].llf - fits[smaller].llf), abs=1e-9)
    assert (result.parameters["df"], result.accuracy, result.pvalue_interval) == (df, "asymptotic", None)
    assert list(result.parameters["weights"]) == pytest.approx(weights, abs=1e-10)
    assert result.pvalue == pytest.approx(pvalue, rel=1e-3, abs=0)
    assert result.parameters["naive_pvalue"] == pytest.approx(stats.chi2.sf(result.statistic, max(df)), 1e-12, abs=0)


def test_a_correlated_pair_has_the_weights_of_a_circular_cone(fits):
    result = variance_component_test(fits["correlated"], fits["none"])
    # With m = 4 rows in each group, the tangent of the cone's half-angle is 1 / √(1 - 2/m).
    sine, cosine = np.sqrt(2 / 3), np.sqrt(1 / 3)
    weights = np.array([1 - sine, cosine, sine, 1 - cosine]) / 2
    assert list(result.parameters["weights"]) == pytest.approx(weights, abs=1e-12)
    assert result.pvalue == pytest.approx(weights[1:] @ stats.chi2.sf(result.statistic, [1, 2, 3]), rel=1e-10)
    assert (result.accuracy, result.qualifiers, result.pvalue_interval) == ("asymptotic", None, None)


def test_a_bound_is_said_to_hold_only_in_large_samples(fits):
    result = variance_component_test(fits["correlated"], fits["none"], digits="exact")
    assert (result.accuracy, result.pvalue) == ("conservative", result.pvalue_interval[1])
    assert result.qualifiers == ("asymptotic",) and "(conservative, asymptotic)" in str(result)
    assert "only in large samples" in result.notes[0]
    assert result.pvalue_interval == pytest.approx((6.156346e-13, 3.784337e-11), rel=1e-3, abs=0)


def test_a_larger_block_is_simulated_in_its_own_metric(fits):
    larger = mixed(re_formula="~ I(age - 11) + I((age - 11) ** 2)", fit={"method": "lbfgs"})
    with warnings.catch_warnings(action="ignore"):
        result = variance_component_test(larger, fits["none"], n_resamples=20_000, rng=1)
        assert variance_component_test(larger, fits["none"], digits=20).accuracy == "conservative"
    assert (result.accuracy, result.qualifiers) == ("monte-carlo", ("asymptotic",))
    assert result.pvalue_interval[0] < result.pvalue < result.pvalue_interval[1]
    # With 4 rows in each group, the limit of the statistic has a closed form in the eigenvalues of one symmetric
    # matrix: those that lie below a common level, found by pooling, are the residual variance's.
    noise = np.random.default_rng(2).normal(size=(40_000, 4, 4))
    roots = np.linalg.eigvalsh((noise + noise.transpose(0, 2, 1))[:, :3, :3] / 2)
    levels = np.column_stack([noise[:, 3, 3], roots])
    floor = (levels.cumsum(axis=1) / np.arange(1, 5)).min(axis=1, keepdims=True)
    statistics = 4 * np.column_stack([floor, np.maximum(roots, floor)]).var(axis=1)
    for x in (1e-9, 2, 5, 9):
        assert_rate((statistics > x).sum(), len(statistics), result.null_law.sf(x), slack=0.003)


def test_the_report_names_what_was_dropped(fits):
    result = variance_component_test(fits["correlated"], fits["intercept"])
    assert result.parameters["dropped"] == ("cov(Intercept, age | Subject)", "var(age | Subject)")
    assert "0.5 chi-square(1) + 0.5 chi-square(2)" in result.notes[0] and "naive" in result.notes[1]
    assert result.to_dict()["parameters"]["weights"] == [0.5, 0.5]


def test_a_covariance_alone_is_not_on_the_boundary(fits):
    result = variance_component_test(fits["correlated"], fits["independent"])
    assert (result.parameters["df"], result.parameters["dropped"]) == ((1,), ("cov(Intercept, age | Subject)",))
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, 1))


def test_fixed_effects_add_free_lines(fits):
    result = variance_component_test(fits["independent"], smf.ols("distance ~ age", ORTHODONT).fit())
    assert result.parameters["df"] == (2, 3, 4) and "Sex[T.Male]:age" in result.parameters["dropped"]
    assert result.parameters["weights"][2] == pytest.approx(0.0520041445, abs=1e-10)


def test_either_order(fits):
    right, turned = (variance_component_test(*[fits["correlated"], fits["intercept"]][::step]) for step in (1, -1))
    assert (turned.pvalue, turned.null_hypothesis) == (right.pvalue, right.null_hypothesis)
    assert "exchanged" in turned.notes[-1]


def test_nesting_is_found_from_designs_and_not_names(fits):
    data = ORTHODONT.assign(child=ORTHODONT.Subject.str.lower().str[::-1], centred=ORTHODONT.age - 11)
    recoded = mixed("distance ~ Sex * centred", data, "child", re_formula="~centred")
    assert variance_component_test(recoded, fits["intercept"]).pvalue == pytest.approx(0.5103454, rel=1e-3)
    as_component = mixed(vc_formula={"child": "0 + C(Subject)"}, groups="Sex")
    assert variance_component_test(fits["correlated"], as_component).parameters["df"] == (1, 2)
    shuffled = mixed(data=ORTHODONT.assign(Subject=np.roll(ORTHODONT.Subject, 1)))
    with pytest.raises(InputError, match=r"not nested.*Intercept \| Subject"):
        variance_component_test(fits["correlated"], shuffled)


def test_covariances_held_at_zero(fits):
    diagonal = mixed(re_formula="~age", fit={"free": MixedLMParams.from_components(np.ones(4), np.eye(2))})
    assert variance_component_test(diagonal, fits["intercept"]).parameters["df"] == (0, 1)
    held = MixedLMParams.from_components(np.ones(4), np.diag([1.0, 0.0]))
    with pytest.raises(InputError, match="pattern `free`"):
        variance_component_test(mixed(re_formula="~age", fit={"free": held}), fits["intercept"])


def test_restricted_likelihoods(fits):
    restricted = mixed(fit={"reml": True})
    # nlme: anova(lme(distance ~ Sex * age, Orthodont, ~ 1 | Subject), gls(distance ~ Sex * age, Orthodont)).
    assert variance_component_test(restricted, fits["none"]).statistic == pytest.approx(49.80187, abs=1e-4)
    with pytest.raises(InputError, match=r"restricted likelihood .* and the other a full one"):
        variance_component_test(fits["correlated"], restricted)
    with pytest.raises(InputError, match="with different fixed effects"):
        variance_component_test(restricted, smf.ols("distance ~ age", ORTHODONT).fit())


def test_a_later_fit_of_the_same_model_changes_nothing(fits):
    model = smf.mixedlm(GROWTH, ORTHODONT, groups="Subject")
    full = model.fit(reml=False)
    model.fit(reml=True)
    assert variance_component_test(fits["correlated"], full).statistic == pytest.approx(0.8331072, abs=1e-3)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: smf.ols(GROWTH, ORTHODONT[1:]).fit(), "different rows: one has 108 and the other 107"),
        (lambda: smf.ols("np.log(distance) ~ age", ORTHODONT).fit(), "different responses"),
        (lambda: smf.ols(GROWTH, ORTHODONT[::-1]).fit(), "in the same order"),
        (lambda: smf.wls(GROWTH, ORTHODONT, weights=ORTHODONT.age).fit(), "different weights"),
        (lambda: smf.ols("distance ~ I(age ** 2)", ORTHODONT).fit(), "not nested.*fixed effect"),
        (lambda: smf.ols("distance ~ Sex * C(age)", ORTHODONT).fit(), "only the other has random effects"),
        (lambda: smf.glm(GROWTH, ORTHODONT, offset=np.log(ORTHODONT.age)).fit(), "different offsets"),
        (lambda: smf.glm(GROWTH, ORTHODONT, family=sm.families.Gamma(sm.families.links.Log())).fit(), "neither"),
        (lambda: smf.ols(GROWTH, ORTHODONT).fit_regularized(alpha=1), "penalised"),
        (lambda: smf.ols(GROWTH, ORTHODONT), "not a fit"),
        (lambda: mixed(re_formula="0 + age"), "not nested"),
        (lambda: mixed(), "nothing to test"),
        (lambda: mixed(re_formula="1", vc_formula={"visit": "0 + C(age)"}), "cannot be told from"),
        (lambda: 3.2, "not a fit"),
    ],
)
def test_refusals(fits, other, message):
    with pytest.raises(InputError, match=message):
        variance_component_test(fits["intercept"], other())


def test_two_fits_without_random_effects(fits):
    with pytest.raises(InputError, match="neither fit has random effects"):
        variance_component_test(fits["none"], smf.ols("distance ~ age", ORTHODONT).fit())


def test_noise_below_zero_is_zero():
    # Every group has the same mean, so the maximum is on the boundary.
    data = pd.DataFrame({"y": np.tile([1.0, 2, 4, 7], 10), "g": np.repeat(range(10), 4)})
    with warnings.catch_warnings(action="error"):
        result = variance_component_test(mixed("y ~ 1", data, "g"), smf.ols("y ~ 1", data).fit())
    assert (result.statistic, result.pvalue) == (0, 1)


def test_more_than_noise_is_a_warning(fits):
    stopped = mixed(re_formula="~age", fit={"do_cg": True, "maxiter": 1, "method": "nm"})
    with pytest.warns(ExactorthWarning, match="did not converge") as caught:
        result = variance_component_test(stopped, fits["intercept"])
    assert (result.statistic, result.pvalue) == (0, 1) and "lower likelihood" in str(caught[-1].message)


def test_digits(fits):
    result = variance_component_test(fits["independent"], fits["intercept"], digits=30)
    assert_digits(result.precise_pvalue, oracle.erfc(oracle.sqrt(oracle.mpf(result.statistic) / 2)) / 2, 30)


def test_past_the_limit_the_bounds_are_given(fits, monkeypatch):
    larger, smaller = (one_way_description(fits["none"].model.endog.reshape(27, 4), names) for names in ("ab", ""))
    monkeypatch.setattr(limits, "MIXED_ENTRIES", replace(limits.MIXED_ENTRIES, most=5))
    with pytest.warns(ExactorthWarning, match="only bounded"):
        assert variance_component_test(larger, smaller).accuracy == "conservative"


def dense_derivatives(blocks):
    for block in blocks:
        for a, b in block.pairs:
            outer = (block.effects[a] @ block.effects[b].T).toarray()
            yield (outer if a == b else outer + outer.T), block.covariance[a, b]


@pytest.mark.parametrize("n_items", [7, 210])
def test_sparse_algebra_against_matrices_of_rows_by_rows(n_items):
    rng, rows = np.random.default_rng(1), 420
    subject, item, x = rng.permutation(rows) % 205, rng.permutation(rows) % n_items, rng.normal(1, 1, (rows, 1))
    design = np.column_stack([np.ones(rows), x])
    kept = [
        *general_blocks(Term("subject", subject, ["1", "x"], design, np.array([[1, 0.3], [0.3, 0.5]]))),
        *diagonal_blocks(Term("school", subject // 30, ["1"], design[:, :1], np.array([[0.4]]))),
        *diagonal_blocks(Term("item", item, ["1"], design[:, :1], np.array([[0.7]]))),
    ]
    blocks = [*kept, *diagonal_blocks(Term("item", item, ["x"], x, np.zeros((1, 1))))]
    y, weights = rng.normal(size=rows), rng.uniform(0.5, 2, rows)
    fit = Likelihood(
        response=y, weights=weights, offset=0 * y, fixed=design, fixed_names="1x", blocks=kept, method="ML"
    )
    derivatives, values = zip(*dense_derivatives(blocks), (np.diag(1 / weights), 1), strict=True)
    sigma = np.tensordot(values, derivatives, 1)
    precision = np.linalg.inv(sigma)

    def inverse_information(derivatives):
        products = [precision @ derivative for derivative in derivatives]
        return np.linalg.inv([[(first * second.T).sum() / 2 for first in products] for second in products])

    found = np.linalg.inv(information(blocks, at=fit))
    np.testing.assert_allclose(found, inverse_information([*derivatives[:-1], sigma])[:-1, :-1], 1e-9, 1e-13)
    # A variance at zero has the same error, whether or not it is measured in residual variances.
    assert found[-1, -1] == pytest.approx(inverse_information(derivatives)[-2, -2], rel=1e-9)

    residuals = y - design @ np.linalg.solve(design.T @ precision @ design, design.T @ precision @ y)
    scale = residuals @ precision @ residuals / rows
    loglik = stats.multivariate_normal.logpdf(residuals, cov=scale * sigma)
    assert normal_loglik(fit, False) == pytest.approx(loglik, rel=1e-12)


TIMES = np.arange(4.0)
EFFECTS = {"a": np.ones(4), "b": TIMES}


def one_way_description(y, names):
    """A fit as R describes it, of groups (the rows of y) with a mean of zero and the independent effects named."""
    scatter = y.T @ y / len(y)
    patterns = np.array([np.outer(EFFECTS[name], EFFECTS[name]) for name in names]).reshape(-1, 4, 4)

    def deviance(ratios):
        sigma = np.eye(4) + np.tensordot(ratios, patterns, 1)
        inverse = np.linalg.inv(sigma)
        scale = (inverse * scatter).sum() / 4
        slope = (patterns * (inverse - inverse @ scatter @ inverse / scale)).sum(axis=(1, 2))
        return len(y) * (np.linalg.slogdet(sigma)[1] + 4 * np.log(scale)), len(y) * slope

    ratios = np.zeros(len(names))
    if names:
        ratios = optimize.minimize(deviance, ratios, jac=True, bounds=[(0, None)] * len(names)).x
    design = {name: np.tile(EFFECTS[name], len(y)) for name in names}
    levels = np.repeat(np.arange(1, len(y) + 1), 4)
    term = {"group": "g", "levels": levels, "design": design, "covariance": np.diag(ratios), "pattern": "diagonal"}
    return {
        "response": y.ravel(),
        "weights": np.ones(y.size),
        "offset": np.zeros(y.size),
        "fixed": {},
        "terms": [term] if names else [],
        "method": "ML",
        "loglik": -deviance(ratios)[0] / 2,
        "family": "gaussian (identity link)",
        "residuals": "",
        "approximation": "",
        "converged": True,
    }


@pytest.mark.parametrize("names", ["a", "ab"])
def test_level_with_many_groups(names):
    samples = np.random.default_rng(2).normal(size=(800, 400, 4))
    pairs = [(one_way_description(y, names), one_way_description(y, "")) for y in samples]
    # The design is the same in every sample, and so is the law.
    law = variance_component_test(*pairs[0]).null_law
    statistics = np.array([2 * (larger["loglik"] - smaller["loglik"]) for larger, smaller in pairs])
    for alpha in (0.05, 0.25):
        assert_rate((statistics > law.critical_value(alpha)).sum(), len(samples), alpha)
    assert_rate((statistics < 1e-7).sum(), len(samples), law.weights[0])
