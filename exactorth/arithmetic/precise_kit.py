"""The kit for mpmath numbers at one working precision."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precision import to_mpf
from exactorth.errors import PrecisionError

_HEIGHT_SAMPLES = (2.0**-20, 0.5, 1 - 2.0**-20)
_MOST_HALVINGS = 500
_GAUSS_BITS = 400
"""Beyond this precision, finding Gauss-Legendre nodes costs more than they save."""


class PreciseKit(Kit):
    def __init__(self, context: Any) -> None:
        self.functions = context

    def number(self, value: Any) -> Any:
        return to_mpf(self.functions, value)

    def _room_for(self, *values: Any) -> Any:
        """Extra precision for an exponential, whose argument must be right to its last place."""
        return self.functions.extraprec(16 + max(0, *(self.functions.mag(self.number(v)) for v in values)))

    def root(self, value: Any) -> Any:
        with self._room_for(value):
            return super().root(value)

    def erfc(self, value: Any) -> Any:
        return self.functions.erfc(value)

    def gamma_term(self, a: Fraction, h: Any) -> Any:
        mp = self.functions
        with self._room_for(h, a):
            power, h = self.number(a), self.number(h)
            return h**power * mp.exp(-h) / mp.gamma(power + 1)

    def gamma_lower(self, df: int, x: Any) -> Any:
        if x > df + 2:
            return 1 - self.chi_square_tails([df], x, upper=True)[df]
        a, h = self.number(Fraction(df, 2)), self.number(x / 2)
        return self.gamma_term(Fraction(df, 2), x / 2) * self._series(lambda j: h / (a + j), 0)

    def beta_density(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        mp = self.functions
        with self._room_for(a + b):
            p, q = self.number(a), self.number(b)
            logs = (p - 1) * mp.log(self.number(x)) + (q - 1) * mp.log(self.number(y))
            return mp.exp(logs + mp.loggamma(p + q) - mp.loggamma(p) - mp.loggamma(q))

    def _series(self, ratio: Callable[[int], Any], last_ratio: Any) -> Any:
        """1 + r(1) + r(1) r(2) + ..., for positive ratios that move monotonically to last_ratio < 1."""
        total = term = self.functions.one
        small, j = self.functions.eps, 1
        while True:
            factor = ratio(j)
            term *= factor
            total += term
            if j % 4 == 0 and term < small * total * (1 - max(factor, last_ratio)):
                return total
            j += 1

    def _beta_series(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        """DLMF 8.17.8, whose terms are all positive."""
        first, both, point = self.number(a), self.number(a + b - 1), self.number(x)
        series = self._series(lambda j: point * (both + j) / (first + j), point)
        return self.beta_density(a, b, x, y) * point * self.number(y) * series / first

    def beta_lower(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        # mpmath's betainc cancels, or gives up, when a parameter is large.
        mp = self.functions
        if x == 0 or y == 0:
            return mp.zero if x == 0 else mp.one
        p, q, u, v = (self.number(value) for value in (a, b, x, y))
        lost = 0
        if u * (p + q + 2) < p + 1 or q < 0.5:
            lost = max(0, -mp.mag(self.beta_density(a, b, x, y) * u * v / p))
        direct_terms = (max(0, q * u - p * v) + mp.prec) / v
        complement_terms = (max(0, p * v - q * u) + mp.prec + lost) / u
        if direct_terms <= complement_terms * (1 + lost / mp.prec):
            return self._beta_series(a, b, x, y)
        with mp.extraprec(lost + 16):
            return 1 - self._beta_series(b, a, y, x)

    def integrate(
        self, integrand: Callable[[Any], Any], pieces: int = 1, beside: Any = 0, analytic: bool = False
    ) -> Any:
        mp = self.functions
        # quad's tolerance is absolute, so the integrand is brought near 1.
        samples = [(piece + mp.mpf(point)) / pieces for piece in range(pieces) for point in _HEIGHT_SAMPLES]
        height = max(beside, *map(integrand, samples)) or mp.one
        total, waiting = mp.zero, [(mp.mpf(piece) / pieces, mp.one / pieces) for piece in range(pieces)]
        for _ in range(pieces + _MOST_HALVINGS):
            start, length = waiting.pop()
            part, error = mp.quad(
                lambda t, start=start, length=length: integrand(start + length * t) / height,
                [0, 1],
                method="gauss-legendre" if analytic and mp.prec < _GAUSS_BITS else "tanh-sinh",
                error=True,
            )
            # quad returns its last try even if that has not converged, and would at the next precision too.
            if error <= mp.eps:
                total += part * length
            else:
                waiting += [(start, length / 2), (start + length / 2, length / 2)]
            if not waiting:
                return height * total
        raise PrecisionError("an integral did not converge; use less extreme arguments")
