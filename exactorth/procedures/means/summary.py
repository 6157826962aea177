"""Means and sums of products, and the statistics built on them.

Arrays hold a stack of samples on their last axis: Fractions for one exact test, floats for many resamples.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import diagonals, solve_stack
from exactorth.cones.covariance import dependent_row
from exactorth.cones.projection import orthant_multipliers
from exactorth.errors import InputError
from exactorth.procedures.samples import Sample

_ROUNDING_VARIANCE = Fraction(1, 10**26)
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

    @property
    def width(self) -> int:
        return len(self.mean)

    @property
    def df(self) -> int:
        return sum(self.sizes) - len(self.sizes)

    @property
    def df_error(self) -> int:
        return self.df - self.width + 1

    @property
    def weight(self) -> Any:
        weight = 1 / sum(Fraction(1, size) for size in self.sizes)
        return weight if self.mean.dtype == object else float(weight)

    def shifted(self, shift: Array) -> "Summary":
        return replace(self, mean=self.mean + shift)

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
        return np.asarray((self.mean + (self.scatter * self._multipliers).sum(axis=1)) * (self._multipliers == 0))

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
        """U = M / (1 + |x - m|²)."""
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
        """D, the squared distance from inside the orthant to its edge; zero outside."""
        least = self.signed_ratios.min(axis=0)
        return np.asarray(np.abs(least) * (least > 0))

    @property
    def nearest_edge(self) -> Array:
        """The mean, moved to the nearest point at which one coordinate is zero."""
        column, stack = self.signed_ratios.argmin(axis=0), np.arange(self.mean.shape[1])
        step = self.mean[column, stack] / self.scatter[column, column, stack]
        return np.asarray(self.mean - step * self.scatter[:, column, stack])

    @property
    def uncentred(self) -> Array:
        """V = A + xx'."""
        return np.asarray(self.scatter + self.weight * self.mean * self.mean[:, None])

    def outside_notes(self) -> tuple[str, ...]:
        return (OUTSIDE_NOTE,) * bool((self.mean < 0).any())

    def size_parameters(self) -> dict[str, Any]:
        return {"n": self.sizes[0] if len(self.sizes) == 1 else self.sizes, "p": self.width}


def exact_mean(groups: tuple[Array, ...], denominators: tuple[int, ...]) -> Array:
    """The mean of one group, or the first group's minus the second's."""
    means = [group.sum(axis=0) * Fraction(1, len(group)) for group in groups]
    return np.asarray((means[0] - sum(means[1:])) / np.array(denominators, object))


def exact_summary(groups: tuple[Array, ...], denominators: tuple[int, ...]) -> Summary:
    units, scatter = np.array(denominators, object), np.zeros((len(denominators),) * 2, object)
    for group in groups:
        rows, sums = flint.fmpz_mat(*group.shape, group.ravel().tolist()), group.sum(axis=0)
        products = np.array([int(entry) for entry in (rows.transpose() * rows).entries()], object)
        scatter += products.reshape(scatter.shape) - np.outer(sums, sums) * Fraction(1, len(group))
    scatter /= np.outer(units, units)
    return Summary(exact_mean(groups, denominators)[:, None], scatter[..., None], tuple(map(len, groups)))


def summarise(sample: Sample, advice: str = "leave one of them out") -> Summary:
    """The exact summary of a sample whose covariance can be inverted."""
    limits.NORMAL_COLUMNS.check(sample.width, "use fewer columns")
    rows, needed = sum(map(len, sample.groups)), sample.width + len(sample.groups)
    if rows < needed:
        first_lost = sample.label(max(0, rows - len(sample.groups)))
        raise InputError(
            f"too few rows: {sample.width} columns need at least {needed} complete rows, and there are {rows}; "
            f"add rows, or leave out {first_lost} and those after it"
        )
    summary = exact_summary(sample.groups, sample.denominators)
    scatter = summary.scatter[..., 0]
    column = dependent_row(scatter)
    if column is not None and scatter[column, column] == 0:
        raise InputError(f"{sample.label(column)} is constant, so it has no variance; leave it out")
    if column is not None:
        raise InputError(f"{sample.label(column)} is collinear with the columns before it; {advice}")
    if (column := _collinear_up_to_rounding(scatter)) is not None:
        raise InputError(f"{sample.label(column)} is collinear with the columns before it, up to rounding; {advice}")
    return summary


def _collinear_up_to_rounding(scatter: Array) -> int | None:
    """A column computed from others in floats differs from their combination only by noise in its last digits."""
    return dependent_row(scatter - np.diag(scatter.diagonal() * _ROUNDING_VARIANCE))


def float_summary(groups: list[Array]) -> Summary:
    """The summary of float groups shaped (stack, rows, columns)."""
    means = [group.mean(axis=1, keepdims=True) for group in groups]
    residuals = [group - mean for group, mean in zip(groups, means, strict=True)]
    scatter = np.sum([part.transpose(0, 2, 1) @ part for part in residuals], axis=0)
    mean = (means[0] - sum(means[1:]))[:, 0]
    return Summary(mean.T.copy(), np.moveaxis(scatter, 0, 2).copy(), tuple(group.shape[1] for group in groups))
