"""The table of Bayes factors, as `bayes_factors` and `combine_evidence` return it."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager

import gmpy2

from exactorth.arithmetic.precision import DOUBLE_DIGITS, GUARD_BITS, bits_for, to_digits
from exactorth.errors import warn
from exactorth.models.selection.comparison import Comparison

FACTORS = ("fit", "complexity", "bf_unconstrained", "bf_complement")
"""The columns that multiply over independent studies."""
_DIGITS_OF_A_FLOAT = 10


def enough_precision(digits: int | None) -> AbstractContextManager[object]:
    """The extra bits are for the exponent of a density."""
    context: AbstractContextManager[object] = gmpy2.context(
        precision=bits_for(digits or DOUBLE_DIGITS) + 2 * GUARD_BITS
    )
    return context


def _suit_floats(values: Sequence[gmpy2.mpfr | None]) -> bool:
    return all(sys.float_info.min <= value <= sys.float_info.max for value in values if value)


def _cells(columns: Mapping[str, Sequence[gmpy2.mpfr | None]], digits: int | None) -> dict[str, list[object]]:
    """A zero or an infinity would lose the evidence, so a column that floats cannot hold takes a wider type."""
    wide = [name for name, values in columns.items() if digits or not _suit_floats(values)]
    if wide and not digits:
        warn(f"these columns go beyond the range of floats, so they come as with ten digits: {', '.join(wide)}")

    def cell(name: str, value: gmpy2.mpfr) -> object:
        return to_digits(value, digits or _DIGITS_OF_A_FLOAT) if name in wide else float(value)

    return {name: [None if value is None else cell(name, value) for value in columns[name]] for name in columns}


def bayes_table(
    rows: Mapping[str, Mapping[str, gmpy2.mpfr | None]], digits: int | None, title: str, notes: Sequence[str]
) -> Comparison:
    """From each hypothesis's FACTORS, and the relative error of its Bayes factor. All are equally likely a priori."""
    columns = {name: [row[name] for row in rows.values()] for name in FACTORS if name in next(iter(rows.values()))}
    factors = [gmpy2.mpfr(row["bf_unconstrained"]) for row in rows.values()]
    total = gmpy2.fsum(factors)
    columns["posterior"] = [factor / total for factor in factors]
    errors = [factor * row["relative_error"] for factor, row in zip(factors, rows.values(), strict=True)]
    if any(errors):
        columns["bf_se"] = errors
        notes = [*notes, "Some probabilities are simulated; bf_se is the standard error of bf_unconstrained."]
    cells = {"hypothesis": list(rows)} | _cells(columns, digits)
    by_row = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return Comparison(by_row, None, title, notes)
