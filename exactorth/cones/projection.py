"""Projection on the orthant in the metric V⁻¹, through its multipliers.

The nearest point to x is m = x + Vλ, where λ ≥ 0, m ≥ 0 and λ'm = 0. The squared distance is λ'Vλ.
"""

from fractions import Fraction

import flint
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import eliminate, exact_product, from_flint, independent_rows, to_flint
from exactorth.arithmetic.reading import nearest_float
from exactorth.cones.covariance import float_correlations

_PATIENCE = 3


def _float_multipliers(cov: Array, x: Array) -> Array:
    """Block principal pivoting (Júdice and Pires 1994) on the whole stack; NaN where rounding makes it cycle."""
    size, count = x.shape
    multipliers = np.zeros(x.shape)
    live = np.flatnonzero((x < 0).any(axis=0))
    cov, x = cov.take(live, axis=2) if cov.shape[2] == count else cov, x.take(live, axis=1)
    active, identity = x < 0, np.eye(size)[..., None]
    fewest, patience = np.full(len(live), size + 1), np.full(len(live), _PATIENCE)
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
        cov = cov.take(going, axis=2) if cov.shape[2] == len(live) else cov
        live, fewest, patience = live[going], fewest[going], patience[going]
        x, active = x.take(going, axis=1), (active ^ wrong).take(going, axis=1)
    multipliers[:, live] = np.nan
    return multipliers


def exact_multipliers(gram: Array, x: Array, guess: list[int] | None = None) -> Array:
    """λ in fractions, by Lawson and Hanson's method. `gram` may be singular if x lies in its range.

    `guess` lists independent rows that are likely to be active.
    """
    size, matrix, offset = len(x), to_flint(gram), to_flint(x)
    entries = matrix.tolist()

    def solved_on(rows: list[int]) -> dict[int, flint.fmpq]:
        square = flint.fmpq_mat(len(rows), len(rows), [entries[i][j] for i in rows for j in rows])
        right = flint.fmpq_mat(len(rows), 1, [-offset[i, 0] for i in rows])
        return dict(zip(rows, square.solve(right).entries(), strict=True))

    current = solved_on(guess or [])
    while any(value <= 0 for value in current.values()):
        current = solved_on([i for i, value in current.items() if value > 0])
    while True:
        multipliers = flint.fmpq_mat(size, 1, [current.get(i, 0) for i in range(size)])
        point = (offset + matrix * multipliers).entries()
        violated = [i for i in range(size) if point[i] < 0]
        if not violated:
            return from_flint(multipliers)[:, 0]
        current[max(violated, key=lambda i: point[i] ** 2 / entries[i][i])] = flint.fmpq(0)
        while min((trial := solved_on(list(current))).values()) <= 0:
            step = min(current[i] / (current[i] - value) for i, value in trial.items() if value <= 0)
            moved = {i: value + step * (trial[i] - value) for i, value in current.items()}
            current = {i: value for i, value in moved.items() if value > 0}
        current = trial


def _confirmed_multipliers(cov: Array, x: Array) -> Array:
    """Floats propose the active set, and fractions confirm or correct it."""
    squares = x * np.abs(x) / cov.diagonal()
    largest = np.abs(squares).max() or Fraction(1)
    scaled = np.array([nearest_float(square / largest) for square in squares])
    with np.errstate(all="ignore"):
        rough = _float_multipliers(
            float_correlations(cov)[..., None], (np.sign(scaled) * np.abs(scaled) ** 0.5)[:, None]
        )
    return exact_multipliers(cov, x, np.flatnonzero(rough > 0).tolist())


def orthant_multipliers(cov: Array, x: Array) -> Array:
    """λ for a stack of positive definite problems, shaped (p, p, count or 1) and (p, count); exact for Fractions."""
    if cov.dtype != object:
        return _float_multipliers(cov, x)
    return np.stack([_confirmed_multipliers(cov[..., i], x[:, i]) for i in range(x.shape[1])], axis=1)


def cone_residual(generators: Array, target: Array) -> Array:
    """The target minus its nearest point in the cone that the rows generate: zero if it lies in the cone."""
    rows = to_flint(generators)
    gram, pull = from_flint(rows * rows.transpose()), from_flint(rows * to_flint(target))[:, 0]
    multipliers = exact_multipliers(gram, -pull, independent_rows(generators))
    return np.asarray(target - exact_product(generators.T, multipliers))
