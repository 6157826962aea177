"""The warnings by which a file's lines are accounted for."""

from collections.abc import Iterable, Sequence
from itertools import islice

from exactorth.errors import warn
from exactorth.files.rows import Line, Rows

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


def pass_over(lines: Sequence[Line] | Rows, source: str, reason: str) -> None:
    if count := len(lines):
        warn(f"{counted(count, 'line')} left out of {source} as {reason}: {listed(map(_mention, lines), count)}")
