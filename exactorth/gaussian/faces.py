"""The recursion over faces, which gives the probabilities of all the faces of a polyhedron at once.

The law is standard normal, and the polyhedron is stretched about the origin by a factor s. Let F_G(s) be the
probability of the face G within its own affine hull. Its facet H lies at the signed distance m s from the foot of the
origin on that hull. The slope m is positive if the foot is on the inner side. Then

    F_G'(s) = Σ_{facets H of G} m φ(m s) F_H(s),        F_vertex = 1.

A cone whose apex is not the origin is such a polyhedron. If it moves away, so that the apex stays its nearest point,
every F_G(∞) is 0, and integrating back to s = 0 gives the solid angle of every face.

The squared distances of the hulls from the origin obey r_H² = r_G² + m². So in terms of F_G(s) exp(-r_G² s² / 2) all
the facets of a face share one Gaussian factor. This file holds what the
recursion runs on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.double_double import DoubleDouble, high_and_low
from exactorth.arithmetic.many_digits import rounded_to, square_roots

_DENSE_CELLS = 2_000


@dataclass(frozen=True)
class Level:
    """The faces of one dimension. The facets of face i are the entries from starts[i] to starts[i + 1]."""

    starts: Array
    parents: Array
    """The place of each facet in the level below."""
    slopes: Array
    """m for each facet."""
    multiplicity: int = 1
    """How many equal facets each entry stands for."""

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def facet_counts(self) -> Array:
        return np.asarray(self.starts[1:] - self.starts[:-1])

    @property
    def factors(self) -> Array:
        return self.slopes if self.multiplicity == 1 else self.slopes * self.multiplicity

    def blocks(self, size: int) -> Iterator[slice]:
        """The faces in runs that fit in the cache."""
        return (slice(start, min(start + size, len(self))) for start in range(0, len(self), size))

    def entries(self, faces: slice) -> slice:
        return slice(self.starts[faces.start], self.starts[faces.stop])

    def sum_over_facets(self, faces: slice, factors: Array, below: Array) -> Array:
        """For each of these faces, the rows of `below` that belong to its facets, times their factors, added up."""
        starts = self.starts[faces.start : faces.stop + 1] - self.starts[faces.start]
        parents, shape = self.parents[self.entries(faces)], (len(starts) - 1, len(below))
        if below.dtype == object:
            return np.add.reduceat(factors[:, None] * below[parents], starts[:-1])
        if shape[0] * shape[1] > _DENSE_CELLS:
            return np.asarray(sparse.csr_array((factors, parents, starts), shape) @ below)
        # Setting up a sparse matrix takes longer than a small dense product.
        dense = np.zeros(shape, below.dtype)
        dense[np.arange(shape[0]).repeat(starts[1:] - starts[:-1]), parents] = factors
        return np.asarray(dense @ below)


Ladder: TypeAlias = list[Level]
"""The levels from the edges up to the whole polyhedron. Lists of values by face start one lower, at the vertices."""


def in_type(values: Array, dtype: type) -> Array:
    """Numbers that were found in one type, in the same or a narrower one."""
    if values.dtype == object:
        return rounded_to(values, dtype)
    if isinstance(values, DoubleDouble) and dtype is not DoubleDouble:
        high, low = high_and_low(values)
        return np.asarray(high.astype(dtype) + low)
    return values if dtype is DoubleDouble else values.astype(dtype, copy=False)


def vertex_count(ladder: Ladder) -> int:
    return int(ladder[0].parents.max()) + 1


def facet_count(ladder: Ladder) -> int:
    return sum(len(level.parents) for level in ladder)


def scaled(ladder: Ladder, factor: Array) -> Ladder:
    return [replace(level, slopes=level.slopes * factor) for level in ladder]


def shaken(ladder: Ladder, units: int) -> Ladder:
    """Each slope moved by up to so many units in its last place, in the same way in every run."""
    generator, most = np.random.default_rng(0), units * np.finfo(ladder[0].slopes.dtype).eps
    moves = (generator.uniform(-most, most, len(level.slopes)) * level.slopes for level in ladder)
    return [replace(level, slopes=level.slopes + move) for level, move in zip(ladder, moves, strict=True)]


def squared_lengths(cone: Ladder) -> list[Array]:
    """q² = r_apex² - r_G² for each face G of a cone: the squared distance from its foot to the apex."""
    squares = [0 * cone[0].slopes[np.zeros(vertex_count(cone), int)]]
    for level in cone:
        first = level.starts[:-1]
        slopes = level.slopes[first]
        squares.append(squares[-1][level.parents[first]] + slopes * slopes)
    return squares


def normalised(cone: Ladder) -> Ladder:
    """The same cone moving at the speed that makes the least q equal to 1, which changes no angle."""
    return scaled(cone, 1 / square_roots((cone[0].slopes ** 2).min(keepdims=True)))


def steepness(lengths: Sequence[Array]) -> float:
    """The greatest q. It is a gmpy2 float where the ladder is, and then cannot overflow."""
    plain = (high_and_low(squares)[0] if isinstance(squares, DoubleDouble) else squares for squares in lengths)
    greatest: float = max(squares.max() for squares in plain) ** 0.5
    return float(greatest) if isinstance(greatest, np.floating) else greatest


def hull_products(ladder: Ladder, other: Ladder) -> list[Array]:
    """For each face, the inner product of the origin's feet on its hull in two ladders. For one ladder, that is r²."""
    products = [0 * ladder[-1].slopes[:1]]
    for level, other_level in zip(reversed(ladder), reversed(other), strict=True):
        below = np.empty_like(level.slopes, shape=level.parents.max() + 1)
        below[level.parents] = products[-1].repeat(level.facet_counts) + level.slopes * other_level.slopes
        products.append(below)
    return products[::-1]


