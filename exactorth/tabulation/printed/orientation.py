"""Bring a table that is printed another way round into the usual one: parameters at the left, results beside them."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from exactorth.files.rows import Line
from exactorth.tabulation.printed.figures import is_gap, is_number_like, unmarked
from exactorth.tabulation.printed.vocabulary import Vocabulary, can_read


def upright(lines: Sequence[Line], vocabulary: Vocabulary) -> list[Line]:
    """A short table may lie on its side, with a line for each parameter and then a line of results."""

    def is_named(cell: str) -> bool:
        return bool(vocabulary.parameter_named(cell) or vocabulary.quantity_named(cell))

    def lies_on_side(line: Line) -> bool:
        name, *cells = line.cells
        return is_named(name) and any(map(is_number_like, cells)) and not any(map(is_named, cells))

    start = next((i for i, line in enumerate(lines) if lies_on_side(line)), len(lines))
    run = list(itertools.takewhile(lies_on_side, lines[start:]))
    if len(run) < 2 or len({len(line.cells) for line in run}) > 1:
        return list(lines)
    if not vocabulary.parameter_named(run[0].cells[0]) or not vocabulary.quantity_named(run[-1].cells[0]):
        return list(lines)
    turned = [Line(run[-1].number, list(cells)) for cells in zip(*(line.cells for line in run), strict=True)]
    return [*lines[:start], *turned, *upright(lines[start + len(run) :], vocabulary)]


def with_one_heading(lines: Sequence[Line], vocabulary: Vocabulary) -> list[Line]:
    """pandas prints the name of a pivoted frame's columns beside their values, and that of its rows a line lower."""
    for i, (top, below) in enumerate(itertools.pairwise(lines)):
        if not (top.spans and below.spans and all(map(vocabulary.parameter_named, [top.cells[0], *below.cells]))):
            continue
        if len(top.cells) > 1 and all(map(is_number_like, top.cells[1:])):
            cells = [*below.cells[:-1], f"{below.cells[-1]} \\ {top.cells[0]}", *top.cells[1:]]
            return [*lines[:i], Line(top.number, cells, [*below.spans, *top.spans[1:]]), *lines[i + 2 :]]
    return list(lines)


def with_true_corner(heading: Line, rows: Sequence[Line], vocabulary: Vocabulary) -> Line:
    """Where the levels run down the side and cannot be what is across the top, the corner names the top."""
    corner, across = vocabulary.meaning(heading.cells[0]), vocabulary.parameters[vocabulary.family.across]
    if corner.across or corner.parameter == across.name or not (corner.parameter or is_gap(heading.cells[0])):
        return heading
    tops = [vocabulary.meaning(cell).value for cell in heading.cells[1:] if cell]
    sides = [vocabulary.meaning(row.cells[0]).stated.get(across.name, unmarked(row.cells[0])) for row in rows]
    if not all(top and not can_read(across, top) for top in tops) or not all(can_read(across, side) for side in sides):
        return heading
    return replace(heading, cells=[f"{across.name} \\ {corner.parameter or ''}", *heading.cells[1:]])
