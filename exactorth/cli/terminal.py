"""Messages and progress on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import exactorth
from exactorth.writing import printable

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 5.0


class _Display:
    """Silent for short runs; then a bar on a terminal, or a line now and then in a log."""

    def __init__(self) -> None:
        self._due: float | None = None
        self._bar: Any = None

    def __call__(self, task: str, done: int, total: int) -> None:
        now = time.monotonic()
        self._due = self._due or now + _QUIET_SECONDS
        if done == total:
            self.close()
        elif now >= self._due and sys.stderr.isatty():
            self._update_bar(task, done, total)
        elif now >= self._due:
            print(f"{task}: {100 * done // total}%", file=sys.stderr, flush=True)
            self._due = now + _SECONDS_BETWEEN_LINES

    def _update_bar(self, task: str, done: int, total: int) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(task)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=task, completed=done, total=total)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


@contextmanager
def shown_progress() -> Iterator[None]:
    display = _Display()
    try:
        with exactorth.report_progress(display):
            yield
    finally:
        display.close()


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)
