"""Prepare the samples that the tests share: subtract, orient and drop incomplete rows, all exactly."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.printing import parameter_text, short_text
from exactorth.arithmetic.reading import (
    as_list,
    nearest_float,
    parse_number,
    read_choice,
    read_flag,
    read_number,
    shown,
)
from exactorth.errors import InputError, warn
from exactorth.readers.columns import Column, column_label, read_columns
from exactorth.readers.labels import order_by_name, warn_if_reordered

_SIDES = {"+": 1, "-": -1, "−": -1}


@dataclass(frozen=True)
class Sample:
    """One or two groups of rows, as Python integers over one denominator for each column.

    The first group has `mu` (and its pairs) subtracted; all are multiplied by `direction`.
    """

    groups: tuple[Array, ...]
    denominators: tuple[int, ...]
    names: tuple[str, ...] | None
    mu: tuple[Fraction, ...]
    direction: tuple[int, ...]
    paired: bool
    n_dropped: int

    @property
    def width(self) -> int:
        return len(self.denominators)

    def label(self, column: int) -> str:
        return column_label(self.names, column)

    def _subject(self, centre: str) -> str:
        """What the hypotheses are about, such as "the mean of x - y"."""
        if len(self.groups) == 2:
            return f"the {centre} of x minus that of y"
        return f"the {centre} of x - y" if self.paired else f"the {centre}"

    def _sides(self, relation: str) -> str:
        names = self.names or [self.label(j) for j in range(self.width)]
        return sides_text(names, self.direction, self.mu, relation)

    def _fields(self, null: str, alternative: str) -> dict[str, Any]:
        return {"null_hypothesis": null, "alternative": alternative, "columns": self.names, "n_dropped": self.n_dropped}

    def any_difference(self, centre: str) -> dict[str, Any]:
        """The result's fields that describe the sample and the hypotheses, for a test with no side."""
        point = f"({', '.join(map(_bound_text, self.mu))})"
        return self._fields(f"{self._subject(centre)} is {point}", f"{self._subject(centre)} is not {point}")

    def some_better(self, centre: str, or_all_worse: bool = False) -> dict[str, Any]:
        """Those fields for the alternative that no endpoint is worse and one at least is better."""
        alternative = self._sides(">=") + (", or all of these reversed" if or_all_worse else "")
        return self.any_difference(centre) | {"alternative": f"{alternative}; at least one strictly"}

    def all_better(self) -> dict[str, Any]:
        """Those fields for the alternative that every endpoint is better."""
        return self._fields(
            f"for {self._subject('mean')}, at least one of {self._sides('<=')}", f"all of {self._sides('>')}"
        )

    def origin_notes(self, used: int) -> tuple[str, ...]:
        at_origin = len(self.groups[0]) - used
        return (f"{at_origin} row(s) equal to mu have no sign and are not counted in n.",) * (at_origin > 0)

    def in_data_units(self, oriented: Sequence[Fraction]) -> tuple[float, ...]:
        """A mean as the tests see it, put back on the scale and side of the data."""
        return tuple(nearest_float(m + d * v) for m, d, v in zip(self.mu, self.direction, oriented, strict=True))


def _bound_text(value: Fraction) -> str:
    exact = parameter_text(value)
    return exact if len(exact) <= 25 else short_text(value, 15)


def sides_text(names: Sequence[str], direction: Sequence[int], mu: Sequence[Fraction], relation: str) -> str:
    """A hypothesis endpoint by endpoint, such as "glucose >= 350, insulin <= 173"."""
    signs = {1: relation, -1: relation.translate(str.maketrans("<>", "><"))}
    return ", ".join(f"{n} {signs[d]} {_bound_text(m)}" for n, d, m in zip(names, direction, mu, strict=True))


def by_name(values: Any, names: Sequence[str] | None, name: str) -> list[Any]:
    """The entries of an argument in the columns' order, matched by name where both have names."""
    labelled = isinstance(values, Mapping) or hasattr(values, "iloc")
    if labelled and names:
        entries = {str(key): value for key, value in values.items()}
        if set(entries) == set(names):
            return [entries[column] for column in names]
        if isinstance(values, Mapping) or set(entries) & set(names):
            raise InputError(f"{name} names {', '.join(entries)}, but the columns are {', '.join(names)}")
    return list(values.values()) if isinstance(values, Mapping) else as_list(values)


