"""The classical laws of equal groups as mixtures of chi-squares, by the recursion over faces that are alike.

For a face at the distance r from the origin, with the chance F(x) at the scale x, let h(x) = exp((q - r²) x²/2) F(x).
Here q is the largest r² of a vertex. If its facets lie at the signed distances m from the origin's foot on it, then

    h' = (q - r²) x h + Σ m h_facet / √(2π),        m² = r_facet² - r².
"""

import functools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from flint import arb, arb_poly

from exactorth import limits
from exactorth.arithmetic.precision import ball_precision
from exactorth.gaussian.proved.balls import ball, normal_cdf, up_to, work_of
from exactorth.gaussian.proved.chi_mixtures import ChiMixture, weight_sums
from exactorth.gaussian.proved.moments import spare_bits, steps_per_term
from exactorth.gaussian.proved.series import equal_coefficients, equal_square

_GUARD_BITS = 40
_STEPS_PER_PRODUCT = 10
_ADVICE = "use a smaller k, or a less extreme rho"


def _length(ratio: Fraction, k: int, faces: int, bits: int, working: int) -> int:
    """The terms that leave about 2^-bits of the weight, where `ratio` is q over the nearest facet's m²."""
    length = math.ceil(ratio * Fraction(7, 5) * (bits + 2 * k.bit_length())) + 2
    limits.PROOF_WORK.check(work_of(steps_per_term(faces, 2 * faces) * length, working), _ADVICE)
    return length


def _coefficients(series: arb_poly, length: int) -> list[arb]:
    terms: list[arb] = series.coeffs()[:length]
    return terms + [arb(0)] * (length - len(terms))


def _face(rate: Fraction, facets: Iterable[tuple[arb, arb_poly]], start: arb, length: int) -> arb_poly:
    """The series of h, from q - r², the facets' m and h, and h(0)."""
    density, growth = (2 * arb.pi()).rsqrt(), ball(rate)
    source = _coefficients(sum((series * (slope * density) for slope, series in facets), arb_poly()), length)
    terms = [start, source[0]]
    for n in range(1, length - 1):
        terms.append((growth * terms[n - 1] + source[n]) / (n + 1))
    return arb_poly(terms)


