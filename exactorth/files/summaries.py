"""Leave out the rows that sum up others, such as totals and means. It takes both a label and numbers that check."""

import contextlib
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.files.account import listed
from exactorth.files.bulk import shapes_in_order
from exactorth.files.numerals import is_missing
from exactorth.files.roles import Role, role_of
from exactorth.files.sheet import Sheet
from exactorth.files.summary_words import Statistics, Wording, any_moment, names_a_statistic, total, wording

SUMMARY = "a total or another summary (--keep-rows uses it)"
_TELLING_DIGITS = 5
_ROUNDED_TERMS = 0.005
"""A published total is often the sum of terms that were rounded afterwards, and is off by up to this share."""
_LAST_ROWS = 4
"""These are checked whatever their labels."""
_FIRST_ROWS = 12
"""These show what an ordinary label is like."""
_MOST_WORK = 10**6
"""Checks times rows. Each is a pass over the table, so a long one has only its last labels and subtotals checked."""


@dataclass(frozen=True)
class _Match:
    """The numbers of a row that are a statistic of some other rows."""

    others: Array
    new_digits: int
    """The significant digits of those that none of the other rows has."""
    is_far_off: bool
    """Whether one has two digits and is over twice any other, or several are outside their columns' ranges."""


def _are_telling(matches: Sequence[_Match]) -> bool:
    """Whether an observation could hardly have such numbers."""
    return sum(match.new_digits for match in matches) >= _TELLING_DIGITS or all(match.is_far_off for match in matches)


def _values_and_units(sheet: Sheet, column: int) -> tuple[Array, Array]:
    """In floating point, with NaN for what is no number, and the unit of each one's last place."""
    read = sheet.decimals(column)
    values, places = read.as_floats(), read.places.copy()
    for row in np.flatnonzero(~read.is_read & sheet.rows.is_filled[:, column]).tolist():
        # A cell that cannot be read gets its error when its column is used.
        with contextlib.suppress(InputError, ValueError):
            numeral = "nan" if is_missing(cell := sheet.rows.cell(row, column)) else sheet.numerals.read(cell, "")
            values[row], places[row] = float(numeral), len(numeral.partition(".")[2])
    return np.where(np.isfinite(values), values, np.nan), 10.0 ** -np.clip(places, -200, 200)


