"""Choose the route for each block of a covariance once, and follow it at any precision."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.flint_matrices import as_fraction, exact_matrix
from exactorth.cones.lattice import face_lattice
from exactorth.cones.structure import independent_blocks
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.by_balls import cheaper_estimate, may_use_balls
from exactorth.weights.routes.lattice import Faces
from exactorth.weights.routes.route import Route
from exactorth.weights.routes.subsets import Subsets
from exactorth.weights.structure import structured_route


def convolved(blocks: Sequence[Estimate]) -> Estimate:
    """The weights of independent blocks together: the product of their polynomials."""
    if len(blocks) == 1:
        return blocks[0]
    product, rough, errors = flint.fmpq_poly([1]), np.ones(1), np.zeros(1)
    for block in blocks:
        product *= flint.fmpq_poly([flint.fmpq(value.numerator, value.denominator) for value in block.values])
        errors = np.convolve(errors, block.floats + block.errors) + np.convolve(rough, block.errors)
        rough = np.convolve(rough, block.floats)
    values = tuple(as_fraction(product[k]) for k in range(len(rough)))
    return Estimate(values, errors)


@dataclass(frozen=True, eq=False)
class Plan:
    """A route for each independent block. Those that may be refused come first, so that no work is wasted."""

    routes: tuple[Route, ...]
    is_by_quadrature: bool = False
    """Whether that was asked for, so that no cheaper method may stand in."""
    _estimates: dict[tuple[int | None, bool], Estimate] = field(default_factory=dict, repr=False)

    @property
    def is_quick(self) -> bool:
        return all(route.is_quick for route in self.routes)

    @property
    def method(self) -> str:
        return "closed-form" if all(route.is_closed_form for route in self.routes) else "quadrature"

    def digits_for_each(self, digits: int | None) -> int | None:
        """The blocks' relative errors add, so many blocks need more digits each."""
        if digits is None:
            return None
        return digits + len(str(len(self.routes))) - 1

    def estimate(self, digits: int | None) -> Estimate:
        """The weights: each to `digits` digits of its own, or without `digits` to an absolute error below 1e-12."""
        each, is_free = self.digits_for_each(digits), may_use_balls(digits) and not self.is_by_quadrature
        if (digits, is_free) not in self._estimates:
            blocks = [cheaper_estimate(r, each) if each and is_free else r.estimate(each) for r in self.routes]
            self._estimates[digits, is_free] = convolved(blocks)
        return self._estimates[digits, is_free]

    def closed_form(self) -> list[Precise]:
        import sympy

        weights = [sympy.Integer(1)]
        for block in [route.closed_form() for route in self.routes]:
            weights = [sympy.expand(weight) for weight in np.convolve(weights, block)]
            limits.CLOSED_FORM_TERMS.check(max(len(weight.args) for weight in weights), "ask for a number of digits")
        return weights


def _general_route(cov: Array, rank: int, dimensions: limits.Limit) -> Route:
    if rank < len(cov):
        # No cone has fewer faces than an orthant, so a large one needs no search.
        limits.FACES.check_partial_count(2**rank, "use fewer constraints")
        return Faces(cov, face_lattice(cov))
    dimensions.check(rank, "use fewer constraints")
    return Subsets(cov)


def general_plan(cov: Array, rank: int) -> Plan:
    """The recursion over all faces, whatever structure there may be."""
    if not len(cov):
        return Plan(())
    return Plan((_general_route(cov, rank, limits.QUADRATURE_DIMENSIONS),), is_by_quadrature=True)


def best_plan(cov: Array, rank: int, dimensions: limits.Limit = limits.GENERAL_DIMENSIONS) -> Plan:
    """The plan for an exact covariance of the given rank. It raises LimitError if a block can only be simulated."""
    routes = []
    for group in independent_blocks(cov != 0):
        block = cov[np.ix_(group, group)]
        if rank == len(cov):
            block_rank = len(block)
        elif len(block) == len(cov):
            block_rank = rank
        else:
            block_rank = exact_matrix(block).rank()
        structured = structured_route(block) if block_rank == len(block) else None
        routes.append(structured or _general_route(block, block_rank, dimensions))
    routes.sort(key=lambda route: (route.is_quick, -route.dimension))
    return Plan(tuple(routes))
