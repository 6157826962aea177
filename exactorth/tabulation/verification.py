"""Check anyone's table, entry by entry."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exactorth.arithmetic.aliases import DataLike, NumberLike, VectorLike
from exactorth.arithmetic.conversions import shown
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.files.documents import FileOptions
from exactorth.inputs.arguments import as_list, read_number
from exactorth.inputs.labels import label_text
from exactorth.results.table import Table
from exactorth.tabulation import entries
from exactorth.tabulation.conventions import Convention, read_convention
from exactorth.tabulation.declaration import Setting
from exactorth.tabulation.printed.claims import Claim, Entry, PrintedTable
from exactorth.tabulation.printed.places import lost_zeros_notes
from exactorth.tabulation.reports import Inquiry, Report
from exactorth.tabulation.requests import Request
from exactorth.tabulation.verdicts import Question, Verdict, verdicts, without_number


@dataclass(frozen=True)
class _Finding:
    position: int
    """Of the entry in the table."""
    quantity: str
    verdict: Verdict
    claim: Claim | None = None


def _every_finding(
    convention: Convention, setting: Setting, group: Mapping[int, Entry], tolerance: Fraction | None
) -> Iterator[_Finding]:
    family = convention.as_printed()
    for quantity in family.quantities:
        asked = []
        for position, entry in group.items():
            last = entry.setting[family.across]
            asked += [
                (position, Question(last, one, tolerance)) for one in entry.claims if one.quantity == quantity.name
            ]
            for blank in (blank for blank in entry.blanks if blank.quantity == quantity.name):
                yield _Finding(position, quantity.name, without_number(family, setting, last, blank))
        judged = verdicts(quantity, setting, [question for _, question in asked]) if asked else []
        for (position, question), verdict in zip(asked, judged, strict=True):
            yield _Finding(position, quantity.name, verdict, question.claim)


def _findings(
    convention: Convention, setting: Setting, group: Mapping[int, Entry], tolerance: Fraction | None
) -> list[_Finding]:
    """One for each entry's first number, and one more for each of its other numbers that is wrong."""
    first: dict[int, _Finding] = {}
    further = []
    for finding in _every_finding(convention, setting, group, tolerance):
        position = finding.position
        if position not in first:
            first[position] = finding
        elif finding.verdict.verdict == "wrong":
            further.append(finding)
        elif not finding.verdict.proved:
            first[position] = replace(first[position], verdict=replace(first[position].verdict, proved=False))
    return [*first.values(), *further]


def _judged(request: Request, printed: PrintedTable, jobs: int, scheduler: str | None) -> list[_Finding]:
    # Entries that differ only in the last parameter share a law.
    groups: dict[tuple[tuple[str, object], ...], dict[int, Entry]] = {}
    for position, entry in enumerate(printed.entries):
        groups.setdefault(tuple(entry.setting.items())[:-1], {})[position] = entry
    # In this order each k comes once, while its series is still kept, however the table is laid out.
    tasks = [(request.convention, dict(leading), groups[leading], request.tolerance) for leading in sorted(groups)]
    return sorted(entries.rows_of("verifying", _findings, tasks, jobs, scheduler), key=lambda one: one.position)


def _report(request: Request, printed: PrintedTable, findings: Sequence[_Finding]) -> Report:
    remarks = list(printed.notes)
    numbered = [(one, one.claim) for one in findings if one.claim]
    if request.tolerance is None:
        passed = [(claim, one.verdict.error) for one, claim in numbered if one.verdict.verdict == "right"]
        remarks += lost_zeros_notes(passed, [claim for _, claim in numbered])
    firsts = [one for one, claim in numbered if claim == printed.entries[one.position].claims[0]]
    advice = request.advice(printed, {one.position for one in firsts if one.verdict.verdict == "wrong"})
    for message in [*remarks, *filter(None, [" ".join(advice)])]:
        warn(message)
    rows = (
        {**entries.shown_setting(printed.entries[one.position].setting), **vars(one.verdict), "column": one.quantity}
        for one in findings
    )
    return Report(rows, Inquiry(request.convention, request.tolerance, printed.n_gaps, advice, remarks))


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
    source: str | os.PathLike[str] | Table | DataLike | VectorLike | Sequence[Mapping[str, object]],
    *,
    tolerance: NumberLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    ignore: str | Sequence[str] | None = None,
    k_offset: int = 0,
    alpha_rule: str | None = None,
    scale: str | None = None,
    **parameters: VectorLike | None,
) -> Table:
    """Check every entry of a table against values that are proved where they can be.

    Every number in the table is checked or read as a parameter. A column or row that can be neither is refused, and a
    warning names whatever else is passed over. If many entries are wrong, but are right under a neighbouring
    convention, a warning names it and the call that checks it.

    Parameters
    ----------
    family
        A family of `critical_table`.
    source
        A path, a table, a data frame, a list of rows by name, or a bare array. A file may be CSV, TSV, columns
        separated by spaces, xlsx, JSON, Markdown, LaTeX or HTML. The table is long or wide; gaps are allowed.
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
    k_offset
        What to add to the table's k to get the family's: -1 for a Dunnett table that counts the control.
    alpha_rule
        How alpha follows from each of the table's levels: "half", "double" or "complement".
    scale
        The factor by which the table's values exceed the family's: "sqrt2" or "1/sqrt2".
    parameters
        Parameters that the table does not state, such as n = 40. For a bare array, those along its rows and columns
        take several values, such as k = "1:9".

    Returns
    -------
    Table
        A row for each entry: its parameters, `printed`, `correct`, `error` (printed minus correct), `verdict` ("right"
        or "wrong"), `proved`, `truncated` (wrong only by cutting off instead of rounding) and `column`. A `size` or
        `lower` beside the critical value is checked too, and gets its own row if it is wrong. An entry that failed,
        such as NaN, is wrong; None or NA marks a gap.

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
    convention, allowed = read_convention(family, k_offset, alpha_rule, scale), _read_tolerance(tolerance)
    options = FileOptions(decimal, delimiter, encoding, None if sheet is None else label_text(sheet))
    request = Request(convention, source, allowed, options, _read_ignored(ignore), parameters)
    printed = request.read()
    return _report(request, printed, _judged(request, printed, jobs, scheduler))
