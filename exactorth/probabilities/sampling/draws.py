"""What every simulation of a region starts from: Sobol points, the region in doubles, and the scale of a t."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.cones.covariance import float_correlations
from exactorth.cones.regions import Region
from exactorth.progress import advance

SCRAMBLES = 32
"""Enough that the standard error is itself well known: two of them cover 94.6% of the time."""
_LEAST_POINTS = 16
_BATCH = 2048
_ZERO_EIGENVALUE = 1e-14
_FARTHEST = 1e150
"""A limit in standard deviations, whose square is still a double."""
_LOG_SCALES = (-690.0, 20.0)
_PROPOSAL_DF = 4


def sobol_batches(dimension: int, n_resamples: int, rng: np.random.Generator) -> Iterator[tuple[int, Array]]:
    """The number of a scramble, and some of its points as columns. Each scramble has a power of two of them."""
    from scipy.stats import qmc

    points = max(_LEAST_POINTS, 1 << ((n_resamples - 1) // SCRAMBLES).bit_length())
    for scramble in range(SCRAMBLES):
        sobol = qmc.Sobol(dimension, rng=rng)
        for _ in range(0, points, _BATCH):
            # The middle of each cell, so that no point is 0.
            yield scramble, np.ascontiguousarray(sobol.random(min(points, _BATCH)).T) + 0.5 ** (sobol.bits + 1)
        advance("simulating a probability", scramble + 1, SCRAMBLES)


def standard_error(estimates: Array) -> Array:
    """Of the mean over the last axis, which runs over the scrambles."""
    return np.asarray(estimates.std(axis=-1, ddof=1) / math.sqrt(SCRAMBLES))


def correlation_root(cov: Array) -> Array:
    """A with A A' the correlations, and as many columns as their rank. The weightiest column comes first."""
    if cov.dtype == object:
        correlations = float_correlations(cov)
    else:
        deviations = np.sqrt(cov.diagonal())
        correlations = cov / deviations / deviations[:, None]
    values, vectors = np.linalg.eigh(correlations)
    kept = np.flatnonzero(values > _ZERO_EIGENVALUE * values[-1])[::-1]
    return np.asarray(vectors[:, kept] * np.sqrt(values[kept]))


def float_df(df: Fraction | None) -> float | None:
    """None too where a double cannot tell the t from the normal."""
    return None if df is None or df > 10**24 else float(df)


@dataclass(frozen=True)
class StandardBox:
    """The event s · lower ≤ root · X + delta ≤ s · upper, for a standard normal X and rows of unit length."""

    root: Array
    lower: Array
    upper: Array
    delta: Array
    df: float | None

    @classmethod
    def of(cls, region: Region) -> "StandardBox":
        deviations = [gmpy2.sqrt(gmpy2.mpq(variance)) for variance in region.cov.diagonal()]

        def standard(limits: Array) -> Array:
            scores = np.array([float(limit / deviation) for limit, deviation in zip(limits, deviations, strict=True)])
            return np.where(abs(limits) == math.inf, scores, np.clip(scores, -_FARTHEST, _FARTHEST))

        root, df = correlation_root(region.cov), float_df(region.df)
        if df is None:
            lower, upper = standard(region.lower - region.delta), standard(region.upper - region.delta)
            return cls(root, lower, upper, np.zeros(len(region)), None)
        return cls(root, standard(region.lower), standard(region.upper), standard(region.delta), df)

    def relative_rounding(self) -> float:
        """What doubles may cost the probability of a narrow box, whose widths are differences."""
        is_bounded = np.isfinite(self.lower) & np.isfinite(self.upper)
        sizes = (np.minimum(abs(self.lower), abs(self.upper)) + abs(self.delta) + 1)[is_bounded]
        return float(np.finfo(float).eps * (sizes / (self.upper - self.lower)[is_bounded]).sum())

    def lost_beyond_doubles(self) -> float:
        """A t's chance of passing the limits that had to be brought nearer."""
        count = (abs(np.append(self.lower, self.upper)) == _FARTHEST).sum()
        return 0.0 if self.df is None else float(count * special.stdtr(self.df, -_FARTHEST))

    def walls(self) -> tuple[Array, Array, Array]:
        """Outward normals, rates and shifts: inside a wall, normal · X ≤ s · rate + shift."""
        rates = np.concatenate([-self.lower, self.upper])
        finite = np.isfinite(rates)
        return np.vstack([-self.root, self.root])[finite], rates[finite], np.append(self.delta, -self.delta)[finite]


def log_scale_density(df: float, u: Array | float) -> Array:
    """The log density of u = log s."""
    half = df / 2
    # Stirling's series, where the exact constant is a difference of large numbers.
    constant = half * math.log(half) - half - math.lgamma(half)
    if half > 1e4:
        constant = math.log(half / (2 * math.pi)) / 2 - 1 / (12 * half)
    return np.asarray(math.log(2) + constant - half * (np.expm1(2 * u) - 2 * u))


@dataclass(frozen=True)
class ScaleProposal:
    """A law for log s, near that which it has given the event. It is a t, whose tails keep the weights bounded."""

    df: float
    mode: float
    width: float

    @classmethod
    def fitted(cls, df: float, log_chance: Callable[[float], float], guess: float) -> "ScaleProposal":
        """`log_chance` is about the log probability of the event given s, and `guess` about the likeliest s."""
        from scipy.optimize import minimize_scalar

        own_width, start = min(1 / math.sqrt(2 * df), 2), math.log(guess)

        def cost(steps: float) -> float:
            u = start + steps * own_width
            held = float(np.clip(u, *_LOG_SCALES))
            return abs(u - held) - float(log_scale_density(df, held)) - log_chance(math.exp(held))

        least = minimize_scalar(cost, bracket=(-0.5, 0.5), options={"xtol": 0.02})
        curvature = 4 * (cost(least.x - 0.5) + cost(least.x + 0.5) - 2 * least.fun)
        # With few degrees of freedom the left tail, exp(df · u), is longer than the peak is wide.
        width = own_width / math.sqrt(max(curvature, 0.25)) + 0.25 / df
        return cls(df, start + least.x * own_width, width)

    def scales(self, steps: Array) -> Array:
        """The s that lie so many widths from the mode."""
        return np.asarray(np.exp(np.clip(self.mode + self.width * steps, *_LOG_SCALES)))

    def draw(self, uniforms: Array) -> tuple[Array, Array]:
        """Scales, and their log weights."""
        steps = special.stdtrit(_PROPOSAL_DF, uniforms)
        log_proposal = math.log(3 / 8 / self.width) - 2.5 * np.log1p(steps**2 / _PROPOSAL_DF)
        u = np.minimum(self.mode + self.width * steps, _LOG_SCALES[1])
        return self.scales(steps), log_scale_density(self.df, u) - log_proposal


def likely_scale(df: float | None, distance: float) -> float:
    """About the likeliest s, given an event that lies this far from the origin when s is 1."""
    return 1.0 if df is None else math.sqrt(df / (df + distance**2))
