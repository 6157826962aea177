"""Exact signs of rows along directions, and a direction inside a given cell."""

import math
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import whole_multiple
from exactorth.cones.projection import cone_residual

_FEW_ROWS = 4
_UNDERFLOW = 1e-290


def _unit_scaled(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.abs(vectors).max(axis=1, keepdims=True), 1), float)


def balanced_floats(normals: Array) -> Array:
    """Integer normals as floats within [-1, 1], each rounded once. Scaling rows and columns changes no cell's signs.

    Columns are brought to a common size first, so that their units do not make the minors small.
    """
    typical_bits = [int(np.median([value.bit_length() for value in column if value] or [0])) for column in normals.T]
    scales = np.array([1 << (max(typical_bits) - bits) for bits in typical_bits], object)
    return _unit_scaled(normals * scales)


def exact_signs(directions: Array, rows: Array) -> Array:
    """The sign of every direction · row, for integers. Floats settle those that are clear."""
    unit_directions, unit_rows = _unit_scaled(directions), _unit_scaled(rows)
    relative_rounding = (rows.shape[1] + 4) * 2.0**-52
    with np.errstate(under="ignore"):
        products = unit_directions @ unit_rows.T
        doubt = relative_rounding * (np.abs(unit_directions) @ np.abs(unit_rows).T) + _UNDERFLOW
    signs: Array = np.sign(products).astype(np.int8)
    i, j = np.nonzero(np.abs(products) <= doubt)
    signs[i, j] = paired_signs(directions[i], rows[j])
    return signs


def paired_signs(directions: Array, rows: Array) -> Array:
    """The sign of each direction's product with its own row."""
    products = (directions * rows).sum(axis=1)
    return np.asarray((products > 0).astype(np.int8) - (products < 0))


def interior_direction(rows: Array) -> Array | None:
    """Integers a > 0 with a · row > 0 for every row; None if there are none.

    The shortest a with all products at least 1 is a residual of the cone of the (row, 1) (Lawson and
    Hanson 1974, chapter 23). It is found in floats and checked in integers. If that check fails, it is found again
    in fractions, from the rows that limit it.
    """
    width = rows.shape[1]
    reach = np.maximum(np.abs(rows).max(axis=0, initial=0), 1)
    rows = np.vstack([rows, np.diag(reach)])  # The new rows ask that a > 0.
    balanced = rows * (math.prod(reach) // reach)
    lifted = np.column_stack([balanced, np.abs(balanced).max(axis=1)])
    target = np.array([0] * width + [1], object)
    direction = np.zeros(width, object)
    binding = set(range(len(rows)))
    if len(rows) > _FEW_ROWS:
        from scipy.optimize import nnls

        generators = _unit_scaled(lifted)
        shares = nnls(generators.T, target.astype(float), maxiter=100 * len(rows))[0]
        direction = whole_multiple(np.array([Fraction(v) for v in shares @ generators[:, :-1]]) / reach)
        binding = set(np.flatnonzero(shares).tolist())
    while len(failed := np.flatnonzero(rows @ direction <= 0)):
        binding.add(int(next((i for i in failed if i not in binding), failed[0])))
        residual = cone_residual(lifted[sorted(binding)], target)
        if not residual.any():
            return None
        direction = whole_multiple(-residual[:-1] / reach)
    return direction


def spread_directions(rows: Array, count: int) -> Array:
    """Positive directions from a Kronecker sequence, in units of each column's mean absolute value.

    They depend on the rows only through absolute values, so flipping signs leaves them where they are.
    """
    width = rows.shape[1]
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (width + 1))  # The root of x^(p+1) = x + 1 spreads the points evenly.
    uniform = (0.5 + np.arange(count)[:, None] * ratio ** -np.arange(1.0, width + 1)) % 1
    # Exponential weights are uniform over the simplex.
    # The small ramp keeps the first, central direction off the hyperplanes of whole-number rows.
    weights = (-np.log1p(-uniform) + 1e-9 * np.sqrt(np.arange(2, width + 2) + 1 / np.pi)) * 2.0**56
    totals = np.maximum(np.abs(rows).sum(axis=0), 1)
    return np.asarray(weights.astype(np.int64).astype(object) * (math.prod(totals) // totals))
