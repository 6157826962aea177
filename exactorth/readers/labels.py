"""Match two sets of names or row labels, and warn where position and label disagree."""

from collections.abc import Hashable, Sequence

from exactorth.errors import warn


def order_by_name(own: Sequence[str] | None, names: Sequence[str] | None, what: str) -> list[int] | None:
    """Where each of `names` stands in `own`, if both hold the same names; None means by position."""
    if not own or not names:
        return None
    if len(set(names)) == len(names) and set(own) == set(names):
        return [own.index(name) for name in names]
    if any(mine != theirs and mine in names for mine, theirs in zip(own, names, strict=True)):
        warn(f"{what} has the columns {', '.join(own)}, which were matched by position to {', '.join(names)}")
    return None


def warn_if_reordered(first: Sequence[Hashable], second: Sequence[Hashable], what: str) -> None:
    if first != second and len(set(first)) == len(first) == len(second) and set(first) == set(second):
        warn(f"rows are paired by position, but {what} has the same labels in another order; sort both by it")
