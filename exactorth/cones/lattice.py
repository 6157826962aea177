"""The faces of a cone or polyhedron of dependent constraints, and which is a facet of which. All of it is exact."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import whole_multiple
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import from_flint
from exactorth.cones.rays import Rays, bit_sets, extreme_rays

_ADVICE = "use fewer constraints"


@dataclass(frozen=True)
class Facets:
    """The facets of all the faces of one dimension. Those of face i are the entries starts[i] to starts[i + 1]."""

    starts: Array
    facets: Array
    """The place of each facet among the faces of one dimension less."""
    rows: Array
    """For each facet, a constraint that is zero on it, and positive inside the face."""
    is_open: Array
    """For each face, whether its recession cone has the face's own dimension, as it has in a cone."""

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


@dataclass(frozen=True)
class Polyhedron:
    """The set {x : rows x + offsets ≥ 0}, where x holds the values of the independent variables listed in `basis`."""

    basis: list[int]
    rows: Array
    offsets: Array
    """Both hold Fractions, with one row and one offset for each wall."""
    levels: list[Facets]
    """Entry k - 1 is for the faces of k dimensions: from the edges, whose facets are vertices, up to the whole."""

    @property
    def size(self) -> int:
        """The number of faces, with the vertices and the polyhedron itself."""
        return int(self.levels[0].facets.max()) + 1 + sum(len(level.is_open) for level in self.levels)


def in_a_basis(cov: Array) -> tuple[list[int], Array]:
    """A basis of the variables, and a row for each variable in terms of it. They depend as their covariances do."""
    reduced, rank = exact_matrix(cov).rref()
    combinations = from_flint(reduced)[:rank]
    return [int(np.flatnonzero(row)[0]) for row in combinations], combinations.T


def _facets_of(face: int, dimension: int, candidates: list[int], walls: list[int], is_simple: bool) -> dict[int, int]:
    """The largest proper intersections of a face with the candidate walls, each with a wall that cuts it."""
    cuts = {face & walls[row]: row for row in candidates}
    cuts.pop(face, None)
    if is_simple and dimension > 1:
        cuts.pop(0, None)
        return cuts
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


def _levels(rays: Rays, finite: int | None, limit: limits.Limit) -> tuple[list[Facets], list[int]]:
    """The levels of a cone from the top down, and the faces of the last one. A face is the bit set of its rays.

    With `finite`, the set of the rays that stand for vertices, only faces that hold one of those count.
    """
    walls = bit_sets(rays.tight)
    # If no ray is on more walls than it must be, every wall that meets a face cuts a facet of it.
    is_simple = (rays.tight.sum(axis=1) < rays.vectors.shape[1]).all()
    # A face's facets are cut by the walls that cut the facets of any face above it.
    faces, candidates = [(1 << len(rays.vectors)) - 1], [list(range(len(walls)))]
    levels, count = [], 1
    for dimension in range(rays.vectors.shape[1], 0 if finite is None else 1, -1):
        places: dict[int, int] = {}
        next_candidates: list[list[int]] = []
        starts, facet_places, facet_rows, is_open = [0], [], [], []
        for face, face_candidates in zip(faces, candidates, strict=True):
            facets = _facets_of(face, dimension, face_candidates, walls, is_simple)
            cutting = list(facets.values())
            for facet, row in facets.items():
                if finite is None or facet & finite:
                    facet_places.append(places.setdefault(facet, len(places)))
                    facet_rows.append(row)
                    if len(next_candidates) < len(places):
                        next_candidates.append(cutting)
            is_open.append(finite is None or len(facet_rows) - starts[-1] < len(facets))
            starts.append(len(facet_rows))
            limit.check_partial_count(count + len(places), _ADVICE)
        levels.append(
            Facets(
                np.array(starts, np.int32),
                np.array(facet_places, np.int32),
                np.array(facet_rows, np.int32),
                np.array(is_open),
            )
        )
        lowest, faces, candidates, count = faces, list(places), next_candidates, count + len(places)
    return levels, lowest


def face_lattice(cov: Array) -> FaceLattice:
    """The lattice for the exact, perhaps singular, covariance of constraints that can all be strict at once.

    It raises LimitError, within seconds, if there are too many faces.
    """
    basis, combinations = in_a_basis(cov)
    # No cone has fewer faces than an orthant.
    limits.FACES.check_partial_count(2 ** len(basis), _ADVICE)
    rows = np.array(list(map(whole_multiple, combinations)))
    rays = extreme_rays(rows, basis)
    levels, edges = _levels(rays, None, limits.FACES)
    return FaceLattice(basis, rows, rays.vectors[[edge.bit_length() - 1 for edge in edges]], levels[::-1])


def _check_vertices(rays: Rays) -> None:
    """A simple polytope in d dimensions has at least 2^(d/2) faces for each vertex. More walls seldom take any away."""
    dimension = rays.vectors.shape[1] - 1
    simple_vertices = np.count_nonzero((rays.tight.sum(axis=1) == dimension) & (rays.vectors[:, -1] != 0))
    limits.POLYHEDRON_FACES.check_partial_count(simple_vertices * 2 ** (dimension // 2), _ADVICE)


def face_limit(walls: int, dimension: int) -> limits.Limit:
    """The limit on the faces of a polyhedron's lattice. An orthant has the higher one of a box."""
    return limits.BOX_FACES if walls == dimension else limits.POLYHEDRON_FACES


def polyhedron_lattice(basis: list[int], rows: Array, offsets: Array, first: list[int]) -> Polyhedron | None:
    """None if it is empty or flat. The walls listed in `first` bound the variables of the basis, one each.

    Its faces are those of the cone {(x, τ) : rows x + offsets τ ≥ 0, τ ≥ 0} that do not lie in τ = 0.
    """
    size = len(basis)
    limit = face_limit(len(rows), size)
    limit.check_partial_count(2**size, _ADVICE)
    # The search for rays starts from an orthant, so the coordinates are the heights above those walls, and τ.
    turned = rows * rows[first].diagonal()
    walls = np.column_stack([turned, offsets - turned @ offsets[first]])
    at_infinity = np.array([Fraction(0)] * size + [Fraction(1)])
    whole_walls = np.array(list(map(whole_multiple, [*walls, at_infinity])))
    rays = extreme_rays(whole_walls, [*first, len(rows)], _check_vertices)
    if rays.tight.all(axis=0).any():
        return None
    levels, _ = _levels(rays, bit_sets(~rays.tight[:, -1:])[0], limit)
    return Polyhedron(basis, rows, offsets, levels[::-1])
