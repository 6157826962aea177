"""Find every cell by adding one hyperplane at a time: for few rows in many columns, where vertices outnumber cells.

A sign vector s is a cell if some a > 0 has s_i (normal_i · a) > 0 for all i. By Ville's theorem, if it is not, some
y ≥ 0 makes Σ y_i s_i normal_i nowhere positive. That is a matrix game. Floats play it for all the sign vectors at
once, and a strategy that wins by more than rounding is a proof. The few close games are decided in fractions.
"""

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.directions import balanced_floats, interior_direction
from exactorth.arrangements.sign_vectors import pack
from exactorth.progress import advance

_ROUNDS = 2000
_ROUNDS_PER_GAME = 50
"""About how many rounds cost as much as deciding one game in fractions."""
_CLEAR_WIN = 1e-12
"""Entries lie within [-1, 1] and strategies sum to 1, so rounding is below this in up to 4,000 columns."""


def _strategies(regrets: Array) -> Array:
    """Mixed strategies down the columns, in proportion to the positive regrets."""
    positive = np.maximum(regrets, 1e-100)
    return np.asarray(positive / positive.sum(axis=0))


def _clear_outcomes(normals: Array, signs: Array) -> Array:
    """For each column of signs: 1 if it is a cell, -1 if it is not, and 0 if the game stays close.

    Each player in turn favours what it regrets not having played, with the latest regret counted twice.
    """
    outcomes = np.zeros(signs.shape[1], int)
    games: Array = np.arange(len(outcomes))
    direction_regrets: Array = np.zeros((normals.shape[1], len(games)))
    row_regrets: Array = np.zeros(signs.shape)
    directions, rows = _strategies(direction_regrets), _strategies(row_regrets)
    for played in range(_ROUNDS):
        if played >= _ROUNDS_PER_GAME * len(games):
            break
        gains = normals.T @ (signs * rows)
        regret = gains - (gains * directions).sum(axis=0)
        direction_regrets = np.maximum(direction_regrets + regret, 0)
        directions = _strategies(direction_regrets + regret)

        margins = signs * (normals @ directions)
        regret = (margins * rows).sum(axis=0) - margins
        row_regrets = np.maximum(row_regrets + regret, 0)
        rows = _strategies(row_regrets + regret)

        outcomes[games[margins.min(axis=0) > _CLEAR_WIN]] = 1
        outcomes[games[gains.max(axis=0) < -_CLEAR_WIN]] = -1
        still_open = np.flatnonzero(outcomes[games] == 0)
        if len(still_open) < len(games):
            games, signs, directions, direction_regrets, rows, row_regrets = (
                part.take(still_open, axis=-1)
                for part in (games, signs, directions, direction_regrets, rows, row_regrets)
            )
    return outcomes


def cells_by_splitting(normals: Array) -> Array:
    """The packed sign vectors of all cells, for distinct normals of Python integers."""
    floats = balanced_floats(normals)
    cells = np.zeros((0, 1), int)
    for count in range(1, len(normals) + 1):
        halves = np.vstack([np.tile(cells, 2), np.repeat([1, -1], cells.shape[1])])
        outcomes = _clear_outcomes(floats[:count], halves.astype(float))
        is_cell = outcomes > 0
        for close in np.flatnonzero(outcomes == 0):
            is_cell[close] = interior_direction(normals[:count] * halves[:, [close]].astype(object)) is not None
        cells = halves[:, is_cell]
        advance("cells", 2**count, 2 ** len(normals))
    return pack(cells.T > 0)
