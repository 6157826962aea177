"""Many boxes of one or two dimensions at once, in doubles.

Whitened, a box is a parallelogram. With S(r²) the chance that the vector is longer than r, the mass in the shadow of an
edge at the distance h from the origin is ∫ S(h² cosh² v) / (2π cosh v) dv, where h sinh v runs along the edge. If the
origin is inside, the shadows make up the outside. If not, the box is the near edges' shadows less the far ones'.
"""

import math
from fractions import Fraction

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.cones.covariance import as_fractions
from exactorth.gaussian.refinement import FLOAT_TOLERANCE, LEAST_IN_DOUBLES, OWN_DIGITS

_NODES, _WEIGHTS = special.roots_sh_legendre(16)
_PANEL_LENGTH = 0.9
_PANEL_FALL = 16
"""A panel is no longer than that in v, and log S falls by about this on it at most."""
_REACH = 36
_RULE_ERROR = 1e-14
_EPSILON = float(np.finfo(float).eps)
_ALMOST_ZERO = 1e-140
"""A limit at the mean moves this far, so that every edge has a direction from the origin."""
_FARTHEST = 1e140
_LEAST_SQUARED_SINE = 1e-10
_MOST_DF = 1e30
_BOXES_AT_ONCE = 256


def _log_survival(squares: Array, df: float | None) -> Array:
    return np.asarray(-squares / 2 if df is None else -df / 2 * np.log1p(squares / df))


def _shadows(h: Array, near: Array, far: Array, df: float | None) -> Array:
    """Of the pieces of edge from `near` to `far`, both measured from the origin's foot, with 0 ≤ near < far."""
    squares = h * h + near * near
    growth = 2 * _REACH if df is None else (df + squares) * math.expm1(min(2 * _REACH / df, 2 * _REACH))
    far = np.minimum(far, np.sqrt(near * near + growth))
    start = np.arcsinh(near / h)
    lengths = np.minimum(np.arcsinh(far / h) - start, _REACH)
    falls = _log_survival(squares, df) - _log_survival(h * h + far * far, df)
    counts = np.ceil(np.hypot(lengths / _PANEL_LENGTH, falls / _PANEL_FALL)).astype(int).clip(1)

    piece = np.repeat(np.arange(len(h)), counts)
    place = np.arange(len(piece)) - (counts.cumsum() - counts)[piece]
    steps = (lengths / counts)[piece]
    secants = np.cosh((start[piece] + steps * place)[:, None] + steps[:, None] * _NODES)
    values = np.exp(_log_survival((h[piece, None] * secants) ** 2, df)) / secants
    return np.bincount(piece, values @ _WEIGHTS * steps, len(h)) / (2 * math.pi)


def _edges(lower: Array, upper: Array, rho: float, sine: float, df: float | None) -> tuple[Array, Array]:
    """For each box and each of its four edges: the origin's signed distance inside it, and its shadow."""
    limits, inward = np.hstack([lower, upper]), np.hstack([-lower, upper])
    is_edge = np.isfinite(limits)
    feet, others = rho * np.where(is_edge, limits, 0), [1, 0, 1, 0]
    begin, end = ((side[:, others] - feet) / sine for side in (lower, upper))
    shadows, h = np.zeros(limits.shape), abs(limits)
    for near, far in ((np.maximum(begin, 0), end), (np.maximum(-end, 0), -begin)):
        is_piece = is_edge & (near < far)
        # From an origin on its line, a piece has a shadow only where S is 1.
        is_seen, is_flat = is_piece & (h > _ALMOST_ZERO), is_piece & (h <= _ALMOST_ZERO)
        shadows[is_seen] += _shadows(h[is_seen], near[is_seen], far[is_seen], df)
        shadows[is_flat] += (np.arctan2(far, h) - np.arctan2(near, h))[is_flat] / (2 * math.pi)
    return inward, shadows


def _chances(
    lower: Array, upper: Array, means: Array, rho: float, sine: float, df: float | None, outside: bool
) -> Array:
    """For standardised limits, from which means as large as `means` have been taken."""
    inward, shadows = _edges(lower, upper, rho, sine, df)
    is_inside, signed = (inward > 0).all(axis=1), (np.sign(inward) * shadows).sum(axis=1)
    values = np.where(is_inside, signed, -signed)
    values = np.where(is_inside == outside, values, 1 - values)

    total = shadows.sum(axis=1)
    distances = np.sqrt(-2 * np.log(np.clip(total, 1e-300, 1)))
    # Rounding moves the edges, which matters more in a steep tail, a sharp corner or a narrow box.
    by_steepness = (means + 1 + distances) * (1 + distances) / sine
    by_narrowness = (means + abs(np.clip(0, lower, upper)).max(axis=1)) / (upper - lower).min(axis=1)
    errors = total * (_RULE_ERROR + _EPSILON * (by_steepness + by_narrowness))
    is_vouched = (errors < FLOAT_TOLERANCE / 2) & (errors < values / 10**OWN_DIGITS / 4) & (values > LEAST_IN_DOUBLES)
    return np.where(is_vouched, np.minimum(values, 1), np.nan)


def distinct_rows(rows: Array) -> Array:
    """One row, if it only stands for all the boxes. Its entries are Fractions, which are slow to go through."""
    return rows[:1] if rows.strides[0] == 0 else rows


def small_boxes(cov: Array, lower: Array, upper: Array, mean: Array, df: Fraction | None, outside: bool) -> Array:
    """The normal or central t probability of each row of limits. It is NaN wherever ten digits are in doubt."""
    values = np.full(len(lower), np.nan)
    if len(cov) > 2 or not all(1 / _FARTHEST < variance < _FARTHEST for variance in cov.diagonal()):
        return values
    exact = as_fractions(cov)
    rho_squared = exact[0, 1] ** 2 / (exact[0, 0] * exact[1, 1]) if len(cov) == 2 else 0
    if 1 - rho_squared < _LEAST_SQUARED_SINE or (df is not None and not 1 / _MOST_DF < df < _MOST_DF):
        return values
    rho, sine = math.sqrt(rho_squared) * (-1 if exact[0, -1] < 0 else 1), math.sqrt(1 - rho_squared)
    try:
        lower, upper, mean = (
            np.broadcast_to(distinct_rows(rows).astype(float), rows.shape) for rows in (lower, upper, mean)
        )
    except OverflowError:
        return values

    with np.errstate(all="ignore"):
        deviations = np.sqrt(exact.diagonal().astype(float))
        scores = np.array([lower - mean, upper - mean]) / deviations
        means = (abs(mean) / deviations).max(axis=1)
        is_in_range = (np.isinf([lower, upper]) | (abs(scores) < _FARTHEST)).all(axis=(0, 2))
        is_usual = is_in_range & (scores[0] < scores[1]).all(axis=1)
        scores = np.where(abs(scores) < _ALMOST_ZERO, _ALMOST_ZERO, scores)
        if len(cov) == 1:
            scores = np.dstack([scores, np.broadcast_to([[-math.inf], [math.inf]], scores.shape[:2])])
        usual = np.flatnonzero(is_usual)
        for start in range(0, len(usual), _BOXES_AT_ONCE):
            rows = usual[start : start + _BOXES_AT_ONCE]
            values[rows] = _chances(
                scores[0, rows], scores[1, rows], means[rows], rho, sine, None if df is None else float(df), outside
            )
    return values
