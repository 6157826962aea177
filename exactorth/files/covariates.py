"""A file's covariates, as cells that keep their kind: exact numbers, or the levels of a factor."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from exactorth.files.numerals import is_missing
from exactorth.files.roles import Role, role_of, warn_of_labelled_values
from exactorth.files.sheet import Sheet
from exactorth.inputs.categories import Category

Cell: TypeAlias = Fraction | Category | None
CovariateCells: TypeAlias = dict[str, list[Cell]]


def has_levels(sheet: Sheet, column: int) -> bool:
    return role_of(sheet, column) in (Role.TEXT, Role.CATEGORY)


def _levels(sheet: Sheet, column: int) -> list[Cell]:
    return [None if is_missing(text) else Category(text, "text") for text in sheet.texts(column).tolist()]


def _numbers(sheet: Sheet, column: int) -> list[Cell]:
    warn_of_labelled_values(sheet, column)
    exact = sheet.column(column)
    return [None if is_gap else value for value, is_gap in zip(exact.fractions(), exact.missing, strict=True)]


def covariate_cells(sheet: Sheet, is_factor: Mapping[int, bool]) -> CovariateCells:
    """The columns at these positions, by name."""
    cells: CovariateCells = {}
    for column in is_factor:
        name = sheet.name(column)
        if not name or name in cells:
            name = f"{name} (column {column + 1})".strip()
        cells[name] = _levels(sheet, column) if is_factor[column] else _numbers(sheet, column)
    return cells
