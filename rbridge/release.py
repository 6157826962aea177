"""What tells one release of the bridge from another, so that R and Python notice when theirs differ."""

import functools
import re
from pathlib import Path

import exactorth

PACKAGE = Path(__file__).parent / "rpackage"


@functools.cache
def release() -> str:
    """The version, and the digest of R's signatures that the generator wrote. Each request and reply states it."""
    wrappers = (PACKAGE / "R" / "generated.R").read_text(encoding="utf-8")
    (digest,) = re.findall(r'^interface_digest <- "(\w+)"', wrappers, re.MULTILINE)
    return f"{exactorth.__version__}+{digest}"
