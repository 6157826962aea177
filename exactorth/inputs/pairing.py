"""Match the columns of two samples, and the rows of pairs.

The rule is that of `labels`, except that labels with nothing in common are in order here: the columns may be
"before" and "after", and the rows may come from two parts of one frame.
"""

import contextlib
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.inputs.labels import (
    Labels,
    read_labels,
    refuse_partial_match,
    same_labels_order,
    same_stems_order,
    shared_labels,
)
from exactorth.spelling import worded


def _by_position() -> str:
    remedy = worded("leave out the row labels, as .reset_index(drop=True) does", r="drop the row names by as.list()")
    return f"to pair by position, {remedy}"


@dataclass(frozen=True)
class RowIndex:
    """Row labels as they were given. Most are never compared, so they become text only when they are."""

    values: Array
    has_title: bool = False
    first_number: int = 0
    """Where the container starts when it numbers rows."""

    @property
    def labels(self) -> Labels:
        return read_labels(self.values.tolist())

    @property
    def may_be_row_numbers(self) -> bool:
        return self.values.dtype.kind in "iu" and not self.has_title

    @property
    def is_numbering(self) -> bool:
        return self.may_be_row_numbers and np.array_equal(self.values - self.first_number, np.arange(len(self.values)))


def column_order(own: Labels, wanted: Labels, what: str, paired: bool) -> list[int] | None:
    """Where each of the first sample's columns stands in the second; None means by position."""
    if not own.texts or not wanted.texts:
        return None
    order = same_labels_order(own, wanted)
    if order is not None:
        return order
    refuse_partial_match(own, wanted, what, "the columns of x")
    if shared_labels(own, wanted):
        return None
    stem_order = same_stems_order(own, wanted)
    if stem_order is None:
        # The two members of a pair are expected to have different names, and two groups are not.
        is_doubtful = not (paired or own.are_made_up or wanted.are_made_up or own.are_integers)
    else:
        is_doubtful = stem_order != sorted(stem_order)
    if is_doubtful:
        warn(f"{what} has the columns {own}, which were matched by position to {wanted}")
    return None


def _plainly_in_order(own: RowIndex, wanted: RowIndex) -> bool:
    """The usual cases, settled without making text of a million labels."""
    if own.values.dtype != wanted.values.dtype:
        return False
    if own.values.dtype == object:
        # Lists compare by identity first, which spares pandas' NA the question whether it equals itself.
        with contextlib.suppress(TypeError):
            return bool(own.values.tolist() == wanted.values.tolist())
        return False
    return np.array_equal(own.values, wanted.values) or not np.isin(own.values, wanted.values).any()


def row_order(own: RowIndex | None, wanted: RowIndex | None, what: str, other: str) -> list[int] | None:
    """Where each row of `other` has its partner in `what`, which has as many rows; None means by position."""
    if own is None or wanted is None or _plainly_in_order(own, wanted):
        return None
    own_labels, wanted_labels = own.labels, wanted.labels
    if own_labels.texts == wanted_labels.texts:
        return None
    order = same_labels_order(own_labels, wanted_labels)
    if order is not None:
        if own.may_be_row_numbers and wanted.may_be_row_numbers:
            done = worded("paired", r="matched")
            warn(f"{what} has the row numbers of {other} in another order, and was {done} by them; {_by_position()}")
        return order
    if not shared_labels(own_labels, wanted_labels):
        return None
    if own.is_numbering or wanted.is_numbering:
        warn(f"{what} and {other} share only some of their row labels, and were paired by position")
        return None
    raise InputError(
        f"the rows of {what} are labelled {own_labels}, but those of {other} are {wanted_labels}; "
        f"give each label once in both, or, {_by_position()}"
    )


def partner_order(own: RowIndex | None, wanted: RowIndex | None, what: str, other: str) -> list[int] | None:
    """Like `row_order`, for data that may come from two files, where equal row numbers say nothing.

    Two files that were each sorted by subject have their pairs in order, and their row numbers out of order.
    """
    if own is None or wanted is None or not (own.may_be_row_numbers or wanted.may_be_row_numbers):
        return row_order(own, wanted, what, other)
    if _plainly_in_order(own, wanted) or own.labels.texts == wanted.labels.texts:
        return None
    advice = "sort both alike" + worded(', or to pair by the index give it a name, as .rename_axis("id") does', r="")
    if same_labels_order(own.labels, wanted.labels):
        warn(f"rows are paired by position, but {what} has the row numbers of {other} in another order; {advice}")
    elif shared_labels(own.labels, wanted.labels):
        warn(f"rows are paired by position, but {what} and {other} share only some of their row numbers; check them")
    return None
