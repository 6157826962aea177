"""Find, exactly, which linear constraints are equalities in disguise and which follow from the others.

By Farkas's lemma, an expression cannot be negative if it combines the constraints and the truth 1 ≥ 0. So each
question is whether a vector lies in a cone. Floats propose the few rows that decide it, and fractions confirm them.
"""

import contextlib
from fractions import Fraction

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import whole_multiple
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import exact_product, from_flint, independent_rows
from exactorth.cones.projection import exact_multipliers, shortest_solution
from exactorth.errors import InputError

_LEAN = 1e-7
_FEW_ROWS = 30
_OVERSHOOT = 1.001
_MARGIN = 1e-9
"""Far more than rounding can change the product of two vectors of length 1."""


class _Generators:
    """Rows whose combinations with weights that are not negative form a cone."""

    def __init__(self, rows: Array) -> None:
        self._rows = [whole_multiple(row).tolist() for row in rows]
        self._matrix = flint.fmpz_mat(self._rows)
        largest = [max(1, *map(abs, row)) for row in self._rows]
        self._floats = np.array([[v / size for v in row] for row, size in zip(self._rows, largest, strict=True)])
        # The rows of an order are full of ties, at which SciPy's nnls can stop short. Uneven units break them.
        self._units = np.random.default_rng(0).uniform(1, 2, rows.shape[1])
        self._floats *= self._units

    def _proposal(self, target: int, allowed: Array) -> tuple[list[int], flint.fmpz_mat]:
        """From floats: the rows that come nearest the target, and the direction in which they fall short of it."""
        from scipy.optimize import nnls

        candidates, point = np.flatnonzero(allowed), self._floats[target]
        # Leaning every row toward the target leaves a margin, so that the direction survives rounding.
        columns = (self._floats[candidates] + _LEAN * point).T
        weights = np.zeros(len(candidates))
        with contextlib.suppress(RuntimeError):
            weights = nnls(columns, point)[0]
        direction = np.rint((point - columns @ weights) * self._units * 2.0**50)
        chosen = candidates[weights > 1e-10 * weights.max()]
        return chosen.tolist(), flint.fmpz_mat(len(point), 1, [int(entry) for entry in direction])

    def _along(self, direction: flint.fmpz_mat) -> Array:
        """Whether each row has a positive product with the direction."""
        return np.array([product > 0 for product in (self._matrix * direction).entries()])

    def _nearest(self, target: int, chosen: list[int]) -> tuple[list[int], flint.fmpq_mat]:
        """Project on the cone of the chosen rows: those that take part, and what is left of the target."""
        point = flint.fmpz_mat([self._rows[target]]).transpose()
        if not chosen:
            return [], flint.fmpq_mat(point)
        rows = flint.fmpz_mat([self._rows[row] for row in chosen])
        gram, pull = flint.fmpq_mat(rows * rows.transpose()), flint.fmpq_mat(rows * point)
        weights = None
        with contextlib.suppress(ZeroDivisionError):
            weights = gram.solve(pull)
        if weights is None or min(weights.entries()) < 0:
            weights = exact_matrix(exact_multipliers(from_flint(gram), -from_flint(pull)[:, 0]))
        used = [row for row, weight in zip(chosen, weights.entries(), strict=True) if weight]
        return used, flint.fmpq_mat(point) - flint.fmpq_mat(rows.transpose()) * weights

    def first_of_each(self) -> Array:
        """Which rows are not multiples of one before them."""
        places = {tuple(row): place for place, row in reversed(list(enumerate(self._rows)))}
        return np.isin(np.arange(len(self._rows)), list(places.values()))

    def plainly_needed(self, allowed: Array) -> Array:
        """Allowed rows that are negative at a point where all the others are positive, by a margin.

        The points tried lie just beyond each row's plane, straight across from a point inside (Clarkson 1994).
        """
        rows = self._floats[allowed] / self._units
        rows /= np.linalg.norm(rows, axis=1)[:, None]
        is_needed = np.zeros(len(allowed), bool)
        with contextlib.suppress(RuntimeError, np.linalg.LinAlgError):
            inside = shortest_solution(rows, np.full(len(rows), -1.0))[0]
            points = inside - _OVERSHOOT * (rows @ inside)[:, None] * rows
            signs = 1 - 2 * np.eye(len(rows))
            margins = _MARGIN * np.linalg.norm(points, axis=1)
            is_needed[allowed] = (signs * (points @ rows.T)).min(axis=1) > margins
        return is_needed

    def plainly_combines(self, target: int, allowed: Array) -> bool:
        """Whether the rows that floats propose do combine to the target."""
        chosen = self._proposal(target, allowed)[0]
        return not any(self._nearest(target, chosen)[1].entries())

    def combination(self, target: int, allowed: Array) -> list[int] | None:
        """Allowed rows that combine to the row `target`, each with a positive weight; None if there are none."""
        chosen, direction = self._proposal(target, allowed)
        is_along = self._along(direction)
        while not is_along[target] or (is_along & allowed).any():
            used, residual = self._nearest(target, chosen)
            if not any(residual.entries()):
                return used
            is_along = self._along(residual.numer_denom()[0])
            chosen = [*used, *np.flatnonzero(is_along & allowed).tolist()]
        # The direction separates the target from the cone.
        return None


