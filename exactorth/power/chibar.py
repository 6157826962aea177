"""Exact power and sample size of the chi-bar-square test that constraints hold with equality."""

import functools
import math
from fractions import Fraction

import gmpy2
import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Value, VectorLike
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.matrices import exact_product, to_flint
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import Digits, no_closed_form, read_digits, working_precision
from exactorth.arithmetic.reading import read_level, read_number
from exactorth.cones.constraints import parameter_names, read_constraints
from exactorth.cones.covariance import read_covariance_matrix
from exactorth.cones.lattice import face_lattice
from exactorth.cones.projection import cone_residual
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import FBar
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.gaussian.shifted.cones import Cone, LatticeCone, Orthant
from exactorth.gaussian.shifted.effort import FLOAT_DIGITS, QUICKEST, Effort, Real, attempt, settled, widened
from exactorth.gaussian.shifted.mixing import Mixing
from exactorth.power.sizes import SizeSearch, read_wanted_power
from exactorth.readers.labelled import read_vector
from exactorth.weights.chibar import cone_weights
from exactorth.weights.orthant import as_result, read_df
from exactorth.weights.structure import independent_blocks

_SPARE_DIGITS = 8
"""For the critical value, whose relative error grows with its size on the way to the power."""
_LEAST_BY_COMPLEMENT = 1e-3
_MOST_FLOAT_SQUARE = 1200
"""Past this r², exp(-r²/2) underflows in doubles. That matters only to terms of about that order."""


def _cone(cov: Array, mean: Array) -> Cone:
    if to_flint(cov).rank() < len(cov):
        return LatticeCone(cov, mean, face_lattice(cov))
    limits.SHIFTED_DIMENSIONS.check(len(cov), "use fewer constraints")
    return Orthant(cov, mean)


def _terms_beyond(square: Real, reach: float) -> Real:
    """A chi-square with this many degrees of freedom is below `square` with a chance of at most exp(-reach)."""
    terms: Real = square + 2 * gmpy2.sqrt(square * reach) + 4 * reach
    return terms


