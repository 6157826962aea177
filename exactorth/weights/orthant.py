"""The probability that a centred normal vector has no negative entry."""

import math
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, Value
from exactorth.arithmetic.precision import Digits, read_digits, to_digits
from exactorth.cones.covariance import read_covariance
from exactorth.docstrings import with_shared_parameters
from exactorth.weights.plan import best_plan


def centred_orthant(cov: Array, digits: Digits) -> Value:
    """The product over the independent blocks of an exact covariance."""
    plan = best_plan(cov, len(cov), limits.QUADRATURE_DIMENSIONS)
    if digits == "exact":
        import sympy

        product = sympy.Integer(1)
        for factor in [route.orthant_closed_form() for route in plan.routes]:
            product = sympy.expand(product * factor)
            limits.CLOSED_FORM_TERMS.check(len(product.args), "ask for a number of digits")
        return product
    each = plan.digits_for_each(digits)
    value = math.prod((route.orthant(each).values[0] for route in plan.routes), start=Fraction(1))
    return float(value) if digits is None else to_digits(value, digits)


@with_shared_parameters
def orthant_probability(cov: DataLike, *, digits: Digits = None) -> Value:
    """P(Z ≥ 0) for Z ~ N(0, cov): the last chi-bar-square weight.

    Parameters
    ----------
    cov
        A positive definite matrix.

    >>> orthant_probability([[2, 1, 1], [1, 2, 1], [1, 1, 2]], digits="exact")
    1/4
    """
    digits = read_digits(digits)
    return centred_orthant(read_covariance(cov)[0], digits)
