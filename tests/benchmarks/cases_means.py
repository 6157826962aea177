"""The normal-theory and bootstrap tests."""

import timeit

import numpy as np
from harness import case, in_r, normal, timed

import exactorth as eo


@case("bootstrap: n = 100, p = 6, beside boot with quadprog")
def bootstrap_beside_the_peer():
    x = normal(100, 6, 0.1)()
    ours = np.median(timeit.repeat(lambda: eo.bootstrap_test(x), number=1, repeat=5))
    theirs = np.median([in_r("boot", x)[0] for _ in range(5)])
    return f"{ours:.2g} s; peer {theirs:.2g} s: {theirs / ours:.0f} times"


timed("bootstrap: n = 100,000, p = 10", eo.bootstrap_test, normal(100_000, 10, 0.003))
timed("tenfold: Wang and McDermott, 1,000,000 rows, three columns", eo.wang_mcdermott_test, normal(10**6, 3, 0.001))
timed(
    "tenfold: bootstrap, n = 100, p = 6, 99,999 resamples",
    lambda x: eo.bootstrap_test(x, n_resamples=99_999),
    normal(100, 6, 0.1),
)
