"""cone_test on the fits of statsmodels. Unless a test says otherwise, the fit's own summary gives the p-value."""

import json
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

from exactorth import ExactorthWarning, InputError, cone_test

pytestmark = pytest.mark.filterwarnings("error::exactorth.ExactorthWarning")

_rng = np.random.default_rng(3)
N = 60
GROUPS = np.arange(N) % 10
X = _rng.normal(size=N)
DESIGN = sm.add_constant(X)
Y = 3 + 0.4 * X + _rng.normal(size=10)[GROUPS] + _rng.normal(size=N)
COUNTS = _rng.poisson(np.exp(Y / 2))
EVENTS = (Y > 3).astype(float)
RANKS = np.digitize(Y, [2.5, 3.7])
DATA = pd.DataFrame({"x": X, "z": _rng.normal(size=N), "y": Y, "dose": np.arange(N) % 3, "group": GROUPS})
POISSON = sm.families.Poisson()


def quietly(fit):
    with warnings.catch_warnings(action="ignore"):
        return fit()


def assert_p(result, expected, accuracy="asymptotic"):
    assert (result.pvalue, result.accuracy) == (pytest.approx(expected, rel=1e-9, abs=0), accuracy)


# Each is fitted to arrays, with the place that the summary gives to x1.
FITS = {
    "OLS": (lambda: sm.OLS(Y, DESIGN).fit(), 1),
    "WLS": (lambda: sm.WLS(Y, DESIGN, 1 + GROUPS).fit(), 1),
    "GLS": (lambda: sm.GLS(Y, DESIGN, np.eye(N) + 0.3).fit(), 1),
    "GLSAR": (lambda: sm.GLSAR(Y, DESIGN, 1).iterative_fit(9), 1),
    "HC3": (lambda: sm.OLS(Y, DESIGN).fit(cov_type="HC3"), 1),
    "clusters": (lambda: sm.OLS(Y, DESIGN).fit().get_robustcov_results("cluster", groups=GROUPS), 1),
    "fixed scale": (lambda: sm.OLS(Y, DESIGN).fit(cov_type="fixed scale"), 1),
    "GLM with a known scale": (lambda: sm.GLM(Y, DESIGN).fit(scale=1.0), 1),
    "Poisson GLM": (lambda: sm.GLM(COUNTS, DESIGN, POISSON).fit(), 1),
    "Logit": (lambda: sm.Logit(EVENTS, DESIGN).fit(disp=0), 1),
    "Probit": (lambda: sm.Probit(EVENTS, DESIGN).fit(disp=0), 1),
    "NegativeBinomial": (lambda: sm.NegativeBinomial(COUNTS, DESIGN).fit(disp=0), 1),
    "ZeroInflatedPoisson": (lambda: sm.ZeroInflatedPoisson(COUNTS * (np.arange(N) % 7 > 0), DESIGN).fit(disp=0), 2),
    "RLM": (lambda: sm.RLM(Y, DESIGN).fit(), 1),
    "QuantReg": (lambda: sm.QuantReg(Y, DESIGN).fit(), 1),
    "GEE": (lambda: sm.GEE(Y, DESIGN, GROUPS).fit(), 1),
    "MixedLM": (lambda: sm.MixedLM(Y, DESIGN, GROUPS).fit(), 1),
    "PHReg": (lambda: sm.PHReg(np.exp(-Y), X[:, None]).fit(), 0),
    "OrderedModel": (lambda: OrderedModel(RANKS, X[:, None]).fit(method="newton", disp=0), 0),
    "ARIMA": (lambda: sm.tsa.ARIMA(Y, X, (1, 0, 0)).fit(), 1),
    "SARIMAX": (lambda: sm.tsa.SARIMAX(Y, X, (1, 0, 0), trend="c").fit(), 1),
    "AutoReg": (lambda: sm.tsa.AutoReg(Y, 1, exog=X).fit(), 2),
}


@pytest.mark.parametrize("kind", FITS)
def test_one_constraint_gives_half_the_pvalue_of_the_summary(kind):
    make, place = FITS[kind]
    fit = quietly(make)
    result = cone_test(fit, constraints="x1 > 0")
    assert_p(result, fit.pvalues[place] / 2, "exact" if kind in ("OLS", "WLS", "GLS") else "asymptotic")
    assert result.method.startswith("Wald") and result.columns[place] == "x1"


