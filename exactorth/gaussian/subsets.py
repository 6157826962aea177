"""The ladder of an orthant, whose faces are the subsets of the coordinates.

For a correlation matrix K, face S has the law N(0, (K_SS)⁻¹). With the tilt (1, ..., 1),

    c = (K_SS)⁻¹ 1,        q² = 1'c,        b_j = c_j / s_j,

where s_j² is the diagonal of (K_SS)⁻¹. The sweep operator (Goodnight 1979) gives these for S and one more
coordinate from those for S, so sweeping each coordinate in turn doubles the subsets that are done.
"""

import functools
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import rounded_to, square_roots
from exactorth.cones import covariance
from exactorth.gaussian.faces import Ladder, Level
from exactorth.gaussian.threads import Mapper

_BLOCK_COORDINATES = 12


@dataclass(frozen=True)
class _Swept:
    """K and the tilt, swept on each of several subsets. The subsets are on the last axis."""

    columns: Array
    """The columns of the coordinates still to come."""
    diagonal: Array
    """-s² for a member of the subset."""
    tilt: Array
    """c for a member of the subset."""
    squares: Array

    def only(self, place: int) -> "_Swept":
        return _Swept(*(part[..., place : place + 1] for part in vars(self).values()))


def _with_and_without(swept: _Swept, pivot: int) -> _Swept:
    """The subsets so far, followed by the same subsets with the coordinate whose column comes first."""
    column, later_columns = swept.columns[0], swept.columns[1:]
    variance = column[pivot]
    ratios = column / variance

    columns = later_columns - later_columns[:, pivot, None] * ratios
    diagonal = swept.diagonal - ratios * column
    tilt = swept.tilt - ratios * swept.tilt[pivot]
    # The pivot's own row follows another rule.
    columns[:, pivot] = later_columns[:, pivot] / variance
    diagonal[pivot] = -1 / variance
    tilt[pivot] = swept.tilt[pivot] / variance
    squares = swept.squares + tilt[pivot] * swept.tilt[pivot]

    without = (later_columns, swept.diagonal, swept.tilt, swept.squares)
    pairs = zip(without, (columns, diagonal, tilt, squares), strict=True)
    return _Swept(*(np.concatenate(pair, axis=-1) for pair in pairs))


@functools.lru_cache(maxsize=_BLOCK_COORDINATES + 1)
def _subsets_by_size(size: int) -> list[tuple[Array, Array]]:
    """For each count of members: the bit masks in rising order, and the members of each."""
    masks = np.arange(1 << size)
    levels = []
    for count in range(size + 1):
        chosen = masks[np.bitwise_count(masks) == count]
        members = np.nonzero((chosen[:, None] >> np.arange(size)) & 1)[1]
        levels.append((chosen, members.reshape(len(chosen), count)))
    return levels


def _parents(size: int) -> list[Array]:
    """For the subsets with 1, 2, ... members, in the order of their masks: the place of each without each member."""
    tables = [np.zeros((1, 0), np.int32)]
    for top in range(size):
        # The subsets that lack the top coordinate come first. Each of the others is one of those, with it added.
        tables.append(np.zeros((0, top + 1), np.int32))
        for count in range(top + 1, 0, -1):
            smaller = tables[count - 1]
            with_top = np.column_stack([smaller + len(smaller), np.arange(len(smaller), dtype=np.int32)])
            tables[count] = np.concatenate([tables[count], with_top])
    return tables[1:]


_small_parents = functools.lru_cache(maxsize=_BLOCK_COORDINATES)(_parents)


def _member_places(size: int, low: int, high_mask: int) -> list[Array]:
    """Where the members' entries stand in a flattened block, for the subsets with each count of low coordinates."""
    high_members = low + np.flatnonzero((high_mask >> np.arange(size - low)) & 1)
    places = []
    for masks, low_members in _subsets_by_size(low):
        members = np.hstack([low_members, np.broadcast_to(high_members, (len(masks), len(high_members)))])
        places.append(((members << low) + masks[:, None]).ravel())
    return places


