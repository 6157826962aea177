"""The law of the largest of several correlated t statistics."""

import copy
import math
from fractions import Fraction
from functools import cached_property
from typing import Self

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Seed, Value, VectorLike
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precision import Digits, bits_for, no_closed_form, to_digits
from exactorth.arithmetic.printing import short_text
from exactorth.arithmetic.roots import float_roots
from exactorth.cones.covariance import float_correlations
from exactorth.distributions.law import UNDERFLOW, Law, Point, Side
from exactorth.errors import InputError, LimitError, PrecisionError, warn
from exactorth.gaussian.refinement import OWN_DIGITS, STAND_IN_DIGITS
from exactorth.inputs.arguments import read_flag, read_generator, read_number, read_resamples
from exactorth.probabilities.answers import FIXED_SEED, USUAL_RESAMPLES, read_df, reason_to_simulate
from exactorth.probabilities.arguments import read_variables
from exactorth.probabilities.maxima import Maximum, exact_value
from exactorth.probabilities.routes.tilting import simulated
from exactorth.probabilities.sampling.maximum import SimulatedMaximum

_GUARD_DIGITS = 2
_DRAWS_AT_ONCE = 1 << 20


class MaxT(Law):
    """The largest of several correlated t statistics, or of their absolute values.

    Each variable, or each contrast, is divided by its own standard deviation and by one common estimate of scale.
    This is the law of Dunnett's and Tukey's tests, and of every multiple contrast test. One pass serves all its
    probabilities and quantiles in floats. Past the limits of `box_probability` it is simulated, with a warning.

    Parameters
    ----------
    cov
        A positive semidefinite matrix; it may be singular, exactly or up to rounding.
    df
        The degrees of freedom of the scale, whole or not. By default the statistics are normal.
    contrasts
        A matrix with a row for each statistic and a column for each variable. By default each variable is one.
    two_sided
        Whether to take the largest absolute value.
    n_resamples
        The number of draws, if the law is simulated; by default 32,768.
    rng
        A seed for those draws. By default it is a fixed one, so that every run gives the same values.

    Returns
    -------
    MaxT
        A law, with `pdf`, `cdf`, `sf`, `pvalue`, `critical_value`, `ppf`, `isf` and more, and `digits` in each. In
        Python its `method` is "quadrature" or "monte-carlo", and `error(x)` is the standard error of `sf(x)`.

    References
    ----------
    Dunnett, C. W. (1955). A multiple comparison procedure for comparing several treatments with a control. Journal
    of the American Statistical Association 50, 1096-1121.

    See Also
    --------
    box_probability

    Examples
    --------
    >>> law = MaxT([[2, 1, 1], [1, 2, 1], [1, 1, 2]], df=12, two_sided=True)
    >>> round(law.critical_value(0.05), 8)
    2.68287006
    """

    def __init__(
        self,
        cov: DataLike,
        df: NumberLike | None = None,
        *,
        contrasts: DataLike | None = None,
        two_sided: bool = False,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> None:
        self._df, self._two_sided = read_df(df, "df"), read_flag(two_sided, "two_sided")
        self._resamples = USUAL_RESAMPLES if n_resamples is None else read_resamples(n_resamples)
        self._rng = read_generator(FIXED_SEED if rng is None else rng)
        self._variables = read_variables(cov, contrasts)
        self._cov = self._variables.cov
        for place in np.flatnonzero(self._cov.diagonal() == 0).tolist():
            raise InputError(f"{self._variables.name_of(place)} has a variance of zero, so it has no t statistic")
        self._maximum = Maximum(self._cov, self._df, self._two_sided)
        self._digits: int | None = None

    def __repr__(self) -> str:
        df = "inf" if self._df is None else short_text(self._df)
        return f"MaxT({len(self._cov)} statistics, df={df}, two_sided={self._two_sided})"

    @cached_property
    def _maximum_as_given(self) -> Maximum:
        """Many digits belong to the numbers as they are, and not to what they may be rounded from."""
        return Maximum(self._variables.as_given().cov, self._df, self._two_sided)

    @cached_property
    def _simulation(self) -> SimulatedMaximum | None:
        try:
            self._maximum.plan()
        except LimitError as limit:
            reason = reason_to_simulate(limit, "auto", None)
        else:
            return None
        simulation = SimulatedMaximum(self._cov, self._df, self._two_sided, self._resamples, self._rng)
        [error] = simulation.sf(np.array([self._simulated_quantile(simulation, Fraction(1, 20))]))[1]
        warn(f"{reason}, so the law is simulated (monte-carlo), with a standard error of {error:.2g} in a tail of 0.05")
        return simulation

    @property
    def method(self) -> str:
        """Either "quadrature" or "monte-carlo"."""
        return "monte-carlo" if self._simulation else "quadrature"

    def error(self, x: VectorLike) -> "float | Array":
        """The standard error of `sf(x)`; it is 0 unless the law is simulated."""

        def in_floats(at: Array) -> Array:
            return self._simulation.sf(at)[1] if self._simulation else np.zeros(len(at))

        errors: float | Array = self._apply(
            x, None, in_floats, lambda law, kit, at: in_floats(np.array([float(at)]))[0]
        )
        return errors

    def pdf(self, x: VectorLike, *, digits: Digits = None) -> "Value | Array":
        """The density."""

        def in_floats(at: Array) -> Array:
            finite, values = np.isfinite(at), np.zeros(len(at))
            simulation = self._simulation
            values[finite] = simulation.pdf(at[finite])[0] if simulation else self._maximum.float_densities(at[finite])
            return values

        def formula(law: MaxT, kit: Kit, at: Point) -> Fraction | int:
            if isinstance(at, float):
                return 0
            if law._digits is None and law._simulation:
                return exact_value(in_floats(np.array([nearest_float(at)]))[0])
            return exact_value(law._maximum.density(at, law._digits))

        densities: Value | Array = self._apply(x, digits, in_floats, formula)
        return densities

    def _accurate_to(self, digits: Digits) -> Self:
        if digits is None:
            return self
        if digits == "exact":
            raise no_closed_form("this law")
        law = copy.copy(self)
        law._digits = digits + _GUARD_DIGITS
        if digits > OWN_DIGITS:
            law._maximum = self._maximum_as_given
        return law

    def _float_tail(self, x: Array, side: Side) -> Array:
        upper, finite = side != "<=", np.isfinite(x)
        values = ((x < 0) == upper).astype(float)
        if simulation := self._simulation:
            values[finite] = (simulation.sf if upper else simulation.cdf)(x[finite])[0]
        else:
            values[finite] = self._maximum.float_tails(x[finite], upper)
        return np.asarray(values)

    def _tail(self, kit: Kit, x: Point, side: Side) -> Fraction | int:
        """The smaller tail is computed, so that the logarithm of the other has digits too."""
        upper = side != "<="
        if isinstance(x, float):
            return int((x < 0) == upper)
        if self._digits is None and self._simulation and (x > 0 or not self._two_sided):
            rough = self._float_tail(np.array([nearest_float(x)]), side)[0]
            if rough < UNDERFLOW:
                # The directions do not reach so far, but tilting does.
                rough, _ = simulated(self._maximum.region(x, None), upper, self._resamples, self._rng)
            return exact_value(rough)
        value = exact_value(self._maximum.tail(x, upper, self._digits))
        if 1 - value < Fraction(1, 10**6):
            return 1 - exact_value(self._maximum.tail(x, not upper, self._digits))
        return value

    def _simulated_quantile(self, simulation: SimulatedMaximum, above: Fraction) -> float:
        estimate, level = simulation.sf if above < 0.5 else simulation.cdf, float(min(above, 1 - above))

        def gap(u: Array, level: Array) -> Array:
            return np.log(np.clip(estimate(np.sinh(u).ravel())[0].reshape(u.shape) / level, 1e-300, 1e300))

        found = np.sinh(float_roots(gap, np.array([max(level, UNDERFLOW)]), 300))
        if level < UNDERFLOW or np.isnan(found).any() or not estimate(found)[1] < level:
            raise PrecisionError("the law is simulated, and too few draws reach so small a tail to give its quantile")
        return float(found[0])

    def _quantiles(self, levels: Array, upper: bool, digits: Digits) -> Array:
        count = self._accurate_to(digits)._digits
        values = np.empty(len(levels), float if digits is None else object)
        for place, level in enumerate(read_number(level, "q") for level in levels):
            above = level if upper else 1 - level
            if above in (0, 1):
                found = math.inf if above == 0 else self._least()
            elif count is None and (simulation := self._simulation):
                found = self._simulated_quantile(simulation, above)
            else:
                found = self._maximum.quantile(above, count)
            values[place] = to_digits(found, digits) if isinstance(digits, int) else nearest_float(found)
        return values

    def _least(self) -> float:
        """The maximum is never negative if the statistics cannot all be."""
        if self._two_sided:
            return 0
        if self._simulation:
            return -math.inf if self._simulation.cdf(np.zeros(1))[0][0] else 0
        return -math.inf if self._maximum.plan(-1).blocks else 0

    def _moments(self, kit: Kit, rough: bool) -> tuple[Fraction | float, Fraction | float]:
        """Those of the normal law, times those of 1 / s. The two half-lines may cancel, so they get more digits."""
        if self._digits is None and self._simulation:
            raise LimitError("the moments of a simulated law are not offered; average draws from rvs")
        digits = self._digits and self._digits + 4
        first, second = (
            sum(side**power * exact_value(self._maximum.moment(side, power, digits)) for side in (1, -1))
            for power in (1, 2)
        )
        if not self._two_sided and (float_correlations(self._cov) == 1).all():
            first = 0
        if self._df is None:
            return first, second - first**2
        if self._df <= 1:
            return math.inf if self._least() == 0 else math.nan, math.nan
        with gmpy2.context(precision=bits_for(digits or STAND_IN_DIGITS) + 2 * math.ceil(self._df).bit_length() + 32):
            half = gmpy2.mpfr(self._df) / 2
            mean = first * exact_value(gmpy2.sqrt(half) * gmpy2.exp(gmpy2.lngamma(half - 0.5) - gmpy2.lngamma(half)))
        return mean, second * self._df / (self._df - 2) - mean**2 if self._df > 2 else math.inf

    def _draw(self, rng: np.random.Generator, count: int) -> Array:
        eigenvalues, vectors = np.linalg.eigh(float_correlations(self._cov))
        root = vectors * np.sqrt(eigenvalues.clip(0))
        largest, step = np.empty(count), max(1, _DRAWS_AT_ONCE // len(root))
        for start in range(0, count, step):
            statistics = root @ rng.standard_normal((len(root), min(step, count - start)))
            largest[start : start + step] = (abs(statistics) if self._two_sided else statistics).max(axis=0)
        if self._df is None:
            return largest
        return np.asarray(largest / np.sqrt(rng.chisquare(float(self._df), count) / float(self._df)))
