"""The law of the largest standardised t statistic, from one set of simulated directions.

The vector is R times a uniform direction, where R² over the dimension has an F law. So the largest statistic is R · m,
where m is the direction's largest cosine with a wall's normal, and R is integrated exactly. Half of the directions are
drawn near a normal, at every distance from it, which keeps the relative error of far tails small.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.probabilities.sampling.draws import (
    SCRAMBLES,
    correlation_root,
    float_df,
    sobol_batches,
    standard_error,
)

_LEAST_DIMENSION = 3
_SPREAD = 4.0
"""The scale of the half-Cauchy law from which a direction's t statistic with a normal is drawn."""
_NODES = 2**14
_LOG_LEAST = -745.0
_NEAR_ZERO = 0.05
_FEW_DRAWS = 100
_ROUNDING = 1e-14


def _log_radial_tail(dimension: int, df: float | None) -> Callable[[Array], Array]:
    """log P(R > exp(u)) as a monotone spline in u, which is many times as quick as the incomplete beta function."""
    from scipy.interpolate import PchipInterpolator

    width = 1 / math.sqrt(2 * dimension)
    u = width * np.sinh(np.linspace(-math.asinh(40 / width), math.asinh(350 / width), _NODES))
    squares = np.exp(2 * u)
    tail = special.chdtrc(dimension, dimension * squares) if df is None else special.fdtrc(dimension, df, squares)
    log_tail = np.log(np.minimum.accumulate(np.maximum(tail, math.exp(_LOG_LEAST))))
    nodes = u + math.log(dimension) / 2
    spline = PchipInterpolator(nodes, log_tail)
    last_slope = -min(df or math.inf, 1e6)
    return lambda at: spline(np.clip(at, nodes[0], nodes[-1])) + last_slope * np.maximum(at - nodes[-1], 0)


def _directions(normals: Array, uniforms: Array) -> Array:
    """Unit columns. The first uniform says whether one is drawn near a normal and how near; the second, which."""
    dimension = normals.shape[1]
    x = special.ndtri(uniforms[2:])
    near = uniforms[0] > 0.5
    chosen = normals[(uniforms[1, near] * len(normals)).astype(int)].T
    rest = x[:, near] - chosen * (chosen * x[:, near]).sum(axis=0)
    statistic = _SPREAD * np.tan(np.pi * (uniforms[0, near] - 0.5))
    x[:, near] = rest + chosen * statistic * np.linalg.norm(rest, axis=0) / math.sqrt(dimension - 1)
    return np.asarray(x / np.linalg.norm(x, axis=0))


def _weights(cosines: Array, dimension: int, two_sided: bool) -> Array:
    """The uniform density of directions over that of the mixture. Uniformly, each statistic is a t on dimension - 1."""
    df = dimension - 1
    sines = np.maximum(1 - cosines**2, 1e-300)
    log_uniform = dimension / 2 * np.log(sines) - special.betaln(0.5, df / 2) - math.log(df) / 2
    near = 2 * _SPREAD / np.pi * sines / (_SPREAD**2 * sines + df * cosines**2)
    with np.errstate(over="ignore"):
        # With two sides a direction stands for its opposite too, and one of the two is on the normal's side.
        ratios = np.where(cosines > 0, near * np.exp(-log_uniform), 0) / (1 + two_sided)
        return np.asarray(2 / (1 + ratios.mean(axis=0)))


class SimulatedMaximum:
    """`sf`, `cdf` and `pdf` give values and their standard errors. The first two are those of a continuous law."""

    def __init__(
        self, cov: Array, df: Fraction | None, two_sided: bool, n_resamples: int, rng: np.random.Generator
    ) -> None:
        root = correlation_root(cov)
        root = np.pad(root, [(0, 0), (0, max(0, _LEAST_DIMENSION - root.shape[1]))])
        dimension = root.shape[1]
        largest, weights = [], []
        for _, uniforms in sobol_batches(dimension + 2, n_resamples, rng):
            cosines = root @ _directions(root, uniforms)
            if two_sided:
                cosines = abs(cosines)
            largest.append(cosines.max(axis=0))
            weights.append(_weights(cosines, dimension, two_sided))
        # In order, since a spline finds sorted points faster.
        order = np.reshape(largest, (SCRAMBLES, -1)).argsort(axis=1)
        self._largest = np.take_along_axis(np.reshape(largest, order.shape), order, axis=1)
        self._weights = np.take_along_axis(np.reshape(weights, order.shape), order, axis=1)
        self._weights /= self._weights.sum(axis=1, keepdims=True)
        self._log_cosines = np.log(abs(self._largest))
        self._log_radial_tail = _log_radial_tail(dimension, float_df(df))
        self._least = 0 if two_sided else -math.inf
        self._sparse_below = self._rough_quantile(min(_FEW_DRAWS / self._weights.size, 0.5))

    def _rough_quantile(self, level: float) -> float:
        from scipy.optimize import brentq

        return math.sinh(brentq(lambda v: self._sides(math.sinh(v))[0].mean() - level, -700, 700, xtol=1e-3))

    def _sides(self, x: float) -> Array:
        """Each scramble's estimates of the chances below x and above it."""
        is_reached = self._largest > 0 if x >= 0 else self._largest < 0
        with np.errstate(divide="ignore"):
            log_tail = np.where(is_reached, self._log_radial_tail(np.log(abs(x)) - self._log_cosines), -np.inf)
        far, near = ((self._weights * part).sum(axis=1) for part in (np.exp(log_tail), -np.expm1(log_tail)))
        return np.array([near, far] if x >= 0 else [far, near])

    def _density(self, x: float) -> Array:
        """Few directions have m near 0, so there the density is averaged over a wider step."""
        if x <= self._least or math.isinf(x):
            return np.zeros(SCRAMBLES)
        step = _NEAR_ZERO if abs(x) < _NEAR_ZERO and self._least < 0 else 1e-5 * abs(x)
        before, after = self._sides(x - step), self._sides(x + step)
        change = after[0] - before[0] if after[0].mean() < 0.5 else before[1] - after[1]
        return np.asarray(change / (2 * step))

    def _summary(self, estimate: Callable[[float], Array], x: Array) -> tuple[Array, Array]:
        points, places = np.unique(x, return_inverse=True)
        estimates = np.reshape([estimate(point) for point in points], (-1, SCRAMBLES))
        values = estimates.mean(axis=1)
        scale = np.where(values > 0, values, 1)
        errors = scale * standard_error(estimates / scale[:, None]) + _ROUNDING * values
        # No draws are aimed at the lower tail. Where it holds few, the error is at least that of one more.
        in_tail = (self._least < points) & (points < self._sparse_below)
        errors = np.where(in_tail, np.maximum(errors, 2 / self._weights.size), errors)
        return values[places], errors[places]

    def cdf(self, x: Array) -> tuple[Array, Array]:
        return self._summary(lambda point: self._sides(point)[0], x)

    def sf(self, x: Array) -> tuple[Array, Array]:
        return self._summary(lambda point: self._sides(point)[1], x)

    def pdf(self, x: Array) -> tuple[Array, Array]:
        return self._summary(self._density, x)
