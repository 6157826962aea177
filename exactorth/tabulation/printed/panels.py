"""The columns of a block, and the panels that they make up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from exactorth.tabulation.printed.vocabulary import Meaning


@dataclass(frozen=True)
class ResultColumn:
    index: int
    quantity: str | None
    """None if the heading names none: then the row's label does, or it is the family's first."""
    stated: Mapping[str, str]
    """The parameters that its heading gives values."""


@dataclass
class Panel:
    """Parameters and the results beside them. A long table is often printed as several panels side by side."""

    parameters: dict[str, int] = field(default_factory=dict)
    results: list[ResultColumn] = field(default_factory=list)
    quantity_labels: int | None = None
    """The column that says which quantity each row holds."""

    @property
    def stated(self) -> set[str]:
        return {*self.parameters, *(name for column in self.results for name in column.stated)}


@dataclass(frozen=True)
class Column:
    index: int
    titles: list[str]
    meanings: list[Meaning]
    """Both from the top line of the heading down."""
    cells: list[str]
    """Without the gaps."""

    @property
    def title(self) -> str:
        return " ".join(dict.fromkeys(filter(None, self.titles)))

    @property
    def label(self) -> str:
        return f"column {self.title!r}" if self.title else f"column {self.index + 1}"

    @property
    def holds_results(self) -> bool:
        return any(meaning.quantity or meaning.value or meaning.stated for meaning in self.meanings)

    @property
    def parameter(self) -> str | None:
        """The lowest one named: the column's own, or that of the values under it."""
        return next((meaning.parameter for meaning in reversed(self.meanings) if meaning.parameter), None)
