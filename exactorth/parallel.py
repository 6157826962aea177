"""Run independent tasks in order: in this process, in several, or on a Dask cluster."""

import functools
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from typing import TYPE_CHECKING, TypeAlias, TypeVar, cast

from exactorth import limits
from exactorth.arithmetic.conversions import shown
from exactorth.errors import ExactorthError, InputError
from exactorth.inputs.arguments import read_count
from exactorth.progress import advance, report_progress
from exactorth.spelling import worded

if TYPE_CHECKING:
    from distributed import Client, Future

Outcome = TypeVar("Outcome")
Task: TypeAlias = tuple[object, ...]

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
"""A cluster that starts its workers on demand needs some time for that."""
_SECONDS_BETWEEN_LOOKS = 0.5
_TASKS_PER_CLUSTER_THREAD = 8


def _in_this_process(function: Callable[..., Outcome], tasks: Sequence[Task]) -> Iterator[Outcome]:
    for task in tasks:
        with report_progress(None):
            outcome = function(*task)
        yield outcome


def _in_processes(function: Callable[..., Outcome], tasks: Sequence[Task], jobs: int) -> Iterator[Outcome]:
    from joblib import Parallel, delayed

    try:
        outcomes = Parallel(min(jobs, len(tasks)), return_as="generator")(delayed(function)(*task) for task in tasks)
        try:
            # `yield from` would close the generator before the warning is silenced.
            for outcome in outcomes:  # noqa: UP028
                yield outcome
        finally:
            with warnings.catch_warnings(action="ignore"):
                outcomes.close()  # joblib warns of the tasks that an interruption cancels.
    except BrokenExecutor as error:
        raise ExactorthError(
            "a worker process was killed or crashed, perhaps for lack of memory; run again, with fewer jobs"
        ) from error


def _connect(address: object) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        advice = worded('install exactorth with the extra "dask"', r='run install_backend(extras = "dask")')
        raise InputError(f"scheduler needs Dask; {advice}") from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler is {shown(address)}; give an address such as tcp://HOST:8786")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None


def _outcome_of(future: "Future", client: "Client", address: str) -> object:
    """Dask itself would wait for ever on a cluster that has no workers, or has lost them all."""
    from distributed import wait

    last_seen = time.monotonic()
    while True:
        try:
            wait([future], timeout=_SECONDS_BETWEEN_LOOKS)
            # Even a finished task may need a worker again, if its outcome is lost with the one that held it.
            return future.result(timeout=_SECONDS_WITHOUT_WORKERS)
        except TimeoutError:
            if future.status == "error" and isinstance(future.exception(), TimeoutError):
                raise
            if client.nthreads():
                last_seen = time.monotonic()
        if time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
            raise ExactorthError(
                f"the Dask cluster at {address} has had no workers for {_SECONDS_WITHOUT_WORKERS} s; "
                f"start one with `dask worker {address}`, and run again"
            )


def _on_cluster(function: Callable[..., Outcome], tasks: Sequence[Task], address: str) -> Iterator[Outcome]:
    client = _connect(address)
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    # The arguments travel inside a partial, since Dask takes a tuple that starts with a function for a task.
    waiting = deque(functools.partial(function, *task) for task in tasks)
    running: deque[Future] = deque()
    with client:
        try:
            while waiting or running:
                room = _TASKS_PER_CLUSTER_THREAD * max(1, sum(client.nthreads().values()))
                while waiting and len(running) < room:
                    running.append(client.submit(waiting.popleft(), pure=False))
                with client.as_current():
                    outcome = _outcome_of(running.popleft(), client, address)
                yield cast(Outcome, outcome)
        except KilledWorker as error:
            raise ExactorthError(
                f"the workers at {address} died again and again on one task, perhaps for lack of memory; "
                "give them more, and run again"
            ) from error
        except (CommClosedError, CancelledError) as error:
            raise ExactorthError(f"the Dask scheduler at {address} was lost; start it, and run again") from error


def run_tasks(
    name: str,
    function: Callable[..., Outcome],
    tasks: Sequence[Task],
    jobs: object = 1,
    scheduler: str | None = None,
) -> Iterator[Outcome]:
    """function(*task) for each task, in the tasks' order, reporting progress under `name`."""
    n_jobs = read_count(jobs, "jobs", 1)
    limits.JOBS.check(n_jobs, "use about one for each core")
    if scheduler is not None:
        outcomes = _on_cluster(function, tasks, scheduler)
    elif n_jobs > 1 and len(tasks) > 1:
        outcomes = _in_processes(function, tasks, n_jobs)
    else:
        outcomes = _in_this_process(function, tasks)
    for done, outcome in enumerate(outcomes, 1):
        yield outcome
        advance(name, done, len(tasks))
