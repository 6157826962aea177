"""Which sign flips reach a given count in some cell.

Neighbouring cells lie on the same side of most hyperplanes. Those hyperplanes, with the best that the others could
give, bound a flip's count over the whole neighbourhood. Most flips need look inside only a few neighbourhoods.
"""

from collections.abc import Iterator

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.cells import Arrangement
from exactorth.arrangements.sign_vectors import BLOCK_ENTRIES, unpack

_NEIGHBOURS = 256
_LOOKED_AT = 32


def _neighbourhoods(arrangement: Arrangement) -> Iterator[Array]:
    """The cells' indices in small sets, from cutting again and again by a hyperplane that about halves them."""
    as_bytes = arrangement.cells.view(np.uint8)
    waiting = [np.arange(len(arrangement.cells))]
    while waiting:
        cells = waiting.pop()
        if len(cells) <= _NEIGHBOURS:
            yield cells
            continue
        shares = arrangement.sides(cells[:: len(cells) // _LOOKED_AT]).mean(axis=0)
        byte, bit = divmod(int(np.abs(shares - 0.5).argmin()), 8)
        is_along = as_bytes[cells, byte] & (128 >> bit) > 0
        waiting += [cells[is_along], cells[~is_along]]


class Reach:
    def __init__(self, arrangement: Arrangement) -> None:
        self._arrangement = arrangement
        self._sizes = arrangement.planes.sizes
        # Sums of whole numbers are exact in single precision up to 2^24.
        self._dtype = np.float32 if self._sizes.sum() < 2**24 else np.float64
        self._members = list(_neighbourhoods(arrangement))
        self._all_along = np.array([np.bitwise_and.reduce(arrangement.cells[cells]) for cells in self._members])
        self._any_along = np.array([np.bitwise_or.reduce(arrangement.cells[cells]) for cells in self._members])

    def _bounds(self, gains: Array) -> Iterator[Array]:
        """For each neighbourhood, every flip's gain if it could choose its side of the hyperplanes that cut it."""
        rises, falls = np.maximum(gains, 0).T, np.minimum(gains, 0).T
        step = max(1, BLOCK_ENTRIES // max(gains.shape))
        for start in range(0, len(self._members), step):
            could_gain = unpack(self._any_along[start : start + step], len(self._sizes)).astype(self._dtype)
            must_lose = unpack(self._all_along[start : start + step], len(self._sizes)).astype(self._dtype)
            yield from could_gain @ rises + must_lose @ falls

    def reached(self, along: Array, needed: Array) -> Array:
        """Whether each flip, with along[i, j] rows along normal j, has needed[i] positive rows in some cell."""
        along = along.astype(self._dtype)
        against = self._sizes.astype(self._dtype) - along
        # A cell counts the rows against every normal, and gains the difference where it is on the normal's side.
        gains = along - against
        needed_gain = (needed - against.sum(axis=1)).astype(self._dtype)
        is_open = np.ones(len(along), bool)
        for cells, bounds in zip(self._members, self._bounds(gains), strict=True):
            flips = np.flatnonzero(is_open & (bounds >= needed_gain))
            if len(flips):
                best = (self._arrangement.sides(cells).astype(self._dtype) @ gains[flips].T).max(axis=0)
                is_open[flips] = best < needed_gain[flips]
        return ~is_open
