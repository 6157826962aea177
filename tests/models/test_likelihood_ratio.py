"""cone_test with statistic="lrt". The expected deviances come from statsmodels' fits without inequalities."""

import itertools
import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from exactorth import ExactorthWarning, InputError, PrecisionError, cone_test
from tests.support import assert_rate, oracle

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.DomainWarning")

families, links = sm.families, sm.families.links
_rng = np.random.default_rng(5)
N = 80
DESIGN = sm.add_constant(_rng.uniform(-1, 1, (N, 3)))
MEANS = np.exp(DESIGN @ [1.5, 0.4, -0.3, 0.02])
COUNTS = _rng.poisson(MEANS * _rng.gamma(5, 0.2, N))
SIZES = _rng.gamma(8, MEANS / 8)
TRIALS = np.column_stack([COUNTS, 30 - COUNTS])
WEIGHTS = {"freq_weights": 1 + np.arange(N) % 3, "offset": np.linspace(0, 0.1, N)}
MODELS = {
    "logit": (TRIALS, families.Binomial()),
    "probit": (TRIALS, families.Binomial(links.Probit())),
    "cloglog": (TRIALS, families.Binomial(links.CLogLog())),
    "loglog": (TRIALS, families.Binomial(links.LogLog())),
    "cauchit": (TRIALS, families.Binomial(links.Cauchy())),
    "log-binomial": (TRIALS, families.Binomial(links.Log())),
    "Poisson": (COUNTS, families.Poisson()),
    "additive Poisson": (COUNTS + 1, families.Poisson(links.Identity())),
    "negative binomial": (COUNTS, families.NegativeBinomial(alpha=0.2)),
    "Tweedie": (COUNTS, families.Tweedie(var_power=1.5)),
    "gamma": (SIZES, families.Gamma(links.Log())),
    "inverse Gaussian": (SIZES, families.InverseGaussian(links.InversePower())),
    "log-linear Gaussian": (SIZES * 1e6, families.Gaussian(links.Log())),
}


def quietly(fit):
    with warnings.catch_warnings(action="ignore"):
        return fit()


@pytest.mark.parametrize("name", MODELS)
def test_against_the_best_face(name):
    """The maximum on the orthant is the best fit that leaves out some slopes and has the others positive."""
    response, family = MODELS[name]
    faces = {}
    for kept in itertools.chain.from_iterable(itertools.combinations((1, 2, 3), size) for size in range(4)):
        faces[kept] = sm.GLM(response, DESIGN[:, [0, *kept]], family, **WEIGHTS).fit(tol=1e-11, tol_criterion="params")
    best = min((kept for kept in faces if (faces[kept].params[1:] > 0).all()), key=lambda kept: faces[kept].deviance)
    free = faces[1, 2, 3]
    a, b = (cone_test(free, "(x1, x2, x3) > 0", type=kind, statistic="lrt") for kind in "AB")
    losses = np.array([faces[()].deviance - faces[best].deviance, faces[best].deviance - free.deviance]) / free.scale
    assert (a.statistic, b.statistic) == pytest.approx(losses, rel=1e-8)
    np.testing.assert_allclose(np.array(a.estimate)[[0, *best]], faces[best].params, atol=2e-6)
    assert a.active == tuple(f"x{j} >= 0" for j in (1, 2, 3) if j not in best)
    assert (a.accuracy, a.method[:16]) == ("asymptotic", "Likelihood ratio")


@pytest.mark.parametrize("model", [sm.Logit, sm.Probit, sm.Poisson, sm.NegativeBinomial])
def test_discrete_models(model):
    response = (COUNTS > 4) * 1.0 if model in (sm.Logit, sm.Probit) else COUNTS
    fit, without_x1 = (model(response, DESIGN[:, kept]).fit(method="newton", disp=0) for kept in ([0, 1, 2], [0, 2]))
    ratio = 2 * (fit.llf - without_x1.llf)
    for kind in "AC":
        result = cone_test(fit, "x1 > 0", type=kind, statistic="lrt")
        assert result.pvalue == pytest.approx(stats.chi2.sf(ratio, 1) / 2, rel=1e-5)
    assert cone_test(fit, "x1 < 0", type="C", statistic="lrt").statistic == pytest.approx(-(ratio**0.5), rel=1e-6)
    # A statistic of zero has the p-value 1, and rounding must not make it a half.
    assert cone_test(fit, "x1 < 0", statistic="lrt").pvalue == 1
    assert cone_test(fit, "x1 > 0", type="B", statistic="lrt").pvalue == 1


