"""Python as R's host."""

import ctypes
import functools
import importlib.util
import os
import sys
from collections.abc import Sequence
from typing import Any

_RUN_SCRIPT = """function(path) tryCatch({
  withCallingHandlers(
    source(path, print.eval = TRUE, keep.source = FALSE),
    warning = function(w) if (getOption("warn") == 0) {
      message("Warning: ", conditionMessage(w))
      tryInvokeRestart("muffleWarning")
    }
  )
  0L
}, error = function(e) {
  message("Error: ", conditionMessage(e))
  1L
}, interrupt = function(i) 130L)"""


class _Option(str):
    """rpy2 encodes R's command line as ASCII, in which a script's arguments need not fit."""

    def encode(self, encoding: str = "", errors: str = "") -> bytes:
        return os.fsencode(str(self))


def _restore_error_stream() -> None:
    """rpy2 unsets R's stream for messages, which without its callbacks sends them to standard output."""
    from rpy2.rinterface_lib import openrlib

    if os.name == "posix":
        fdopen = ctypes.CDLL(None).fdopen
        fdopen.restype = ctypes.c_void_p
        openrlib.rlib.R_Consolefile = openrlib.ffi.cast("void *", fdopen(2, b"w"))


def start_r(options: Sequence[str]) -> Any:
    """rpy2's low-level interface, with R running."""
    libraries = os.environ.get("LD_LIBRARY_PATH")
    if importlib.util.find_spec("_rinterface_cffi_api") is None:
        # rpy2 was built without its compiled part, as happens under conda. It works, but would print an error first.
        os.environ.setdefault("RPY2_CFFI_MODE", "ABI")
    import rpy2.rinterface as r
    from rpy2.rinterface_lib import embedded

    if not embedded.isinitialized():
        embedded.set_initoptions(("exactorth", "--quiet", "--no-save", *map(_Option, options)))
        # rpy2's callbacks prefix every message, and its stack limit crashes deep recursion.
        r.initr(interactive=False, _want_setcallbacks=False, _c_stack_limit=0)
        _restore_error_stream()
        # R's library path would make Python's own child processes load another libpython.
        os.environ.pop("LD_LIBRARY_PATH", None)
        os.environ.update({} if libraries is None else {"LD_LIBRARY_PATH": libraries})
    return r


@functools.cache
def _dispatch_function() -> Any:
    """Cached for good: R aborts if it calls a function that Python has collected."""
    r = start_r([])
    from rbridge.dispatch import dispatch

    def serve(request: Any, listener: Any) -> Any:
        return dispatch(request, None if listener is r.NULL else listener)

    return serve, r.rternalize(serve)


def attach_dispatch() -> None:
    start_r([]).baseenv["options"](**{"exactorth.dispatch": _dispatch_function()[1]})


def run_script(path: str, arguments: Sequence[str]) -> int:
    """Run an R script as Rscript would; its exit status."""
    r = start_r(["--no-echo", "--no-restore", *(["--args", *arguments] if arguments else [])])
    attach_dispatch()
    sys.stdout.flush()
    return int(r.evalr(_RUN_SCRIPT)(path)[0])
