"""The faces and slopes of the cones whose angles are proved: orthants, equal correlations, and face lattices."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import ball_precision
from exactorth.cones.lattice import FaceLattice
from exactorth.gaussian.proved.balls import ball
from exactorth.gaussian.proved.moments import APEX, Face, Facet, Levels


def _inverse(gram: arb_mat) -> arb_mat:
    """If the precision cannot tell the matrix from a singular one, the entries are NaN: balls that hold anything."""
    return gram.inv(nonstop=True)


def _dot(row: arb_mat, other: arb_mat) -> arb:
    return (row * other.transpose())[0, 0]


def condition_bits(matrix: fmpq_mat, inverse: fmpq_mat) -> int:
    """What inverting a part of either matrix may lose, once in the midpoints and once in the radii."""
    trace = sum((matrix[i, i] * inverse[i, i] for i in range(matrix.nrows())), fmpq(0))
    return 2 * int(trace.ceil()).bit_length()


class Orthant:
    """The cone y ≥ 0 under the density exp(-y'Ky/2). A face's key is the bit set of its free coordinates."""

    def __init__(self, precision: fmpq_mat, cov: fmpq_mat) -> None:
        self.size = precision.nrows()
        self._bits = ctx.prec + condition_bits(precision, cov)
        with ball_precision(self._bits):
            self._gram = arb_mat(precision).tolist()

    def levels(self) -> Levels:
        """For a form that is about 1 on each edge's unit vector, and so positive on the cone."""
        form = [self._gram[i][i].sqrt().mid() for i in range(self.size)]
        return [self._level(dimension, form) for dimension in range(1, self.size + 1)]

    def _level(self, dimension: int, form: Sequence[arb]) -> Iterator[Face]:
        with ball_precision(self._bits):
            faces = [self._face(subset, form) for subset in itertools.combinations(range(self.size), dimension)]
        yield from faces

    def _face(self, subset: Sequence[int], form: Sequence[arb]) -> Face:
        key, size = sum(1 << j for j in subset), len(subset)
        cov = _inverse(arb_mat(size, size, [self._gram[i][j] for i in subset for j in subset]))
        coefficients = [form[j] for j in subset]
        # The covariance of the form with each coordinate.
        shared = (arb_mat(1, size, coefficients) * cov).entries()
        facets = [Facet(key ^ (1 << j), shared[i] * cov[i, i].rsqrt()) for i, j in enumerate(subset)]
        return Face(key, sum(map(arb.__mul__, shared, coefficients), arb(0)), facets)


def inverse_correlation(size: int, rho: Fraction) -> Fraction:
    """The common correlation in the inverse of a matrix of equal correlations."""
    if size == 1:
        return Fraction(0)
    return -rho / (1 + (size - 2) * rho)


def equal_levels(size: int, rho: Fraction) -> Levels:
    """The orthant whose K has equal correlations, for the form Σ y_i. A face's key is its dimension."""
    levels, lower = [], Fraction(0)
    for k in range(1, size + 1):
        square = k / (1 + (k - 1) * rho)
        # The k facets are alike, so one stands for all.
        levels.append([Face(k, ball(square), [Facet(k - 1, k * ball(square - lower).sqrt())])])
        lower = square
    return levels


class _Step(NamedTuple):
    """From a facet up to a face."""

    facet: int
    generator: int
    """One that is in the face and not in the facet."""
    wall: int
    """One that is zero on the facet, and positive inside the face."""


_Steps: TypeAlias = list[dict[int, list[_Step]]]
"""For each dimension from 1 up, the steps to each face."""


class SpannedCone:
    """The cone spanned by integer generators, on which the integer walls are at least zero.

    The density is exp(-x'Kx/2), and the form is the sum of the walls at unit length, which is positive on the cone.
    """

    def __init__(self, generators: Array, walls: Array, precision: fmpq_mat, steps: _Steps) -> None:
        cov = precision.inv()
        self._generators = generators.tolist()
        self._steps = steps
        self._bases: dict[int, list[int]] = {APEX: []}
        self._bits = ctx.prec + condition_bits(precision, cov)
        with ball_precision(self._bits):
            self._precision = arb_mat(precision)
            self._walls = [arb_mat([wall]) for wall in walls.tolist()]
            self._form = arb_mat(1, cov.nrows())
            whole_cov = arb_mat(cov)
            for wall in self._walls:
                self._form += wall * _dot(wall * whole_cov, wall).rsqrt()

    def levels(self) -> Levels:
        return [itertools.starmap(self._face, level.items()) for level in self._steps]

    def _face(self, key: int, steps: Sequence[_Step]) -> Face:
        self._bases[key] = [*self._bases[steps[0].facet], steps[0].generator]
        with ball_precision(self._bits):
            basis = arb_mat([self._generators[i] for i in self._bases[key]])
            # The covariance of x, given that it lies in the span of the face.
            cov = basis.transpose() * _inverse(basis * self._precision * basis.transpose()) * basis
            shared = self._form * cov
            facets = []
            for step in steps:
                wall = self._walls[step.wall]
                facets.append(Facet(step.facet, _dot(shared, wall) * _dot(wall * cov, wall).rsqrt()))
            return Face(key, _dot(shared, self._form), facets)


def lattice_cones(lattice: FaceLattice, cov: fmpq_mat) -> tuple[SpannedCone, SpannedCone]:
    """A lattice's cone and its dual, where `cov` is the covariance of the lattice's basis.

    The cone's faces are numbered level by level from the apex. The dual of face i has the key size - 1 - i.
    """
    last = lattice.size - 1
    upward: _Steps = [{} for _ in lattice.levels]
    downward: _Steps = [{} for _ in lattice.levels]
    # Each face's rays as a bit set. The rays themselves are the faces 1, 2 and so on.
    rays = [0, *(1 << ray for ray in range(len(lattice.rays)))]
    rays += [0] * (lattice.size - len(rays))
    first_facet, first_face = 0, 1
    for index, level in enumerate(lattice.levels):
        faces, facets = (first_face + level.faces).tolist(), (first_facet + level.facets).tolist()
        for face, facet in zip(faces, facets, strict=True):
            rays[face] |= rays[facet]
        for face, facet, row in zip(faces, facets, level.rows.tolist(), strict=True):
            ray = (rays[face] ^ rays[facet]).bit_length() - 1
            upward[index].setdefault(face, []).append(_Step(facet, generator=ray, wall=row))
            downward[-1 - index].setdefault(last - facet, []).append(_Step(last - face, generator=row, wall=ray))
        first_facet, first_face = first_face, first_face + len(level.starts) - 1
    cone = SpannedCone(lattice.rays, lattice.rows, cov.inv(), upward)
    return cone, SpannedCone(lattice.rows, lattice.rays, cov, downward)
