"""The one rule by which labels match labels.

1. The same labels match by name, in any order. An integer is the label that its digits spell, and the Unicode
   spellings of one text are one label. Letter case and separators count only where they tell labels apart.
2. Labels that match only in part are refused, and so are labels that have nothing in common, unless they differ only
   by a prefix or a suffix and stand in the same order.
3. Where one side has no labels, or only those that its container made up, entries match by position. A warning
   names any labels that this leaves unused.
"""

import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.conversions import shown
from exactorth.errors import InputError, warn
from exactorth.inputs.stems import stems

_WHOLE_FLOAT = re.compile(r"-?[0-9]+\.0")
_SEPARATORS = re.compile(r"[\s_.]+")
_GAP = re.compile(r"(column [0-9]+)?")
"""What stands for the label of a column that has none, beside others that have."""
_MADE_UP_STEMS = ("x", "X", "V", "f", "column ", "column_")
"""Ours, R's, NumPy's and polars' names for columns without names are one of these and a counter."""
_MOST_LISTED = 12


@dataclass(frozen=True)
class Labels:
    """The labels of some entries, columns or rows; none at all if `texts` is empty."""

    texts: tuple[str, ...] = ()
    are_integers: bool = False
    are_keys: bool = False
    """Whether they are the keys of a named vector, which no container makes up."""

    @property
    def is_numbering(self) -> bool:
        """Whether they are 0, 1, 2 and so on, as pandas numbers what has no labels."""
        return self.are_integers and self.texts == _counter("", 0, len(self.texts))

    @property
    def names(self) -> tuple[str, ...] | None:
        """The labels as a report shows them; None if they say no more than the positions do."""
        if not self.texts or self.is_numbering:
            return None
        return self.texts

    @property
    def are_made_up(self) -> bool:
        if self.are_keys:
            return False
        counters = (_counter(stem, start, len(self.texts)) for stem in _MADE_UP_STEMS for start in (0, 1))
        return self.is_numbering or self.texts in counters

    def __str__(self) -> str:
        listed = ", ".join(text or "(none)" for text in self.texts[:_MOST_LISTED])
        return listed + ", ..." * (len(self.texts) > _MOST_LISTED)


LabelsLike: TypeAlias = Labels | Sequence[str] | None
NO_LABELS = Labels()


def _counter(stem: str, start: int, count: int) -> tuple[str, ...]:
    return tuple(f"{stem}{number}" for number in range(start, start + count))


def label_text(label: object) -> str:
    if isinstance(label, np.number):
        label = label.item()
    if label is None:
        return ""
    try:
        return str(label)
    except ValueError:
        raise InputError(f"a label is {shown(label)}; give a short name") from None


def read_labels(labels: Iterable[object], are_keys: bool = False) -> Labels:
    given = list(labels)
    texts = tuple(map(label_text, given))
    if not any(texts):
        return NO_LABELS
    return Labels(texts, all(isinstance(label, numbers.Integral) for label in given), are_keys)


def as_labels(labels: LabelsLike) -> Labels:
    if isinstance(labels, Labels):
        return labels
    return read_labels(labels or ())


def label_key(text: str) -> str:
    """Two labels are the same if their keys are."""
    if _WHOLE_FLOAT.fullmatch(text):
        return text.removesuffix(".0")
    return unicodedata.normalize("NFC", text)


def loose_key(text: str) -> str:
    """A key that also ignores letter case, and takes spaces, underscores and full stops alike."""
    folded = unicodedata.normalize("NFKC", label_key(text)).casefold()
    return _SEPARATORS.sub(" ", folded).strip()


def _name_in_r(text: str) -> str:
    """What R's data frames make of a label: X.Intercept. of (Intercept)."""
    start = "" if re.match(r"[^\W\d_]|\.(?!\d)", text) else "X"
    return start + re.sub(r"[^\w.]", ".", label_key(text))


def _keys_to_try(own: Labels, wanted: Labels) -> Iterator[Callable[[str], str]]:
    yield label_key
    yield loose_key
    # Only a side that R could have made counts as R's spelling; a<0 and a>0 stay two labels. R's X1, X2 are a
    # counter more often than they are the labels 1, 2.
    sides = [side for side in (own, wanted) if not side.are_made_up]
    if any(all(text == _name_in_r(text) for text in side.texts) for side in sides):
        yield _name_in_r


def same_labels_order(own: Labels, wanted: Labels) -> list[int] | None:
    """Where each wanted label stands in `own`, if the two are the same labels; otherwise None."""
    if not own.texts or len(own.texts) != len(wanted.texts):
        return None
    for key in _keys_to_try(own, wanted):
        own_keys = list(map(key, own.texts))
        wanted_keys = list(map(key, wanted.texts))
        if own_keys == wanted_keys:
            return list(range(len(own_keys)))
        places = {own_key: place for place, own_key in enumerate(own_keys)}
        if len(places) == len(own_keys) and places.keys() == set(wanted_keys):
            return [places[wanted_key] for wanted_key in wanted_keys]
    return None


