"""The mixed rows' contribution to S, in two columns by a sweep and in more by cells."""

from abc import ABC, abstractmethod

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.cells import Arrangement, find_cells, sampled_cells
from exactorth.arrangements.lines import group_by_line, half_plane_counts
from exactorth.distributions.flip_counts import ListedCounts
from exactorth.distributions.hamming import distance_counts
from exactorth.distributions.sign import OrthantSign, SignLaw
from exactorth.distributions.ties import tied_walk_counts

QUICK_TIED_ROWS = 300
_QUICK_MIXED_ROWS = 26
_CELL_BLOCK = 512
_SIMULATE = 'sign_test with method="monte-carlo" simulates the flips'


def classify(rows: Array) -> tuple[Array, Array]:
    """Along the last axis: which rows count for every direction, and which are mixed."""
    positive, negative = (rows > 0).any(axis=-1), (rows < 0).any(axis=-1)
    return np.asarray(positive & ~negative), np.asarray(positive & negative)


def flip(rng: np.random.Generator, sizes: Array, count: int) -> Array:
    """For `count` random flips, how many rows of each group point the first way."""
    if sizes.max(initial=1) == 1:
        return rng.integers(0, 2, (count, len(sizes)), np.int8)
    return rng.binomial(sizes, 0.5, (count, len(sizes)))


class MixedRows(ABC):
    sizes: Array
    """The rows on each distinct hyperplane."""
    cells: int
    best: int
    bounding: Array
    """Rows whose products with a direction are all positive just in a cell that attains `best`."""
    is_quick: bool
    """Whether the exact law is fast enough to be the default."""

    @abstractmethod
    def law(self, n: int) -> SignLaw: ...

    @abstractmethod
    def best_of(self, along: Array) -> Array:
        """The contribution for each flip."""

    def check_flips(self, count: int) -> None:  # noqa: B027
        """Refuse a simulation that is past a limit of this route's own."""


class Sweep(MixedRows):
    def __init__(self, rows: Array) -> None:
        lines = group_by_line(rows)
        counts = half_plane_counts(lines.up, lines.down)
        cut = int(counts.argmax())
        self.sizes, self.cells, self.best, self.tied = lines.sizes, len(counts), int(counts[cut]), lines.tied
        # The lines passed at the cut count their upward rows, and the others their downward ones.
        edges = [(rows[lines.example[j]], j < cut) for j in (cut - 1, cut) if 0 <= j < len(self.sizes)]
        self.bounding = np.array([row if (row[1] > 0) == up else -row for row, up in edges], object).reshape(-1, 2)
        self.is_quick = not self.tied or len(rows) <= QUICK_TIED_ROWS

    def law(self, n: int) -> SignLaw:
        if not self.tied:
            return OrthantSign(n, len(self.sizes))
        limits.TIED_ROWS.check(int(self.sizes.sum()), _SIMULATE)
        return SignLaw(n, ListedCounts(tied_walk_counts(self.sizes.tolist())))

    def best_of(self, along: Array) -> Array:
        return np.asarray(half_plane_counts(along, self.sizes - along).max(axis=-1))


class Cells(MixedRows):
    def __init__(self, arrangement: Arrangement) -> None:
        self._arrangement = arrangement
        self.sizes, self.cells = arrangement.sizes, len(arrangement.cells)
        gains = arrangement.along - arrangement.against
        counts = np.concatenate([arrangement.sides(block) @ gains for block in self._blocks()])
        self.best = int(counts.max() + arrangement.against.sum())
        sides = arrangement.sides(counts.argmax(axis=0, keepdims=True))[0].astype(int)
        self.bounding = arrangement.normals * (2 * sides - 1).astype(object)[:, None]
        self.is_quick = self.sizes.sum() <= _QUICK_MIXED_ROWS

    def _blocks(self) -> list[slice]:
        return [slice(start, start + _CELL_BLOCK) for start in range(0, self.cells, _CELL_BLOCK)]

    def law(self, n: int) -> SignLaw:
        """A flip contributes m minus its Hamming distance to the nearest cell's sign vector."""
        m = int(self.sizes.sum())
        limits.EXACT_MIXED_ROWS.check(m, _SIMULATE)
        ends = 1 << np.cumsum(self.sizes)
        group_bits = ends - (ends >> self.sizes)
        corners = np.concatenate([self._arrangement.sides(block) @ group_bits for block in self._blocks()])
        return SignLaw(n, ListedCounts(distance_counts(corners, m)[::-1]))

    def check_flips(self, count: int) -> None:
        limits.FLIP_WORK.check(count * self.cells * len(self.sizes), "lower n_resamples, or use n_directions")

    def best_of(self, along: Array) -> Array:
        # Sums of whole numbers are exact in single precision up to 2^24.
        dtype = np.float32 if self.sizes.sum() < 2**24 else np.float64
        gains = (2 * along.astype(int) - self.sizes).astype(dtype)
        best = np.full(len(along), -np.inf, dtype)
        for block in self._blocks():
            sides = self._arrangement.sides(block).astype(dtype)
            for start in range(0, len(gains), _CELL_BLOCK):
                part = slice(start, start + _CELL_BLOCK)
                np.maximum(best[part], (sides @ gains[part].T).max(axis=0), out=best[part])
        return np.asarray(best.astype(int) + (self.sizes - along).sum(axis=1))


def mixed_rows(rows: Array, n_directions: int | None, must_be_exact: bool) -> tuple[int, MixedRows]:
    """How many rows always count, and the rest of the statistic."""
    always, is_mixed = classify(rows)
    if rows.shape[1] == 2 and n_directions is None:
        return int(always.sum()), Sweep(rows[is_mixed])
    if must_be_exact:
        limits.EXACT_MIXED_ROWS.check(int(is_mixed.sum()), _SIMULATE)
    mixed = rows[is_mixed]
    return int(always.sum()), Cells(
        find_cells(mixed) if n_directions is None else sampled_cells(mixed, rows, n_directions)
    )
