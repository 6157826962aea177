"""The recursion over faces in gmpy2 floats, for any number of digits."""

from collections.abc import Callable

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.gaussian.faces import Ladder
from exactorth.gaussian.panels import Nodes

_BLOCK_CELLS = 1 << 13
_LARGEST_EXPONENT = 100_000
"""exp(-x) is cut off here, so that dividing by it cannot overflow."""


def gaussians(squares: Array, nodes: Nodes) -> Array:
    """exp(-q² t² / 2), with a row for each q²."""
    exponents = np.multiply.outer(-squares, nodes.half_squares)
    return elementwise(gmpy2.exp, np.maximum(exponents, gmpy2.mpfr(-_LARGEST_EXPONENT)))


def angles_in_many_digits(ladder: Ladder, nodes: Nodes, tick: Callable[[int], None]) -> list[Array]:
    """The angles of the faces of each dimension, from the apex up, at gmpy2's current precision."""
    size = len(nodes.measure)
    below = np.ones((1, size), object)
    angles = [below[:, 0]]
    for level in ladder:
        above = np.empty((len(level), size), object)
        angles.append(np.empty(len(level), object))
        for faces in level.blocks(max(1, _BLOCK_CELLS // size)):
            entries = level.entries(faces)
            terms = level.slopes[entries, None] * below[level.parents[entries]]
            combined = np.add.reduceat(terms, level.starts[faces] - entries.start)
            decay = gaussians(level.squares[faces], nodes)
            integrals = nodes.integrate(combined * decay)
            above[faces] = integrals[:, :-1] / decay
            angles[-1][faces] = integrals[:, -1]
            tick(len(decay))
        below = above
    return angles
