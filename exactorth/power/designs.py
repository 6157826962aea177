"""Read what a power study is to run, and on which samples."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.conversions import nearest_float
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, read_count
from exactorth.inputs.labelled import Matrix, read_entries, read_rows
from exactorth.inputs.labels import Labels, shared_by
from exactorth.power.contenders import Contender, OwnTest, read_test
from exactorth.power.samplers import custom_sample

_LARGEST_SHIFT = 1e100


def read_tests(test: object) -> list[Contender]:
    tests: list[Contender] = []
    if isinstance(test, Mapping):
        if not all(map(callable, test.values())):
            raise InputError("a mapping of tests goes from labels to functions")
        tests += [OwnTest(str(label), function) for label, function in test.items()]
    else:
        for entry in as_list(test):
            tests += map(read_test, entry.split(",") if isinstance(entry, str) else [entry])
    if not tests:
        raise InputError("test is empty; name at least one")
    return tests


def read_shifts(shift: object) -> tuple[list[tuple[float, ...]], Labels]:
    """The shifts, and the labels of their columns."""
    vectors, labels = read_rows(shift, "shift")
    shifts = [tuple(map(nearest_float, vector)) for vector in vectors]
    if not shifts or not all(shifts) or max(abs(value) for vector in shifts for value in vector) > _LARGEST_SHIFT:
        raise InputError("each shift must have a number for each column, none of them past 1e100")
    return shifts, labels


def read_sizes(n: object, labels: Labels) -> tuple[list[int], Labels]:
    """One size, or one for each column of the shifts; and the labels of the columns, from either."""
    sizes = read_entries(n, "n", lambda size, name: read_count(size, name, 1))
    if not sizes:
        raise InputError("n is empty; give the number of rows")
    if labels.texts and sizes.labels.texts:
        return list(sizes.aligned(labels, len(labels.texts), "columns of shift")), labels
    return list(sizes.values), shared_by(labels, sizes.labels)


def read_width(
    p: object, sizes: Sequence[int], shifts: Sequence[Sequence[float]], rho: Matrix | Fraction, distribution: object
) -> int:
    stated = {len(vector) for vector in (sizes, *shifts)} - {1}
    if p is not None:
        stated.add(read_count(p, "p", 1))
    if isinstance(rho, Matrix):
        stated.add(len(rho.values))
    if callable(distribution):
        stated.add(custom_sample(distribution, np.random.default_rng(0), max(sizes), None).shape[1])
    if len(stated) > 1:
        raise InputError(f"p, n, shift, rho and the distribution disagree on the number of columns: {sorted(stated)}")
    return stated.pop() if stated else 2
