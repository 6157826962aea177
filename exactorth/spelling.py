"""How a message names an argument: as a keyword in Python and R, and as an option on the command line."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ON_COMMAND_LINE = ContextVar("on the command line", default=False)


@contextmanager
def spelt_as_options() -> Iterator[None]:
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def argument(name: str, value: str = "") -> str:
    """For advice, such as --ignore 'old' or ignore='old'. The value comes with its quotes."""
    if _ON_COMMAND_LINE.get():
        return f"{flag(name)} {value}".rstrip()
    return f"{name}={value}"


def argument_name(name: str) -> str:
    """For the subject of a sentence: --sheet, or sheet."""
    return flag(name) if _ON_COMMAND_LINE.get() else name


def with_flag(name: str) -> str:
    """For a parameter that has a name of its own in a table: k (--k), or k."""
    return f"{name} ({flag(name)})" if _ON_COMMAND_LINE.get() else name
