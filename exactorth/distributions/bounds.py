"""Bounds on a chi-bar-square tail that hold for every covariance."""

from typing import Any

from exactorth.arithmetic.kits import HALF
from exactorth.arithmetic.reading import read_count
from exactorth.distributions.chi_bar import ChiBarSquare


def kodde_palm_bounds(k: Any) -> tuple[ChiBarSquare, ChiBarSquare]:
    """The two laws between which every chi-bar-square law of k inequalities lies (Kodde and Palm 1986).

    Their tails are P(χ²_1 ≥ c)/2 and (P(χ²_{k-1} ≥ c) + P(χ²_k ≥ c))/2. The first gives the lower bound on
    a p-value or a critical value, and the second the upper.

    Parameters
    ----------
    k
        The number of inequalities.

    >>> lower, upper = kodde_palm_bounds(4)
    >>> lower.critical_value(0.05, digits=4), upper.critical_value(0.05, digits=4)
    (2.706, 8.761)
    """
    k = read_count(k, "k", 1)
    return ChiBarSquare([HALF, HALF]), ChiBarSquare([HALF, HALF], df=[k - 1, k])
