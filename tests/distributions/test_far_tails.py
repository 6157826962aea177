"""Tails so far out that a library's floats, or a route made for the centre, give way."""

import math
from fractions import Fraction

import numpy as np
import pytest

from exactorth import Hodges, OrthantSign


@pytest.mark.parametrize("law", [OrthantSign(2500, 700), Hodges(2500)])
def test_logarithms_on_a_whole_support(law):
    points = np.arange(-1, 2501)
    upper, lower = law.logsf(points), law.logcdf(points)
    for k in (400, 1251, 2200, 2499):
        # Single tails are counted by another route than the whole law.
        for found, exact in ((upper, law.sf(k, digits="exact")), (lower, law.cdf(k, digits="exact"))):
            if 0 < exact < Fraction(1, 2):
                assert found[k + 1] == pytest.approx(math.log(exact.p) - math.log(exact.q), rel=1e-13)
    assert (upper[0], upper[-1], lower[0], lower[-1]) == (0, -math.inf, -math.inf, 0)
