"""A table as it is laid out for people, before any format: its panels, cut into blocks that fit the page."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

_WHOLE_PART = re.compile(r"-?[0-9]+")
GUTTER = 2
"""The characters between two columns."""


class Symbolic(str):
    """The package's own text, in which a typeset page may show alpha as α. A user's text is never of this kind."""

    __slots__ = ()


@dataclass(frozen=True)
class Panel:
    """Rows under one header. The first `stub` columns repeat when it is cut between columns."""

    header: Sequence[str]
    body: Sequence[Sequence[str]]
    stub: int
    heading: str = ""
    """What holds for this panel alone."""
    across: str = ""
    """The parameter whose values head the columns after the stub."""
    across_label: str = ""
    """The same with words, for formats that can set it over those columns."""
    corner: int = 0
    """The last column of parameters."""

    @property
    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(*self.body, strict=True))

    def with_corner(self) -> "Panel":
        """For formats with one line of heading, which says "df \\ k" in its corner."""
        if not self.across:
            return self
        header = list(self.header)
        header[self.corner] += f" \\ {self.across}"
        return replace(self, header=header)


@dataclass(frozen=True)
class Page:
    title: str
    lead: Sequence[str]
    panels: Sequence[Panel]
    notes: Sequence[str]
    width: int
    """In characters."""
    is_aligned: bool = False
    """Whether the cells are numbers, to be aligned at their points."""


def whole_part(cell: str) -> str:
    """What stands before the point, or before whatever else follows a whole number."""
    found = _WHOLE_PART.match(cell)
    return found[0] if found else cell


def indents(column: Sequence[str]) -> list[int] | None:
    """The digits to leave blank before each cell to align the points; None if aligning at the right does that."""
    numbers = [cell for cell in column if _WHOLE_PART.match(cell)]
    if len({len(cell) - len(whole_part(cell)) for cell in numbers}) < 2:
        return None
    longest = max(len(whole_part(cell)) for cell in numbers)
    return [max(0, longest - len(whole_part(cell))) if cell else 0 for cell in column]


def _width(title: str, column: Sequence[str], is_aligned: bool) -> int:
    blanks = (indents(column) if is_aligned else None) or [0] * len(column)
    return max(len(title), *(blank + len(cell) for blank, cell in zip(blanks, column, strict=True)))


def _column_groups(panel: Panel, width: int, is_aligned: bool) -> list[list[int]]:
    titles = panel.with_corner().header
    widths = [GUTTER + _width(*pair, is_aligned) for pair in zip(titles, panel.columns, strict=True)]
    room = width + GUTTER - sum(widths[: panel.stub])

    def grouped(most: int) -> list[list[int]]:
        groups: list[list[int]] = [[]]
        for j in range(panel.stub, len(widths)):
            if groups[-1] and (len(groups[-1]) == most or sum(widths[i] for i in (*groups[-1], j)) > room):
                groups.append([])
            groups[-1].append(j)
        return groups

    # Ten columns and ten look better than nineteen and one.
    fewest = grouped(len(widths))
    even = grouped(math.ceil((len(widths) - panel.stub) / len(fewest)))
    return even if len(even) == len(fewest) else fewest


def blocks(panel: Panel, width: int, is_aligned: bool) -> Iterator[Panel]:
    """The panel cut between columns, so that no digit is lost to the margin. A block has no empty rows."""
    for group in _column_groups(panel, width, is_aligned):
        kept = [*range(panel.stub), *group]
        rows = [row for row in panel.body if not panel.across or any(row[j] for j in group)]
        yield replace(panel, header=[panel.header[j] for j in kept], body=[[row[j] for j in kept] for row in rows])


def in_lengths(block: Panel, most_rows: int) -> Iterator[Panel]:
    """The block cut between rows, into equal parts."""
    length = math.ceil(len(block.body) / math.ceil(len(block.body) / most_rows))
    for start in range(0, len(block.body), length):
        yield replace(block, body=block.body[start : start + length])
