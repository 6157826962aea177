"""Find the rows that sum up other rows: totals, means, standard deviations and the like.

There are two kinds of evidence, the row's label and its numbers. A row is left out on both together, or on either one
where it is beyond doubt. On weaker evidence the row is used, and a warning says that it may be a summary.
"""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.readers.account import listed
from exactorth.readers.numerals import is_missing, is_numeral
from exactorth.readers.roles import Role
from exactorth.readers.sheet import Sheet
from exactorth.readers.summary_words import Wording, is_bare, wording

_LAST_ROWS = 12
"""How many rows at the foot of a table may be summaries without a known word."""
_MOST_CHECKED = 200
"""The numbers of only so many labelled rows are checked, since each check takes a pass over the table."""
_TELLING_DIGITS = 5
"""So many digits, over all the cells of a row, do not agree with the column sums by chance."""
_ROUNDING = 1e-9


def _sums(values: Array) -> Iterator[float]:
    yield values.sum()


def _moments(values: Array) -> Iterator[float]:
    """The statistics that are unlikely to equal one of the values."""
    yield values.sum()
    yield values.mean()
    if len(values) > 1:
        deviation = values.std(ddof=1)
        yield from (deviation, deviation**2, deviation / len(values) ** 0.5, values.std(), values.var())


def _all_statistics(values: Array) -> Iterator[float]:
    yield from _moments(values)
    yield from (len(values), values.min(), values.max(), np.ptp(values), float(np.median(values)))


@dataclass(frozen=True)
class _Evidence:
    sheet: Sheet
    roles: Sequence[Role]
    _read: dict[int, tuple[Array, Array]] = field(default_factory=dict)

    @property
    def n_rows(self) -> int:
        return len(self.sheet.rows)

    def _columns(self, *roles: Role) -> list[int]:
        return [column for column, role in enumerate(self.roles) if role in roles]

    @cached_property
    def words(self) -> dict[int, tuple[Wording, int]]:
        """For each row with a summary's word, how sure the word is, and its column."""
        found: dict[int, tuple[Wording, int]] = {}
        for column in range(self.sheet.width):
            texts = self.sheet.texts(column)
            # Without their numbers, a million cells come to a few stems.
            stems = np.strings.strip(texts, "0123456789.,+-")
            rows = np.flatnonzero(stems != "")
            listing = stems[rows].tolist()
            suspects = {stem for stem in set(listing) if wording(stem)}
            for row in rows[[stem in suspects for stem in listing]].tolist() if suspects else []:
                word = wording(texts[row])
                if word > found.get(row, (Wording.NONE, column))[0]:
                    found[row] = word, column
        return found

    def has_odd_label(self, row: int) -> bool:
        """Whether its label is blank or has no digit, where the first rows all have a label, or one with a digit."""
        first_rows = [other for other in range(min(row, _LAST_ROWS)) if other not in self.words]
        for column in self._columns(Role.IDENTIFIER, Role.TEXT, Role.CATEGORY)[:2]:
            label, usual = self.sheet.texts(column)[row], self.sheet.texts(column)[first_rows].tolist()
            are_numbered = [bool(re.search("[0-9]", other)) for other in usual]
            if is_missing(label) and 4 * sum(map(is_missing, usual)) < len(usual):
                return True
            if not re.search("[0-9]", label) and 4 * sum(are_numbered) > 3 * len(usual):
                return True
        return False

    def _filled_measurements(self, row: int) -> list[int]:
        return [column for column in self._columns(Role.MEASUREMENT) if is_numeral(self.sheet.texts(column)[row])]

    def _numbers(self, column: int) -> tuple[Array, Array]:
        """The column as floats, with NaN for what is no number, and the places of each."""
        if column not in self._read:
            decimals = self.sheet.decimals(column)
            values, places = decimals.as_floats(), np.clip(decimals.places, -200, 200)
            for row in np.flatnonzero(~decimals.is_read).tolist():
                cell = self.sheet.rows.cell(row, column)
                # A cell that cannot be read gets its error when its column is used.
                with contextlib.suppress(InputError, ValueError):
                    numeral = "nan" if is_missing(cell) else self.sheet.numerals.read(cell, "")
                    values[row], places[row] = float(numeral), len(numeral.partition(".")[2][:200])
            self._read[column] = values, places
        return self._read[column]

    def agrees(self, row: int, others: Array, statistics: Callable[[Array], Iterator[float]]) -> bool:
        """Whether each number in the row is one of the statistics of the other rows, to the places it shows."""
        columns = self._filled_measurements(row)
        for column in columns:
            values, places = self._numbers(column)
            present = values[others][np.isfinite(values[others])]
            if len(present) < 2 or not np.isfinite(values[row]):
                return False
            allowance = 10.0 ** -float(places[row]) / 2 + _ROUNDING * abs(values[row])
            with np.errstate(all="ignore"):
                if not any(abs(values[row] - statistic) <= allowance for statistic in statistics(present)):
                    return False
        return bool(columns)

    def n_digits(self, row: int) -> int:
        cells = (self.sheet.texts(column)[row] for column in self._filled_measurements(row))
        return sum(len(re.sub("[^0-9]", "", cell).strip("0")) for cell in cells)

    def summed_up_by(self, row: int, is_data: Array) -> Iterator[Array]:
        """The sets of rows that it may sum up: all, those above, the block just above, and those of its group."""
        positions = np.arange(self.n_rows)
        above = is_data & (positions < row)
        yield from (is_data, above)
        block_end = np.flatnonzero(above).max(initial=0)
        block_start = np.flatnonzero(~is_data[:block_end]).max(initial=-1)
        yield above & (positions > block_start)
        for column in self._columns(Role.TEXT, Role.CATEGORY):
            yield is_data & (self.sheet.texts(column) == self.sheet.texts(column)[row])

    def stands_among_numbers(self, row: int) -> bool:
        return self.roles[self.words[row][1]] in (Role.IDENTIFIER, Role.MEASUREMENT)

    def is_sure_by_label(self, row: int, foot: int) -> bool:
        """A word beyond doubt, unless it may be one category among others, as "total" is beside "partial"."""
        word, column = self.words.get(row, (Wording.NONE, 0))
        texts = self.sheet.texts(column)
        if word is not Wording.SURE:
            return False
        if self.stands_among_numbers(row):
            return True
        comes_first = not any(map(is_numeral, self.sheet.rows.line(row).cells[:column]))
        is_in_place = column == 0 or (row >= foot and comes_first)
        return is_in_place and is_bare(texts[row]) and (texts == texts[row]).sum() == 1

    def is_sure_by_numbers(
        self, row: int, suspects: Sequence[int], labelled: Sequence[int], follows_summary: bool
    ) -> bool:
        """A Max may well have the largest value, so the statistics that are values need a sure word or neighbour."""
        word = self.words.get(row, (Wording.NONE, 0))[0]
        is_backed = follows_summary or row + 1 in labelled or (word and self.has_odd_label(row))
        statistics = _all_statistics if is_backed else _moments
        # Small whole numbers often equal a rounded mean by chance.
        if not is_backed and self.n_digits(row) < (2 if word is Wording.SURE else _TELLING_DIGITS - 2):
            statistics = _sums
        for left_out in (suspects, [*labelled, *range(row, self.n_rows)]):
            is_data = np.ones(self.n_rows, bool)
            is_data[left_out] = False
            if any(self.agrees(row, others, statistics) for others in self.summed_up_by(row, is_data)):
                return True
        return False

    def is_doubtful(self, row: int, foot: int) -> bool:
        """A word that is rare in its column, and either is sure or ends the table."""
        if row not in self.words:
            return False
        word, column = self.words[row]
        texts = self.sheet.texts(column)
        return (word is Wording.SURE or row >= foot) and bool((texts == texts[row]).sum() <= 2)

    def foot(self) -> int:
        """Where the run of rows starts that end the table, and have a summary's word or an odd label."""
        row = self.n_rows
        while row > max(2, self.n_rows - _LAST_ROWS) and (row - 1 in self.words or self.has_odd_label(row - 1)):
            row -= 1
        return row


