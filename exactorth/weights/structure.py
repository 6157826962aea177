"""Find the structure of a covariance, which decides the route to its weights."""

import itertools
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.covariance import float_correlations
from exactorth.weights.routes.arcsines import SMALL_DIMENSIONS, Arcsines
from exactorth.weights.routes.equal import EqualCorrelations
from exactorth.weights.routes.polar import Polar
from exactorth.weights.routes.rounded import MOST_ROUNDING, Rounded, rounding_error
from exactorth.weights.routes.route import QUICK_DIMENSIONS, Route
from exactorth.weights.routes.simple_order import SimpleOrder, group_sizes
from exactorth.weights.routes.stirling import Stirling

_EQUAL_GROUPS = Fraction(1, 4)
"""The squared correlation of successive differences between equal groups."""
_CLEARLY_NOT_ZERO = 1e-7


def independent_blocks(linked: Array) -> list[Array]:
    """The groups of coordinates that are joined, directly or through others, by a symmetric Boolean matrix."""
    groups, unseen = [], np.ones(len(linked), bool)
    while unseen.any():
        group = frontier = np.arange(len(linked)) == unseen.argmax()
        while frontier.any():
            frontier = linked[frontier].any(axis=0) & ~group
            group = group | frontier
        groups.append(np.flatnonzero(group))
        unseen &= ~group
    return groups


def _signed_square(cov: Array, i: int, j: int) -> Fraction:
    """ρ |ρ|, which is rational."""
    return Fraction(cov[i, j] * abs(cov[i, j]) / (cov[i, i] * cov[j, j]))


def _path(linked: Array) -> list[int] | None:
    """The coordinates in order, if each is linked only to the one before it and the one after."""
    neighbours = linked.sum(axis=0) - 1
    if neighbours.max() > 2 or neighbours.sum() != 2 * (len(linked) - 1):
        return None
    path, unseen = [int(neighbours.argmin())], np.ones(len(linked), bool)
    while len(path) < len(linked):
        unseen[path[-1]] = False
        onward = np.flatnonzero(linked[path[-1]] & unseen)
        if not len(onward):
            return None
        path.append(int(onward[0]))
    return path


def _simple_order(squares: list[Fraction]) -> Route | None:
    """The route for a path whose links have the correlations -√squares, unless the subsets serve better."""
    groups = len(squares) + 2
    if all(square == _EQUAL_GROUPS for square in squares):
        return Stirling(groups)
    if min(squares) <= 0 or groups - 1 <= QUICK_DIMENSIONS:
        return None
    limits.ORDERED_GROUPS.check(groups, "use fewer groups")
    sizes = group_sizes(squares)
    return None if sizes is None else SimpleOrder(tuple(sizes))


def _exact_order(cov: Array) -> Route | None:
    path = _path(cov != 0)
    if path is None:
        return None
    return _simple_order([-_signed_square(cov, i, j) for i, j in itertools.pairwise(path)])


def _polar_of_order(cov: Array, correlations: Array) -> Route | None:
    """The exact inverse of a large matrix is slow, so floats go first."""
    if np.linalg.eigvalsh(correlations)[0] < 1e-9:
        return None
    inverse = np.linalg.inv(correlations)
    scale = np.sqrt(inverse.diagonal())
    if _path(np.abs(inverse) > 1e-4 * np.outer(scale, scale)) is None:
        return None
    route = _exact_order(exact_inverse(cov))
    return None if route is None else Polar(route)


def _equal_correlations(cov: Array) -> Route | None:
    square = _signed_square(cov, 0, 1)
    if any(_signed_square(cov, i, j) != square for i in range(len(cov)) for j in range(i)):
        return None
    # Three equal correlations are rational: their product is, and so is their square.
    size = Fraction(int(gmpy2.isqrt(abs(square.numerator))), int(gmpy2.isqrt(square.denominator)))
    return EqualCorrelations(len(cov), size if square > 0 else -size)


def _order_up_to_rounding(cov: Array, correlations: Array) -> Route | None:
    linked = np.abs(correlations) > _CLEARLY_NOT_ZERO
    path = _path(linked)
    if path is None:
        return None
    error = rounding_error(correlations, -0.5 * linked)
    if error <= MOST_ROUNDING:
        return Rounded(cov, Stirling(len(cov) + 1), error)
    error = rounding_error(correlations, correlations * linked)
    links = [Fraction(correlations[i, j]) for i, j in itertools.pairwise(path)]
    route = _simple_order([-rho * abs(rho) for rho in links]) if error <= MOST_ROUNDING else None
    return None if route is None else Rounded(cov, route, error)


def _equal_up_to_rounding(cov: Array, correlations: Array) -> Route | None:
    rho = float(np.median(correlations[np.triu_indices(len(cov), 1)]))
    error = rounding_error(correlations, np.full(correlations.shape, rho))
    if error > MOST_ROUNDING or 1 + (len(cov) - 1) * rho < 1e-6:
        return None
    return Rounded(cov, EqualCorrelations(len(cov), Fraction(rho)), error)


def structured_route(cov: Array) -> Route | None:
    """The route for one positive definite block, if it has a structure that is better than the sum over subsets."""
    size = len(cov)
    if size == 1:
        return Stirling(2)
    if size < SMALL_DIMENSIONS:
        return Arcsines(cov)
    correlations = float_correlations(cov)
    if route := _exact_order(cov) or _polar_of_order(cov, correlations):
        return route
    if size == SMALL_DIMENSIONS:
        return Arcsines(cov)
    if route := _equal_correlations(cov):
        return route
    if size > QUICK_DIMENSIONS:
        return _order_up_to_rounding(cov, correlations) or _equal_up_to_rounding(cov, correlations)
    return None
