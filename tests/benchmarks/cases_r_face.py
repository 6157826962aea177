"""The cost of calling from R."""

import timeit

from harness import case, in_r, with_our_package

import exactorth as eo


@case("R: `pchibarsq`")
def r_face():
    own = timeit.timeit(lambda: eo.ChiBarSquare([0.125, 0.375, 0.375, 0.125]).cdf(3), number=1000)
    first, later, million, growth = in_r("face", environment=with_our_package())
    return {
        "first call": f"{first:.2g} s",
        "later call": f"{1000 * later:.1f} ms",
        "the same in Python": f"{own:.1f} ms",
        "1,000,000 values": f"{million:.2g} s",
        "growth over 10,000 calls": f"{growth:+.0f} MB",
    }
