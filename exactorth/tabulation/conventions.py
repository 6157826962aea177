"""The ways in which a right table may differ from its family, and the family as such a table has it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, no_closed_form, to_digits
from exactorth.arithmetic.printing import number_text, parameter_text
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice, read_number
from exactorth.spelling import argument_name
from exactorth.tabulation.declaration import Enclosure, Family, Grid, Parameter, Quantity, Rule, Setting
from exactorth.tabulation.families import FAMILIES, read_family
from exactorth.tabulation.panels import is_discrete

_SPARE_DIGITS = 10


class _AlphaRule(NamedTuple):
    alpha: Callable[[Fraction], Fraction]
    words: str


ALPHA_RULES = {
    "half": _AlphaRule(lambda level: level / 2, "alpha is half of each printed level"),
    "double": _AlphaRule(lambda level: level * 2, "alpha is twice each printed level"),
    "complement": _AlphaRule(lambda level: 1 - level, "the levels are 1 - alpha, where alpha is the upper tail"),
}
SCALES = {"sqrt2": "multiplied", "1/sqrt2": "divided"}


def _root(square: Fraction, digits: int) -> Enclosure:
    unit = 10**digits
    below = isqrt(int(square * unit**2))
    return Fraction(below, unit), Fraction(below + 1, unit)


@dataclass(frozen=True)
class Convention:
    """The fields are arguments of `verify_table`."""

    family: str
    k_offset: int = 0
    alpha_rule: str | None = None
    scale: str | None = None

    def check(self) -> None:
        family = FAMILIES[self.family]
        names = [parameter.name for parameter in family.parameters]
        faults = {
            "k_offset": self.k_offset and "k" not in names and "has no k",
            "alpha_rule": self.alpha_rule and "alpha" not in names and "has no alpha",
            "scale": self.scale and (is_discrete(family) or "alpha" not in names) and "has exact counts or chances",
        }
        for name, fault in faults.items():
            if fault:
                raise InputError(f"{argument_name(name)} does not apply, since the family {self.family!r} {fault}")

    def _departures(self) -> Iterator[str]:
        if self.k_offset:
            yield f"the table's k is {abs(self.k_offset)} {'less' if self.k_offset > 0 else 'more'} than the family's"
        if self.alpha_rule:
            yield ALPHA_RULES[self.alpha_rule].words
        if self.scale:
            yield f"the values are {SCALES[self.scale]} by sqrt(2)"

    @property
    def words(self) -> str:
        departures = " and ".join(self._departures())
        return FAMILIES[self.family].wording.convention + (f"; but {departures}" if departures else "")

    @property
    def _square_of_scale(self) -> Fraction:
        return Fraction(2) ** {None: 0, "sqrt2": 1, "1/sqrt2": -1}[self.scale]

    def factor(self, digits: int) -> Fraction:
        """The scale, to so many places."""
        return _root(self._square_of_scale, digits)[0]

    def _meant(self, name: str, printed: Any) -> Any:
        """The family's value of a parameter, for the table's."""
        if name == "k":
            return printed + self.k_offset
        if name == "alpha" and self.alpha_rule:
            return ALPHA_RULES[self.alpha_rule].alpha(printed)
        return printed

    def _setting(self, printed: Setting) -> Setting:
        return {name: self._meant(name, value) for name, value in printed.items()}

    def _parameter(self, parameter: Parameter) -> Parameter:
        name, offset = parameter.name, self.k_offset if parameter.name == "k" else 0

        def read(value: object, label: str) -> object:
            if offset:
                meant = parameter_text(read_number(value, label) + offset)
                return parameter.read(meant, f"{label}, with its offset,") - offset
            printed = parameter.read(value, label)
            if name == "alpha" and self.alpha_rule:
                parameter.read(parameter_text(self._meant(name, printed)), f"{label}, by its rule,")
            return printed

        def default(setting: Setting, grid: Grid) -> Sequence[object]:
            values = parameter.default(self._setting(setting), grid) if parameter.default else []
            return [value - offset for value in values] if offset else values

        rule = parameter.rule
        return replace(
            parameter,
            read=read,
            default=default if parameter.default else None,
            rule=Rule(rule.words, lambda setting: rule.holds(self._setting(setting))) if rule else None,
        )

    def _quantity(self, quantity: Quantity, last_name: str) -> Quantity:
        def compute(setting: Setting, lasts: Sequence[object], digits: Digits) -> Sequence[Value]:
            return quantity.compute(self._setting(setting), [self._meant(last_name, last) for last in lasts], digits)

        def encloses(setting: Setting, last: object, interval: Enclosure) -> bool:
            return quantity.encloses(self._setting(setting), self._meant(last_name, last), interval)

        unscaled = Quantity(quantity.name, compute, encloses)
        return _scaled(unscaled, self._square_of_scale) if self.scale else unscaled

    def as_printed(self) -> Family:
        """The family whose parameters and values are those that the table prints."""
        family = FAMILIES[self.family]
        if self == Convention(self.family):
            return family
        quantities = tuple(self._quantity(quantity, family.across) for quantity in family.quantities)
        return replace(family, parameters=tuple(map(self._parameter, family.parameters)), quantities=quantities)


def _scaled(quantity: Quantity, square: Fraction) -> Quantity:
    """The quantity times the root of `square`."""

    def compute(setting: Setting, lasts: Sequence[object], digits: Digits) -> list[Value]:
        if digits == "exact":
            raise no_closed_form("scaled critical values")
        count = digits or DOUBLE_DIGITS
        factor, _ = _root(square, count + _SPARE_DIGITS)
        values = quantity.compute(setting, lasts, count + _SPARE_DIGITS)
        return [to_digits(read_number(number_text(value), "value") * factor, count) for value in values]

    def encloses(setting: Setting, last: object, interval: Enclosure) -> bool:
        low, high = interval
        # Dividing rounds inwards, so that what is proved of the narrower interval holds for this one.
        inverse = _root(1 / square, high.denominator.bit_length() + abs(high.numerator).bit_length() + _SPARE_DIGITS)
        inner = max(low * end for end in inverse), min(high * end for end in inverse)
        return inner[0] <= inner[1] and quantity.encloses(setting, last, inner)

    return Quantity(quantity.name, compute, encloses)


def read_convention(family: object, k_offset: object, alpha_rule: object, scale: object) -> Convention:
    name, offset = read_family(family).name, read_number(k_offset, "k_offset")
    if offset.denominator != 1:
        raise InputError(f"{argument_name('k_offset')} is {parameter_text(offset)}; it must be a whole number")
    convention = Convention(
        name,
        int(offset),
        None if alpha_rule is None else read_choice(alpha_rule, "alpha_rule", ALPHA_RULES),
        None if scale is None else read_choice(scale, "scale", SCALES),
    )
    convention.check()
    return convention
