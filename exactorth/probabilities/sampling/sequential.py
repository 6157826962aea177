"""The inside of a box by minimax tilting (Botev, arXiv:1603.04166, section 3).

In a triangular basis each coordinate of X has an interval, given those before it. It is drawn there from a normal
whose mean is tilted. The estimate is unbiased for any tilt, and the minimax one keeps its relative error in far tails.
"""

import contextlib
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from exactorth.arithmetic.aliases import Array
from exactorth.probabilities.sampling.draws import ScaleProposal, StandardBox, likely_scale
from exactorth.probabilities.sampling.truncated import Truncated

_DEPENDENT = 1e-12
"""A variable with less conditional variance than this is fixed by those before it."""
_BLOCK = 32
_NEWTON_STEPS = 40
_TILT_NODES = np.array([-5, -2.5, -1, 0, 1, 2.5, 5])
"""Where the tilt of a t is solved for, in widths of the scale's proposal."""


def _nearest_walls(box: StandardBox) -> tuple[Array, float]:
    """Marks the variables at a limit at the box's point nearest the origin, and gives that point's distance."""
    from scipy.optimize import nnls

    normals, rates, shifts = box.walls()
    distances = rates + shifts
    marks, unit = np.zeros(len(box.root), bool), -distances.min()
    if unit <= 0 or len(box.root) == box.root.shape[1]:
        return marks, max(unit, 0)
    # Least-distance programming (Lawson and Hanson, chapter 23).
    system = -np.vstack([normals.T, np.minimum(distances / unit, 1e8)])
    multipliers = nnls(system, np.eye(len(system))[-1], maxiter=50 * len(distances))[0]
    variables = np.concatenate([np.flatnonzero(np.isfinite(limits)) for limits in (box.lower, box.upper)])
    marks[variables[multipliers > 0]] = True
    return marks, unit


@dataclass(frozen=True)
class _Staircase:
    """The box with its rows sorted by their last coefficient, and scaled to make that 1."""

    box: StandardBox
    starts: Array
    """Coordinate j is limited by the rows from starts[j] to starts[j + 1]. The first of them is its pivot."""
    means: Array
    """Each coordinate's mean in its pivot's interval, given the means before it."""


def _staircase(box: StandardBox, scale: float, leading: Array) -> _Staircase:
    """The least likely variable goes first, as Genz and Bretz order them. But the leading ones go before the rest."""
    size, rank = box.root.shape
    axes, columns, means = np.zeros((rank, rank)), np.zeros((rank, size)), np.zeros(rank)
    variances, centres = np.ones(size), box.delta.copy()
    waiting, order, starts = np.arange(size), [], [0]
    for j in range(rank):
        if not waiting.size:
            break
        rows = waiting[leading[waiting]] if leading[waiting].any() else waiting
        lower, upper = (
            (scale * limits[rows] - centres[rows]) / np.sqrt(variances[rows]) for limits in (box.lower, box.upper)
        )
        law = Truncated(lower, upper)
        best = law.log_mass.argmin()
        pivot, means[j] = rows[best], law.moments()[0][best]

        axis = box.root[pivot] - columns[:j, pivot] @ axes[:j]
        axis -= (axes[:j] @ axis) @ axes[:j]
        axes[j] = axis / np.linalg.norm(axis)
        columns[j, waiting] = (box.root @ axes[j])[waiting]
        variances -= columns[j] ** 2
        centres += columns[j] * means[j]

        is_fixed = (variances[waiting] < _DEPENDENT) | (j == rank - 1)
        order += [pivot, *waiting[is_fixed & (waiting != pivot)]]
        starts.append(len(order))
        waiting = waiting[~is_fixed & (waiting != pivot)]

    rank = len(starts) - 1
    last = columns[np.repeat(np.arange(rank), np.diff(starts)), order]
    lower, upper = np.sort([box.lower[order] / last, box.upper[order] / last], axis=0)
    scaled = StandardBox(columns[:rank, order].T / last[:, None], lower, upper, box.delta[order] / last, box.df)
    return _Staircase(scaled, np.array(starts), means[:rank])


