"""Choose the cheapest proof of P(Z + mean ≥ 0) for one block of a covariance."""

from fractions import Fraction

from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.proved.balls import Proof, ball, normal_cdf
from exactorth.gaussian.proved.one_factor import one_factor_proof
from exactorth.gaussian.proved.series import equal_series_proof, series_proof


def orthant_proof(cov: Array, mean: Array, rho: Fraction | None, bits: int) -> Proof:
    """For a positive definite matrix and any mean, both exact. `rho` is the common correlation, if any."""
    if len(cov) == 1:
        return Proof.of_closed_form(lambda: [normal_cdf(ball(mean[0]) / ball(cov[0, 0]).sqrt())])
    candidates = [series_proof(cov, mean), one_factor_proof(cov, mean)]
    scores = set(mean * abs(mean) / cov.diagonal())
    if rho is not None and len(scores) == 1:
        candidates.append(equal_series_proof(len(cov), rho, scores.pop()))
    return min(filter(None, candidates), key=lambda proof: proof.work(bits))
