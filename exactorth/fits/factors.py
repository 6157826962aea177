"""The factor terms of a fit: their levels, and each level's row of the design, in whatever coding."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypedDict

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import from_flint
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import as_list, read_number
from exactorth.inputs.levels import Levels
from exactorth.spelling import worded


@dataclass(frozen=True, eq=False)
class Factor:
    name: str
    """As the model's formula spells it."""
    levels: Levels
    columns: tuple[int, ...]
    """The places of its main effect among the coefficients; none if it occurs only in interactions."""
    coding: Array
    """A row for each level, with an entry for each of those columns."""
    sizes: tuple[int | Fraction, ...] | None = None
    """How many rows each level has; None if the fit does not tell."""
    interactions: tuple[str, ...] = ()
    confounded: tuple[int, ...] = ()
    """Those of its columns that other terms could stand in for, although the fit gives them a value."""
    unused: tuple[str, ...] = ()
    """Levels that the data declare, and that the fit left out for having no rows."""

    @property
    def has_means(self) -> bool:
        """Whether each level has a coefficient. Otherwise the coding gives only the differences between levels."""
        return len(self.columns) == len(self.levels.names)

    @property
    def reference(self) -> str | None:
        """The level from which the coefficients are differences, if the coding has one."""
        return next((name for name, row in zip(self.levels.names, self.coding, strict=True) if not row.any()), None)

    def exact_coding(self) -> Array:
        return from_flint(exact_matrix(self.coding))

    def with_levels(self, places: Sequence[int]) -> "Factor":
        levels = replace(self.levels, names=tuple(self.levels.names[place] for place in places))
        sizes = None if self.sizes is None else tuple(self.sizes[place] for place in places)
        return replace(self, levels=levels, coding=self.coding[list(places)], sizes=sizes)

    def arranged(self, control: object = None, *, needs_control: bool = False, needs_order: bool = False) -> "Factor":
        return self.with_levels(self.levels.arranged(control, needs_control=needs_control, needs_order=needs_order))


class FactorParts(TypedDict):
    """As R/fit_factors.R sends them. Places count from 1, and the coding goes row by row."""

    name: str
    levels: Array | str
    columns: Array
    coding: Array
    sizes: Array
    is_text: bool
    interactions: Array | str
    confounded: Array
    unused: Array | str


def factor_from_r(parts: FactorParts) -> Factor:
    levels = Levels(tuple(as_list(parts["levels"])), "sorted" if parts["is_text"] else "declared")
    return Factor(
        parts["name"],
        levels,
        columns=tuple(int(place) - 1 for place in parts["columns"]),
        coding=parts["coding"].reshape(len(levels.names), len(parts["columns"])),
        sizes=tuple(read_number(size, "a group's size") for size in parts["sizes"].tolist()) or None,
        interactions=tuple(as_list(parts["interactions"])),
        confounded=tuple(int(place) - 1 for place in parts["confounded"]),
        unused=tuple(as_list(parts["unused"])),
    )


def each_its_own(name: str, levels: Levels, sizes: Sequence[int | Fraction] | None = None) -> Factor:
    """For estimates that are the groups' means themselves."""
    count = len(levels.names)
    return Factor(name, levels, tuple(range(count)), np.eye(count, dtype=int), None if sizes is None else tuple(sizes))


def mentions(term: str, variable: str) -> bool:
    """As factor(dose) and C(dose, Sum) mention dose."""
    return re.search(rf"(?<![\w.]){re.escape(variable)}(?![\w.(])", term) is not None


def _named(factors: Sequence[Factor], name: object) -> list[Factor]:
    if not isinstance(name, str) or not name:
        raise InputError(f"factor is {shown(name)}; give the name of a term of the model")
    same = [factor for factor in factors if factor.name.strip("`") == name.strip("`")]
    return same or [factor for factor in factors if mentions(factor.name, name)]


def find_factor(factors: Sequence[Factor], name: object = None) -> Factor:
    """The factor of this name, or the only one, without its empty levels. It warns of what could mislead."""
    found = list(factors) if name is None else _named(factors, name)
    listed = ", ".join(factor.name for factor in factors)
    if not factors:
        raise InputError(
            "no factor was found: that needs a model that was fitted by a formula, in which a dose that is a number "
            f"is written {worded('C(dose)', r='factor(dose)')}; or else write what is to be tested with the names "
            "of the coefficients"
        )
    if not found:
        raise InputError(f"{name!r} is not a factor of the fit, whose factors are {listed}")
    if len(found) > 1:
        raise InputError(f"the fit has several factors, {listed}; name one of them as factor")

    factor = found[0]
    if not factor.columns:
        raise InputError(
            f"{factor.name} occurs only inside the interaction {factor.interactions[0]}, so its levels have no "
            "effects of their own; compare a grid of marginal means, or the coefficients"
        )
    if factor.interactions:
        warn(
            f"{factor.name} is inside the interaction {factor.interactions[0]}, so its levels are compared only "
            "where the other variables are coded as zero, such as at their reference level"
        )
    sizes = factor.sizes or (1,) * len(factor.levels.names)
    empty = [*factor.unused, *(level for level, size in zip(factor.levels.names, sizes, strict=True) if not size)]
    for level in empty:
        warn(f"the level {level!r} of {factor.name} is empty in this fit, and was left out")
    return factor.with_levels([place for place, size in enumerate(sizes) if size])


def rows_in_order(factors: Sequence[Factor], name: str) -> list[dict[int, int | Fraction]]:
    """Each level's coefficients, by their places, from the first level to the last."""
    factor = find_factor(factors, name).arranged(needs_order=True)
    if factor.confounded:
        raise InputError(f"{factor.name} is aliased with other terms of the fit, so its order cannot be estimated")
    rows = factor.exact_coding()
    return [{place: value for place, value in zip(factor.columns, row, strict=True) if value} for row in rows]
