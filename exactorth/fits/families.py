"""The families and links of generalised linear models, as McCullagh and Nelder (1989, chapter 2) define them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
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
    slope: Curve
    """dμ/dη as a function of η."""


def power_link(power: float) -> Link:
    """η = μ^power, where power 0 stands for the logarithm."""
    if power == 0:
        return Link(np.log, np.exp, np.exp)
    if power == 1:
        return Link(np.positive, np.positive, np.ones_like)

    def mean(eta: Array) -> Array:
        # An even power would hide that η has left the range of the link.
        return np.asarray(np.where((eta > 0) | (power == -1), eta, np.nan) ** (1 / power))

    return Link(lambda mu: mu**power, mean, lambda eta: eta ** (1 / power - 1) / power)


PROBABILITY_LINKS: Mapping[str, Link] = {
    "logit": Link(special.logit, special.expit, lambda eta: special.expit(eta) * special.expit(-eta)),
    "probit": Link(special.ndtri, special.ndtr, lambda eta: np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi)),
    "cloglog": Link(
        lambda mu: np.log(-np.log1p(-mu)), lambda eta: -np.expm1(-np.exp(eta)), lambda eta: np.exp(eta - np.exp(eta))
    ),
    "loglog": Link(
        lambda mu: -np.log(-np.log(mu)), lambda eta: np.exp(-np.exp(-eta)), lambda eta: np.exp(-eta - np.exp(-eta))
    ),
    "cauchit": Link(
        lambda mu: np.tan(np.pi * (mu - 0.5)),
        lambda eta: np.arctan2(1, -eta) / np.pi,
        lambda eta: 1 / (np.pi * (1 + eta**2)),
    ),
}

_SMALLEST = 2.0**-52
"""Means are held this far from the ends of their range, so that a separated fit keeps finite weights."""


def _positive(mu: Array) -> Array:
    return np.where(mu < 0, np.nan, np.maximum(mu, _SMALLEST**4))


@dataclass(frozen=True)
class Binomial:
    def within_range(self, mu: Array) -> Array:
        """NaN where μ is no mean of the family."""
        return np.where((mu < 0) | (mu > 1), np.nan, mu.clip(_SMALLEST, 1 - _SMALLEST))

    def variance(self, mu: Array) -> Array:
        return np.asarray(mu * (1 - mu))

    def deviance(self, y: Array, mu: Array) -> Array:
        return np.asarray(2 * (special.rel_entr(y, mu) + special.rel_entr(1 - y, 1 - mu)))


@dataclass(frozen=True)
class PowerVariance:
    """The variance is μ^power: 0 is the normal family, 1 Poisson's, 2 the gamma and 3 the inverse Gaussian."""

    power: float

    def within_range(self, mu: Array) -> Array:
        return mu if self.power == 0 else _positive(mu)

    def variance(self, mu: Array) -> Array:
        return np.asarray(mu**self.power)

    def deviance(self, y: Array, mu: Array) -> Array:
        p = self.power
        if p == 0:
            return np.asarray((y - mu) ** 2)
        if p == 1:
            return np.asarray(2 * special.kl_div(y, mu))
        if p == 2:
            return np.asarray(2 * ((y - mu) / mu - np.log(y / mu)))
        saturated = y ** (2 - p) / ((1 - p) * (2 - p))
        return np.asarray(2 * (saturated - y * mu ** (1 - p) / (1 - p) + mu ** (2 - p) / (2 - p)))


@dataclass(frozen=True)
class NegativeBinomial:
    """The variance is μ + μ² / theta."""

    theta: float
    is_estimated: bool = False

    def within_range(self, mu: Array) -> Array:
        return _positive(mu)

    def variance(self, mu: Array) -> Array:
        return np.asarray(mu + mu**2 / self.theta)

    def deviance(self, y: Array, mu: Array) -> Array:
        return np.asarray(2 * (special.rel_entr(y, mu) - special.rel_entr(y + self.theta, mu + self.theta)))

    def saturated_loglik(self, y: Array) -> Array:
        """The log-likelihood at μ = y, but for terms that are free of theta."""
        theta = self.theta
        counts = special.gammaln(y + theta) - special.gammaln(theta)
        return np.asarray(counts - theta * np.log1p(y / theta) + special.xlogy(y, y / (y + theta)))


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
