"""The file from which an interrupted study resumes. docs/power.md states its format."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass

from exactorth.errors import InputError
from exactorth.power.tallies import Counts, Tally
from exactorth.writing import check_writable, read_bytes, write_atomically

_FORMAT = "exactorth-checkpoint"
_VERSION = 1


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _is_sound(tally: Tally, fresh: Tally) -> bool:
    if not all(map(_is_count, (tally.entropy, tally.block_size, tally.blocks_done))):
        return False
    if not 0 < tally.block_size <= 100 * fresh.block_size or tally.blocks_done > tally.n_blocks:
        return False
    counts, shape = tally.counts, list(map(len, fresh.counts.rejections))
    for table in (counts.rejections, counts.refusals):
        if list(map(len, table)) != shape or not all(_is_count(count) for row in table for count in row):
            return False
    if len(counts.reasons) != len(shape) or not all(isinstance(text, str | None) for text in counts.reasons):
        return False
    if not all(isinstance(text, str) for text in counts.warnings):
        return False
    counted = zip(counts.rejections, counts.refusals, strict=True)
    most = max(sum(pair) for rows in counted for pair in zip(*rows, strict=True))
    return most <= min(tally.n_sim, tally.blocks_done * tally.block_size)


@dataclass(frozen=True)
class Checkpoint:
    path: str | os.PathLike[str]
    study: Mapping[str, object]
    """What must be the same for the counts to be carried on."""

    def save(self, tally: Tally) -> None:
        content = {
            "format": _FORMAT,
            "version": _VERSION,
            "study": self.study,
            "entropy": str(tally.entropy),
            "block_size": tally.block_size,
            "blocks_done": tally.blocks_done,
            **vars(tally.counts),
        }
        write_atomically(self.path, json.dumps(content, indent=1) + "\n")

    def _stored_tally(self, data: bytes, fresh: Tally, is_seeded: bool, uncounted: Counts) -> Tally | None:
        """None if the file is not a sound checkpoint."""
        stored, name = json.loads(data), os.fspath(self.path)
        if stored["format"] != _FORMAT:
            return None
        if stored["version"] != _VERSION:
            raise InputError(f"{name} is a checkpoint of version {stored['version']}; upgrade exactorth to resume it")
        entropy = int(stored["entropy"])
        changed = [key for key, value in json.loads(json.dumps(self.study)).items() if stored["study"][key] != value]
        if is_seeded and entropy != fresh.entropy:
            changed.append("seed")
        if changed:
            raise InputError(
                f"{name} is the checkpoint of a study with another {', '.join(changed)}; name another file"
            )
        optional = {key: stored.get(key, value) for key, value in vars(uncounted).items() if key != "rejections"}
        counts = Counts(stored["rejections"], **optional)
        tally = Tally(fresh.n_sim, entropy, stored["block_size"], stored["blocks_done"], counts)
        return tally if _is_sound(tally, fresh) else None

    def resume(self, fresh: Tally, is_seeded: bool, uncounted: Counts) -> Tally:
        """The stored tally of this study, or the fresh one if there is no file. Another study's file is left alone.

        `uncounted` supplies what a file that holds only rejections lacks.
        """
        check_writable(self.path)
        name = os.fspath(self.path)
        if not os.path.exists(name) or not os.path.getsize(name):
            return fresh
        try:
            tally = self._stored_tally(read_bytes(name), fresh, is_seeded, uncounted)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            tally = None
        if tally is None:
            raise InputError(f"{name} is not a checkpoint, or is damaged; name another file")
        return tally
