"""Projection on the orthant in the metric V⁻¹, through its multipliers.

The nearest point to x is m = x + Vλ, where λ ≥ 0, m ≥ 0 and λ'm = 0. The squared distance is λ'Vλ.
"""

import contextlib
from collections.abc import Sequence

import flint
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import block, exact_matrix, pivot_columns, rounded
from exactorth.arithmetic.matrices import eliminate, exact_product, from_flint, independent_rows

_PATIENCE = 3
_QUICK_EXACT_ROWS = 14
"""Up to here, exact pivots cost less than a guess in floats does."""


def _float_multipliers(cov: Array, x: Array) -> Array:
    """Block principal pivoting (Júdice and Pires 1994) on the whole stack; NaN where rounding makes it cycle."""
    size, count = x.shape
    multipliers = np.zeros(x.shape)
    is_shared = cov.shape[2] != count
    live = np.flatnonzero((x < 0).any(axis=0))
    x = x.take(live, axis=1)
    if not is_shared:
        cov = cov.take(live, axis=2)
    active = x < 0
    identity = np.eye(size)[..., None]
    fewest = np.full(len(live), size + 1)
    patience = np.full(len(live), _PATIENCE)
    for _ in range(30 + 10 * size):
        if not len(live):
            break
        trial = eliminate(np.where(active & active[:, None], cov, identity), -x * active)[0]
        wrong = np.where(active, trial, x + (cov * trial).sum(axis=1)) < 0
        multipliers[:, live] = trial
        faults = wrong.sum(axis=0)
        patience = np.where(faults < fewest, _PATIENCE, patience - 1)
        fewest = np.minimum(faults, fewest)
        if (stuck := patience < 0).any():
            # Exchanging only the first wrong index is slower, but always ends (Murty 1974).
            wrong[:, stuck] &= wrong[:, stuck].cumsum(axis=0) == 1
        going = np.flatnonzero(faults)
        if not is_shared:
            cov = cov.take(going, axis=2)
        live, fewest, patience = live[going], fewest[going], patience[going]
        x, active = x.take(going, axis=1), (active ^ wrong).take(going, axis=1)
    multipliers[:, live] = np.nan
    return multipliers


def shortest_solution(rows: Array, offsets: Array) -> tuple[Array, Array]:
    """In floats, the shortest y with offsets + rows y ≥ 0, and which rows are active there.

    Lawson and Hanson (1974, chapter 23) reduce this to non-negative least squares. The rows may be dependent.
    """
    from scipy.optimize import nnls

    lengths = np.linalg.norm(rows, axis=1)
    lengths[lengths == 0] = 1
    rows, offsets = rows / lengths[:, None], offsets / lengths
    shortfall = -offsets.min(initial=0)
    if not shortfall:
        return np.zeros(rows.shape[1]), np.zeros(len(rows), bool)
    system = np.vstack([rows.T, -offsets / shortfall])
    last_unit = np.eye(len(system))[-1]
    is_active = nnls(system, last_unit, maxiter=30 * len(rows))[0] > 0
    return np.linalg.lstsq(rows[is_active], -offsets[is_active])[0], is_active


def likely_active(rows: Array, cov: Array, offsets: Array) -> list[int]:
    """A guess in floats, for offsets + rows θ ≥ 0 where θ has the covariance `cov`. Empty if the floats fail."""
    with np.errstate(all="raise", under="ignore"), contextlib.suppress(ArithmeticError, RuntimeError, ValueError):
        spread = np.sqrt(np.abs(cov.diagonal()))
        spread[spread == 0] = 1
        variances, axes = np.linalg.eigh(cov / np.outer(spread, spread))
        whitened = (rows * spread) @ (axes * np.sqrt(variances.clip(0)))
        return np.flatnonzero(shortest_solution(whitened, offsets)[1]).tolist()
    return []


def is_quick_exactly(n_rows: int) -> bool:
    return n_rows <= _QUICK_EXACT_ROWS


