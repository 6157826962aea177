"""The package's errors and its warning."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

__all__ = ["ExactorthError", "ExactorthWarning", "InputError", "LimitError", "PrecisionError"]


class ExactorthError(Exception):
    """Base of every error that exactorth raises on purpose."""


class InputError(ExactorthError, ValueError):
    """An argument, row or cell cannot be used."""


class LimitError(ExactorthError):
    """The work asked for is past a documented limit."""


class PrecisionError(ExactorthError):
    """The digits asked for cannot be guaranteed."""


class ExactorthWarning(UserWarning):
    """Rows were left out, or a result is simulated where it is usually exact."""


_COLLECTED: ContextVar[dict[str, None] | None] = ContextVar("collected warnings", default=None)


@contextmanager
def collected_warnings() -> Iterator[dict[str, None]]:
    """Hold back this thread's warnings, as the keys of a dict, so that one that recurs can be given once."""
    messages: dict[str, None] = {}
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)


def warn(message: str) -> None:
    """Warn at the first frame outside the package, which is the user's call."""
    collected = _COLLECTED.get()
    if collected is not None:
        collected[message] = None
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("exactorth."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ExactorthWarning, stacklevel=level)