def _checked_summaries(evidence: _Evidence) -> tuple[list[int], list[int]]:
    """Of the rows whose label is suspect, those that are summaries and those that may be."""
    foot = evidence.foot()
    suspects = sorted({*evidence.words, *range(foot, evidence.n_rows)})
    if len(suspects) > _MOST_CHECKED:
        # So many are a category, or else they stand where only numbers should.
        suspects = [row for row in suspects if row >= foot or evidence.stands_among_numbers(row)]
    labelled = [row for row in suspects if evidence.is_sure_by_label(row, foot)]
    sure = list(labelled)
    for row in sorted(set(suspects) - set(labelled))[-_MOST_CHECKED:]:
        if evidence.is_sure_by_numbers(row, suspects, labelled, follows_summary=row - 1 in sure):
            sure.append(row)
    doubtful = [row for row in suspects if row not in sure and evidence.is_doubtful(row, foot)]
    return sure, doubtful


def without_summaries(sheet: Sheet, roles: Sequence[Role]) -> Sheet:
    evidence = _Evidence(sheet, roles)
    sure, doubtful = _checked_summaries(evidence)
    last = evidence.n_rows - 1
    above = np.arange(evidence.n_rows) < last
    if not sure and last > 2 and evidence.agrees(last, above, _moments):
        # The label is in a language that is not known here, or there is none.
        if evidence.n_digits(last) >= _TELLING_DIGITS:
            (sure if evidence.agrees(last, above, _sums) else doubtful).append(last)
        elif evidence.agrees(last, above, _sums) and evidence.n_digits(last):
            doubtful.append(last)
    if numbers := sheet.rows.numbers[sorted(set(doubtful) - set(sure))].tolist():
        warn(
            f"line {listed(numbers, len(numbers))} of {sheet.source} is used as data, but may be a total or another "
            "summary; if it is, delete it"
        )
    return sheet.passing_over(sure, "a total or another summary")
