"""A normal orthant probability with a mean, as a series in the moments of the centred law.

With θ = V⁻¹μ and r² = μ'θ, P(Z + μ ≥ 0) = exp(-r²/2) Σ M_n / n!, where M_n = E[(θ'Z)^n; Z ≥ 0].
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb, arb_poly, ctx

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_solve, to_flint
from exactorth.gaussian.proved.balls import Proof, as_probability, ball, normal_cdf, up_to
from exactorth.gaussian.proved.cones import Orthant, equal_levels, inverse_correlation
from exactorth.gaussian.proved.moments import cone_moments, degree_for, solid_angles, spare_bits, steps_per_term


def terms_for(square: Fraction, bits: int) -> int:
    """The last n that the series needs for an error of about 2^-bits, where r² is at most `square`."""
    whole = math.ceil(square)
    return whole + 2 * math.isqrt(whole * bits) + bits


def remainder(square: Fraction, last: int) -> arb:
    """A ball that holds exp(-r²/2) Σ M_n / n! over n > last, whenever r² is at most `square`, which is positive.

    |M_n| / n! ≤ h^(n/2) / Γ(n/2 + 1) with h = r²/2. So the odd terms and the even ones each add up to at most
    P(Gamma(a) < h) with a = (last + 1)/2, for which there is Chernoff's bound if a > h.
    """
    if last + 1 <= square:
        return arb(0, 2)
    a, h = arb(last + 1) / 2, ball(square) / 2
    return arb(0, 2) * (a - h - a * (a / h).log()).exp()


def _taylor_coefficients(moments: Sequence[arb]) -> list[arb]:
    coefficients = []
    factorial = arb(1)
    for n, moment in enumerate(moments):
        coefficients.append(moment / factorial)
        factorial *= n + 1
    return coefficients


def equal_coefficients(size: int, rho: Fraction, last: int) -> list[arb]:
    """M_n / n! up to n = last, for unit variances, equal correlations, and a mean of 1 in every coordinate."""
    levels = list(equal_levels(size, inverse_correlation(size, rho)))
    moments = cone_moments(levels, solid_angles(levels), last)
    # The levels' form has the direction of θ, and this gives it the length r.
    [cone] = levels[-1]
    scale = (ball(equal_square(size, rho)) / cone.square).sqrt()
    return [term * scale**n for n, term in enumerate(_taylor_coefficients(moments))]


def equal_square(size: int, rho: Fraction) -> Fraction:
    """r² for that mean."""
    return size / (1 + (size - 1) * rho)


def equal_series_proof(size: int, rho: Fraction, signed_square: Fraction) -> Proof:
    """Equal correlations, and one standard score x for every mean, given as x |x|."""
    square = equal_square(size, rho) * abs(signed_square)

    def enclose() -> list[arb]:
        if square == 0:
            return equal_coefficients(size, rho, last=1)[:1]
        last = terms_for(square, ctx.prec)
        x = ball(abs(signed_square)).sqrt() * ball(signed_square).sgn()
        series = arb_poly(equal_coefficients(size, rho, last))(x)
        return [as_probability((-ball(square) / 2).exp() * series + remainder(square, last))]

    def steps(bits: int) -> int:
        return steps_per_term(size, size) * (degree_for(bits) + terms_for(square, bits))

    return Proof(enclose, steps, spare_bits(size))


def _square(cov: Array, mean: Array) -> Fraction:
    return Fraction(sum(mean * exact_solve(cov, mean)))


def _by_series(cov: Array, mean: Array) -> arb:
    matrix = to_flint(cov)
    orthant = Orthant(matrix.inv(), matrix)
    angles = solid_angles(orthant.central_levels())
    square = _square(cov, mean)
    if square == 0:
        return angles[2 ** len(cov) - 1]
    last = terms_for(square, ctx.prec)
    moments = cone_moments(orthant.levels(exact_solve(cov, mean)), angles, last)
    return (-ball(square) / 2).exp() * sum(_taylor_coefficients(moments)) + remainder(square, last)


def series_proof(cov: Array, mean: Array) -> Proof:
    """Any positive definite matrix and any mean."""
    scores = [(m * abs(m) / variance) for m, variance in zip(mean, cov.diagonal(), strict=True)]

    def doubtful(bits: int) -> list[int]:
        """The other coordinates are all but certain to be positive, and would only make the series long."""
        return [j for j, signed_square in enumerate(scores) if signed_square < 2 * bits]

    def enclose() -> list[arb]:
        kept = doubtful(ctx.prec)
        probability = arb(1)
        if kept:
            probability = _by_series(cov[np.ix_(kept, kept)], mean[kept])
        for j in set(range(len(cov))).difference(kept):
            probability -= up_to(normal_cdf(-ball(scores[j]).sqrt()))
        return [as_probability(probability)]

    def steps(bits: int) -> int:
        kept = doubtful(bits)
        faces = 2 ** len(kept)
        terms = degree_for(bits)
        # Past the limit on faces alone, an exact solution would only delay the refusal.
        if mean[kept].any() and faces < limits.PROOF_WORK.most:
            terms += terms_for(_square(cov[np.ix_(kept, kept)], mean[kept]), bits)
        return steps_per_term(faces, len(kept) * faces // 2) * terms

    return Proof(enclose, steps, spare_bits(len(cov)))
