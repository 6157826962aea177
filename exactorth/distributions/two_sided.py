"""The law of the larger of the two one-sided chi-bar-square statistics."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, NumberLike
from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import no_closed_form
from exactorth.arithmetic.printing import parameter_text, plain_number
from exactorth.distributions.continuous import ContinuousLaw
from exactorth.distributions.law import UNDERFLOW
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_count, read_number

_PIECE_LENGTH = 3


class TwoSidedChiBarSquare(ContinuousLaw):
    """The null law for the alternative that all k means are ≥ 0 or all are ≤ 0 (Yeh 1968).

    For independent coordinates, with Q_m = P(χ²_m ≥ c),
    P(X ≥ c) = 2^(1-k) Σ_{m=1..k} C(k, m) Q_m - 2^-k Σ_{m=1..k-1} C(k, m) Q_m Q_{k-m}.
    For k = 2 and φ = acos(-rho), P(X ≥ c) = (φ exp(-c/2) + 2 ∫_0^{(π-φ)/2} exp(-c / (2 cos² u)) du) / π.

    Parameters
    ----------
    k
        The number of coordinates.
    rho
        Their correlation, which may differ from 0 only for k = 2.

    Returns
    -------
    TwoSidedChiBarSquare
        A law, with `pdf`, `cdf`, `sf`, `pvalue`, `critical_value`, `ppf`, `isf` and more, and `digits` in each.

    References
    ----------
    Yeh, N.-C. (1968). A multivariate normal test with two-sided alternative. doi:10.5109/13033.

    See Also
    --------
    chibar_test : The test, with alternative="two-sided".
    ChiBarSquare : The one-sided law.

    Examples
    --------
    >>> TwoSidedChiBarSquare(2).critical_value(0.05, digits=30)
    5.53024551375165226061566057428
    >>> TwoSidedChiBarSquare(2, rho=0.6).sf(3, digits=30)
    0.216163997968090983748365871766
    """

    def __init__(self, k: NumberLike, rho: NumberLike = 0) -> None:
        self._k, self._rho = read_count(k, "k", 1), read_number(rho, "rho")
        limits.DEGREES_OF_FREEDOM.check(self._k, "use a normal approximation")
        if abs(self._rho) >= 1:
            raise InputError(f"rho is {shown(rho)}; a correlation must lie strictly between -1 and 1")
        if self._rho and self._k != 2:
            raise InputError(
                f"rho is {shown(rho)} with k = {self._k}, but the law is known for correlated coordinates "
                'only at k = 2; chibar_test(alternative="two-sided") simulates the others'
            )
        self._shares = [Fraction(1, 2**self._k)]
        for m in range(self._k):
            self._shares.append(self._shares[-1] * Fraction(self._k - m, m + 1))

    @property
    def k(self) -> int:
        """The number of coordinates."""
        return self._k

    @property
    def rho(self) -> Any:
        """Their correlation."""
        return plain_number(self._rho)

    def __repr__(self) -> str:
        return f"TwoSidedChiBarSquare({self._k}, rho={parameter_text(self._rho)})"

    def _angles(self, kit: Kit) -> tuple[Any, Any]:
        """φ, and the slope tan((π - φ)/2); arctangents stay accurate as rho nears ±1."""
        slope = kit.root((1 - self._rho) / (1 + self._rho))
        return 2 * kit.functions.atan(1 / slope), slope

    def _mass(self, kit: Kit, x: Any, upper: bool) -> Any:
        if self._rho:
            return self._correlated_mass(kit, x, upper)
        # Given m positive coordinates, the two statistics are independent χ²_m and χ²_{k-m}: Yeh's (2.12).
        k = self._k
        tails = kit.chi_square_tails(range(k + 1), x, upper)
        if upper:
            return kit.mix(self._shares, [tails[m] * (2 - tails[k - m]) for m in range(k + 1)])
        return kit.mix(self._shares, [tails[m] * tails[k - m] for m in range(k + 1)])

    def _correlated_mass(self, kit: Kit, x: Any, upper: bool) -> Any:
        """With tan u = sinh w the integrand is smooth for every rho."""
        if kit is not FLOATS and not isinstance(kit, PreciseKit):
            raise no_closed_form("correlated coordinates")
        if kit is FLOATS and 1 - abs(self._rho) < UNDERFLOW:
            return np.nan
        f, h = kit.functions, kit.number(x / 2)
        angle, slope = self._angles(kit)
        if upper:
            # The integrand is cut where it has fallen below the working precision.
            slope = np.minimum(slope, np.sqrt(45 / h)) if kit is FLOATS else min(slope, f.sqrt(f.prec / h))
        end = f.asinh(slope)
        # The lower tail's integrand peaks inside the range, which is long when rho is near -1.
        pieces = 1 if upper else math.ceil(float(end) / _PIECE_LENGTH) or 1

        def integrand(t: Any) -> Any:
            rise = h * f.sinh(end * t) ** 2
            return (f.exp(-rise) if upper else -f.expm1(-h - rise)) / f.cosh(end * t)

        wings = 2 * end * kit.integrate(integrand, pieces, analytic=True)
        if upper:
            return kit.gamma_term(Fraction(0), x / 2) * (angle + wings) / f.pi
        return (wings - angle * f.expm1(-h)) / f.pi

    def _density(self, kit: Kit, x: Any) -> Any:
        k = self._k
        if self._rho:
            inside = kit.gamma_lower(1, x * kit.raw((1 - self._rho) / (1 + self._rho)))
            share = self._angles(kit)[0] / kit.functions.pi
            return share * kit.chi_square_density(2, x) + inside * kit.chi_square_density(1, x)
        below = kit.chi_square_tails(range(k + 1), x, upper=False)
        parts = [kit.chi_square_density(m, x) * below[k - m] for m in range(1, k + 1)]
        return 2 * kit.mix(self._shares[1:], parts)

    def _density_at_zero(self, kit: Kit) -> Any:
        if self._k != 2:
            return math.inf if self._k == 1 else 0
        angle, slope = self._angles(kit)
        return (angle / 2 + slope) / kit.functions.pi

    def _moments(self, kit: Kit, rough: bool) -> tuple[Any, Any]:
        kit = FLOATS if rough and not self._rho else kit
        k, pi = self._k, kit.functions.pi
        if self._rho:
            angle, sine = self._angles(kit)[0], kit.root(1 - self._rho**2)
            first = (pi + angle + sine) / pi
            second = (3 * pi + 5 * angle + sine * kit.number(4 + self._rho)) / pi
            return first, second - first**2

        def wins(m: int, lift: int) -> Any:
            """P(χ²_{m+lift} > χ²_{k-m}); weighting χ²_m by its own power raises its degrees of freedom."""
            return 1 if m == k else kit.beta_lower(Fraction(k - m, 2), Fraction(m + lift, 2), HALF, HALF)

        first = 2 * kit.mix(self._shares[1:], [m * wins(m, 2) for m in range(1, k + 1)])
        second = 2 * kit.mix(self._shares[1:], [m * (m + 2) * wins(m, 4) for m in range(1, k + 1)])
        return first, second - first**2

    def _draw(self, rng: np.random.Generator, count: int) -> Array:
        if self._rho:
            outside = np.maximum(rng.uniform(0, np.pi, count) - self._angles(FLOATS)[0], 0) / 2
            return np.asarray(rng.chisquare(2, count) * np.cos(outside) ** 2)
        positive = rng.binomial(self._k, 0.5, count)
        return np.asarray(2 * np.maximum(rng.gamma(positive / 2), rng.gamma((self._k - positive) / 2)))
