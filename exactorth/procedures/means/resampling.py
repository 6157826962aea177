"""Bootstrap summaries for whole blocks of resamples, from two matrix products."""

from collections.abc import Sequence

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import diagonals, eliminate
from exactorth.procedures.means.summary import Summary

NEARLY_SINGULAR = 1e-10
"""Floats cannot tell a covariance from a singular one if a pivot is no more than this share of its column."""


class Resampler:
    """Resamples centred groups, each apart. A group is shaped (samples, rows, columns)."""

    def __init__(self, residuals: Sequence[Array]) -> None:
        self.width: int = residuals[0].shape[2]
        self.sizes: tuple[int, ...] = tuple(part.shape[1] for part in residuals)
        self._upper = first, second = np.triu_indices(self.width)
        # A row's features are its entries and their products, whose sums are all that a summary needs.
        self._features = [
            np.concatenate([columns, columns[:, first] * columns[:, second]], axis=1)
            for columns in (part.transpose(0, 2, 1) for part in residuals)
        ]
        self._spread = np.sum([(part**2).sum(axis=1) for part in residuals], axis=0).T

    @property
    def cells(self) -> int:
        """About how many numbers one resample of every sample holds at a time."""
        return len(self._features[0]) * (sum(self.sizes) + 2 * self.width**2)

    def draw(self, rng: np.random.Generator, count: int) -> list[Array]:
        """For each group, how often each row is drawn: shaped (samples, count, rows)."""
        stack = len(self._features[0]) * count
        counts = []
        for size in self.sizes:
            # Each resample counts in bins of its own, so that one call counts them all.
            picks = rng.integers(0, size, (stack, size), np.int32) + np.arange(0, stack * size, size)[:, None]
            counts.append(np.bincount(picks.ravel(), minlength=stack * size).reshape(-1, count, size))
        return counts

    def summary(self, counts: Sequence[Array]) -> Summary:
        """The stack holds the first sample's resamples, then the second's."""
        first, second = self._upper
        means, products = [], 0.0
        for features, drawn, size in zip(self._features, counts, self.sizes, strict=True):
            sums = (features @ drawn.astype(float).transpose(0, 2, 1)).transpose(1, 0, 2)
            sums = sums.reshape(len(sums), -1)
            means.append(sums[: self.width] / size)
            products += sums[self.width :] - means[-1][first] * sums[second]
        scatter = np.empty((self.width, self.width, means[0].shape[1]))
        scatter[first, second] = scatter[second, first] = products
        return Summary(means[0] - sum(means[1:]), scatter, self.sizes)

    def conditioning(self, summary: Summary) -> Array:
        """Each resample's least pivot, as a share of its column's sum of squares: near zero if singular."""
        pivots = eliminate(summary.scatter, summary.mean)[1]
        spread = np.repeat(self._spread, pivots.shape[1] // self._spread.shape[1], axis=1)
        return np.asarray(np.nan_to_num((pivots / np.maximum(spread, diagonals(summary.scatter))).min(axis=0)))