def test_several_equations():
    choices = sm.MNLogit(RANKS, DESIGN).fit(disp=0)
    assert_p(cone_test(choices, "2:x1 > 0"), choices.pvalues[1, 1] / 2)
    series = sm.tsa.VAR(DATA[["x", "y"]]).fit(1)
    sign = ">" if series.params.loc["L1.x", "y"] > 0 else "<"
    assert_p(cone_test(series, f"y:L1.x {sign} 0"), series.pvalues.loc["L1.x", "y"] / 2)


def test_an_estimated_scale_gives_t_whatever_the_summary_prints():
    def t_tail(fit):
        return stats.t.sf(fit.tvalues[1], N - 2)

    for fit in (sm.OLS(Y, DESIGN).fit(use_t=False), sm.GLM(Y, DESIGN).fit()):
        assert_p(cone_test(fit, "x1 > 0"), t_tail(fit), "exact")
    model = sm.GLM(COUNTS, DESIGN, POISSON)
    # The model remembers only the last of these.
    by_pearson, by_deviance, known = model.fit(scale="X2"), model.fit(scale="dev"), model.fit(scale=2.0)
    for fit in (by_pearson, by_deviance):
        assert_p(cone_test(fit, "x1 > 0"), t_tail(fit))
    assert_p(cone_test(known, "x1 > 0"), known.pvalues[1] / 2)


@pytest.mark.parametrize("model", [sm.WLS, lambda y, design, weights: sm.GLM(y, design, var_weights=weights)])
def test_rows_of_weight_zero_are_no_rows(model):
    kept = GROUPS > 0
    fit = quietly(model(Y, DESIGN, GROUPS).fit)
    with pytest.warns(ExactorthWarning, match="weight zero"):
        result = cone_test(fit, "x1 > 0")
    assert_p(result, sm.WLS(Y[kept], DESIGN[kept], GROUPS[kept]).fit().pvalues[1] / 2, "exact")


def test_a_binomial_scale_counts_the_trials():
    events = np.minimum(COUNTS, 12)
    model = sm.GLM(np.column_stack([events, 12 - events]), DESIGN, sm.families.Binomial())
    plain = model.fit(tol=1e-13)
    scale = np.sum((events - 12 * plain.mu) ** 2 / (12 * plain.mu * (1 - plain.mu))) / (N - 2)
    with warnings.catch_warnings(action="ignore", category=ExactorthWarning):
        result = cone_test(model.fit(scale="X2", tol=1e-13), "x1 > 0")
    assert result.pvalue == pytest.approx(stats.t.sf(plain.tvalues[1] / scale**0.5, N - 2), rel=1e-6)


def test_what_only_looks_like_least_squares_is_not_exact():
    with pytest.warns(ExactorthWarning, match="penalised"):
        assert cone_test(sm.OLS(Y, DESIGN).fit_regularized(alpha=0.01, refit=True), "x1 > 0").accuracy == "asymptotic"
    assert cone_test(sm.GLM(Y, DESIGN, freq_weights=GROUPS + 0.5).fit(), "x1 > 0").accuracy == "asymptotic"


def test_a_perfect_fit():
    with pytest.warns(ExactorthWarning, match="perfect but for rounding"):
        cone_test(smf.ols("I(1 + 0.3 * z) ~ x + z", DATA).fit(), "x > 0")


def test_separated_estimating_equations():
    design = sm.add_constant(1.0 * (DATA.dose.to_numpy() == 1))
    fit = quietly(sm.GEE(EVENTS * (1 - design[:, 1]), design, GROUPS, family=sm.families.Binomial()).fit)
    with pytest.warns(ExactorthWarning, match="separated"):
        cone_test(fit, "x1 < 0")


def test_a_group_without_events_in_a_cox_model():
    is_spared = 1.0 * (DATA.dose.to_numpy() == 1)
    fit = quietly(sm.PHReg(np.exp(Y), is_spared[:, None], 1 - is_spared).fit)
    with pytest.warns(ExactorthWarning, match="separated"):
        cone_test(fit, "x1 < 0")


