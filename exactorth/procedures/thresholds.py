"""`mu` and `direction`: how they are read, and how a hypothesis about them is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.conversions import parse_number, shown
from exactorth.arithmetic.printing import parameter_text, short_text
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_number
from exactorth.inputs.labelled import read_entries, read_vector
from exactorth.inputs.labels import Labels

_SIDES = {"+": 1, "-": -1, "−": -1, "greater": 1, "less": -1}
_LONGEST_EXACT_TEXT = 25


def _bound_text(value: Fraction) -> str:
    exact = parameter_text(value)
    return exact if len(exact) <= _LONGEST_EXACT_TEXT else short_text(value, 15)


def point_text(mu: Sequence[Fraction]) -> str:
    return f"({', '.join(map(_bound_text, mu))})"


def sides_text(names: Sequence[str], direction: Sequence[int], mu: Sequence[Fraction], relation: str) -> str:
    """A hypothesis endpoint by endpoint, such as "glucose >= 350, insulin <= 173"."""
    signs = {1: relation, -1: relation.translate(str.maketrans("<>", "><"))}
    return ", ".join(f"{n} {signs[d]} {_bound_text(m)}" for n, d, m in zip(names, direction, mu, strict=True))


@dataclass(frozen=True)
class Thresholds:
    """`mu` and `direction`, in the order of the variables that they belong to."""

    mu: tuple[Fraction, ...]
    direction: tuple[int, ...]
    labels: Labels
    """Those of the variables or, if they have none, those that `mu` or `direction` brought."""


def _read_side(entry: object, name: str) -> int:
    side: Fraction | int | None
    if isinstance(entry, str):
        side = _SIDES.get(entry.strip().lower()) or parse_number(entry)
    else:
        side = read_number(entry, name)
    if side is None or side not in (1, -1):
        raise InputError(f'{name} is {shown(entry)}; each direction must be +1 or -1, or "greater" or "less"')
    return int(side)


def read_thresholds(mu: object, direction: object, labels: Labels, count: int, noun: str = "columns") -> Thresholds:
    centre = read_vector(mu, "mu")
    sides = read_entries(1 if direction is None else direction, "direction", _read_side)
    aligned_centre = centre.aligned(labels, count, noun)
    labels = centre.lend_labels(labels, count)
    return Thresholds(aligned_centre, sides.aligned(labels, count, noun), sides.lend_labels(labels, count))
