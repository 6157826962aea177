"""Carry a critical value to hundreds of digits by its proof's series, which grows more slowly than a quadrature."""

import math
from fractions import Fraction

import gmpy2
from flint import arb, fmpq

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.precision import GUARD_BITS, ball_precision, bits_for, to_digits
from exactorth.arithmetic.roots import bracketed_root
from exactorth.errors import PrecisionError
from exactorth.gaussian.equal_groups.curves import midpoint
from exactorth.tabulation.proofs.brackets import Tail, brackets_quantile

START_DIGITS = 30


def sharpened(tail: Tail, alpha: Fraction, start: Value, digits: int) -> Value:
    """`start` has START_DIGITS digits from an independent method, and the result must agree with them."""
    if not start:
        return to_digits(0, digits)
    centre = binary_fraction(start)
    doubt: Fraction = abs(centre) / 10 ** (START_DIGITS - 2)
    wanted = bits_for(digits) + GUARD_BITS
    # The tail's errors are absolute.
    smallness = math.ceil(1 / min(alpha, 1 - alpha, abs(centre))).bit_length()

    def at(offset: gmpy2.mpfr) -> Fraction:
        return centre + doubt * binary_fraction(offset)

    def gap(offset: gmpy2.mpfr) -> gmpy2.mpfr:
        return gmpy2.mpfr(alpha - midpoint(arb(tail(fmpq(*at(offset).as_integer_ratio())))))

    with ball_precision(wanted + smallness + 3 * GUARD_BITS), gmpy2.context(precision=wanted):
        tolerance = gmpy2.exp2(bits_for(START_DIGITS) - wanted)
        root = at(bracketed_root(gap, (gmpy2.mpfr(0), gmpy2.mpfr(0.125)), tolerance, gmpy2.mpfr(1)))
    error = abs(root) / 2 ** (wanted - GUARD_BITS // 2)
    if not brackets_quantile(tail, alpha, (root - error, root + error)):
        raise PrecisionError(f"{digits} digits did not settle; ask for fewer")
    return to_digits(root, digits)
