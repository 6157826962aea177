"""Level probabilities of order-restricted means."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Seed, VectorLike
from exactorth.arithmetic.precision import Digits, read_digits
from exactorth.arithmetic.reading import as_list, is_listing, parse_number, read_count, read_flag, read_positive, shown
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.readers.containers import take_apart
from exactorth.readers.labelled import Vector, read_entries
from exactorth.readers.labels import Labels, place_of, read_labels, same_labels_order
from exactorth.weights.chibar import cone_weights, proved_cone_weights
from exactorth.weights.sequence import Weights
from exactorth.weights.structure import independent_blocks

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


def _matrix(count: int, shape: object) -> list[Pair]:
    """Rising along each row and down each column."""
    if shape is None:
        raise InputError('order="matrix" needs shape, the numbers of rows and columns')
    lengths = read_entries(shape, "shape", lambda length, name: read_count(length, name, 1))
    if len(lengths) != 2:
        raise InputError(f"shape is {shown(shape)}; give two numbers, those of the rows and the columns")
    rows, columns = lengths.values
    if any(label.casefold().removeprefix("n").startswith("col") for label in lengths.labels.texts[:1]):
        rows, columns = columns, rows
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
        raise InputError(f"{name} is {shown(entry)}; give (smaller, larger) pairs of groups, such as [(1, 2), (1, 3)]")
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


def _read_order(order: object, sizes: Vector[Fraction], peak: int | None, shape: object) -> list[Pair]:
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


def _read_sizes(groups: VectorLike) -> Vector[Fraction]:
    if not is_listing(groups) and not isinstance(groups, Mapping):
        count = read_count(groups, "groups", 1)
        limits.MATRIX_SIZE.check(count, "use fewer groups")
        return Vector("groups", (Fraction(1),) * count)
    sizes = read_entries(groups, "groups", read_positive)
    limits.MATRIX_SIZE.check(len(sizes), "use fewer groups")
    if not sizes:
        raise InputError("groups is empty; give the number of groups, or the size of each")
    return sizes


def _differences(pairs: Sequence[Pair], count: int) -> Array:
    """A row for each pair: the larger mean minus the smaller."""
    rows = np.zeros((len(pairs), count), int)
    for row, pair in zip(rows, pairs, strict=True):
        row[pair.smaller], row[pair.larger] = -1, 1
    return rows


def _covariance(differences: Array, sizes: Sequence[Fraction]) -> Array:
    cov = np.full((len(differences), len(differences)), Fraction(0))
    for signs, size in zip(differences.T, sizes, strict=True):
        used = np.flatnonzero(signs)
        cov[np.ix_(used, used)] += np.outer(signs[used], signs[used]).astype(object) / size
    return cov


@with_shared_parameters
def level_probabilities(
    groups: VectorLike,
    order: str | Sequence[Sequence[int | str]] | Array = "simple",
    *,
    digits: Digits = None,
    peak: int | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    shape: Sequence[int] | None = None,
    prove: bool = False,
) -> Weights:
    """The chances that order-restricted means take 1, 2, ... distinct levels when all true means are equal.

    Entry k belongs to k + 1 levels and k degrees of freedom: these are the chi-bar-square weights of
    Bartholomew's test. For equal groups in simple order they are s(groups, k + 1) / groups!, with unsigned
    Stirling numbers of the first kind. If pairs leave the groups in c sets with no order between them, entry k
    belongs to k + c levels.

    Parameters
    ----------
    groups
        The number of equal groups, or the size of each. The groups of a matrix go row by row.
    order
        "simple" (rising), "tree" (none below the first), "umbrella" (rising to the peak, then falling), "matrix"
        (rising along rows and down columns), or any partial order as (smaller, larger) pairs of groups, counted
        from 1 or by their names. The pairs may be the rows of a matrix.
    peak
        The highest group of an umbrella, counted from 1; by default the middle one, or the one before it.
    shape
        The numbers of rows and columns of a matrix order.
    prove
        Whether to prove every digit in ball arithmetic, and give an enclosure of each probability. It reaches 19
        unequal groups.

    Returns
    -------
    Weights
        The level probabilities. An order with too many faces to count is simulated, with a warning.

    References
    ----------
    Bartholomew, D. J. (1959). A test of homogeneity for ordered alternatives. Biometrika 46, 36-48.

    See Also
    --------
    chibar_weights, ChiBarSquare, EBarSquare

    Examples
    --------
    >>> list(level_probabilities(4, digits="exact"))
    [1/4, 11/24, 1/4, 1/24]
    >>> list(level_probabilities(4, "matrix", shape=(2, 2), digits=6))
    [0.195913, 0.416667, 0.304087, 0.0833333]
    """
    digits, sizes = read_digits(digits), _read_sizes(groups)
    pairs = _read_order(order, sizes, peak, shape)
    limits.DEPENDENT_ROWS.check(len(pairs), "use fewer groups")
    differences = _differences(pairs, len(sizes))
    linked = (differences.T @ differences != 0) | np.eye(len(sizes), dtype=bool)
    # Each set of groups that the order joins has one common mean, which no difference sees.
    rank = len(sizes) - len(independent_blocks(linked))
    cov = _covariance(differences, sizes.values)
    if read_flag(prove, "prove"):
        return proved_cone_weights(cov, rank, digits)
    return cone_weights(cov, rank, digits, "auto", n_resamples, rng)