def _between_two_ends(
    k: int, square: Callable[[int, int], Fraction], sign: Callable[[int, int], int], fewest: int, length: int
) -> arb_poly:
    """A bounded polytope, on whose faces so many of k variables are at the top and so many at the bottom.

    `square` gives r² from those counts, and `sign` that of m for one more at the top. The face asked for has `fewest`
    at the top. Mirror images are alike, so only those with no more at the bottom are kept.
    """
    largest = max(square(k, 0), square(k - k // 2, k // 2))
    series: dict[int, arb_poly] = {}
    for fixed in range(k, fewest - 1, -1):
        free, below, series = k - fixed, series, {}
        for bottom in range(fixed // 2 + 1):
            top, facets = fixed - bottom, []
            for near, far in ((top, bottom), (bottom, top)) if free else ():
                slope = sign(near, far) * ball(square(near + 1, far) - square(near, far)).sqrt()
                facets.append((free * slope, below[min(near + 1, far)]))
            series[bottom] = _face(largest - square(top, bottom), facets, arb(int(not free)), length)
    return series[0]


def _range_square(top: int, bottom: int) -> Fraction:
    return Fraction(top * bottom, top + bottom)


def _range_series(k: int, length: int) -> arb_poly:
    """Any of the k may be the largest."""
    return k * _between_two_ends(k, _range_square, lambda top, bottom: 1, 1, length)


@functools.lru_cache(maxsize=8)
def largest_difference(k: int, bits: int) -> ChiMixture:
    """The range of k independent standard normals."""
    square, working = _range_square(k - k // 2, k // 2), bits + _GUARD_BITS
    length = _length(2 * square, k, k * k // 4, bits, working)
    with ball_precision(working):
        return ChiMixture(square, _coefficients(_range_series(k, length), length))


@functools.lru_cache(maxsize=8)
def largest_rise(k: int, bits: int) -> ChiMixture:
    """Their one-sided range, for positive values.

    Cut the means before each that is the least so far. No rise exceeds x when no piece has a range above x. The
    pieces fall as the cycles of a random permutation do, so the one that holds a given mean is as likely to have
    one size as another: size · G_size = Σ_j R_j G_(size - j), with R_j the law of the range.
    """
    working = bits + _GUARD_BITS
    length = _length(Fraction(k, 2), k, k**3 // 12 + _STEPS_PER_PRODUCT * k * k, bits, working)
    with ball_precision(working):
        ranges, rises = [], [arb_poly([1])]
        for size in range(1, k + 1):
            # With q = size/4 for every size, the exponents of a product add up.
            padding = _face(Fraction(size, 4) - _range_square(size - size // 2, size // 2), [], arb(1), length)
            ranges.append((_range_series(size, length) * padding).truncate(length))
            products = map(arb_poly.__mul__, ranges, reversed(rises))
            rises.append(sum(products, arb_poly()).truncate(length) * (arb(1) / size))
        return ChiMixture(Fraction(k, 4), _coefficients(rises[k], length))


def _largest_independent_modulus(k: int, bits: int) -> ChiMixture:
    """The faces of a cube are alike in each dimension."""
    working = bits + _GUARD_BITS
    length = _length(Fraction(k), k, k, bits, working)
    with ball_precision(working):
        series = arb_poly([1])
        for free in range(1, k + 1):
            series = _face(Fraction(free), [(arb(2 * free), series)], arb(0), length)
        return ChiMixture(Fraction(k), _coefficients(series, length))


@functools.lru_cache(maxsize=8)
def largest_modulus(k: int, rho: Fraction, bits: int) -> ChiMixture:
    """The largest absolute value of k standard normals with the common correlation rho."""

    def mean_of_others(top: int, bottom: int) -> Fraction:
        return rho * (top - bottom) / (1 + (top + bottom - 1) * rho)

    def square(top: int, bottom: int) -> Fraction:
        return (top + bottom - (top - bottom) * mean_of_others(top, bottom)) / (1 - rho)

    def sign(top: int, bottom: int) -> int:
        return 1 if mean_of_others(top, bottom) < 1 else -1

    if rho == 0:
        return _largest_independent_modulus(k, bits)
    largest, working = max(square(k, 0), square(k - k // 2, k // 2)), bits + _GUARD_BITS + k * (rho < 0)
    length = _length(largest, k, k * k // 4 + 1, bits, working)
    with ball_precision(working):
        return ChiMixture(largest, _coefficients(_between_two_ends(k, square, sign, 0, length), length))


@functools.lru_cache(maxsize=8)
def largest_value(k: int, rho: Fraction, bits: int) -> ChiMixture:
    """The largest of them. Its polyhedron is an orthant, whose series `series.py` has."""
    square, working = equal_square(k, rho), bits + _GUARD_BITS + spare_bits(k)
    length = _length(square, k, k, bits, working)
    with ball_precision(working):
        return ChiMixture(square, equal_coefficients(k, rho, length))


@functools.lru_cache(maxsize=8)
def largest_average(k: int, ratio: Fraction, bits: int) -> ChiMixture:
    """Williams' statistic: the largest of the averages of the first j of k means, less the control, standardised.

    A face is known by the last j whose average is at the limit. Between that and the next such j, the partial sums
    are a bridge, which stays below its ends with a chance of one over its length.
    """
    squares = [(1 + ratio) * j / (ratio + j) for j in range(k + 1)]
    rates, working = [squares[k] - square for square in squares], bits + _GUARD_BITS + k
    length = _length(Fraction(k), k, k * (k + 8) // 4, bits + k, working)
    with ball_precision(working):
        series = {k: arb_poly([1])}
        for j in reversed(range(k)):
            slopes = {later: ball(squares[later] - squares[j]).sqrt() for later in series}
            facets = [(slope / (later - j), series[later]) for later, slope in slopes.items()]
            # The weights sum to 1, and the first is h(0). Those past the last, N, have at least half their mass
            # beyond x² = N / rate, where the face's own tail is at most the sum of its constraints' tails.
            others = weight_sums(rates[j], _coefficients(_face(rates[j], facets, arb(0), length), length))
            far = ball((length - 1) / rates[j]).sqrt()
            leftover = up_to(2 * sum((normal_cdf(-slope * far) for slope in slopes.values()), arb(0)))
            series[j] = _face(rates[j], facets, 1 - others[-1] - others[-2] - leftover, length)
        return ChiMixture(squares[k], _coefficients(series[0], length))
