"""exactorth in R. The public interface is `attach`; the R package and `exactorth r` use the rest."""

__all__ = ["attach"]


def attach() -> None:
    """Make this Python process serve `library(exactorth)` in the R that it hosts through rpy2.

    R is started if it is not running yet. No worker process is used afterwards.
    """
    from rbridge.hosting import attach_dispatch

    attach_dispatch()