class ChiBarPower:
    """The power against `mean`, which with `cov` belongs to the inequality rows, given the equality rows."""

    def __init__(self, cov: Array, mean: Array, alpha: Fraction, df_error: Fraction | None) -> None:
        self.cov, self.mean, self.alpha = cov, mean, alpha
        self._df_error = df_error
        cones = [_cone(cov[np.ix_(group, group)], mean[group]) for group in independent_blocks(cov != 0)]
        self._blocks = [Mixing(cone) for cone in cones]
        self._rank = sum(len(cone.cov) for cone in cones)
        weights = cone_weights(cov, self._rank)
        self._law = ChiBarSquare(weights) if df_error is None else FBar(weights, df_error)
        self._critical_values: dict[int | None, Fraction] = {}

    def _critical_value(self, digits: int | None) -> Fraction:
        if digits not in self._critical_values:
            self._critical_values[digits] = read_number(self._law.isf(self.alpha, digits=digits), "the critical value")
        return self._critical_values[digits]

    def _kit_tails(self, kit: Kit, critical: Fraction, count: int, upper: bool) -> list[Real]:
        if self._df_error is None:
            tails = kit.chi_square_tails(range(count), kit.raw(critical), upper)
            return [tails[df] for df in range(count)]
        return [kit.ratio_tail(df, self._df_error, kit.raw(critical / self._df_error), upper) for df in range(count)]

    def _tails(self, critical: Fraction, count: int, upper: bool, effort: Effort) -> Array:
        """One tail at the critical value for each number of degrees of freedom below `count`."""
        if critical == 0:
            return effort.numbers([int((df > 0) == upper) for df in range(count)])
        if effort.dtype is np.float64:
            return np.array(self._kit_tails(FLOATS, critical, count, upper), float)
        with working_precision(effort.bits) as context:
            tails = self._kit_tails(PreciseKit(context), critical, count, upper)
            return effort.numbers([gmpy2.mpfr(context.nstr(context.mpf(tail), effort.bits // 3)) for tail in tails])

    def _weights(self, count: int, length: Real, effort: Effort) -> Array:
        """Independent blocks add their statistics, so their weights are convolved."""
        each = [block.weights(count, length, effort) for block in self._blocks]
        return functools.reduce(lambda total, weights: np.convolve(total, weights)[:count], each)

    def _steepest(self, effort: Effort) -> Real:
        length: Real = gmpy2.sqrt(sum(block.steepest(effort) ** 2 for block in self._blocks))
        return length

    def _run(self, size: Fraction, digits: int | None, effort: Effort) -> Real:
        length = gmpy2.sqrt(gmpy2.mpfr(size))
        square = (self._steepest(effort) * length) ** 2
        if not gmpy2.is_finite(square):
            return math.nan
        critical = self._critical_value((digits or FLOAT_DIGITS) + _SPARE_DIGITS if effort.is_precise else None)

        # The weights die out beyond n = r², and the lower tails beyond the critical value times the scale's range.
        widest = gmpy2.mpfr(critical)
        if self._df_error is not None:
            widest *= _terms_beyond(gmpy2.mpfr(self._df_error), effort.reach) / gmpy2.mpfr(self._df_error)
        terms = _terms_beyond(min(square, widest), effort.reach)
        if not effort.is_precise and square > _MOST_FLOAT_SQUARE and terms > _MOST_FLOAT_SQUARE / 2:
            return math.nan
        limits.DEGREES_OF_FREEDOM.check(float(terms), "use a smaller mean, or a larger df_error")
        count = self._rank + math.ceil(terms)
        weights = self._weights(count, length, effort)
        if square <= widest:
            return widened(np.dot(weights, self._tails(critical, count, True, effort)))
        power = widened(1 - np.dot(weights, self._tails(critical, count, False, effort)))
        return power if effort.is_precise or power > _LEAST_BY_COMPLEMENT else math.nan

    def power(self, size: int | Fraction, digits: int | None) -> Real:
        """When the covariance is divided by `size`, as it is for the mean of so many observations."""
        return min(settled(functools.partial(self._run, Fraction(size), digits), digits), 1.0)

    def least_size(self, wanted: Fraction) -> int:
        search = SizeSearch(self.power, wanted)
        if search.is_enough(1):
            return 1
        if not cone_residual(self.cov, -self.mean).any():
            raise InputError(
                "the power cannot be reached: the effect has no part in the direction of the constraints, "
                "so the power is at most alpha at any size"
            )
        # As if the statistic were the square of one normal variable.
        needed = math.sqrt(self._critical_value(None)) + special.ndtri(float(wanted))
        return search.least(float((needed / attempt(self._steepest, QUICKEST)) ** 2))


def read_design(
    mean: VectorLike, name: str, cov: DataLike, constraints: DataLike | None, alpha: NumberLike, df_error: object
) -> ChiBarPower:
    level, scale_df = read_level(alpha), read_df(df_error, "df_error")
    matrix = read_covariance_matrix(cov)
    size = len(matrix.values)
    means = np.array(read_vector(mean, name).aligned(matrix.labels, size, "parameters"))
    if constraints is None:
        return ChiBarPower(matrix.values, means, level, scale_df)
    cone = read_constraints(constraints, 0, 0, parameter_names(matrix.names, size))
    if not cone.rank:
        raise InputError("the constraints are all equalities, so the test has no alternative to have power against")
    values = exact_product(cone.rows, np.array([*means, Fraction(1)]))
    given_equalities = cone.given_equalities(cone.row_covariance(matrix.values), values)
    return ChiBarPower(cone.cone_covariance(matrix.values), given_equalities, level, scale_df)


@with_shared_parameters
def chibar_power(
    mean: VectorLike,
    cov: DataLike,
    constraints: DataLike | None = None,
    *,
    alpha: NumberLike = 0.05,
    df_error: NumberLike | None = None,
    digits: Digits = None,
) -> Value:
    """The exact power of the chi-bar-square test, for an estimate that is N(mean, cov).

    The test is type A of `cone_test`: that the constraints hold with equality, against that they hold. Under any mean
    its statistic is a mixture of central chi-squares, so nothing is simulated. The constraints may be dependent.

    Parameters
    ----------
    mean
        The true parameters: one number, or one for each.
    cov
        The covariance of the estimate; for the mean of n observations, theirs over n.
    constraints
        A matrix R for Rθ ≥ 0, or text such as "a < b < c; d = 0" over the column names of cov (x1, x2 and so
        on if it has none). By default no parameter is negative.
    df_error
        The degrees of freedom of an independent estimate of the scale of cov, for the F-bar test. By default cov
        is known.

    Returns
    -------
    The chance of rejection: a float with at least ten significant digits, or with `digits` a sympy number.

    References
    ----------
    Kudô (1963), A multivariate analogue of the one-sided test, Biometrika 50, for the test.

    See Also
    --------
    chibar_sample_size, cone_test, simulate_power

    Examples
    --------
    >>> round(chibar_power([2, 1], [[1, 0.5], [0.5, 1]]), 6)
    0.537387
    >>> chibar_power([0, 1, 2], [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "x1 < x2 < x3", df_error=12, digits=15)
    0.340598379985512
    """
    digits = read_digits(digits)
    if digits == "exact":
        raise no_closed_form("this power")
    return as_result(read_design(mean, "mean", cov, constraints, alpha, df_error).power(1, digits), digits)


@with_shared_parameters
def chibar_sample_size(
    effect: VectorLike,
    cov: DataLike,
    constraints: DataLike | None = None,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.05,
) -> int:
    """The least number of observations at which the chi-bar-square test reaches a power, for a known covariance.

    The design is one sample of independent N(effect, cov) vectors, whose mean is tested as in `chibar_power`. For
    ordered groups, let a vector hold one observation from each group: the answer is then the size of each group.

    Parameters
    ----------
    effect
        The mean of one observation: one number, or one for each parameter.
    cov
        The covariance of one observation.
    constraints
        A matrix R for Rθ ≥ 0, or text such as "a < b < c; d = 0" over the column names of cov (x1, x2 and so
        on if it has none). By default no parameter is negative.
    power
        The power wanted.

    Returns
    -------
    The least n for which `chibar_power(effect, cov / n)` is at least `power`.

    References
    ----------
    Kudô (1963), A multivariate analogue of the one-sided test, Biometrika 50, for the test.

    See Also
    --------
    chibar_power, coprimary_sample_size

    Examples
    --------
    >>> chibar_sample_size([0, 0.25, 0.5], [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "x1 < x2 < x3")
    54
    """
    wanted = read_wanted_power(power)
    return read_design(effect, "effect", cov, constraints, alpha, None).least_size(wanted)
