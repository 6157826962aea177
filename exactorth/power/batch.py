"""A block of simulated samples, with the work that its tests and shifts share."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.power.samplers import Sampler
from exactorth.procedures.means.summary import Summary, float_summary


@dataclass(frozen=True)
class Design:
    sampler: Sampler
    sizes: tuple[int, ...]
    """The rows of each column; they differ only for the intersection-union tests."""
    second_size: int | None
    shifts: tuple[tuple[float, ...], ...]
    alpha: float
    n_resamples: int


class Batch:
    """Every shift and every test sees the same samples. Each use of chance has a stream of its own."""

    def __init__(self, design: Design, entropy: int, index: int, count: int) -> None:
        self.design, self.count, self._seed = design, count, (entropy, index)
        self.shifts = np.array(design.shifts)
        rng, sizes = self.stream("samples"), [max(design.sizes), design.second_size]
        self.groups = [design.sampler.draw(rng, count, size) for size in sizes if size]
        self._shared: dict[Callable[[Batch], Any], Any] = {}

    def stream(self, purpose: str) -> np.random.Generator:
        entropy, index = self._seed
        return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(index, zlib.crc32(purpose.encode()))))

    def once(self, compute: Callable[["Batch"], Any]) -> Any:
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        return self._shared[compute]

    def shifted(self) -> Iterator[Array]:
        return (self.groups[0] + shift for shift in self.shifts)

    @cached_property
    def summaries(self) -> list[Summary]:
        """One for each shift."""
        summary = float_summary(self.groups)
        return [summary.shifted(shift[:, None]) for shift in self.shifts]

    def sample(self, shift: int, replication: int) -> list[Array]:
        """The arguments x, and perhaps y, of a single test."""
        first, *others = (group[replication] for group in self.groups)
        return [first + self.shifts[shift], *others]
