"""Compute a family's entries with the interval that each stands for, and confirm them."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import last_place
from exactorth.arithmetic.precision import Digits, decimal_size
from exactorth.arithmetic.printing import number_text, plain_number
from exactorth.errors import PrecisionError
from exactorth.inputs.arguments import read_number
from exactorth.parallel import run_tasks
from exactorth.tabulation.declaration import Enclosure, Quantity, Setting

Row = TypeVar("Row")
_MOST_TASKS = 200
_CONFIRMING_DIGITS = 10
_SPARE_DIGITS = (6, 20, 60)
"""Computed beyond the last decimal. A value that is still half way between two roundings is taken to be a tie."""


def enclosure(value: Value) -> Enclosure | None:
    """The rounding interval of a many-digit value, or an exact value twice; None for a closed form."""
    if hasattr(value, "denominator") or not (value or hasattr(value, "decimals")):
        exact = read_number(value, "value")
        return exact, exact
    if not getattr(value, "is_Float", False):
        return None
    text = number_text(value)
    middle, half = read_number(text, "value"), last_place(text) / 2
    return middle - half, middle + half


def _digits_for(value: Value, decimals: int) -> int:
    """The significant digits that reach the last decimal."""
    return decimals + max(0, decimal_size(read_number(value, "value")) + 1)


def _rounds_one_way(value: Value, decimals: int) -> bool:
    """Whether an error of one in the value's last digit could not change its rounding."""
    middle = read_number(number_text(value), "value")
    unit = last_place(number_text(value)) if middle else 0
    return round(middle - unit, decimals) == round(middle + unit, decimals)


def to_decimals(quantity: Quantity, setting: Setting, lasts: Sequence[object], decimals: int) -> list[Value]:
    """The values correctly rounded, with ties to the even digit. Counts and exact sizes stay exact."""
    from exactorth.arithmetic.fixed_point import FixedPoint

    def rounded(last: object, value: Value) -> Value:
        if hasattr(value, "denominator"):
            return value
        for spare in _SPARE_DIGITS:
            if _rounds_one_way(value, decimals):
                break
            digits = _digits_for(value, decimals)
            limits.DIGITS.check(digits, "ask for fewer decimals")
            [value] = quantity.compute(setting, [last], digits + spare)
        return FixedPoint(read_number(number_text(value), "value"), decimals)

    return list(map(rounded, lasts, quantity.compute(setting, lasts, decimals + _SPARE_DIGITS[0])))


def _confirm(quantity: Quantity, intervals: Sequence[Enclosure | None], finer: Sequence[Value]) -> None:
    """Each value must lie within one unit of its last digit from the same value at a higher precision."""
    for (low, high), value in zip(filter(None, intervals), finer, strict=True):
        half_unit = (high - low) / 2
        if not low - half_unit <= read_number(value, "value") <= high + half_unit:
            raise PrecisionError(f"{quantity.name} differs between two precisions; please report this table")


def prove(
    quantity: Quantity, setting: Setting, lasts: Sequence[object], values: Sequence[Value], digits: Digits
) -> list[bool]:
    """Which values are proved. Those that cannot be are computed again at a higher precision."""
    intervals = list(map(enclosure, values))
    proved = [
        interval is not None and quantity.encloses(setting, last, interval)
        for last, interval in zip(lasts, intervals, strict=True)
    ]
    if isinstance(digits, int) and not all(proved):
        _confirm(quantity, intervals, quantity.compute(setting, lasts, digits + _CONFIRMING_DIGITS))
    return proved


def shown_setting(setting: Setting) -> dict[str, Any]:
    return {name: plain_number(value) if isinstance(value, Fraction) else value for name, value in setting.items()}


def _batch(function: Callable[..., list[Row]], tasks: Sequence[tuple[Any, ...]]) -> list[Row]:
    return [row for task in tasks for row in function(*task)]


def rows_of(
    name: str, function: Callable[..., list[Row]], tasks: Sequence[tuple[Any, ...]], jobs: Any, scheduler: str | None
) -> Iterator[Row]:
    """The rows of every task in order. Small tasks travel in batches."""
    size = -(-len(tasks) // _MOST_TASKS)
    batches = [(function, tasks[start : start + size]) for start in range(0, len(tasks), size)]
    for rows in run_tasks(name, _batch, batches, jobs, scheduler):
        yield from rows
