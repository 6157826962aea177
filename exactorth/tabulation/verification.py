"""Check anyone's table, entry by entry."""

import functools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exactorth.arithmetic.aliases import DataLike, NumberLike
from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.printing import parameter_text, short_text
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.files.documents import FileOptions
from exactorth.inputs.arguments import as_list, read_number
from exactorth.inputs.labels import label_text
from exactorth.results.table import Table
from exactorth.results.writers import View, cell_text
from exactorth.tabulation import entries
from exactorth.tabulation.declaration import Setting
from exactorth.tabulation.families import FAMILIES, read_family
from exactorth.tabulation.grids import read_grid
from exactorth.tabulation.printed.places import with_most_places
from exactorth.tabulation.printed.reading import Entry, read_printed
from exactorth.tabulation.printed.sources import read_source
from exactorth.tabulation.verdicts import Question, Verdict, verdicts

_WORST_SHOWN = 10


@dataclass(frozen=True)
class _Finding:
    position: int
    """Of the entry in the table."""
    quantity: str
    verdict: Verdict


def _findings(
    family_name: str, setting: Setting, group: Mapping[int, Entry], tolerance: Fraction | None
) -> list[_Finding]:
    """One for each entry's first number, and one more for each of its other numbers that is wrong."""
    family = FAMILIES[family_name]
    first: dict[int, _Finding] = {}
    further = []
    for quantity in family.quantities:
        asked = [
            (position, Question(entry.setting[family.across], claim, tolerance))
            for position, entry in group.items()
            for claim in entry.claims
            if claim.quantity == quantity.name
        ]
        if not asked:
            continue
        positions, questions = zip(*asked, strict=True)
        for position, verdict in zip(positions, verdicts(quantity, setting, questions), strict=True):
            finding = _Finding(position, quantity.name, verdict)
            if position not in first:
                first[position] = finding
            elif verdict.verdict == "wrong":
                further.append(finding)
            elif not verdict.proved:
                first[position] = replace(first[position], verdict=replace(first[position].verdict, proved=False))
    return [*first.values(), *further]


def _may_be_the_other_tail(printed: Sequence[Entry], findings: Sequence[_Finding]) -> bool:
    """A column headed 0.95 may hold the upper 5% points. They are then more than twice too large."""
    high = [one for one in findings if 2 * printed[one.position].setting.get("alpha", 0) > 1]
    return bool(high) and all(
        one.verdict.verdict == "wrong" and one.verdict.error > one.verdict.correct for one in high
    )


def _lead(table: Table, wrong: Sequence[Mapping[str, object]]) -> list[str]:
    n_unproved = table["proved"].count(False)
    proof = "Every verdict is proved."
    if n_unproved:
        proof = f"{n_unproved} verdicts are checked at two precisions but not proved."
    if not wrong:
        return [proof]
    n_truncated = sum(bool(row["truncated"]) for row in wrong)
    return [
        f"Of those, truncated rather than rounded: {n_truncated}; errors: {len(wrong) - n_truncated}.",
        proof,
        "The worst entries:" if len(wrong) > _WORST_SHOWN else "The wrong entries:",
    ]


def _view(family_name: str, tolerance: Fraction | None, remarks: Sequence[str], table: Table) -> View:
    wrong = [row for row in table if row["verdict"] == "wrong"]
    wrong.sort(key=lambda row: abs(read_number(row["error"], "error")), reverse=True)
    measure = "half a unit of the last printed place" if tolerance is None else parameter_text(tolerance)
    summary = f"{len(wrong)} of {len(table)} entries are wrong" if wrong else f"All {len(table)} entries are right"
    keys = list(table.columns[: table.columns.index("printed")])
    if len(set(table["column"])) > 1:
        keys.append("column")
    body = [
        [
            *(cell_text(key, row[key]) for key in (*keys, "printed", "correct")),
            short_text(row["error"], 2),
            "truncated" if row["truncated"] else "error",
        ]
        for row in wrong[:_WORST_SHOWN]
    ]
    notes = [f"Note: {remark}." for remark in remarks]
    if len(wrong) > _WORST_SHOWN:
        notes.insert(0, "The formats csv and json list every entry.")
    title = f"{summary} (family {family_name}, tolerance {measure})"
    return View(title, [*keys, "printed", "correct", "error", "kind"], body, len(keys), _lead(table, wrong), notes)


