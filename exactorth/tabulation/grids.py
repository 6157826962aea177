"""Read the values of a table's parameters, and expand them into settings."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exactorth import limits
from exactorth.arithmetic.printing import parameter_text
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, read_number
from exactorth.spelling import with_flag
from exactorth.tabulation.declaration import Family, Grid, Parameter, Setting
from exactorth.tabulation.families import FAMILIES
from exactorth.tabulation.families.common import YEH_LEVELS

_ADVICE = "make the table in parts"


class Branch(NamedTuple):
    """A setting of some parameters, with the values of the next one."""

    setting: Setting
    values: list[Any]


def _range(text: str, parameter: Parameter) -> Iterator[Fraction]:
    name = parameter.name
    ends = [read_number(part, f"a part of the range {text!r} of {name}") for part in text.split(":")]
    first, last, step = [*ends, Fraction(1)][:3]
    if len(ends) > 3 or step <= 0 or last < first:
        raise InputError(f"{name} has the range {text!r}; write first:last or first:last:step, rising")
    count = (last - first) // step + 1
    size = 1 + max(max(end.numerator.bit_length(), end.denominator.bit_length()) for end in ends) // 256
    limits.GRID.check(count * size, _ADVICE)
    # The far end is read first, so that a refusal comes at once.
    parameter.read(first + (count - 1) * step, name)
    return (first + i * step for i in range(count))


def _items(parameter: Parameter, given: object) -> Iterator[object]:
    """The single values in a number, a listing, or text such as "2:15" or "0.1,0.05"."""
    if isinstance(given, range):
        limits.GRID.check(max(0, (given.stop - given.start) // given.step), _ADVICE)
    if parameter.split:
        yield from parameter.split(given)
        return
    for entry in as_list(given):
        if not isinstance(entry, str):
            yield entry
            continue
        for part in map(str.strip, entry.split(",")):
            if ":" in part:
                yield from _range(part, parameter)
            elif parameter.name == "alpha" and part.lower() == "yeh":
                yield from YEH_LEVELS
            else:
                yield part


def read_values(parameter: Parameter, given: object) -> list[Any]:
    """The distinct values given for a parameter, in order."""
    values = {}
    for item in _items(parameter, given):
        values[parameter.read(item, parameter.name)] = True
        limits.GRID.check(len(values), _ADVICE)
    if not values:
        raise InputError(f"{parameter.name} is empty; give at least one value")
    return list(values)


def read_grid(family: Family, grid: Mapping[str, object]) -> Grid:
    known = {parameter.name: parameter for parameter in family.parameters}
    given = {name: values for name, values in grid.items() if values is not None}
    # None may stand for a parameter of another family, so that one call serves several.
    of_any_family = {parameter.name for other in FAMILIES.values() for parameter in other.parameters}
    for name in (given.keys() - known.keys()) | (grid.keys() - of_any_family):
        raise InputError(f"the family {family.name!r} has no parameter {name!r}; it takes {', '.join(known)}")
    return {name: read_values(known[name], values) for name, values in given.items()}


def check_rule(parameter: Parameter, setting: Setting) -> None:
    if parameter.rule and not parameter.rule.holds(setting):
        values = ", ".join(f"{name} = {parameter_text(value)}" for name, value in setting.items())
        raise InputError(f"{values} is not possible: {parameter.rule.words}")


def _offered(parameter: Parameter, setting: Setting, grid: Grid) -> Sequence[Any]:
    if parameter.name in grid or parameter.default is None:
        return grid[parameter.name]
    return parameter.default(setting, grid)


def _branches(parameter: Parameter, settings: Sequence[Setting], grid: Grid) -> list[Branch]:
    """Combinations that break a rule are passed over, but a value that fits no combination is an error."""
    name, rule = parameter.name, parameter.rule
    offered = [_offered(parameter, setting, grid) for setting in settings]
    limits.GRID.check(sum(map(len, offered)), _ADVICE)
    branches = [
        Branch(setting, [value for value in values if rule is None or rule.holds({**setting, name: value})])
        for setting, values in zip(settings, offered, strict=True)
    ]
    used = {value for branch in branches for value in branch.values}
    for value in grid.get(name, ()):
        if value not in used:
            check_rule(parameter, {**settings[-1], name: value})
    if not used:
        check_rule(parameter, {**settings[-1], name: offered[-1][0]})
    return [branch for branch in branches if branch.values]


def expand(family: Family, grid: Grid) -> list[Branch]:
    """Each setting of all parameters but the last, with the last one's values."""
    for parameter in family.parameters:
        name = parameter.name
        if parameter.is_needed and not {name, *parameter.implied_by} & grid.keys():
            raise InputError(f"the family {family.name!r} needs {with_flag(name)}. {parameter.help}")
    *leading, last = [p for p in family.parameters if p.name in grid or not p.optional]
    settings: list[Setting] = [{}]
    for parameter, following in zip(leading, [*leading[1:], last], strict=True):
        branches = _branches(parameter, settings, grid)
        count = sum(len(branch.values) for branch in branches)
        limits.GRID.check(count * len(grid.get(following.name, [0])), _ADVICE)
        settings = [{**setting, parameter.name: value} for setting, values in branches for value in values]
    return _branches(last, settings, grid)
