"""Find the structure of a covariance: independent blocks, equal correlations, simple order."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.covariance import float_correlations
from exactorth.weights.closed_forms import SMALL_DIMENSIONS

_MOST_SNAP_ERROR = 5e-13


@dataclass(frozen=True)
class Block:
    cov: Array
    kind: Literal["small", "order", "inverse order", "equal", "general"]
    rho: Fraction = Fraction(0)
    error: float = 0.0
    """What the weights may lose because the matrix has its structure only up to rounding."""


def _components(linked: Array) -> list[Array]:
    groups, unseen = [], np.ones(len(linked), bool)
    while unseen.any():
        group = frontier = np.arange(len(linked)) == unseen.argmax()
        while frontier.any():
            frontier = linked[frontier].any(axis=0) & ~group
            group = group | frontier
        groups.append(np.flatnonzero(group))
        unseen &= ~group
    return groups


def _signed_square(cov: Array, i: int, j: int) -> Fraction:
    """ρ |ρ|, which is rational."""
    return Fraction(cov[i, j] * abs(cov[i, j]) / (cov[i, i] * cov[j, j]))


def _is_path(linked: Array) -> bool:
    neighbours = linked.sum(axis=0) - 1
    return bool(neighbours.max() <= 2 and neighbours.sum() == 2 * len(linked) - 2) and len(_components(linked)) == 1


def _is_simple_order(cov: Array) -> bool:
    linked = cov != 0
    pairs = np.argwhere(np.triu(linked, 1))
    return _is_path(linked) and all(_signed_square(cov, i, j) == Fraction(-1, 4) for i, j in pairs)


def _inverse_is_simple_order(cov: Array, rounded: Array) -> bool:
    """The exact inverse of a large matrix is slow, so floats go first."""
    if np.linalg.eigvalsh(rounded)[0] < 1e-9:
        return False
    inverse = np.linalg.inv(rounded)
    linked = np.abs(inverse) > 1e-4 * np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
    return _is_path(linked) and _is_simple_order(exact_inverse(cov))


def _common_correlation(cov: Array) -> Fraction | None:
    square = _signed_square(cov, 0, 1)
    if any(_signed_square(cov, i, j) != square for i in range(len(cov)) for j in range(i)):
        return None
    # Three equal correlations are rational: their product is, and so is their square.
    root = Fraction(int(gmpy2.isqrt(abs(square.numerator))), int(gmpy2.isqrt(square.denominator)))
    return root if square > 0 else -root


def _snap_error(rounded: Array, ideal: Array) -> float:
    """By Schläfli's formula, no weight moves by more than the angles asin ρ_ij do in all, over 2π."""
    pairs = np.triu_indices(len(rounded), 1)
    near = np.minimum(np.maximum(np.abs(rounded[pairs]), np.abs(ideal[pairs])), 1 - 1e-16)
    gaps = np.abs(rounded[pairs] - ideal[pairs]) + np.spacing(near)
    return float((gaps / np.sqrt(1 - near**2)).sum() / (2 * np.pi))


def _nearly_structured(cov: Array, rounded: Array) -> Block | None:
    """Structure that rounding has blurred, as when a matrix was rescaled in floats."""
    linked = np.abs(rounded) > 0.25
    if _is_path(linked) and (error := _snap_error(rounded, -0.5 * linked)) <= _MOST_SNAP_ERROR:
        return Block(cov, "order", error=error)
    rho = float(np.median(rounded[np.triu_indices(len(cov), 1)]))
    error = _snap_error(rounded, np.full(rounded.shape, rho))
    if error <= _MOST_SNAP_ERROR and 1 + (len(cov) - 1) * rho > 1e-6:
        return Block(cov, "equal", Fraction(rho), error)
    return None


def _classify(cov: Array, up_to_rounding: bool) -> Block:
    if len(cov) < SMALL_DIMENSIONS:
        return Block(cov, "small")
    if _is_simple_order(cov):
        return Block(cov, "order")
    rounded = float_correlations(cov)
    if _inverse_is_simple_order(cov, rounded):
        return Block(cov, "inverse order")
    if len(cov) == SMALL_DIMENSIONS:
        return Block(cov, "small")
    if (rho := _common_correlation(cov)) is not None:
        return Block(cov, "equal", rho)
    too_large = len(cov) > limits.GENERAL_DIMENSIONS.most
    return (_nearly_structured(cov, rounded) if up_to_rounding and too_large else None) or Block(cov, "general")


def find_blocks(cov: Array, up_to_rounding: bool) -> list[Block]:
    return [_classify(cov[np.ix_(group, group)], up_to_rounding) for group in _components(cov != 0)]