class _Saddle:
    """The minimax tilt for the pivots' rows L, by Newton's method. Each search starts where the last ended.

    Let N(c, 1), held between a pivot's limits, have the mean w = c + P. With x = L⁻¹w, the log weight at the saddle is
    the greatest value of Σ (log mass + P²/2) - |x|²/2, which is concave in w. The tilt is x - P.
    """

    def __init__(self, stairs: _Staircase) -> None:
        box, pivots = stairs.box, stairs.starts[:-1]
        self._lower, self._upper, self._delta = box.lower[pivots], box.upper[pivots], box.delta[pivots]
        self._inverse = linalg.solve_triangular(box.root[pivots], np.eye(len(pivots)), lower=True)
        self._precision = self._inverse.T @ self._inverse
        self._centres = box.root[pivots] @ stairs.means - stairs.means

    def _state(self, scale: float, centres: Array) -> tuple[float, Array, Array, Array]:
        shift = self._delta + centres
        law = Truncated(scale * self._lower - shift, scale * self._upper - shift)
        pull, variance = law.moments()
        x = self._inverse @ (centres + pull)
        return float(law.log_mass.sum() + (pull @ pull - x @ x) / 2), x, pull, variance

    def _step(self, x: Array, pull: Array, variance: Array) -> tuple[Array, float]:
        """Newton's step in c, and twice the gain that it promises."""
        deviation = np.sqrt(variance)
        gradient = deviation * (pull - self._inverse.T @ x)
        hessian = self._precision * np.outer(deviation, deviation) + np.diag(1 - variance)
        step = linalg.cho_solve(linalg.cho_factor(hessian, overwrite_a=True), gradient)
        return step / deviation, float(step @ gradient)

    def solved(self, scale: float) -> tuple[float, Array]:
        """The greatest log weight given s, and the tilt."""
        value, x, pull, variance = self._state(scale, self._centres)
        # A search that rounding cuts short still leaves a valid tilt.
        with contextlib.suppress(ValueError), np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                step, gain = self._step(x, pull, variance)
                if gain < 1e-4:
                    break
                trials = (self._centres + step / 2**halvings for halvings in range(30))
                better = next((trial for trial in trials if self._state(scale, trial)[0] > value), None)
                if better is None:
                    break
                self._centres = better
                value, x, pull, variance = self._state(scale, better)
        return value, x - pull


class Sequential:
    """Log weights whose exponentials have the box's probability as their mean."""

    def __init__(self, box: StandardBox) -> None:
        leading, distance = _nearest_walls(box)
        guess = likely_scale(box.df, distance)
        self._stairs = _staircase(box, guess, leading)
        saddle = _Saddle(self._stairs)
        self._proposal, self._scales = None, np.ones(1)
        if box.df is not None:
            self._proposal = ScaleProposal.fitted(box.df, lambda scale: saddle.solved(scale)[0], guess)
            self._scales = np.unique(self._proposal.scales(_TILT_NODES))
        self._tilts = np.transpose([saddle.solved(scale)[1] for scale in self._scales])
        self.dimension = len(self._tilts) + (box.df is not None)

    def log_weights(self, uniforms: Array) -> Array:
        box, starts = self._stairs.box, self._stairs.starts
        scale, total = np.ones(1), np.zeros(uniforms.shape[1])
        if self._proposal:
            (scale, total), uniforms = self._proposal.draw(uniforms[0]), uniforms[1:]
        x = np.zeros_like(uniforms)
        for j, tilts in enumerate(self._tilts):
            if j % _BLOCK == 0:
                # One product of matrices serves a block of coordinates.
                first = j
                block = slice(starts[j], starts[min(j + _BLOCK, len(x))])
                earlier = box.root[block, :j] @ x[:j] + box.delta[block, None]
            rows = np.arange(starts[j], starts[j + 1])
            tilt = np.interp(scale, self._scales, tilts)
            centres = earlier[rows - starts[first]] + box.root[rows, first:j] @ x[first:j] + tilt
            lower = (box.lower[rows, None] * scale - centres).max(axis=0)
            upper = (box.upper[rows, None] * scale - centres).min(axis=0)
            law = Truncated(lower, upper)
            x[j] = tilt + law.quantile(uniforms[j])
            total += law.log_mass + tilt * (tilt / 2 - x[j])
        return total
