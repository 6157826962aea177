"""The grid that all faces share, and indefinite integrals on its panels of Gauss-Legendre nodes."""

import functools
import math
from dataclasses import dataclass

import flint
import gmpy2
import numpy as np
from numpy.polynomial.legendre import legvander

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.gauss_legendre import legendre_roots
from exactorth.arithmetic.many_digits import elementwise, rounded_to
from exactorth.gaussian.refinement import FLOAT_BITS

PANEL_LENGTH = 0.9
"""At this length each node of a panel gives about one digit."""
_MOST_DENSE_NODES = 200
"""Up to here one product with a matrix for the whole grid is quicker than going panel by panel."""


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
        """Apply the matrix to rows of doubles, long doubles or gmpy2 floats."""
        if values.dtype == np.longdouble and values.dtype != float:
            return np.asarray(values @ rounded_to(self.precise, np.longdouble))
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

        table = legvander(np.append(x, gmpy2.mpfr(-1)), order).T
        to_coefficients = (table[:-1, :-1] * weights / 2).T
        # (2k + 1) times the integral of P_k up to 1 is P_{k-1} - P_{k+1}.
        integrals = np.vstack([1 - table[1], table[:-2] - table[2:]])
        one = gmpy2.exp2(bits)
        product = _from_integers(_to_integers(to_coefficients * one) * _to_integers(integrals * one))
        return Rule((x + 1) / 2, _to_integers(product >> (bits + 1)), bits)


@dataclass(frozen=True, eq=False)
class Nodes:
    """The nodes of consecutive panels, followed by one marked point: the edge of a panel."""

    points: Array
    measure: Array
    """ds / √(2π) at each node, for a panel of unit length."""
    rule: Rule
    marked: int = 0
    """The panel that starts at the marked point."""

    @functools.cached_property
    def half_squares(self) -> Array:
        """s² / 2 at each node."""
        return np.asarray(self.points[:-1] ** 2 / 2)

    def rounded(self, dtype: type) -> "Nodes":
        return Nodes(rounded_to(self.points, dtype), rounded_to(self.measure, dtype), self.rule, self.marked)

    def _within_panels(self, values: Array) -> tuple[Array, Array]:
        """The integrals from each node to the end of its panel, and those over the whole panels."""
        order = len(self.rule.nodes)
        parts = self.rule.within_panels((values[:, : len(self.measure)] * self.measure).reshape(-1, order))
        parts = parts.reshape(len(values), -1, order + 1)
        return parts[:, :, :-1], parts[:, :, -1]

    def onward(self, values: Array) -> Array:
        """The integral of each row, ds / √(2π), from each point to the end."""
        rests, wholes = self._within_panels(values)
        from_starts = np.cumsum(wholes[:, ::-1], axis=1)[:, ::-1]
        rests[:, :-1] += from_starts[:, 1:, None]
        return np.column_stack([rests.reshape(len(values), -1), wholes[:, self.marked :].sum(axis=1)])

    def _so_far(self, values: Array) -> Array:
        rests, wholes = self._within_panels(values)
        to_nodes = np.cumsum(wholes, axis=1)[:, :, None] - rests
        return np.column_stack([to_nodes.reshape(len(values), -1), wholes[:, : self.marked].sum(axis=1)])

    @functools.cached_property
    def _from_end_matrix(self) -> Array:
        return -self.onward(np.eye(len(self.points)))

    @functools.cached_property
    def _from_zero_matrix(self) -> Array:
        return self._so_far(np.eye(len(self.points)))

    @property
    def _is_dense(self) -> bool:
        return self.points.dtype == float and len(self.points) <= _MOST_DENSE_NODES

    def from_end(self, values: Array, out: Array | None = None) -> Array:
        """The integral of each row from the end of the grid back to each point."""
        if self._is_dense:
            return np.asarray(np.matmul(values, self._from_end_matrix, out=out))
        return np.asarray(np.negative(self.onward(values), out=out))

    def from_zero(self, values: Array, out: Array) -> None:
        """The integral of each row from the start of the grid to each point."""
        if self._is_dense:
            np.matmul(values, self._from_zero_matrix, out=out)
        else:
            out[:] = self._so_far(values)


@dataclass(frozen=True)
class Grid:
    """Nodes s = scale sinh(u), with u cut into equal panels, up to `margin` beyond exp(-s²/2) = 10^-digits.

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
    def reach(self) -> float:
        return math.sqrt(2 * math.log(10) * self.digits)

    @functools.cached_property
    def end(self) -> float:
        with gmpy2.context(precision=FLOAT_BITS):
            return float(gmpy2.asinh(2 * gmpy2.mpfr(self.steepest) * (1 + self.margin / self.reach)))

    @property
    def panels(self) -> int:
        return math.ceil(self.end / self.length) * (1 + self.both_sides)

    @property
    def size(self) -> int:
        return self.panels * self.order

    def nodes(self, bits: int = FLOAT_BITS, dtype: type = object) -> Nodes:
        """The marked point is the start."""
        return _nodes(self, bits, dtype)


@functools.lru_cache(maxsize=64)
def _nodes(grid: Grid, bits: int, dtype: type) -> Nodes:
    rule = gauss_rule(grid.order, bits)
    with gmpy2.context(precision=bits):
        scale = grid.reach / 2 / gmpy2.mpfr(grid.steepest)
        start = gmpy2.mpfr(-grid.end * grid.both_sides)
        length = (grid.end - start) / grid.panels
        u = start + (np.arange(grid.panels)[:, None] + rule.nodes).ravel() * length
        points = scale * elementwise(gmpy2.sinh, np.append(u, start))
        measure = elementwise(gmpy2.cosh, u) * (scale * length / gmpy2.sqrt(2 * gmpy2.const_pi()))
        return Nodes(points, measure, rule).rounded(dtype)
