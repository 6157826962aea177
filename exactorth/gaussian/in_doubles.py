"""The recursion over faces in doubles."""

import functools
from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import block_diag

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.slices import LARGEST_EXPONENT
from exactorth.gaussian.faces import Ladder, Level
from exactorth.gaussian.panels import FLOAT_BITS, Grid, Nodes, SideBySide, as_matrix
from exactorth.gaussian.threads import Mapper

_BLOCK_CELLS = 1 << 15
_MOST_FACES_SIDE_BY_SIDE = 1 << 18
"""With more on one level, the grids run one after the other, which halves the memory."""


def _integration(nodes: Nodes, panels: int) -> Array:
    """The matrix from values at the nodes to integrals from each node onward, and last from zero."""
    return np.asarray(nodes.measure[:, None] * as_matrix(nodes.rule.floats, panels))


class _Step:
    """From G on one level to G and the angles on the next."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self.grids = SideBySide(grids)
        all_nodes = [grid.nodes(FLOAT_BITS).in_doubles() for grid in grids]
        self.half_squares = np.concatenate([nodes.half_squares for nodes in all_nodes])
        matrices = [_integration(nodes, grid.panels) for nodes, grid in zip(all_nodes, grids, strict=True)]
        self.to_onward = block_diag(*(matrix[:, :-1] for matrix in matrices))
        self.to_whole = block_diag(*(matrix[:, -1:] for matrix in matrices))

    def __call__(self, level: Level, below: Array, above: Array, faces: slice) -> Array:
        """Fill these faces' rows of `above`, and return their angles on each grid."""
        decay = np.dot(-level.squares[faces, None], self.half_squares[None])
        np.maximum(decay, -LARGEST_EXPONENT, out=decay)
        np.exp(decay, out=decay)
        integrand = level.matrix(faces, level.slopes[level.entries(faces)], len(below)) @ below
        integrand *= decay
        np.divide(self.grids.product(integrand, self.to_onward), decay, out=above[faces])
        return np.asarray(integrand @ self.to_whole)


_step_for = functools.lru_cache(maxsize=32)(_Step)


def angles_in_doubles(
    ladder: Ladder, grids: tuple[Grid, ...], mapper: Mapper, tick: Callable[[int], None]
) -> list[list[Array]]:
    """For each grid, the angles of the faces of each dimension. `tick` hears how many were just done."""
    if len(grids) > 1 and max(map(len, ladder)) > _MOST_FACES_SIDE_BY_SIDE:
        return [angles_in_doubles(ladder, (grid,), mapper, tick)[0] for grid in grids]
    step = _step_for(grids)
    below = np.ones((1, step.grids.size))
    angles = [np.ones((1, len(grids)))]
    # The levels take turns in two halves of one array, since fresh memory costs as much as a pass over it.
    halves = np.empty((2, max(map(len, ladder)), step.grids.size))
    for dimension, level in enumerate(ladder):
        above = halves[dimension % 2, : len(level)]
        blocks = level.blocks(max(1, _BLOCK_CELLS // step.grids.size))
        found = []
        for block_angles in mapper(functools.partial(step, level, below, above), blocks):
            found.append(block_angles)
            tick(block_angles.size)
        angles.append(np.concatenate(found))
        below = above
    return [[level_angles[:, place] for level_angles in angles] for place in range(len(grids))]
