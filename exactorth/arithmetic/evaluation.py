"""Evaluate a formula in the kit that `digits` asks for."""

from collections.abc import Callable, Sequence
from typing import Any

from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, converge, to_digits
from exactorth.errors import LimitError


def evaluate_all(formula: Callable[[Kit], Sequence[Any]], digits: Digits) -> list[Any]:
    """Closed forms, sympy Floats, or without `digits` floats rounded from the precise values."""
    if digits == "exact":
        from exactorth.arithmetic.symbolic_kit import SYMBOLS

        try:
            return [SYMBOLS.functions.sympify(SYMBOLS.number(value), strict=True) for value in formula(SYMBOLS)]
        except OverflowError:
            raise LimitError("sympy takes no roots of numbers past 1e308; ask for a number of digits") from None
    values = converge(lambda context: formula(PreciseKit(context)), digits or DOUBLE_DIGITS)
    return [nearest_float(value) if digits is None else to_digits(value, digits) for value in values]


def evaluate(formula: Callable[[Kit], Any], digits: Digits) -> Any:
    return evaluate_all(lambda kit: [formula(kit)], digits)[0]
