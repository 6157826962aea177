"""The kit for arrays of doubles."""

import functools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.reading import nearest_float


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
        small, large = sorted((float(a), float(b)))
        # SciPy's betaln subtracts large logarithms when one argument is large; poch does not.
        rising = special.poch(large, small)
        log_beta = math.lgamma(small) - np.log(rising) if rising < np.inf else special.betaln(small, large)
        return np.exp(float(a - 1) * _log_share(x, y) + float(b - 1) * _log_share(y, x) - log_beta)

    def beta_lower(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        x, y = np.asarray(x, float), np.asarray(y, float)
        tail = np.asarray(special.betainc(float(a), float(b), x))
        near_one = y < 0.01
        tail[near_one] = special.betaincc(float(b), float(a), y[near_one])
        return tail

    def integrate(
        self, integrand: Callable[[Any], Any], pieces: int = 1, beside: Any = 0, analytic: bool = False
    ) -> Any:
        nodes, weights = _tanh_sinh_rule()
        return sum(weights @ integrand((piece + nodes[:, None]) / pieces) for piece in range(pieces)) / pieces


FLOATS = FloatKit()
