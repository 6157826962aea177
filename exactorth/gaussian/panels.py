"""The grid that all faces share, and indefinite integrals on its panels of Gauss-Legendre nodes."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import flint
import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.gauss_legendre import legendre_roots, legendre_table
from exactorth.arithmetic.many_digits import elementwise

PANEL_LENGTH = 0.9
"""At this length each node of a panel gives about one digit."""
FLOAT_BITS = 80
"""The precision at which a grid is found before it is rounded to doubles."""


def _to_integers(values: Array) -> flint.fmpz_mat:
    return flint.fmpz_mat(values.shape[0], values.shape[1], [int(value) for value in values.flat])


def _from_integers(matrix: flint.fmpz_mat) -> Array:
    return np.array([int(entry) for entry in matrix.entries()], object).reshape(matrix.nrows(), -1)


@dataclass(frozen=True)
class Rule:
    """Gauss-Legendre integration on [0, 1]."""

    nodes: Array
    onward: flint.fmpz_mat
    """2^bits times the matrix from values to integrals up to 1: a column for each node, and a last one from 0."""
    bits: int

    @functools.cached_property
    def precise(self) -> Array:
        with gmpy2.context(precision=self.bits):
            return np.asarray(_from_integers(self.onward) * gmpy2.exp2(-self.bits))

    @functools.cached_property
    def floats(self) -> Array:
        return self.precise.astype(float)

    def within_panels(self, values: Array) -> Array:
        """Apply the matrix to rows of doubles, or of gmpy2 floats."""
        if values.dtype != object:
            return np.asarray(values @ self.floats)
        # Each row has its own exponent, so that small values keep their relative accuracy.
        exponents = [gmpy2.get_exp(largest) for largest in np.abs(values).max(axis=1)]
        lift = np.array([[gmpy2.exp2(self.bits - exponent)] for exponent in exponents])
        integers = _from_integers(_to_integers(values * lift) * self.onward)
        return np.asarray(integers * (gmpy2.exp2(-self.bits) / lift))


@functools.lru_cache(maxsize=32)
def gauss_rule(order: int, bits: int) -> Rule:
    with gmpy2.context(precision=bits + 16):
        x, weights = legendre_roots(order)

        table = legendre_table(np.append(x, gmpy2.mpfr(-1)), order)
        to_coefficients = (table[:-1, :-1] * weights / 2).T
        # (2k + 1) times the integral of P_k up to 1 is P_{k-1} - P_{k+1}.
        integrals = np.vstack([1 - table[1], table[:-2] - table[2:]])
        one = gmpy2.exp2(bits)
        product = _from_integers(_to_integers(to_coefficients * one) * _to_integers(integrals * one))
        return Rule((x + 1) / 2, _to_integers(product >> (bits + 1)), bits)


@dataclass(frozen=True)
class Nodes:
    half_squares: Array
    """t² / 2 at each node."""
    measure: Array
    """dt / √(2π) at each node, for a panel of unit length."""
    rule: Rule

    def in_doubles(self) -> "Nodes":
        return Nodes(self.half_squares.astype(float), self.measure.astype(float), self.rule)

    def integrate(self, values: Array) -> Array:
        """The integrals of each row, dt / √(2π): from each node onward, and in a last column over the whole grid."""
        order = len(self.rule.nodes)
        parts = self.rule.within_panels((values * self.measure).reshape(-1, order))
        parts = parts.reshape(len(values), -1, order + 1)
        from_edges = np.cumsum(parts[:, ::-1, -1], axis=1)[:, ::-1]
        parts[:, :-1] += from_edges[:, 1:, None]
        return np.column_stack([parts[:, :, :-1].reshape(values.shape), from_edges[:, 0]])


def as_matrix(within: Array, panels: int) -> Array:
    """The rule's matrix for a whole grid: a node counts in full for every panel before its own."""
    order = len(within)
    whole = np.broadcast_to(within[:, -1:], (order, order))
    own = np.kron(np.eye(panels), within[:, :-1])
    earlier = np.kron(np.tri(panels, k=-1), whole)
    return np.column_stack([own + earlier, np.tile(within[:, -1], panels)])


@dataclass(frozen=True)
class Grid:
    """Nodes t = scale sinh(u), with u cut into equal panels, up to `margin` beyond exp(-t²/2) = 10^-digits.

    The map spaces nodes evenly near zero and geometrically beyond, so Gaussians of every width between
    1 / steepest and 1 are resolved alike.
    """

    steepest: float
    digits: int
    order: int
    length: float = PANEL_LENGTH
    margin: float = 0.0
    both_sides: bool = False
    """Whether the grid covers the negative half-line too."""

    @classmethod
    def standard(cls, steepest: float, digits: int, order: int) -> "Grid":
        """The grid for the greatest steepness that needs no more panels. There are few such, so they can be cached."""
        panels = cls(steepest, digits, order).panels
        with gmpy2.context(precision=FLOAT_BITS):
            steepest = gmpy2.sinh(panels * PANEL_LENGTH - 1e-9) / 2
        return cls(steepest, digits, order)

    @property
    def _reach(self) -> float:
        return math.sqrt(2 * math.log(10) * self.digits)

    @functools.cached_property
    def _end(self) -> float:
        with gmpy2.context(precision=FLOAT_BITS):
            return float(gmpy2.asinh(2 * gmpy2.mpfr(self.steepest) * (1 + self.margin / self._reach)))

    @property
    def panels(self) -> int:
        return math.ceil(self._end / self.length) * (1 + self.both_sides)

    @property
    def size(self) -> int:
        return self.panels * self.order

    def nodes(self, bits: int) -> Nodes:
        rule = gauss_rule(self.order, bits)
        with gmpy2.context(precision=bits):
            scale = self._reach / 2 / gmpy2.mpfr(self.steepest)
            start = -self._end * self.both_sides
            length = (gmpy2.mpfr(self._end) - start) / self.panels
            u = start + (np.arange(self.panels)[:, None] + rule.nodes).ravel() * length
            half_squares = (scale * elementwise(gmpy2.sinh, u)) ** 2 / 2
            measure = elementwise(gmpy2.cosh, u) * (scale * length / gmpy2.sqrt(2 * gmpy2.const_pi()))
        return Nodes(half_squares, measure, rule)


class SideBySide:
    """Several grids whose nodes follow one another in each row, so that one call to NumPy serves them all."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        ends = list(itertools.accumulate((grid.size for grid in grids), initial=0))
        self.size = ends[-1]
        self._spans = [slice(start, end) for start, end in itertools.pairwise(ends)]

    def product(self, rows: Array, matrix: Array) -> Array:
        """rows @ matrix, for a matrix with one block on its diagonal for each grid."""
        result = np.empty_like(rows)
        for span in self._spans:
            np.matmul(rows[:, span], matrix[span, span], out=result[:, span])
        return result
