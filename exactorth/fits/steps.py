"""Least squares under linear constraints, in floats, for weights that may differ by twenty orders of magnitude.

Whitening by such weights would make the constraints all but parallel. The primal active-set method here leaves them as
they are, and never leaves the region.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.cones.projection import shortest_solution

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Region:
    """Rows (R, -r) in floats. The equalities are independent."""

    equalities: Array
    inequalities: Array

    def some_point(self) -> Array:
        rows, offsets = self.inequalities[:, :-1], self.inequalities[:, -1]
        start = np.linalg.lstsq(self.equalities[:, :-1], -self.equalities[:, -1])[0]
        axes = _free_axes(self.equalities[:, :-1])
        return np.asarray(start + axes @ shortest_solution(rows @ axes, rows @ start + offsets)[0])


def _free_axes(held: Array) -> Array:
    """Columns that span the moves that keep independent rows as they are.

    Elimination leaves zeros where a rotation would not, so a long move of one coefficient disturbs no other.
    """
    from scipy.linalg import lu

    count, size = held.shape
    if not count:
        return np.eye(size)
    order, lower, _ = lu(held.T, p_indices=True)
    dependent = -np.linalg.solve(lower[:count].T, lower[count:].T)
    return np.asarray(np.vstack([dependent, np.eye(size - count)])[order])


def _best_move(root: Array, target: Array, axes: Array) -> Array:
    size = axes.shape[1]
    triangle = np.asarray(np.linalg.qr(np.column_stack([root @ axes, target]), "r"))[:size]
    return np.asarray(axes @ np.linalg.solve(triangle[:, :size], triangle[:, size]))


def _pulls(root: Array, target: Array, step: Array, held: Array) -> Array:
    """The multipliers of the rows that are held, each raised by its rounding error."""
    solver = np.linalg.pinv(held.T)
    sizes = np.abs(root).T @ (np.abs(root) @ np.abs(step) + np.abs(target))
    return np.asarray(solver @ (root.T @ (root @ step - target)) + 1e-15 * np.abs(solver) @ sizes)


def best_step(root: Array, target: Array, region: Region, start: Array) -> Array:
    """The s with the least |Us - u| for which start + s stays in the region, of which `start` is a point."""
    rows, equalities = region.inequalities[:, :-1], region.equalities[:, :-1]
    slack = rows @ start + region.inequalities[:, -1]
    step: Array = np.zeros(len(start))
    # The rows that the last step left at zero are the likeliest to be active, but those held must be independent.
    active: list[int] = np.flatnonzero(slack <= 1e-15 * np.abs(rows) @ np.abs(start)).tolist()
    if active and np.linalg.matrix_rank(np.vstack([equalities, rows[active]])) < len(equalities) + len(active):
        active = []
    tried: defaultdict[frozenset[int], set[int]] = defaultdict(set)
    for _ in range(100 + 50 * len(rows)):
        held = np.vstack([equalities, rows[active]])
        axes = _free_axes(held)
        move = _best_move(root, target - root @ step, axes)

        # Go as far as the first row that would turn negative. One that depends on those held cannot.
        is_independent = np.abs(rows @ axes).sum(axis=1) > _ROUNDING * np.abs(rows) @ (1 + np.abs(axes).sum(axis=1))
        shares = np.where(is_independent & (rows @ move < 0), (slack + rows @ step).clip(0) / -(rows @ move), np.inf)
        step = step + shares.min(initial=1) * move
        if shares.min(initial=1) < 1:
            active.append(int(shares.argmin()))
            continue

        # Let go of the row that holds the step back most; but not twice from one face, which would be a cycle.
        pulls = _pulls(root, target, step, held)[len(equalities) :] if active else np.zeros(0)
        released = tried[frozenset(active)]
        pulls[[row in released for row in active]] = 0
        if pulls.min(initial=0) >= 0:
            return np.asarray(step)
        released.add(active.pop(int(pulls.argmin())))
    raise RuntimeError("the active set does not settle")
