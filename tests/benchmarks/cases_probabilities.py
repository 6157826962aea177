"""Normal and t probabilities of boxes, exact power and sample sizes."""

import functools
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


def random_box(size):
    cov, generator = general(size)(), np.random.default_rng(size)
    lower, upper = np.round(generator.uniform(0.5, 2.5, (2, size)) * np.sqrt(cov.diagonal()))
    return cov, -lower, upper


def box_beside_peers(size):
    """Errors are absolute. They are taken from the proved value to 10 dimensions, and beyond them from ours."""
    cov, lower, upper = random_box(size)
    eo.box_probability(general(8, seed=2)(), -20, 30)

    def scipy(**options):
        law = stats.multivariate_normal(cov=cov, seed=1, **options)
        return time_and_answer(lambda: law.cdf(upper, lower_limit=lower))

    def mvtnorm(tolerance):
        return in_r(tolerance, np.vstack([lower, upper, cov]), script="mvtnorm.R")

    runs = {
        "exactorth": time_and_answer(lambda: eo.box_probability(cov, lower, upper)),
        "mvtnorm": mvtnorm("default"),
        "SciPy": scipy(),
    }
    truth = runs["exactorth"][1]
    if size <= 10:
        runs["mvtnorm asked for 1e-7"] = mvtnorm("1e-7")
        runs["SciPy asked for 1e-7"] = scipy(abseps=1e-7, maxpts=10**9)
        truth = eo.box_probability(cov, lower, upper, digits=18, prove=True)
    return {name: f"{spent:.3g} s, error {float(abs(truth - answer)):.1e}" for name, (spent, answer) in runs.items()}


def all_pairs(groups):
    rows = np.eye(groups, dtype=int)
    contrasts = [rows[j] - rows[i] for j in range(groups) for i in range(j)]
    cov = np.diag([f"1/{size}" for size in [7, 11, 5, 9, 13, 8, 17, 6, 10][:groups]])
    return eo.MaxT(np.where(cov == "", "0", cov), 60, contrasts=contrasts, two_sided=True).critical_value(0.05)


for size in (8, 10, 12):
    case(f"general box, p = {size}")(functools.partial(box_beside_peers, size))
timed("general box, p = 14", lambda box: eo.box_probability(*box, method="quadrature"), lambda: random_box(14))
timed("general box, t, p = 10", lambda box: eo.box_probability(*box, df=10), lambda: random_box(10))
timed("largest t: all pairs of 9 unequal groups", lambda: all_pairs(9))


def orthant(cov, **options):
    return eo.orthant_probability(cov, mean=limits_for(cov), **options)


def power(cov):
    return eo.chibar_power(limits_for(cov) / 2, cov)


timed("orthant: p = 12 with a mean", orthant, general(12))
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
