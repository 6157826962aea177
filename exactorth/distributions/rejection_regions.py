"""The rejection regions of Tests R and S, for floats or Fractions. Numbers refer to Saikali and Berger (2002)."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import shown
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice, read_level

Level: TypeAlias = float | Fraction

METHODS = ("min", "lrt", "rectangle", "smooth")


def read_method(method: object, alpha: object) -> tuple[str, Fraction]:
    method, level = read_choice(method, "method", METHODS), read_level(alpha)
    if 2 * level >= 1:
        raise InputError(f"alpha is {shown(alpha)}; these tests need a level below 1/2")
    if method == "smooth" and 4 * level > 1:
        raise InputError(f'alpha is {shown(alpha)}; Test S keeps its level only up to 1/4, so use method="rectangle"')
    return method, level


def _step(pvalues: Array, alpha: Level) -> Array:
    """The least j ≥ 1 with p ≤ j alpha."""
    rounded_up = -(-pvalues // np.asarray(alpha))
    return np.asarray(np.maximum(rounded_up, 1))


def _in_rectangles(first: Array, second: Array, alpha: Level) -> Array:
    """Both p-values lie between the same two multiples of alpha, and neither exceeds 1/2: R^j in section 3.2.3."""
    in_one_square = _step(first, alpha) == _step(second, alpha)
    return np.asarray(in_one_square & (2 * np.maximum(first, second) <= 1))


def _in_smooth_set(first: Array, second: Array, alpha: Level) -> Array:
    """The set (12), in terms of p-values: the corner A_0, the diagonal band A_a, and the two triangles A_b."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    in_corner = high <= alpha
    in_band = 2 * (high - low) <= alpha
    in_triangles = 2 * (high - low) >= 1 - 3 * alpha
    in_inner_square = (low > alpha) & (2 * high <= 1)
    return np.asarray(in_corner | (in_inner_square & (in_band | in_triangles)))


PAIR_REGIONS: dict[str, Callable[[Array, Array, Level], Array]] = {
    "rectangle": _in_rectangles,
    "smooth": _in_smooth_set,
}


def rejects(pvalues: Array, method: str, alpha: Level) -> Array:
    """Test R or S for p-values along the first axis: in pairs, and a t test for one left over, as in section 3.1."""
    paired = len(pvalues) // 2 * 2
    pairs = PAIR_REGIONS[method](pvalues[:paired:2], pvalues[1:paired:2], alpha)
    return np.asarray(pairs.all(axis=0) & (pvalues[paired:] <= alpha).all(axis=0))