def test_kept_equalities_and_the_global_null():
    def deviance(*kept):
        return sm.GLM(COUNTS, DESIGN[:, [0, *kept]], families.Poisson()).fit().deviance

    fit = sm.GLM(COUNTS, DESIGN, families.Poisson()).fit()
    kept = cone_test(fit, "x3 = 0; x1 < 0", type="B", n_kept=1, statistic="lrt")
    assert kept.statistic == pytest.approx(deviance(2) - deviance(1, 2))
    overall = cone_test(fit, "x1 < 0", type="global", statistic="lrt")
    assert (overall.statistic, overall.parameters["df"]) == (pytest.approx(deviance() - deviance(2, 3)), (2, 3))


def test_a_separated_fit():
    events = np.array([0, 3, 5, 7])
    fit = sm.GLM(np.column_stack([events, 20 - events]), np.eye(4), families.Binomial())
    with warnings.catch_warnings(action="ignore"):
        fit = fit.fit()
    with pytest.warns(ExactorthWarning, match='separated.*statistic="lrt"'):
        assert cone_test(fit, "x1 < x2 < x3 < x4").pvalue > 0.2
    ratio = 2 * (stats.binom.logpmf(events, 20, events / 20) - stats.binom.logpmf(events, 20, 15 / 80)).sum()
    # Under the null the groups have equal information, so the weights are Stirling's numbers over 4!.
    expected = stats.chi2.sf(ratio, [1, 2, 3]) @ [11, 6, 1] / 24
    assert cone_test(fit, "x1 < x2 < x3 < x4", statistic="lrt").pvalue == pytest.approx(expected, rel=1e-8)


def test_a_null_fit_that_is_separated_too():
    # The reference group has no events, so every coefficient runs to infinity, and only their differences do not.
    events = np.array([0, 3, 5, 9])
    design = np.column_stack([np.ones(4), np.eye(4)[:, 1:]])
    with warnings.catch_warnings(action="ignore"):
        fit = sm.GLM(events, design, families.Poisson()).fit()
    ratio = 2 * events[1:] @ np.log(events[1:] / events[1:].mean())
    expected = stats.chi2.sf(ratio, [1, 2]) @ [1 / 2, 1 / 6]
    assert cone_test(fit, "x1 < x2 < x3", statistic="lrt").pvalue == pytest.approx(expected, rel=1e-7)


def test_an_aliased_column_keeps_its_part_in_the_model():
    with warnings.catch_warnings(action="ignore"):
        fits = [sm.GLM(COUNTS, DESIGN[:, kept], families.Poisson()).fit() for kept in ([0, 1, 2], [0, 1, 2, 2])]
    plain, aliased = (cone_test(fit, "x1 > 0", statistic="lrt") for fit in fits)
    assert aliased.pvalue == pytest.approx(plain.pvalue, rel=1e-8)


def test_for_least_squares_it_is_the_wald_test():
    fit = sm.OLS(SIZES, DESIGN).fit()
    result = cone_test(fit, "x1 > 0", statistic="lrt")
    assert (result.pvalue, result.accuracy) == (pytest.approx(fit.pvalues[1] / 2), "exact")


def test_what_has_no_likelihood_is_refused():
    model = sm.GLM(COUNTS, DESIGN, families.Poisson())
    fit = model.fit()
    others = (model.fit(cov_type="HC0"), model.fit_constrained("x3 = 0"), sm.RLM(SIZES, DESIGN).fit())
    for arguments in [(fit.params, fit.cov_params()), (fit, 2 * fit.cov_params()), *((one, None) for one in others)]:
        with pytest.raises(InputError, match="needs a generalised linear model"):
            cone_test(*arguments, "x1 > 0", statistic="lrt")


def test_a_hypothesis_under_which_the_data_are_impossible():
    fit = sm.GLM(COUNTS + 1, DESIGN[:, :2], families.Poisson(links.Identity())).fit()
    with pytest.raises(PrecisionError, match="could not be maximised"):
        cone_test(fit, "const > -1", statistic="lrt")


