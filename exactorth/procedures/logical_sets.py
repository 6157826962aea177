"""Which hypotheses can still be true together once some are false, for Westfall's adjustment.

A hypothesis is a row of numbers, and a set of true ones makes true every row in its span.
"""

from collections.abc import Iterator

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array

_ROUNDING = 1e-7


def _given(residuals: Array, row: int) -> Array:
    """What is left of each row once this one joins the span."""
    direction = residuals[row] / np.linalg.norm(residuals[row])
    return np.asarray(residuals - np.outer(residuals @ direction, direction))


def _is_spanned(residuals: Array) -> Array:
    return np.asarray(np.linalg.norm(residuals, axis=1) < _ROUNDING)


def _with_all(residuals: Array, rows: list[int]) -> Array:
    while left := [row for row, is_in in zip(rows, _is_spanned(residuals[rows]), strict=True) if not is_in]:
        residuals, rows = _given(residuals, left[0]), left
    return residuals


def _spans(residuals: Array, barred: list[int], open_rows: list[int]) -> Iterator[Array]:
    """Marks the rows of spans that hold no barred row. Every maximal one is among them."""
    is_in = _is_spanned(residuals)
    joined = {row: _given(residuals, row) for row in open_rows if not is_in[row]}
    possible = [row for row, rest in joined.items() if not _is_spanned(rest[barred]).any()]
    for place, row in enumerate(possible):
        everything = _is_spanned(_with_all(residuals, possible[place:]))
        if not everything[barred].any():
            yield everything
            return
        # The spans with this row, and then those without it.
        if not _is_spanned(joined[row][barred]).any():
            yield from _spans(joined[row], barred, possible[place + 1 :])
        barred = [*barred, row]
    yield is_in


def maximal_sets(rows: Array, step: int) -> list[tuple[int, ...]]:
    """The largest sets of rows from `step` on that hold that row, and whose span holds no earlier one."""
    residuals = _given(rows / np.linalg.norm(rows, axis=1, keepdims=True), step)
    if _is_spanned(residuals[:step]).any():
        return [(step,)]
    found: set[frozenset[int]] = set()
    for marks in _spans(residuals, list(range(step)), list(range(step + 1, len(rows)))):
        found.add(frozenset(np.flatnonzero(marks).tolist()))
        limits.LOGICAL_SETS.check_partial_count(len(found), 'use adjust="free"')
    maximal: list[frozenset[int]] = []
    for members in sorted(found, key=len, reverse=True):
        if not any(members <= larger for larger in maximal):
            maximal.append(members)
    return [tuple(sorted(members)) for members in maximal]
