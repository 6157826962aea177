"""Whether a row's numbers are statistics of other rows, and how easily an observation would look so by chance."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.files.numerals import is_missing, is_numeral
from exactorth.files.sheet import Sheet

Statistics: TypeAlias = Callable[[Array], Iterator[float]]

DISAGREES = math.inf
"""Stands for the chance where the numbers do not agree at all."""
_ROUNDING = 1e-9
_MUCH_LIKELIER = 10
_MOST_PLACES = 200


def sums(values: Array) -> Iterator[float]:
    yield values.sum()


def means(values: Array) -> Iterator[float]:
    yield values.mean()


def moments(values: Array) -> Iterator[float]:
    deviation = values.std(ddof=1)
    yield from (values.sum(), values.mean(), deviation, deviation**2, deviation / len(values) ** 0.5)
    yield from (values.std(), values.var())


def all_statistics(values: Array) -> Iterator[float]:
    """Also those that are themselves observations."""
    yield from moments(values)
    yield from (len(values), values.min(), values.max(), np.ptp(values), float(np.median(values)))


def _chance_of_showing(value: float, unit: float, sample: Array) -> float:
    """That one more observation rounds to this value. Student's law with 3 df stands in for the unknown one."""
    scale = max(float(sample.std(ddof=1)), unit)
    z = (value - sample.mean()) / scale
    density = 2 / (math.pi * math.sqrt(3) * (1 + z * z / 3) ** 2)
    by_law = density * unit / scale
    by_ties = np.mean(abs(sample - value) < unit / 2)
    return float(max(by_law, by_ties))


def _chance_of_agreeing(value: float, unit: float, sample: Array, statistics: Statistics) -> float:
    expected = np.fromiter(statistics(sample), float)
    if not (abs(expected - value) <= unit / 2 + _ROUNDING * abs(value)).any():
        return DISAGREES
    # Any of the statistics would have done, but none that is much likelier counts against a far-off sum.
    chances = [_chance_of_showing(shown, unit, sample) for shown in np.unique(np.round(expected / unit)) * unit]
    own = _chance_of_showing(value, unit, sample)
    return min(1.0, max(own, sum(chance for chance in chances if chance <= _MUCH_LIKELIER * own)))


class Measurements:
    """Some columns of a sheet in floating point, which is all that this evidence needs."""

    def __init__(self, sheet: Sheet, columns: Sequence[int]) -> None:
        self._sheet, self._columns = sheet, columns
        self._read: dict[int, tuple[Array, Array]] = {}

    def _values_and_places(self, column: int) -> tuple[Array, Array]:
        """NaN stands for what is no number."""
        if column not in self._read:
            decimals = self._sheet.decimals(column)
            values, places = decimals.as_floats(), np.clip(decimals.places, -_MOST_PLACES, _MOST_PLACES)
            for row in np.flatnonzero(~decimals.is_read).tolist():
                cell = self._sheet.rows.cell(row, column)
                # A cell that cannot be read gets its error when its column is used.
                with contextlib.suppress(InputError, ValueError):
                    numeral = "nan" if is_missing(cell) else self._sheet.numerals.read(cell, "")
                    values[row], places[row] = float(numeral), len(numeral.partition(".")[2][:_MOST_PLACES])
            self._read[column] = values, places
        return self._read[column]

    def _cell_chance(self, row: int, column: int, others: Array, statistics: Statistics) -> float:
        values, places = self._values_and_places(column)
        sample = values[others & np.isfinite(values)]
        if len(sample) < 2 or not np.isfinite(values[row]):
            return DISAGREES
        with np.errstate(all="ignore"):
            return _chance_of_agreeing(values[row], 10.0 ** -float(places[row]), sample, statistics)

    def chance(self, row: int, others: Array, statistics: Statistics) -> float:
        """That an observation would agree as this row does, to the places it shows, with statistics of the others."""
        filled = [column for column in self._columns if is_numeral(self._sheet.texts(column)[row])]
        chance = 1.0 if filled else DISAGREES
        for column in filled:
            cell_chance = self._cell_chance(row, column, others, statistics)
            if cell_chance == DISAGREES:
                return DISAGREES
            chance *= cell_chance
        return chance
