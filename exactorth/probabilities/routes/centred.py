"""An orthant with its apex at the mean. Its probability is the last chi-bar-square weight, whatever the scale."""

import math
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Precise
from exactorth.cones.covariance import dependent_row
from exactorth.cones.regions import Region
from exactorth.errors import LimitError
from exactorth.weights.plan import Plan, best_plan


def is_centred(region: Region) -> bool:
    is_at_the_mean = len(region.offsets) == len(region) and not region.offsets.any() and not region.delta.any()
    return is_at_the_mean and dependent_row(region.cov) is None


def _plan(region: Region) -> Plan:
    return best_plan(region.exact_cov * np.outer(region.signs, region.signs), len(region), limits.QUADRATURE_DIMENSIONS)


def has_weights(region: Region) -> bool:
    try:
        _plan(region)
    except LimitError:
        return False
    return True


def last_weight(region: Region, digits: int | None) -> Fraction:
    plan = _plan(region)
    each = plan.digits_for_each(digits)
    return math.prod((route.orthant(each).values[0] for route in plan.routes), start=Fraction(1))


def closed_form(region: Region) -> Precise:
    import sympy

    product = sympy.Integer(1)
    for factor in [route.orthant_closed_form() for route in _plan(region).routes]:
        product = sympy.expand(product * factor)
        limits.CLOSED_FORM_TERMS.check(len(product.args), "ask for a number of digits")
    return product
