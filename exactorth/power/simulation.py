"""Power by simulation."""

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import DataLike, NumberLike, Seed, VectorLike
from exactorth.docstrings import listing, with_shared_parameters
from exactorth.errors import warn
from exactorth.inputs.arguments import read_count, read_generator, read_level, read_resamples
from exactorth.parallel import run_tasks
from exactorth.power.batch import Design
from exactorth.power.checkpoints import Checkpoint
from exactorth.power.contenders import Contender
from exactorth.power.correlations import read_rho
from exactorth.power.designs import read_shifts, read_sizes, read_tests, read_width
from exactorth.power.samplers import read_sampler
from exactorth.power.tallies import Counts, Tally, count_block, no_counts
from exactorth.procedures.catalogue import TESTS
from exactorth.results.table import Table
from exactorth.results.writers import View, cell_text

TestLike: TypeAlias = str | Callable[..., object]

_BLOCK_CELLS = 1 << 17
_LARGEST_BLOCK = 1000
_LEAST_BLOCKS = 40
_SECONDS_BETWEEN_SAVES = 1.0
_UNCOUNTED_WARNING = (
    "the checkpoint was begun by a release that did not count refused samples, and may have taken them for "
    "rejections; if the distribution can give constant or collinear columns, start again with a new file"
)


