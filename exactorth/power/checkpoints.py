"""The file from which an interrupted study resumes. docs/power.md states its format."""

import json
import os
from dataclasses import asdict, dataclass
from typing import Any

from exactorth.errors import InputError
from exactorth.readers.decoding import read_bytes
from exactorth.writing import check_writable, write_atomically

_FORMAT = "exactorth-checkpoint"
_VERSION = 1


@dataclass
class Tally:
    entropy: int
    block_size: int
    blocks_done: int
    rejections: list[list[int]]
    """For each test and shift, over the blocks done."""


def save(path: str | os.PathLike[str], study: dict[str, Any], tally: Tally) -> None:
    content = {"format": _FORMAT, "version": _VERSION, "study": study, **asdict(tally), "entropy": str(tally.entropy)}
    write_atomically(path, json.dumps(content, indent=1) + "\n")


def _is_sound(tally: Tally, fresh: Tally, n_sim: int) -> bool:
    counts = [tally.entropy, tally.block_size, tally.blocks_done, *(c for row in tally.rejections for c in row)]
    return (
        all(type(count) is int and count >= 0 for count in counts)
        and list(map(len, tally.rejections)) == list(map(len, fresh.rejections))
        and 0 < tally.block_size <= 100 * fresh.block_size
        and (tally.blocks_done - 1) * tally.block_size < n_sim
        and max(counts[3:]) <= min(n_sim, tally.blocks_done * tally.block_size)
    )


def resume(path: str | os.PathLike[str], study: dict[str, Any], fresh: Tally, is_seeded: bool) -> Tally:
    """The stored tally of this study, or the fresh one if there is no file. Another study's file is left alone."""
    check_writable(path)
    if not os.path.exists(path) or not os.path.getsize(path):
        return fresh
    data, name = read_bytes(os.fspath(path)), os.fspath(path)
    damaged = InputError(f"{name} is not a checkpoint, or is damaged; name another file")
    try:
        stored = json.loads(data)
        kind, version = stored["format"], stored["version"]
        if kind == _FORMAT and version == _VERSION:
            tally = Tally(int(stored["entropy"]), stored["block_size"], stored["blocks_done"], stored["rejections"])
            changed = [key for key, value in json.loads(json.dumps(study)).items() if stored["study"][key] != value]
            is_sound = bool(changed) or _is_sound(tally, fresh, study["n_sim"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise damaged from None
    if kind == _FORMAT and version != _VERSION:
        raise InputError(f"{name} is a checkpoint of version {version}; upgrade exactorth to resume it")
    if kind != _FORMAT or not is_sound:
        raise damaged
    if changed := changed + ["seed"] * (is_seeded and tally.entropy != fresh.entropy):
        raise InputError(f"{name} is the checkpoint of a study with another {', '.join(changed)}; name another file")
    return tally
