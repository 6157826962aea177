"""Read groups and an order among their means, as sizes and (smaller, larger) pairs."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactorth import limits
from exactorth.arithmetic.conversions import parse_number, shown
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import as_list, is_collection, is_listing, read_count, read_positive
from exactorth.inputs.containers import take_apart
from exactorth.inputs.labelled import Vector, read_entries, read_matrix, shape_of
from exactorth.inputs.labels import Labels, place_of, read_labels, same_labels_order
from exactorth.spelling import worded

_NAMED_ORDERS = ("simple", "tree", "umbrella", "matrix")


class Pair(NamedTuple):
    """Two groups, counted from 0, whose means are in this order."""

    smaller: int
    larger: int


def _umbrella(count: int, peak: int) -> list[Pair]:
    """Rising to the group `peak`, counted from 1, and falling after it."""
    if peak > count:
        raise InputError(f"peak is {peak}, but there are only {count} groups")
    rising = [Pair(group - 1, group) for group in range(1, peak)]
    falling = [Pair(group, group - 1) for group in range(peak, count)]
    return rising + falling


def _read_shape(shape: object) -> tuple[int, int]:
    lengths = read_entries(shape, "shape", lambda length, name: read_count(length, name, 1))
    if len(lengths) != 2:
        raise InputError(f"shape is {shown(shape)}; give two numbers, those of the rows and the columns")
    rows, columns = lengths.values
    if any(label.casefold().removeprefix("n").startswith("col") for label in lengths.labels.texts[:1]):
        return columns, rows
    return rows, columns


def _matrix(count: int, shape: object) -> list[Pair]:
    """Rising along each row and down each column."""
    if shape is None:
        raise InputError('order="matrix" needs shape, the numbers of rows and columns')
    rows, columns = _read_shape(shape)
    if rows * columns != count:
        raise InputError(f"shape is {rows} by {columns}, which holds {rows * columns} groups, but there are {count}")
    along = [Pair(group - 1, group) for group in range(count) if group % columns]
    down = [Pair(group - columns, group) for group in range(columns, count)]
    return along + down


def _read_group(group: object, name: str, sizes: Vector[Fraction]) -> int:
    """A group's place, from its name or from its number counted from 1."""
    if isinstance(group, str) and (group in sizes.labels.texts or parse_number(group) is None):
        return place_of(group, sizes.labels, name, "the groups")
    number = read_count(group, name, 1)
    if number > len(sizes):
        raise InputError(f"{name} names group {number}, but there are only {len(sizes)} groups")
    labelled_from_one = same_labels_order(sizes.labels, read_labels(range(1, len(sizes) + 1)))
    if labelled_from_one:
        return labelled_from_one[number - 1]
    labels = [parse_number(label) for label in sizes.labels.texts]
    if number in labels and labels[number - 1] != number and not sizes.labels.are_made_up:
        raise InputError(
            f"{name} has {number}, which could be a label or a place among the groups {sizes.labels}; "
            f'write a label as text, like "{number}", or give the sizes without labels'
        )
    return number - 1


def _read_pair(entry: object, place: int, sizes: Vector[Fraction]) -> Pair:
    name = f"pair {place} of order"
    if len(as_list(entry)) != 2:
        example = worded("[(1, 2), (1, 3)]", r="rbind(c(1, 2), c(1, 3))")
        raise InputError(f"{name} does not hold two groups; give (smaller, larger) pairs of groups, such as {example}")
    return Pair(*(_read_group(group, name, sizes) for group in as_list(entry)))


def _covering(pairs: Sequence[Pair], count: int) -> list[Pair]:
    """The pairs that do not follow from others."""
    below = np.zeros((count, count), bool)
    for pair in pairs:
        below[pair] = True
    for middle in range(count):
        below |= below[:, middle, None] & below[middle]
    if below.diagonal().any():
        first = below.diagonal().argmax()
        cycle = ", ".join(str(group + 1) for group in np.flatnonzero(below[first] & below[:, first]))
        raise InputError(
            f"order has a cycle through the groups {cycle}, which makes their means equal; "
            "pool them into one group, or leave out a pair"
        )
    return [pair for pair in sorted(set(pairs)) if not (below[pair.smaller] & below[:, pair.larger]).any()]


def read_order(order: object, sizes: Vector[Fraction], peak: int | None, shape: object) -> list[Pair]:
    count = len(sizes)
    is_named = isinstance(order, str) and order in _NAMED_ORDERS
    if not is_named and not is_listing(order):
        raise InputError(f"order is {shown(order)}; choose one of: {', '.join(_NAMED_ORDERS)}; or give pairs of groups")
    name = order if is_named else None
    for argument, value, owner in (("peak", peak, "umbrella"), ("shape", shape, "matrix")):
        if value is not None and name != owner:
            raise InputError(f'{argument} goes with order="{owner}", and order is {shown(order)}')
    if is_named:
        _warn_if_unsorted(sizes.labels)
    match name:
        case "simple":
            return _umbrella(count, count)
        case "tree":
            return [Pair(0, group) for group in range(1, count)]
        case "umbrella":
            return _umbrella(count, (count + 1) // 2 if peak is None else read_count(peak, "peak", 1))
        case "matrix":
            return _matrix(count, shape)
    # A data frame lists its columns, and the pairs are its rows.
    is_plain = isinstance(order, list | tuple)
    entries = as_list(order) if is_plain else list(zip(*take_apart(order, "order").columns, strict=True))
    return _covering([_read_pair(entry, place, sizes) for place, entry in enumerate(entries, 1)], count)


def _warn_if_unsorted(groups: Labels) -> None:
    """value_counts() sorts doses by their counts, and a control may have been put first on purpose."""
    doses = [dose for dose in map(parse_number, groups.texts) if dose is not None]
    if len(doses) == len(groups.texts) and doses not in (sorted(doses), sorted(doses, reverse=True)):
        warn(f"the groups are taken in the order given, which is {groups}; sort them if that is not meant")


def read_sizes(groups: object) -> Vector[Fraction]:
    if not is_collection(groups):
        count = read_count(groups, "groups", 1)
        limits.MATRIX_SIZE.check(count, "use fewer groups")
        return Vector("groups", (Fraction(1),) * count)
    sizes = read_entries(groups, "groups", read_positive)
    limits.MATRIX_SIZE.check(len(sizes), "use fewer groups")
    if not sizes:
        raise InputError("groups is empty; give the number of groups, or the size of each")
    return sizes


def is_table(groups: object) -> bool:
    if isinstance(groups, Mapping):
        groups = list(groups.values())
    if isinstance(groups, list | tuple):
        return len(groups) > 1 and all(is_collection(entry) for entry in groups)
    return len(shape_of(groups)) == 2 and 1 not in shape_of(groups)


def row_by_row(table: object, shape: object) -> tuple[list[Fraction], tuple[int, ...]]:
    """The sizes in a table of groups, and its shape."""
    sizes = read_matrix(table, "groups").values
    if shape is not None and _read_shape(shape) != sizes.shape:
        raise InputError(f"shape does not fit groups, which has {len(sizes)} rows and {sizes.shape[1]} columns")
    return sizes.ravel().tolist(), sizes.shape
