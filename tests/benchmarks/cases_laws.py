"""Laws far out in their tails."""

import numpy as np
from harness import normal, timed

import exactorth as eo

timed("sign law: logsf on the whole support, n = 5,000", lambda: eo.OrthantSign(5000, 2000).logsf(np.arange(5001)))
timed("Sen and Tsai: 30 rows, three columns, mu = -1e6", lambda x: eo.sen_tsai_test(x, mu=-1e6), normal(30, 3))
timed(
    "Test S: power to 15 digits",
    lambda: eo.intersection_union_power([20, 30], [0.5, 0.4], method="smooth", digits=15),
)
