"""Means and sums of products, and the statistics built on them.

Arrays hold a stack of samples on their last axis: Fractions for one exact test, floats for many resamples.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import flint
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import diagonals, solve_stack
from exactorth.cones.projection import orthant_multipliers

OUTSIDE_NOTE = (
    "The sample mean lies outside the orthant of the alternative: at least one endpoint moved the wrong way. "
    "A small p-value is evidence against the null, not that all endpoints improved; for the alternative "
    '"all positive" use min_test, intersection_union_test or modified_bootstrap_test.'
)


@dataclass(frozen=True)
class Summary:
    """With x = √weight · mean and A = scatter, lengths are |y|² = y'A⁻¹y."""

    mean: Array
    scatter: Array
    sizes: tuple[int, ...]
    n_covariates: int = 0
    imbalance: Fraction = Fraction(0)
    """What the covariates' difference between the groups adds to 1 / weight."""

    @property
    def width(self) -> int:
        return len(self.mean)

    @property
    def df(self) -> int:
        return sum(self.sizes) - len(self.sizes) - self.n_covariates

    @property
    def df_error(self) -> int:
        return self.df - self.width + 1

    @property
    def weight(self) -> Array:
        """The variance of one row over that of the mean, in the arithmetic of the arrays."""
        weight = 1 / sum((Fraction(1, size) for size in self.sizes), self.imbalance)
        return np.array(weight, self.mean.dtype)

    def shifted(self, shift: Array) -> "Summary":
        return replace(self, mean=self.mean + shift)

    def of_columns(self, columns: Sequence[int]) -> "Summary":
        return replace(self, mean=self.mean[list(columns)], scatter=self.scatter[np.ix_(columns, columns)])

    @cached_property
    def length(self) -> Array:
        """q = |x|²."""
        return np.asarray(self.weight * (self.mean * solve_stack(self.scatter, self.mean)).sum(axis=0))

    @cached_property
    def _multipliers(self) -> Array:
        return orthant_multipliers(self.scatter, self.mean)

    @cached_property
    def restricted(self) -> Array:
        """The point of the orthant nearest the mean."""
        moved = self.mean + (self.scatter * self._multipliers).sum(axis=1)
        # Where a constraint binds, rounding must not leave a trace that would count as positive.
        return np.asarray(moved * (self._multipliers == 0))

    @cached_property
    def positives(self) -> Array:
        """K, the number of positive entries of the restricted mean."""
        return np.asarray((self.restricted > 0).sum(axis=0))

    @cached_property
    def distance(self) -> Array:
        """|x - m|², the squared distance to the orthant."""
        return np.asarray(-self.weight * (self._multipliers * self.mean).sum(axis=0))

    @cached_property
    def explained(self) -> Array:
        """M = |m|²."""
        return np.asarray(np.abs(self.length - self.distance) * (self.positives > 0))

    @property
    def perlman(self) -> Array:
        """U = M / (1 + |x - m|²): Minhajuddin et al., equations (2) and (3)."""
        return np.asarray(self.explained / (1 + self.distance))

    @property
    def half_space(self) -> Array:
        """U for the half-space in which the means sum to at least zero."""
        total = self.mean.sum(axis=0)
        distance = self.weight * total**2 / self.scatter.sum(axis=(0, 1)) * (total < 0)
        return np.asarray(np.abs(self.length - distance) / (1 + distance))

    @property
    def signed_ratios(self) -> Array:
        """t |t| / df for each column."""
        return np.asarray(self.weight * self.mean * np.abs(self.mean) / diagonals(self.scatter))

    @property
    def depth(self) -> Array:
        """D, the squared distance from inside the orthant to its edge, or zero: Minhajuddin et al., equation (5)."""
        least = self.signed_ratios.min(axis=0)
        return np.asarray(np.abs(least) * (least > 0))

    @property
    def nearest_edge(self) -> Array:
        """The mean, moved to the nearest point at which one coordinate is zero: π in their section 5, step 2."""
        column = self.signed_ratios.argmin(axis=0)
        stack = np.arange(self.mean.shape[1])
        step = self.mean[column, stack] / self.scatter[column, column, stack]
        return np.asarray(self.mean - step * self.scatter[:, column, stack])

    @property
    def uncentred(self) -> Array:
        """V = A + xx'."""
        return np.asarray(self.scatter + self.weight * self.mean * self.mean[:, None])

    def outside_notes(self) -> tuple[str, ...]:
        return (OUTSIDE_NOTE,) if (self.mean < 0).any() else ()

    def size_parameters(self) -> dict[str, object]:
        return {"n": self.sizes[0] if len(self.sizes) == 1 else self.sizes, "p": self.width}


def exact_mean(groups: Sequence[Array], denominators: Sequence[int]) -> Array:
    """The mean of one group, or the first group's minus the second's."""
    first, *others = (group.sum(axis=0) * Fraction(1, len(group)) for group in groups)
    return np.asarray((first - sum(others)) / np.array(denominators, object))


def _centred_products(group: Array) -> Array:
    n, width = group.shape
    rows = flint.fmpz_mat(n, width, group.ravel().tolist())
    products = np.array([int(entry) for entry in (rows.transpose() * rows).entries()], object)
    sums = group.sum(axis=0)
    return np.asarray(products.reshape(width, width) - np.outer(sums, sums) * Fraction(1, n))


def exact_summary(groups: Sequence[Array], denominators: Sequence[int]) -> Summary:
    """The summary of groups of integers, each column of which is to be divided by its denominator."""
    units = np.array(denominators, object)
    scatter = sum(map(_centred_products, groups)) / np.outer(units, units)
    mean = exact_mean(groups, denominators)
    return Summary(mean[:, None], scatter[..., None], tuple(map(len, groups)))


def float_summary(groups: Sequence[Array]) -> Summary:
    """The summary of float groups shaped (stack, rows, columns)."""
    means = [group.mean(axis=1, keepdims=True) for group in groups]
    residuals = [group - mean for group, mean in zip(groups, means, strict=True)]
    scatter = np.sum([part.transpose(0, 2, 1) @ part for part in residuals], axis=0)
    mean = (means[0] - sum(means[1:]))[:, 0]
    return Summary(mean.T.copy(), np.moveaxis(scatter, 0, 2).copy(), tuple(group.shape[1] for group in groups))
