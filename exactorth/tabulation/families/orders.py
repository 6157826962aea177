"""The families for equal groups in simple, tree or matrix order."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, is_listing, read_count
from exactorth.tabulation import proofs
from exactorth.tabulation.declaration import (
    Enclosure,
    Family,
    Grid,
    Parameter,
    Quantity,
    Rule,
    Setting,
    Symbol,
    Wording,
)
from exactorth.tabulation.families.common import ALPHA, ZERO_NOTE, choice_reader, count_reader, critical_values
from exactorth.weights.orders import level_probabilities
from exactorth.weights.sequence import Weights

_TIMES = re.compile(r"[xX×]")


class _Shape(NamedTuple):
    rows: int
    columns: int


def _parse_shape(value: object, label: str) -> _Shape:
    lengths = _TIMES.split(value) if isinstance(value, str) else as_list(value)
    if len(lengths) != 2:
        raise InputError(f'{label} is {shown(value)}; give the rows and the columns, such as "2x3"')
    return _Shape(*(read_count(length, f"a side of {label}", 1) for length in lengths))


def _read_shape(value: object, label: str) -> str:
    """A shape as tables show it."""
    rows, columns = _parse_shape(value, label)
    if rows * columns == 1:
        raise InputError(f"{label} is 1x1, but an order needs at least two groups")
    limits.MATRIX_SIZE.check(rows * columns, f"use a smaller {label}")
    return f"{rows}x{columns}"


def _split_shapes(given: object) -> list[object]:
    """Bare numbers, as in (2, 3) or "2,3", are the sides of one shape."""
    parts: list[object] = []
    for entry in as_list(given):
        parts += entry.split(",") if isinstance(entry, str) else [entry]
    if len(parts) > 1 and not any(is_listing(part) or _TIMES.search(str(part)) for part in parts):
        return [parts]
    return parts


def _shape(setting: Setting) -> _Shape | None:
    if "shape" not in setting:
        return None
    return _parse_shape(setting["shape"], "shape")


def _default_order(setting: Setting, grid: Grid) -> list[str]:
    return ["matrix" if "shape" in grid else "simple"]


def _groups_in_shape(setting: Setting, grid: Grid) -> list[int]:
    shape = _shape(setting)
    if shape is None:
        return []
    return [shape.rows * shape.columns]


def _fits_shape(setting: Setting) -> bool:
    return "shape" not in setting or setting["k"] in _groups_in_shape(setting, {})


def _weights(setting: Setting, digits: Digits) -> Weights:
    return level_probabilities(setting["k"], setting["order"], shape=_shape(setting), digits=digits)


def _law(setting: Setting) -> ChiBarSquare:
    if setting["order"] == "matrix":
        # With digits, a shape of too many faces is refused rather than simulated. The law refines them.
        return ChiBarSquare(_weights(setting, digits=1))
    return ChiBarSquare(_weights(setting, digits=None))


def _proved_weights(setting: Setting) -> proofs.WeightBalls:
    if shape := _shape(setting):
        return proofs.matrix_weights(shape.rows, shape.columns)
    if setting["order"] == "tree":
        return proofs.tree_weights(setting["k"])
    return proofs.simple_weights(setting["k"])


def _probabilities(setting: Setting, counts: Sequence[int], digits: Digits) -> list[Value]:
    weights = _weights(setting, digits)
    return [weights[count - 1] for count in counts]


def _encloses_probability(setting: Setting, count: int, interval: Enclosure) -> bool:
    weights = _proved_weights(setting)
    return proofs.brackets_value(lambda: weights()[count - 1], interval)


_ORDER = Parameter(
    "order",
    "order",
    "simple, tree or matrix. Default: simple, or with a shape, matrix.",
    choice_reader("simple", "tree", "matrix"),
    default=_default_order,
)
_SHAPE = Parameter(
    "shape",
    "shape",
    "Rows and columns of a matrix order, such as 2x3 or 2x2,3x3.",
    _read_shape,
    optional=True,
    split=_split_shapes,
)
_GROUPS = Parameter(
    "k",
    "groups",
    "Numbers of equal groups. For a matrix order, give shape instead.",
    count_reader(2, limits.MATRIX_SIZE),
    default=_groups_in_shape,
    implied_by="shape",
    rule=Rule("k is the rows times the columns of the shape", _fits_shape),
)
_LEVELS = Parameter(
    "levels",
    "distinct levels",
    "Numbers of distinct levels. Default: all from 1 to k.",
    count_reader(1, limits.MATRIX_SIZE),
    default=lambda s, grid: range(1, s["k"] + 1),
    rule=Rule("k groups have at most k levels", lambda s: s["levels"] <= s["k"]),
)

ORDER = Family(
    "order",
    "Critical values of the chi-bar-square for equal groups under an order",
    Wording(
        Symbol("χ̄²", r"\bar\chi^2"),
        "Bartholomew's chi-bar-square",
        "The upper alpha point of the likelihood-ratio statistic for k equal normal means against the order, with "
        "a known variance.",
        "one-sided; k counts all the groups, with any control",
        "one-sided",
    ),
    (_ORDER, _SHAPE, _GROUPS, ALPHA),
    (critical_values(_law, lambda s: proofs.mixture_tail(_proved_weights(s))),),
    ZERO_NOTE,
)
LEVEL_PROBABILITIES = Family(
    "level-probabilities",
    "Level probabilities of equal groups under an order",
    Wording(
        Symbol("P", "P"),
        "the chance of that many distinct levels",
        "The chance that the order-restricted estimates of k equal normal means take the given number of distinct "
        "values.",
        "k counts all the groups, with any control; levels run from 1",
        None,
    ),
    (_ORDER, _SHAPE, _GROUPS, _LEVELS),
    (Quantity("probability", _probabilities, _encloses_probability),),
)
