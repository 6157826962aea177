"""The kit for mpmath numbers at one working precision."""

import functools
import itertools
from collections.abc import Callable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any

import gmpy2

from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.gauss_legendre import gauss_legendre
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precision import to_mpf
from exactorth.errors import PrecisionError

_HEIGHT_SAMPLES = (2.0**-20, 0.5, 1 - 2.0**-20)
_MOST_HALVINGS = 500
_GAUSS_BITS = 400
"""Beyond this precision, finding Gauss-Legendre nodes costs more than they save."""
_LOOP_GUARD_BITS = 16
_LOGARITHM_BITS = 40
_ROUGH_BITS = 64


@functools.lru_cache(maxsize=1024)
def log_beta_in_mpfr(a: Fraction, b: Fraction, bits: int) -> Any:
    """log B(a, b), as a gmpy2 float."""
    with gmpy2.context(precision=bits):
        p, q = gmpy2.mpfr(a), gmpy2.mpfr(b)
        return gmpy2.lngamma(p) + gmpy2.lngamma(q) - gmpy2.lngamma(p + q)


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
        with self.in_mpfr():
            a, h = gmpy2.mpfr(Fraction(df, 2)), gmpy2.mpfr(x / 2)
            series = self._series(lambda j: h / (a + j), 0)
        return self.gamma_term(Fraction(df, 2), x / 2) * series

    def beta_density(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        # The logarithm must be right to its last place, and may be millions of times a + b.
        bits = self.functions.prec + _LOGARITHM_BITS + int(a + b).bit_length()
        with gmpy2.context(precision=bits):
            p, q, u, v = map(gmpy2.mpfr, (a, b, x, y))
            logarithm = (p - 1) * gmpy2.log(u) + (q - 1) * gmpy2.log(v) - log_beta_in_mpfr(a, b, bits)
            # The power of two is kept apart, since gmpy2's exponents are bounded.
            twos = int(logarithm / gmpy2.const_log2())
            return self.functions.ldexp(self.from_mpfr(gmpy2.exp(logarithm - twos * gmpy2.const_log2())), twos)

    def in_mpfr(self) -> AbstractContextManager[object]:
        """The working precision for gmpy2's floats, in which a long loop runs twenty times as fast as in mpmath's."""
        return gmpy2.context(precision=self.functions.prec + _LOOP_GUARD_BITS)  # type: ignore[no-any-return]

    def to_mpfr(self, value: Any) -> Any:
        """For values of moderate size only: gmpy2's exponents are bounded."""
        return gmpy2.mpfr(binary_fraction(self.number(value)))

    def from_mpfr(self, value: Any) -> Any:
        mantissa, exponent = value.as_mantissa_exp()
        return self.functions.mpf((int(mantissa), int(exponent)))

    def _series(self, ratio: Callable[[int], Any], last_ratio: Any) -> Any:
        """1 + r(1) + r(1) r(2) + ..., for positive gmpy2 ratios that move monotonically to last_ratio < 1."""
        total = term = gmpy2.mpfr(1)
        small = gmpy2.exp2(-self.functions.prec)
        for j in itertools.count(1):
            factor = ratio(j)
            term *= factor
            total += term
            if j % 4 == 0 and term <= small * total * (1 - max(factor, last_ratio)):
                break
        return self.from_mpfr(total)

    def _beta_series(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        """DLMF 8.17.8, whose terms are all positive."""
        with self.in_mpfr():
            first, both, point = gmpy2.mpfr(a), gmpy2.mpfr(a + b - 1), gmpy2.mpfr(x)
            series = self._series(lambda j: point * (both + j) / (first + j), point)
            factor = self.from_mpfr(point * gmpy2.mpfr(y) / first)
        return self.beta_density(a, b, x, y) * factor * series

    def beta_lower(self, a: Fraction, b: Fraction, x: Any, y: Any) -> Any:
        """The series for this tail or for its complement, whichever is less work."""
        # When a parameter is large, mpmath's betainc cancels or gives up. Arb's beta_lower and gamma_lower can take
        # a hundred times as long from parameters in the hundreds, and the first did not settle at 1e26.
        mp = self.functions
        if x == 0 or y == 0:
            return mp.zero if x == 0 else mp.one
        with self.in_mpfr():
            p, q, u, v = map(gmpy2.mpfr, (a, b, x, y))
            cancelled_bits = 0
            if u * (p + q + 2) < p + 1 or q < 0.5:
                first_term = p * gmpy2.log(u) + q * gmpy2.log(v) - gmpy2.log(p) - log_beta_in_mpfr(a, b, _ROUGH_BITS)
                cancelled_bits = max(0, int(-first_term / gmpy2.const_log2()))
            direct_terms = (max(0, q * u - p * v) + mp.prec) / v
            complement_terms = (max(0, p * v - q * u) + mp.prec + cancelled_bits) / u
            is_direct_cheaper = direct_terms <= complement_terms * (1 + cancelled_bits / mp.prec)
        if is_direct_cheaper:
            return self._beta_series(a, b, x, y)
        with mp.extraprec(cancelled_bits + 16):
            return 1 - self._beta_series(b, a, y, x)

    def integrate(
        self, integrand: Callable[[Any], Any], pieces: int = 1, beside: Any = 0, analytic: bool = False
    ) -> Any:
        mp = self.functions
        by_gauss = analytic and mp.prec < _GAUSS_BITS
        # The tolerance is absolute, so the integrand is brought near 1.
        samples = [(piece + mp.mpf(point)) / pieces for piece in range(pieces) for point in _HEIGHT_SAMPLES]
        height = max(beside, *map(integrand, samples)) or mp.one
        total, waiting = mp.zero, [(mp.mpf(piece) / pieces, mp.one / pieces) for piece in range(pieces)]
        for _ in range(pieces + _MOST_HALVINGS):
            start, length = waiting.pop()

            def scaled(t: Any, start: Any = start, length: Any = length) -> Any:
                return integrand(start + length * t) / height

            part, error = gauss_legendre(mp, scaled) if by_gauss else mp.quad(scaled, [0, 1], error=True)
            # Either rule returns its last try even if that has not converged, and would at the next precision too.
            if error <= mp.eps:
                total += part * length
            else:
                waiting += [(start, length / 2), (start + length / 2, length / 2)]
            if not waiting:
                return height * total
        raise PrecisionError("an integral did not converge; use less extreme arguments")
