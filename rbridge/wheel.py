"""Pack the installed exactorth into a wheel again, since pip keeps none and the sources may be gone."""

import base64
import hashlib
import importlib.metadata
import zipfile
from collections.abc import Iterator
from pathlib import Path

import exactorth

_PACKAGES = (Path(exactorth.__file__).parent, Path(__file__).parent)
_METADATA = ("METADATA", "WHEEL", "entry_points.txt", "licenses/LICENSE")


def _package_files() -> Iterator[tuple[str, bytes]]:
    for package in _PACKAGES:
        for path in sorted(package.rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                yield path.relative_to(package.parent).as_posix(), path.read_bytes()


def _metadata_files(folder: str) -> Iterator[tuple[str, bytes]]:
    installed = next(iter(importlib.metadata.distributions(name="exactorth")), None)
    if installed is None or installed.version != exactorth.__version__:
        raise exactorth.InputError(f"pip has no record of exactorth {exactorth.__version__}; install it with pip again")
    for name in _METADATA:
        if text := installed.read_text(name):
            yield f"{folder}/{name}", text.encode()


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def write_wheel(folder: Path) -> None:
    stem = f"exactorth-{exactorth.__version__}"
    files = dict([*_package_files(), *_metadata_files(f"{stem}.dist-info")])
    record = f"{stem}.dist-info/RECORD"
    files[record] = "".join([*map(_record_line, files, files.values()), f"{record},,\n"]).encode()
    with zipfile.ZipFile(folder / f"{stem}-py3-none-any.whl", "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, content in files.items():
            wheel.writestr(name, content)