def test_level_in_simulation():
    """The draw that a share alpha of all draws exceed has the p-value alpha, to within 0.002 at 5%."""
    exposure, draws = np.array([2, 8, 4]), 200_000
    counts = np.random.default_rng(6).poisson(1000 * exposure, (draws, 3))

    def pooled(first, last):
        return counts[:, first : last + 1].sum(axis=1) / exposure[first : last + 1].sum()

    # The max-min formula of isotonic regression.
    rates = [np.max([np.min([pooled(i, j) for j in range(k, 3)], 0) for i in range(k + 1)], 0) for k in range(3)]
    ratios = 2 * (counts.T * np.log(rates / pooled(0, 2))).sum(axis=0)
    for hits in (draws // 100, draws // 20, 3 * draws // 10):
        fit = sm.GLM(counts[np.argsort(-ratios)[hits]], np.eye(3), families.Poisson(), exposure=exposure)
        assert_rate(hits, draws, cone_test(quietly(fit.fit), "x1 < x2 < x3", statistic="lrt").pvalue)


def ratios_by_pooling(events, sizes, is_binomial):
    """Types A and B for a rising order, by pooling adjacent violators, in 40 digits."""

    def twice_loglik(groups):
        parts = [(y, n) for y, n in groups] + [(n - y, n) for y, n in groups if is_binomial]
        return 2 * sum(y * oracle.log(oracle.mpf(y) / n) for y, n in parts if y)

    pools = []
    for y, n in zip(events, sizes, strict=True):
        while pools and pools[-1][0] * n >= y * pools[-1][1]:
            y, n = np.add(pools.pop(), (y, n)).tolist()
        pools.append((y, n))
    null, free = twice_loglik([(sum(events), sum(sizes))]), twice_loglik(list(zip(events, sizes, strict=True)))
    return [round(float(ratio), 20) for ratio in (twice_loglik(pools) - null, free - twice_loglik(pools))]


def ratios_of_groups(events, sizes, family, has_intercept=False):
    design = np.eye(len(events))
    design[:, 0] = 1 if has_intercept else design[:, 0]
    if isinstance(family, families.Poisson):
        model = sm.GLM(events, design, family, exposure=sizes)
    else:
        model = sm.GLM(np.column_stack([events, np.subtract(sizes, events)]), design, family)
    fit = quietly(lambda: model.fit(maxiter=10))
    return [cone_test(fit, np.diff(design, axis=0), type=kind, statistic="lrt").statistic for kind in "AB"]


@pytest.mark.parametrize(
    ("failures", "sizes", "expected"),
    [
        ((12, 7, 2), (5_000_000,) * 3, (7.924874, 0)),
        ((12, 1, 8), (4_000_000,) * 3, (4.982936, 6.197678)),
        ((20, 399, 0), (20, 400, 5), (49.05842, 0)),
        (
            (998, 200, 0),
            (1000, 200, 10),
            (105.0195, 4 * np.log(1.2) + 1996 * np.log(998 / 1000) - 2396 * np.log(1198 / 1200)),
        ),
    ],
)
def test_rates_near_the_ends(failures, sizes, expected):
    found = ratios_of_groups(np.subtract(sizes, failures), sizes, families.Binomial())
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_null_fit_that_is_the_best_in_order():
    assert ratios_of_groups([20, 1], [20, 10**6], families.Poisson())[0] == 0


@pytest.mark.parametrize("family", [MODELS[name][1] for name in ("logit", "probit", "cloglog", "Poisson")])
def test_ordered_groups_against_pooling_adjacent_violators(family):
    rng = np.random.default_rng(21)
    for _ in range(20):
        sizes = np.rint(10 ** rng.uniform(-0.2, 7, rng.integers(2, 6))).astype(int)
        few = np.minimum(rng.integers(0, 13, len(sizes)), sizes)
        events = np.choose(rng.integers(0, 5, len(sizes)), [0, few, rng.binomial(sizes, 0.3), sizes - few, sizes])
        if not events.any():
            continue
        expected = ratios_by_pooling(events.tolist(), sizes.tolist(), not isinstance(family, families.Poisson))
        found = ratios_of_groups(events, sizes, family, has_intercept=rng.random() < 0.5)
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-10 + 1e-13 * sum(expected))
        assert all(value == 0 for value, right in zip(found, expected, strict=True) if right == 0)
