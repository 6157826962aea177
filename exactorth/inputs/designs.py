"""The variables of a formula, and the samples that they make: one, two, pairs or several."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import fill_or_omit
from exactorth.inputs.columns import read_column
from exactorth.inputs.containers import Cells
from exactorth.inputs.groups import SplitColumn
from exactorth.inputs.labels import Labels, read_labels
from exactorth.inputs.levels import Origin


@dataclass(frozen=True)
class Factor:
    name: str
    codes: Array
    """The place of each row's level; -1 where it is missing."""
    levels: Sequence[str]
    origin: Origin = "declared"
    unused: Sequence[str] = ()
    """Further levels, which have no rows."""


@dataclass(frozen=True)
class Endpoint:
    name: str
    cells: Array
    before: Array | None = None
    """The other member of each pair."""

    def changes(self) -> Array:
        """Within pairs, exactly: in doubles they would carry rounding errors."""
        if self.before is None:
            return self.cells
        after, before = (read_column(cells, f"column {self.name!r}") for cells in (self.cells, self.before))
        denominator = after.denominator * before.denominator
        changes = np.array([Fraction(top, denominator) for top in after.over(denominator) - before.over(denominator)])
        changes[after.missing | before.missing] = None
        return changes


@dataclass(frozen=True)
class Design:
    """endpoints ~ group + covariates, or endpoints ~ group | subject. All have the same rows."""

    endpoints: Sequence[Endpoint]
    group: Factor | None = None
    subject: Factor | None = None
    covariates: Cells | None = None

    @property
    def _labels(self) -> Labels:
        return read_labels(endpoint.name for endpoint in self.endpoints)

    def responses(self) -> Cells:
        return Cells([endpoint.changes() for endpoint in self.endpoints], self._labels)

    def as_x_and_y(self, paired: object, nan_policy: object) -> dict[str, object]:
        """The arguments of a test of one sample or two. `paired` is None unless it was given."""
        if self.group is None and self.covariates is not None:
            raise InputError("covariates adjust the difference of two groups, so the formula needs a grouping")
        if self.group is None:
            partners = [endpoint.before for endpoint in self.endpoints if endpoint.before is not None]
            if len(partners) < len(self.endpoints):
                return {"x": self.responses()}
            after = Cells([endpoint.cells for endpoint in self.endpoints], self._labels)
            return {"x": after, "y": Cells(partners, self._labels), "paired": _as_paired(paired)}

        rows = _rows_by_level(self.group, nan_policy)
        if len(rows) != 2:
            raise InputError(
                "the grouping, which stands first after the ~, must have two levels, "
                f"and {self.group.name} has: {Labels(tuple(rows))}"
            )
        arguments: dict[str, object] = {}
        if self.subject is not None:
            arguments["paired"] = _as_paired(paired)
            rows = _paired_rows(rows, self.subject, nan_policy)
        elif paired is True:
            advice = f"to pair them by an identifier, write ~ {self.group.name} | id"
            warn(f"rows are paired by their position within each group; {advice}")
        if self.covariates is not None:
            arguments["covariates"] = self.covariates.with_rows(np.concatenate(list(rows.values())))
        x, y = map(self.responses().with_rows, rows.values())
        return arguments | {"x": x, "y": y}

    def as_several(self, nan_policy: object) -> Cells | SplitColumn:
        """A sample for each level of the group, or else for each endpoint."""
        if self.subject is not None:
            raise InputError("this test takes no | id; give changes as Pair(after, before) ~ group")
        if self.group is None:
            responses = self.responses()
            # A lone Pair() has no name, and is then called by its place among the samples.
            return Cells(responses.columns) if responses.labels.texts == ("column 1",) else responses
        if len(self.endpoints) > 1:
            raise InputError("with groups, this test takes one response")
        response = self.endpoints[0].changes()
        samples = ((level, response[rows]) for level, rows in _rows_by_level(self.group, nan_policy).items())
        return SplitColumn(samples, self.group.origin, self.group.unused)


def _as_paired(paired: object) -> bool:
    if paired not in (None, True):
        raise InputError("these data are pairs, so leave paired out")
    return True


def _refuse_gaps(factor: Factor, nan_policy: object) -> None:
    if nan_policy == "raise" and (factor.codes < 0).any():
        place = f"{factor.name} is missing in row {factor.codes.argmin() + 1}"
        raise InputError(f"{place}; {fill_or_omit()}")


def _rows_by_level(group: Factor, nan_policy: object) -> dict[str, Array]:
    _refuse_gaps(group, nan_policy)
    if count := (group.codes < 0).sum():
        warn(f"{count} row(s) without a group were left out")
    return {level: np.flatnonzero(group.codes == code) for code, level in enumerate(group.levels)}


def _paired_rows(rows: dict[str, Array], subject: Factor, nan_policy: object) -> dict[str, Array]:
    """The rows of the two groups, in an order in which their subjects agree."""
    _refuse_gaps(subject, nan_policy)
    row_of = np.full((2, len(subject.levels)), -1)
    for places, (level, own) in zip(row_of, rows.items(), strict=True):
        known = own[subject.codes[own] >= 0]
        counts = np.bincount(subject.codes[known], minlength=1)
        if counts.max() > 1:
            repeated = f"{subject.name} {subject.levels[int(counts.argmax())]}".removesuffix(".0")
            raise InputError(f"{repeated} has several rows in group {level}; pairs need one in each group")
        places[subject.codes[known]] = known
    pairs = row_of[:, (row_of >= 0).all(axis=0)]
    if not pairs.size:
        raise InputError(f"no {subject.name} has a row in both groups")
    if single := sum(map(len, rows.values())) - pairs.size:
        warn(f"{single} row(s) without a partner were left out")
    return dict(zip(rows, pairs[:, pairs[0].argsort()], strict=True))
