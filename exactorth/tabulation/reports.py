"""What the verifier says of a table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.printing import parameter_text, short_text
from exactorth.inputs.arguments import read_number
from exactorth.results.table import Table
from exactorth.results.writers import View, cell_text
from exactorth.tabulation.conventions import Convention

_WORST_SHOWN = 10


@dataclass(frozen=True)
class Inquiry:
    """What was asked, and what was found beside the verdicts."""

    convention: Convention
    tolerance: Fraction | None
    n_gaps: int
    advice: Sequence[str]
    remarks: Sequence[str]


def _has_no_number(row: Mapping[str, object]) -> bool:
    return isinstance(row["error"], float) and math.isnan(row["error"])


def _severity(row: Mapping[str, object]) -> Fraction | float:
    return math.inf if _has_no_number(row) else abs(read_number(row["error"], "error"))


def _cells(row: Mapping[str, object], keys: Sequence[str]) -> list[str]:
    cells = [cell_text(key, row[key]) for key in (*keys, "printed", "correct")]
    if _has_no_number(row):
        return [*cells, "", "no number"]
    return [*cells, short_text(row["error"], 2), "truncated" if row["truncated"] else "error"]


def _lead(table: Table, wrong: Sequence[Mapping[str, object]]) -> list[str]:
    n_unproved = table["proved"].count(False)
    proof = "Every verdict is proved."
    if n_unproved:
        proof = f"{n_unproved} verdicts are checked at two precisions but not proved."
    if not wrong:
        return [proof]
    n_truncated, n_blank = sum(bool(row["truncated"]) for row in wrong), sum(map(_has_no_number, wrong))
    kinds = f"truncated rather than rounded: {n_truncated}; errors: {len(wrong) - n_truncated - n_blank}"
    return [
        f"Of those, {kinds}; without a number: {n_blank}." if n_blank else f"Of those, {kinds}.",
        proof,
        "The worst entries:" if len(wrong) > _WORST_SHOWN else "The wrong entries:",
    ]


def _view(table: Table) -> View:
    assert isinstance(table, Report)
    wrong = sorted((row for row in table if row["verdict"] == "wrong"), key=_severity, reverse=True)
    keys = list(table.columns[: table.columns.index("printed")])
    if len(set(table["column"])) > 1:
        keys.append("column")
    body = [_cells(row, keys) for row in wrong[:_WORST_SHOWN]]
    notes = [f"Note: {remark}." for remark in table.inquiry.remarks]
    if len(wrong) > _WORST_SHOWN:
        notes.insert(0, "The formats csv and json list every entry.")
    lead = [*table.inquiry.advice, *_lead(table, wrong)]
    return View(table.title, [*keys, "printed", "correct", "error", "kind"], body, len(keys), lead, notes)


class Report(Table):
    """A Table of verdicts, which prints as a summary."""

    def __init__(self, rows: Iterable[Mapping[str, object]], inquiry: Inquiry) -> None:
        super().__init__(rows, _view)
        self.inquiry = inquiry

    @property
    def title(self) -> str:
        asked, tolerance, n_gaps = self.inquiry.convention, self.inquiry.tolerance, self.inquiry.n_gaps
        n_wrong = self["verdict"].count("wrong")
        if n_wrong:
            summary = f"{n_wrong} of {len(self)} entries are wrong"
        else:
            summary = f"{'' if n_gaps else 'All '}{len(self)} entries are right"
        if n_gaps:
            summary += ", and 1 cell has no number" if n_gaps == 1 else f", and {n_gaps} cells have no number"
        measure = "half a unit of the last printed place" if tolerance is None else parameter_text(tolerance)
        return f"{summary} (family {asked.family}, tolerance {measure}): {asked.words}"
