"""The distribution function of a normal or t vector, and its complement."""

import math
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.cones.regions import Region
from exactorth.gaussian.refinement import Real
from exactorth.probabilities.plan import computed


def _below(cov: Array, bounds: Array, df: Fraction | None) -> Region:
    return Region(cov, np.full(len(cov), -math.inf, object), bounds, 0 * bounds, df)


def lower_tail(cov: Array, bounds: Array, df: Fraction | None, digits: int | None = None) -> Real:
    return computed(_below(cov, bounds, df), False, digits)


def upper_tail(cov: Array, bounds: Array, df: Fraction | None, digits: int | None = None) -> Real:
    return computed(_below(cov, bounds, df), True, digits)
