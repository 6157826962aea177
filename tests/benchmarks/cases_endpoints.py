"""The tests of a trial's endpoints: speed beside multcomp and coin, and the sizes that docs/endpoints.md gives."""

import numpy as np
from harness import case, in_r, median_seconds, normal, simulation, timed
from scipy import integrate, optimize, special, stats

import exactorth as eo

DESIGNS = [(n, p, rho) for n in (10, 50) for p in (2, 8) for rho in (0, 0.8)]
BASELINE = np.r_[1:11, 4:14][:, None] / 3
"""A covariate whose means in the arms differ by a standard deviation."""


def trial(n, p):
    """Two arms, whose endpoints share one factor."""
    rng = np.random.default_rng(1)
    rows = rng.normal(size=(2 * n, p)) + rng.normal(size=(2 * n, 1)) * np.linspace(0.3, 1.2, p)
    return rows[:n] + np.linspace(0.2, 0.7, p), rows[n:]


def trial_with_correlations(n, loadings):
    """Two arms whose pooled correlations are exactly the products of the loadings."""
    x, y = trial(n, len(loadings))
    residuals = np.vstack([x - x.mean(axis=0), y - y.mean(axis=0)])
    correlations = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    rows = np.linalg.qr(residuals)[0] @ np.linalg.cholesky(correlations).T * np.sqrt(2 * n - 2)
    # Ten places spoil the one-factor form, so that the general method is timed, and move the answer by under 1e-10.
    return np.round(rows[:n] + np.linspace(0.15, 0.55, len(loadings)), 10), np.round(rows[n:], 10)


def one_factor_tail(t, loadings, df):
    """P(max T > t) by a double integral, which shares nothing with either tool."""
    factor, weights = special.roots_hermitenorm(120)

    def given_scale(scale):
        limits = (t * scale - np.outer(factor, loadings)) / np.sqrt(1 - loadings**2)
        inside = weights @ special.ndtr(limits).prod(axis=1) / weights.sum()
        return (1 - inside) * stats.chi.pdf(scale, df, scale=df**-0.5)

    return integrate.quad(given_scale, 0, 3, points=[1], epsabs=1e-14, epsrel=1e-12)[0]


@case("endpoints: max-t with bounds on 8 endpoints")
def max_t_beside_multcomp():
    loadings = np.linspace(0.3, 0.85, 8)
    x, y = trial_with_correlations(50, loadings)
    ours, result = median_seconds(lambda: eo.max_t_test(x, y)), eo.max_t_test(x, y)
    theirs, critical_value, *adjusted = in_r("multcomp", np.vstack([x, y]), script="endpoints.R")
    # The t statistics rise with the columns, so the steps go from the last column back.
    steps = [one_factor_tail(t, loadings[: j + 1], 98) for j, t in enumerate(result.endpoints["statistic"])]
    true_pvalues = np.maximum.accumulate(steps[::-1])[::-1]
    true_critical_value = optimize.brentq(lambda t: one_factor_tail(t, loadings, 98) - 0.05, 1, 4, xtol=1e-13)

    def errors(pvalues, critical):
        return (
            f"off by {np.abs(pvalues - true_pvalues).max():.0e} in the p-values "
            f"and {abs(abs(critical) - true_critical_value):.0e} in the critical value"
        )

    own = errors(result.endpoints["adjusted_pvalue"], result.parameters["critical_value"])
    return {"exactorth": f"{ours:.2g} s, {own}", "multcomp": f"{theirs:.2g} s, {errors(adjusted, critical_value)}"}


@case("endpoints: 9,999 permutations of 200 rows by 10 endpoints")
def permutations_beside_coin():
    x, y = trial(100, 10)
    ours = median_seconds(lambda: eo.max_t_test(x, y, method="permutation"))
    theirs, *adjusted = in_r("coin", np.vstack([x, y]), script="endpoints.R")
    own = eo.max_t_test(x, y, method="permutation", rng=1).endpoints["adjusted_pvalue"]
    gap = np.abs(np.subtract(own, adjusted)).max()
    return {"exactorth": f"{ours:.2g} s", "coin": f"{theirs:.2g} s, with p-values within {gap:.3f} of ours"}


timed("endpoints: closed test of 12 endpoints", lambda arms: eo.closed_test(*arms), lambda: trial(50, 12))
timed("endpoints: max-t with bounds on 12 endpoints", lambda arms: eo.max_t_test(*arms), lambda: trial(50, 12))
timed(
    "tenfold: 9,999 permutations of 2,000 rows by 10 endpoints",
    lambda x: eo.max_t_test(x[:1000], x[1000:], method="permutation"),
    normal(2000, 10),
)


def percent(study):
    return f"{100 * study[0]['power']:.1f}"


def declare_sizes(test, n_sim):
    @simulation(f"endpoints: size of {test}")
    def sizes():
        studies = [eo.simulate_power(test, n=n, n_y=n, p=p, rho=rho, n_sim=n_sim, rng=1) for n, p, rho in DESIGNS]
        alone = percent(eo.simulate_power(test, n=10, p=8, n_sim=n_sim, rng=1))
        return f"{', '.join(map(percent, studies))} percent at (n, p, rho) = {DESIGNS}; {alone} for one sample of 10"


for _test in ("obrien", "obrien-gls", "lauter"):
    declare_sizes(_test, 200_000)
for _test in ("max-t", "max-t-ranks"):
    declare_sizes(_test, 20_000)


@simulation("endpoints: size of Welch's min test")
def welch():
    """The worst case has one endpoint on its threshold and the others far above, and so is that endpoint's test."""

    def spread_thrice(x, y):
        return eo.min_test(3 * x, y, equal_var=False)

    def pooled(x, y):
        return eo.min_test(3 * x, y)

    studies = [eo.simulate_power(test, n=10, n_y=30, p=1, n_sim=20_000, rng=1) for test in (spread_thrice, pooled)]
    return "{} percent, and pooled {}".format(*map(percent, studies))


def declare_errors(name, test, covariates=None, **options):
    """Ten rows an arm, and four endpoints with correlation 0.5, of which two improve by two standard deviations."""
    truth, n_sim = [2, 2, 0, 0], 5000
    trend = np.zeros((20, 1)) if covariates is None else 3 * covariates

    def errors_in(x, y, rng):
        if "method" not in options:
            # Adjusting only weakens a t test, so most samples are cleared without the multivariate t.
            alone = eo.min_test(x, y, mu=truth, covariates=covariates).endpoints["pvalue"]
            if min(alone) > 0.05:
                return False, False
        table = test(x, y, rng=rng, covariates=covariates, **options).endpoints
        return min(table["adjusted_pvalue"][2:]) <= 0.05, np.greater(table["bound"], truth).any()

    @simulation(f"endpoints: familywise error of {name}")
    def errors():
        rng = np.random.default_rng(1)
        samples = (eo.draw_sample("normal", 20, p=4, rho=0.5, rng=rng) + trend for _ in range(n_sim))
        claimed, missed = 100 * np.mean([errors_in(rows[:10] + truth, rows[10:], rng) for rows in samples], axis=0)
        return f"a false claim in {claimed:.1f} percent, a bound beyond the truth in {missed:.1f}"


declare_errors("max-t", eo.max_t_test)
declare_errors("max-t with a covariate", eo.max_t_test, covariates=BASELINE)
declare_errors("max-t by permutation", eo.max_t_test, method="permutation", n_resamples=999)
declare_errors("the closed OLS test", eo.closed_test)
declare_errors("the closed OLS test with a covariate", eo.closed_test, covariates=BASELINE)
