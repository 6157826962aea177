"""The laws of variance components: the finite one beside RLRsim, and the semidefinite cone."""

import numpy as np
from harness import case, general, in_r, simulation, timed, with_our_package

import exactorth as eo

GROUPS = (3, 30, 200)


def from_r(kind):
    return in_r(kind, environment=with_our_package(), script="variances.R")


@case("variance components: the finite law from R, 100,000 draws, unequal groups")
def finite_law():
    times = from_r("finite").reshape(-1, 2)
    return {f"{k} groups": f"{ours:.2g} s (RLRsim {peer:.2g} s)" for k, (ours, peer) in zip(GROUPS, times, strict=True)}


@case("variance components: simulated weights of three correlated effects, from R")
def three_effects():
    return f"{from_r('three')[0]:.2g} s"


@simulation("variance components: size at 5% in 4,000 REML fits of lmer")
def sizes():
    finite, mixture, pair, bound = from_r("level")
    return (
        f"5 unequal groups: finite {finite:.3f}, mixture {mixture:.3f}; "
        f"intercept and slope in 100 groups of 4: {pair:.3f} (the bound {bound:.3f})"
    )


timed(
    "table: semidefinite to size 10, proved at 30 digits",
    lambda: eo.critical_table("semidefinite", size="1:10", digits=30, prove=True),
)
timed(
    "means: Yeh's two-sided test of 8 correlated columns",
    lambda cov: eo.chibar_test(np.full((4, 8), 5), cov=cov, alternative="two-sided", rng=1),
    general(8),
)
