"""What a row's label says about whether the row sums up others."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.files.bulk import shapes_in_order
from exactorth.files.numerals import is_missing, is_numeral
from exactorth.files.roles import Role
from exactorth.files.sheet import Sheet
from exactorth.files.summary_words import Wording, is_bare, names_a_statistic, wording

_FIRST_ROWS = 12
"""These show what an ordinary label is like."""
_LAST_ROWS = 20
"""So many rows at the foot of a table may be summaries without a known word."""
_MOST_WORK = 10**6
"""Words times rows. Each word's check is a pass over the table, so a long one has only its last words checked."""
_SURELY_A_CATEGORY = 2000
"""Repeats of a word within one batch of rows."""


@dataclass(frozen=True)
class Word:
    """A summary's word, and the rows that have it in one column."""

    text: str
    wording: Wording
    column: int
    rows: list[int]


def _worded_positions(texts: Array, most_repeats: int) -> Iterator[int]:
    start = 0
    for shapes in shapes_in_order(texts):
        if worded := {shape for shape, count in Counter(shapes).items() if count <= most_repeats and wording(shape)}:
            yield from (position for position, shape in enumerate(shapes, start) if shape in worded)
        start += len(shapes)


class RowLabels:
    def __init__(self, sheet: Sheet, roles: Sequence[Role]) -> None:
        self._sheet, self._roles, self._n_rows = sheet, roles, len(sheet.rows)
        self.words = [word for column in range(sheet.width) for word in self._words_in(column)]
        self._worded = {row for word in self.words for row in word.rows}
        self.foot = self._n_rows
        """Where the run of rows starts that end the table, and have a summary's word or an odd label."""
        while self.foot > max(2, self._n_rows - _LAST_ROWS) and self._is_suspect(self.foot - 1):
            self.foot -= 1

    def columns(self, *roles: Role) -> list[int]:
        return [column for column, role in enumerate(self._roles) if role in roles]

    def _words_in(self, column: int) -> list[Word]:
        texts, role = self._sheet.texts(column), self._roles[column]
        if role is Role.ASIDE and not texts[-1]:
            return []
        candidates, most_repeats = np.arange(self._n_rows), _SURELY_A_CATEGORY
        if role is Role.MEASUREMENT or (role is Role.IDENTIFIER and is_numeral(texts[0])):
            candidates, most_repeats = candidates[~self._sheet.decimals(column).is_read], self._n_rows
        rows_by_text = defaultdict(list)
        for row in candidates[list(_worded_positions(texts[candidates], most_repeats))].tolist():
            rows_by_text[texts[row]].append(row)
        words = [Word(text, wording(text), column, rows) for text, rows in rows_by_text.items()]
        # A summary needs two rows to sum up, so a word in more than a third of the rows is a category.
        most = max(1, self._n_rows // 3)
        words = [word for word in words if len(word.rows) <= most or self.stands_among_numbers(word)]
        if len(words) * self._n_rows <= _MOST_WORK:
            return words
        last_rows = self._n_rows - _LAST_ROWS
        return [word for word in words if word.rows[-1] >= last_rows or self.stands_among_numbers(word)]

    def stands_among_numbers(self, word: Word) -> bool:
        return self._roles[word.column] in (Role.IDENTIFIER, Role.MEASUREMENT)

    def _label_pairs(self, row: int) -> Iterator[tuple[str, list[str]]]:
        """The row's label in each of the first columns of labels, with the ordinary ones."""
        ordinary = [other for other in range(min(self._n_rows, _FIRST_ROWS)) if other not in self._worded]
        ordinary = [other for other in ordinary if other < row] or ordinary
        for column in self.columns(Role.IDENTIFIER, Role.TEXT, Role.CATEGORY)[:2]:
            yield self._sheet.texts(column)[row], self._sheet.texts(column)[ordinary].tolist()

    def has_odd_word(self, row: int) -> bool:
        """Whether its label has no digit, where the others have one."""
        for label, ordinary in self._label_pairs(row):
            n_numbered = sum(bool(re.search("[0-9]", other)) for other in ordinary)
            if not is_missing(label) and not re.search("[0-9]", label) and 4 * n_numbered > 3 * len(ordinary):
                return True
        return False

    def lacks_label(self, row: int) -> bool:
        """Whether its label is blank, where the others are not."""
        pairs = self._label_pairs(row)
        return any(is_missing(label) and 4 * sum(map(is_missing, usual)) < len(usual) for label, usual in pairs)

    def starts_with_a_word(self) -> bool:
        """Whether the first row has a word, such as "Reference", where the next have numbers as identifiers."""
        for column in self.columns(Role.IDENTIFIER)[:1]:
            first, *others = self._sheet.texts(column)[:_FIRST_ROWS].tolist()
            return not is_missing(first) and not re.search("[0-9]", first) and any(map(is_numeral, others))
        return False

    def closes_a_group(self, word: Word) -> bool:
        """As "North Total" does under rows of North, which is how spreadsheets write a subtotal."""
        texts, row = self._sheet.texts(word.column), word.rows[0]
        if row < 2 or not texts[row - 1] or texts[row - 1] != texts[row - 2]:
            return False
        return word.text.startswith(f"{texts[row - 1]} ") or word.text.endswith(f" {texts[row - 1]}")

    def unlabelled_rows(self) -> list[int]:
        """Those with a blank first label, if they are few enough to close groups and some stand above the foot."""
        columns = self.columns(Role.IDENTIFIER, Role.TEXT, Role.CATEGORY)
        if not columns:
            return []
        rows: list[int] = np.flatnonzero(~self._sheet.rows.is_filled[:, columns[0]]).tolist()
        return rows if 2 <= len(rows) <= self._n_rows // 3 and 2 <= rows[0] < self.foot else []

    def names_statistic(self, row: int) -> bool:
        """Whether it has a summary's word, or starts with a statistic's name that no other row has."""
        first = self._sheet.texts(0)
        return row in self._worded or (names_a_statistic(first[row]) and bool((first == first[row]).sum() == 1))

    def _is_suspect(self, row: int) -> bool:
        return self.names_statistic(row) or self.has_odd_word(row) or self.lacks_label(row)

    def _stands_among_categories(self, word: Word) -> bool:
        first_rows = range(min(self._n_rows, _FIRST_ROWS))
        others = [self._sheet.texts(word.column)[row] for row in first_rows if row not in self._worded]
        return len(set(others)) < len(others)

    def is_beyond_doubt(self, word: Word) -> bool:
        """A sure word in a summary's place. Among categories it may be one, as "average" is beside "good"."""
        if word.wording is not Wording.SURE:
            return False
        if self.stands_among_numbers(word):
            return True
        if not is_bare(word.text):
            return False
        row = word.rows[0]
        if any(map(is_numeral, self._sheet.rows.line(row).cells[: word.column])) and not self.lacks_label(row):
            return False
        if all(map(self.has_odd_word, word.rows)):
            return True
        return len(word.rows) == 1 and row >= self.foot and not self._stands_among_categories(word)
