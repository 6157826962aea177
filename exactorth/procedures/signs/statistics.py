"""The mixed rows' contribution to S, in two columns by a sweep and in more by cells.

A row is mixed if it has a positive and a negative entry. The others count for every direction, or for none.
S is the largest count (3) over the directions (6) of Larocque and Labarre (2002). Their mixed rows are those of the
quadrants II and IV in (7), and this contribution is their X.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.cells import Arrangement, find_cells, sampled_cells
from exactorth.arrangements.lines import group_by_line, half_plane_counts
from exactorth.arrangements.reach import Reach
from exactorth.distributions.flip_counts import ListedCounts
from exactorth.distributions.hamming import distance_counts
from exactorth.distributions.sign import OrthantSign, SignLaw
from exactorth.distributions.ties import tied_walk_counts
from exactorth.spelling import setting

QUICK_TIED_ROWS = 300
_QUICK_MIXED_ROWS = 26
_CELL_BLOCK = 512


def _simulate() -> str:
    return f"sign_test with {setting('method', 'monte-carlo')} simulates the flips"


def classify(rows: Array) -> tuple[Array, Array]:
    """Along the last axis: which rows count for every direction, and which are mixed."""
    positive, negative = (rows > 0).any(axis=-1), (rows < 0).any(axis=-1)
    return np.asarray(positive & ~negative), np.asarray(positive & negative)


def flip(rng: np.random.Generator, sizes: Array, count: int) -> Array:
    """For `count` random flips, how many rows of each group point the first way."""
    if sizes.max(initial=1) == 1:
        return rng.integers(0, 2, (count, len(sizes)), np.int8)
    return rng.binomial(sizes, 0.5, (count, len(sizes)))


def check_exact_law(m: int) -> None:
    limits.EXACT_MIXED_ROWS.check(m, _simulate())


class MixedRows(ABC):
    sizes: Array
    """The rows on each distinct hyperplane."""
    cells: int
    best: int
    """The most mixed rows that one direction makes positive."""
    bounding: Array
    """Rows whose products with a direction are all positive just in a cell that attains `best`."""
    is_quick: bool
    """Whether the exact law is fast enough to be the default."""

    @property
    def m(self) -> int:
        return int(self.sizes.sum())

    @abstractmethod
    def law(self, n: int) -> SignLaw: ...

    @abstractmethod
    def reached(self, along: Array, needed: Array) -> Array:
        """Whether the contribution of each flip is at least what that flip needs."""

    def check_flips(self, count: int) -> None:  # noqa: B027
        """Refuse a simulation that is past a limit of this route's own."""


class Sweep(MixedRows):
    """Two columns: the direction turns through the quadrant, and passes the rows' lines at the angles (8)."""

    def __init__(self, rows: Array) -> None:
        lines = group_by_line(rows)
        counts = half_plane_counts(lines.up, lines.down)
        passed = int(counts.argmax())
        self.sizes = lines.sizes
        self.cells = len(counts)
        self.best = int(counts[passed])
        self.tied = lines.tied
        self.is_quick = not self.tied or len(rows) <= QUICK_TIED_ROWS

        # The best cell lies between two lines. The one passed counts its upward rows, and the next its downward ones.
        bounding = []
        if passed > 0:
            bounding.append(_upward(rows[lines.example[passed - 1]]))
        if passed < len(self.sizes):
            bounding.append(-_upward(rows[lines.example[passed]]))
        self.bounding = np.array(bounding, object).reshape(-1, 2)

    def law(self, n: int) -> SignLaw:
        if not self.tied:
            return OrthantSign(n, self.m)
        limits.TIED_ROWS.check(self.m, _simulate())
        return SignLaw(n, ListedCounts(tied_walk_counts(self.sizes.tolist())))

    def reached(self, along: Array, needed: Array) -> Array:
        return np.asarray(half_plane_counts(along, self.sizes - along).max(axis=-1) >= needed)


def _upward(row: Array) -> Array:
    return row if row[1] > 0 else -row


class Cells(MixedRows):
    """Any number of columns: the count is the same throughout a cell, so the maximum is over the cells."""

    def __init__(self, arrangement: Arrangement) -> None:
        planes = arrangement.planes
        self._arrangement = arrangement
        self.sizes = planes.sizes
        self.cells = len(arrangement.cells)
        self.is_quick = self.m <= _QUICK_MIXED_ROWS

        counts = self._sum_over_sides(planes.along - planes.against) + planes.against.sum()
        self.best = int(counts.max())
        is_along = arrangement.sides(counts.argmax(axis=0, keepdims=True))[0] > 0
        self.bounding = np.where(is_along[:, None], planes.normals, -planes.normals)

    def _sum_over_sides(self, values: Array) -> Array:
        """For each cell, the sum of the values of those hyperplanes whose normal points to its side."""
        blocks = (slice(start, start + _CELL_BLOCK) for start in range(0, self.cells, _CELL_BLOCK))
        return np.concatenate([self._arrangement.sides(block) @ values for block in blocks])

    def law(self, n: int) -> SignLaw:
        """A flip contributes m minus its Hamming distance to the nearest cell's sign vector."""
        check_exact_law(self.m)
        # Each row is one bit of a corner of the cube, and the rows of a hyperplane are neighbouring bits.
        ends = 1 << np.cumsum(self.sizes)
        corners = self._sum_over_sides(ends - (ends >> self.sizes))
        return SignLaw(n, ListedCounts(distance_counts(corners, self.m)[::-1]))

    def check_flips(self, count: int) -> None:
        limits.FLIP_WORK.check(count * self.cells * len(self.sizes), "lower n_resamples, or use n_directions")

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self._arrangement)

    def reached(self, along: Array, needed: Array) -> Array:
        return self._reach.reached(along, needed)


def over_all_directions(mixed: Array) -> MixedRows:
    """The contribution to S. If the cells are too many, a LimitError comes before any search."""
    if mixed.shape[1] == 2:
        return Sweep(mixed)
    return Cells(find_cells(mixed))


def over_fixed_directions(mixed: Array, every_row: Array, n_directions: int) -> MixedRows:
    """The contribution to S_fixed."""
    return Cells(sampled_cells(mixed, every_row, n_directions))