def _read_tolerance(tolerance: NumberLike | None) -> Fraction | None:
    if tolerance is None:
        return None
    allowed = read_number(tolerance, "tolerance")
    if allowed < 0:
        raise InputError(f"tolerance is {shown(tolerance)}; it cannot be negative")
    return allowed


def _read_ignored(ignore: object) -> list[str]:
    names = [] if ignore is None else as_list(ignore)
    if not all(isinstance(name, str | int | float) for name in names):
        raise InputError(f"ignore is {shown(ignore)}; give the names of columns")
    return list(map(label_text, names))


@with_shared_parameters
def verify_table(
    family: str,
    source: str | os.PathLike[str] | Table | DataLike | Sequence[Mapping[str, object]],
    *,
    tolerance: NumberLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    ignore: str | Sequence[str] | None = None,
    **parameters: NumberLike | None,
) -> Table:
    """Check every entry of a table against values that are proved where they can be.

    Every number in the table is checked or read as a parameter. A column or row that can be neither is refused, and a
    warning names whatever else is passed over.

    Parameters
    ----------
    family
        A family of `critical_table`.
    source
        A path, a table, a data frame or a list of rows by name. A file may be CSV, TSV, columns separated by spaces,
        xlsx, JSON, Markdown or LaTeX. The table is long, or wide with alpha across the top; gaps are allowed.
    tolerance
        The largest error that is right; by default half a unit of each entry's last printed place. Entries that are
        numbers and not text get the most places that any of them has.
    decimal
        The file's decimal mark, where that is ambiguous.
    delimiter
        The file's delimiter, where that is ambiguous.
    encoding
        The file's encoding, if it is neither Unicode nor Windows-1252.
    sheet
        The sheet of a workbook that has several.
    ignore
        The headings of columns to leave unchecked.
    parameters
        Parameters that the table does not state, such as n = 40.

    Returns
    -------
    Table
        A row for each entry: its parameters, `printed`, `correct`, `error` (printed minus correct), `verdict` ("right"
        or "wrong"), `proved`, `truncated` (wrong only by cutting off instead of rounding) and `column`. A `size` or
        `lower` beside the critical value is checked too, and gets its own row if it is wrong.

    References
    ----------
    Johansson, F. (2017). Arb: efficient arbitrary-precision midpoint-radius interval arithmetic. IEEE Transactions on
    Computers 66, 1281-1292.

    See Also
    --------
    critical_table, table_families

    Examples
    --------
    >>> verify_table("two-sided", {"k": [2], "0.05": ["5.530868"], "0.01": ["8.63"]})["verdict"]
    ['wrong', 'right']
    """
    declared, allowed = read_family(family), _read_tolerance(tolerance)
    fixed = read_grid(declared, parameters)
    options = FileOptions(decimal, delimiter, encoding, None if sheet is None else label_text(sheet))
    printed = read_printed(declared, read_source(source, options), fixed, decimal, _read_ignored(ignore))
    if allowed is None:
        printed = with_most_places(printed)
    for note in printed.notes:
        warn(note)
    # Entries that differ only in the last parameter share a law.
    groups: dict[tuple[tuple[str, object], ...], dict[int, Entry]] = {}
    for position, entry in enumerate(printed.entries):
        groups.setdefault(tuple(entry.setting.items())[:-1], {})[position] = entry
    tasks = [(declared.name, dict(leading), group, allowed) for leading, group in groups.items()]
    findings = sorted(entries.rows_of("verifying", _findings, tasks, jobs, scheduler), key=lambda one: one.position)
    if _may_be_the_other_tail(printed.entries, findings):
        warn('every entry at a level above 1/2 is wrong; alpha is the upper tail, so write "1 - alpha = 0.95" or 0.05')
    rows = (
        {**entries.shown_setting(printed.entries[one.position].setting), **vars(one.verdict), "column": one.quantity}
        for one in findings
    )
    return Table(rows, functools.partial(_view, declared.name, allowed, printed.notes))
