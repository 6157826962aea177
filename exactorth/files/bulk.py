"""Read the ordinary numerals of a long column all at once. The rest are left to `numerals`, cell by cell.

A million cells have only a few shapes, such as -1.111, so each shape is examined once and not each cell.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array

_BATCH = 50_000
_SEPARATOR = "\0"
"""No file's cell holds it."""
_ALL_DIGITS_AS_ONES = str.maketrans("023456789", "111111111")
_OTHER_DIGITS_AS_ONES = str.maketrans("23456789", "11111111")
_INNER_ZERO = re.compile(r"(?<=[01])0")
_LONGEST = 40
_MACHINE_DIGITS = 18
_UNREAD = -1


@dataclass(frozen=True)
class Decimals:
    """The values mantissas / 10**places, where `is_read`, and 0 elsewhere."""

    mantissas: Array
    """Machine integers, or Python's if some are too long for those."""
    places: Array
    is_read: Array

    def take(self, rows: Array) -> "Decimals":
        return Decimals(self.mantissas[rows], self.places[rows], self.is_read[rows])

    def as_floats(self) -> Array:
        """NaN where nothing was read."""
        scales = 10.0 ** np.clip(-self.places, -200, 200)
        return np.where(self.is_read, self.mantissas.astype(float) * scales, np.nan)


def _joined_batches(cells: Array) -> Iterator[str]:
    for start in range(0, len(cells), _BATCH):
        yield _SEPARATOR.join(cells[start : start + _BATCH].tolist())


def shapes_in_order(cells: Array) -> Iterator[list[str]]:
    """The cells, a batch at a time, with 1 for every digit."""
    for joined in _joined_batches(cells):
        yield joined.translate(_ALL_DIGITS_AS_ONES).split(_SEPARATOR)


def distinct_shapes(cells: Array) -> set[str]:
    """Here a leading 0 stays, since 0,111 shows the decimal mark and 1,111 does not."""
    found: set[str] = set()
    for joined in _joined_batches(cells):
        with_zeros = set(joined.translate(_OTHER_DIGITS_AS_ONES).split(_SEPARATOR))
        found.update(_INNER_ZERO.sub("1", _SEPARATOR.join(with_zeros)).split(_SEPARATOR))
    return found


def _places(shape: str, mark: str) -> int:
    """The digits after the mark, in a sign, digits with at most one mark, and perhaps an exponent."""
    found = re.fullmatch(rf"[+-]?(1*)(?:[{mark}](1*))?(?:[eE][+-]?1{{1,4}})?", shape)
    if not found or not (found[1] or found[2]) or len(shape) > _LONGEST:
        return _UNREAD
    return len(found[2] or "")


def _integers(numerals: Sequence[str]) -> Array:
    try:
        return np.fromiter(map(int, numerals), np.int64, len(numerals))
    except OverflowError:
        return np.array(list(map(int, numerals)), object)


def _read_batch(joined: str, mark: str) -> Decimals:
    shapes = joined.translate(_ALL_DIGITS_AS_ONES).split(_SEPARATOR)
    places_of = {shape: _places(shape, mark) for shape in set(shapes)}
    places = np.fromiter(map(places_of.__getitem__, shapes), int, len(shapes))
    is_read = places != _UNREAD
    has_exponents = "e" in joined or "E" in joined
    unmarked = joined.replace(mark, "")
    if is_read.all() and not has_exponents and max(map(len, places_of)) <= _MACHINE_DIGITS:
        return Decimals(np.fromstring(unmarked.replace(_SEPARATOR, " "), np.int64, sep=" "), places, is_read)
    digits = unmarked.replace("E", "e").split(_SEPARATOR)
    for row in np.flatnonzero(~is_read).tolist():
        digits[row], places[row] = "0", 0
    if has_exponents:
        for row in itertools.compress(itertools.count(), ["e" in numeral for numeral in digits]):
            digits[row], _, exponent = digits[row].partition("e")
            places[row] -= int(exponent)
    return Decimals(_integers(digits), places, is_read)


def read_decimals(cells: Array, mark: str) -> Decimals:
    parts = [_read_batch(joined, mark) for joined in _joined_batches(cells)]
    if not parts:
        return Decimals(np.zeros(0, int), np.zeros(0, int), np.zeros(0, bool))
    return Decimals(
        np.concatenate([part.mantissas for part in parts]),
        np.concatenate([part.places for part in parts]),
        np.concatenate([part.is_read for part in parts]),
    )
