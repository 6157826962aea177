"""The recursion over faces, which gives the solid angles of all the faces of a cone at once.

Give the standard normal law on the span of a face S the mean -t a, for one vector a that points into the cone,
and call the face's probability F_S(t). Conditioning on a facet R gives the same kind of law one dimension lower, so

    F_S(t) = Σ_{facets R of S} ∫_t^∞ b φ(b u) F_R(u) du,        F_apex = 1,   angle of S = F_S(0),

where the slope b is the component of a that is normal to R within S. The squared length q_S² of a's projection on S
is q_R² + b². So in terms of G_S(t) = F_S(t) exp(q_S² t² / 2) all facets share one Gaussian factor:

    F_S(t) = ∫_t^∞ exp(-q_S² u² / 2) Σ_R b G_R(u) du / √(2π).

docs/weights.md has the derivation. This file holds what the recursion runs on; there is one file for each precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.double_double import DoubleDouble, high_and_low

_DENSE_CELLS = 2_000


@dataclass(frozen=True)
class Level:
    """The faces of one dimension. The facets of face i are the entries from starts[i] to starts[i + 1]."""

    starts: Array
    parents: Array
    """The place of each facet in the level below."""
    slopes: Array
    """b for each facet."""
    squares: Array
    """q² for each face."""

    def __len__(self) -> int:
        return len(self.squares)

    def blocks(self, size: int) -> Iterator[slice]:
        """The faces in runs that fit in the cache."""
        return (slice(start, min(start + size, len(self))) for start in range(0, len(self), size))

    def entries(self, faces: slice) -> slice:
        return slice(self.starts[faces.start], self.starts[faces.stop])

    def matrix(self, faces: slice, factors: Array, width: int) -> "Array | sparse.csr_array":
        """A row for each of these faces, with its factors in the columns of its facets."""
        starts = self.starts[faces.start : faces.stop + 1] - self.starts[faces.start]
        parents, height = self.parents[self.entries(faces)], len(starts) - 1
        if height * width > _DENSE_CELLS:
            return sparse.csr_array((factors, parents, starts), (height, width))
        # Setting up a sparse matrix takes longer than a small dense product.
        dense = np.zeros((height, width))
        dense[np.arange(height).repeat(starts[1:] - starts[:-1]), parents] = factors
        return dense


Ladder: TypeAlias = list[Level]
"""The levels from the rays up to the whole cone, scaled so that the least q is 1."""


def steepness(ladder: Ladder) -> float:
    """The greatest q, which is that of the whole cone. It is a gmpy2 float where the ladder is, and cannot overflow."""
    squares = ladder[-1].squares
    if isinstance(squares, DoubleDouble):
        squares, _ = high_and_low(squares)
    greatest: float = squares.max() ** 0.5
    return greatest


def joined(first: Ladder, second: Ladder) -> Ladder:
    """Two ladders of one height as one. They share the apex, and on each level the faces of the first come first."""
    ladder, first_below = [], 0
    for left, right in zip(first, second, strict=True):
        starts = np.concatenate([left.starts, left.starts[-1] + right.starts[1:]])
        parents = np.concatenate([left.parents, first_below + right.parents])
        slopes = np.concatenate([left.slopes, right.slopes])
        ladder.append(Level(starts, parents, slopes, np.concatenate([left.squares, right.squares])))
        first_below = len(left)
    return ladder


def parted(angles: list[Array], first: Ladder) -> tuple[list[Array], list[Array]]:
    """The angles of two ladders, from those of the joined one."""
    apex, *levels = angles
    of_first = [found[: len(level)] for found, level in zip(levels, first, strict=True)]
    of_second = [found[len(level) :] for found, level in zip(levels, first, strict=True)]
    return [apex, *of_first], [apex, *of_second]
