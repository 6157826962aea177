"""The kit for arrays of doubles."""

import functools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precise_kit import log_beta_in_mpfr

_FAR_TAIL = 1e-200
"""SciPy's incomplete beta forms x^a on its own, which can underflow once the tail itself is below about 1e-240."""
_FRACTION_DEPTH = 24
"""That far out, each pair of terms of the continued fraction gains more than a digit."""


@functools.cache
def _tanh_sinh_rule() -> tuple[Array, Array]:
    step = 1 / 40
    t = np.arange(-3.3, 3.3, step)
    stretched = np.pi * np.sinh(t)
    nodes = special.expit(stretched)
    weights = np.cosh(t) * nodes * special.expit(-stretched)
    return nodes, weights / weights.sum()


def _log_share(x: Any, y: Any) -> Any:
    """log x, from whichever of x and y = 1 - x holds it more accurately."""
    return np.where(x < 0.5, np.log(x), np.log1p(-y))


def log_beta(a: Fraction, b: Fraction) -> float:
    """log B(a, b). SciPy's betaln subtracts large logarithms in doubles, and loses up to ten digits."""
    return float(log_beta_in_mpfr(a, b, 128))


def _log_beta_density(a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
    return float(a - 1) * _log_share(x, y) + float(b - 1) * _log_share(y, x) - log_beta(a, b)


def _far_beta_lower(a: Fraction, b: Fraction, x: Array, y: Array) -> Array:
    """x^a y^(b-1) / (a B(a, b)) times F(1 - b, 1; a + 1; -x/y) (DLMF 8.17.9), by Gauss's continued fraction."""
    p, q, odds = float(a), float(b), x / y
    fraction = np.ones(len(x))
    for m in reversed(range(_FRACTION_DEPTH)):
        fraction = 1 + odds * (m + 1) * (p + q + m) / ((p + 2 * m + 1) * (p + 2 * m + 2)) / fraction
        fraction = 1 - odds * (p + m) * (q - 1 - m) / ((p + 2 * m) * (p + 2 * m + 1)) / fraction
    return np.asarray(np.exp(_log_beta_density(a, b, x, y) + np.log(x / p) - np.log(fraction)))


class FloatKit(Kit):
    functions = np

    def raw(self, value: Fraction | int) -> float:
        return nearest_float(value)

    def number(self, value: Any) -> Any:
        return value if isinstance(value, np.ndarray) else nearest_float(value)

    def erfc(self, value: Any) -> Any:
        return special.erfc(value)

    def gamma_term(self, a: Fraction, h: Any) -> Any:
        return next(self.gamma_terms(a, 1, h))

    def gamma_terms(self, a: Fraction, count: int, h: Any) -> Iterator[Any]:
        # Each term from its logarithm: a recurrence would stay at zero once e^-h underflows.
        log_h = np.log(h)
        for power in float(a) + np.arange(count):
            yield np.exp(power * log_h - h - math.lgamma(power + 1))

    def gamma_lower(self, df: int, x: Any) -> Any:
        return special.gammainc(df / 2, x / 2)

    def beta_density(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        return np.exp(_log_beta_density(a, b, x, y))

    def beta_lower(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        x, y = np.asarray(x, float), np.asarray(y, float)
        tail = np.asarray(special.betainc(float(a), float(b), x))
        near_one = y < 0.01
        tail[near_one] = special.betaincc(float(b), float(a), y[near_one])
        far = (tail < _FAR_TAIL) & (x > 0)
        if far.any():
            tail[far] = _far_beta_lower(a, b, x[far], y[far])
        return tail

    def integrate(
        self, integrand: Callable[[Any], Any], pieces: int = 1, beside: Any = 0, analytic: bool = False
    ) -> Any:
        nodes, weights = _tanh_sinh_rule()
        return sum(weights @ integrand((piece + nodes[:, None]) / pieces) for piece in range(pieces)) / pieces


FLOATS = FloatKit()
