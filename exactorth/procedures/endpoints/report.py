"""The table of endpoints in a result: back from the side and origin of the tests to those of the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.printing import parameter_text, plain_number, short_text
from exactorth.procedures.endpoints.comparisons import Comparison, close_root
from exactorth.procedures.samples import Sample
from exactorth.results.table import Table
from exactorth.results.writers import View

_NUMBERS = ("estimate", "se", "statistic", "pvalue", "adjusted_pvalue", "bound")
_SHOWN_DIGITS = 5
_IMPROVEMENT = "an improvement"


@dataclass(frozen=True)
class Endpoint:
    """A row of the table, but for its p-values. What a test does not give is None."""

    name: str
    side: int = 1
    estimate: float | None = None
    se: float | None = None
    statistic: float | None = None
    bound: float | None = None


def estimated(name: str, mu: Fraction, side: int, comparison: Comparison, critical_value: float) -> Endpoint:
    """An endpoint with its estimate, and the bound that lies `critical_value` standard errors on its worse side."""
    estimate = mu + side * comparison.difference
    se = close_root(comparison.variance)
    bound = -side * math.inf
    if math.isfinite(critical_value):
        bound = nearest_float(estimate - side * Fraction(critical_value) * se)
    return Endpoint(name, side, nearest_float(estimate), nearest_float(se), comparison.t, bound=bound)


def with_bounds(sample: Sample, comparisons: Sequence[Comparison], critical_values: Sequence[float]) -> list[Endpoint]:
    return list(map(estimated, sample.titles, sample.mu, sample.direction, comparisons, critical_values))


def without_bounds(sample: Sample, differences: Sequence[Fraction], statistics: Sequence[float]) -> list[Endpoint]:
    """For tests of ranks or signs, which say nothing of a mean's precision."""
    rows = zip(sample.titles, sample.direction, sample.in_data_units(differences), statistics, strict=True)
    return [Endpoint(name, side, estimate, statistic=statistic) for name, side, estimate, statistic in rows]


def estimates(endpoints: Sequence[Endpoint]) -> tuple[float, ...]:
    """Of endpoints that come from data, and so have them."""
    return tuple(endpoint.estimate for endpoint in endpoints if endpoint.estimate is not None)


def _confidence_text(alpha: Fraction) -> str:
    return f"{parameter_text(100 * (1 - alpha))}%"


def hypothesis_parameters(mu: Sequence[Fraction], direction: Sequence[int], alpha: Fraction) -> dict[str, object]:
    """What a reader, or the forest plot, needs beside the table."""
    return {"alpha": plain_number(alpha), "mu": tuple(map(nearest_float, mu)), "direction": tuple(direction)}


def _view(title: str, sides: Sequence[int], table: Table) -> View:
    given = [name for name in _NUMBERS if table[0][name] is not None]
    body = []
    for row, side in zip(table, sides, strict=True):
        cells = {name: short_text(row[name], _SHOWN_DIGITS) for name in given}
        if "bound" in cells:
            cells["bound"] = f"{'>' if side > 0 else '<'} {cells['bound']}"
        body.append([row["endpoint"], *cells.values()])
    return View(title, ["endpoint", *given], body, stub=1)


def endpoint_table(
    title: str, endpoints: Sequence[Endpoint], pvalues: Sequence[float], adjusted: Sequence[float | None]
) -> Table:
    rows = []
    for endpoint, pvalue, adjusted_pvalue in zip(endpoints, pvalues, adjusted, strict=True):
        numbers = (endpoint.estimate, endpoint.se, endpoint.statistic, pvalue, adjusted_pvalue, endpoint.bound)
        rows.append({"endpoint": endpoint.name, **dict(zip(_NUMBERS, numbers, strict=True))})
    return Table(rows, partial(_view, title, tuple(endpoint.side for endpoint in endpoints)))


def simultaneous_title(alpha: Fraction) -> str:
    return f"Simultaneous {_confidence_text(alpha)} bounds"


def coprimary_title(alpha: Fraction) -> str:
    return f"Each endpoint's own {_confidence_text(alpha)} bound; together they support only the claim about all"


def failure_notes(
    names: Sequence[str], pvalues: Sequence[float], alpha: Fraction, claims: Sequence[str] | None = None
) -> tuple[str, ...]:
    """Name the endpoints that stand in the way of the claim about all. By default each claims an improvement."""
    failed: dict[str, list[str]] = {}
    for name, pvalue, claim in zip(names, pvalues, claims or [_IMPROVEMENT] * len(names), strict=True):
        if pvalue > float(alpha):
            failed.setdefault(claim, []).append(name)
    level = parameter_text(alpha)
    return tuple(f"Failed to show {claim} at alpha = {level}: {', '.join(each)}." for claim, each in failed.items())


def claims_of(sample: Sample) -> list[str] | None:
    """For a difference, `mu` is a margin. For one sample it is only where improvement begins."""
    if len(sample.groups) == 1 and not sample.paired:
        return None
    margins = [mu * side for mu, side in zip(sample.mu, sample.direction, strict=True)]
    return [
        "non-inferiority" if margin < 0 else _IMPROVEMENT + " beyond the margin" * (margin > 0) for margin in margins
    ]


def success_notes(names: Sequence[str], adjusted: Sequence[float], alpha: Fraction) -> tuple[str, ...]:
    """Name the endpoints that can be claimed."""
    claimed = [name for name, pvalue in zip(names, adjusted, strict=True) if pvalue <= float(alpha)]
    if not claimed:
        return ()
    return (f"Significant at the familywise level {parameter_text(alpha)}: {', '.join(claimed)}.",)
