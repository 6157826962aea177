"""The faces of a cone with their slopes, for several means at once.

The slope of a mean at a facet R of the face S is the standardised mean of the constraint that cuts R, given that the
vector lies in the span of S. All of it comes from conditioning on one constraint after another.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import gmpy2
import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import rounded_to, square_roots
from exactorth.cones.lattice import FaceLattice

_LEAST_SPARSE = 100
"""For fewer facets, setting up a sparse matrix takes longer than the sum."""


@dataclass(frozen=True)
class Level:
    """The faces of one dimension, one on each row, with a column for each facet."""

    facets: Array
    """The places of the facets in the level below."""
    slopes: Array
    counts: Array
    """How many facets each entry stands for. It is 0 where a short row is filled up with its last entry."""

    def __len__(self) -> int:
        return len(self.facets)

    def sum_over_facets(self, factors: Array, below: Array) -> Array:
        """For each face, the rows of `below` that belong to its facets, times the factors, added up."""
        width = self.facets.shape[1]
        if below.dtype == object or self.facets.size < _LEAST_SPARSE:
            return np.asarray(sum(factors[:, j, None] * below[self.facets[:, j]] for j in range(width)))
        starts = np.arange(0, self.facets.size + 1, width, dtype=self.facets.dtype)
        matrix = sparse.csr_array((factors.ravel(), self.facets.ravel(), starts), (len(self), len(below)))
        return np.asarray(matrix @ below)


Ladder: TypeAlias = list[Level]
"""The levels from the rays up to the whole cone."""


def _narrowed(values: Array, stored: type) -> Array:
    if values.dtype == object:
        return rounded_to(values, stored)
    return values.astype(stored)


def facet_count(ladder: Ladder) -> int:
    return sum(level.facets.size for level in ladder)


def squared_lengths(ladder: Ladder) -> list[Array]:
    """r², the squared length of the mean's projection on the span of each face, from the apex up."""
    squares = [0 * ladder[0].slopes[0, :1]]
    for level in ladder:
        squares.append(squares[-1][level.facets[:, 0]] + level.slopes[:, 0] ** 2)
    return squares


def _padded(faces: Array, facets: Array, slopes: Array) -> Level:
    """The level with these pairs of a face and its facet."""
    sizes = np.bincount(faces)[:, None]
    columns = np.arange(sizes.max())
    starts = np.cumsum(sizes)[:, None] - sizes
    entries = np.argsort(faces, kind="stable")[starts + np.minimum(columns, sizes - 1)]
    return Level(facets[entries], slopes[entries], (columns < sizes).astype(np.int8))


def normal_cones(ladder: Ladder) -> Ladder:
    """The ladder of the polar cone for the same mean. Its faces are the normal cones of these, in the same places."""
    polar = []
    for level in reversed(ladder):
        faces, columns = np.nonzero(level.counts)
        polar.append(_padded(level.facets[faces, columns], faces, -level.slopes[faces, columns]))
    return polar


def _scores_by_subset(cov: Array, means: Array) -> Array:
    """Entry [mean, j, mask] is the standardised mean of coordinate j, given zeros outside the bit mask."""
    columns, variances, means = cov[..., None], cov.diagonal()[:, None], means[..., None]
    for pivot in range(len(cov)):
        column, later = columns[0], columns[1:]
        ratios = column / column[pivot]
        given_variances = variances - ratios * column
        given_variances[pivot] = column[pivot]  # Never used, but zero would be divided by.
        columns = np.concatenate([later - later[:, pivot, None] * ratios, later], axis=-1)
        variances = np.concatenate([given_variances, variances], axis=-1)
        means = np.concatenate([means - means[:, pivot, None] * ratios, means], axis=-1)
    means /= square_roots(variances)
    return means


def orthant_ladders(cov: Array, means: Array, stored: type) -> list[Ladder]:
    """A ladder for each row of `means`. The faces are the subsets of the coordinates."""
    size = len(cov)
    scores = _scores_by_subset(cov, means)
    sizes = np.bitwise_count(np.arange(1 << size))
    places = np.zeros(1 << size, np.int32)
    ladders: list[Ladder] = [[] for _ in means]
    for dimension in range(1, size + 1):
        masks = np.flatnonzero(sizes == dimension)[:, None]
        places[masks[:, 0]] = np.arange(len(masks))
        members = np.nonzero((masks >> np.arange(size)) & 1)[1].reshape(-1, dimension)
        facets, counts = places[masks ^ (1 << members)], np.ones(members.shape, np.int8)
        for ladder, table in zip(ladders, scores, strict=True):
            ladder.append(Level(facets, _narrowed(table[members, masks], stored), counts))
    return ladders


def exchangeable_ladder(size: int, rho: Fraction, score: float, stored: type) -> Ladder:
    """With equal correlations and equal means all subsets of one size are alike, and one stands for them."""
    ladder = []
    for dimension in range(1, size + 1):
        zeros = size - dimension
        explained = zeros * rho / (1 + (zeros - 1) * rho)
        slope = score * gmpy2.mpfr(1 - explained) / gmpy2.sqrt(gmpy2.mpfr(1 - rho * explained))
        ladder.append(Level(np.array([[0]]), rounded_to(np.array([[slope]]), stored), np.array([[dimension]])))
    return ladder


def lattice_ladders(lattice: FaceLattice, rows: Array, cov: Array, means: Array, stored: type) -> list[Ladder]:
    """A ladder for each row of `means`. `rows` are the lattice's constraints, in the coordinates of `cov`."""
    covs, centres = cov[None], means[None]
    ladders: list[Ladder] = [[] for _ in means]
    for level in reversed(lattice.levels):
        faces = level.faces
        shared = np.empty((len(faces), len(cov)), cov.dtype)
        for row in np.unique(level.rows):
            entries = np.flatnonzero(level.rows == row)
            shared[entries] = covs[faces[entries]] @ rows[row]
        walls = rows[level.rows]
        spreads = square_roots((shared * walls).sum(axis=1))[:, None]
        slopes = (centres[faces] @ walls[:, :, None])[:, :, 0] / spreads
        for ladder, column in zip(ladders, slopes.T, strict=True):
            ladder.insert(0, _padded(faces, level.facets, _narrowed(column, stored)))

        # Each facet is conditioned from the first face that has it.
        first = np.unique(level.facets, return_index=True)[1]
        loadings = (shared[first] / spreads[first])[:, None]
        covs = covs[faces[first]] - loadings.transpose(0, 2, 1) * loadings
        centres = centres[faces[first]] - slopes[first, :, None] * loadings
    return ladders
