"""The rows of a sheet that are observations, and its columns as exact values."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exactorth.errors import InputError, warn
from exactorth.files.account import listed, quoted
from exactorth.files.margins import holds_units
from exactorth.files.numbered_headers import check_first_row
from exactorth.files.numerals import is_fraction, is_missing, is_numeral
from exactorth.files.sheet import Sheet
from exactorth.files.summaries import SUMMARY, without_summaries
from exactorth.files.summary_words import wording
from exactorth.inputs.categories import Category
from exactorth.inputs.columns import Column

CovariateCells: TypeAlias = dict[str, list[Fraction | Category | None]]

_MOST_HEADING_ROWS = 3


def _without_ragged_summaries(sheet: Sheet) -> Sheet:
    """A total often has fewer cells than the rows above it, so that it cannot be an observation."""
    short = np.flatnonzero(sheet.rows.lengths < sheet.width).tolist()
    totals = [row for row in short if (words := wording(sheet.rows.line(row).filled[0])) and words.is_plain]
    return sheet.passing_over(totals, SUMMARY)


def _without_repeated_headers(sheet: Sheet) -> Sheet:
    """Files that were joined end to end have the header again and again."""
    if not sheet.names or any(map(is_numeral, sheet.names)):
        return sheet
    last = sheet.width - 1
    suspects = np.flatnonzero(sheet.texts(last) == sheet.names[last]).tolist()
    repeats = [row for row in suspects if sheet.rows.texts[row].tolist() == sheet.names]
    return sheet.passing_over(repeats, "a repetition of the header")


def _without_units(sheet: Sheet) -> Sheet:
    """Rows just under the header that have words over all the columns of numbers."""
    if not sheet.names:
        return sheet
    top = sheet.rows.head(_MOST_HEADING_ROWS + 1)
    last = sheet.rows.line(len(sheet.rows) - 1)
    numeric = [
        j for j in range(sheet.width) if any(is_numeral(line.padded(sheet.width).cells[j]) for line in (*top, last))
    ]
    count = 0
    for line in top[:-1]:
        cells = line.padded(sheet.width).cells
        if not holds_units([cells[j] for j in numeric]):
            break
        count += 1
    return sheet.passing_over(range(count), "units or a second heading")


def _without_times(sheet: Sheet) -> Sheet:
    """Under a name that spans several columns, such as Week, a second heading may be of numbers: 4, 8, 12."""
    if not sheet.names or len(sheet.rows) < 3:
        return sheet
    first, second = sheet.rows.head(2)
    numeric = [j for j, cell in enumerate(first.cells) if is_numeral(cell)]
    is_spanned = any(j - 1 in numeric and sheet.name(j) in ("", sheet.name(j - 1)) for j in numeric)
    times = [first.cells[j] for j in numeric]
    if not is_spanned or not all(map(str.isdecimal, times)) or len(set(times)) < len(times):
        return sheet
    if first.cells[0] in ("", sheet.name(0)) and second.cells[0] != first.cells[0]:
        return sheet.passing_over([0], "units or a second heading")
    if not all(second.cells[j].lstrip("-").isdecimal() for j in numeric):
        warn(f"line {first.number} of {sheet.source} is used as data, but may be a second heading; if it is, delete it")
    return sheet


def observations(sheet: Sheet, header: bool | None = None, keep_rows: bool = False) -> Sheet:
    """The rows that are observations, each with a cell in every column. The arguments are the user's options."""
    sheet = _without_units(sheet)
    sheet = _without_repeated_headers((sheet if keep_rows else _without_ragged_summaries(sheet)).rectangular())
    if not len(sheet.rows):
        raise InputError(f"{sheet.source} has no rows of observations")
    if sheet.names is None and header is None:
        check_first_row(sheet.rows, sheet.source)
    return sheet if keep_rows else without_summaries(_without_times(sheet))


def _warn_of_thousands(sheet: Sheet, column: int) -> None:
    """In a column of 950 and 1.200, the point may group thousands, as it does in German."""
    read = sheet.decimals(column)
    if sheet.numerals.is_settled or sheet.rows.values is not None or not np.isin(read.places, (0, 3)).all():
        return
    values = abs(read.as_floats())
    whole, pointed = values[read.is_read & (read.places == 0)], values[read.places == 3]
    if len(whole) and len(pointed) and pointed.min() >= 1 and 10 * pointed.max() < whole.min() < 1000:
        warn(
            f"in {sheet.label(column)}, {pointed[0]:.3f} is read with a decimal point; "
            'if the point groups thousands, use --decimal ","'
        )


def _numbers(sheet: Sheet, column: int) -> Column:
    """With a warning of whatever may not be meant as the number that it is read as."""
    exact, name = sheet.column(column), sheet.label(column)
    # A label such as "don't know" on the code 99 may mark a missing value that the file does not declare.
    if labels := sorted(sheet.value_labels(column)):
        examples = listed(map(quoted, labels), len(labels))
        warn(f"in {name}, the labelled values {examples} are used as their numbers")
    if any(map(is_fraction, sheet.texts(column)[~sheet.decimals(column).is_read].tolist())):
        warn(f"in {name}, cells with a / are read as fractions, and not as dates or two values")
    _warn_of_thousands(sheet, column)
    return exact


def _named(sheet: Sheet, columns: Iterable[int]) -> Iterator[tuple[str, int]]:
    names = set()
    for column in columns:
        name = sheet.name(column) or f"column {column + 1}"
        yield f"{name} (column {column + 1})" if name in names else name, column
        names.add(name)


def numeric_columns(sheet: Sheet, columns: Sequence[int]) -> dict[str, Column]:
    """The exact columns by name, as every test takes them."""
    data = {name: _numbers(sheet, column) for name, column in _named(sheet, columns)}
    for column, exact in zip(columns, data.values(), strict=True):
        if exact.missing.all():
            raise InputError(
                f"{sheet.label(column)} of {sheet.source} is empty in the rows used; choose other --columns"
            )
    return data


def covariate_cells(sheet: Sheet, is_factor: Mapping[int, bool]) -> CovariateCells:
    """The columns at these positions by name, as exact numbers or as the levels of a factor."""
    cells: CovariateCells = {}
    for name, column in _named(sheet, is_factor):
        if is_factor[column]:
            cells[name] = [None if is_missing(text) else Category(text, "text") for text in sheet.texts(column)]
        else:
            exact = _numbers(sheet, column)
            cells[name] = [None if gap else value for value, gap in zip(exact.fractions(), exact.missing, strict=True)]
    return cells
