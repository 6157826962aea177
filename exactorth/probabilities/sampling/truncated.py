"""The standard normal law between two limits, for arrays of limits however far out."""

import math

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array

_ROUGH_MEAN = 1e-7
_ROUGH_VARIANCE = 1e-4
"""Below these variances the exact formulas cancel, and the law is all but exponential or uniform."""


class Truncated:
    """An interval is reflected to the left of 0, where Φ has digits of its own. An empty one has no mass."""

    def __init__(self, lower: Array, upper: Array) -> None:
        self._sign = np.where(lower > -upper, -1.0, 1.0)
        self._low, self._high = np.minimum(lower, -upper), np.minimum(-lower, upper)
        self._log_below_high = special.log_ndtr(self._high)
        with np.errstate(divide="ignore", invalid="ignore"):
            self._share = -np.expm1(np.fmin(special.log_ndtr(self._low) - self._log_below_high, 0))
            """The mass over Φ(high)."""
            self.log_mass: Array = self._log_below_high + np.log(self._share)

    def quantile(self, uniforms: Array) -> Array:
        from_high = np.where(self._sign > 0, 1 - uniforms, uniforms)
        return np.asarray(self._sign * special.ndtri_exp(self._log_below_high + np.log1p(-from_high * self._share)))

    def moments(self) -> tuple[Array, Array]:
        """The mean and the variance. They steer the draws, and no result rests on their accuracy."""
        low, high = np.maximum(self._low, -1e152), np.minimum(self._high, 1e152)
        with np.errstate(all="ignore"):
            at_low, at_high = (np.exp(-(x**2) / 2 - self.log_mass) / math.sqrt(2 * math.pi) for x in (low, high))
            mean = at_low - at_high
            variance = 1 + low * at_low - high * at_high - mean**2
            decay, width = np.maximum(-high, 0), high - low
            rough_mean = high - 1 / (decay + 2 / width)
            rough_variance = 1 / (decay**2 + 12 / width**2)
        mean = np.where(rough_variance < _ROUGH_MEAN, rough_mean, mean)
        variance = np.where(rough_variance < _ROUGH_VARIANCE, rough_variance, variance)
        return self._sign * mean, np.clip(variance, 1e-300, 1)
