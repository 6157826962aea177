"""Progress of long computations, for whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LISTENER: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


@contextmanager
def report_progress(listener: Callable[[str, int, int], None] | None) -> Iterator[None]:
    """Within the block, long computations call listener(task, done, total) as they advance.

    Parameters
    ----------
    listener
        A function of the task's name, the steps done and the steps in all. None silences an outer listener.

    Returns
    -------
    context manager
        It applies to the current thread only.

    See Also
    --------
    critical_table, simulate_power, chibar_weights

    Examples
    --------
    >>> seen = []
    >>> with report_progress(lambda task, done, total: seen.append((done, total))):
    ...     table = critical_table("sign", n=3, alpha=0.2)
    >>> seen[-1][0] == seen[-1][1]
    True
    """
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def advance(task: str, done: int, total: int) -> None:
    listener = _LISTENER.get()
    if listener is not None:
        listener(task, done, total)


def ticker(task: str, total: int) -> Callable[[int], None]:
    """A function that hears how many steps were just done, and reports how many are in all."""
    done = 0

    def tick(count: int) -> None:
        nonlocal done
        done += count
        advance(task, done, total)

    return tick
