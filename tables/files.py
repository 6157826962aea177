"""Where the scripts' files go."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

FOLDER = Path(__file__).parent


def publish(files: Mapping[str, str], folder: Path, check: bool = False) -> int:
    """Write each file whole; or with `check`, name those that differ. Returns the exit status."""
    differing = [
        name
        for name, text in files.items()
        if not (folder / name).is_file() or (folder / name).read_bytes() != text.encode()
    ]
    for name in differing:
        if check:
            click.echo(f"{name} differs")
        else:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with click.open_file(str(folder / name), "wb", atomic=True) as file:
                file.write(files[name].encode())
    return int(check and bool(differing))


def read_published(name: str) -> list[dict[str, str]]:
    with (FOLDER / "published" / name).open() as file:
        return list(csv.DictReader(file))


def as_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