def same_stems_order(own: Labels, wanted: Labels) -> list[int] | None:
    """The same, for labels that differ by a prefix or a suffix, as sbp, dbp and sbp_before, dbp_before do."""
    return same_labels_order(Labels(stems(own.texts)), Labels(stems(wanted.texts)))


def shared_labels(own: Labels, wanted: Labels) -> list[str]:
    wanted_keys = set(map(loose_key, wanted.texts))
    return [text for text in own.texts if not _GAP.fullmatch(text) and loose_key(text) in wanted_keys]


def _agree_but_for_gaps(own: Labels, wanted: Labels) -> bool:
    """Whether each place has one label on both sides, or a gap on one, as R's cbind(a, b - c) leaves."""
    if own.are_keys or len(own.texts) != len(wanted.texts):
        return False
    shared = shared_labels(own, wanted)
    for mine, theirs in zip(own.texts, wanted.texts, strict=True):
        has_gap = _GAP.fullmatch(mine) or _GAP.fullmatch(theirs)
        if loose_key(mine) != loose_key(theirs) and (mine in shared or not has_gap):
            return False
    return True


def _conflict(own: Labels, wanted: Labels, what: str, whose: str) -> InputError:
    advice = "give each of those labels once, or no labels to match by position"
    if len(set(map(label_key, wanted.texts))) < len(wanted.texts):
        advice = "a label that is repeated cannot be matched, so rename it, or give no labels to match by position"
    return InputError(f"{what} names {own}, but {whose} are {wanted}; {advice}")


def refuse_partial_match(own: Labels, wanted: Labels, what: str, whose: str) -> None:
    """For labels that are not the same: pass only if none is shared, or nothing speaks against their positions."""
    if not shared_labels(own, wanted) or _agree_but_for_gaps(own, wanted):
        return
    if not own.is_numbering or own.are_keys:
        raise _conflict(own, wanted, what, whose)
    warn(f"{what} is numbered {own}, and was matched by position to {whose}, which are {wanted}")


def _order_among_unlabelled(own: Labels, what: str, whose: str) -> list[int] | None:
    """Integer labels from 0 are the positions themselves. Other labels have nothing to match."""
    order = None
    if own.are_integers:
        order = same_labels_order(own, read_labels(range(len(own.texts))))
    if order is None and len(own.texts) > 1 and not own.are_made_up:
        warn(f"{what} names {own}, but {whose} have no labels, so they were matched by position")
    if order is not None and not own.are_keys and not own.is_numbering:
        warn(f"{whose} have no labels, so the labels {own} of {what} were taken for their positions")
    return order


def _may_go_by_position(own: Labels, wanted: Labels) -> bool:
    """Whether labels that have nothing in common with the wanted ones can still mean the same things."""
    if wanted.is_numbering:
        return True
    if own.are_keys and len(own.texts) == 1:
        return False
    # An index of integers is often just the row numbers of the frame that a Series was cut from.
    may_be_accidental = not own.are_keys and (own.are_integers or wanted.are_made_up)
    return may_be_accidental or same_stems_order(own, wanted) == list(range(len(own.texts)))


def order_by_label(own: Labels, wanted: LabelsLike, what: str, whose: str) -> list[int] | None:
    """Where each wanted label stands in `own`; None means by position.

    Messages call the argument `what`, such as "mu", and the owners of the wanted labels `whose`, such as
    "the columns".
    """
    wanted = as_labels(wanted)
    if not own.texts:
        return None
    if not wanted.texts:
        return _order_among_unlabelled(own, what, whose)
    order = same_labels_order(own, wanted)
    if order is not None:
        return order
    refuse_partial_match(own, wanted, what, whose)
    if own.are_made_up or _agree_but_for_gaps(own, wanted):
        return None
    if not _may_go_by_position(own, wanted):
        raise _conflict(own, wanted, what, whose)
    if len(own.texts) > 1 or not (own.are_integers or wanted.are_made_up):
        warn(f"{what} names {own}, which were matched by position to {whose} {wanted}")
    return None


def place_of(label: str, labels: Labels, what: str, whose: str) -> int:
    """Where one label stands among several."""
    for key in (label_key, loose_key):
        places = [place for place, text in enumerate(labels.texts) if key(text) == key(label)]
        if len(places) == 1:
            return places[0]
    known = f"are {labels}" if labels.texts else "have no names"
    raise InputError(f"{what} names {label!r}, but {whose} {known}")


def shared_by(*candidates: Labels) -> Labels:
    """The labels that several arguments are matched to: the first real names, or else the first integers."""
    given = [labels for labels in candidates if labels.texts]
    for labels in given:
        is_renumbering = given[0].is_numbering and same_labels_order(labels, given[0]) is not None
        if labels.names and not is_renumbering:
            return labels
    return given[0] if given else NO_LABELS
