"""Find the rows that sum up other rows: totals, means, standard deviations and the like.

There are two kinds of evidence, the row's label and its numbers. The less the label says, the less likely it must be
that the numbers agree with a statistic by chance. On weaker evidence the row is used, and a warning names it.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import warn
from exactorth.files.account import listed
from exactorth.files.coincidences import DISAGREES, Measurements, Statistics, all_statistics, means, moments, sums
from exactorth.files.roles import Role
from exactorth.files.sheet import Sheet
from exactorth.files.summary_labels import RowLabels, Word
from exactorth.files.summary_words import Wording

# The greatest chance of a coincidence at which a row is still left out.
_FOR_THE_ROW_BEFORE = 0.5
_FOR_A_TELLING_LABEL = 0.02
_FOR_A_DOUBTFUL_LABEL = 3e-4
_FOR_NO_LABEL = 1e-5
_WORTH_A_WARNING = 3e-3
_MOST_UNLABELLED = 4
_MOST_CHECKED = 50
"""Of the rows that share a label."""


class _Search:
    def __init__(self, sheet: Sheet, roles: Sequence[Role]) -> None:
        self._sheet, self._labels = sheet, RowLabels(sheet, roles)
        self._measurements = Measurements(sheet, self._labels.columns(Role.MEASUREMENT))
        self._positions = np.arange(len(sheet.rows))
        self._foot = range(self._labels.foot, len(sheet.rows))
        self._unlabelled = self._labels.unlabelled_rows()
        self._suspects = {*self._foot, *self._unlabelled, *(row for word in self._labels.words for row in word.rows)}
        self.sure: set[int] = set()
        self.doubtful: set[int] = set()

    def _summed_up_by(self, row: int) -> Iterator[Array]:
        """The sets of rows that it may sum up: all, those above, the block just above, and those of its group."""
        # A subject called Max is a suspect too, but counts in the total.
        for left_out in (self._suspects, {*self.sure, *range(row, len(self._positions))}):
            is_data = np.ones(len(self._positions), bool)
            is_data[list(left_out)] = False
            above = is_data & (self._positions < row)
            block_end = np.flatnonzero(above).max(initial=0)
            block_start = np.flatnonzero(~is_data[:block_end]).max(initial=-1)
            yield from (is_data, above, above & (self._positions > block_start))
            for column in self._labels.columns(Role.TEXT, Role.CATEGORY):
                yield is_data & (self._sheet.texts(column) == self._sheet.texts(column)[row])

    def _chance(self, rows: Sequence[int], statistics: Statistics) -> float:
        """That all these rows agree with some statistic. Each set of rows that is tried is one more opportunity."""
        product = 1.0
        for row in rows[:_MOST_CHECKED]:
            sets = {others.tobytes(): others for others in self._summed_up_by(row) if others.sum() > 1}
            chances = (self._measurements.chance(row, others, statistics) for others in sets.values())
            least = min(chances, default=DISAGREES)
            if least == DISAGREES:
                return DISAGREES
            product *= min(1, least * len(sets))
        return product

    def _judge_word(self, word: Word) -> None:
        """Rows with one label are all summaries, as the means of several groups are, or none is."""
        is_sure = word.wording is Wording.SURE
        is_at_foot = word.rows[-1] in self._foot
        is_odd = all(self._labels.has_odd_word(row) or self._labels.lacks_label(row) for row in word.rows)
        has_neighbour = all({row - 1, row + 1} & self.sure for row in word.rows)
        if all(row - 1 in self.sure or self._labels.has_odd_word(row) for row in word.rows):
            chance, most = self._chance(word.rows, all_statistics), 1.0
        elif has_neighbour:
            chance, most = self._chance(word.rows, all_statistics), _FOR_THE_ROW_BEFORE
        elif is_odd or (is_sure and (is_at_foot or self._labels.closes_a_group(word))):
            chance, most = self._chance(word.rows, moments), _FOR_A_TELLING_LABEL
        else:
            chance, most = self._chance(word.rows, moments), _FOR_A_DOUBTFUL_LABEL
        is_lone = len(word.rows) == 1
        may_be_a_name = is_lone and not (is_sure or is_at_foot or is_odd or has_neighbour)
        if chance <= most and not may_be_a_name:
            self.sure.update(word.rows)
        elif chance <= _WORTH_A_WARNING or (is_lone and is_sure) or (is_lone and is_at_foot and is_odd):
            self.doubtful.update(word.rows)

    def _judge_odd_row(self, row: int) -> None:
        """Its label is blank, or in a language that is not known here."""
        is_telling = self._labels.has_odd_word(row) or row - 1 in self.sure
        chance = self._chance([row], all_statistics if row - 1 in self.sure else moments)
        # Many rows with words may be further categories, but a few are odd even if their numbers say nothing.
        is_one_of_few = is_telling and len(self._foot) <= _MOST_UNLABELLED
        if chance <= (_FOR_A_TELLING_LABEL if is_telling else _FOR_A_DOUBTFUL_LABEL):
            self.sure.add(row)
        elif is_one_of_few or chance <= (1 if is_telling else _FOR_A_TELLING_LABEL):
            self.doubtful.add(row)

    def _judge_unlabelled_rows(self) -> None:
        """A row without a label may close each group."""
        chance = self._chance(self._unlabelled, moments)
        if chance <= _FOR_A_DOUBTFUL_LABEL:
            self.sure.update(self._unlabelled)
        elif chance <= _FOR_A_TELLING_LABEL:
            self.doubtful.update(self._unlabelled)

    def _judge_last_rows(self) -> None:
        """By their numbers alone."""
        n_rows = len(self._positions)
        for start in range(max(3, n_rows - _MOST_UNLABELLED), n_rows):
            rows, above = range(start, n_rows), self._positions < start
            if self._measurements.chance(start, above, moments) == DISAGREES:
                continue
            chance = math.prod(self._measurements.chance(row, above, moments) for row in rows)
            is_sum = self._measurements.chance(start, above, sums) < DISAGREES
            # A centre point may be planned, but the next row is not then the standard deviation.
            has_spread = any(self._measurements.chance(row, above, means) == DISAGREES for row in rows[1:])
            if chance <= _FOR_NO_LABEL and (is_sum or has_spread):
                self.sure.update(rows)
                return
            if chance <= (_FOR_A_TELLING_LABEL if is_sum else _WORTH_A_WARNING):
                self.doubtful.update(rows)
                return

    def _add_further_statistics(self) -> None:
        """The last rows, such as t and p, if a summary leads them and each is one or is named like a statistic."""
        start = len(self._positions)
        while start - 1 in self._foot and (start - 1 in self.sure or self._labels.names_statistic(start - 1)):
            start -= 1
        first = min((row for row in self.sure if row >= start), default=len(self._positions))
        self.sure.update(range(first, len(self._positions)))

    def _doubt_rows_after_summaries(self) -> None:
        """A few rows below the last summary are seldom observations, whatever they are called."""
        last = max(self.sure)
        after = range(last + 1, len(self._positions))
        if len(after) <= _MOST_UNLABELLED and 2 * len(after) < last:
            self.doubtful.update(after)

    def run(self) -> None:
        words = sorted(self._labels.words, key=lambda word: (-word.wording, word.rows[0]))
        for word in filter(self._labels.is_beyond_doubt, words):
            self.sure.update(word.rows)
        for word in words:
            if not self.sure.issuperset(word.rows):
                self._judge_word(word)
        # A summary vouches for the row above it too, as a mean does for a maximum.
        for word in reversed(words):
            if word.rows[-1] + 1 in self.sure and not self.sure.issuperset(word.rows):
                self._judge_word(word)
        if self._unlabelled:
            self._judge_unlabelled_rows()
        worded = {row for word in words for row in word.rows}
        for row in self._foot:
            if row not in worded and row not in self.sure:
                self._judge_odd_row(row)
        if self._labels.starts_with_a_word():
            self.doubtful.add(0)
        if self.sure:
            self._add_further_statistics()
            self._doubt_rows_after_summaries()
        else:
            self._judge_last_rows()


def without_summaries(sheet: Sheet, roles: Sequence[Role]) -> Sheet:
    search = _Search(sheet, roles)
    search.run()
    if numbers := sheet.rows.numbers[sorted(search.doubtful - search.sure)].tolist():
        warn(
            f"line {listed(numbers, len(numbers))} of {sheet.source} is used as data, but may be a total or another "
            "summary; if it is, delete it"
        )
    return sheet.passing_over(sorted(search.sure), "a total or another summary")
