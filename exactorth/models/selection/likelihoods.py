"""The log-likelihood L of a hypothesis, from the squared distance d² of the estimate to it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.linalg import lapack

from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.precision import GUARD_BITS, bits_for, to_mpf, to_rational, working_precision
from exactorth.cones.covariance import float_correlations
from exactorth.errors import InputError
from exactorth.fits.record import Fit
from exactorth.inputs.covariance import scaled_to_unit_variances

_NO_VARIANCE = 1e-12
"""A parameter that keeps only this share of its variance, given others, follows from them."""
_ROUNDING = 1e-8


@dataclass(frozen=True)
class Likelihood(ABC):
    peak: Fraction
    """L without constraints, in double precision. All hypotheses share it, so no weight depends on it."""
    p: int
    """The number of parameters, without the residual variance."""
    variance_factor: Fraction
    """V as a multiple of the fit's covariance. Distances come in the fit's."""

    @abstractmethod
    def loss(self, distance: Fraction, places: int) -> Fraction:
        """How far L falls below the peak, to so many decimal places."""

    @abstractmethod
    def closed_form_loss(self, distance: Fraction) -> Precise: ...


@dataclass(frozen=True)
class NormalEstimate(Likelihood):
    """GORICA: L = -(p log 2π + log det V + d²) / 2."""

    def loss(self, distance: Fraction, places: int) -> Fraction:
        return distance / self.variance_factor / 2

    def closed_form_loss(self, distance: Fraction) -> Precise:
        return to_rational(self.loss(distance, 0))


@dataclass(frozen=True)
class LeastSquares(Likelihood):
    """GORIC: the constraints multiply the residual sum of squares by 1 + d² / n, and L has -n / 2 of its logarithm."""

    n: int

    def _rise(self, distance: Fraction) -> Fraction:
        return distance / self.variance_factor / self.n

    def loss(self, distance: Fraction, places: int) -> Fraction:
        with working_precision(bits_for(places) + GUARD_BITS + self.n.bit_length()) as context:
            return binary_fraction(self.n * context.log1p(to_mpf(context, self._rise(distance))) / 2)

    def closed_form_loss(self, distance: Fraction) -> Precise:
        import sympy

        return self.n * sympy.log(to_rational(1 + self._rise(distance))) / 2


def is_least_squares(fit: Fit) -> bool:
    """Whether the covariance is the estimated residual variance times (X'X)⁻¹."""
    return fit.cov_kind == "exact" and fit.data.is_least_squares and None not in (fit.data.n_rows, fit.df)


def _rows_and_rank(fit: Fit) -> tuple[int, int]:
    """n and p of least squares, whose covariance has the divisor n - p where maximum likelihood has n."""
    assert fit.data.n_rows and fit.df and fit.df[0]
    return fit.data.n_rows, fit.data.n_rows - int(fit.df[0])


def least_squares_likelihood(fit: Fit) -> LeastSquares:
    n, p = _rows_and_rank(fit)
    peak = fit.data.read_loglik()
    if peak is None or not math.isfinite(peak):
        raise InputError('the fit has no finite log-likelihood; use criterion="gorica"')
    return LeastSquares(Fraction(peak), p, Fraction(n - p, n), n)


def _log(value: Fraction | float) -> float:
    """Of a fraction of any size."""
    top, bottom = value.as_integer_ratio()
    return math.log(top) - math.log(bottom)


def _check_semidefinite(cov: Array) -> None:
    if np.linalg.eigvalsh(scaled_to_unit_variances(cov))[0] < -_ROUNDING:
        raise InputError("cov is not positive definite: it gives some combination a negative variance")


def _log_variances(cov: Array, tolerance: float) -> Sequence[float]:
    """The logarithm of each free parameter's variance given those before it, so that their sum is log det V.

    A parameter that the model fixes, or ties to others, is not free.
    """
    varies = cov.diagonal() > 0
    if not varies.any():
        raise InputError("cov is not positive definite: no parameter has a positive variance")
    cov = cov[np.ix_(varies, varies)]
    factor, order, rank, _ = lapack.dpstrf(float_correlations(cov), tolerance)
    variances = cov.diagonal()[order - 1]
    return [_log(variances[k]) + 2 * math.log(factor[k, k]) for k in range(rank)]


def _normal_peak(log_variances: Sequence[float], factor: Fraction) -> Fraction:
    return Fraction(-(len(log_variances) * math.log(2 * math.pi * factor) + math.fsum(log_variances)) / 2)


def normal_likelihood(fit: Fit) -> NormalEstimate:
    cov = fit.cov_of(fit.free)
    if fit.cov_kind == "other":
        _check_semidefinite(cov)
    if is_least_squares(fit):
        n, p = _rows_and_rank(fit)
        # Its coefficients are all free, however nearly collinear.
        factor, log_variances = Fraction(n - p, n), _log_variances(cov, tolerance=0)
    else:
        factor, log_variances = Fraction(1), _log_variances(cov, _NO_VARIANCE)
        p = len(log_variances) + fit.coefficients.n_shared
    return NormalEstimate(_normal_peak(log_variances, factor), p, factor)
