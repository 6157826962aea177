"""The distributions of the power studies."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Seed
from exactorth.arithmetic.conversions import nearest_float, shown
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice, read_count, read_generator, read_positive
from exactorth.inputs.labelled import Matrix
from exactorth.inputs.labels import NO_LABELS, Labels, shared_by
from exactorth.power.correlations import check_common_correlation, read_rho

DISTRIBUTIONS = ("normal", "contaminated-normal", "t", "cauchy", "beta-angle", "exponential-radius", "gamma")
_PLANAR = ("beta-angle", "exponential-radius")
_OWN_PARAMETER = {"contaminated-normal": ("contamination", 0.1), "t": ("df", 3.0), "gamma": ("shape", 1.0)}


def _symmetric_root(correlations: Array) -> Array:
    eigenvalues, vectors = np.linalg.eigh(correlations)
    return np.asarray(vectors * np.sqrt(np.maximum(eigenvalues, 0)) @ vectors.T)


@dataclass(frozen=True)
class Sampler:
    name: str
    width: int
    rho: float | tuple[float, ...]
    """The common correlation, or else those above the diagonal, row by row."""
    parameter: float | None = None
    custom: Callable[[np.random.Generator, int], Any] | None = None

    @property
    def correlations(self) -> Array:
        above = np.zeros((self.width, self.width))
        above[np.triu_indices(self.width, 1)] = self.rho
        return np.asarray(above + above.T + np.eye(self.width))

    def draw(self, rng: np.random.Generator, count: int, n: int) -> Array:
        """`count` samples, shaped (count, n, width)."""
        if self.custom is not None:
            return np.array([custom_sample(self.custom, rng, n, self.width) for _ in range(count)])
        if isinstance(self.rho, tuple):
            return np.asarray(self._spherical(rng, (count, n)) @ _symmetric_root(self.correlations))
        if self.name == "gamma":
            return self._gamma(rng, (count, n), self.rho)
        rows = self._planar(rng, (count, n)) if self.name in _PLANAR else self._spherical(rng, (count, n))
        # The symmetric square root of the correlations; Larocque and Labarre negate it for rho < 0.
        own, common = np.sqrt(1 - self.rho), np.sqrt(1 + (self.width - 1) * self.rho)
        mixed = own * rows + (common - own) * rows.mean(axis=2, keepdims=True) if self.rho else rows
        return np.asarray(-mixed if self.rho < 0 else mixed)

    def _spherical(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        rows = rng.standard_normal((*shape, self.width))
        if self.name == "contaminated-normal":
            return rows * np.where(rng.random((*shape, 1)) < (self.parameter or 0), 4, 1)
        df = self.parameter or 1
        return rows if self.name == "normal" else rows / np.sqrt(rng.chisquare(df, (*shape, 1)) / df)

    def _planar(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        if self.name == "beta-angle":
            angle, radius = (np.pi * (rng.beta(0.2, 0.2, shape) + rng.integers(0, 2, shape)), rng.uniform(0, 10, shape))
        else:
            angle, radius = rng.uniform(0, np.pi, shape), np.log(2) - rng.standard_exponential(shape)
        return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=2)

    def _gamma(self, rng: np.random.Generator, shape: tuple[int, int], rho: float) -> Array:
        a, spread = self.parameter or 1, 1 - abs(rho)
        shared = rng.negative_binomial(a, spread, (*shape, 1))
        rows = (rng.gamma(a + shared, spread, (*shape, self.width)) - a) / np.sqrt(a)
        return np.asarray(rows * [1, -1] if rho < 0 else rows)


def custom_sample(sampler: Callable[..., Any], rng: np.random.Generator, n: int, width: int | None) -> Array:
    try:
        drawn = sampler(rng, n)
    except TypeError as error:
        # An error from inside the user's own function is theirs to see.
        if error.__traceback__ is not None and error.__traceback__.tb_next is not None:
            raise
        raise InputError(f"distribution must be a function of (rng, n): {error}") from None
    try:
        rows = np.asarray(drawn, float)
    except (TypeError, ValueError):
        rows = np.zeros(0)
    rows = rows[:, None] if rows.ndim == 1 else rows
    if rows.ndim != 2 or rows.shape != (n, width or rows.shape[1]) or not np.isfinite(rows).all():
        raise InputError(f"distribution(rng, {n}) must return {n} rows of {width or 'p'} finite numbers")
    return rows


def _own_parameter(name: str, options: dict[str, Any]) -> float | None:
    own, default = _OWN_PARAMETER.get(name, (None, None))
    for owner, (option, _) in _OWN_PARAMETER.items():
        if options[option] is not None and option != own:
            raise InputError(f"{option} belongs to the distribution {owner!r}, not to {name!r}")
    if own is None or options[own] is None:
        return default
    value = nearest_float(read_positive(options[own], own))
    least, most = (0, 1) if own == "contamination" else (0.1, 1e9)
    if not least <= value <= most:
        raise InputError(f"{own} is {shown(options[own])}; it must lie between {least:g} and {most:g}")
    return value


def _common_correlation(rho: Fraction, width: int) -> float:
    check_common_correlation(rho, width, "columns")
    correlation = nearest_float(rho)
    if correlation == 1 or correlation * max(width - 1, 1) <= -1:
        raise InputError("rho is so near the end of its range that floats cannot tell the columns apart")
    return correlation


def _correlations(rho: Matrix | Fraction, width: int, labels: Labels) -> float | tuple[float, ...]:
    """A matrix of equal correlations becomes that number, so that both give the same samples."""
    if not isinstance(rho, Matrix):
        return _common_correlation(rho, width)
    matrix = rho.aligned_square(shared_by(labels, rho.labels), width, "columns")
    above = matrix[np.triu_indices(width, 1)]
    if len(set(above)) > 1:
        return tuple(map(nearest_float, above))
    return _common_correlation(max(above, default=Fraction(0)), width)


def _check_columns(name: str, width: int, rho: float | tuple[float, ...]) -> None:
    if name in _PLANAR and width != 2:
        raise InputError(f"the distribution {name!r} has two columns, not {width}")
    if name != "gamma":
        return
    if isinstance(rho, tuple):
        raise InputError("the distribution 'gamma' has one correlation for every pair; give rho as a number")
    if rho < 0 and width != 2:
        raise InputError(f"the distribution 'gamma' with rho < 0 has two columns, not {width}")


def read_sampler(
    distribution: Any, width: int, rho: Matrix | Fraction, labels: Labels = NO_LABELS, **options: Any
) -> Sampler:
    """A matrix of correlations is matched to the labels of the columns."""
    custom = distribution if callable(distribution) and not isinstance(distribution, type) else None
    name = getattr(custom, "__name__", "custom") if custom else read_choice(distribution, "distribution", DISTRIBUTIONS)
    limits.NORMAL_COLUMNS.check(width, "use fewer columns")
    correlation = _correlations(rho, width, labels)
    if not custom:
        _check_columns(name, width, correlation)
    return Sampler(name, width, correlation, _own_parameter("your sampler" if custom else name, options), custom)


@with_shared_parameters
def draw_sample(
    distribution: str,
    n: int,
    *,
    p: int = 2,
    rho: NumberLike | DataLike = 0,
    df: NumberLike | None = None,
    contamination: NumberLike | None = None,
    shape: NumberLike | None = None,
    rng: Seed = None,
) -> Array:
    """One sample of n rows from a distribution of `simulate_power`, under the null hypothesis.

    All but the gamma are uncorrelated rows times a square root of the correlation matrix (Larocque and Labarre
    2002, section 3). "beta-angle" and "exponential-radius" have two columns of unequal variance, so rho is
    their mixing and not their correlation; the second has median 0 along every line, but not mean 0. The gamma
    has mean 0, variance 1 and correlation rho; for rho < 0 its second column is negated.

    Parameters
    ----------
    distribution
        "normal", "contaminated-normal", "t", "cauchy", "beta-angle", "exponential-radius" or "gamma".
    n
        The number of rows.
    p
        The number of columns.
    rho
        The correlation of every pair of columns, or a matrix of them with p rows.

    Returns
    -------
    ndarray
        n rows and p columns.

    See Also
    --------
    simulate_power

    Examples
    --------
    >>> draw_sample("gamma", 5, p=3, rho=0.9, rng=1).shape
    (5, 3)
    """
    rows, width = read_count(n, "n", 1), read_count(p, "p", 1)
    limits.SAMPLE_CELLS.check(rows * width, "draw fewer rows")
    sampler = read_sampler(distribution, width, read_rho(rho), df=df, contamination=contamination, shape=shape)
    return np.asarray(sampler.draw(read_generator(rng), 1, rows)[0])
