"""Cells that are no numbers: the words for a missing value, and categories, whatever their labels look like."""

from dataclasses import dataclass

_MISSING = frozenset({"", ".", "na", "n/a", "nan", "null", "#n/a", "#nv", "#n/d", "<na>", "#null!"})


def marks_missing(text: str) -> bool:
    return len(text) < 7 and text.lower() in _MISSING


@dataclass(frozen=True)
class Category:
    label: str
    column_type: str

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        return f"the category {self.label!r}"
