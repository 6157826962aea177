"""Read a table of hypotheses back: as it was returned, or from a data frame of R, pandas or a file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.conversions import nonfinite
from exactorth.arithmetic.precision import DOUBLE_DIGITS
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import read_number, read_positive
from exactorth.inputs.containers import take_apart
from exactorth.inputs.labels import label_text
from exactorth.models.selection.bayes_table import FACTORS
from exactorth.models.selection.comparison import Comparison, Score, check_distinct, float_weights
from exactorth.results.table import Table

Row = Mapping[str, object]

_COLUMNS = ("hypothesis", "loglik", "penalty", "criterion", "weight", "penalty_se", "criterion_name")
"""The last is how R passes on what a `Comparison` has as an attribute."""
_BAYES_COLUMNS = ("hypothesis", *FACTORS, "posterior", "bf_se", "criterion_name")
_ROUNDED_ONE = 1.1
_ROW_NUMBERS = ("", "X", "...1", "Unnamed: 0")
"""What R and pandas call the column of row numbers that they write to a CSV file."""


@dataclass(frozen=True)
class Study:
    name: str
    scores: Sequence[Score]
    criterion: str | None
    """None if the table no longer tells, as after a CSV file."""


def _columns_and_rows(table: object, name: str) -> tuple[list[str], list[Row]]:
    if isinstance(table, Table):
        return list(table.columns), list(table)
    cells = take_apart(table, name)
    columns = [text.strip() for text in cells.labels.texts]
    return columns, [dict(zip(columns, row, strict=False)) for row in zip(*cells.columns, strict=True)]


def has_bayes_factors(table: object, name: str) -> bool:
    columns = _columns_and_rows(table, name)[0]
    return "bf_unconstrained" in columns and "loglik" not in columns


def _read_rows(table: object, name: str, needed: Sequence[str], maker: str = "goric") -> list[Row]:
    columns, rows = _columns_and_rows(table, name)
    if not rows or any(columns.count(column) != 1 for column in needed):
        raise InputError(f"{name} is not a table of {maker}; it needs rows, and one column each of {', '.join(needed)}")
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


def _warn_of_other_columns(row: Row, known: Sequence[str], name: str) -> None:
    if unused := [column for column in row if column not in (*known, *_ROW_NUMBERS)]:
        warn(f"these columns of {name} are not used: {', '.join(unused)}")


def read_study(table: object, name: str) -> Study:
    rows = _read_rows(table, name, ("hypothesis", "loglik", "penalty"))
    scores = [_read_score(row, name) for row in rows]
    _warn_of_other_columns(rows[0], _COLUMNS, name)
    if isinstance(table, Comparison):
        return Study(name, scores, table.criterion)
    return Study(name, scores, label_text(rows[0].get("criterion_name")) or None)


def _is_missing(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip() in ("", "NA")
    return cell is None or math.isnan(nonfinite(cell) or 0)


def _read_factors(row: Row, name: str) -> dict[str, Fraction | None]:
    """A rival has no factor against its complement."""
    factors: dict[str, Fraction | None] = {}
    for column in filter(row.__contains__, FACTORS):
        what = f"the {column} of {_hypothesis_name(row, name)!r} in {name}"
        is_absent = column == "bf_complement" and _is_missing(row[column])
        factors[column] = None if is_absent else read_positive(row[column], what)
    error = _cell_number(row, "bf_se", name) if "bf_se" in row else 0
    return factors | {"relative_error": error / _cell_number(row, "bf_unconstrained", name)}


def read_bayes_study(table: object, name: str) -> dict[str, dict[str, Fraction | None]]:
    """For each hypothesis, the FACTORS that the table has, and the relative error of its Bayes factor."""
    rows = _read_rows(table, name, ("hypothesis", "bf_unconstrained"), "bayes_factors")
    _warn_of_other_columns(rows[0], _BAYES_COLUMNS, name)
    posteriors = [_cell_number(row, "posterior", name) for row in rows if not _is_missing(row.get("posterior"))]
    if sum(posteriors) > _ROUNDED_ONE:
        warn(f"the posteriors of {name} sum to more than 1; if a row is a total and no hypothesis, leave it out")
    return {_hypothesis_name(row, name): _read_factors(row, name) for row in rows}


def read_shares(table: object, name: str, column: str, maker: str) -> dict[str, float]:
    """The weight of each hypothesis, or its posterior probability."""
    rows = _read_rows(table, name, ("hypothesis", column), maker)
    if any(_is_formula(row[column]) for row in rows):
        weights: Sequence[float | Fraction] = float_weights([_read_score(row, name) for row in rows])
    else:
        weights = [_cell_number(row, column, name) for row in rows]
    if not all(0 <= weight <= 1 for weight in weights):
        raise InputError(f"the {column}s of {name} must lie between 0 and 1")
    return {_hypothesis_name(row, name): float(weight) for row, weight in zip(rows, weights, strict=True)}
