"""The table of hypotheses with their weights, as `goric` and `combine_evidence` return it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.precision import DOUBLE_DIGITS, GUARD_BITS, bits_for, to_digits, to_mpf, working_precision
from exactorth.arithmetic.printing import number_text
from exactorth.errors import InputError, PrecisionError
from exactorth.inputs.labels import label_key
from exactorth.results.table import Table
from exactorth.results.writers import View

_IN_DECIMALS = ("loglik", "penalty", "criterion", "penalty_se")
"""These are read by their differences, and the other columns by their ratios."""
_FOR_FLOATS = DOUBLE_DIGITS + 3
"""Digits of a weight that is then rounded to a float."""
_UNDERFLOW = Fraction(1000)
"""exp(-1000) is zero as a float."""
_LARGEST_GAP = 10**100


@dataclass(frozen=True)
class Score:
    """A hypothesis's log-likelihood L and penalty PT."""

    hypothesis: str
    loglik: Fraction
    penalty: Fraction
    penalty_se: Fraction = Fraction(0)

    @property
    def criterion(self) -> Fraction:
        return -2 * self.loglik + 2 * self.penalty


def name_key(name: str) -> str:
    """Hypotheses without names go by their text, in which spaces do not count."""
    return "".join(label_key(name).split())


def check_distinct(names: Sequence[str], what: str) -> None:
    keys = Counter(map(name_key, names))
    for name in names:
        if keys[name_key(name)] > 1:
            raise InputError(f"several {what} are called {name!r}; give each once, under a name of its own")


def _gaps(scores: Sequence[Score]) -> list[Fraction]:
    """Measured from the best criterion, the terms of the weights cannot all underflow."""
    best = min(score.criterion for score in scores)
    return [(score.criterion - best) / 2 for score in scores]


def float_weights(scores: Sequence[Score]) -> list[float]:
    return list(map(float, _weights([min(gap, _UNDERFLOW) for gap in _gaps(scores)], _FOR_FLOATS)))


def criterion_weights(scores: Sequence[Score], digits: int) -> list[Value]:
    """exp(-criterion / 2), normalised."""
    gaps = _gaps(scores)
    if max(gaps) > _LARGEST_GAP:
        raise PrecisionError("a weight has more than 1e99 leading zeros, so it cannot be written; leave out digits")
    return _weights(gaps, digits)


def _weights(gaps: Sequence[Fraction], digits: int) -> list[Value]:
    with working_precision(bits_for(digits) + GUARD_BITS + int(max(gaps)).bit_length()) as context:
        terms = [context.exp(-to_mpf(context, gap)) for gap in gaps]
        total = context.fsum(sorted(terms))
        return [to_digits(term / total, digits) for term in terms]


def _cell(column: str, value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4f}" if column in _IN_DECIMALS else f"{value:#.4g}".removesuffix(".")
    return "" if value is None else number_text(value)


def _view(table: Table) -> View:
    assert isinstance(table, Comparison)
    body = [[_cell(column, value) for column, value in row.items()] for row in table]
    return View(table.title, table.columns, body, stub=1, notes=table.notes)


class Comparison(Table):
    """A Table that also knows its criterion, and what must be said beside the numbers."""

    def __init__(
        self, rows: Iterable[Mapping[str, object]], criterion: str | None, title: str, notes: Sequence[str]
    ) -> None:
        super().__init__(rows, _view)
        self.criterion, self.title = criterion, title
        simulated = [
            f"The penalty of {row['hypothesis']!r} is simulated, with standard error {row['penalty_se']:.2g}."
            for row in self
            if row.get("penalty_se")
        ]
        self.notes = (*notes, *simulated)


def comparison_rows(
    scores: Sequence[Score], penalties: Sequence[Value], weights: Sequence[Value]
) -> list[dict[str, object]]:
    """The penalties and weights come as they are to be shown. Standard errors appear only if there are any."""
    is_simulated = any(score.penalty_se for score in scores)
    rows = []
    for score, penalty, weight in zip(scores, penalties, weights, strict=True):
        row = {
            "hypothesis": score.hypothesis,
            "loglik": nearest_float(score.loglik),
            "penalty": penalty,
            "criterion": nearest_float(score.criterion),
            "weight": weight,
        }
        if is_simulated:
            row["penalty_se"] = nearest_float(score.penalty_se)
        rows.append(row)
    return rows


def float_rows(scores: Sequence[Score]) -> list[dict[str, object]]:
    penalties = [nearest_float(score.penalty) for score in scores]
    return comparison_rows(scores, penalties, float_weights(scores))
