"""The kit for closed forms, as sympy expressions."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from exactorth import limits
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precision import no_closed_form, to_rational

_ADVICE = "ask for a number of digits"


class SymbolicKit(Kit):
    functions = sympy

    def number(self, value: Any) -> Any:
        return to_rational(value) if isinstance(value, Fraction | int) else value

    def erfc(self, value: Any) -> Any:
        return sympy.erfc(value)

    def asin_of_root(self, square: Any) -> Any:
        return sympy.asin(self.root(square))

    def gamma_term(self, a: Fraction, h: Any) -> Any:
        power, h = self.number(a), self.number(h)
        return h**power * sympy.exp(-h) / sympy.gamma(power + 1)

    def gamma_lower(self, df: int, x: Any) -> Any:
        return 1 - self.chi_square_tails([df], x, upper=True)[df]

    def beta_density(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        limits.CLOSED_FORM_TERMS.check(math.ceil(a + b), _ADVICE)
        p, q = self.number(a), self.number(b)
        scale = sympy.gamma(p + q) / (sympy.gamma(p) * sympy.gamma(q))
        return self.number(x) ** (p - 1) * self.number(y) ** (q - 1) * scale

    def beta_lower(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        """Start where both parameters are at most 1, and raise them by DLMF 8.17.20 and 8.17.21."""
        limits.CLOSED_FORM_TERMS.check(math.ceil(a + b), _ADVICE)
        p, q = a - math.ceil(a) + 1, b - math.ceil(b) + 1
        if q == 1:
            p, terms = a, [self.number(x) ** self.number(a)]
        elif p == 1:
            q, terms = b, [1 - self.number(y) ** self.number(b)]
        elif p == q == HALF:
            terms = [2 * self.asin_of_root(x) / sympy.pi]
        else:
            raise no_closed_form("these degrees of freedom")
        terms += [-self.beta_density(p + j, q, x, y) * self.number(x * y / (p + j)) for j in range(int(a - p))]
        terms += [self.beta_density(a, q + j, x, y) * self.number(x * y / (q + j)) for j in range(int(b - q))]
        return sympy.Add(*terms)

    def integrate(
        self, integrand: Callable[[Any], Any], pieces: int = 1, beside: Any = 0, analytic: bool = False
    ) -> Any:
        raise no_closed_form("this integral")


SYMBOLS = SymbolicKit()
