"""The cells into which the hyperplanes of mixed rows cut the open orthant, found in integer arithmetic."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.directions import exact_signs, interior_direction, paired_signs, spread_directions
from exactorth.progress import advance

_BLOCK_CELLS = 1 << 19
_VERTICES_PER_PROGRAM = 100
"""About how many vertices are searched in the time that one feasibility problem takes."""
_FIRST_LOOK = 5000
"""Rows of a large sample that are looked at first, so that a refusal comes at once."""
_ADVICE = "n_directions=1000 (--n-directions) takes the maximum over a fixed set of directions instead"


@dataclass(frozen=True)
class Arrangement:
    """Distinct hyperplanes, the rows along and against each normal, and each cell's packed sign vector."""

    normals: Array
    along: Array
    against: Array
    cells: Array

    @property
    def sizes(self) -> Array:
        return np.asarray(self.along + self.against)

    def sides(self, cells: slice | Array) -> Array:
        """1 where a cell is on the side to which a normal points, otherwise 0."""
        return np.unpackbits(self.cells[cells].view(np.uint8), axis=-1, count=len(self.normals))


def _pack(bits: Array) -> Array:
    packed = np.zeros((len(bits), max(1, -(-bits.shape[1] // 64)) * 8), np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1)
    return packed.view(np.uint64)


def _distinct(cells: Array) -> Array:
    cells = np.sort(cells, axis=0) if cells.shape[1] == 1 else cells[np.lexsort(cells.T)]
    is_new = np.ones(len(cells), bool)
    is_new[1:] = (cells[1:] != cells[:-1]).any(axis=1)
    return np.asarray(cells[is_new])


def _flags(planes: Array, basis: Array, below: Array, divisor: Array, normals: list[Array]) -> Iterator[list[Array]]:
    """Cut each flat by every plane of lower index, down to rays. Yields [ray, last normal, ..., first normal].

    A flat is held as an integer basis, and a normal is the basis vector that a cut removes.
    """
    _, dimension, width = basis.shape
    if dimension == 1:
        yield [basis[:, 0], *normals]
        return
    choices = np.maximum(below - (dimension - 2), 0)
    flats = np.repeat(np.arange(len(basis)), choices)
    cuts = np.arange(len(flats)) - np.repeat(np.cumsum(choices) - choices, choices) + dimension - 2
    step = max(1, _BLOCK_CELLS // max(dimension * width, len(planes)))
    for start in range(0, len(flats), step):
        flat, cut = flats[start : start + step], cuts[start : start + step]
        products = (basis[flat] * planes[cut, None]).sum(axis=2)
        nonzero = products.astype(bool)
        crossing = np.flatnonzero(nonzero.any(axis=1))
        flat, cut = flat[crossing], cut[crossing]
        order = (nonzero[crossing].argmax(axis=1)[:, None] + np.arange(dimension)) % dimension
        products, vectors = products[crossing[:, None], order, None], basis[flat[:, None], order]
        inside = products[:, :1] * vectors[:, 1:] - products[:, 1:] * vectors[:, :1]
        if dimension > 2:
            inside //= divisor[flat, None, None]  # Exact, as in Bareiss's elimination.
        else:
            # Most rays miss the orthant, and go before their normals are copied.
            hits = ~((inside > 0).any(axis=2) & (inside < 0).any(axis=2))[:, 0]
            inside, flat, cut, products, vectors = (a[hits] for a in (inside, flat, cut, products, vectors))
        yield from _flags(planes, inside, cut, products[:, 0, 0], [vectors[:, 0], *(n[flat] for n in normals)])


def _cells_at_flags(planes: Array, count: int, flags: list[Array]) -> Array:
    """The cells of the points ray ± ε normal ± ε² normal ...; the planes from `count` on are the walls."""
    rays = np.abs(flags[0])
    signs = exact_signs(rays, planes)
    cells, owner = _pack(signs[:, :count] > 0), np.arange(len(rays))
    ray, plane = np.nonzero(signs == 0)
    for normal in flags[1:]:
        decided = paired_signs(normal[ray], planes[plane])
        signs[:] = 0
        signs[ray, plane] = decided
        ray, plane = ray[decided == 0], plane[decided == 0]
        stays = [~(signs[:, count:] == -side).any(axis=1)[owner] for side in (1, -1)]
        moved = [cells | _pack(signs[:, :count] == side)[owner] for side in (1, -1)]
        cells = np.concatenate([part[kept] for part, kept in zip(moved, stays, strict=True)])
        owner = np.concatenate([owner[kept] for kept in stays])
    return _distinct(cells)


def _cells_by_vertices(normals: Array) -> Array:
    """A cell's facet of highest index is a cell of the lower planes cut by it, and so on down to a ray.

    So the flags in falling order reach every cell, however many planes meet in one ray.
    """
    count, width = normals.shape
    identity = np.eye(width, dtype=int).astype(object)
    planes = np.vstack([normals, identity])
    found, waiting = [_pack(np.zeros((0, count), bool))], 0
    for flags in _flags(planes, identity[None], np.array([len(planes)]), np.ones(1, object), []):
        found.append(_cells_at_flags(planes, count, flags))
        waiting += len(found[-1])
        if waiting > max(_BLOCK_CELLS, len(found[0])):
            found, waiting = [_distinct(np.concatenate(found))], 0
    return _distinct(np.concatenate(found))


def _cells_by_splitting(normals: Array) -> Array:
    """Add one plane at a time: for few rows in many columns, where vertices far outnumber cells."""
    cells: list[tuple[tuple[int, ...], Array]] = [((), np.ones(normals.shape[1], object))]
    for count, normal in enumerate(normals, 1):
        split = []
        for signs, point in cells:
            for side in (1, -1):
                sides = np.array([*signs, side], object)[:, None]
                inside = point if side * (normal @ point) > 0 else interior_direction(normals[:count] * sides)
                if inside is not None:
                    split.append(((*signs, side), inside))
        cells = split
        advance("cells", 2**count, 2 ** len(normals))
    return _pack(np.array([signs for signs, _ in cells]) > 0)


def _distinct_hyperplanes(rows: Array) -> tuple[Array, Array, Array]:
    counts: dict[tuple[int, ...], list[int]] = {}
    for row in rows.tolist():
        against = next(value for value in row if value) < 0
        divisor = math.gcd(*row) * (-1 if against else 1)
        counts.setdefault(tuple(value // divisor for value in row), [0, 0])[against] += 1
    along, against = np.array(list(counts.values()), int).reshape(-1, 2).T
    return np.array(list(counts), object).reshape(-1, rows.shape[1]), along, against


def _check_size(count: int, width: int) -> bool:
    """Refuse too much work, and say whether splitting is the cheaper route."""
    vertices, programs = math.comb(count + width, width - 1), _VERTICES_PER_PROGRAM << count
    limits.VERTICES.check(min(vertices, programs), _ADVICE)
    limits.VERTEX_WORK.check(min(vertices, programs) * count, _ADVICE)
    return programs < vertices


def find_cells(rows: Array) -> Arrangement:
    """Every cell, for mixed rows of Python integers."""
    used = rows.astype(bool).any(axis=0)
    width = int(used.sum())
    if len(rows) > _FIRST_LOOK:
        _check_size(len(_distinct_hyperplanes(rows[:_FIRST_LOOK])[0]), width)
    normals, along, against = _distinct_hyperplanes(rows)
    if not len(rows):
        return Arrangement(normals, along, against, _pack(np.zeros((1, 0), bool)))
    search = _cells_by_splitting if _check_size(len(normals), width) else _cells_by_vertices
    return Arrangement(normals, along, against, search(normals[:, used]))


def sampled_cells(rows: Array, every_row: Array, n_directions: int) -> Arrangement:
    """The cells that a fixed set of directions falls in."""
    limits.VERTEX_WORK.check(n_directions * max(len(rows), 100 * rows.shape[1]), "lower n_directions")
    normals, along, against = _distinct_hyperplanes(rows)
    directions, step = spread_directions(every_row, n_directions), max(1, _BLOCK_CELLS // (len(rows) + 1))
    found = []
    for start in range(0, n_directions, step):
        signs = exact_signs(directions[start : start + step], normals)
        found.append(_pack(signs[signs.all(axis=1)] > 0))
    return Arrangement(normals, along, against, _distinct(np.concatenate(found)))