_small_member_places = functools.lru_cache(maxsize=_BLOCK_COORDINATES)(_member_places)


class _Piece(NamedTuple):
    """A run of faces on one level."""

    slopes: Array
    squares: Array


def _block(start: _Swept, low: int, stored: type, high_mask: int) -> list[_Piece]:
    """The slopes and squares of the subsets that share their high coordinates, by their count of low ones."""
    swept, size = start.only(high_mask), len(start.tilt)
    for pivot in range(low):
        swept = _with_and_without(swept, pivot)
    all_places = _small_member_places(size, low, 0) if size == low else _member_places(size, low, high_mask)
    pieces = []
    for (masks, _), places in zip(_subsets_by_size(low), all_places, strict=True):
        slopes = swept.tilt.take(places) / square_roots(-swept.diagonal.take(places))
        squares = swept.squares[masks]
        if stored is float:
            slopes, squares = slopes.astype(float, copy=False), squares.astype(float, copy=False)
        pieces.append(_Piece(slopes, squares))
    return pieces


def _empty_ladder(size: int, like: Array) -> Ladder:
    """All the subsets and their facets, with room for numbers of the given array's type."""
    ladder = []
    all_parents = _small_parents(size) if size <= _BLOCK_COORDINATES else _parents(size)
    for count, parents in enumerate(all_parents, 1):
        starts = np.arange(0, parents.size + 1, count, dtype=np.int32)
        slopes, squares = np.empty_like(like, shape=parents.size), np.empty_like(like, shape=len(parents))
        ladder.append(Level(starts, parents.ravel(), slopes, squares))
    return ladder


def subset_condition(cov: Array, inverse: Array) -> Fraction:
    """The trace of the inverse correlations, which is at least 1 / λ_min for either matrix."""
    return Fraction(sum(cov.diagonal() * inverse.diagonal()))


def subset_ladder(matrix: Array, working: type, stored: type, mapper: Mapper) -> Ladder:
    """The ladder of an exact K, each level in the order of its bit masks. The types are those of `FaceSum.ladders`."""
    correlations = rounded_to(covariance.correlations(matrix, gmpy2.get_context().precision), working)
    size = len(correlations)
    low = min(size, _BLOCK_COORDINATES)
    ones = correlations.diagonal()[:, None]
    start = _Swept(np.roll(correlations, -low, axis=0)[..., None], ones, ones, 0 * ones[0])
    for pivot in range(low, size):
        start = _with_and_without(start, pivot)

    if working is object:
        mapper = map  # gmpy2's precision belongs to one thread.
    blocks = mapper(functools.partial(_block, start, low, stored), range(1 << (size - low)))
    ladder: Ladder = []
    filled = [0] * (size + 1)
    for high_mask, block in enumerate(blocks):
        # The levels are filled as the blocks come, since joining them afterwards would double the memory.
        ladder = ladder or _empty_ladder(size, like=block[0].squares)
        for count, piece in enumerate(block, high_mask.bit_count()):
            if count > 0:
                level, faces = ladder[count - 1], slice(filled[count], filled[count] + len(piece.squares))
                level.squares[faces] = piece.squares
                level.slopes[level.entries(faces)] = piece.slopes
                filled[count] = faces.stop
    return ladder


def inverse_correlation(size: int, rho: Fraction) -> Fraction:
    """The common correlation in the inverse of a matrix of equal correlations."""
    return -rho / (1 + (size - 2) * rho)


def equal_ladder(size: int, rho: Fraction) -> Ladder:
    """With equal correlations all subsets of one size are alike, and one stands for them."""
    squares = [count / (1 + (count - 1) * rho) for count in range(size + 1)]
    ladder = []
    for count in range(1, size + 1):
        slope = gmpy2.sqrt(gmpy2.mpfr(squares[count] - squares[count - 1]))
        square = gmpy2.mpfr(squares[count])
        ladder.append(Level(np.array([0, 1]), np.array([0]), np.array([count * slope]), np.array([square])))
    return ladder
