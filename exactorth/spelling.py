"""How a message names an argument or a value, for whoever called: Python, R or the command line."""

import json
import shlex
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_FACE = ContextVar("face", default="Python")
_NAMES: ContextVar[Mapping[str, str]] = ContextVar("names")
_CONSTANTS_OF_R = {"True": "TRUE", "False": "FALSE", "None": "NULL", "nan": "NA", "inf": "Inf", "-inf": "-Inf"}
_MOST_LISTED = 20


@contextmanager
def _spelt_for(face: str, **names: str) -> Iterator[None]:
    face_token, names_token = _FACE.set(face), _NAMES.set(names)
    try:
        yield
    finally:
        _FACE.reset(face_token)
        _NAMES.reset(names_token)


def spelt_as_options() -> AbstractContextManager[None]:
    return _spelt_for("command line")


def spelt_for_r(**names: str) -> AbstractContextManager[None]:
    """With R's names for the arguments that it calls otherwise."""
    return _spelt_for("R", **names)


def callers_name(name: str) -> str:
    return _NAMES.get({}).get(name, name)


def worded(usual: str, *, r: str, command_line: str | None = None) -> str:
    """For advice that names something which R does not have, or has under another name."""
    return {"R": r, "command line": command_line or usual}.get(_FACE.get(), usual)


def literal(value: object) -> str:
    """A value as the caller would write it, such as [1, True] or c(1, TRUE)."""
    if _FACE.get() != "R":
        return repr(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        entries = [f"{name!r} = {literal(entry)}" for name, entry in list(value.items())[:_MOST_LISTED]]
    elif isinstance(value, list | tuple):
        entries = list(map(literal, value[:_MOST_LISTED]))
    else:
        return _CONSTANTS_OF_R.get(repr(value), repr(value).removesuffix(".0"))
    return f"c({', '.join(entries)})"


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def argument(name: str, value: str = "") -> str:
    """For advice, such as --ignore 'old' or ignore='old'. The value comes with its quotes."""
    if _FACE.get() == "command line":
        return f"{flag(name)} {value}".rstrip()
    return worded(f"{name}={value}", r=f"{name} = {value}".rstrip())


def setting(name: str, value: object) -> str:
    """The same from a value: paired=True, paired = TRUE or --paired."""
    if _FACE.get() != "command line":
        return argument(name, f'"{value}"' if isinstance(value, str) else literal(value))
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    return argument(name, str(value))


def argument_name(name: str) -> str:
    """For the subject of a sentence: --sheet, or sheet."""
    return flag(name) if _FACE.get() == "command line" else name


def with_flag(name: str) -> str:
    """For a parameter that has a name of its own in a table: k (--k), or k."""
    return f"{name} ({flag(name)})" if _FACE.get() == "command line" else name


def spelt_call(function: str, command: str, family: str, path: str | None, arguments: Mapping[str, object]) -> str:
    """A whole call on a table, to be pasted. One that is no file is just called "table"."""
    if _FACE.get() == "command line":
        texts = {name: ",".join(value) if isinstance(value, list) else str(value) for name, value in arguments.items()}
        options = (word for name, text in texts.items() for word in (flag(name), text))
        return shlex.join(["exactorth", command, family, path or "-", *options])

    def written(value: object) -> str:
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else literal(value)

    keywords = (argument(name, written(value)) for name, value in arguments.items())
    return f"{function}({', '.join([written(family), 'table' if path is None else written(path), *keywords])})"
