"""A number rounded to so many decimal places. Importing it imports sympy, which is slow."""

import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import sympy


class FixedPoint(sympy.Float):  # type: ignore[misc]
    """A sympy Float that prints all its places, as in 0.000. Up to 15 digits it equals the float that prints alike."""

    __slots__ = ("decimals", "n_digits", "text")
    decimals: int
    n_digits: int
    text: str

    def __new__(cls, value: Fraction, decimals: int) -> "FixedPoint":
        units = round(value * 10**decimals)
        figures = str(gmpy2.mpz(abs(units)))
        padded = figures.rjust(decimals + 1, "0")
        point = len(padded) - decimals
        text = "-" * (units < 0) + f"{padded[:point]}.{padded[point:]}".removesuffix(".")
        number: FixedPoint = super().__new__(cls, text, max(len(figures), sys.float_info.dig))
        number.decimals, number.n_digits, number.text = decimals, len(figures), text
        return number

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[Fraction, int]]:
        return FixedPoint, (Fraction(Decimal(self.text)), self.decimals)

    def _sympystr(self, printer: object) -> str:
        return self.text
