"""Power by simulation."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.reading import (
    as_list,
    nearest_float,
    read_count,
    read_generator,
    read_level,
    read_resamples,
)
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.parallel import run_tasks
from exactorth.power import checkpoints
from exactorth.power.batch import Batch, Design
from exactorth.power.contenders import contender, read_test
from exactorth.power.samplers import custom_sample, read_sampler
from exactorth.readers.labelled import read_entries, read_rows
from exactorth.readers.labels import Labels
from exactorth.tabulation.table import Table
from exactorth.tabulation.writers import View, cell_text

NamedTests = Sequence[tuple[str, Callable[..., Any] | None]]

_BLOCK_CELLS = 1 << 17
_LARGEST_BLOCK = 1000
_LEAST_BLOCKS = 40
_SECONDS_BETWEEN_SAVES = 1.0
_LARGEST_SHIFT = 1e100
_ALLOCATOR_PRIMER_BYTES = 1 << 24


def _read_tests(test: Any) -> NamedTests:
    if isinstance(test, Mapping):
        tests = [(str(label), function) for label, function in test.items()]
        if not all(callable(function) for _, function in tests):
            raise InputError("a mapping of tests goes from labels to functions")
    else:
        tests = [
            read_test(part)
            for entry in as_list(test)
            for part in (entry.split(",") if isinstance(entry, str) else [entry])
        ]
    if not tests:
        raise InputError("test is empty; name at least one")
    return tests


def _read_shifts(shift: object) -> tuple[list[tuple[float, ...]], Labels]:
    """The shifts, and the labels of their columns."""
    vectors, labels = read_rows(shift, "shift")
    shifts = [tuple(map(nearest_float, vector)) for vector in vectors]
    if not shifts or not all(shifts) or max(abs(value) for vector in shifts for value in vector) > _LARGEST_SHIFT:
        raise InputError("each shift must have a number for each column, none of them past 1e100")
    return shifts, labels


def _read_sizes(n: object, labels: Labels) -> list[int]:
    """One size, or one for each column of the shifts."""
    sizes = read_entries(n, "n", lambda size, name: read_count(size, name, 1))
    if not sizes:
        raise InputError("n is empty; give the number of rows")
    if labels.texts and sizes.labels.texts:
        return list(sizes.aligned(labels, len(labels.texts), "columns of shift"))
    return list(sizes.values)


def _width(p: Any, sizes: Sequence[int], shifts: Sequence[Sequence[float]], distribution: Any) -> int:
    stated = {len(vector) for vector in (sizes, *shifts)} - {1}
    if p is not None:
        stated.add(read_count(p, "p", 1))
    if callable(distribution):
        stated.add(custom_sample(distribution, np.random.default_rng(0), max(sizes), None).shape[1])
    if len(stated) > 1:
        raise InputError(f"p, n, shift and the distribution disagree on the number of columns: {sorted(stated)}")
    return stated.pop() if stated else 2


def _entropy(rng: Any) -> int:
    generator = read_generator(rng)
    return int(rng) if isinstance(rng, int | np.integer) else int.from_bytes(generator.bytes(16))


def _rejections(design: Design, tests: NamedTests, entropy: int, index: int, count: int) -> list[list[int]]:
    # Until it has freed one large block, glibc hands each round's arrays back to the system, which can double the time.
    np.empty(_ALLOCATOR_PRIMER_BYTES, np.uint8)
    batch = Batch(design, entropy, index, count)
    return [
        (contender(name, custom).pvalues(name, batch) <= design.alpha).sum(axis=1).tolist() for name, custom in tests
    ]


def _view(table: Table) -> View:
    first = table[0]
    settings = ", ".join(f"{key} = {cell_text(key, first[key])}" for key in ("n", "rho", "alpha"))
    body = [[row["test"], cell_text("shift", row["shift"]), f"{row['power']:.4f}", f"{row['se']:.4f}"] for row in table]
    title = f"Simulated power: {first['distribution']}, {settings}, {first['n_sim']} replications"
    return View(title, ["test", "shift", "power", "se"], body, 2)


def _run(
    design: Design,
    tests: NamedTests,
    n_sim: int,
    tally: checkpoints.Tally,
    save: Callable[[], None],
    jobs: Any,
    scheduler: str | None,
) -> None:
    """Add the remaining blocks to the tally, in order, saving it on the way and however the run ends."""
    size, saved = tally.block_size, -math.inf
    blocks = range(tally.blocks_done, -(-n_sim // size))
    tasks = [(design, tests, tally.entropy, index, min(size, n_sim - index * size)) for index in blocks]
    try:
        for index, found in zip(blocks, run_tasks("power", _rejections, tasks, jobs, scheduler), strict=True):
            # One step, so that an interruption cannot come between the two.
            vars(tally).update(blocks_done=index + 1, rejections=np.add(tally.rejections, found).tolist())
            if time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
                save()
                saved = time.monotonic()
    finally:
        if tally.blocks_done > blocks.start:
            save()


@with_shared_parameters
def simulate_power(
    test: Any,
    distribution: Any = "normal",
    *,
    n: Any,
    shift: Any = 0,
    rho: Any = 0,
    p: int | None = None,
    n_y: int | None = None,
    alpha: Any = 0.05,
    n_sim: int = 10_000,
    n_resamples: int = 9999,
    df: Any = None,
    contamination: Any = None,
    shape: Any = None,
    rng: Any = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Table:
    """The share of simulated samples in which each test rejects, at each shift.

    The result has a row for each test and shift, with `power` and its standard error `se`. All tests and shifts
    see the same samples, and one seed gives one answer however the work is spread. A test rejects at p ≤ alpha.

    Parameters
    ----------
    test
        One or more of sign, hodges, blumen, blumen-asymptotic, chibar, chibar-two-sided, hotelling, perlman,
        perlman-wu, wang-mcdermott, sen-tsai, follmann, tang, min, bootstrap, bootstrap-uit, modified-bootstrap,
        and intersection-union-min, -lrt, -rectangle and -smooth. The chibar tests take the correlation matrix
        as the known covariance. In Python also a function of the sample that returns a p-value, a decision or
        a result, and is given `rng` if it has that argument; or a mapping from labels to such functions.
    distribution
        A distribution of `draw_sample`. In Python also a function (rng, n) that returns n rows.
    n
        The number of rows; for the intersection-union tests, perhaps one for each column.
    shift
        The vector added to every row, or several such vectors as rows. A lone number shifts every column.
    p
        The number of columns, where nothing else tells it; by default 2.
    n_y
        The number of rows of a second, unshifted sample.
    n_sim
        The number of replications.
    checkpoint
        A file that records progress; an interrupted study resumes from it and ends with the same numbers.
        The stored seed is used, and a whole number `rng` must equal it.

    >>> study = simulate_power(["sign", "perlman"], n=40, shift=[[0, 0], [0.3, 0.3]], n_sim=1000, rng=1)
    >>> study.columns
    ('test', 'distribution', 'n', 'rho', 'shift', 'alpha', 'n_sim', 'power', 'se')
    """
    tests, count = _read_tests(test), read_count(n_sim, "n_sim", 1)
    shifts, labels = _read_shifts(shift)
    sizes = _read_sizes(n, labels)
    second = None if n_y is None else read_count(n_y, "n_y", 1)
    limits.REPLICATIONS.check(count, "lower n_sim")
    limits.STUDY_ROWS.check(len(tests) * len(shifts), "run the study in parts")
    limits.SAMPLE_CELLS.check(max(sizes), "lower n")
    width = _width(p, sizes, shifts, distribution)
    sampler = read_sampler(distribution, width, rho, df=df, contamination=contamination, shape=shape)
    cells = (max(sizes) + (second or 0)) * width
    limits.SAMPLE_CELLS.check(cells * len(shifts), "lower n, or use fewer shifts")
    full_shifts = tuple(vector * (width // len(vector)) for vector in shifts)
    level = float(read_level(alpha))
    design = Design(
        sampler, tuple(sizes) * (width // len(sizes)), second, full_shifts, level, read_resamples(n_resamples)
    )
    for name, custom in tests:
        contender(name, custom).check(name, design)

    # The block size is part of what a seed means, so it depends on the samples alone.
    block_size = max(1, min(_LARGEST_BLOCK, _BLOCK_CELLS // cells, -(-count // _LEAST_BLOCKS)))
    tally = checkpoints.Tally(_entropy(rng), block_size, 0, [[0] * len(shifts) for _ in tests])
    label = sampler.name if sampler.parameter is None else f"{sampler.name}({sampler.parameter:g})"
    study: dict[str, Any] = {
        "tests": [name for name, _ in tests],
        "distribution": sampler.name,
        "parameter": sampler.parameter,
        "rho": sampler.rho,
    }
    study |= {
        "n": design.sizes,
        "n_y": second,
        "shifts": full_shifts,
        "alpha": level,
        "n_sim": count,
        "n_resamples": design.n_resamples,
    }
    if checkpoint is not None:
        tally = checkpoints.resume(checkpoint, study, tally, is_seeded=isinstance(rng, int | np.integer))
    _run(
        design,
        tests,
        count,
        tally,
        lambda: None if checkpoint is None else checkpoints.save(checkpoint, study, tally),
        jobs,
        scheduler,
    )

    common = {
        "distribution": label,
        "n": sizes[0] if len(sizes) == 1 else tuple(sizes),
        **({"n_y": second} if second else {}),
        "rho": sampler.rho,
    }
    rows = (
        {
            "test": name,
            **common,
            "shift": vector,
            "alpha": level,
            "n_sim": count,
            "power": hits / count,
            "se": math.sqrt(hits * (count - hits) / count**3),
        }
        for (name, _), found in zip(tests, tally.rejections, strict=True)
        for vector, hits in zip(full_shifts, found, strict=True)
    )
    return Table(rows, _view)
