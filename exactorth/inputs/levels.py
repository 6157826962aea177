"""The order of some groups, and which of them is the control.

Doses that are numbers, with or without a common unit, go in numeric order; another that was declared holds only
where a test needs no order. Words go in the order given. The control is the first group, unless it is named.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from exactorth.arithmetic.conversions import parse_number
from exactorth.errors import InputError, warn
from exactorth.inputs.labels import Labels, label_text, place_of
from exactorth.spelling import argument_name, worded

Origin: TypeAlias = Literal["listed", "declared", "sorted", "found"]
"""Names are listed in a mapping, declared as a factor's levels, sorted by a fit that was given a column of text, or
just found in such a column, which gives them no order."""

_DOSE = re.compile(r"(\D*?)((?:^-)?\d*\.?\d+(?:[eE][+-]?\d+)?)(\D*)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?!\d{3}\b)(?=\d)|(?<=^0),(?=\d)")
"""Before just three digits, a comma may part thousands instead."""
_CONTROLS = ("placebo", "control", "ctrl", "vehicle", "sham", "untreated")
"""Such a name never makes a group the control. It only raises the question, if another group comes first."""


def _doses(names: Sequence[str]) -> list[Fraction] | None:
    """The numbers in names that differ in nothing else, such as "5 mg" and "10 mg"; otherwise None."""
    names = [_DECIMAL_COMMA.sub(".", name) for name in names]
    numbers = list(map(parse_number, names))
    if None in numbers:
        matches = [match for name in names if (match := _DOSE.fullmatch(name))]
        if len(matches) < len(names) or len({(match[1], match[3]) for match in matches}) > 1:
            return None
        numbers = [parse_number(match[2]) for match in matches]
    distinct = list(dict.fromkeys(number for number in numbers if number is not None))
    return distinct if len(distinct) == len(names) else None


def _is_alphabetical(names: Sequence[str]) -> bool:
    return list(names) in (sorted(names), sorted(names, key=str.casefold))


def _how_to_order() -> str:
    return worded(
        "make the variable categorical, with its levels in order",
        r="make the variable a factor, with its levels in order",
        command_line="list them in order with --levels",
    )


@dataclass(frozen=True)
class Levels:
    names: tuple[str, ...]
    origin: Origin

    def __str__(self) -> str:
        return str(Labels(self.names))

    def _by_dose(self, places: Sequence[int]) -> list[int] | None:
        """None if these are words."""
        doses = _doses([self.names[place] for place in places])
        return None if doses is None else [place for _, place in sorted(zip(doses, places, strict=True))]

    @property
    def _is_chosen(self) -> bool:
        """An alphabetical order is only a factor's default."""
        return self.origin == "declared" and not _is_alphabetical(self.names)

    def _control_place(self, control: object) -> int:
        text = label_text(control)
        numbers = list(map(parse_number, self.names))
        if text not in self.names and (number := parse_number(text)) is not None and numbers.count(number) == 1:
            return numbers.index(number)
        return place_of(text, Labels(self.names), argument_name("control"), "the groups")

    def _has_clear_start(self, needs_control: bool) -> bool:
        """Whether the group that would come first is the one that was meant to."""
        everyone = range(len(self.names))
        if order := self._by_dose(everyone):
            return not (needs_control and self._is_chosen and order[0] != 0)
        if self.origin == "found" or self._is_chosen:
            return self._is_chosen
        is_control = [name.casefold() in _CONTROLS for name in self.names]
        # The alphabet puts a word after the numbers, where a control does not belong.
        ends_in_word = len(self.names) > 2 and _is_alphabetical(self.names) and self._by_dose(everyone[:-1])
        return is_control[0] or not (any(is_control) or ends_in_word)

    def arranged(self, control: object = None, *, needs_control: bool = False, needs_order: bool = False) -> list[int]:
        """The places of the groups in their order, with the control first."""
        everyone = list(range(len(self.names)))
        named = None if control is None else self._control_place(control)
        if self._is_chosen and not needs_order:
            return sorted(everyone, key=lambda place: place != named)
        if named is None and (needs_control or needs_order) and not self._has_clear_start(needs_control):
            advice = _how_to_order() if needs_order else f"name it as {argument_name('control')}"
            raise InputError(f"nothing says which of the groups {self} is the control, or comes first; {advice}")

        doses = self._by_dose(everyone)
        if named == 0 and doses == everyone[::-1]:
            # Doses that fall from the control, as in a restricted diet.
            return everyone
        order = doses or everyone
        first = order[0] if named is None else named
        others = [place for place in order if place != first]
        if doses is None and len(others) > 1 and (rest := self._by_dose(others)):
            # A control in words, beside doses that are numbers.
            others = rest
        elif needs_order and len(others) > 1:
            if doses is None and self.origin == "found":
                raise InputError(f"the groups {self} have no order, which this test needs; {_how_to_order()}")
            if _is_alphabetical(self.names) and {"high", "low"} <= set(map(str.casefold, self.names)):
                raise InputError(f"the order of the groups {self} is only alphabetical; {_how_to_order()}")
            if first != order[0]:
                raise InputError(
                    f"the control {self.names[first]!r} is not the first of the groups {self}, so the order of the "
                    "doses is in doubt; put the groups in order, from the control on"
                )
            if doses is None and self.origin == "sorted":
                warn(f"the groups are text, and were taken in the fit's order {self}; to choose, {_how_to_order()}")
        if self._is_chosen and (others != sorted(others) or first not in (0, named)):
            warn(f"the groups {self} are numbers, so they were taken in numeric order and not in that one")
        return [first, *others]
