"""Read the values of a table's parameters, and expand them into settings."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactorth import limits
from exactorth.arithmetic.printing import parameter_text
from exactorth.arithmetic.reading import as_list, read_number
from exactorth.errors import InputError
from exactorth.tabulation.declaration import Family, Parameter, Setting
from exactorth.tabulation.families import YEH_LEVELS

_ADVICE = "make the table in parts"


def _range(text: str, name: str) -> Iterator[Any]:
    ends = [read_number(part, f"a part of the range {text!r} of {name}") for part in text.split(":")]
    first, last, step = [*ends, Fraction(1)][:3]
    if len(ends) > 3 or step <= 0 or last < first:
        raise InputError(f"{name} has the range {text!r}; write first:last or first:last:step, rising")
    count = (last - first) // step + 1
    size = 1 + max(max(end.numerator.bit_length(), end.denominator.bit_length()) for end in ends) // 256
    limits.GRID.check(count * size, _ADVICE)
    yield first + (count - 1) * step
    yield from (first + i * step for i in range(count))


def read_values(parameter: Parameter, given: Any) -> list[Any]:
    """Distinct values from a number, a listing, or text such as "2:15" or "0.1,0.05"."""
    if isinstance(given, range):
        limits.GRID.check(max(0, (given.stop - given.start) // given.step), _ADVICE)
    values: dict[Any, None] = {}
    for entry in as_list(given):
        for part in [p.strip() for p in entry.split(",")] if isinstance(entry, str) else [entry]:
            if isinstance(part, str) and ":" in part:
                items = _range(part, parameter.name)
                parameter.read(next(items), parameter.name)  # The far end first: a refusal comes at once.
            else:
                is_yeh = parameter.name == "alpha" and isinstance(part, str) and part.lower() == "yeh"
                items = iter(YEH_LEVELS if is_yeh else [part])
            values |= dict.fromkeys(parameter.read(item, parameter.name) for item in items)
            limits.GRID.check(len(values), _ADVICE)
    if not values:
        raise InputError(f"{parameter.name} is empty; give at least one value")
    return list(values)


def read_grid(family: Family, grid: Mapping[str, Any]) -> dict[str, list[Any]]:
    known = {parameter.name: parameter for parameter in family.parameters}
    given = {name: values for name, values in grid.items() if values is not None}
    for name in given.keys() - known.keys():
        raise InputError(f"the family {family.name!r} has no parameter {name!r}; it takes {', '.join(known)}")
    return {name: read_values(known[name], values) for name, values in given.items()}


def check_rule(parameter: Parameter, setting: Setting) -> None:
    if parameter.rule and not parameter.rule[1](setting):
        values = ", ".join(f"{name} = {parameter_text(value)}" for name, value in setting.items())
        raise InputError(f"{values} is not possible: {parameter.rule[0]}")


def expand(family: Family, grid: Mapping[str, Sequence[Any]]) -> list[tuple[Setting, list[Any]]]:
    """Each setting of all parameters but the last, with the last one's values.

    Combinations that break a rule are passed over, but a value that fits no combination is an error.
    """
    settings: list[tuple[Setting, list[Any]]] = [({}, [None])]
    previous = None
    for parameter in family.parameters:
        name, default = parameter.name, parameter.default
        if name not in grid and default is None:
            if parameter.optional:
                continue
            raise InputError(f"the family {family.name!r} needs {name} (--{name.replace('_', '-')}). {parameter.help}")
        limits.GRID.check(sum(len(values) for _, values in settings) * len(grid.get(name, [0])), _ADVICE)
        bases: list[Setting] = [
            {**setting, previous: value} if previous else {} for setting, values in settings for value in values
        ]
        offered = [grid[name] if name in grid or default is None else default(base, grid) for base in bases]
        limits.GRID.check(sum(map(len, offered)), _ADVICE)
        kept = [
            [v for v in values if not parameter.rule or parameter.rule[1]({**base, name: v})]
            for base, values in zip(bases, offered, strict=True)
        ]
        for value in set(grid.get(name, ())).difference(*kept):
            check_rule(parameter, {**bases[-1], name: value})
        settings, previous = [pair for pair in zip(bases, kept, strict=True) if pair[1]], name
    return settings
