"""Prepare the samples that the tests share: subtract, orient and drop incomplete rows, all exactly."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypedDict

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nearest_float
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import fill_or_omit, read_choice, read_flag
from exactorth.inputs.columns import Column, ExactTable, read_table
from exactorth.inputs.containers import column_label
from exactorth.inputs.labels import NO_LABELS, Labels, shared_by
from exactorth.inputs.pairing import column_order, partner_order
from exactorth.procedures.covariates import Covariates, Variable, design_matrix, read_arms
from exactorth.procedures.thresholds import Thresholds, point_text, read_thresholds, sides_text
from exactorth.procedures.two_values import has_two_values
from exactorth.spelling import setting


class Hypotheses(TypedDict):
    """The fields of a result that describe the sample and the hypotheses."""

    null_hypothesis: str
    alternative: str
    columns: tuple[str, ...] | None
    n_dropped: int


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
    labels: Labels = NO_LABELS
    """What the labels of a further argument, such as a covariance, must match."""
    covariates: Covariates | None = None
    two_valued: tuple[str, ...] = ()
    """The titles of the columns that have only two values."""

    @property
    def width(self) -> int:
        return len(self.denominators)

    def label(self, column: int) -> str:
        return column_label(self.names, column)

    @property
    def titles(self) -> tuple[str, ...]:
        """The columns' names, or else their numbers."""
        names = self.names or [""] * self.width
        return tuple(name or f"column {j}" for j, name in enumerate(names, 1))

    def check_two_rows_each(self) -> None:
        for name, group in zip("xy", self.groups, strict=False):
            if len(group) < 2:
                kind = "each arm needs" if len(self.groups) == 2 else "this test needs"
                raise InputError(f"too few rows: {name} has only one row that is complete, and {kind} at least 2")

    def covariate_notes(self) -> tuple[str, ...]:
        if self.covariates is None:
            return ()
        return (f"Adjusted by least squares for {self.covariates.description}, with the same slopes in both groups.",)

    def _subject(self, centre: str) -> str:
        """What the hypotheses are about, such as "the mean of x - y"."""
        if self.covariates is not None:
            return f"the adjusted {centre} of x minus that of y"
        if len(self.groups) == 2:
            return f"the {centre} of x minus that of y"
        return f"the {centre} of x - y" if self.paired else f"the {centre}"

    def _sides(self, relation: str) -> str:
        return sides_text(self.titles, self.direction, self.mu, relation)

    def _hypotheses(self, null: str, alternative: str) -> Hypotheses:
        return Hypotheses(null_hypothesis=null, alternative=alternative, columns=self.names, n_dropped=self.n_dropped)

    def against_no_change(self, centre: str, alternative: str) -> Hypotheses:
        return self._hypotheses(f"{self._subject(centre)} is {point_text(self.mu)}", alternative)

    def any_difference(self, centre: str) -> Hypotheses:
        return self.against_no_change(centre, f"{self._subject(centre)} is not {point_text(self.mu)}")

    def some_better(self, centre: str) -> Hypotheses:
        """The alternative is that no endpoint is worse, and one at least is better."""
        return self.against_no_change(centre, f"{self._sides('>=')}; at least one strictly")

    def same_way(self, centre: str) -> Hypotheses:
        return self.against_no_change(centre, f"{self._sides('>=')}, or all of these reversed; at least one strictly")

    def all_better(self) -> Hypotheses:
        null = f"for {self._subject('mean')}, at least one of {self._sides('<=')}"
        return self._hypotheses(null, f"all of {self._sides('>')}")

    def any_better(self, centre: str) -> Hypotheses:
        """The alternative is that one endpoint at least is better, whatever the others do."""
        null = f"for {self._subject(centre)}, all of {self._sides('<=')}"
        return self._hypotheses(null, f"at least one of {self._sides('>')}")

    def origin_notes(self, used: int) -> tuple[str, ...]:
        at_origin = len(self.groups[0]) - used
        if not at_origin:
            return ()
        return (f"{at_origin} row(s) equal to mu have no sign and are not counted in n.",)

    def in_data_units(self, oriented: Sequence[Fraction]) -> tuple[float, ...]:
        """A mean as the tests see it, put back on the scale and side of the data."""
        return tuple(nearest_float(m + d * v) for m, d, v in zip(self.mu, self.direction, oriented, strict=True))


def _complete_rows(table: ExactTable, name: str, nan_policy: str) -> Array:
    missing = np.column_stack([column.missing for column in table.columns])
    if nan_policy == "raise" and missing.any():
        row, column = np.argwhere(missing)[0]
        place = f"row {row + 1}, {column_label(table.names, column)} of {name}"
        raise InputError(f"{place} is missing; {fill_or_omit()}")
    return np.asarray(~missing.any(axis=1))


def _without_missing_covariates(kept: Sequence[Array], variables: Sequence[Variable], nan_policy: str) -> list[Array]:
    complete, first_size = np.concatenate(kept), len(kept[0])
    for variable in variables:
        for name, gaps in zip("xy", np.split(variable.missing, [first_size]), strict=True):
            if gaps.all():
                raise InputError(f"{variable.label} is missing for every row of {name}; leave it out")
        if nan_policy == "raise" and variable.missing.any():
            row = int(variable.missing.argmax())
            place = f"row {row + 1} of x" if row < first_size else f"row {row - first_size + 1} of y"
            raise InputError(f"{variable.label} is missing for {place}; {fill_or_omit()}")
        complete &= ~variable.missing
    return np.split(complete, [first_size])


