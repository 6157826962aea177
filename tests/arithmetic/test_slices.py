"""Sliced doubles against mpmath."""

import gmpy2
import numpy as np
import pytest

from exactorth.arithmetic import slices
from tests.support import oracle

COUNTS = pytest.mark.parametrize("count", [2, 3, 4, 5, 6])


def drawn(count, shape, seed):
    """Slices of random numbers below 1 that use every bit."""
    rng = np.random.default_rng(seed)
    return slices.sliced([rng.uniform(0.01, 1, shape) * 2.0 ** (-50 * k) for k in range(4)], count)


def exactly(parts):
    return sum(np.frompyfunc(oracle.mpf, 1, 1)(part) for part in parts)


def assert_within_bits(found, expected, bits):
    assert np.abs(found - expected).max() < oracle.ldexp(1, -bits)


@COUNTS
def test_products(count):
    left, right = drawn(count, (8, 8), 1), drawn(count, (8, 8), 2)
    bits = slices.bits_in(count)
    assert_within_bits(exactly(slices.product(left, right)), exactly(left) * exactly(right), bits - 4)
    assert_within_bits(exactly(slices.product(left, right, np.matmul)), exactly(left) @ exactly(right), bits - 7)


@COUNTS
def test_the_slices_of_a_product_multiply_again_without_loss(count):
    left, right = drawn(count, 200, 7), drawn(count, 200, 8)
    square = slices.sliced_product(slices.sliced_product(left, right), slices.sliced_product(right, left))
    assert_within_bits(exactly(square), (exactly(left) * exactly(right)) ** 2, slices.bits_in(count) - 5)


@COUNTS
def test_a_quotient_restores_its_dividend_however_small_the_divisor(count):
    sizes = 2.0 ** -np.arange(0, 600, 7)
    divisor = slices.sliced([part * sizes for part in drawn(count, len(sizes), 3)], count)
    dividend = slices.sliced(slices.product(drawn(count, len(sizes), 4), divisor), count)
    restored = exactly(slices.quotient(dividend, divisor)) * exactly(divisor)
    assert_within_bits(restored, exactly(dividend), slices.bits_in(count) - 4)


@COUNTS
def test_exponentials(count):
    sizes = 2.0 ** np.resize(np.arange(-70, 9), 400)
    parts = [part * sizes for part in slices.product(drawn(count, 400, 5), drawn(count, 400, 6))]
    expected = np.frompyfunc(oracle.exp, 1, 1)(-exactly(parts))
    found = exactly(slices.exp_of_minus(parts))
    assert_within_bits(found, expected, slices.bits_in(count) - 5)
    assert_within_bits(found / expected, 1, 40)


@COUNTS
def test_gmpy2_floats_survive_the_round_trip(count):
    with gmpy2.context(precision=300):
        roots = np.array([gmpy2.rec_sqrt(n) for n in range(2, 50)])
        back = slices.to_precise(slices.sliced(slices.parts_of(roots, count), count))
        assert np.abs(back - roots).max() < gmpy2.exp2(2 - slices.bits_in(count))
