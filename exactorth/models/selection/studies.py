"""Read a table of hypotheses back: as it was returned, or from a data frame of R, pandas or a file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.precision import DOUBLE_DIGITS
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import read_number
from exactorth.inputs.containers import take_apart
from exactorth.inputs.labels import label_text
from exactorth.models.selection.comparison import Comparison, Score, check_distinct, float_weights
from exactorth.results.table import Table

Row = Mapping[str, object]

_COLUMNS = ("hypothesis", "loglik", "penalty", "criterion", "weight", "penalty_se", "criterion_name")
"""The last is how R passes on what a `Comparison` has as an attribute."""
_ROW_NUMBERS = ("", "X", "...1", "Unnamed: 0")
"""What R and pandas call the column of row numbers that they write to a CSV file."""


@dataclass(frozen=True)
class Study:
    name: str
    scores: Sequence[Score]
    criterion: str | None
    """None if the table no longer tells, as after a CSV file."""


def _read_rows(table: object, name: str, needed: Sequence[str]) -> list[Row]:
    if isinstance(table, Table):
        columns, rows = list(table.columns), list(table)
    else:
        cells = take_apart(table, name)
        columns = [text.strip() for text in cells.labels.texts]
        rows = [dict(zip(columns, row, strict=False)) for row in zip(*cells.columns, strict=True)]
    if not rows or any(columns.count(column) != 1 for column in needed):
        raise InputError(f"{name} is not a table of goric; it needs rows, and one column each of {', '.join(needed)}")
    check_distinct([_hypothesis_name(row, name) for row in rows], f"hypotheses of {name}")
    return rows


def _hypothesis_name(row: Row, name: str) -> str:
    cell = row["hypothesis"]
    text = label_text(cell).strip()
    if not text or (isinstance(cell, float) and math.isnan(cell)):
        raise InputError(f"a hypothesis of {name} has no name")
    return text


def _is_formula(cell: object) -> bool:
    """Whether a cell is a closed form that has become text, in R or in a file. Text is never evaluated."""
    return isinstance(cell, str) and any(mark in cell for mark in ("/pi", "*pi", "exp("))


def _cell_number(row: Row, column: str, name: str) -> Fraction:
    cell = row.get(column)
    if getattr(cell, "is_number", False) and hasattr(cell, "evalf"):
        cell = cell.evalf(2 * DOUBLE_DIGITS)
    return read_number(cell, f"the {column} of {_hypothesis_name(row, name)!r} in {name}")


def _read_score(row: Row, name: str) -> Score:
    loglik = _cell_number(row, "loglik", name)
    if _is_formula(row.get("penalty")):
        penalty = loglik + _cell_number(row, "criterion", name) / 2
    else:
        penalty = _cell_number(row, "penalty", name)
    standard_error = _cell_number(row, "penalty_se", name) if "penalty_se" in row else Fraction(0)
    return Score(_hypothesis_name(row, name), loglik, penalty, standard_error)


def read_study(table: object, name: str) -> Study:
    rows = _read_rows(table, name, ("hypothesis", "loglik", "penalty"))
    scores = [_read_score(row, name) for row in rows]
    unused = [column for column in rows[0] if column not in (*_COLUMNS, *_ROW_NUMBERS)]
    if unused:
        warn(f"these columns of {name} are not used: {', '.join(unused)}")
    if isinstance(table, Comparison):
        return Study(name, scores, table.criterion)
    return Study(name, scores, label_text(rows[0].get("criterion_name")) or None)


def read_weights(table: object, name: str) -> dict[str, float]:
    """The weight of each hypothesis."""
    rows = _read_rows(table, name, ("hypothesis", "weight"))
    if any(_is_formula(row["weight"]) for row in rows):
        weights: Sequence[float | Fraction] = float_weights([_read_score(row, name) for row in rows])
    else:
        weights = [_cell_number(row, "weight", name) for row in rows]
    if not all(0 <= weight <= 1 for weight in weights):
        raise InputError(f"the weights of {name} must lie between 0 and 1")
    return {_hypothesis_name(row, name): float(weight) for row, weight in zip(rows, weights, strict=True)}
