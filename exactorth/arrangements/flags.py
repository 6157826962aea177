"""The cells at a vertex, in integer arithmetic, however many hyperplanes meet there.

Cutting the space by one hyperplane after another gives a *flag* of flats that ends in a ray. Each cut removes a
direction, and the points ray ± ε last direction ± ε² the one before ... lie in cells. A cell's facet of highest index
is a cell of the lower hyperplanes cut by it, and so on down to a ray. So the flags that cut in falling order, with the
orthant's walls first, reach every cell.
"""

import math
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.directions import exact_signs, paired_signs
from exactorth.arrangements.sign_vectors import distinct, pack


@dataclass(frozen=True)
class _Flags:
    rays: Array
    removed: Array
    """For each flag the directions that its cuts removed, from the last cut to the first."""


def _narrowest(normals: Array) -> Array:
    """As machine integers, if the product of two minors cannot overflow (Hadamard's bound)."""
    longest = math.isqrt(max((normals * normals).sum(axis=1))) + 1
    if longest ** (2 * normals.shape[1] - 2) < 2**62:
        return normals.astype(np.int64)
    return normals


def _flags(normals: Array, planes: Array, supports: Array) -> _Flags:
    """The flags of those vertices whose hyperplanes are independent, and meet within the closed orthant."""
    count, order = planes.shape
    width = normals.shape[1]
    axes = np.eye(width, dtype=int).astype(normals.dtype)
    is_wall = np.ones((count, width), bool)
    np.put_along_axis(is_wall, supports, False, axis=1)
    # The walls leave the axes of the support as the flat's basis, and each removes its own axis.
    basis = axes[supports]
    removed = axes[np.nonzero(is_wall)[1].reshape(count, width - order - 1)]
    divisor = np.ones(count, normals.dtype)
    for cut in range(order):
        products = (basis * normals[planes[:, cut], None]).sum(axis=2)
        crossing = np.flatnonzero((products != 0).any(axis=1))
        planes, removed, divisor = planes[crossing], removed[crossing], divisor[crossing]

        # Turn the basis so that its first vector leaves the hyperplane, and clear the others with it.
        dimension = basis.shape[1]
        turned = ((products[crossing] != 0).argmax(axis=1)[:, None] + np.arange(dimension)) % dimension
        products, vectors = products[crossing[:, None], turned, None], basis[crossing[:, None], turned]
        basis = products[:, :1] * vectors[:, 1:] - products[:, 1:] * vectors[:, :1]
        basis //= divisor[:, None, None]  # Exact, as in Bareiss's elimination.
        removed = np.concatenate([vectors[:, :1], removed], axis=1)
        divisor = products[:, 0, 0]
    rays = basis[:, 0]
    is_inside = (rays >= 0).all(axis=1) | (rays <= 0).all(axis=1)
    return _Flags(np.abs(rays[is_inside]), removed[is_inside])


def _signs(rays: Array, normals: Array) -> Array:
    if normals.dtype == object:
        return exact_signs(rays, normals)
    return np.asarray(np.sign(rays @ normals.T), np.int8)


def cells_at_vertices(normals: Array, planes: Array, supports: Array) -> Array:
    """The packed sign vectors that the vertices' flags reach. Each row of `planes` is in falling order."""
    count, width = normals.shape
    normals = _narrowest(normals)
    flags = _flags(normals, planes, supports)
    with_walls = np.vstack([normals, np.eye(width, dtype=int).astype(normals.dtype)])
    signs = _signs(flags.rays, with_walls)
    cells, owners = pack(signs[:, :count] > 0), np.arange(len(flags.rays))
    flag, undecided = np.nonzero(signs == 0)
    for directions in flags.removed.transpose(1, 0, 2):
        # A step along the direction decides those hyperplanes that the point is still on, and the direction is not.
        decided = paired_signs(directions[flag], with_walls[undecided])
        signs[:] = 0
        signs[flag, undecided] = decided
        flag, undecided = flag[decided == 0], undecided[decided == 0]
        moved_cells, moved_owners = [], []
        for side in (1, -1):
            stays_inside = ~(signs[:, count:] == -side).any(axis=1)[owners]
            moved_owners.append(owners[stays_inside])
            moved_cells.append(cells[stays_inside] | pack(signs[:, :count] == side)[moved_owners[-1]])
        cells, owners = np.concatenate(moved_cells), np.concatenate(moved_owners)
    return distinct(cells)