def _truth(width: int) -> Array:
    return np.array([Fraction(0)] * (width - 1) + [Fraction(1)], object)


def _given(equalities: Array, inequalities: Array) -> Array:
    """The inequalities and the truth, with one variable eliminated for each of the independent equalities."""
    rows = np.vstack([inequalities, _truth(inequalities.shape[1])])
    if not len(equalities):
        return rows
    solved = from_flint(exact_matrix(equalities).rref()[0])
    eliminated = (solved != 0).argmax(axis=1)
    return np.asarray(rows - exact_product(rows[:, eliminated], solved))


def _never_strict(rows: Array) -> list[int]:
    """Some rows that can only be zero, because a weighted mean of them vanishes; none if all can be positive."""
    # A last coordinate adds up the weights, and the last row asks for a sum of 1.
    with_sum = np.column_stack([rows, np.full(len(rows), Fraction(1))])
    generators = _Generators(np.vstack([with_sum, _truth(with_sum.shape[1])]))
    return generators.combination(len(rows), np.arange(len(rows) + 1) < len(rows)) or []


def _are_needed(rows: Array) -> Array:
    """Which rows before the truth do not follow from the others. Of two that are the same, the first is kept."""
    generators = _Generators(rows)
    # The truth comes last, so a row that only repeats it would be kept in its place.
    is_kept = generators.first_of_each() & rows[:, :-1].astype(bool).any(axis=1)
    is_kept[-1] = True
    is_certain = np.zeros(len(rows), bool)
    if len(rows) > _FEW_ROWS:
        is_certain = generators.plainly_needed(is_kept)
    is_certain[-1] = True
    for row in reversed(np.flatnonzero(is_kept & ~is_certain).tolist()):
        is_kept[row] = False
        # The rows known to be needed are often few, and then much quicker to search than all.
        if 2 * is_certain.sum() < is_kept.sum() and generators.plainly_combines(row, is_certain):
            continue
        is_kept[row] = is_certain[row] = generators.combination(row, is_kept) is None
    return is_kept[:-1]


def minimal_rows(equalities: Array, inequalities: Array) -> tuple[Array, Array]:
    """The same set as independent equalities, and inequalities that are all needed and can all be strict.

    Each row (R, -r) is an expression in (θ, 1). The set need not be a cone, but must not be empty.
    """
    limits.DEPENDENT_ROWS.check(len(equalities) + len(inequalities), "leave out the rows that follow from others")
    is_tight = np.zeros(len(inequalities), bool)
    while True:
        all_equalities = np.vstack([equalities, inequalities[is_tight]])
        all_equalities = all_equalities[independent_rows(all_equalities)]
        loose = inequalities[~is_tight]
        rows = _given(all_equalities, loose)
        found = _never_strict(rows)
        if not found:
            return all_equalities, loose[_are_needed(rows)]
        if len(loose) in found:
            raise InputError("the constraints cannot be met: they contradict each other")
        is_tight[np.flatnonzero(~is_tight)[found]] = True
