"""The faces of a cone of dependent constraints, and which is a facet of which. All of it is exact."""

import math
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import to_flint
from exactorth.cones.rays import extreme_rays

_ADVICE = "use fewer constraints"


@dataclass(frozen=True)
class Facets:
    """The facets of all the faces of one dimension. Those of face i are the entries starts[i] to starts[i + 1]."""

    starts: Array
    facets: Array
    """The place of each facet among the faces of one dimension less."""
    rows: Array
    """For each facet, a constraint that is zero on it, and positive inside the face."""

    @property
    def faces(self) -> Array:
        """The face that each entry belongs to."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


@dataclass(frozen=True)
class FaceLattice:
    """The cone {x : rows x ≥ 0}, where x holds the values of the independent constraints listed in `basis`."""

    basis: list[int]
    rows: Array
    """Integers: each constraint up to a positive factor."""
    rays: Array
    """Integers: the extreme rays, in the order of the faces of one dimension."""
    levels: list[Facets]
    """Entry k - 1 is for the faces of k dimensions: from the rays, whose one facet is the apex, up to the cone."""

    @property
    def dimension(self) -> int:
        return len(self.basis)

    @property
    def size(self) -> int:
        """The number of faces, with the apex and the cone itself."""
        return 1 + sum(len(level.starts) - 1 for level in self.levels)


def _integer_rows(cov: Array) -> tuple[list[int], Array]:
    """A basis of the constraints, and every constraint in terms of it. They depend as their covariances do."""
    reduced, rank = to_flint(cov).rref()
    combinations = np.array([[int(entry) for entry in row] for row in reduced.numer_denom()[0].tolist()[:rank]], object)
    basis = [int(np.flatnonzero(row)[0]) for row in combinations]
    return basis, np.array([row // math.gcd(*row) for row in combinations.T], object)


def _bit_set(marks: Array) -> int:
    return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")


def _facets_of(face: int, dimension: int, candidates: list[int], walls: list[int]) -> dict[int, int]:
    """The largest proper intersections of a face with the candidate walls, each with a wall that cuts it."""
    cuts = {face & walls[row]: row for row in candidates}
    cuts.pop(face, None)
    facets: dict[int, int] = {}
    for cut in sorted(cuts, key=int.bit_count, reverse=True):
        if cut.bit_count() < dimension - 1:
            break
        for larger in facets:
            if cut & larger == cut:
                break
        else:
            facets[cut] = cuts[cut]
    return facets


def face_lattice(cov: Array) -> FaceLattice:
    """The lattice for the exact, perhaps singular, covariance of constraints that can all be strict at once.

    It raises LimitError, within seconds, if there are too many faces.
    """
    basis, rows = _integer_rows(cov)
    # No cone has fewer faces than an orthant.
    limits.FACES.check_partial_count(2 ** len(basis), _ADVICE)
    rays = extreme_rays(rows, basis)
    walls = [_bit_set(column) for column in rays.tight.T]

    # A face is the bit set of its rays. Its facets are cut by the walls that cut the facets of any face above it.
    faces = [(1 << len(rays.vectors)) - 1]
    candidates = [list(range(len(rows)))]
    levels, count = [], 1
    for dimension in range(len(basis), 0, -1):
        places: dict[int, int] = {}
        starts, facet_places, facet_rows, next_candidates = [0], [], [], []
        for face, face_candidates in zip(faces, candidates, strict=True):
            facets = _facets_of(face, dimension, face_candidates, walls)
            cutting = list(facets.values())
            for facet in facets:
                if facet not in places:
                    places[facet] = len(places)
                    next_candidates.append(cutting)
                facet_places.append(places[facet])
            facet_rows += cutting
            starts.append(len(facet_rows))
            limits.FACES.check_partial_count(count + len(places), _ADVICE)
        levels.append(Facets(*(np.array(part, np.int32) for part in (starts, facet_places, facet_rows))))
        if dimension == 1:
            ray_order = [face.bit_length() - 1 for face in faces]
        faces, candidates, count = list(places), next_candidates, count + len(places)
    return FaceLattice(basis, rows, rays.vectors[ray_order], levels[::-1])
