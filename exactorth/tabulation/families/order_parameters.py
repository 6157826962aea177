"""The parameters that say which groups are under which order."""

import math
import re
from collections.abc import Callable
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.printing import parameter_text
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, is_collection, read_count, read_positive
from exactorth.inputs.labelled import read_entries
from exactorth.tabulation.declaration import Grid, Parameter, Rule, Setting
from exactorth.tabulation.families.common import choice_reader, count_reader

_TIMES = re.compile(r"[xX×]")
_SLASH = re.compile("/")


def _parse_shape(value: object, label: str) -> tuple[int, int]:
    lengths = _TIMES.split(value) if isinstance(value, str) else as_list(value)
    if len(lengths) != 2:
        raise InputError(f'{label} is {shown(value)}; give the rows and the columns, such as "2x3"')
    rows, columns = (read_count(length, f"a side of {label}", 1) for length in lengths)
    return rows, columns


def _read_shape(value: object, label: str) -> str:
    """A shape as tables show it."""
    rows, columns = _parse_shape(value, label)
    if rows * columns == 1:
        raise InputError(f"{label} is 1x1, but an order needs at least two groups")
    limits.MATRIX_SIZE.check(rows * columns, f"use a smaller {label}")
    return f"{rows}x{columns}"


def _parse_sizes(value: object, label: str) -> tuple[Fraction, ...]:
    return read_entries(value.split("/") if isinstance(value, str) else value, label, read_positive).values


def _read_sizes(value: object, label: str) -> str:
    """Sizes as tables show them."""
    texts = list(map(parameter_text, _parse_sizes(value, label)))
    if len(texts) < 2:
        raise InputError(f'{label} is {shown(value)}; give the size of each of two groups or more, such as "4/9/6/11"')
    if any("/" in text for text in texts):
        raise InputError(f"{label} has a fraction that no decimal writes; multiply all the sizes by its denominator")
    limits.MATRIX_SIZE.check(len(texts), "use fewer groups")
    return "/".join(texts)


def _splitter(joint: re.Pattern[str]) -> Callable[[object], list[object]]:
    """Bare numbers, as in (2, 3) or "2,3", are the parts of one value."""

    def is_whole(part: object) -> bool:
        return is_collection(part) or (isinstance(part, str) and bool(joint.search(part)))

    def split(given: object) -> list[object]:
        parts: list[object] = []
        for entry in as_list(given):
            parts += entry.split(",") if isinstance(entry, str) else [entry]
        return [parts] if len(parts) > 1 and not any(map(is_whole, parts)) else parts

    return split


def shape_of(setting: Setting) -> tuple[int, int] | None:
    if "shape" not in setting:
        return None
    return _parse_shape(setting["shape"], "shape")


def sizes_of(setting: Setting) -> tuple[Fraction, ...]:
    if "sizes" not in setting:
        return (Fraction(1),) * int(setting["k"])
    return _parse_sizes(setting["sizes"], "sizes")


def _default_order(setting: Setting, grid: Grid) -> list[str]:
    if "shape" in grid:
        return ["matrix"]
    return ["umbrella" if "peak" in grid else "simple"]


def _implied_groups(setting: Setting) -> list[int]:
    """The number that the shape has, and that of the sizes."""
    shape = shape_of(setting)
    by_shape = [math.prod(shape)] if shape else []
    return [*by_shape, len(sizes_of(setting))] if "sizes" in setting else by_shape


ORDER_PARAMETERS = (
    Parameter(
        "order",
        "order",
        "simple, tree, umbrella or matrix. Default: simple; with a peak, umbrella; with a shape, matrix.",
        choice_reader("simple", "tree", "umbrella", "matrix"),
        default=_default_order,
    ),
    Parameter(
        "shape",
        "shape",
        "Rows and columns of a matrix order, such as 2x3 or 2x2,3x3.",
        _read_shape,
        optional=True,
        split=_splitter(_TIMES),
    ),
    Parameter(
        "sizes",
        "sizes of the groups",
        "Sizes of unequal groups, such as 4/9/6/11 or 2/1/1,4/1/1: a tree's control first, a matrix row by row.",
        _read_sizes,
        optional=True,
        split=_splitter(_SLASH),
    ),
    Parameter(
        "k",
        "groups",
        "Numbers of equal groups. Or give sizes, or for a matrix order shape.",
        count_reader(2, limits.MATRIX_SIZE),
        default=lambda s, grid: _implied_groups(s)[:1],
        implied_by=("shape", "sizes"),
        rule=Rule(
            "k is the rows times the columns of a shape, and the number of any sizes",
            lambda s: set(_implied_groups(s)) <= {s["k"]},
        ),
    ),
    Parameter(
        "peak",
        "highest group",
        "The highest group of an umbrella, counted from 1. Default: the middle one, or the one before it.",
        count_reader(1, limits.MATRIX_SIZE),
        optional=True,
        rule=Rule("the peak is one of the k groups", lambda s: s["peak"] <= s["k"]),
    ),
)
