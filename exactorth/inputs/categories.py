"""A cell of a categorical column, which is no number even if its label looks like one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Category:
    label: str
    column_type: str

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        return f"the category {self.label!r}"
