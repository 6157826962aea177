"""Variance components, and choosing among hypotheses."""

import warnings

import numpy as np
from harness import case, general, in_r, seconds, simulation, timed, with_our_package

import exactorth as eo


def with_lme4(kind):
    return in_r(kind, environment=with_our_package(), script="selection.R")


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


@simulation("variance components: size at 5% in 2,000 REML fits of lmer to 200 groups of 4")
def size_with_lme4():
    one, naive_one, two, naive_two = with_lme4("level")
    return f"one variance {one:.3f} (naive {naive_one:.3f}); two {two:.3f} (naive {naive_two:.3f})"


def chain(order):
    return " < ".join(f"x{place}" for place in order)


ESTIMATE = np.linspace(0, 8, 9) + np.random.default_rng(1).normal(size=9)
CHAINS = [chain(np.random.default_rng(seed).permutation(9) + 1) for seed in range(5)]
# Two groups lie below four others: eight constraints of rank five.
LAYERS = ["; ".join(chain([low, high]) for low in (k, k + 1) for high in range(k + 2, k + 6)) for k in range(1, 5)]
LAYERS.append("; ".join(chain([low, high]) for low in (8, 9) for high in range(1, 5)))


def computed_covariance():
    """In full doubles, as a fit gives it."""
    return general(9)() / 700


def weigh(hypotheses, **options):
    return lambda cov: eo.goric(ESTIMATE, cov, hypotheses, **options)


timed("goric: five hypotheses of eight constraints", weigh(CHAINS), computed_covariance)
timed("goric: five hypotheses of eight dependent constraints", weigh(LAYERS), computed_covariance)
timed("goric: five hypotheses of eight constraints, 30 digits", weigh(CHAINS, digits=30), computed_covariance)


@case("bayes_factors: three hypotheses on six means, from R")
def bayes_factors_from_r():
    usual, with_complement = in_r("bayes", environment=with_our_package(), script="bayes.R")
    return f"{usual:.2g} s; with the complement of all three, {with_complement:.2g} s"
