"""Read the ordinary numerals of a long column all at once. The rest are left to `numerals`, cell by cell."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.readers.rows import TEXT

_BATCH = 100_000
_LONGEST = 40
_LONGEST_EXPONENT = 4
_DIGITS_AS_ONES = str.maketrans("23456789", "11111111")
_INNER_ZERO = re.compile(r"0(?<=[01]0)")


@dataclass(frozen=True)
class Decimals:
    """The values mantissas / 10**places, where `is_read`, and 0 elsewhere. The mantissas are Python's integers."""

    mantissas: Array
    places: Array
    is_read: Array

    def take(self, rows: Array) -> "Decimals":
        return Decimals(self.mantissas[rows], self.places[rows], self.is_read[rows])

    def as_floats(self) -> Array:
        """NaN where nothing was read."""
        scales = 10.0 ** np.clip(-self.places, -200, 200)
        return np.where(self.is_read, self.mantissas.astype(float) * scales, np.nan)


def _batches(cells: Array) -> Iterator[Array]:
    return (cells[start : start + _BATCH] for start in range(0, len(cells), _BATCH))


def shapes(cells: Array) -> set[str]:
    """The few patterns that many numerals follow. Each digit becomes 1, but a leading 0 stays, as in 0,111."""
    found: set[str] = set()
    for batch in _batches(cells):
        ones = "\0".join(batch.tolist()).translate(_DIGITS_AS_ONES)
        found.update(_INNER_ZERO.sub("1", ones).split("\0"))
    return found


def _is_whole(cells: Array, longest: int) -> Array:
    """Digits, after at most one sign."""
    unsigned = np.strings.lstrip(cells, "+-")
    length = np.strings.str_len(cells)
    return np.asarray(
        np.strings.isdecimal(unsigned) & (length - np.strings.str_len(unsigned) < 2) & (length <= longest)
    )


def _integers(cells: Array, is_whole: Array) -> Array:
    integers = np.zeros(len(cells), object)
    integers[is_whole] = np.array(list(map(int, (cells if is_whole.all() else cells[is_whole]).tolist())), object)
    return integers


def _without_exponents(cells: Array, mark: str) -> Decimals:
    position = np.strings.find(cells, mark)
    digits = np.strings.replace(cells, mark, "", 1)
    is_read = _is_whole(digits, _LONGEST)
    # In ".-5" the sign would be taken for a leading one.
    starts_with_mark = np.flatnonzero(position == 0)
    is_read[starts_with_mark] &= np.strings.isdecimal(digits[starts_with_mark])
    places = np.where(is_read & (position >= 0), np.strings.str_len(digits) - position, 0)
    return Decimals(_integers(digits, is_read), places, is_read)


def _read_batch(cells: Array, mark: str) -> Decimals:
    decimals = _without_exponents(cells, mark)
    rest = np.flatnonzero(~decimals.is_read)
    significands, _, exponents = np.strings.partition(np.strings.replace(cells[rest], "E", "e"), np.array("e", TEXT))
    scaled = _without_exponents(significands, mark)
    is_read = scaled.is_read & _is_whole(exponents, _LONGEST_EXPONENT)
    powers = _integers(exponents, is_read).astype(int)
    rows = rest[is_read]
    decimals.mantissas[rows] = scaled.mantissas[is_read]
    decimals.places[rows] = (scaled.places - powers)[is_read]
    decimals.is_read[rows] = True
    return decimals


def read_decimals(cells: Array, mark: str) -> Decimals:
    """The cells that are a sign, digits with at most one `mark`, and perhaps an exponent."""
    parts = [_read_batch(batch, mark) for batch in _batches(cells)] or [_read_batch(cells, mark)]
    return Decimals(
        np.concatenate([part.mantissas for part in parts]),
        np.concatenate([part.places for part in parts]),
        np.concatenate([part.is_read for part in parts]),
    )
