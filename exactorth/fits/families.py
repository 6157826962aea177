"""The families and links of generalised linear models, as McCullagh and Nelder (1989, chapter 2) define them.

Each deviance is written in terms of the residual, so that its rounding error shrinks with the residual however large
the counts are.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array

Curve: TypeAlias = Callable[[Array], Array]


@dataclass(frozen=True)
class Link:
    predictor: Curve
    """η as a function of the mean μ."""
    mean: Curve
    complement: Curve
    """1 - μ as a function of η, with its own digits where μ is near 1."""
    slope: Curve
    """dμ/dη as a function of η."""
    is_power: bool = False
    """Whether η has the units of a power of the response."""


def power_link(power: float) -> Link:
    """η = μ^power, where power 0 stands for the logarithm."""
    if power == 0:
        return Link(np.log, np.exp, lambda eta: -np.expm1(eta), np.exp)
    if power == 1:
        return Link(np.positive, np.positive, lambda eta: 1 - eta, np.ones_like, is_power=True)

    def mean(eta: Array) -> Array:
        # An even power would hide that η has left the range of the link.
        return np.asarray(np.where((eta > 0) | (power == -1), eta, np.nan) ** (1 / power))

    def slope(eta: Array) -> Array:
        return np.asarray(eta ** (1 / power - 1) / power)

    return Link(lambda mu: mu**power, mean, lambda eta: 1 - mean(eta), slope, is_power=True)


def _symmetric_link(predictor: Curve, mean: Curve, slope: Curve) -> Link:
    return Link(predictor, mean, lambda eta: mean(-eta), slope)


def _mirrored(link: Link) -> Link:
    return Link(
        lambda mu: -link.predictor(1 - mu),
        lambda eta: link.complement(-eta),
        lambda eta: link.mean(-eta),
        lambda eta: link.slope(-eta),
    )


_CLOGLOG = Link(
    lambda mu: np.log(-np.log1p(-mu)),
    lambda eta: -np.expm1(-np.exp(eta)),
    lambda eta: np.exp(-np.exp(eta)),
    lambda eta: np.exp(eta - np.exp(eta)),
)
PROBABILITY_LINKS: Mapping[str, Link] = {
    "logit": _symmetric_link(special.logit, special.expit, lambda eta: 0.5 / (1 + np.cosh(eta))),
    "probit": _symmetric_link(special.ndtri, special.ndtr, lambda eta: np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi)),
    "cauchit": _symmetric_link(
        lambda mu: np.tan(np.pi * (mu - 0.5)),
        lambda eta: np.arctan2(1, -eta) / np.pi,
        lambda eta: 1 / (np.pi * (1 + eta**2)),
    ),
    "cloglog": _CLOGLOG,
    "loglog": _mirrored(_CLOGLOG),
}


@dataclass(frozen=True)
class Rows:
    """What a family makes of each row, at a weight of 1."""

    residual: Array
    variance: Array
    deviance: Array
    """Not finite where the mean is impossible."""


def _times_log_ratio(y: Array, mu: Array, excess: Array) -> Array:
    """y log(y / μ), given y / μ - 1 to its own digits."""
    logarithm = np.log1p(np.where(y == 0, 0, excess))
    far_below = np.flatnonzero((excess < -0.5) & (y != 0))
    logarithm[far_below] = np.log(y[far_below] / mu[far_below])
    logarithm[mu < 0] = np.nan
    return np.asarray(y * logarithm)


@dataclass(frozen=True)
class Binomial:
    def rows(self, y: Array, eta: Array, link: Link) -> Rows:
        mu, complement = link.mean(eta), link.complement(eta)
        residual = np.where(mu < 0.5, y - mu, complement - (1 - y))
        of_events = _times_log_ratio(y, mu, residual / mu)
        of_failures = _times_log_ratio(1 - y, complement, -residual / complement)
        return Rows(residual, mu * complement, 2 * (of_events + of_failures))


@dataclass(frozen=True)
class PowerVariance:
    """The variance is μ^power: 0 is the normal family, 1 Poisson's, 2 the gamma and 3 the inverse Gaussian."""

    power: float

    def _deviance(self, y: Array, mu: Array) -> Array:
        p, excess = self.power, (y - mu) / mu
        if p == 0:
            return np.asarray((y - mu) ** 2)
        if p == 1:
            return np.asarray(2 * (_times_log_ratio(y, mu, excess) - (y - mu)))
        log_ratio = _times_log_ratio(np.ones_like(y), mu / y, excess)
        if p == 2:
            return np.asarray(2 * (excess - log_ratio))
        scale = np.where(mu < 0, np.nan, mu) ** (2 - p)
        shape = np.where(y == 0, 1 / (2 - p), (np.expm1((2 - p) * log_ratio) / (2 - p) - excess) / (1 - p))
        return np.asarray(2 * scale * shape)

    def rows(self, y: Array, eta: Array, link: Link) -> Rows:
        mu = link.mean(eta)
        return Rows(y - mu, mu**self.power, self._deviance(y, mu))


def _stirling_error(z: Array) -> Array:
    """log Γ(z), less Stirling's formula for it."""
    series = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * z**2)) / z**2) / z**2) / z
    direct = special.gammaln(z) - (z - 0.5) * np.log(z) + z - np.log(2 * np.pi) / 2
    return np.asarray(np.where(z > 25, series, direct))


@dataclass(frozen=True)
class NegativeBinomial:
    """The variance is μ + μ² / theta. As theta grows, the formulas pass smoothly into Poisson's."""

    theta: float
    is_estimated: bool = False

    def rows(self, y: Array, eta: Array, link: Link) -> Rows:
        theta, mu = self.theta, link.mean(eta)
        shrinkage = (mu + theta) / (y + theta)
        of_counts = _times_log_ratio(y, mu / shrinkage, (y - mu) / mu * theta / (y + theta))
        of_shape = theta * _times_log_ratio(np.ones_like(y), shrinkage, (y - mu) / (mu + theta))
        return Rows(y - mu, mu + mu**2 / theta, 2 * (of_counts - of_shape))

    def saturated_loglik(self, y: Array) -> Array:
        """The log-likelihood at μ = y, less Poisson's."""
        theta = np.array(self.theta)
        return np.asarray(_stirling_error(y + theta) - _stirling_error(theta) - np.log1p(y / theta) / 2)


def ends_of(response: Array, is_bounded: bool) -> Array:
    """-1 where a response is at the lower end of its range, 1 at the upper if there is one, and otherwise 0."""
    return np.asarray(1.0 * ((response == 1) & is_bounded) - (response == 0))


Family: TypeAlias = Binomial | PowerVariance | NegativeBinomial


@dataclass(frozen=True, eq=False)
class Glm:
    """What it takes to fit a generalised linear model again."""

    design: Array
    """A column for each coefficient."""
    response: Array
    weights: Array
    offset: Array
    family: Family
    link: Link
    dispersion: float

    @cached_property
    def ends(self) -> Array:
        return ends_of(self.response, self.family == Binomial()) * (self.family != PowerVariance(0))
