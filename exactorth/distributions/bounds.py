"""Bounds on a chi-bar-square tail that hold for every covariance."""

from exactorth.arithmetic.aliases import NumberLike
from exactorth.arithmetic.kits import HALF
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.inputs.arguments import read_count


def kodde_palm_bounds(k: NumberLike) -> tuple[ChiBarSquare, ChiBarSquare]:
    """The two laws between which every chi-bar-square law of k inequalities lies (Kodde and Palm 1986).

    Their tails are P(χ²_1 ≥ c)/2 and (P(χ²_{k-1} ≥ c) + P(χ²_k ≥ c))/2. The first gives the lower bound on
    a p-value or a critical value, and the second the upper.

    Parameters
    ----------
    k
        The number of inequalities.

    Returns
    -------
    lower, upper : ChiBarSquare
        The two laws.

    References
    ----------
    Kodde, D. A. and Palm, F. C. (1986). Wald criteria for jointly testing equality and inequality restrictions.
    Econometrica 54, 1243-1248.

    See Also
    --------
    chibar_weights : The exact weights of a given covariance.
    ChiBarSquare : The methods of both laws.

    Examples
    --------
    >>> lower, upper = kodde_palm_bounds(4)
    >>> lower.critical_value(0.05, digits=4), upper.critical_value(0.05, digits=4)
    (2.706, 8.761)
    """
    k = read_count(k, "k", 1)
    return ChiBarSquare([HALF, HALF]), ChiBarSquare([HALF, HALF], df=[k - 1, k])
