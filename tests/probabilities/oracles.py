"""Regions from plain numbers, and their probabilities by classical integrals in doubles."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy import integrate, special, stats

from exactorth.cones.regions import Region


def region(cov, lower=-math.inf, upper=math.inf, delta=0, df=None):
    def exact(values):
        values = np.broadcast_to(np.array(values, object), len(cov))
        return np.array([value if abs(value) == math.inf else Fraction(str(value)) for value in values], object)

    return Region(np.asarray(cov, float), exact(lower), exact(upper), exact(delta), df and Fraction(str(df)))


def equal(size, rho):
    return np.where(np.eye(size), 1, rho)


def all_pairs(groups):
    """The covariance of the differences of standard normals."""
    contrasts = np.array([a - b for a, b in itertools.combinations(np.eye(groups), 2)])
    return contrasts @ contrasts.T


def over_scale(chance, df):
    """The mean of chance(s), where df s² is chi-square."""
    if df is None:
        return chance(1.0)
    u = np.linspace(-30 / min(df, 6) - 6, 2.5, 400)
    return integrate.trapezoid(stats.chi(df, scale=df**-0.5).pdf(np.exp(u)) * np.exp(u) * [*map(chance, np.exp(u))], u)


def equal_box(size, rho, lower=-math.inf, upper=math.inf, delta=0, df=None, outside=False):
    """Equal correlations and equal limits, by the integral over their common factor."""
    z = np.arange(-38, 38, math.sqrt(1 - rho) / 12)

    def chance(s):
        low, high = ((s * limit - delta - math.sqrt(rho) * z) / math.sqrt(1 - rho) for limit in (lower, upper))
        if outside:
            with np.errstate(divide="ignore"):
                given = -np.expm1(size * np.log1p(-np.minimum(special.ndtr(low) + special.ndtr(-high), 1)))
        else:
            given = (special.ndtr(np.minimum(high, -low)) - special.ndtr(np.minimum(low, -high))) ** size
        return integrate.trapezoid(given * np.exp(-z * z / 2), z) / math.sqrt(2 * math.pi)

    return over_scale(chance, df)
