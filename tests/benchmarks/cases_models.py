"""Constraints on fitted models."""

import functools
import itertools

import numpy as np
from harness import case, in_r, simulation, timed, with_our_package

import exactorth as eo

SHAPES = ("100 rows", "a million rows", "507 slopes")
FROM_R = {
    "lm": ("lm", SHAPES),
    "glm": ("a logistic glm", SHAPES),
    "others": ("fits to 100,000 rows", ("lmer", "lme", "coxph", "survreg", "rlm")),
    "lrt": ("a logistic glm by the likelihood ratio", ("100 rows", "100,000 rows")),
}


def from_r(kind, labels):
    times = in_r(kind, environment=with_our_package(), script="models.R")
    return {label: f"{time:.2g} s" for label, time in zip(labels, times, strict=True)}


for _kind, (_title, _labels) in FROM_R.items():
    case(f"models: six constraints from R on {_title}")(functools.partial(from_r, _kind, _labels))

ALL_PAIRS = "; ".join(f"x{i} < x{j}" for i, j in itertools.combinations(range(1, 46), 2))
timed(
    "models: 990 constraints, for all pairs of 45 means",
    lambda means: eo.cone_test(means, np.eye(45), ALL_PAIRS),
    lambda: np.random.default_rng(1).normal(size=45),
)


def random_problem(size):
    rng = np.random.default_rng(1)
    root = rng.normal(size=(size, 2 * size))
    return rng.normal(size=size), root @ root.T / (2 * size), np.eye(size)


timed(
    "models: 100 constraints, with simulated weights",
    lambda problem: eo.cone_test(*problem, method="monte-carlo", rng=1),
    lambda: random_problem(100),
)
timed(
    "models: the conditional test of 200 inequalities",
    lambda problem: eo.cone_test(*problem, type="B", conditional=True),
    lambda: random_problem(200),
)


@simulation("models: size at 5% of each type, in 4,000 fits to four groups of unequal size")
def sizes(samples=4000):
    import statsmodels.api as sm

    rng, design = np.random.default_rng(1), np.eye(4).repeat([5, 10, 20, 10], axis=0)
    order = "x1 < x2 < x3"

    def pvalues():
        noise = rng.normal(size=len(design))
        linear = sm.OLS(noise, design).fit()
        # Type C has its size where all inequalities but one are far from equality.
        apart = sm.OLS(noise + 50 * design[:, 2], design).fit()
        counts = sm.Poisson(rng.poisson(6, len(design)), design).fit(disp=0)
        return {
            "C": eo.cone_test(apart, order, type="C").pvalue,
            "global": eo.cone_test(linear, order, type="global").pvalue,
            "B with one kept": eo.cone_test(linear, f"x4 = 0; {order}", type="B", n_kept=1).pvalue,
            "Poisson likelihood ratio A": eo.cone_test(counts, order, statistic="lrt").pvalue,
            "and B": eo.cone_test(counts, order, type="B", statistic="lrt").pvalue,
        }

    results = [pvalues() for _ in range(samples)]
    return ", ".join(f"{name} {np.mean([result[name] <= 0.05 for result in results]):.3f}" for name in results[0])
