"""The `digits` contract: scoped working precision that rises until the digits are settled."""

import functools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from exactorth.errors import InputError, PrecisionError

Digits: TypeAlias = int | Literal["exact"] | None

DOUBLE_DIGITS = 17
"""Digits to ask of the precise path for a value that is then rounded to a float."""
PRINTED_DIGITS = 15
"""A float prints this many digits back unchanged."""
GUARD_BITS = 32
_ATTEMPTS = 10

# mpmath's caches of constants and flint's precision belong to the process, so threads take turns.
_TURN = threading.RLock()


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))


def decimal_size(value: Fraction) -> int:
    """About log10 |value|, for numbers of any size."""
    return math.ceil((value.numerator.bit_length() - value.denominator.bit_length()) * math.log10(2))


@functools.cache
def _private_context() -> Any:
    import mpmath

    return mpmath.MPContext()


@contextmanager
def working_precision(bits: int) -> Iterator[Any]:
    """An mpmath context of our own, so that the caller's `mpmath.mp` is neither read nor changed."""
    with _TURN, _private_context().workprec(bits):
        yield _private_context()


@contextmanager
def ball_precision(bits: int) -> Iterator[None]:
    """Set flint's precision, and put the caller's back afterwards."""
    import flint

    with _TURN, flint.ctx.workprec(bits):
        yield


def to_mpf(context: Any, value: Any) -> Any:
    if isinstance(value, Fraction):
        return context.mpf(value.numerator) / value.denominator
    return context.convert(value)


def converge(compute: Callable[[Any], Sequence[Any]], digits: int) -> Sequence[Any]:
    """Run compute(context) at rising precision until two runs agree well beyond `digits` digits.

    An mpmath zero never counts as settled, since total cancellation gives it at every low precision:
    a value that is known exactly is returned as an int, a Fraction or an infinite float.
    """
    wanted = bits_for(digits) + GUARD_BITS // 2
    bits, step, previous = -(-(wanted + GUARD_BITS // 2) // 32) * 32, GUARD_BITS, None
    for _ in range(_ATTEMPTS):
        with working_precision(bits) as context:
            values = compute(context)
            if previous is not None and all(
                isinstance(new, int | float | Fraction) or abs(new - old) < context.ldexp(abs(new), -wanted)
                for new, old in zip(values, previous, strict=True)
            ):
                return values
        previous, bits, step = values, bits + step, 2 * step
    raise PrecisionError(f"{digits} digits did not settle as the working precision rose; ask for fewer")


def to_digits(value: Any, digits: int) -> Any:
    """A sympy Float that prints as `value` rounded to `digits` significant digits."""
    import sympy

    if value == 0:
        return sympy.Float(0, digits)
    if value in (math.inf, -math.inf):
        return sympy.oo if value > 0 else -sympy.oo
    exponent_bits = abs(value._mpf_[2]).bit_length() if hasattr(value, "_mpf_") else 32
    with working_precision(bits_for(digits) + 2 * GUARD_BITS + exponent_bits) as context:
        number = to_mpf(context, value)
        # Rounding in decimal first keeps the binary Float from being rounded a second time in print.
        unit = context.mpf(10) ** (int(context.floor(context.log10(abs(number)))) - digits + 1)
        return sympy.Float((context.nint(number / unit) * unit)._mpf_, digits)


def to_rational(value: Fraction | int) -> Any:
    import sympy

    return sympy.Rational(value.numerator, value.denominator)


def no_closed_form(what: str) -> InputError:
    return InputError(f'digits="exact": no closed form is known for {what}; ask for a number of digits')
