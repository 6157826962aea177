"""The tail of the largest of k equally correlated t variables, which defines Dunnett's critical values.

With νs² an independent chi-square, P(all ≤ c) = E F(cs), where F(x) is the chance that k normals are all below x.
F has a series that serves every ν and c, and each of its terms has a closed-form mean.
"""

import functools
import math
from fractions import Fraction

from flint import arb, ctx

from exactorth import limits
from exactorth.arithmetic.precision import ball_precision
from exactorth.gaussian.proved.balls import as_probability, ball, normal_cdf, up_to, work_of
from exactorth.gaussian.proved.moments import spare_bits, steps_per_term
from exactorth.gaussian.proved.series import equal_coefficients, equal_square, remainder, terms_for


class _NormalMaximum:
    """F(x) = exp(-q²x²/2) Σ coefficients[n] x^n + error, for every x with |x| ≤ reach."""

    def __init__(self, k: int, rho: Fraction, bits: int) -> None:
        # Φ(-reach) is below 2^-bits, since 2 log 2 < 3/2.
        self.reach = math.isqrt(3 * bits // 2) + 1
        self.square = equal_square(k, rho)
        largest = self.square * self.reach**2
        last = terms_for(largest, bits)
        working = bits + spare_bits(k)
        limits.PROOF_WORK.check(work_of(steps_per_term(k, k) * last, working), "use a smaller k or a larger rho")
        with ball_precision(working):
            self.coefficients = equal_coefficients(k, rho, last)
            self.error = remainder(largest, last)
            self.beyond = up_to(k * normal_cdf(arb(-self.reach)))
            """It holds 1 - F(x) for x > reach, and F(x) for x < -reach."""


_normal_maximum = functools.lru_cache(maxsize=8)(_NormalMaximum)


def _gamma_below(shape: arb, x: arb) -> arb:
    """P(Gamma(shape) < x). Far from the mean, where Arb can be slow or vague, Chernoff's bound is enough."""
    bound = (shape - x + shape * (x / shape).log()).exp()
    if bound < arb(2) ** -ctx.prec:
        if x < shape:
            return up_to(bound)
        if x > shape:
            return 1 - up_to(bound)
    return x.gamma_lower(shape, regularized=1)


def _means_of_terms(normal: _NormalMaximum, df: Fraction, c: Fraction) -> list[arb]:
    """E[X^n exp(-q²X²/2); X ≤ reach] for X = |c| s, and each n of the series."""
    # X has the density `front` x^(ν-1) exp(-rate x²), and the factor exp(-q²x²/2) adds to its rate.
    half_df, rate = ball(df / 2), ball(df / (2 * c * c))
    joint_rate = rate + ball(normal.square / 2)
    log_front = arb(2).log() + half_df * rate.log() - half_df.lgamma()
    exponent = joint_rate * normal.reach**2

    means = []
    for n in range(2):
        shape = half_df + arb(n) / 2
        whole = (log_front + shape.lgamma() - shape * joint_rate.log()).exp() / 2
        means.append(whole * _gamma_below(shape, exponent))
    # Integration by parts raises n by 2, and leaves a term at the end of the range.
    edge = (log_front + ball(df) * arb(normal.reach).log() - exponent).exp()
    degrees, variance = ball(df), 1 / (2 * joint_rate)
    for n in range(len(normal.coefficients) - 2):
        means.append(((degrees + n) * means[n] - edge) * variance)
        edge *= normal.reach
    return means


def _below(normal: _NormalMaximum, df: Fraction | float, c: Fraction) -> arb:
    """E F(cs)."""
    sign = 1 if c > 0 else -1
    if c == 0:
        return normal.coefficients[0]
    if df == math.inf:
        inside = arb(int(abs(c) <= normal.reach))
        x = ball(abs(c))
        first = inside * (-ball(normal.square) * x * x / 2).exp()
        means = [first * x**n for n in range(len(normal.coefficients))]
    else:
        df = Fraction(df)
        inside = _gamma_below(ball(df / 2), ball(df * normal.reach**2 / (2 * c * c)))
        means = _means_of_terms(normal, df, c)
    terms = [coefficient * mean for coefficient, mean in zip(normal.coefficients, means, strict=True)]
    series = sum(terms[::2]) + sign * sum(terms[1::2]) + normal.error
    if c > 0:
        return series + (1 - inside) * (1 - normal.beyond)
    return series + (1 - inside) * normal.beyond


def largest_t_tail(k: int, df: Fraction | float, rho: Fraction, c: Fraction) -> arb:
    """P(the largest of the k exceeds c), with an absolute radius. df may be infinite."""
    return as_probability(1 - _below(_normal_maximum(k, rho, ctx.prec), df, c))
