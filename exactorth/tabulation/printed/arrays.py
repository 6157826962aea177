"""A table without headings, as programs hold one. The parameters that the caller gives are its labels."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.printing import parameter_text
from exactorth.errors import InputError, warn
from exactorth.files.rows import Document, Line, Stored
from exactorth.inputs.arguments import is_listing
from exactorth.tabulation.declaration import Family, Grid
from exactorth.tabulation.printed.figures import absence, is_number_like
from exactorth.tabulation.printed.sources import IN_PARTS, Loaded, Records, as_cell


def _listed(content: object) -> object:
    """The content without its container; None if that has labels."""
    if isinstance(content, Document):
        rows = [line.cells[: line.extent] for table in content.tables for line in table if line.filled]
        return None if content.names or content.remarks else rows
    labels = [*getattr(content, "columns", ()), *(getattr(getattr(content, "dtype", None), "names", None) or ())]
    if isinstance(content, Mapping) or labels != list(range(len(labels))):
        return None
    if (
        hasattr(content, "index")
        and not callable(content.index)
        and list(content.index) != [*range(len(content.index))]
    ):
        return None
    # Going by way of objects would give a float32 more digits than it has.
    return np.asarray(content) if hasattr(content, "__array__") else content


def _nested(content: object, quantity: str) -> object:
    if is_listing(content):
        assert isinstance(content, Sequence | np.ndarray) or hasattr(content, "__iter__")
        return [_nested(part, quantity) for part in content]
    return content if isinstance(content, Stored) else as_cell(quantity, content)


def _cells(content: object, quantity: str) -> Array | None:
    """The cells, if all are numbers or stand in for one."""
    listed = _listed(content)
    if listed is None:
        return None
    limits.GRID.check(len(listed) if isinstance(listed, Sequence) else np.size(np.asarray(listed)), IN_PARTS)
    cells = np.array(_nested(listed, quantity), object).squeeze()
    are_numbers = (isinstance(cell, str) and (is_number_like(cell) or absence(cell, False)) for cell in cells.flat)
    return cells if cells.size and all(are_numbers) else None


def _axes(shape: tuple[int, ...], varying: Grid, source: str) -> tuple[str, ...]:
    """The parameters from the slowest to the fastest. Their lengths decide, or else the order of the call."""
    orders = list(itertools.permutations(varying))
    fitting = [names for names in orders if tuple(len(varying[name]) for name in names) == shape]
    if not fitting and shape == (math.prod(map(len, varying.values())),):
        fitting = orders
    if not fitting:
        lengths = " and ".join(f"{len(values)} of {name}" for name, values in varying.items())
        raise InputError(
            f"{source} has no headings and {' by '.join(map(str, shape or [1]))} entries, but the values given are "
            f"{lengths or 'one of each parameter'}; give a parameter with a value for each row, and one for each column"
        )
    if len(fitting) > 1:
        names = fitting[0]
        warn(
            f"{source} has no headings, so it was read with {names[0]} changing slowest (down the rows) and "
            f"{names[-1]} fastest; give the parameters in another order to change that"
        )
    return fitting[0]


def bare_records(family: Family, loaded: Loaded, given: Grid) -> Records | None:
    """The long table that a bare array stands for; None if the source is no such thing."""
    quantity = family.quantities[0].name
    varying = {name: values for name, values in given.items() if len(values) > 1}
    # A file with one value of each parameter may have a heading of numbers alone.
    if not given or (isinstance(loaded.content, Document) and not varying):
        return None
    cells = _cells(loaded.content, quantity)
    if cells is None:
        return None
    names = _axes(cells.shape, varying, loaded.source)
    labels = itertools.product(*(map(parameter_text, varying[name]) for name in names))
    rows = [
        Line(number, [*(Stored(text, text, has_places=True) for text in texts), cell])
        for number, (texts, cell) in enumerate(zip(labels, cells.flat, strict=True), 1)
    ]
    return Records(f"{loaded.source}, taken one entry to a line", [Line(0, [*names, quantity])], rows)
