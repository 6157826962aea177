"""The outside of a box, as a union of half-spaces (Owen, Maximov and Chertkov, arXiv:1710.06965).

A wall is chosen in proportion to its chance of being crossed, and a point is drawn beyond it. The sum of those chances,
over the number of walls that the point has crossed, has the chance of the union as its mean. That number lies between
1 and the number of walls, so the relative error is bounded however small the chance is.
"""

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.probabilities.sampling.draws import ScaleProposal, StandardBox, likely_scale


class Union:
    """Log weights whose exponentials have the probability outside the box as their mean."""

    def __init__(self, box: StandardBox) -> None:
        self._normals, rates, shifts = box.walls()
        self._rates, self._shifts = rates[:, None], shifts[:, None]
        # Walls at one distance share one chance.
        self._kinds, self._kind_of_wall = np.unique(np.column_stack([rates, shifts]), axis=0, return_inverse=True)
        self._proposal = None
        if box.df is not None:
            guess = likely_scale(box.df, max(rates.min(), 0))
            self._proposal = ScaleProposal.fitted(box.df, lambda s: self._log_bounds(np.array([s])).item(), guess)
        self.dimension = 1 + box.root.shape[1] + (box.df is not None)

    def _log_chances(self, scales: Array) -> Array:
        """A row for each wall."""
        return np.asarray(special.log_ndtr(-self._kinds[:, :1] * scales - self._kinds[:, 1:])[self._kind_of_wall])

    def _log_bounds(self, scales: Array) -> Array:
        return np.asarray(special.logsumexp(self._log_chances(scales), axis=0))

    def bound(self) -> float:
        """About Bonferroni's bound: the mean number of walls that are crossed."""
        if self._proposal is None:
            return float(np.exp(self._log_bounds(np.ones(1))[0]))
        scales, log_weights = self._proposal.draw((np.arange(64) + 0.5) / 64)
        return float(np.exp(log_weights + self._log_bounds(scales)).mean())

    def log_weights(self, uniforms: Array) -> Array:
        count = uniforms.shape[1]
        scale, total = np.ones(1), np.zeros(count)
        if self._proposal:
            (scale, total), uniforms = self._proposal.draw(uniforms[0]), uniforms[1:]
        log_chances = self._log_chances(scale)
        largest = log_chances.max(axis=0)
        running = np.exp(log_chances - largest).cumsum(axis=0)
        chosen = (running < uniforms[0] * running[-1]).sum(axis=0)
        draws = np.arange(count)

        x = special.ndtri(uniforms[1:])
        normals = self._normals[chosen].T
        along = (normals * x).sum(axis=0)
        # The point's own coordinate along the normal is moved to the same quantile beyond the wall.
        log_chance = np.broadcast_to(log_chances, (len(log_chances), count))[chosen, draws]
        depth = -special.ndtri_exp(log_chance + special.log_ndtr(-along))
        crossed = self._normals @ (x + normals * (depth - along)) > self._rates * scale + self._shifts
        crossed[chosen, draws] = True
        return np.asarray(total + largest + np.log(running[-1] / crossed.sum(axis=0)))