def _matched(second: ExactTable, first: ExactTable, paired: bool) -> ExactTable:
    """The second sample, with its columns in the order of the first."""
    if second.width != first.width:
        raise InputError(f"x has {first.width} columns and y has {second.width}; they need the same columns")
    if paired and second.n_rows != first.n_rows:
        raise InputError(f"x has {first.n_rows} rows and y has {second.n_rows}; pairs need the same number")
    return second.with_columns(column_order(second.labels, first.labels, "y", paired))


def _centred(columns: Sequence[Column], offset: Fraction, paired: bool) -> tuple[list[Array], int]:
    """One variable's numerators in each group, with pairs and mu subtracted, and their denominator."""
    denominator = math.lcm(offset.denominator, *(column.denominator for column in columns))
    numerators = [column.over(denominator) for column in columns]
    if paired:
        numerators = [numerators[0] - numerators[1]]
    if offset:
        numerators[0] = numerators[0] - int(offset * denominator)
    return numerators, denominator


def _oriented_groups(
    tables: Sequence[ExactTable], kept: Sequence[Array], thresholds: Thresholds, paired: bool
) -> tuple[tuple[Array, ...], tuple[int, ...]]:
    """The kept rows of each group, centred and turned so that larger is better, and each column's denominator."""
    groups = tuple(np.empty((rows.sum(), tables[0].width), object) for rows in kept)
    denominators = []
    for j, (offset, side) in enumerate(zip(thresholds.mu, thresholds.direction, strict=True)):
        numerators, denominator = _centred([table.columns[j] for table in tables], offset, paired)
        for group, rows, column in zip(groups, kept, numerators, strict=True):
            group[:, j] = column[rows] if side > 0 else -column[rows]
        denominators.append(denominator)
    return groups, tuple(denominators)


def _count_dropped(kept: Sequence[Array]) -> int:
    """Report the rows that are left out, and refuse a group that has no others."""
    for name, rows in zip("xy", kept, strict=False):
        if not rows.any():
            raise InputError(f"no rows of {name} are left after dropping the {len(rows)} with missing values")
    n_dropped = sum(int((~rows).sum()) for rows in kept)
    if n_dropped:
        warn(f"{n_dropped} incomplete row{'s were' if n_dropped > 1 else ' was'} left out")
    return n_dropped


def _read_tables(x: object, y: object, paired: bool, covariates: object) -> tuple[list[ExactTable], list[Variable]]:
    if covariates is None:
        first = read_table(x, "x")
        if y is None:
            return [first], []
        return [first, _matched(read_table(y, "y"), first, paired)], []
    if y is None or paired:
        raise InputError("covariates adjust the difference of two independent samples; give x and y, not paired")
    arms = read_arms(x, y, covariates)
    return [arms.x, _matched(arms.y, arms.x, paired)], arms.variables


def prepare(
    x: object, y: object, mu: object, direction: object, paired: object, nan_policy: object, covariates: object = None
) -> Sample:
    policy = read_choice(nan_policy, "nan_policy", ("omit", "raise"))
    is_paired = read_flag(paired, "paired")
    if is_paired and y is None:
        raise InputError("paired is true, but there is no y; give the other member of each pair as y")
    tables, variables = _read_tables(x, y, is_paired, covariates)
    first = tables[0]
    thresholds = read_thresholds(mu, direction, shared_by(*(table.labels for table in tables)), first.width)

    kept = [_complete_rows(table, name, policy) for table, name in zip(tables, "xy", strict=False)]
    if is_paired:
        partners = partner_order(tables[1].index, first.index, "y", "x")
        if partners is not None:
            tables[1], kept[1] = tables[1].with_rows(partners), kept[1][partners]
        kept = [kept[0] & kept[1]]
    if variables:
        kept = _without_missing_covariates(kept, variables, policy)
    n_dropped = _count_dropped(kept)

    groups, denominators = _oriented_groups(tables, kept, thresholds, is_paired)
    sample = Sample(
        groups=groups,
        denominators=denominators,
        names=first.names,
        mu=thresholds.mu,
        direction=thresholds.direction,
        paired=is_paired,
        n_dropped=n_dropped,
        labels=thresholds.labels,
    )
    are_two_valued = map(has_two_values, zip(*(table.columns for table in tables), strict=True))
    sample = replace(sample, two_valued=tuple(itertools.compress(sample.titles, are_two_valued)))
    if not variables:
        return sample
    sample.check_two_rows_each()
    return replace(sample, covariates=design_matrix(variables, kept))


def prepare_signs(
    x: object, y: object, mu: object, direction: object, paired: object, nan_policy: object
) -> tuple[Sample, Array]:
    """The sample of a sign test, and its rows that are not at the origin."""
    if y is not None and not read_flag(paired, "paired"):
        raise InputError(
            f"a sign test takes y only with {setting('paired', True)}; "
            "for two groups use perlman_test, or max_t_test with ranks"
        )
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    rows = sample.groups[0]
    away = rows.astype(bool).any(axis=1)
    if not away.any():
        raise InputError("no rows are left after dropping those at the origin: every row equals mu")
    return sample, rows if away.all() else rows[away]
