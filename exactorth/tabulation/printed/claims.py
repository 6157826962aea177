"""What a table claims, once it is read."""

from collections.abc import Collection
from dataclasses import dataclass, field

from exactorth.tabulation.declaration import Grid, Setting
from exactorth.tabulation.printed.figures import Absence, Figure


@dataclass(frozen=True)
class Claim:
    """That a quantity has the printed value."""

    quantity: str
    figure: Figure
    place: str


@dataclass(frozen=True)
class Blank:
    """A cell of results without a number."""

    quantity: str
    text: str
    place: str
    kind: Absence


@dataclass
class Group:
    """The cells of one row that share their parameters. These may be runs, and so stand for several settings."""

    stated: Grid
    place: str
    claims: list[Claim] = field(default_factory=list)
    extremes: list[tuple[Claim, Claim]] = field(default_factory=list)
    """The least and the greatest value of a quantity along the run."""
    blanks: list[Blank] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """One setting of all parameters, and what is printed for it."""

    setting: Setting
    claims: list[Claim]
    blanks: list[Blank]
    """Those that get a verdict. Gaps do not."""


@dataclass(frozen=True)
class PrintedTable:
    entries: list[Entry]
    stated: Collection[str]
    """The parameters that do not merely have their defaults."""
    n_gaps: int
    notes: list[str]
    """What was passed over or taken for granted."""