def test_a_subclass_of_least_squares_is_not_exact():
    fit = type("OLS", (sm.OLS,), {})(Y, DESIGN).fit()
    assert_p(cone_test(fit, "x1 > 0"), fit.pvalues[1] / 2)
    with pytest.raises(InputError, match="asymptotic=False cannot be met"):
        cone_test(fit, "x1 > 0", asymptotic=False)


def test_a_covariance_beside_a_fit_keeps_its_degrees_of_freedom():
    fit = smf.ols("y ~ x + z", DATA).fit()
    expected = stats.t.sf(fit.params["x"] / fit.HC3_se["x"], N - 3)
    labelled = pd.DataFrame(fit.cov_HC3, fit.params.index, fit.params.index)
    for cov in (fit.cov_HC3, labelled.iloc[::-1, [1, 0, 2]], lambda given: given.cov_HC3):
        assert_p(cone_test(fit, cov, "x > 0"), expected)
    assert cone_test(fit, fit.cov_params(), "x > 0") == cone_test(fit, "x > 0")
    with pytest.raises(InputError, match="looks like a covariance"):
        cone_test(fit, fit.cov_HC3)
    assert cone_test(fit, "x > 0", df_error=5).accuracy == "asymptotic"


def test_clustered_errors_with_fixed_effects():
    fit = smf.ols("y ~ x + C(group)", DATA).fit(cov_type="cluster", cov_kwds={"groups": GROUPS}, use_t=True)
    assert_p(cone_test(fit, "x > 0"), fit.pvalues["x"] / 2)
    with pytest.raises(InputError, match="no positive variance once the constraints before it are given"):
        cone_test(fit, "x > 0; C(group)[T.1] > 0")


@pytest.mark.parametrize("factor", [0, 2, 0.7])
def test_only_an_aliased_coefficient_is_refused(factor):
    fit = quietly(smf.ols("y ~ z + twice + x", DATA.assign(twice=factor * DATA.z)).fit)
    assert_p(cone_test(fit, "x > 0"), smf.ols("y ~ z + x", DATA).fit().pvalues["x"] / 2, "exact")
    with pytest.raises(InputError, match="'twice' is aliased"):
        cone_test(fit, "twice > 0")
    with pytest.raises(InputError, match="aliased"):
        cone_test(fit, "x > 0", type="global")


def test_a_variance_component_is_sent_to_its_own_test():
    with pytest.raises(InputError, match="variance_component_test"):
        cone_test(quietly(FITS["MixedLM"][0]), "Group Var > 0")


def test_a_fit_that_did_not_converge():
    for model, options in ((sm.GLM(COUNTS, DESIGN, POISSON), {}), (sm.Logit(EVENTS, DESIGN), {"disp": 0})):
        fit = quietly(lambda model=model, options=options: model.fit(maxiter=1, **options))
        with pytest.warns(ExactorthWarning, match="did not converge"):
            assert "did not converge" in str(cone_test(fit, "x1 > 0"))


def test_a_fit_under_equalities():
    fit = smf.glm("y ~ x + z", DATA).fit_constrained("x = z")
    assert_p(cone_test(fit, "x > 0"), smf.ols("y ~ I(x + z)", DATA).fit().pvalues.iloc[1] / 2, "exact")


def test_the_advice_for_a_fit_that_cannot_be_read():
    fit = sm.QuantReg(Y, DESIGN).fit()
    strange = SimpleNamespace(coef_=fit.params, covariance=fit.cov_params(), df=N - 2)
    with pytest.raises(InputError, match=r"coefficients as estimate .* as cov, with asymptotic=True, .* as df_error"):
        cone_test(strange, constraints="x2 > 0")
    result = cone_test(strange.coef_, strange.covariance, "x2 > 0", asymptotic=True, df_error=strange.df)
    assert_p(result, fit.pvalues[1] / 2)
    with pytest.raises(InputError, match="not fitted"):
        cone_test(sm.OLS(Y, DESIGN), "x1 > 0")


