"""Print a table that has become a data frame or a file's columns, as R's tables all have."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.aliases import DataLike
from exactorth.arithmetic.conversions import last_place, shown
from exactorth.arithmetic.precision import to_rational
from exactorth.arithmetic.printing import short_text
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, is_listing, read_count, read_number
from exactorth.inputs.containers import take_apart
from exactorth.results.table import Table
from exactorth.results.writers import View, cell_text
from exactorth.tabulation.declaration import Family
from exactorth.tabulation.entries import shown_setting
from exactorth.tabulation.families import read_family
from exactorth.tabulation.layouts import critical_view
from exactorth.tabulation.panels import is_discrete


def _plain(value: object) -> object:
    value = value.item() if hasattr(value, "item") else value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "NA"
    return to_rational(value) if isinstance(value, Fraction) else value


def _column(values: Iterable[object]) -> list[object]:
    """R holds counts as floats."""
    column = list(map(_plain, values))
    floats = [value for value in column if isinstance(value, float)]
    if all(value.is_integer() and abs(value) < 2**53 for value in floats):
        return [int(value) if isinstance(value, float) else value for value in column]
    return column


def _rows(table: object) -> list[dict[str, object]]:
    if isinstance(table, Table):
        table = table.to_dict()
    if isinstance(table, Mapping):
        table = {name: cells if is_listing(cells) else [cells] for name, cells in table.items()}
    cells = take_apart(table, "table")
    names = list(cells.labels.texts)
    if not names or len(set(names)) < len(names):
        raise InputError("table needs a name of its own for each column")
    rows = [dict(zip(names, row, strict=True)) for row in zip(*map(_column, cells.columns), strict=True)]
    if not rows:
        raise InputError("table has no rows")
    return rows


def _family_rows(family: Family, rows: Sequence[Mapping[str, object]]) -> list[dict[str, object]]:
    """With the parameters as `critical_table` gives them. Each entry must have a place of its own in the layout."""
    columns = list(rows[0])
    parameters = [one for one in family.parameters if one.name in columns or not one.optional]
    needed = [*(one.name for one in parameters), *(quantity.name for quantity in family.quantities)]
    for name in (set(needed) ^ set(columns)) - {"proved"}:
        fault = "lacks the column" if name in needed else "has the further column"
        raise InputError(
            f"table {fault} {name!r}, so it cannot be laid out as the family {family.name!r}; "
            'give family as "" to print the columns as they stand'
        )
    settings = [shown_setting({one.name: one.read(row[one.name], one.name) for one in parameters}) for row in rows]
    if len({tuple(setting.values()) for setting in settings}) < len(rows):
        raise InputError("table has two rows with the same parameters; keep one")
    read = [{**row, **setting} for row, setting in zip(rows, settings, strict=True)]
    if is_discrete(family):
        return [row | {"size": to_rational(read_number(row["size"], "size"))} for row in read]
    return read


def _rounded(value: object, decimals: int) -> object:
    """A ratio and a bare 0 are exact, and a float holds 15 digits. Any other number must decide its own rounding."""
    from exactorth.arithmetic.fixed_point import FixedPoint

    text = f"{value:.14e}" if isinstance(value, float) else cell_text("probability", value)
    number, unit = read_number(text, "an entry"), last_place(text)
    step = Fraction(1, 10**decimals)
    is_in_doubt = unit > step or (unit and 2 * (number % step) == step)
    if number and is_in_doubt and not isinstance(value, int):
        raise InputError(f"{value} has too few digits to be rounded to {decimals} decimals; make the table with those")
    return FixedPoint(number, decimals)


def _family_table(family: Family, rows: Sequence[Mapping[str, object]], decimals: object) -> Table:
    read = _family_rows(family, rows)
    if decimals is not None:
        count = read_count(decimals, "decimals")
        limits.DIGITS.check(count, "ask for fewer decimals")
        names = [] if is_discrete(family) else [quantity.name for quantity in family.quantities]
        read = [row | {name: _rounded(row[name], count) for name in names} for row in read]
    return Table(read, functools.partial(critical_view, family.name))


def _as_it_stands(notes: Sequence[str], table: Table) -> View:
    body = [[short_text(v) if isinstance(v, float) else cell_text(key, v) for key, v in row.items()] for row in table]
    return View("", table.columns, body, stub=1, notes=notes)


def format_table(
    table: Table | DataLike,
    format: str = "text",
    *,
    across: str | None = None,
    fragment: bool = False,
    caption: str | None = None,
    family: str | None = None,
    decimals: int | None = None,
    notes: str | Sequence[str] | None = None,
) -> str:
    """A table as text to print or to save: laid out as a book would have it, or long for programs.

    Parameters
    ----------
    table
        A table of this package, or a data frame.
    format
        "text", "markdown", "latex" or "html" for people; "csv" or "json" for programs.
    across
        The parameter whose values go across the top; by default the one that fills the page best.
    fragment
        Give LaTeX or HTML to put into a document of your own, and not a whole one.
    caption
        Plain text to stand in place of the title.
    family
        The family of a data frame that has the columns of `critical_table`. The tables that this makes know their own.
        With "", the columns are printed as they stand.
    decimals
        With a family, the number of decimal places to round its values to.
    notes
        Lines to print under a data frame that is of no family.

    Returns
    -------
    str
        One string that holds all the lines.

    See Also
    --------
    critical_table, verify_table

    Examples
    --------
    >>> frame = {"k": [1, 2], "alpha": [0.05, 0.05], "critical_value": ["2.706", "4.231"]}
    >>> print(format_table(frame, family="one-sided", caption="Table 1"))
    Table 1
    One-sided; k counts the endpoints.
    alpha = 0.05
    <BLANKLINE>
    k  critical value
    1           2.706
    2           4.231
    """
    if not isinstance(family, str | None):
        raise InputError(f"family is {shown(family)}; give its name")
    lines = [] if notes is None else as_list(notes)
    if not all(isinstance(line, str) for line in lines):
        raise InputError(f"notes is {shown(notes)}; give them as text")
    if lines and (family or (family is None and isinstance(table, Table))):
        raise InputError('this table has notes of its own; give family as "" to print its columns with others')
    if decimals is not None and not family:
        raise InputError("decimals needs a family; give that too, or give decimals to critical_table")
    if family:
        table = _family_table(read_family(family), _rows(table), decimals)
    elif family is not None or not isinstance(table, Table):
        table = Table(_rows(table), functools.partial(_as_it_stands, lines))
    return table.format(format, across=across, fragment=fragment, caption=caption)