def _worded_rows(sheet: Sheet, column: int, role: Role) -> dict[str, list[int]]:
    """The rows of each label that has a summary's word. One in more than a third of the rows is a category."""
    rows, found = np.arange(len(sheet.rows)), defaultdict(list)
    if role is Role.MEASUREMENT:
        rows = rows[~sheet.decimals(column).is_read]
    texts, most, start = sheet.texts(column)[rows], max(1, len(sheet.rows) // 3), 0
    for shapes in shapes_in_order(texts):
        if worded := {shape for shape, count in Counter(shapes).items() if count <= most and wording(shape)}:
            for position in (position for position, shape in enumerate(shapes, start) if shape in worded):
                found[texts[position]].append(int(rows[position]))
        start += len(shapes)
    return {label: rows for label, rows in found.items() if len(rows) <= most}


class _Search:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._n = sheet, len(sheet.rows)
        roles = {column: role_of(sheet, column) for column in range(sheet.width)}
        self._measured = [_values_and_units(sheet, j) for j, role in roles.items() if role is Role.MEASUREMENT]
        self._labels = [sheet.texts(j) for j, role in roles.items() if role in (Role.IDENTIFIER, Role.TEXT, Role.CODES)]
        self._groupings = [sheet.texts(j) for j, role in roles.items() if role in (Role.TEXT, Role.CODES)]
        self._worded = [(j, *pair) for j, role in roles.items() for pair in _worded_rows(sheet, j, role).items()]
        self._worded.sort(key=lambda entry: entry[2][-1])
        self._is_suspect, self._is_summed, self.is_out, self.is_doubtful = np.zeros((4, self._n), bool)
        self._is_suspect[[row for _, _, rows in self._worded for row in rows]] = True
        self._foot = self._n
        """Where the last rows start that are all named like statistics."""
        while self._foot > 2 and (self._is_suspect[self._foot - 1] or self._names_a_statistic(self._foot - 1)):
            self._foot -= 1
        self._blank = np.flatnonzero(self._labels[0] == "").tolist() if self._labels else []
        self._is_suspect[self._blank] |= len(self._blank) <= self._n // 3
        self._most_checked = max(_FIRST_ROWS, _MOST_WORK // self._n)
        self._agreeing: dict[int, _Match] = {}

    def _names_a_statistic(self, row: int) -> bool:
        first = self._sheet.texts(0)
        return names_a_statistic(first[row]) and bool((first == first[row]).sum() == 1)

    def _is_odd(self, row: int) -> bool:
        """Whether its label has no digit, where those of the first rows have one."""
        for labels in self._labels[:2]:
            usual = labels[:_FIRST_ROWS][~self._is_suspect[:_FIRST_ROWS]].tolist()
            n_numbered = sum(bool(re.search("[0-9]", label)) for label in usual)
            if not is_missing(labels[row]) and not re.search("[0-9]", labels[row]) and 3 * n_numbered > 2 * len(usual):
                return True
        return False

    def _summed_up_by(self, row: int) -> Iterator[Array]:
        """The rows that it may sum up: those above, all ordinary rows, the block just above, and those of its group."""
        kept = np.flatnonzero(~self.is_out[:row])
        # A subject called Max is a suspect too, but counts in the total; a mean does not count in the deviation.
        for end in range(len(kept), 0, -1)[:_LAST_ROWS]:
            yield kept[:end]
            if not (self._is_suspect[kept[end - 1]] or kept[end - 1] in self._agreeing):
                break
        if row and not self._is_suspect[row]:
            return
        ordinary = np.flatnonzero(~self._is_suspect)
        yield ordinary[ordinary != row]
        if len(above := ordinary[ordinary < row]):
            yield above[above > np.flatnonzero(self._is_suspect[: above[-1]]).max(initial=-1)]
        for labels in self._groupings:
            yield ordinary[(labels == labels[row])[ordinary] & (ordinary != row)]

    def _compare(self, row: int, others: Array, statistics: Statistics, is_plain: bool) -> _Match | None:
        """Under a plain label one telling number will do, since a total's other columns may hold rates."""
        agreements, new_digits, n_outside, is_huge = [], 0, 0, False
        for values, units in self._measured:
            value, unit, sample = values[row], units[row], values[others]
            if np.isnan(value) or not len(sample := sample[~np.isnan(sample)]):
                continue
            is_large = abs(value) >= 10 * unit and abs(value) > 2 * abs(sample).max()
            slack = abs(value) * (_ROUNDED_TERMS if is_plain and is_large else 1e-9)
            agreements.append(abs(np.array(statistics(sample)) - value) <= unit / 2 + slack)
            if not (agreements[-1].any() or is_plain):
                return None
            if agreements[-1].any() and value not in sample:
                new_digits += len(f"{abs(value) / unit:.0f}")
                n_outside += not sample.min() < value < sample.max()
                is_huge |= is_large
        match = _Match(others, new_digits, is_huge or (n_outside > 1 and self._is_suspect[row]))
        is_one_statistic = bool(agreements) and np.all(agreements, axis=0).any()
        return match if is_one_statistic or (is_plain and _are_telling([match])) else None

    def _judge(self, rows: list[int], statistics: Statistics, is_plain: bool = False, may_go: bool = True) -> None:
        """Rows with one label are all summaries, as the means of several groups are, or none is."""
        matches, checked = [], rows[-self._most_checked :]
        for row in checked:
            fewest = 1 if is_plain else 2 if self._is_suspect[row] else 3
            sets = (others for others in self._summed_up_by(row) if len(others) >= fewest)
            match = next(filter(None, (self._compare(row, others, statistics, is_plain) for others in sets)), None)
            if match is None:
                return
            matches.append(match)
        self._agreeing.update(zip(checked, matches, strict=True))
        # Beside good and poor, "average" with a score that others have too is a rating.
        is_new = self._is_odd(rows[0]) or any(match.new_digits for match in matches)
        if may_go and ((is_plain and is_new) or _are_telling(matches)):
            self.is_out[rows] = True
            for match in matches:
                self._is_summed[match.others] = True
        self.is_doubtful[rows] |= _are_telling(matches) or (is_new and self._is_suspect[rows].all())

    def _judge_label(self, column: int, label: str, rows: list[int], words: Wording) -> None:
        # "North Total" under rows of North is how spreadsheets write a subtotal.
        above = self._sheet.texts(column)[rows[0] - 1]
        closes_group = words.is_clear and above != "" and above in (label.rpartition(" ")[0], label.partition(" ")[2])
        is_in_place = rows[-1] >= self._foot or rows == [0] or self._is_odd(rows[0])
        is_bare = words.is_plain or (self._is_odd(rows[0]) and not words.is_clear)
        self._judge(rows, words.statistics, closes_group or (is_bare and is_in_place))

    def _judge_last_row(self, row: int) -> None:
        # A centre point may be planned, so a mean needs a label.
        is_labelled = self._is_odd(row) or self._is_suspect[row]
        self._judge([row], any_moment, may_go=is_labelled)
        if row in self._agreeing and not is_labelled:
            self._judge([row], total)
        # Two rows, such as a mean and a deviation, pool their evidence.
        if row in self._agreeing and row - 1 in self._agreeing and row - 1 not in self._agreeing[row].others:
            digits = [self._agreeing[row - 1].new_digits, self._agreeing[row].new_digits]
            are_named = row > self._foot and any(digits)
            are_telling = sum(digits) >= _TELLING_DIGITS and min(digits) > len(self._measured)
            self.is_out[row - 1 : row + 1] |= are_named or are_telling
        # A Min and a Max have no new digits, but two such names with such numbers are seldom chance.
        self.is_doubtful[row - 1 : row + 1] |= row > self._foot and {row - 1, row} <= self._agreeing.keys()
        self.is_doubtful[row] |= all(map(self._is_odd, range(row, self._n)))

    def _doubt_sums(self) -> None:
        """Wherever it stands, a row that is the sum of all the others is half its column's sum."""
        is_sum, is_largest = ~self.is_out, np.zeros(self._n, bool)
        for values, _ in self._measured:
            kept = np.where(self.is_out, 0, np.nan_to_num(values))
            is_sum &= np.isnan(values) | np.isclose(2 * kept, kept.sum(), rtol=_ROUNDED_TERMS / 2, atol=0)
            is_largest |= (abs(kept) == abs(kept).max()) & (np.count_nonzero(kept) > 3)
        self.is_doubtful |= is_sum & is_largest

    def _extend_to_neighbours(self) -> None:
        """A summary vouches for labelled rows beside it that check, and for the statistics that follow it."""
        labelled = sorted(row for row in self._agreeing if self._is_suspect[row] and not self._is_summed[row])
        for row in [*labelled, *reversed(labelled)]:
            self.is_out[row] = self.is_out[max(row - 1, 0) : row + 2].any()
        self.is_out[self._foot :] = np.logical_or.accumulate(self.is_out[self._foot :])
        # A few rows below the last summary are seldom observations, whatever they are called.
        last = max(self._n - _LAST_ROWS - 1, 2 * self._n // 3)
        self.is_doubtful[last:] |= np.logical_or.accumulate(self.is_out[last:])

    def run(self) -> None:
        first_checked = len(self._worded) - self._most_checked
        for position, (column, label, rows) in enumerate(self._worded):
            if words := wording(label):
                self.is_doubtful[rows] |= words.is_clear and (len(rows) == 1 or self._is_odd(rows[0]))
                if position >= first_checked:
                    self._judge_label(column, label, rows, words)
        if self._blank and self._is_suspect[self._blank[0]]:
            self._judge(self._blank, any_moment)
        for row in range(max(1, self._n - _LAST_ROWS), self._n):
            self._judge_last_row(row)
        self._judge([0], any_moment, may_go=False)
        self.is_doubtful[0] |= self._is_odd(0)
        self._extend_to_neighbours()
        self._doubt_sums()


def without_summaries(sheet: Sheet) -> Sheet:
    search = _Search(sheet)
    with np.errstate(all="ignore"):
        search.run()
    if numbers := sheet.rows.numbers[search.is_doubtful & ~search.is_out].tolist():
        warn(
            f"line {listed(numbers, len(numbers))} of {sheet.source} is used as data, but may be a total or another "
            "summary; if it is, delete it, and if not, --keep-rows says so"
        )
    return sheet.passing_over(np.flatnonzero(search.is_out), SUMMARY)
