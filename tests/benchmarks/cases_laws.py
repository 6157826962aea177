"""Laws far out in their tails."""

import numpy as np
from harness import case, normal, seconds, timed

import exactorth as eo

timed("sign law: logsf on the whole support, n = 5,000", lambda: eo.OrthantSign(5000, 2000).logsf(np.arange(5001)))


@case("Test S: power to 15 digits, with SciPy and sympy loaded")
def power_of_test_s():
    design = {"n": [20, 30], "effect": [0.5, 0.4], "digits": 15}
    eo.intersection_union_power(**design, method="min")
    return f"{seconds(lambda: eo.intersection_union_power(**design, method='smooth')):.3g} s"


@case("Sen and Tsai: 30 rows, mu = -1e6, the slowest of 2 to 8 columns")
def sen_tsai_far_from_the_null():
    samples = [normal(30, columns)() for columns in range(2, 9)]
    return f"{max(seconds(lambda x=x: eo.sen_tsai_test(x, mu=-1e6)) for x in samples):.3g} s"