def _fresh_tally(design: Design, n_tests: int, n_sim: int, rng: Seed) -> Tally:
    generator = read_generator(rng)
    entropy = int(rng) if isinstance(rng, int | np.integer) else int.from_bytes(generator.bytes(16))
    # The block size is part of what a seed means, so it depends on the samples alone.
    block_size = max(1, min(_LARGEST_BLOCK, _BLOCK_CELLS // design.cells, math.ceil(n_sim / _LEAST_BLOCKS)))
    return Tally(n_sim, entropy, block_size, 0, no_counts(n_tests, len(design.shifts)))


def _identity(design: Design, tests: Sequence[Contender], n_sim: int) -> dict[str, object]:
    """The study, as its checkpoint records it."""
    return {
        "tests": [test.name for test in tests],
        "distribution": design.sampler.name,
        "parameter": design.sampler.parameter,
        "rho": design.sampler.rho,
        "n": design.sizes,
        "n_y": design.second_size,
        "shifts": design.shifts,
        "alpha": design.alpha,
        "n_sim": n_sim,
        "n_resamples": design.n_resamples,
    }


def _remaining_counts(
    design: Design, tests: Sequence[Contender], tally: Tally, jobs: int, scheduler: str | None
) -> Iterator[Counts]:
    blocks = range(tally.blocks_done, tally.n_blocks)
    tasks = [(design, tests, tally.entropy, index, tally.size_of(index)) for index in blocks]
    return run_tasks("power", count_block, tasks, jobs, scheduler)


def _completed(start: Tally, blocks: Iterator[Counts], checkpoint: Checkpoint | None) -> Tally:
    """Add the blocks to the tally, saving it on the way and however the run ends."""
    tally, saved = start, -math.inf
    try:
        for counts in blocks:
            tally = tally.with_block(counts)
            if checkpoint is not None and time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
                checkpoint.save(tally)
                saved = time.monotonic()
    finally:
        if checkpoint is not None and tally is not start:
            checkpoint.save(tally)
    return tally


def _give_warnings(tests: Sequence[Contender], tally: Tally) -> None:
    counts = tally.counts
    for message in counts.warnings:
        warn(message)
    for test, refusals, reason in zip(tests, counts.refusals, counts.reasons, strict=True):
        if any(refusals):
            warn(
                f"the test {test.name!r} refused {sum(refusals):,} of {tally.n_sim * len(refusals):,} samples, "
                f"which are counted in n_refused and not as rejections; the first time: {reason}"
            )


def _view(table: Table) -> View:
    first = table[0]
    settings = ", ".join(f"{key} = {cell_text(key, first[key])}" for key in ("n", "rho", "alpha"))
    title = f"Simulated power: {first['distribution']}, {settings}, {first['n_sim']} replications"
    extra = [name for name in ("n_refused",) if name in first]
    body = []
    for row in table:
        cells = [row["test"], cell_text("shift", row["shift"]), f"{row['power']:.4f}", f"{row['se']:.4f}"]
        body.append(cells + [str(row[name]) for name in extra])
    return View(title, ["test", "shift", "power", "se", *extra], body, 2)


def _table(design: Design, sizes: Sequence[int], tests: Sequence[Contender], tally: Tally) -> Table:
    sampler, n_sim, counts = design.sampler, tally.n_sim, tally.counts
    label = sampler.name if sampler.parameter is None else f"{sampler.name}({sampler.parameter:g})"
    setting: dict[str, object] = {"distribution": label, "n": sizes[0] if len(sizes) == 1 else tuple(sizes)}
    if design.second_size is not None:
        setting["n_y"] = design.second_size
    setting["rho"] = sampler.rho
    any_refused = np.any(counts.refusals)
    rows = []
    for test, rejections, refusals in zip(tests, counts.rejections, counts.refusals, strict=True):
        for shift, hits, n_refused in zip(design.shifts, rejections, refusals, strict=True):
            row = {"test": test.name, **setting, "shift": shift, "alpha": design.alpha, "n_sim": n_sim}
            row |= {"power": hits / n_sim, "se": math.sqrt(hits * (n_sim - hits) / n_sim**3)}
            if any_refused:
                row["n_refused"] = n_refused
            rows.append(row)
    return Table(rows, _view)


@with_shared_parameters
@listing(tests=TESTS)
def simulate_power(
    test: TestLike | Sequence[TestLike] | Mapping[str, Callable[..., object]],
    distribution: str | Callable[[np.random.Generator, int], DataLike] = "normal",
    *,
    n: VectorLike,
    shift: VectorLike | DataLike = 0,
    rho: NumberLike | DataLike = 0,
    p: int | None = None,
    n_y: int | None = None,
    alpha: NumberLike = 0.05,
    n_sim: int = 10_000,
    n_resamples: int = 9999,
    df: NumberLike | None = None,
    contamination: NumberLike | None = None,
    shape: NumberLike | None = None,
    rng: Seed = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Table:
    """The share of simulated samples in which each test rejects, at each shift.

    All tests and shifts see the same samples, and one seed gives one answer however the work is spread. A test
    rejects at p ≤ alpha. A sample that a test refuses, say for a constant column, is not a rejection.

    Parameters
    ----------
    test
        One or more of:
        {tests}.
        Also closed, or closed-lauter and the like, for a closed test, which rejects if it claims any endpoint.
        The chibar tests take the correlation matrix as the known covariance. In Python also a function of the
        sample that returns a p-value, a decision or a result, and is given `rng` if it has that argument; or a
        mapping from labels to such functions.
    distribution
        A distribution of `draw_sample`. In Python also a function (rng, n) that returns n rows.
    n
        The number of rows; for the intersection-union tests, perhaps one for each column.
    shift
        The vector added to every row, or several such vectors as rows. A lone number shifts every column.
    rho
        The correlation of every pair of columns, or a matrix of them. The table then has those above the diagonal,
        row by row. The gamma takes one number only.
    p
        The number of columns, where nothing else tells it; by default 2.
    n_y
        The number of rows of a second, unshifted sample.
    n_sim
        The number of replications.
    checkpoint
        A file that records progress; an interrupted study resumes from it and ends with the same numbers.
        The stored seed is used, and a whole number `rng` must equal it.

    Returns
    -------
    Table
        A row for each test and shift, with `power` and its standard error `se`. If any samples were refused there
        is a warning, and a last column `n_refused`.

    See Also
    --------
    coprimary_power, chibar_power, intersection_union_power : Exact power.
    draw_sample : One sample of a study's distribution.

    Examples
    --------
    >>> study = simulate_power(["sign", "perlman"], n=40, shift=[[0, 0], [0.3, 0.3]], n_sim=1000, rng=1)
    >>> study.columns
    ('test', 'distribution', 'n', 'rho', 'shift', 'alpha', 'n_sim', 'power', 'se')
    """
    tests, count = read_tests(test), read_count(n_sim, "n_sim", 1)
    shifts, shift_labels = read_shifts(shift)
    sizes, labels = read_sizes(n, shift_labels)
    correlations = read_rho(rho)
    second_size = None if n_y is None else read_count(n_y, "n_y", 1)
    limits.REPLICATIONS.check(count, "lower n_sim")
    limits.STUDY_ROWS.check(len(tests) * len(shifts), "run the study in parts")
    limits.SAMPLE_CELLS.check(max(sizes), "lower n")
    width = read_width(p, sizes, shifts, correlations, distribution)
    sampler = read_sampler(distribution, width, correlations, labels, df=df, contamination=contamination, shape=shape)
    limits.SAMPLE_CELLS.check((max(sizes) + (second_size or 0)) * width * len(shifts), "lower n, or use fewer shifts")
    design = Design(
        sampler=sampler,
        sizes=tuple(sizes) * (width // len(sizes)),
        second_size=second_size,
        shifts=tuple(vector * (width // len(vector)) for vector in shifts),
        alpha=float(read_level(alpha)),
        n_resamples=read_resamples(n_resamples),
    )
    for contender in tests:
        contender.check(design)

    tally, file = _fresh_tally(design, len(tests), count, rng), None
    if checkpoint is not None:
        file = Checkpoint(checkpoint, _identity(design, tests, count))
        # The built-in distributions are continuous, so only the user's own give samples to refuse.
        uncounted = replace(tally.counts, warnings=[] if sampler.custom is None else [_UNCOUNTED_WARNING])
        tally = file.resume(tally, isinstance(rng, int | np.integer), uncounted)
    tally = _completed(tally, _remaining_counts(design, tests, tally, jobs, scheduler), file)
    _give_warnings(tests, tally)
    return _table(design, sizes, tests, tally)
