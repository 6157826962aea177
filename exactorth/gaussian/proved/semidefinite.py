"""The weights of the semidefinite cone under the metric tr Δ², from one determinant and no sum over subsets.

The chance of k degrees of freedom is the coefficient of t^k in the integral, over ordered eigenvalues x_j, of the
determinant of φ_a(x_j), where φ_a(x) is x^a exp(-x²/2), times t^(a + 1) if x > 0. By de Bruijn's formula that
integral is the Pfaffian of B_ab = ∫∫ sign(y - x) φ_a(x) φ_b(y) dx dy, bordered by ∫ φ_a if the size is odd. It is
positive for t ≥ 0, and so it is the root of a determinant there.
"""

import functools
import itertools

from flint import arb, arb_mat, arb_poly, fmpq

from exactorth.arithmetic.precision import ball_precision
from exactorth.gaussian.proved.tails import Ball

_BITS_LOST_A_POINT = 16


def _half_line_moment(a: int) -> arb:
    return arb(2) ** fmpq(a - 1, 2) * arb.gamma_fmpq(fmpq(a + 1, 2))


def _rises(a: int, b: int) -> arb:
    """P(x < y) - P(x > y), where x² and y² are chi-squares with a + 1 and b + 1 degrees of freedom."""
    return 2 * arb(0.5).beta_lower(fmpq(a + 1, 2), fmpq(b + 1, 2), regularized=1) - 1


def _pfaffians(size: int, points: list[int]) -> list[arb]:
    moments = [_half_line_moment(a) for a in range(size)]
    rises = {pair: _rises(*pair) for pair in itertools.combinations(range(size), 2)}
    values = []
    for t in points:
        above, below = [t ** (a + 1) for a in range(size)], [(-1) ** a for a in range(size)]
        upper = arb_mat(size + size % 2, size + size % 2)
        for (a, b), rise in rises.items():
            same_side = (above[a] * above[b] - below[a] * below[b]) * rise
            upper[a, b] = moments[a] * moments[b] * (same_side + below[a] * above[b] - above[a] * below[b])
        for a in range(size * (size % 2)):
            upper[a, size] = moments[a] * (above[a] + below[a])
        values.append((upper - upper.transpose()).det().sqrt())
    return values


@functools.lru_cache(maxsize=8)
def semidefinite_balls(size: int, bits: int) -> list[Ball]:
    """The polynomial in t is found from its values, and scaled to 1 at t = 1."""
    if size == 1:
        return [fmpq(1, 2)] * 2
    points = list(range(size * (size + 1) // 2 + 1))
    with ball_precision(bits + _BITS_LOST_A_POINT * len(points)):
        values = _pfaffians(size, points)
        return list(arb_poly.interpolate(points, [value / values[1] for value in values]).coeffs())
