"""Indefinite integrals on panels of Gauss-Legendre nodes, in doubles or in gmpy2 floats."""

import functools
import math
from abc import ABC, abstractmethod
from typing import Any

import flint
import gmpy2
import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array

_NEWTON_START_BITS = 40
_LEAST_FLOAT_EXPONENT = -500
_LEAST_PRECISE_EXPONENT = -100_000


def elementwise(function: Any, values: Any) -> Array:
    return np.asarray(np.frompyfunc(function, 1, 1)(values))


def _to_fixed(values: Array) -> Any:
    return flint.fmpz_mat(*values.shape, [int(value) for value in values.flat])


def _legendre_table(x: Array, degree: int) -> Array:
    table = [x * 0 + 1, x]
    for k in range(1, degree):
        table.append(((2 * k + 1) * x * table[k] - k * table[k - 1]) / (k + 1))
    return np.array(table)


@functools.lru_cache(maxsize=8)
def _rule(order: int, bits: int) -> tuple[Array, Any]:
    """Nodes on [0, 1], and 2^bits times the matrix from values to integrals up to 1 from each node and from 0."""
    with gmpy2.context(precision=bits + 16):
        x = elementwise(gmpy2.mpfr, np.polynomial.legendre.leggauss(order)[0])
        for _ in range(max(1, math.ceil(math.log2(bits / _NEWTON_START_BITS))) + 1):
            table = _legendre_table(x, order)
            slope = order * (table[-2] - x * table[-1]) / (1 - x * x)
            x = x - table[-1] / slope
        weights, table = (1 / ((1 - x * x) * slope * slope), _legendre_table(np.append(x, gmpy2.mpfr(-1)), order))
        # (2k + 1) times the integral of P_k up to 1 is P_{k-1} - P_{k+1}.
        integrals = np.vstack([1 - table[1], table[:-2] - table[2:]])
        one = gmpy2.exp2(bits)
        product = _to_fixed((table[:-1, :-1] * weights * one).T) * _to_fixed(integrals * one)
        matrix = flint.fmpz_mat(order, order + 1, [int(entry) >> (bits + 1) for entry in product.entries()])
        return (x + 1) / 2, matrix


class Panels(ABC):
    """Nodes t = scale * sinh(u), with u cut into equal panels, to `margin` beyond exp(-t²/2) = 10^-digits.

    The map spaces nodes evenly near zero and geometrically beyond, so Gaussians of every width between
    1 / steepest and 1 are resolved alike. Arrays of values are shaped (rows, panels * order).
    """

    half_squares: Array
    """t² / 2 at each node."""
    measure: Array
    """dt / √(2π) at each node, for a panel of unit length."""

    def __init__(self, steepest: Any, digits: int, order: int, length: float, bits: int, margin: float = 0) -> None:
        reach = math.sqrt(2 * math.log(10) * digits)
        self.order, self.bits = order, bits
        with gmpy2.context(precision=bits):
            scale = reach / 2 / gmpy2.mpfr(steepest)
            end = gmpy2.asinh((reach + margin) / scale)
            self.count = math.ceil(float(end) / length)
            u = (np.arange(self.count)[:, None] + _rule(order, bits)[0]).ravel() * (end / self.count)
            self.half_squares = (scale * elementwise(gmpy2.sinh, u)) ** 2 / 2
            self.measure = elementwise(gmpy2.cosh, u) * (scale * end / self.count / gmpy2.sqrt(2 * gmpy2.const_pi()))

    @staticmethod
    def count_for(steepest: Any, length: float) -> int:
        return math.ceil(float(gmpy2.asinh(2 * gmpy2.mpfr(steepest))) / length)

    @abstractmethod
    def decay(self, squares: Array) -> Array:
        """exp(-q² t² / 2) for each q², and zero where its reciprocal could overflow."""

    @abstractmethod
    def combine(self, factors: Array, parents: Array, values: Array) -> Array:
        """Row i is the sum over j of factors[i, j] * values[parents[i, j]]."""

    @abstractmethod
    def _within_panels(self, values: Array) -> Array: ...

    def integrate(self, values: Array) -> tuple[Array, Array]:
        """The integral of each row from 0 onward, and from each node onward."""
        parts = self._within_panels(values.reshape(-1, self.order)).reshape(len(values), self.count, -1)
        from_edges = np.cumsum(parts[:, ::-1, -1], axis=1)[:, ::-1]
        parts[:, :-1] += from_edges[:, 1:, None]
        return from_edges[:, 0], parts[:, :, :-1].reshape(values.shape)


@functools.lru_cache(maxsize=8)
def _float_matrix(order: int, bits: int) -> Array:
    return np.array([[int(entry) / 2**bits for entry in row] for row in _rule(order, bits)[1].tolist()])


class FloatPanels(Panels):
    def __init__(self, steepest: Any, digits: int, order: int, length: float) -> None:
        super().__init__(steepest, digits, order, length, 80)
        self.half_squares, self.measure = self.half_squares.astype(float), self.measure.astype(float)

    def decay(self, squares: Array) -> Array:
        exponents = np.multiply.outer(-squares, self.half_squares)
        return np.asarray(np.exp(np.maximum(exponents, _LEAST_FLOAT_EXPONENT)) * (exponents > _LEAST_FLOAT_EXPONENT))

    def combine(self, factors: Array, parents: Array, values: Array) -> Array:
        starts = np.arange(0, factors.size + 1, factors.shape[1], dtype=parents.dtype)
        matrix = sparse.csr_array((factors.ravel(), parents.ravel(), starts), (len(factors), len(values)))
        return np.asarray(matrix @ values)

    def _within_panels(self, values: Array) -> Array:
        return np.asarray(values @ _float_matrix(self.order, self.bits))


class PrecisePanels(Panels):
    """To be used inside a gmpy2 context of `bits` bits."""

    def decay(self, squares: Array) -> Array:
        least, zero, exp = gmpy2.mpfr(_LEAST_PRECISE_EXPONENT), gmpy2.mpfr(0), gmpy2.exp
        return elementwise(lambda e: exp(e) if e > least else zero, np.multiply.outer(-squares, self.half_squares))

    def combine(self, factors: Array, parents: Array, values: Array) -> Array:
        total = factors[:, :1] * values[parents[:, 0]]
        for j in range(1, factors.shape[1]):
            total += factors[:, j : j + 1] * values[parents[:, j]]
        return np.asarray(total)

    def _within_panels(self, values: Array) -> Array:
        # Each panel has its own exponent, so that small values keep their relative accuracy.
        exponents = [gmpy2.get_exp(largest) for largest in np.abs(values).max(axis=1)]
        lift = np.array([gmpy2.exp2(self.bits - exponent) for exponent in exponents], object)[:, None]
        product = _to_fixed(values * lift) * _rule(self.order, self.bits)[1]
        integers = np.array([int(entry) for entry in product.entries()], object).reshape(len(values), -1)
        return np.asarray(integers * (gmpy2.exp2(-self.bits) / lift))
