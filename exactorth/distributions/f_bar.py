"""The chi-bar-square's counterparts for an estimated scale."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array, NumberLike, Precise, VectorLike
from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.printing import parameter_text, plain_number
from exactorth.distributions.mixtures import Mixture
from exactorth.errors import InputError, LimitError
from exactorth.inputs.arguments import read_positive
from exactorth.weights.by_balls import cheaper_tail

_DF_RANGE = (Fraction(1, 1000), 10**9)


def _read_scale_df(value: object, name: str) -> Fraction:
    df = read_positive(value, name)
    if not _DF_RANGE[0] <= df <= _DF_RANGE[1]:
        raise LimitError(f"{name} is {shown(value)}, outside 0.001 to 1e9; for a known scale use ChiBarSquare")
    return df


class RatioBar(Mixture):
    """`scale` times a chi-bar-square over an independent χ²_df_error: the null law of Perlman's U."""

    def __init__(self, weights: VectorLike, df_error: NumberLike, df: VectorLike | None = None, scale: int = 1) -> None:
        super().__init__(weights, df)
        self._scale = Fraction(scale)
        self._df_error = _read_scale_df(df_error, "df_error")

    @property
    def df_error(self) -> Any:
        """The degrees of freedom of the estimated scale."""
        return plain_number(self._df_error)

    def _other_arguments(self) -> str:
        return f"{parameter_text(self._df_error)}, "

    def _mass(self, kit: Kit, x: Any, upper: bool) -> Any:
        ratio = x / kit.raw(self._scale)
        tails = [kit.ratio_tail(df, self._df_error, ratio, upper) for df in self._positive_df]
        return kit.mix(self._positive_weights, tails)

    def _density(self, kit: Kit, x: Any) -> Any:
        u, b = x / kit.raw(self._scale), self._df_error / 2
        terms = [kit.beta_density(Fraction(df, 2), b, u / (1 + u), 1 / (1 + u)) for df in self._positive_df]
        return kit.mix(self._positive_weights, terms) / kit.number(1 + u) / kit.number(kit.raw(self._scale) + x)

    def _density_of_two_at_zero(self) -> Fraction:
        return HALF * self._df_error / self._scale

    def _component_moments(self, df: int) -> tuple[Fraction | float, Fraction | float]:
        nu, scale = self._df_error, self._scale
        first = scale * df / (nu - 2) if nu > 2 else math.inf
        return first, first * scale * (df + 2) / (nu - 4) if nu > 4 else math.inf

    def _draw_components(self, rng: np.random.Generator, dfs: Array) -> Array:
        return np.asarray(float(self._scale) * rng.chisquare(dfs) / rng.chisquare(float(self._df_error), len(dfs)))


class FBar(RatioBar):
    """The law of a chi-bar-square statistic whose scale is estimated.

    P(X ≥ c) = Σ w_k P(k F(k, df_error) ≥ c) for c > 0, with an atom w_0 at zero.

    Parameters
    ----------
    weights
        The weights, which sum to 1. Those from `chibar_weights` are recomputed when more digits are needed.
    df_error
        The degrees of freedom of the estimated scale.
    df
        The degrees of freedom of each weight. By default they are the weights' names, if those are whole
        numbers, and otherwise 0, 1, 2 and so on.

    Returns
    -------
    FBar
        A law, with `pdf`, `cdf`, `sf`, `pvalue`, `critical_value`, `ppf`, `isf` and more, and `digits` in each.

    References
    ----------
    Wolak, F. A. (1987). An exact test for multiple inequality and equality constraints in the linear regression
    model. Journal of the American Statistical Association 82, 782-793.

    See Also
    --------
    ChiBarSquare : The limit for a known scale.
    EBarSquare : The law of the likelihood ratio statistic in the same model.

    Examples
    --------
    >>> FBar(["1/2", "0", "1/2"], df_error=10).sf(5, digits="exact")
    16/243
    """

    def __init__(self, weights: VectorLike, df_error: NumberLike, df: VectorLike | None = None) -> None:
        super().__init__(weights, df_error, df)
        self._scale = self._df_error

    def _tail_in_balls(self, weights: list[Fraction], statistic: Fraction) -> "Precise | None":
        return cheaper_tail(weights, self._df, self._df_error, statistic)


class EBarSquare(Mixture):
    """The law of the share of the total sum of squares that the cone explains.

    P(X ≥ c) = Σ w_k P(Beta(k/2, (df_total - k)/2) ≥ c) for 0 < c < 1, with an atom w_0 at zero.

    Parameters
    ----------
    weights
        The weights, which sum to 1. Those from `chibar_weights` are recomputed when more digits are needed.
    df_total
        The degrees of freedom of the total sum of squares.
    df
        The degrees of freedom of each weight. By default they are the weights' names, if those are whole
        numbers, and otherwise 0, 1, 2 and so on.

    Returns
    -------
    EBarSquare
        A law, with `pdf`, `cdf`, `sf`, `pvalue`, `critical_value`, `ppf`, `isf` and more, and `digits` in each.

    References
    ----------
    Bartholomew, D. J. (1961). Ordered tests in the analysis of variance. Biometrika 48, 325-332.

    See Also
    --------
    level_probabilities : The weights for ordered means.
    FBar : The law of the statistic that divides by the residual variance.

    Examples
    --------
    >>> EBarSquare(["1/2", "0", "1/2"], df_total=12).sf("1/3", digits="exact")
    16/243
    """

    _top = Fraction(1)

    def __init__(self, weights: VectorLike, df_total: NumberLike, df: VectorLike | None = None) -> None:
        super().__init__(weights, df)
        self._df_total = _read_scale_df(df_total, "df_total")
        if self._df_total <= (largest := max(self._positive_df, default=0)):
            raise InputError(f"df_total is {shown(df_total)}; it must exceed the weights' largest df, {largest}")

    @property
    def df_total(self) -> Any:
        """The degrees of freedom of the total sum of squares."""
        return plain_number(self._df_total)

    def _other_arguments(self) -> str:
        return f"{parameter_text(self._df_total)}, "

    def _shapes(self) -> list[tuple[Fraction, Fraction]]:
        return [(Fraction(df, 2), (self._df_total - df) / 2) for df in self._positive_df]

    def _mass(self, kit: Kit, x: Any, upper: bool) -> Any:
        tails = [kit.beta_lower(b, a, 1 - x, x) if upper else kit.beta_lower(a, b, x, 1 - x) for a, b in self._shapes()]
        return kit.mix(self._positive_weights, tails)

    def _density(self, kit: Kit, x: Any) -> Any:
        return kit.mix(self._positive_weights, [kit.beta_density(a, b, x, 1 - x) for a, b in self._shapes()])

    def _density_of_two_at_zero(self) -> Fraction:
        return self._df_total / 2 - 1

    def _component_moments(self, df: int) -> tuple[Fraction, Fraction]:
        first = df / self._df_total
        return first, first * (df + 2) / (self._df_total + 2)

    def _draw_components(self, rng: np.random.Generator, dfs: Array) -> Array:
        return np.asarray(rng.beta(dfs / 2, (float(self._df_total) - dfs) / 2))
