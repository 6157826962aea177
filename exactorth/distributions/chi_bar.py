"""The chi-bar-square law."""

from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.distributions.mixtures import Mixture
from exactorth.weights.by_balls import cheaper_tail


class ChiBarSquare(Mixture):
    """The chi-bar-square law: a mixture of chi-square laws.

    P(X ≥ c) = Σ w_k P(χ²_k ≥ c) for c > 0, with an atom w_0 at zero (Kudô 1963). Where alpha is at least
    1 - w_0, every positive value is significant and the critical value is given as 0.

    Parameters
    ----------
    weights
        The weights, which sum to 1. Those from `chibar_weights` are recomputed when more digits are needed.
    df
        The degrees of freedom of each weight. By default they are the weights' names, if those are whole
        numbers, and otherwise 0, 1, 2 and so on.

    Returns
    -------
    ChiBarSquare
        A law, with `pdf`, `cdf`, `sf`, `pvalue`, `critical_value`, `ppf`, `isf` and more, and `digits` in each.

    References
    ----------
    Kudô, A. (1963). A multivariate analogue of the one-sided test. Biometrika 50, 403-418.

    See Also
    --------
    chibar_weights : The weights of a covariance.
    FBar : The counterpart for an estimated scale.
    kodde_palm_bounds : Bounds that need no weights.

    Examples
    --------
    >>> law = ChiBarSquare(["1/4", "1/2", "1/4"])
    >>> law.critical_value(0.05, digits=20)
    4.2305991778314977321
    >>> law.pvalue(0), law.sf(0)
    (1.0, 0.75)
    >>> law.sf(2, digits="exact")
    erfc(1)/2 + exp(-1)/4
    """

    def _tail_in_balls(self, weights: list[Fraction], statistic: Fraction) -> "Precise | None":
        return cheaper_tail(weights, self._df, None, statistic)

    def _mass(self, kit: Kit, x: Any, upper: bool) -> Any:
        tails = kit.chi_square_tails(self._positive_df, x, upper)
        return kit.mix(self._positive_weights, [tails[df] for df in self._positive_df])

    def _density(self, kit: Kit, x: Any) -> Any:
        return kit.mix(self._positive_weights, [kit.chi_square_density(df, x) for df in self._positive_df])

    def _density_of_two_at_zero(self) -> Fraction:
        return HALF

    def _component_moments(self, df: int) -> tuple[Fraction, Fraction]:
        return Fraction(df), Fraction(df * (df + 2))

    def _draw_components(self, rng: np.random.Generator, dfs: Array) -> Array:
        return np.asarray(rng.chisquare(dfs))
