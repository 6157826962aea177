"""The cost of calling from R."""

import os
import timeit

from harness import case, in_r, shell

import exactorth as eo


@case("R: first call; later call; 1,000,000 values; growth over 10,000 calls")
def r_face():
    shell("exactorth", "r", "install", "--lib", os.getcwd())()
    own = timeit.timeit(lambda: eo.ChiBarSquare([0.125, 0.375, 0.375, 0.125]).cdf(3), number=1000)
    first, later, million, growth = in_r("face", environment=os.environ | {"R_LIBS": os.getcwd()})
    return f"{first:.2g} s; {1000 * later:.1f} ms, of which {own:.1f} ms own work; {million:.2g} s; {growth:+.0f} MB"
