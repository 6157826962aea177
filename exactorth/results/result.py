"""The one result type that every test returns."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Required, TypeAlias, TypedDict

from exactorth.arithmetic.aliases import Precise
from exactorth.arithmetic.printing import number_text, short_text
from exactorth.distributions.law import Law
from exactorth.frozen import FrozenDict
from exactorth.results.html_pages import as_html, as_html_facts
from exactorth.results.table import Table
from exactorth.results.wording import brief_items, brief_value, labelled, unbroken
from exactorth.results.writers import View
from exactorth.writing import printable

Json: TypeAlias = "str | int | float | list[Json] | dict[str, Json] | None"

_ROUGH = ("asymptotic", "approximate")
_ROUGH_DIGITS = 3
_BITS_OF_A_DEFAULT_PVALUE = 53
_LONGEST_FRACTION = 60
_MOST_ESTIMATES = 20
_FIRST_ESTIMATES = 10


def _for_json(value: object) -> Json:
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, float) and math.isinf(value):
        # JSON has no infinity, which a statistic, or a bound from very few rows, may be.
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Table):
        return [_for_json(row) for row in value]
    if isinstance(value, Mapping):
        return {key: _for_json(entry) for key, entry in value.items()}
    if isinstance(value, Sequence):
        return [_for_json(entry) for entry in value]
    return number_text(value)


class Findings(TypedDict, total=False):
    """The fields of a result that the test fills in. The others come from its p-value."""

    method: Required[str]
    statistic: Required[int | float]
    statistic_name: Required[str]
    parameters: Required[Mapping[str, object]]
    null_hypothesis: Required[str]
    alternative: Required[str]
    estimate: tuple[float, ...] | None
    n_dropped: int
    reject: bool | None
    columns: tuple[str, ...] | None
    endpoints: Table | None
    free_estimate: tuple[float, ...] | None
    constrained: tuple[str, ...] | None
    active: tuple[str, ...] | None
    comparisons: Table | None


@dataclass(frozen=True, kw_only=True, repr=False)
class TestResult:
    """The outcome of a test. It prints as a short report.

    Attributes
    ----------
    statistic
        The test statistic, named by `statistic_name`.
    pvalue
        A float; None for a test that has only a decision.
    precise_pvalue
        A sympy Rational where the law is rational, otherwise a Float to `digits`; None if simulated.
    accuracy
        "exact", "conservative", "monte-carlo", "asymptotic" or "approximate".
    qualifiers
        Those of the same words that hold beside `accuracy`, or None: a "conservative" p-value with the qualifier
        "asymptotic" is a bound only in large samples.
    pvalue_interval
        A 99% interval for simulation error, or the bounds over an unknown covariance.
    parameters
        Counts, degrees of freedom, weights and the like, by name.
    estimate
        The restricted estimate, where the test has one.
    n_dropped
        How many incomplete rows were left out.
    reject
        The decision, where the test takes `alpha`.
    null_law
        The statistic's law under the null hypothesis, where the p-value is its tail.
    endpoints
        Where the test speaks of each endpoint, a Table with `endpoint`, `estimate`, `se`, `statistic`, `pvalue`,
        `adjusted_pvalue` and `bound`. Estimates and bounds are in the data's units. A bound is a lower one, or an
        upper one where `direction` is -1; a positive statistic is an improvement either way.
    comparisons
        Where the test compares groups, or has two-sided intervals, a Table with `contrast`, `estimate`, `se`,
        `statistic`, `pvalue`, `adjusted_pvalue`, `lower` and `upper`. A one-sided interval has an infinite end.
    free_estimate
        In a test of constraints, the estimate without them.
    constrained
        The names of the parameters that those constraints involve.
    active
        The inequalities that the restricted estimate meets as equalities.

    Examples
    --------
    >>> result = sign_test([[1, 2], [3, -1], [2, 2], [-1, 4]])
    >>> result.statistic, result.precise_pvalue, result.accuracy
    (4, 3/16, 'exact')
    >>> result.to_dict()["precise_pvalue"]
    '3/16'
    """

    __test__ = False

    method: str
    statistic: int | float
    statistic_name: str
    pvalue: float | None
    precise_pvalue: "Precise | None"
    accuracy: str
    pvalue_interval: tuple[float, float] | None = None
    parameters: Mapping[str, Any]
    estimate: tuple[float, ...] | None = None
    n_dropped: int = 0
    reject: bool | None = None
    null_hypothesis: str
    alternative: str
    columns: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    null_law: Law | None = field(default=None, compare=False)
    endpoints: Table | None = field(default=None, hash=False)
    free_estimate: tuple[float, ...] | None = None
    constrained: tuple[str, ...] | None = None
    active: tuple[str, ...] | None = None
    qualifiers: tuple[str, ...] | None = None
    comparisons: Table | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", FrozenDict(self.parameters))

    def to_dict(self) -> dict[str, Any]:
        """Every field but `null_law`, as JSON holds it; precise numbers and infinities are strings."""
        return {f.name: _for_json(getattr(self, f.name)) for f in fields(self) if f.name != "null_law"}

    def _pvalue_text(self) -> str:
        precise = self.precise_pvalue
        is_asked_for = precise is not None and precise.is_Float and precise._prec > _BITS_OF_A_DEFAULT_PVALUE
        if {self.accuracy, *(self.qualifiers or ())} & set(_ROUGH) and not is_asked_for:
            return short_text(self.pvalue or precise or 0, _ROUGH_DIGITS)
        if precise is None:
            return short_text(self.pvalue)
        full = number_text(precise)
        if precise.is_Float:
            return full
        # A float underflows to zero, and the precise value does not.
        short = short_text(self.pvalue or precise)
        if precise.is_Rational and ("/" not in full or len(full) > _LONGEST_FRACTION):
            return short
        return f"{short} = {full}"

    def _facts(self) -> Iterator[tuple[str, list[str]]]:
        """Each in pieces, between which a line may end. What a reader came for stands first."""
        yield "null", unbroken(brief_items(self.null_hypothesis, "null_hypothesis"))
        yield "alternative", unbroken(brief_items(self.alternative, "alternative"))
        yield "statistic", [f"{self.statistic_name} = {short_text(self.statistic)}"]
        if self.pvalue is not None:
            yield "p-value", [self._pvalue_text(), f"({', '.join([self.accuracy, *(self.qualifiers or ())])})"]
        if self.pvalue_interval:
            yield "p-value in", [f"[{', '.join(map(short_text, self.pvalue_interval))}]"]
        if self.reject is not None:
            yield "decision", ["reject the null" if self.reject else "do not reject the null"]
        is_tabulated = (self.free_estimate or self.comparisons or self.endpoints) is not None
        if self.columns and not is_tabulated:
            yield "columns", brief_items(", ".join(self.columns), "columns")
        if self.estimate and not is_tabulated:
            yield "estimate", brief_value(self.estimate, "estimate").split(" ")
        if self.parameters:
            *settings, last = (f"{key} = {brief_value(value, 'parameters')}" for key, value in self.parameters.items())
            yield "parameters", [*(f"{setting}," for setting in settings), last]
        if self.active is not None:
            yield "active", brief_items("; ".join(self.active) or "no inequality", "active")
        if self.n_dropped:
            yield "left out", [f"{self.n_dropped} incomplete row{'s' * (self.n_dropped > 1)}"]
        for note in self.notes:
            yield "note", note.split(" ")

    def _estimates(self) -> View:
        """The free and the restricted estimate side by side. Of a long one, only what is constrained."""
        rows = list(zip(self.columns or (), self.free_estimate or (), self.estimate or (), strict=True))
        shown = [row for row in rows if len(rows) <= _MOST_ESTIMATES or row[0] in (self.constrained or ())]
        notes = [f"and {len(rows) - len(shown)} that no constraint names"] if len(shown) < len(rows) else []
        if len(shown) > _MOST_ESTIMATES:
            shown, notes = (
                shown[:_FIRST_ESTIMATES],
                [f"... {len(rows) - _FIRST_ESTIMATES} more in free_estimate and estimate"],
            )
        body = [[name, short_text(free), short_text(restricted)] for name, free, restricted in shown]
        return View("", ["", "free", "restricted"], body, stub=1, notes=notes)

    def _estimate_lines(self) -> Iterator[str]:
        view = self._estimates()
        width = max(len(printable(name)) for name, _, _ in view.body)
        for name, free, restricted in (view.header, *view.body):
            yield f"{printable(name):<{width}} {free:>12} {restricted:>12}"
        yield from view.notes

    def _repr_html_(self) -> str:
        parts = [as_html_facts(self.method, ((label, " ".join(pieces)) for label, pieces in self._facts()))]
        if table := self.comparisons or self.endpoints:
            parts.append(table.format("html", fragment=True))
        if self.free_estimate is not None:
            parts.append(as_html(self._estimates().page(None), fragment=True))
        return "".join(parts)

    def __str__(self) -> str:
        paragraphs = [self.method, "\n".join(labelled(*fact) for fact in self._facts())]
        if table := self.comparisons or self.endpoints:
            paragraphs.append(str(table))
        if self.free_estimate is not None:
            paragraphs.append("\n".join(self._estimate_lines()))
        return "\n\n".join(paragraphs)

    __repr__ = __str__
