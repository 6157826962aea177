import itertools
from fractions import Fraction

import numpy as np
import pytest

from exactorth import LimitError
from exactorth.cones.lattice import face_lattice
from tests.support import load

REFERENCE = load("cones.json")


def lattice_of(rows):
    rows = np.array(rows, object) * Fraction(1)
    return face_lattice(rows @ rows.T)


def matrix_order(shape):
    cells = np.eye(shape[0] * shape[1], dtype=int).reshape(*shape, -1)
    return np.vstack([np.diff(cells, axis=axis).reshape(-1, cells.shape[2]) for axis in (0, 1)]).tolist()


def counts(lattice):
    return [len(level.starts) - 1 for level in lattice.levels]


@pytest.mark.parametrize("case", REFERENCE["matrix_orders"] + REFERENCE["dependent"])
def test_reference_counts_of_faces(case):
    lattice = lattice_of(case.get("constraints") or matrix_order(case["shape"]))
    assert lattice.size == case["faces"]
    # Euler's relation, with the apex.
    assert sum(counts(lattice)[::2]) == 1 + sum(counts(lattice)[1::2])


def test_the_cones_over_a_cube_and_an_octahedron():
    cube = [[1, *(sign * axis)] for axis in np.eye(3, dtype=int).astype(object) for sign in (1, -1)]
    octahedron = [[1, *signs] for signs in itertools.product((1, -1), repeat=3)]
    assert counts(lattice_of(cube)) == [8, 12, 6, 1]
    assert counts(lattice_of(octahedron)) == [6, 12, 8, 1]
    # A repeated row, and one that touches the cube along an edge, add no face.
    assert counts(lattice_of([[2, 1, 1, 0], *cube, cube[0]])) == [8, 12, 6, 1]


def test_each_ray_is_cut_from_the_apex_by_its_row():
    lattice = lattice_of(REFERENCE["dependent"][1]["constraints"])
    values = lattice.rays @ lattice.rows.T
    assert (values >= 0).all()
    assert (values[np.arange(len(values)), lattice.levels[0].rows] > 0).all()


def test_too_many_faces():
    with pytest.raises(LimitError, match=r"faces.*250,000, and this needs more;"):
        lattice_of(matrix_order((5, 5)))
