"""Roots of increasing functions, each returned from inside a bracket that holds it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import PrecisionError


def bracketed_root(function: Callable[[Any], Any], start: Sequence[Any], tolerance: Any, reach: int) -> Any:
    """The zero of an increasing function, within `tolerance`, searched no further than `reach` from 0.

    `start` is a guess, and the first step to take from it.
    """
    guess, step = start
    older, older_value = guess, function(guess)
    step = -step if older_value > 0 else step
    while (value := function(point := max(-reach, min(older + step, reach)))) * older_value > 0:
        if abs(point) == reach:
            raise PrecisionError("the quantile is too large or too small to hold; use a less extreme level")
        older, older_value, step = point, value, step * 8
    low, high = sorted((older, point))
    moves = [2 * (high - low)] * 2
    while high - low > 2 * tolerance:
        move = value * (older - point) / (value - older_value) if value != older_value else high - low
        if abs(move) < tolerance:
            # Stepping just past the root closes the bracket from its other side.
            move = -tolerance if value > 0 else tolerance
        if not low < point + move < high or abs(move) > moves[-2] / 2:
            move = (low + high) / 2 - point
        moves.append(abs(move))
        older, older_value, point = point, value, point + move
        value = function(point)
        low, high = (low, point) if value > 0 else (point, high)
    return (low + high) / 2


def float_roots(function: Callable[[Array, Array], Array], targets: Array, reach: float) -> Array:
    """For each target, the zero of function(u, target) in [-reach, reach]; NaN where there is none."""
    from scipy.optimize.elementwise import find_root

    found = find_root(function, (-reach, reach), args=(targets,), tolerances={"xatol": 2e-16})
    return np.where(found.success, found.x, np.nan)
