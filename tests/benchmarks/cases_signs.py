"""The sign tests and their laws."""

from harness import normal, timed

import exactorth as eo


def mixed(count):
    rows = normal(10 * count, 3)()
    return lambda: rows[(rows > 0).any(axis=1) & (rows < 0).any(axis=1)][:count]


timed("sign law: exact p-value, n = 10,000", lambda: eo.OrthantSign(10_000, 5000).pvalue(5100, digits="exact"))
timed("sign test: 1,000,000 rows, two columns", eo.sign_test, normal(10**6, 2))
timed("sign test: exact, 26 mixed rows, three columns", eo.sign_test, mixed(26))
timed("sign test: exact, 32 mixed rows", lambda x: eo.sign_test(x, method="exact"), mixed(32))
for n, p in ((200, 3), (100, 4), (40, 6)):
    timed(f"sign test: 9,999 flips, n = {n}, {p} columns", eo.sign_test, normal(n, p))
timed("tenfold: sign test, 10,000,000 rows", eo.sign_test, normal(10**7, 2))
