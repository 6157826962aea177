"""The recursion over faces in doubles."""

import functools
from collections.abc import Callable

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.slices import LARGEST_EXPONENT
from exactorth.gaussian.faces import Ladder, Level
from exactorth.gaussian.panels import FLOAT_BITS, Grid, as_matrix
from exactorth.gaussian.threads import Mapper

_BLOCK_CELLS = 1 << 15


class _Step:
    """From G on one level to G and the angles on the next."""

    def __init__(self, grid: Grid) -> None:
        nodes = grid.nodes(FLOAT_BITS).in_doubles()
        self.half_squares = nodes.half_squares
        integration = nodes.measure[:, None] * as_matrix(nodes.rule.floats, grid.panels)
        self.to_onward = np.ascontiguousarray(integration[:, :-1])
        self.to_whole = np.ascontiguousarray(integration[:, -1])

    def __call__(self, level: Level, below: Array, above: Array, faces: slice) -> Array:
        """Fill these faces' rows of `above`, and return their angles."""
        decay = np.dot(-level.squares[faces, None], self.half_squares[None])
        np.maximum(decay, -LARGEST_EXPONENT, out=decay)
        np.exp(decay, out=decay)
        integrand = level.matrix(faces, level.slopes[level.entries(faces)], len(below)) @ below
        integrand *= decay
        np.matmul(integrand, self.to_onward, out=above[faces])
        above[faces] /= decay
        return np.asarray(integrand @ self.to_whole)


_step_for = functools.lru_cache(maxsize=32)(_Step)


def angles_in_doubles(ladder: Ladder, grid: Grid, mapper: Mapper, tick: Callable[[int], None]) -> list[Array]:
    """The angles of the faces of each dimension, from the apex up. `tick` hears how many were just done."""
    step = _step_for(grid)
    below = np.ones((1, grid.size))
    angles = [np.ones(1)]
    for level in ladder:
        above = np.empty((len(level), grid.size))
        blocks = level.blocks(max(1, _BLOCK_CELLS // grid.size))
        found = []
        for block_angles in mapper(functools.partial(step, level, below, above), blocks):
            found.append(block_angles)
            tick(len(block_angles))
        angles.append(np.concatenate(found))
        below = above
    return angles
