"""The faces of boxes with a singular covariance."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from exactorth.cones.regions import Region, polyhedron


def region(rows, lower, upper):
    rows = np.array(rows, object) * Fraction(1)
    limits = (
        [x if math.isinf(x) else Fraction(x) for x in np.broadcast_to(side, len(rows)).tolist()]
        for side in (lower, upper)
    )
    return Region(rows @ rows.T, *(np.array(side, object) for side in limits), 0 * rows[:, 0])


def all_pairs(sizes):
    pairs = list(itertools.combinations(range(len(sizes)), 2))
    groups = np.eye(len(sizes), dtype=int)
    return [groups[j] - groups[i] for i, j in pairs], np.sqrt([1 / sizes[i] + 1 / sizes[j] for i, j in pairs])


@pytest.mark.parametrize(("groups", "equal", "unequal", "one_sided"), [(4, 51, 63, 20), (6, 603, 1683, 232)])
def test_the_faces_of_all_pairs(groups, equal, unequal, one_sided):
    # Equal groups have 3^k - 2^(k+1) + 2 faces, and unequal ones a central Delannoy number.
    rows, limits = all_pairs([7, 11, 5, 9, 13, 8][:groups])
    assert polyhedron(region(rows, -1, 1)).size == equal
    assert polyhedron(region(rows, -limits, limits)).size == unequal
    assert polyhedron(region(rows, -math.inf, 1)).size == one_sided


def test_only_faces_that_widen_without_end_are_open():
    # Half of a strip: its two long edges are open, and neither its short edge nor itself.
    strip = polyhedron(region([[1, 0], [0, 1], [1, 0]], [0, 0, -5], [1, math.inf, 5]))
    assert [sorted(level.is_open) for level in strip.levels] == [[False, True, True], [False]]


@pytest.mark.parametrize("least_sum", [2, 3])
def test_flat_and_empty_regions_have_no_faces(least_sum):
    assert polyhedron(region([[1, 0], [0, 1], [1, 1]], [-math.inf, -math.inf, least_sum], [1, 1, math.inf])) is None
