"""Power studies."""

import os

import numpy as np
from harness import case, seconds, shell, timed

import exactorth as eo

timed("power: sign test, n = 40, 100,000 replications", lambda: eo.simulate_power("sign", n=40, n_sim=100_000))
timed(
    "power: Larocque and Labarre's study, two cores",
    lambda: shell("tables.larocque_labarre", "--folder", os.getcwd())(),
)


@case("power: bootstrap, n = 40, 100,000 replications")
def two_cores():
    study = {"test": "bootstrap", "n": 40, "n_sim": 100_000, "n_resamples": 499, "rng": 1}
    turns = [[seconds(lambda jobs=jobs: eo.simulate_power(**study, jobs=jobs)) for jobs in (1, 2)] for _ in range(3)]
    one, two = np.median(turns, axis=0)
    return {"one core": f"{one:.3g} s", "two cores": f"{two:.3g} s"}


timed("tenfold: power, sign test, 1,000,000 replications", lambda: eo.simulate_power("sign", n=40, n_sim=10**6))
