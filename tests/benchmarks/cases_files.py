"""The command line, and reading files."""

import os

import numpy as np
from harness import normal, shell, timed

timed("`exactorth --help`", shell("exactorth", "--help"))


def large_file():
    np.savetxt("large.csv", normal(10**6, 2)(), "%.4f", ",", header="a,b", comments="")
    return os.path.abspath("large.csv")


timed(
    "tenfold: `exactorth test sign`, file of 1,000,000 rows",
    lambda path: shell("exactorth", "test", "sign", path)(),
    large_file,
)