def squared_distances(ladder: Ladder) -> list[Array]:
    """From the origin's foot on the hull of each face to the face itself."""
    distances = [0 * ladder[0].slopes[np.zeros(vertex_count(ladder), int)]]
    for level in ladder:
        first = level.starts[:-1]
        to_boundary = np.minimum.reduceat(level.slopes**2 + distances[-1][level.parents], first)
        is_inside = np.logical_and.reduceat(level.slopes > 0, first)
        distances.append(np.where(is_inside, 0 * to_boundary, to_boundary))
    return distances


def _starts(counts: Array) -> Array:
    return np.append(0, counts.cumsum()).astype(np.int32)


def normal_cones(cone: Ladder) -> Ladder:
    """The ladder of the polar cone. The facets of a face's normal cone are those of the faces that hold it."""
    polar = []
    for level in reversed(cone):
        order = np.argsort(level.parents, kind="stable")
        faces = np.arange(len(level), dtype=np.int32).repeat(level.facet_counts)
        polar.append(Level(_starts(np.bincount(level.parents)), faces[order], -level.slopes[order]))
    return polar


def restricted(ladder: Ladder, is_kept: Sequence[Array]) -> Ladder:
    """The vertices, and the faces that are marked on each level, each of which has a marked facet."""
    if all(marks.all() for marks in is_kept):
        return ladder
    kept, below = [], np.ones(vertex_count(ladder), bool)
    for level, marks in zip(ladder, is_kept, strict=True):
        if not marks.any():
            break
        entries = marks.repeat(level.facet_counts) & below[level.parents]
        counts = np.add.reduceat(entries, level.starts[:-1], dtype=int)[marks]
        places = below.cumsum(dtype=np.int32) - 1
        kept.append(Level(_starts(counts), places[level.parents[entries]], level.slopes[entries]))
        below = marks
    return kept


def joined(first: Ladder, second: Ladder) -> Ladder:
    """Two cones of one dimension as one. They share the apex, and on each level the faces of the first come first."""
    ladder, first_below = [], 0
    for left, right in zip(first, second, strict=True):
        starts = np.concatenate([left.starts, left.starts[-1] + right.starts[1:]])
        parents = np.concatenate([left.parents, first_below + right.parents])
        ladder.append(Level(starts, parents, np.concatenate([left.slopes, right.slopes]), left.multiplicity))
        first_below = len(left)
    return ladder


def parted(angles: list[Array], first: Ladder) -> tuple[list[Array], list[Array]]:
    """The angles of two cones, from those of the joined one."""
    apex, *levels = angles
    of_first = [found[: len(level)] for found, level in zip(levels, first, strict=True)]
    of_second = [found[len(level) :] for found, level in zip(levels, first, strict=True)]
    return [apex, *of_first], [apex, *of_second]