def test_the_global_test():
    """Where the estimate meets one constraint, the statistic is the regression's F times its degrees of freedom."""
    fit = smf.ols("y ~ x + z + dose", DATA).fit()
    result = cone_test(fit, "x > 0", type="global")
    assert result.statistic == pytest.approx(3 * fit.fvalue)
    assert_p(result, np.mean([stats.f.sf(3 * fit.fvalue / k, k, N - 4) for k in (2, 3)]), "exact")
    mixed = quietly(smf.mixedlm("y ~ x", DATA, groups="group").fit)
    assert_p(cone_test(mixed, "x > 0", type="global"), mixed.pvalues["x"] / 2)
    through_zero = smf.ols("y ~ 0 + x + z", DATA).fit()
    for given, constraints in ((fit, "x > 1"), (fit, "Intercept > 0"), (through_zero, "x > 0")):
        with pytest.raises(InputError, match="must then hold as an equality"):
            cone_test(given, constraints, type="global")


def test_five_hundred_coefficients_that_no_constraint_names():
    design = np.random.default_rng(1).normal(size=(520, 506))
    fit = sm.OLS(np.random.default_rng(2).normal(size=520) + design[:, 505], design).fit()
    by_text, by_matrix = cone_test(fit, "x506 > 0"), cone_test(fit, np.eye(506)[-1])
    assert by_text == by_matrix
    assert_p(by_text, fit.pvalues[-1] / 2, "exact")
    assert str(by_text).endswith("and 505 that no constraint names")
    overall = cone_test(fit, "x506 > x1", type="global")
    assert overall.statistic == pytest.approx(505 * fit.f_test(np.diff(np.eye(506), axis=0)).fvalue)
    assert "in doubles" in str(overall)
    assert len(json.loads(json.dumps(by_text.to_dict()))["free_estimate"]) == 506


def test_thresholds_are_no_slopes():
    ordinal = sm.OrdinalGEE(RANKS, X[:, None], GROUPS, cov_struct=sm.cov_struct.Independence()).fit()
    assert_p(cone_test(ordinal, [0, 0, 1], type="global"), ordinal.pvalues.iloc[2] / 2)
    nominal = sm.NominalGEE(RANKS, DESIGN, GROUPS, cov_struct=sm.cov_struct.Independence()).fit()
    with pytest.raises(InputError, match="told from its intercepts"):
        cone_test(nominal, [0, 1, 0, -1], type="global")


def without_data(fit):
    quietly(fit.summary)
    fit.remove_data()
    return fit


def test_a_fit_without_its_data_is_right_or_refused():
    def counts(scale):
        return lambda: sm.GLM(COUNTS, DESIGN, POISSON).fit(scale=scale)

    for fitted in (sm.WLS(Y, DESIGN, 1 + GROUPS).fit, counts("X2"), counts(2.0)):
        whole = cone_test(fitted(), "x1 > 0", type="global")
        assert_p(cone_test(without_data(fitted()), "x1 > 0", type="global"), whole.pvalue, whole.accuracy)
    trials = np.column_stack([COUNTS, 100 - COUNTS])
    for fit in (
        sm.GLM(trials, DESIGN, sm.families.Binomial()).fit(scale="X2"),
        sm.WLS(Y, DESIGN, GROUPS).fit(),
        quietly(sm.GLM(Y, DESIGN, var_weights=GROUPS).fit),
        quietly(sm.OLS(Y, np.column_stack([DESIGN, 2 * X])).fit),
    ):
        with pytest.raises(InputError, match=r"before remove_data\(\)"):
            cone_test(without_data(fit), "x1 > 0")


def test_the_summary_is_a_second_witness():
    class Novel(SimpleNamespace):
        def cov_params(self):
            return np.diag([1.0, 4.0])

    estimate, errors = np.array([1.0, 5.0]), np.array([1.0, 2.0])
    assert "No summary of the Novel fit" in str(cone_test(Novel(params=estimate), "x2 > 0"))
    robust = Novel(params=estimate, bse=2 * errors)
    with pytest.raises(InputError, match="standard error 1, and its summary has 2; give the covariance"):
        cone_test(robust, "x2 > 0")
    assert_p(cone_test(robust, np.diag(robust.bse**2), "x2 > 0"), stats.norm.sf(1.25))
    few = Novel(params=estimate, bse=errors, pvalues=2 * stats.t.sf(estimate / errors, 7))
    with pytest.raises(InputError, match="as df_error"):
        cone_test(few, "x2 > 0")
    assert_p(cone_test(few, "x2 > 0", df_error=7), few.pvalues[1] / 2)
