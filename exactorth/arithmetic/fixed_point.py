"""A number rounded to so many decimal places. Importing it imports sympy, which is slow."""

from fractions import Fraction

import gmpy2
import sympy


class FixedPoint(sympy.Float):  # type: ignore[misc]
    """A sympy Float with the precision of its digits, which prints all its places, as in 0.000."""

    __slots__ = ("decimals", "text")
    decimals: int
    text: str

    def __new__(cls, value: Fraction, decimals: int) -> "FixedPoint":
        units = round(value * 10**decimals)
        figures = str(gmpy2.mpz(abs(units)))
        padded = figures.rjust(decimals + 1, "0")
        point = len(padded) - decimals
        text = "-" * (units < 0) + f"{padded[:point]}.{padded[point:]}".removesuffix(".")
        number: FixedPoint = super().__new__(cls, text, len(figures))
        number.decimals, number.text = decimals, text
        return number

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[Fraction, int]]:
        return FixedPoint, (Fraction(*map(int, gmpy2.mpq(self.text).as_integer_ratio())), self.decimals)

    def __float__(self) -> float:
        return float(self.text)

    def _sympystr(self, printer: object) -> str:
        return self.text
