"""The account of a file: each line is used, left out at the user's wish, or passed over with a warning."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import ExactorthError, warn
from exactorth.files.rows import Line

_MOST_LISTED = 5
_LONGEST_QUOTATION = 50


def counted(count: int, noun: str) -> str:
    """The subject and verb of a warning, such as "2 rows were"."""
    return f"1 {noun} was" if count == 1 else f"{count} {noun}s were"


def listed(items: Iterable[object], count: int) -> str:
    """The first few of `count` items."""
    return ", ".join(map(str, islice(items, _MOST_LISTED))) + ", ..." * (count > _MOST_LISTED)


def quoted(text: str) -> str:
    if len(text) > _LONGEST_QUOTATION:
        text = text[: _LONGEST_QUOTATION - 3] + "..."
    return repr(text)


def _mention(line: Line) -> str:
    return f"line {line.number} {quoted(line.text)}" if line.text else f"line {line.number}"


class Account:
    """Keeps track of which lines of a file still have no fate, so that none can be lost in silence."""

    def __init__(self, source: str, numbers: Array) -> None:
        self.source = source
        self._is_open = np.zeros(int(numbers.max(initial=0)) + 1, bool)
        self._is_open[numbers] = True
        self._said: set[str] = set()

    def warn_once(self, message: str) -> None:
        """For what each group of rows would repeat."""
        if message not in self._said:
            self._said.add(message)
            warn(message)

    def settle(self, numbers: Array | Sequence[int]) -> None:
        """These lines are used, or the user asked to leave them out."""
        self._is_open[np.asarray(numbers, int)] = False

    def pass_over(self, lines: Sequence[Line], reason: str) -> None:
        self.report([line.number for line in lines], lines, reason)

    def report(self, numbers: Array | Sequence[int], lines: Iterable[Line], reason: str) -> None:
        """Pass over the lines with these numbers; only the first few of `lines` are looked at."""
        if not len(numbers):
            return
        self.settle(numbers)
        mentions = listed(map(_mention, lines), len(numbers))
        warn(f"{counted(len(numbers), 'line')} left out of {self.source} as {reason}: {mentions}")

    def close(self) -> None:
        lost = np.flatnonzero(self._is_open)
        if len(lost):
            raise ExactorthError(f"line {lost[0]} of {self.source} was neither used nor reported; please report this")
