"""Check anyone's table, entry by entry."""

import functools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactorth import limits
from exactorth.arithmetic.precision import decimal_size, to_rational
from exactorth.arithmetic.printing import number_text, parameter_text, plain_number, short_text
from exactorth.arithmetic.reading import last_place, read_number, shown
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.readers.sheet import FileOptions
from exactorth.tabulation import entries
from exactorth.tabulation.declaration import Quantity, Setting
from exactorth.tabulation.families import FAMILIES, read_family
from exactorth.tabulation.grids import read_grid
from exactorth.tabulation.printed import Entry, read_entries
from exactorth.tabulation.table import Table
from exactorth.tabulation.writers import View, cell_text

_SPARE_DIGITS = 6
_LEAST_DIGITS = 15
_WORST_SHOWN = 10


def _allowance(text: str, tolerance: Fraction | None) -> Fraction:
    return last_place(text) / 2 if tolerance is None else tolerance


def _digits_for(text: str, tolerance: Fraction | None) -> int:
    value = abs(read_number(text, "a printed entry"))
    finest = min((unit for unit in (last_place(text), tolerance) if unit), default=value)
    return max(_LEAST_DIGITS, decimal_size(value / finest) + _SPARE_DIGITS if value else 0)


def _judge(text: str, correct: Any, proved: bool, tolerance: Fraction | None) -> dict[str, Any] | None:
    """The verdict; None if the edge of the tolerance lies within the correct value's own rounding."""
    printed, allowance, unit = (read_number(text, "a printed entry"), _allowance(text, tolerance), last_place(text))
    low, high = entries.enclosure(correct) or (printed, printed)
    is_right = printed - allowance <= low and high <= printed + allowance
    if not is_right and high >= printed - allowance and low <= printed + allowance:
        return None
    error = printed - (low + high) / 2
    return {
        "printed": text,
        "correct": correct,
        "error": plain_number(error) if low < high or error.denominator == 1 else float(error),
        "verdict": "right" if is_right else "wrong",
        "proved": proved,
        "truncated": not is_right and 0 < -error < unit,
    }


def _verdicts(
    quantity: Quantity, setting: Setting, cells: Sequence[tuple[Any, str]], tolerance: Fraction | None
) -> list[dict[str, Any]]:
    lasts, digits = [last for last, _ in cells], max(_digits_for(text, tolerance) for _, text in cells)
    limits.DIGITS.check(digits, "verify fewer digits")
    values = quantity.compute(setting, lasts, digits)
    proved = entries.prove(quantity, setting, lasts, values, digits)
    return [
        _judge(text, value, is_proved, tolerance) or _close_call(quantity, setting, last, text, tolerance, digits)
        for (last, text), value, is_proved in zip(cells, values, proved, strict=True)
    ]


def _close_call(
    quantity: Quantity, setting: Setting, last: Any, text: str, tolerance: Fraction | None, digits: int
) -> dict[str, Any]:
    """An exact value settles it where there is one, and otherwise more digits do."""
    try:
        exact = quantity.compute(setting, [last], "exact")[0]
    except InputError:
        exact = None
    attempts: list[Any] = ["exact"] if hasattr(exact, "denominator") else [digits + 20, digits + 60]
    for count in attempts:
        values = quantity.compute(setting, [last], count)
        if verdict := _judge(text, values[0], entries.prove(quantity, setting, [last], values, count)[0], tolerance):
            return verdict
    # Sixty more digits put it on the edge: it is taken to lie there, which nothing proves.
    middle = to_rational(read_number(number_text(values[0]), "value"))
    edge = _judge(text, middle, False, _allowance(text, tolerance) + last_place(number_text(values[0])))
    return {**(edge or {}), "correct": values[0]}


def _check(
    name: str, setting: Setting, group: Sequence[tuple[int, Entry]], tolerance: Fraction | None
) -> list[tuple[int, dict[str, Any]]]:
    """A row for each entry's first quantity, and one more for each other quantity that is wrong."""
    family, rows = FAMILIES[name], []
    first_rows: dict[int, dict[str, Any]] = {}
    for quantity in family.quantities:
        present = [(index, entry) for index, entry in group if quantity.name in entry.printed]
        cells = [(entry.setting[family.across], entry.printed[quantity.name]) for _, entry in present]
        for (index, entry), verdict in zip(
            present, _verdicts(quantity, setting, cells, tolerance) if cells else [], strict=True
        ):
            row = {**entries.shown_setting(entry.setting), **verdict, "column": quantity.name}
            if first_rows.setdefault(index, row) is row or verdict["verdict"] == "wrong":
                rows.append((index, row))
            else:
                first_rows[index]["proved"] &= verdict["proved"]
    return rows


