"""Where each parameter of a table goes: into the heading, over panels, down the side or across the top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from exactorth.tabulation.declaration import Family


@dataclass(frozen=True)
class Arrangement:
    heading: Sequence[str]
    panels: Sequence[str]
    side: Sequence[str]
    across: str | None


class Arranger:
    """`values` has the distinct values of each parameter that the table states, in the family's order."""

    def __init__(self, family: Family, values: Mapping[str, Sequence[object]]) -> None:
        self._family, self._values = family, values
        # The k of a shape goes wherever the shape does.
        self._leaders = {
            one.name: next((leader for leader in one.implied_by if leader in values), one.name)
            for one in family.parameters
            if one.name in values
        }
        self._varying = [name for name in values if len(values[name]) > 1 and self._leaders[name] == name]

    def _panels(self, across: str | None, n_kept: int) -> list[str]:
        """Choices such as an order make panels first, and then the levels, until `n_kept` others are left."""
        rest = [name for name in self._varying if name != across]
        choices = [name for name in rest if isinstance(self._values[name][0], str)]
        levels = [name for name in rest if name == "alpha"]
        return [*choices, *levels][: max(0, len(rest) - n_kept)]

    def _arranged(self, panels: Sequence[str], across: str | None) -> Arrangement:
        placed = [name for name, leader in self._leaders.items() if name != across and leader != across]
        constant = [name for name in placed if len(self._values[name]) == 1 and name != self._family.runs]
        in_panels = [name for name in placed if self._leaders[name] in panels and name not in constant]
        side = [name for name in placed if name not in (*constant, *in_panels)]
        if not side:
            # A row needs a label.
            counts = [name for name in constant if isinstance(self._values[name][0], int)]
            side = (counts or constant)[-1:]
        return Arrangement([name for name in constant if name not in side], in_panels, side, across)

    def with_across(self, across: str) -> Arrangement:
        return self._arranged(self._panels(across, n_kept=1), across)

    def candidates(self) -> list[Arrangement]:
        """Those that a book might have, with the later parameters across first."""
        if self._family.runs:
            return [self._arranged(self._panels(self._family.runs, n_kept=1), None)]
        if len(self._varying) < 2:
            is_wide = self._varying == [self._family.across]
            return [self._arranged([], self._family.across if is_wide else None)]
        panels = self._panels(None, n_kept=2)
        return [self._arranged(panels, name) for name in reversed(self._varying) if name not in panels]
