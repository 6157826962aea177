"""Normal and t probabilities with a mean, exact power and sample sizes."""

import time

import numpy as np
from harness import case, general, in_r, timed
from scipy import linalg, stats

import exactorth as eo

ENDPOINT_EFFECTS = [0.3, 0.35, 0.4, 0.3, 0.25]


def limits_for(cov):
    """From 0 to 2 standard deviations."""
    return np.round(np.linspace(0, 2, len(cov)) * np.sqrt(cov.diagonal()))


def one_factor(size):
    loadings = np.random.default_rng(1).uniform(0.1, 0.9, size)
    return lambda: np.outer(loadings, loadings) + np.diag(1 - loadings**2)


def time_and_answer(call):
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, answer


@case("orthant: p = 12 with a mean")
def orthant_beside_peers():
    """Errors are absolute, and taken from the proved value."""
    cov = general(12)()
    mean = limits_for(cov)

    def scipy(**options):
        return time_and_answer(lambda: stats.multivariate_normal(cov=cov, seed=1, **options).cdf(mean))

    def mvtnorm(tolerance):
        return in_r(tolerance, np.vstack([mean, cov]), script="mvtnorm.R")

    runs = {
        "exactorth, first call": time_and_answer(lambda: eo.orthant_probability(cov, mean=mean)),
        "exactorth, second call": time_and_answer(lambda: eo.orthant_probability(cov, mean=mean)),
        "mvtnorm": mvtnorm("default"),
        "mvtnorm asked for 1e-7": mvtnorm("1e-7"),
        "SciPy": scipy(),
        "SciPy asked for 1e-7": scipy(abseps=1e-7, maxpts=10**9),
    }
    truth = eo.orthant_probability(cov, mean=mean, digits=20, prove=True)
    return {name: f"{spent:.3g} s, error {float(abs(truth - answer)):.1e}" for name, (spent, answer) in runs.items()}


def orthant(cov, **options):
    return eo.orthant_probability(cov, mean=limits_for(cov), **options)


def power(cov):
    return eo.chibar_power(limits_for(cov) / 2, cov)


timed("orthant: t, p = 12", lambda cov: orthant(cov, df=10), general(12))
timed("orthant: p = 8 with a mean, 30 digits", lambda cov: orthant(cov, digits=30), general(8))
timed("orthant: one factor, p = 500", lambda cov: eo.orthant_probability(cov, mean=3), one_factor(500))
timed("proved: orthant with a mean, p = 12", lambda cov: orthant(cov, prove=True), general(12))
timed("exact power: chi-bar-square, p = 10", power, general(10))
timed("exact power: chi-bar-square sample size, p = 10", lambda cov: eo.chibar_sample_size(1, cov), general(10))
timed(
    "exact power: sample size, 5 co-primary endpoints",
    lambda: eo.coprimary_sample_size(ENDPOINT_EFFECTS, linalg.toeplitz([1, 0.6, 0.4, 0.3, 0.1])),
)
timed("tenfold: orthant with a mean, p = 20", orthant, general(20))
timed("tenfold: chi-bar-square power, p = 16", power, general(16))
timed("tenfold: sample size, 50 co-primary endpoints", lambda: eo.coprimary_sample_size(ENDPOINT_EFFECTS * 10, 0.5))
