"""Boxes by the special routes: two dimensions, Markov chains, tilting and proofs."""

import time

import numpy as np
from harness import case, general, median_seconds, timed
from scipy import stats

import exactorth as eo


def autoregression(size):
    return lambda: 0.7 ** abs(np.subtract.outer(range(size), range(size)))


def brownian(size):
    return lambda: np.minimum.outer(range(1, size + 1), range(1, size + 1))


def box(cov, **options):
    deviations = np.sqrt(cov.diagonal())
    return eo.box_probability(cov, (-2.5 * deviations).round(1), (3 * deviations).round(1), **options)


@case("boxes: 10,000 in two dimensions")
def many_bivariate_boxes():
    rng, cov = np.random.default_rng(1), [[1, 0.6], [0.6, 2]]
    lower = rng.normal(size=(10_000, 2))
    upper = lower + rng.uniform(0.1, 3, lower.shape)
    calls = {
        "exactorth": lambda: eo.box_probability(cov, lower, upper),
        "SciPy": lambda: stats.multivariate_normal(cov=cov).cdf(upper, lower_limit=lower),
    }
    return {name: f"{median_seconds(call):.3g} s" for name, call in calls.items()}


@case("boxes: a simulated tail of 1e-10, p = 100")
def simulated_tail():
    """The error is taken from the integral over the common factor."""
    cov, figures = (np.eye(100) + 1) / 2, {}
    for name, limits in {"inside": {"lower": 3}, "outside": {"upper": 7, "outside": True}}.items():
        start = time.perf_counter()
        value = eo.box_probability(cov, method="monte-carlo", rng=1, **limits)
        spent, miss = time.perf_counter() - start, abs(value / eo.box_probability(cov, **limits) - 1)
        figures[name] = f"{spent:.3g} s, standard error {value.error / value:.2%}, error {miss:.2%}"
    return figures


timed("boxes: an autoregression of 100", box, autoregression(100))
timed("boxes: Brownian motion at 100 times", box, brownian(100))
timed("boxes: Brownian motion at 100 times, t", lambda cov: box(cov, df=10), brownian(100))
timed("tenfold: an autoregression of 1,000", box, autoregression(1000))
timed("proved: a box, p = 6, 30 digits", lambda cov: box(cov, digits=30, prove=True), general(6))
