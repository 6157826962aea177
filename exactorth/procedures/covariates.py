"""Covariates of two groups: from what the user gives to the columns of a design matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike
from exactorth.arithmetic.conversions import nonfinite, parse_number, shown
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import as_list, is_listing
from exactorth.inputs.categories import Category, marks_missing
from exactorth.inputs.columns import ExactTable, exact_table, is_missing, read_column, read_table
from exactorth.inputs.containers import Cells, column_label, take_apart
from exactorth.inputs.labels import label_key, loose_key, order_by_label, place_of, shared_by
from exactorth.inputs.pairing import RowIndex, row_order
from exactorth.spelling import worded

CovariatesLike: TypeAlias = str | Sequence[str] | DataLike | tuple[DataLike, DataLike] | None


@dataclass(frozen=True)
class Variable:
    """One covariate over the rows of x and then those of y: integers in any unit, or the codes of its levels."""

    name: str
    values: Array
    missing: Array
    levels: tuple[str, ...] | None = None

    @property
    def label(self) -> str:
        return f"the covariate {self.name}"


@dataclass(frozen=True)
class Covariates:
    """The design matrix without the groups' own columns, as integers for each group."""

    groups: tuple[Array, ...]
    labels: tuple[str, ...]
    description: str

    @property
    def width(self) -> int:
        return len(self.labels)


@dataclass(frozen=True)
class TwoArms:
    x: ExactTable
    y: ExactTable
    variables: list[Variable]


def _chosen(cells: Cells, places: Sequence[int]) -> Cells:
    labels = replace(cells.labels, texts=tuple(cells.labels.texts[place] for place in places))
    return Cells([cells.columns[place] for place in places], labels, cells.index)


def _split_off(cells: Cells, names: Sequence[str], what: str) -> tuple[ExactTable, Cells]:
    """A sample's endpoints, and its columns that are named as covariates."""
    places = [place_of(name, cells.labels, "covariates", f"the columns of {what}") for name in names]
    others = [place for place in range(len(cells.columns)) if place not in places]
    if not others:
        raise InputError(f"every column of {what} is named in covariates, so no endpoint is left")
    return exact_table(_chosen(cells, others), what), _chosen(cells, places)


def _in_order_of(cells: Cells, n_rows: int, index: RowIndex | None, what: str, whose: str) -> Cells:
    if cells.n_rows != n_rows:
        raise InputError(f"{what} has {cells.n_rows} rows, and there are {n_rows} in {whose}; give one for each")
    order = row_order(cells.index, index, what, whose)
    return cells if order is None else cells.with_rows(order)


def _are_same_rows(one: RowIndex | None, other: RowIndex | None) -> bool:
    return one is not None and other is not None and one.labels.texts == other.labels.texts


def _joint_index(x: ExactTable, y: ExactTable) -> RowIndex | None:
    """The row labels of both samples, unless each sample merely numbers its own rows."""
    if x.index is None or y.index is None or (x.index.is_numbering and y.index.is_numbering):
        return None
    values = [x.index.values, y.index.values]
    if values[0].dtype != values[1].dtype:
        values = [part.astype(object) for part in values]
    return replace(x.index, values=np.concatenate(values))


def _stacked(first: Cells, second: Cells) -> Cells:
    if len(first.columns) != len(second.columns):
        raise InputError(f"x has {len(first.columns)} covariates and y has {len(second.columns)}; they need the same")
    order = order_by_label(second.labels, first.labels, "the second of covariates", "the covariates of x")
    partners = second.columns if order is None else [second.columns[place] for place in order]
    # As objects, so that neither part is rounded to the type of the other.
    columns = [np.fromiter([*top, *bottom], object) for top, bottom in zip(first.columns, partners, strict=True)]
    return Cells(columns, shared_by(first.labels, second.labels))


def _is_level(cell: object) -> bool:
    if isinstance(cell, str):
        return parse_number(cell) is None and nonfinite(cell) is None
    return isinstance(cell, Category)


def _warn_of_doubtful_levels(name: str, levels: Sequence[str]) -> None:
    """Each spelling is a level of its own, and costs a degree of freedom."""
    first_spelling: dict[str, str] = {}
    for level in levels:
        if marks_missing(level):
            gap = worded("None", r="NA")
            warn(f"the covariate {name} has the level {level!r}; if that marks a missing value, write {gap} instead")
        earlier = first_spelling.setdefault(loose_key(level), level)
        if earlier != level:
            warn(f"the covariate {name} has both {earlier!r} and {level!r}, which are taken as two levels")


def _variable(cells: Array, name: str) -> Variable:
    """A column of text or of a categorical type has levels; any other must hold numbers."""
    if cells.dtype.kind not in "OUT" or not any(map(_is_level, cells)):
        column = read_column(cells, f"the covariate {name}")
        if cells.dtype.kind in "OUT" and any(isinstance(cell, str) and "/" in cell for cell in cells):
            warn(f"the covariate {name} is text that was read as fractions; for levels, give it a categorical type")
        return Variable(name, column.integers, column.missing)
    missing = np.array([is_missing(cell) or not str(cell).strip() for cell in cells])
    for cell in cells[~missing]:
        if not _is_level(cell):
            raise InputError(
                f"the covariate {name} holds both numbers, such as {shown(cell)}, and text, such as "
                f"{shown(next(filter(_is_level, cells)))}; mend the cells, or give it a categorical type"
            )
    codes: dict[str, int] = {}
    values = np.zeros(len(cells), int)
    values[~missing] = [codes.setdefault(label_key(str(cell)), len(codes)) for cell in cells[~missing]]
    _warn_of_doubtful_levels(name, list(codes))
    return Variable(name, values, missing, tuple(codes))


