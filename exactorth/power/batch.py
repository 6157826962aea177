"""A block of simulated samples, with the work that its tests and shifts share."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import diagonals, eliminate
from exactorth.power.samplers import Sampler
from exactorth.procedures.means.resampling import NEARLY_SINGULAR
from exactorth.procedures.means.summary import Summary, float_summary

Shared = TypeVar("Shared")


@dataclass(frozen=True)
class Design:
    sampler: Sampler
    sizes: tuple[int, ...]
    """The rows of each column; they differ only for the intersection-union tests."""
    second_size: int | None
    shifts: tuple[tuple[float, ...], ...]
    alpha: float
    n_resamples: int

    @property
    def cells(self) -> int:
        return (max(self.sizes) + (self.second_size or 0)) * self.sampler.width

    @property
    def group_sizes(self) -> tuple[int, ...]:
        """The rows that each group has in every column."""
        if self.second_size is None:
            return (min(self.sizes),)
        return (min(self.sizes), self.second_size)


def _is_constant(group: Array) -> Array:
    """For each sample and column."""
    ends_agree = group[:, 0] == group[:, -1]
    if not ends_agree.any():
        # As always with continuous data, which this spares a pass over every row.
        return np.asarray(ends_agree)
    return np.asarray((group == group[:, :1]).all(axis=1))


class Batch:
    """Every shift and every test sees the same samples. Each use of chance has a stream of its own."""

    def __init__(self, design: Design, entropy: int, index: int, count: int) -> None:
        self.design, self.count, self._seed = design, count, (entropy, index)
        self.shifts = np.array(design.shifts)
        rng, sizes = self.stream("samples"), [max(design.sizes), design.second_size]
        self.groups = [design.sampler.draw(rng, count, size) for size in sizes if size]
        self._shared: dict[object, object] = {}

    def stream(self, purpose: str) -> np.random.Generator:
        entropy, index = self._seed
        return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(index, zlib.crc32(purpose.encode()))))

    def once(self, compute: Callable[["Batch"], Shared]) -> Shared:
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        return cast(Shared, self._shared[compute])

    def undecided(self) -> Array:
        """P-values that leave every sample to the single test."""
        return np.full((len(self.shifts), self.count), np.nan)

    def shifted(self) -> Iterator[Array]:
        return (self.groups[0] + shift for shift in self.shifts)

    @cached_property
    def _unshifted(self) -> Summary:
        return float_summary(self.groups)

    @cached_property
    def summaries(self) -> list[Summary]:
        """One for each shift."""
        return [self._unshifted.shifted(shift[:, None]) for shift in self.shifts]

    @cached_property
    def may_lack_variance(self) -> Array:
        """The samples in which some column may be constant within every group."""
        groups = [self.groups[0][:, : min(self.design.sizes)], *self.groups[1:]]
        return np.asarray(np.all([_is_constant(group) for group in groups], axis=0).any(axis=1))

    @cached_property
    def may_be_singular(self) -> Array:
        """The samples whose covariance floats cannot tell from a singular one."""
        summary = self._unshifted
        pivots = eliminate(summary.scatter, summary.mean)[1]
        is_regular = (pivots > NEARLY_SINGULAR * diagonals(summary.scatter)).all(axis=0)
        return np.asarray(self.may_lack_variance | ~is_regular)

    def sample(self, shift: int, replication: int) -> list[Array]:
        """The arguments x, and perhaps y, of a single test."""
        first, *others = (group[replication] for group in self.groups)
        return [first + self.shifts[shift], *others]
