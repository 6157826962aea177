"""The normal-theory and bootstrap tests."""

import numpy as np
from harness import case, in_r, median_seconds, normal, timed

import exactorth as eo


@case("bootstrap: n = 100, p = 6")
def bootstrap_beside_the_peer():
    x = normal(100, 6, 0.1)()
    ours = median_seconds(lambda: eo.bootstrap_test(x))
    theirs = np.median([in_r("boot", x)[0] for _ in range(5)])
    return {"exactorth": f"{ours:.2g} s", "boot with quadprog": f"{theirs:.2g} s"}


timed("bootstrap: n = 100,000, p = 10", eo.bootstrap_test, normal(100_000, 10, 0.003))
timed("tenfold: Wang and McDermott, 1,000,000 rows, three columns", eo.wang_mcdermott_test, normal(10**6, 3, 0.001))
timed(
    "tenfold: bootstrap, n = 100, p = 6, 99,999 resamples",
    lambda x: eo.bootstrap_test(x, n_resamples=99_999),
    normal(100, 6, 0.1),
)
