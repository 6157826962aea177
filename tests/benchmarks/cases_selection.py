"""Variance components, and choosing among hypotheses."""

import os
import warnings

import numpy as np
from harness import case, in_r, seconds, shell

import exactorth as eo


def with_lme4(kind):
    shell("exactorth", "r", "install", "--lib", os.getcwd())()
    return in_r(kind, environment=os.environ | {"R_LIBS": os.getcwd()}, script="selection.R")


@case("variance components: two of MixedLM against OLS, 100,000 rows in 1,000 groups")
def variances_of_statsmodels():
    from statsmodels.api import OLS, MixedLM
    from statsmodels.regression.mixed_linear_model import MixedLMParams

    rng, groups = np.random.default_rng(1), np.arange(100_000) // 100
    design = np.column_stack([np.ones(len(groups)), rng.normal(size=len(groups))])
    y = (design * rng.normal(0, 0.3, (1000, 2))[groups]).sum(axis=1) + rng.normal(size=len(groups))
    independent = MixedLMParams.from_components(np.ones(2), np.eye(2))
    with warnings.catch_warnings(action="ignore"):
        larger, smaller = MixedLM(y, design, groups, design).fit(free=independent), OLS(y, design).fit()
    return f"{seconds(lambda: eo.variance_component_test(larger, smaller)):.2g} s"


@case("variance components: two of lmer from R, 100,000 rows, 5,000 subjects crossed with 200 items")
def variances_of_lme4():
    return f"{with_lme4('crossed')[0]:.2g} s"


@case("variance components: size at 5% in 2,000 fits of lmer to 200 groups of 4")
def size_with_lme4():
    one, naive_one, two, naive_two = with_lme4("level")
    return f"one variance {one:.3f} (naive {naive_one:.3f}); two {two:.3f} (naive {naive_two:.3f})"
