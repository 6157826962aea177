"""Run independent tasks in order: in this process, in several, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from exactorth import limits
from exactorth.arithmetic.reading import read_count, shown
from exactorth.errors import InputError
from exactorth.progress import advance, report_progress

Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 10
_TASKS_PER_CLUSTER_THREAD = 8


@contextmanager
def _cluster(address: Any) -> Iterator[int]:
    """Send joblib's work to a scheduler; yields how many tasks to hand over at a time."""
    import joblib

    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler needs Dask; install exactorth with the extra "dask"') from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler is {shown(address)}; give an address such as tcp://HOST:8786")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
    with client, joblib.parallel_config(backend="dask", wait_for_workers_timeout=6 * _CONNECT_SECONDS):
        yield _TASKS_PER_CLUSTER_THREAD * max(1, sum(client.nthreads().values()))


def _outcomes(
    function: Callable[..., Outcome], tasks: Sequence[tuple[Any, ...]], jobs: int, scheduler: str | None
) -> Iterator[Outcome]:
    if scheduler is None and (jobs == 1 or len(tasks) < 2):
        for task in tasks:
            with report_progress(None):
                outcome = function(*task)
            yield outcome
        return
    from joblib import Parallel, delayed

    calls = [delayed(function)(*task) for task in tasks]
    if scheduler is None:
        outcomes = Parallel(min(jobs, len(tasks)), return_as="generator")(calls)
        try:
            # `yield from` would close the generator before the warning is silenced.
            for outcome in outcomes:
                yield outcome
        finally:
            with warnings.catch_warnings(action="ignore"):
                outcomes.close()  # joblib warns of the tasks that an interruption cancels.
        return
    # joblib's Dask back end returns only whole batches, and progress and checkpoints need results early.
    with _cluster(scheduler) as batch:
        for start in range(0, len(calls), batch):
            yield from Parallel(-1, batch_size=1)(calls[start : start + batch])


def run_tasks(
    name: str,
    function: Callable[..., Outcome],
    tasks: Sequence[tuple[Any, ...]],
    jobs: Any = 1,
    scheduler: str | None = None,
) -> Iterator[Outcome]:
    """function(*task) for each task, in the tasks' order, reporting progress under `name`."""
    jobs = read_count(jobs, "jobs", 1)
    limits.JOBS.check(jobs, "use about one for each core")
    for done, outcome in enumerate(_outcomes(function, tasks, jobs, scheduler), 1):
        yield outcome
        advance(name, done, len(tasks))