def _variables(cells: Cells) -> list[Variable]:
    if not cells.columns:
        raise InputError("covariates has no columns; leave it out")
    names = [column_label(cells.labels.names, j).removeprefix("column ") for j in range(len(cells.columns))]
    return list(map(_variable, cells.columns, names))


def _is_text(entry: object) -> bool:
    """R's text comes as categories, since in a model it is a factor whatever it spells."""
    return isinstance(entry, str) or (isinstance(entry, Category) and entry.column_type == "character")


def _as_names(covariates: object) -> list[str] | None:
    if isinstance(covariates, str):
        return [covariates]
    if isinstance(covariates, Cells) and covariates.is_flat:
        covariates = covariates.columns[0]
    if not isinstance(covariates, list | tuple | np.ndarray) and type(covariates).__name__ != "Index":
        return None
    entries = as_list(covariates)
    return list(map(str, entries)) if all(map(_is_text, entries)) else None


def _as_pair(covariates: object) -> Sequence[object] | None:
    """Two rows are too few for any analysis of covariance, so two entries are the parts of x and y."""
    if not isinstance(covariates, list | tuple) or len(covariates) != 2:
        return None
    return covariates if all(is_listing(part) or isinstance(part, Mapping | Cells) for part in covariates) else None


def read_arms(x: object, y: object, covariates: object) -> TwoArms:
    """Covariates are names of the samples' columns, a pair of tables, or one table with the rows of x and then y."""
    names = _as_names(covariates)
    if names:
        x_cells, y_cells = take_apart(x, "x"), take_apart(y, "y")
        # Text for every row is one categorical covariate, and not a list of names.
        if len(names) != x_cells.n_rows + y_cells.n_rows or names[0] in x_cells.labels.texts:
            first, of_first = _split_off(x_cells, names, "x")
            second, of_second = _split_off(y_cells, names, "y")
            return TwoArms(first, second, _variables(_stacked(of_first, of_second)))

    first, second = read_table(x, "x"), read_table(y, "y")
    pair = _as_pair(covariates)
    if pair is None:
        given = take_apart(covariates, "covariates")
        cells = _in_order_of(given, first.n_rows + second.n_rows, _joint_index(first, second), "covariates", "x and y")
        return TwoArms(first, second, _variables(cells))
    of_x = take_apart(pair[0], "the part of covariates for x")
    of_y = take_apart(pair[1], "the part of covariates for y")
    are_swapped = _are_same_rows(of_x.index, second.index) and _are_same_rows(of_y.index, first.index)
    if are_swapped and not _are_same_rows(first.index, second.index):
        raise InputError("covariates starts with the rows of y; give the part for x first")
    of_x = _in_order_of(of_x, first.n_rows, first.index, "the part of covariates for x", "x")
    of_y = _in_order_of(of_y, second.n_rows, second.index, "the part of covariates for y", "y")
    return TwoArms(first, second, _variables(_stacked(of_x, of_y)))


def _check_room(width: int, n_rows: int) -> None:
    if n_rows < width + 3:
        raise InputError(
            f"too few rows: the covariates take {width} degrees of freedom, so at least {width + 3} complete rows "
            f"are needed, and there are {n_rows}"
        )
    limits.MATRIX_SIZE.check(width, "use fewer covariates, or merge levels")


def design_matrix(variables: Sequence[Variable], kept: Sequence[Array]) -> Covariates:
    """The covariates in the rows that are kept. Each level but the first gets a column of its own."""
    rows = np.concatenate(kept)
    columns, labels, descriptions = [], [], []
    for variable in variables:
        values = variable.values[rows]
        if (values == values[0]).all():
            raise InputError(f"{variable.label} is constant; leave it out")
        if variable.levels is None:
            columns.append(values)
            labels.append(variable.label)
            descriptions.append(f"{variable.name} (linear)")
            continue
        codes, counts = np.unique(values, return_counts=True)
        _check_room(len(columns) + len(codes) - 1, len(values))
        if lone := [repr(variable.levels[code]) for code in codes[counts == 1]]:
            warn(
                f"a row that is alone in its level counts for nothing; in {variable.label} those are {', '.join(lone)}"
            )
        columns += [(values == code).astype(int).astype(object) for code in codes[1:]]
        labels += [f"the level {variable.levels[code]!r} of {variable.label}" for code in codes[1:]]
        descriptions.append(f"{variable.name} ({len(codes)} levels)")
    _check_room(len(columns), int(rows.sum()))
    groups = np.split(np.column_stack(columns), [kept[0].sum()])
    return Covariates(tuple(groups), tuple(labels), ", ".join(descriptions))
