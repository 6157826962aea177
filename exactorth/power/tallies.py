"""What a power study counts, block by block."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from exactorth.errors import collected_warnings
from exactorth.power.batch import Batch, Design
from exactorth.power.contenders import Contender

_ALLOCATOR_PRIMER_BYTES = 1 << 24
_MOST_WARNINGS = 20
"""A warning may quote its sample, and so differ each time."""


@dataclass(frozen=True)
class Counts:
    rejections: list[list[int]]
    """For each test and shift."""
    refusals: list[list[int]]
    reasons: list[str | None]
    """Why each test refused the first sample that it refused."""
    warnings: list[str] = field(default_factory=list)
    """Those that the tests gave, each once."""

    def __add__(self, later: "Counts") -> "Counts":
        return Counts(
            np.add(self.rejections, later.rejections).tolist(),
            np.add(self.refusals, later.refusals).tolist(),
            [first or second for first, second in zip(self.reasons, later.reasons, strict=True)],
            list(dict.fromkeys([*self.warnings, *later.warnings]))[:_MOST_WARNINGS],
        )


def no_counts(n_tests: int, n_shifts: int) -> Counts:
    zeros = [[0] * n_shifts] * n_tests
    return Counts(zeros, zeros, [None] * n_tests)


@dataclass(frozen=True)
class Tally:
    n_sim: int
    entropy: int
    block_size: int
    blocks_done: int
    counts: Counts

    @property
    def n_blocks(self) -> int:
        return -(-self.n_sim // self.block_size)

    def size_of(self, block: int) -> int:
        return min(self.block_size, self.n_sim - block * self.block_size)

    def with_block(self, counts: Counts) -> "Tally":
        return replace(self, blocks_done=self.blocks_done + 1, counts=self.counts + counts)


def count_block(design: Design, tests: Sequence[Contender], entropy: int, index: int, size: int) -> Counts:
    # Until it has freed one large block, glibc hands each round's arrays back to the system, which can double the time.
    np.empty(_ALLOCATOR_PRIMER_BYTES, np.uint8)
    batch = Batch(design, entropy, index, size)
    with collected_warnings() as messages:
        found, reasons = zip(*(test.outcomes(batch) for test in tests), strict=True)
    pvalues = np.array(found)
    return Counts(
        rejections=(pvalues <= design.alpha).sum(axis=2).tolist(),
        refusals=np.isnan(pvalues).sum(axis=2).tolist(),
        reasons=list(reasons),
        warnings=list(messages),
    )
