"""Double-doubles against mpmath."""

import operator

import numpy as np
import pytest

from exactorth.arithmetic.double_double import BITS, DoubleDouble, high_and_low
from tests.support import oracle


def drawn(seed):
    rng = np.random.default_rng(seed)
    high = rng.uniform(1, 2, 300) * 10.0 ** rng.integers(-20, 20, 300)
    return DoubleDouble.of(high, high * rng.uniform(-1, 1, 300) * 2.0**-53)


def exactly(values):
    return sum(np.frompyfunc(oracle.mpf, 1, 1)(part) for part in high_and_low(values))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic(operation):
    x, y = drawn(1), drawn(2)
    assert np.abs(exactly(operation(x, y)) / operation(exactly(x), exactly(y)) - 1).max() < 2.0**-BITS
    assert np.abs(exactly(operation(-3, y)) / operation(-3, exactly(y)) - 1).max() < 2.0**-BITS


def test_roots():
    x = drawn(3)
    assert np.abs(exactly(np.sqrt(x)) ** 2 / exactly(x) - 1).max() < 2.0**-BITS


def test_joining_keeps_both_parts_and_other_functions_are_refused():
    x = drawn(4)
    assert list(exactly(np.concatenate([x[:7], x[7:]]))) == list(exactly(x))
    with pytest.raises(TypeError, match="exp"):
        np.exp(x)
