"""The one result type that every test returns."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from exactorth.arithmetic.printing import number_text, short_text
from exactorth.distributions.law import Law
from exactorth.frozen import FrozenDict
from exactorth.writing import printable

_WIDTH = 100
_LONGEST_FRACTION = 60


def _for_json(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {key: _for_json(entry) for key, entry in value.items()}
    return [_for_json(entry) for entry in value] if isinstance(value, Sequence) else number_text(value)


def _for_people(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"({', '.join(map(_for_people, value))})" if isinstance(value, Sequence) else short_text(value)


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
        "exact", "conservative", "monte-carlo" or "asymptotic".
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

    >>> result = sign_test([[1, 2], [3, -1], [2, 2], [-1, 4]])
    >>> result.statistic, result.precise_pvalue, result.accuracy
    (4, 3/16, 'exact')
    >>> result.to_dict()["precise_pvalue"]
    '3/16'
    """

    __test__ = False

    method: str
    statistic: Any
    statistic_name: str
    pvalue: float | None
    precise_pvalue: Any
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", FrozenDict(self.parameters))

    def to_dict(self) -> dict[str, Any]:
        """Every field but `null_law`, as JSON holds it; precise numbers are strings."""
        return {f.name: _for_json(getattr(self, f.name)) for f in fields(self) if f.name != "null_law"}

    def _pvalue_text(self) -> str:
        precise = self.precise_pvalue
        # A float underflows to zero, and the precise value does not.
        text = short_text(self.pvalue if precise is None or self.pvalue else precise)
        if precise is not None:
            full = number_text(precise)
            if not precise.is_Rational:
                text = full if precise.is_Float else f"{text} = {full}"
            elif "/" in full and len(full) <= _LONGEST_FRACTION:
                text += f" = {full}"
        return f"{text} ({self.accuracy})"

    def __str__(self) -> str:
        lines = {
            "columns": self.columns and ", ".join(self.columns),
            "null": self.null_hypothesis,
            "alternative": self.alternative,
            "statistic": f"{self.statistic_name} = {_for_people(self.statistic)}",
            "parameters": ", ".join(f"{key} = {_for_people(value)}" for key, value in self.parameters.items()),
            "estimate": self.estimate and _for_people(self.estimate),
            "p-value": self.pvalue is not None and self._pvalue_text(),
            "p-value in": self.pvalue_interval and f"[{_for_people(self.pvalue_interval)[1:-1]}]",
            "decision": self.reject is not None and ("reject" if self.reject else "do not reject") + " the null",
            "left out": self.n_dropped and f"{self.n_dropped} incomplete row{'s' * (self.n_dropped > 1)}",
        }
        entries = [(label, text) for label, text in lines.items() if text] + [("note", n) for n in self.notes]
        wrapper = textwrap.TextWrapper(
            _WIDTH, subsequent_indent=" " * 13, break_long_words=False, break_on_hyphens=False
        )
        body = [wrapper.fill(f"{label + ':':<13}{printable(str(text))}") for label, text in entries]
        return "\n".join([self.method, "", *body])

    __repr__ = __str__