def _for_each_column(values: Any, width: int, names: Sequence[str] | None, name: str) -> list[Any]:
    entries = by_name(values, names, name)
    if len(entries) not in (1, width):
        raise InputError(f"{name} has {len(entries)} entries for {width} columns; give one, or one for each")
    return entries * (width // len(entries))


def read_mu(mu: Any, width: int, names: Sequence[str] | None) -> tuple[Fraction, ...]:
    return tuple(read_number(value, "mu") for value in _for_each_column(mu, width, names, "mu"))


def read_direction(direction: Any, width: int, names: Sequence[str] | None) -> tuple[int, ...]:
    sides = []
    for entry in _for_each_column(1 if direction is None else direction, width, names, "direction"):
        side = _SIDES.get(entry, parse_number(entry)) if isinstance(entry, str) else read_number(entry, "direction")
        if side is None or side not in (1, -1):
            raise InputError(f"direction has the entry {shown(entry)}; each must be +1 or -1")
        sides.append(int(side))
    return tuple(sides)


def _complete_rows(columns: list[Column], names: Sequence[str] | None, name: str, nan_policy: str) -> Array:
    missing = np.column_stack([column.missing for column in columns])
    if nan_policy == "raise" and missing.any():
        row, column = np.argwhere(missing)[0]
        raise InputError(
            f'row {row + 1}, {column_label(names, column)} of {name} is missing; fill it in, or use nan_policy="omit"'
        )
    return np.asarray(~missing.any(axis=1))


def _read_second(y: Any, width: int, names: list[str] | None) -> tuple[list[Column], list[str] | None]:
    columns, own_names = read_columns(y, "y")
    if len(columns) != width:
        raise InputError(f"x has {width} columns and y has {len(columns)}; they need the same columns")
    order = order_by_name(own_names, names, "y")
    return (columns, own_names) if order is None else ([columns[j] for j in order], names)


def prepare(x: Any, y: Any, mu: Any, direction: Any, paired: Any, nan_policy: Any) -> Sample:
    nan_policy, paired = read_choice(nan_policy, "nan_policy", ("omit", "raise")), read_flag(paired, "paired")
    if paired and y is None:
        raise InputError("paired is true, but there is no y; give the other member of each pair as y")
    first, names = read_columns(x, "x")
    centre, sides = read_mu(mu, len(first), names), read_direction(direction, len(first), names)
    parts, kept = [first], [_complete_rows(first, names, "x", nan_policy)]
    if y is not None:
        second, second_names = _read_second(y, len(first), names)
        parts.append(second)
        kept.append(_complete_rows(second, second_names, "y", nan_policy))
    if paired:
        if len(kept[0]) != len(kept[1]):
            raise InputError(f"x has {len(kept[0])} rows and y has {len(kept[1])}; pairs need the same number")
        kept = [kept[0] & kept[1]]
        if hasattr(x, "iloc") and hasattr(y, "iloc") and not x.index.equals(y.index):
            warn_if_reordered(list(x.index), list(y.index), "the index of y")
    for name, rows in zip("xy", kept, strict=False):
        if not rows.any():
            raise InputError(f"no rows of {name} are left after dropping the {len(rows)} with missing values")
    groups = tuple(np.empty((rows.sum(), len(first)), object) for rows in kept)
    denominators = []
    for j, (offset, side) in enumerate(zip(centre, sides, strict=True)):
        denominator = math.lcm(offset.denominator, *(part[j].denominator for part in parts))
        values = [part[j].over(denominator) for part in parts]
        if paired:
            values = [values[0] - values[1]]
        if offset:
            values[0] = values[0] - int(offset * denominator)
        for group, rows, column in zip(groups, kept, values, strict=True):
            group[:, j] = column[rows] if side > 0 else -column[rows]
        denominators.append(denominator)
    n_dropped = sum(int((~rows).sum()) for rows in kept)
    if n_dropped:
        warn(f"{n_dropped} incomplete row{'s were' if n_dropped > 1 else ' was'} left out")
    return Sample(groups, tuple(denominators), tuple(names) if names else None, centre, sides, paired, n_dropped)


def prepare_signs(x: Any, y: Any, mu: Any, direction: Any, paired: Any, nan_policy: Any) -> tuple[Sample, Array]:
    """The sample of a sign test, and its rows that are not at the origin."""
    if y is not None and not read_flag(paired, "paired"):
        raise InputError("a sign test takes y only with paired=True; for two groups use perlman_test")
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    rows = sample.groups[0]
    away = rows.astype(bool).any(axis=1)
    if not away.any():
        raise InputError("no rows are left after dropping those at the origin: every row equals mu")
    return sample, rows if away.all() else rows[away]
