"""A column of two values, such as events, is far from normal: 1 of 10 against 0 of 50 has p = 0.012 by t, not 1/6."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactorth.inputs.columns import Column
from exactorth.results.result import TestResult
from exactorth.spelling import setting

_FIRST_LOOK = 20


def has_two_values(parts: Sequence[Column]) -> bool:
    """Of one variable in all its samples. Two rows have two values anyhow."""
    if any(len(set(part.integers[:_FIRST_LOOK][~part.missing[:_FIRST_LOOK]])) > 2 for part in parts):
        return False
    known = [part.integers[~part.missing] for part in parts]
    values = {Fraction(top, part.denominator) for tops, part in zip(known, parts, strict=True) for top in set(tops)}
    return len(values) == 2 and sum(map(len, known)) > 2


def by_normal_theory(result: TestResult, two_valued: Sequence[str], advice: str | None = None) -> TestResult:
    """The result of a test for normal data, qualified if some columns have only two values."""
    if not two_valued:
        return result
    usual = f"max_t_test with {setting('method', 'permutation')} is a permutation test, which needs no normality."
    note = f"Normal theory is only approximate for a column of two values: {', '.join(two_valued)}. {advice or usual}"
    result = replace(result, notes=(*result.notes, note))
    if result.accuracy in ("exact", "conservative", "approximate"):
        return replace(result, accuracy="approximate")
    return replace(result, qualifiers=tuple(dict.fromkeys((*(result.qualifiers or ()), "approximate"))))
