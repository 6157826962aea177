"""The process that serves one R session: python -m rbridge.worker FOLDER.

For each line on standard input it reads FOLDER/request.rds, writes FOLDER/reply.rds and prints "done".
"""

import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path
from typing import TextIO

_WATCH_SECONDS = 0.2
_SECONDS_BETWEEN_REPORTS = 0.2


def _leave(folder: str) -> None:
    """End this process and any that it started, leaving no file behind."""
    shutil.rmtree(folder, ignore_errors=True)
    # Only a session's leader, as processx makes the worker, has none but its descendants in its group.
    # To killpg, group 1 means every process.
    own = os.getpid()
    if sys.platform != "win32" and own > 1 and os.getsid(0) == own:
        os.killpg(own, signal.SIGKILL)
    os._exit(0)


def _watch(parent: int, folder: str) -> None:
    """R may die while the worker is busy, or while a fork of R still holds the pipe open.

    On Windows a dead parent keeps its id, so this never ends; there R puts the worker in a job that ends with R.
    """
    while os.getppid() == parent:
        time.sleep(_WATCH_SECONDS)
    _leave(folder)


class _Reporter:
    def __init__(self, replies: TextIO) -> None:
        self._replies, self._due = replies, 0.0

    def __call__(self, task: str, done: int, total: int) -> None:
        if done == total or time.monotonic() >= self._due:
            print(task, done, total, sep="\t", file=self._replies, flush=True)
            self._due = time.monotonic() + _SECONDS_BETWEEN_REPORTS


def main(folder: str) -> None:
    threading.Thread(target=_watch, args=(os.getppid(), folder), daemon=True).start()
    # Replies get a descriptor of their own, so that a stray print cannot corrupt them.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    from rbridge.hosting import start_r

    r = start_r(["--vanilla"])
    from rbridge.dispatch import dispatch

    read, save = r.baseenv["readRDS"], r.baseenv["saveRDS"]
    request_file, reply_file = Path(folder, "request.rds"), Path(folder, "reply.rds")
    request_name, reply_name = r.StrSexpVector([str(request_file)]), r.StrSexpVector([str(reply_file)])
    uncompressed = r.BoolSexpVector([False])
    for line in sys.stdin:
        request = read(request_name)
        # Overwriting a file is many times slower than making a new one.
        request_file.unlink()
        reply_file.unlink(missing_ok=True)
        listener = _Reporter(replies) if line.strip() == "report" else None
        save(dispatch(request, listener), reply_name, compress=uncompressed)
        replies.write("done\n")
        replies.flush()
    _leave(folder)


if __name__ == "__main__":
    main(sys.argv[1])