def _severity(row: Mapping[str, Any]) -> Any:
    return abs(read_number(row["error"], "error"))


def _view(name: str, tolerance: Fraction | None, table: Table) -> View:
    wrong = sorted((row for row in table if row["verdict"] == "wrong"), key=_severity, reverse=True)
    truncated, unproved = sum(row["truncated"] for row in wrong), table["proved"].count(False)
    measure = "half a unit of the last printed place" if tolerance is None else parameter_text(tolerance)
    title = f"{len(wrong)} of {len(table)} entries are wrong" if wrong else f"All {len(table)} entries are right"
    lead = [
        f"{unproved} verdicts are checked at two precisions but not proved." if unproved else "Every verdict is proved."
    ]
    if wrong:
        lead.insert(0, f"Of those, truncated rather than rounded: {truncated}; errors: {len(wrong) - truncated}.")
        lead.append("The worst entries:" if len(wrong) > _WORST_SHOWN else "The wrong entries:")
    keys = list(table.columns[: table.columns.index("printed")]) + ["column"] * (len(set(table["column"])) > 1)
    body = [
        [
            *(cell_text(key, row[key]) for key in (*keys, "printed", "correct")),
            short_text(row["error"], 2),
            "truncated" if row["truncated"] else "error",
        ]
        for row in wrong[:_WORST_SHOWN]
    ]
    notes = ["The formats csv and json list every entry."] * (len(wrong) > _WORST_SHOWN)
    return View(
        f"{title} (family {name}, tolerance {measure})",
        [*keys, "printed", "correct", "error", "kind"],
        body,
        len(keys),
        lead,
        notes,
    )


@with_shared_parameters
def verify_table(
    family: str,
    source: Any,
    *,
    tolerance: Any = None,
    jobs: int = 1,
    scheduler: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    **parameters: Any,
) -> Table:
    """Check every entry of a table against values that are proved where they can be.

    The result has a row for each entry: its parameters, `printed`, `correct`, `error` (printed minus correct),
    `verdict` ("right" or "wrong"), `proved`, `truncated` (wrong only by cutting off instead of rounding) and
    `column`. A `size` or `lower` beside the critical value is checked too, and gets its own row if wrong.

    Parameters
    ----------
    family
        A family of `critical_table`.
    source
        A path (CSV, TSV, spaces, xlsx or JSON), a table or a data frame. It is long, or wide with alpha across
        the top; gaps are allowed.
    tolerance
        The largest error that is right; by default half a unit of each entry's last printed place.
    decimal
        The file's decimal mark, where that is ambiguous.
    delimiter
        The file's delimiter, where that is ambiguous.
    encoding
        The file's encoding, if it is neither Unicode nor Windows-1252.
    sheet
        The sheet of a workbook that has several.
    parameters
        Parameters that the table does not state, such as n = 40.

    >>> verify_table("two-sided", {"k": [2], "0.05": ["5.530868"], "0.01": ["8.63"]})["verdict"]
    ['wrong', 'right']
    """
    declared = read_family(family)
    allowed = None if tolerance is None else read_number(tolerance, "tolerance")
    if allowed is not None and allowed < 0:
        raise InputError(f"tolerance is {shown(tolerance)}; it cannot be negative")
    options = FileOptions(decimal, delimiter, encoding, None if sheet is None else str(sheet))
    groups: dict[tuple[Any, ...], list[tuple[int, Entry]]] = {}
    for index, entry in enumerate(read_entries(declared, source, read_grid(declared, parameters), options)):
        groups.setdefault(tuple(entry.setting.items())[:-1], []).append((index, entry))
    tasks = [(family, dict(key), group, allowed) for key, group in groups.items()]
    rows = sorted(entries.rows_of("verifying", _check, tasks, jobs, scheduler), key=lambda pair: pair[0])
    return Table((row for _, row in rows), functools.partial(_view, family, allowed))
