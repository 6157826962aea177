"""A formula is written once against a kit, and runs in floats, to many digits, or symbolically."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from fractions import Fraction
from typing import Any

HALF = Fraction(1, 2)


class Kit(ABC):
    """Functions take *raw* arguments: float arrays for the float kit, and Fractions for the others.

    Formulas do their rational arithmetic on raw values, where nothing cancels, and convert last.
    """

    functions: Any
    """A namespace with pi, exp, sqrt and atan, which work on converted numbers."""

    def raw(self, value: Fraction | int) -> Any:
        """A parameter in the form that mixes with raw arguments."""
        return Fraction(value)

    @abstractmethod
    def number(self, value: Any) -> Any: ...

    @abstractmethod
    def erfc(self, value: Any) -> Any: ...

    @abstractmethod
    def gamma_term(self, a: Fraction, h: Any) -> Any:
        """h^a e^-h / Γ(a + 1)."""

    @abstractmethod
    def gamma_lower(self, df: int, x: Any) -> Any:
        """P(χ²_df < x)."""

    @abstractmethod
    def beta_density(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        """x^(a-1) y^(b-1) / B(a, b), where y = 1 - x."""

    @abstractmethod
    def beta_lower(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        """P(Beta(a, b) < x), where y = 1 - x."""

    def root(self, value: Any) -> Any:
        return self.functions.sqrt(self.number(value))

    def asin_of_root(self, square: Any) -> Any:
        """asin √square, through the arctangent, which stays accurate near 1."""
        return self.functions.atan(self.root(square / (1 - square)))

    def gamma_terms(self, a: Fraction, count: int, h: Any) -> Iterator[Any]:
        """gamma_term at a, a + 1, and so on."""
        term, ratio = self.gamma_term(a, h), self.number(2 * h)
        for step in range(1, count + 1):
            yield term
            term = term * ratio / (int(2 * a) + 2 * step)

    def chi_square_tails(self, dfs: Collection[int], x: Any, upper: bool) -> dict[int, Any]:
        """One tail of χ² at x > 0 for each df. Neighbours differ by one positive term, so nothing cancels."""
        tails: dict[int, Any] = {0: 0 if upper else 1}
        for parity in {df % 2 for df in dfs if df}:
            top = max(df for df in dfs if df % 2 == parity)
            steps = range(parity, top, 2)
            terms = list(zip(steps, self.gamma_terms(Fraction(parity, 2), len(steps), x / 2), strict=True))
            if upper:
                tails[parity] = self.erfc(self.root(x / 2)) if parity else 0
                for df, term in terms:
                    tails[df + 2] = tails[df] + term
            else:
                tails[top] = self.gamma_lower(top, x)
                for df, term in reversed(terms):
                    tails[df] = tails[df + 2] + term if df else 1
        return tails

    def chi_square_density(self, df: int, x: Any) -> Any:
        return self.gamma_term(Fraction(df, 2) - 1, x / 2) / 2

    def ratio_tail(self, df: int, df_error: Fraction | int, u: Any, upper: bool = True) -> Any:
        """One tail of χ²_df / χ²_df_error at u > 0."""
        if df == 0:
            return 0 if upper else 1
        a, b, x, y = Fraction(df, 2), Fraction(df_error) / 2, u / (1 + u), 1 / (1 + u)
        return self.beta_lower(b, a, y, x) if upper else self.beta_lower(a, b, x, y)

    def mix(self, weights: Sequence[Any], values: Sequence[Any]) -> Any:
        return sum(self.number(weight) * value for weight, value in zip(weights, values, strict=True))

    @abstractmethod
    def integrate(
        self, integrand: Callable[[Any], Any], pieces: int = 1, beside: Any = 0, analytic: bool = False
    ) -> Any:
        """The integral over [0, 1] of a smooth, positive function, in equal pieces.

        A sharp peak must lie at the end of a piece. `beside` is a term that the integral will be added to, beside
        which it need not be accurate on its own. `analytic` promises no singularity at the ends either.
        """
