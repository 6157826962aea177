"""The recursion over faces in sliced doubles, for up to about forty digits.

Slices hold a fixed number of places, so each face's G = F exp(q² s² / 2) is kept over a power of two near
its own angle. Small angles then have as many digits as large ones.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import gmpy2
import numpy as np
from scipy.linalg import block_diag

from exactorth.arithmetic import slices
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.slices import Slices, parts_of, power_of_two_above, product, sliced, sliced_product
from exactorth.gaussian.faces import Ladder, Level
from exactorth.gaussian.panels import Grid, Nodes
from exactorth.gaussian.threads import Mapper

_BLOCK_CELLS = 1 << 13


@dataclass(frozen=True)
class _Scaled:
    """The numbers scale * sum(slices), where each scale is a power of two."""

    slices: Slices
    scale: Array

    @classmethod
    def of(cls, precise: Array, count: int) -> "_Scaled":
        parts = parts_of(precise, count)
        scale = power_of_two_above(parts[0])
        return cls(sliced([part / scale for part in parts], count), scale)


def _as_matrix(within: Array, panels: int) -> Array:
    """The rule's matrix for a whole grid: a node counts in full for every panel before its own."""
    order = len(within)
    whole = np.broadcast_to(within[:, -1:], (order, order))
    own = np.kron(np.eye(panels), within[:, :-1])
    earlier = np.kron(np.tri(panels, k=-1), whole)
    return np.column_stack([own + earlier, np.tile(within[:, -1], panels)])


def _integration(nodes: Nodes, panels: int, count: int) -> Slices:
    """The matrix from values at the nodes to integrals from each node onward, and last from zero."""
    within = sliced(parts_of(nodes.rule.precise, count), count)
    measure = _Scaled.of(nodes.measure[:, None], count)
    parts = product(measure.slices, [_as_matrix(part, panels) for part in within])
    return sliced([part * measure.scale for part in parts], count)


class _Step:
    """From G on one level to G and the angles on the next."""

    def __init__(self, grids: Sequence[Grid], count: int, bits: int) -> None:
        with gmpy2.context(precision=bits):
            all_nodes = [grid.nodes(bits) for grid in grids]
            self.half_squares = _Scaled.of(np.concatenate([nodes.half_squares for nodes in all_nodes]), count)
            matrices = [_integration(nodes, grid.panels, count) for nodes, grid in zip(all_nodes, grids, strict=True)]
        self.count = count
        ends = list(itertools.accumulate((grid.size for grid in grids), initial=0))
        self.size, self._spans = ends[-1], [slice(start, end) for start, end in itertools.pairwise(ends)]
        self.to_onward = [block_diag(*(matrix[k][:, :-1] for matrix in matrices)) for k in range(count)]
        self.to_whole = [block_diag(*(matrix[k][:, -1:] for matrix in matrices)) for k in range(count)]

    def _by_grids(self, rows: Array, matrix: Array) -> Array:
        """rows @ matrix, for a matrix with one block on its diagonal for each grid."""
        result = np.empty_like(rows)
        for span in self._spans:
            np.matmul(rows[:, span], matrix[span, span], out=result[:, span])
        return result

    def _decay(self, squares: _Scaled, faces: slice) -> Slices:
        parts = product(self.half_squares.slices, [part[faces, None] for part in squares.slices])
        scale = squares.scale[faces, None] * self.half_squares.scale
        return slices.exp_of_minus([part * scale for part in parts])

    def __call__(
        self, level: Level, factors: _Scaled, squares: _Scaled, below: Slices, above: _Scaled, faces: slice
    ) -> Array:
        """Fill these faces' rows of `above`, and return the parts of their angles on each grid."""
        own_factors = [part[level.entries(faces)] for part in factors.slices]
        combined = sliced_product(own_factors, below, functools.partial(level.sum_over_facets, faces))
        decay = self._decay(squares, faces)
        integrand = sliced_product(decay, combined)

        angles = product(integrand, self.to_whole, np.matmul)
        size = power_of_two_above(slices.total(angles)[:, -1:])
        onward_parts = product(integrand, self.to_onward, self._by_grids)
        onward = sliced([part / size for part in onward_parts], self.count)
        for target, part in zip(above.slices, slices.quotient(onward, decay), strict=True):
            target[faces] = part
        above.scale[faces] = size[:, 0] * factors.scale[faces]
        return np.asarray(np.array(angles) * factors.scale[faces, None])


_step_for = functools.lru_cache(maxsize=32)(_Step)


def _factors(level: Level, scale_below: Array, count: int) -> _Scaled:
    """Minus the slopes, times the scales of their facets. Those of one face share a scale, so that they add exactly."""
    parts = [-part * scale_below[level.parents] for part in parts_of(level.factors, count)]
    scale = power_of_two_above(np.add.reduceat(np.abs(parts[0]), level.starts[:-1]))
    for_each_facet = scale.repeat(level.facet_counts)
    return _Scaled(sliced([part / for_each_facet for part in parts], count), scale)


def angles_in_slices(
    ladder: Ladder,
    lengths: Sequence[Array],
    grids: tuple[Grid, ...],
    bits: int,
    mapper: Mapper,
    tick: Callable[[int], None],
) -> list[list[Array]]:
    """For each grid, what `solid_angles` gives, as gmpy2 floats."""
    count = slices.count_for(bits)
    step = _step_for(grids, count, slices.bits_in(count) + 16)
    below = _Scaled(sliced([np.ones((1, step.size))], count), np.ones(1))
    angles = [np.full((1, len(grids)), gmpy2.mpfr(1))]
    halves = np.empty((2, count, max(map(len, ladder)), step.size))
    for dimension, level in enumerate(ladder):
        factors, squares = _factors(level, below.scale, count), _Scaled.of(lengths[dimension + 1], count)
        above = _Scaled(list(halves[dimension % 2, :, : len(level)]), np.empty(len(level)))
        blocks = level.blocks(max(1, _BLOCK_CELLS // step.size))
        found = []
        for parts in mapper(functools.partial(step, level, factors, squares, below.slices, above), blocks):
            found.append(parts)
            tick(parts.shape[1])
        angles.append(slices.to_precise(list(np.concatenate(found, axis=1))))
        below = above
    return [[level_angles[:, place] for level_angles in angles] for place in range(len(grids))]
