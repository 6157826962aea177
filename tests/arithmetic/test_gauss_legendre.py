"""Integrals of analytic functions in many digits, against their antiderivatives."""

import pytest

from exactorth.arithmetic.gauss_legendre import gauss_legendre
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import working_precision


@pytest.mark.parametrize("bits", [64, 128, 352])
@pytest.mark.parametrize("steepness", [1, 30, 1000])
def test_a_peak_is_halved_until_it_is_resolved(bits, steepness):
    with working_precision(bits) as mp:
        value = PreciseKit(mp).integrate(lambda t: 1 / (1 + (steepness * (2 * t - 1)) ** 2), analytic=True)
        assert abs(value - mp.atan(steepness) / steepness) < mp.ldexp(1, 16 - bits)


def test_the_estimate_of_the_error_is_of_the_right_size():
    with working_precision(96) as mp:
        value, error = gauss_legendre(mp, lambda t: 1 / (t + mp.mpf(1) / 20))
        assert error / 1000 < abs(value - mp.log(21)) < 10 * error
