"""Read files, write them whole or not at all, and keep users' text inert in CSV."""

import contextlib
import csv
import io
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from exactorth import limits
from exactorth.errors import InputError

SPLIT_IT = "split the file"
_SIGNED_NUMBERS = re.compile(r"([+-]?[0-9.]+([eE][+-]?[0-9]+|/[0-9]+)?(,|$))+")


def read_path(path: object, name: str = "path") -> Path:
    """A path that the operating system could take."""
    if isinstance(path, str | os.PathLike):
        with contextlib.suppress(TypeError, ValueError):
            if b"\0" not in os.fsencode(path):
                return Path(path)
    raise InputError(f"{name} must be the name of a file, as text or a Path, in characters that a name can have")


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """An interruption or a full disk leaves the old file as it was."""
    data = content.encode() if isinstance(content, str) else content
    try:
        given = read_path(path)
        if given.exists() and not given.is_file():
            # A device or a pipe must not be replaced by a file.
            given.write_bytes(data)
            return
        target = given.resolve()
        draft = target.with_name(f".exactorth-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless path before the work that it is to hold."""
    given = read_path(path, "the file to write")
    if os.path.isdir(given):
        raise InputError(f"cannot write {given}: it is a folder; name a file")
    if not os.path.exists(given) and not os.access(given.parent, os.W_OK):
        raise InputError(f"cannot write {given}: the folder {given.parent} is missing or read-only")


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text."""
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBERS.fullmatch(cell)
    return "'" + cell if is_formula else cell


def _csv_line(row: Sequence[str]) -> str:
    line = io.StringIO()
    # The csv module quotes a carriage return only if its own line end has one. Unquoted, it would start a new row.
    csv.writer(line, lineterminator="\r\n").writerow(map(_inert, row))
    return line.getvalue().removesuffix("\r\n") + "\n"


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    return "".join(map(_csv_line, rows))


def printable(text: str) -> str:
    """A user's text with control characters spelled out, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def read_bytes(path: str) -> bytes:
    """The content of a file, or of standard input for "-"."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES.most + 1)
        else:
            limits.FILE_BYTES.check(os.path.getsize(path), SPLIT_IT)
            with open(path, "rb") as file:
                data = file.read(limits.FILE_BYTES.most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    limits.FILE_BYTES.check(len(data), SPLIT_IT)
    return data
