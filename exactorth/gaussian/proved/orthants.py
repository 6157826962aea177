"""Choose the cheapest proof of P(Z + mean ≥ 0) for one block of a covariance."""

from fractions import Fraction

from flint import arb

from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.proved.balls import Proof, ball, normal_cdf
from exactorth.gaussian.proved.cones import equal_levels, inverse_correlation
from exactorth.gaussian.proved.moments import degree_for, solid_angles, spare_bits, steps_per_term
from exactorth.gaussian.proved.one_factor import one_factor_proof
from exactorth.gaussian.proved.series import series_proof


def equal_orthant_proof(size: int, rho: Fraction) -> Proof:
    """Equal correlations and a mean of zero."""

    def enclose() -> list[arb]:
        return [solid_angles(equal_levels(size, inverse_correlation(size, rho)))[size]]

    return Proof(enclose, lambda bits: steps_per_term(size, size) * degree_for(bits), spare_bits(size))


def orthant_proof(cov: Array, mean: Array, bits: int) -> Proof:
    """For a positive definite matrix and any mean, both exact."""
    if len(cov) == 1:
        return Proof.of_closed_form(lambda: [normal_cdf(ball(mean[0]) / ball(cov[0, 0]).sqrt())])
    candidates = [series_proof(cov, mean), one_factor_proof(cov, mean)]
    return min(filter(None, candidates), key=lambda proof: proof.work(bits))
