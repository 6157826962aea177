"""Share a large problem's blocks among the cores. The blocks are the same for any number, and so are the digits."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Protocol, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_FACES_WORTH_THREADS = 1 << 15
_MOST_THREADS = 8
"""Beyond a few, threads only wait for Python's lock and for memory."""


class Mapper(Protocol):
    def __call__(self, function: Callable[[Task], Outcome], tasks: Iterable[Task], /) -> Iterator[Outcome]: ...


def thread_count() -> int:
    """The cores that this process may use. OMP_NUM_THREADS lowers it, as joblib and Dask do in their workers."""
    import joblib

    allowed = os.environ.get("OMP_NUM_THREADS", "")
    most = int(allowed) if allowed.isdecimal() else _MOST_THREADS
    return max(1, min(int(joblib.cpu_count()), most, _MOST_THREADS))


@contextmanager
def mapper_for(faces: int) -> Iterator[Mapper]:
    """A `map` that uses threads if there are faces enough. NumPy and SciPy release the lock while they work."""
    if faces < _FACES_WORTH_THREADS:
        yield map
        return
    from threadpoolctl import threadpool_limits

    pool = ThreadPoolExecutor(thread_count())
    try:
        # BLAS's own threads would compete with ours, and might add in another order.
        with threadpool_limits(1, "blas"):
            yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)
