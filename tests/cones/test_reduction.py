"""Reduced constraints against SciPy's linear programs, and against the covering pairs of an order."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from exactorth import InputError
from exactorth.cones.reduction import minimal_rows


def exact(rows):
    return np.array(rows).astype(object) * Fraction(1)


def least_value(row, equalities, inequalities):
    """None if no point meets the constraints. The box keeps the program bounded, far beyond any vertex."""
    row, equalities, inequalities = (np.array(part, float) for part in (row, equalities, inequalities))
    found = linprog(
        row[:-1], -inequalities[:, :-1], inequalities[:, -1], equalities[:, :-1], -equalities[:, -1], (-1e4, 1e4)
    )
    return found.fun + row[-1] if found.success else None


@pytest.mark.parametrize("seed", range(24))
def test_random_constraints(seed):
    rng = np.random.default_rng(seed)
    rows = exact(rng.integers(-1, 2, (7, 4)) * [1, 1, 1, seed % 2])
    equalities, inequalities = rows[: seed % 3 // 2], rows[seed % 3 // 2 :]
    if least_value(rows[0], equalities, inequalities) is None:
        with pytest.raises(InputError, match="contradict"):
            minimal_rows(equalities, inequalities)
        return
    tight, needed = minimal_rows(equalities, inequalities)
    assert all(least_value(row, tight, needed) > -1e-7 for row in [*rows, *-equalities])
    assert all(least_value(-row, equalities, inequalities) > -1e-7 for row in tight)
    for i, row in enumerate(needed):
        assert least_value(-row, tight, needed) < -1e-7
        assert least_value(row, tight, np.delete(needed, i, axis=0)) < -1e-7


def test_all_pairs_of_a_long_order_leave_the_neighbours():
    unit = np.eye(31, dtype=int)
    rows = exact([unit[j] - unit[i] for i, j in itertools.combinations(range(30), 2)])
    tight, needed = minimal_rows(rows[:0], rows)
    assert (len(tight), needed.tolist()) == (0, np.diff(unit[:30], axis=0).tolist())


def test_a_difference_that_floats_cannot_see():
    tiny = Fraction(1, 10**40)
    rows = exact([[1, 0, 0], [0, 1, 0], [1, -tiny, 0], [1, tiny, 0]])
    assert minimal_rows(rows[:0], rows)[1].tolist() == [[0, 1, 0], [1, -tiny, 0]]


@pytest.mark.parametrize("seed", range(3))
def test_many_rows_with_repeats(seed):
    rng = np.random.default_rng(seed)
    rows = np.column_stack([rng.integers(-3, 4, (36, 3)), rng.integers(4, 8, 36)])
    rows = exact([*rows, *(2 * rows[:4]), [0, 0, 0, 3]])
    tight, needed = minimal_rows(rows[:0], rows)
    assert all(least_value(row, tight, needed) > -1e-7 for row in rows)
    assert all(least_value(row, tight, np.delete(needed, i, axis=0)) < -1e-7 for i, row in enumerate(needed))