class _DualMethod:
    """Goldfarb and Idnani's (1983) method in fractions. The active rows stay independent, and their λ positive."""

    def __init__(self, gram: flint.fmpq_mat, x: flint.fmpq_mat) -> None:
        self._gram, self._x = gram, x
        self._active: dict[int, flint.fmpq] = {}

    def _solved_on(self, rows: Sequence[int], right: flint.fmpq_mat) -> dict[int, flint.fmpq]:
        return dict(zip(rows, block(self._gram, rows, rows).solve(right).entries(), strict=True))

    def _tight_on(self, rows: Sequence[int]) -> dict[int, flint.fmpq]:
        return self._solved_on(rows, -block(self._x, rows, [0]))

    def start_from(self, guess: Sequence[int]) -> None:
        try:
            trial = self._tight_on(guess)
        except ZeroDivisionError:
            trial = self._tight_on([guess[i] for i in pivot_columns(block(self._gram, guess, guess))])
        while any(value <= 0 for value in trial.values()):
            trial = self._tight_on([row for row, value in trial.items() if value > 0])
        self._active = trial

    def _raise_to_zero(self, new: int, value: flint.fmpq) -> None:
        """Raise the multiplier of a row whose value is negative, while the active rows stay at zero."""
        raised = flint.fmpq(0)
        while value < 0:
            rows = list(self._active)
            falls = self._solved_on(rows, block(self._gram, rows, [new]))
            slope = self._gram[new, new] - sum(self._gram[new, row] * fall for row, fall in falls.items())
            # The step ends where a multiplier reaches zero, or where the new row does. A dependent row has no slope.
            steps = [self._active[row] / fall for row, fall in falls.items() if fall > 0]
            if slope:
                steps.append(-value / slope)
            step = min(steps)
            moved = {row: self._active[row] - step * fall for row, fall in falls.items()}
            self._active = {row: multiplier for row, multiplier in moved.items() if multiplier > 0}
            raised += step
            value += step * slope
        self._active[new] = raised

    def finish(self) -> flint.fmpq_mat:
        everything = range(self._x.nrows())
        while True:
            rows = list(self._active)
            pull = block(self._gram, everything, rows) * flint.fmpq_mat(len(rows), 1, list(self._active.values()))
            point = (self._x + pull).entries()
            violated = [row for row in everything if point[row] < 0]
            if not violated:
                return flint.fmpq_mat(len(point), 1, [self._active.get(row, 0) for row in everything])
            worst = max(violated, key=lambda row: point[row] ** 2 / self._gram[row, row])
            self._raise_to_zero(worst, point[worst])


def multipliers_from(guess: Sequence[int], gram: flint.fmpq_mat, x: flint.fmpq_mat) -> flint.fmpq_mat:
    """λ exactly, starting from rows that are likely to be active. `gram` may be singular if some m ≥ 0 is reached."""
    method = _DualMethod(gram, x)
    method.start_from(guess)
    return method.finish()


def negative_rows(x: flint.fmpq_mat) -> list[int]:
    return [row for row, value in enumerate(x.entries()) if value < 0]


def exact_multipliers(gram: Array, x: Array) -> Array:
    """The same for arrays of Fractions, with a guess of its own."""
    matrix, offsets = exact_matrix(gram), exact_matrix(x)
    if is_quick_exactly(len(x)):
        guess = negative_rows(offsets)
    else:
        guess = likely_active(np.eye(len(x)), rounded(matrix), rounded(offsets)[:, 0])
    return from_flint(multipliers_from(guess, matrix, offsets))[:, 0]


def orthant_multipliers(cov: Array, x: Array) -> Array:
    """λ for a stack of positive definite problems, shaped (p, p, count or 1) and (p, count); exact for Fractions."""
    if cov.dtype != object:
        return _float_multipliers(cov, x)
    return np.stack([exact_multipliers(cov[..., i], x[:, i]) for i in range(x.shape[1])], axis=1)


def cone_residual(generators: Array, target: Array) -> Array:
    """The target minus its nearest point in the cone that the rows generate: zero if it lies in the cone."""
    rows = exact_matrix(generators)
    gram = rows * rows.transpose()
    multipliers = multipliers_from(independent_rows(generators), gram, -rows * exact_matrix(target))
    return np.asarray(target - exact_product(generators.T, from_flint(multipliers)[:, 0]))
