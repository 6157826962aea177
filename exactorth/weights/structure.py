"""Choose the route to the weights of a covariance by its structure."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.covariance import float_correlations
from exactorth.cones.structure import band, equal_correlations, path, signed_squares
from exactorth.weights.routes.arcsines import SMALL_DIMENSIONS, Arcsines
from exactorth.weights.routes.equal import EqualCorrelations
from exactorth.weights.routes.polar import Polar
from exactorth.weights.routes.rounded import Rounded, is_close
from exactorth.weights.routes.route import QUICK_DIMENSIONS, Route
from exactorth.weights.routes.simple_order import SimpleOrder, group_sizes
from exactorth.weights.routes.stirling import Stirling

_EQUAL_GROUPS = Fraction(1, 4)
"""The squared correlation of successive differences between equal groups."""


def _simple_order(squares: Sequence[Fraction]) -> Route | None:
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
    order = path(cov != 0)
    return None if order is None else _simple_order((-signed_squares(cov, order[:-1], order[1:])).tolist())


def _polar_of_order(cov: Array) -> Route | None:
    """The exact inverse of a large matrix is slow, so floats go first."""
    correlations = float_correlations(cov)
    if np.linalg.eigvalsh(correlations)[0] < 1e-9:
        return None
    inverse = np.linalg.inv(correlations)
    scale = np.sqrt(inverse.diagonal())
    if path(np.abs(inverse) > 1e-4 * np.outer(scale, scale)) is None:
        return None
    route = _exact_order(exact_inverse(cov))
    return None if route is None else Polar(route)


def _order_up_to_rounding(cov: Array) -> Route | None:
    for form in (band(cov, -_EQUAL_GROUPS), band(cov)):
        if form and is_close(form):
            route = _simple_order([-Fraction(float(square)) for square in form.squares])
            return None if route is None else Rounded(form, route)
    return None


def structured_route(cov: Array) -> Route | None:
    """The route for one positive definite block, if it has a structure that is better than the sum over subsets."""
    size = len(cov)
    if size == 1:
        return Stirling(2)
    if size < SMALL_DIMENSIONS:
        return Arcsines(cov)
    if route := _exact_order(cov) or _polar_of_order(cov):
        return route
    if size == SMALL_DIMENSIONS:
        return Arcsines(cov)
    equal = equal_correlations(cov)
    if equal and not equal.defect:
        return EqualCorrelations(size, equal.rho)
    if size <= QUICK_DIMENSIONS:
        return None
    if equal and is_close(equal):
        return Rounded(equal, EqualCorrelations(size, equal.rho))
    return _order_up_to_rounding(cov)
