"""Weights that are known in closed form."""

import itertools
import math
from fractions import Fraction
from typing import Any

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.kits import HALF, Kit

SMALL_DIMENSIONS = 3


def _turns(kit: Kit, cov: Array) -> Any:
    """Σ asin(ρ_ij) / 2π over the pairs. A stack of matrices may follow on further axes."""
    angles = [
        (2 * (cov[i, j] > 0) - 1) * kit.asin_of_root(cov[i, j] / cov[i, i] * (cov[i, j] / cov[j, j]))
        for i, j in itertools.combinations(range(len(cov)), 2)
    ]
    return sum(angles) / (2 * kit.functions.pi)


def _adjugate(cov: Array) -> Array:
    """The inverse of a 3 × 3 matrix times its determinant, which correlations do not feel."""
    ahead, behind = cov[[1, 2, 0]], cov[[2, 0, 1]]
    adjugate: Array = ahead[:, [1, 2, 0]] * behind[:, [2, 0, 1]] - ahead[:, [2, 0, 1]] * behind[:, [1, 2, 0]]
    return adjugate


def small_weights(kit: Kit, cov: Array) -> list[Any]:
    """The weights in up to three dimensions."""
    half = kit.number(HALF)
    if len(cov) == 1:
        return [half, half]
    turns = _turns(kit, cov)
    if len(cov) == 2:
        return [half / 2 - turns, half, half / 2 + turns]
    eighth, inverse_turns = half / 4, _turns(kit, _adjugate(cov))
    return [eighth + inverse_turns / 2, 3 * eighth - turns / 2, 3 * eighth - inverse_turns / 2, eighth + turns / 2]


def simple_order_weights(size: int) -> tuple[Fraction, ...]:
    """For size + 1 equal groups: unsigned Stirling numbers of the first kind, over (size + 1)!."""
    counts = [1]
    for group in range(1, size + 1):
        counts = [group * same + fewer for same, fewer in zip([*counts, 0], [0, *counts], strict=True)]
    total = math.factorial(size + 1)
    return tuple(Fraction(count, total) for count in counts)
