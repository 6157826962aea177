"""A chi-bar-square test and one alternative to it: the sum that gives its power, and the search for a size."""

import functools
import math
from fractions import Fraction

import gmpy2
import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, VectorLike
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.matrices import exact_product
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import working_precision
from exactorth.cones.lattice import face_lattice
from exactorth.cones.projection import cone_residual
from exactorth.cones.regions import Region
from exactorth.cones.structure import independent_blocks
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import FBar
from exactorth.errors import InputError
from exactorth.gaussian.mixing import Mixing
from exactorth.gaussian.refinement import IN_DOUBLES, OWN_DIGITS, Effort, Real, attempt, settled, widened
from exactorth.gaussian.shapes import Box, Lattice, Shape
from exactorth.inputs.arguments import read_level, read_number
from exactorth.inputs.constraints import parameter_names, read_constraints
from exactorth.inputs.covariance import read_covariance_matrix
from exactorth.inputs.labelled import read_vector
from exactorth.inputs.labels import shared_by
from exactorth.power.sizes import SizeSearch, is_estimated
from exactorth.probabilities.answers import read_df
from exactorth.weights.chibar import cone_weights

_SPARE_DIGITS = 8
"""For the critical value, whose relative error grows with its size on the way to the power."""
_LEAST_ROUNDING_UNITS = 10.0 ** (OWN_DIGITS + 2)
_USABLE_RANGE = 0.85
"""The share of a float's exponents within which underflow costs nothing."""


def _cone(cov: Array, mean: Array) -> Shape:
    if exact_matrix(cov).rank() < len(cov):
        lattice = face_lattice(cov)
        return Lattice(cov, lattice, stretch=lattice.rows @ mean[lattice.basis])
    limits.SHIFTED_DIMENSIONS.check(len(cov), "use fewer constraints")
    return Box(Region(cov, -mean, np.full(len(cov), math.inf, object), 0 * mean))


def _terms_beyond(square: Real, reach: float) -> Real:
    """A chi-square with this many degrees of freedom is below `square` with a chance of at most exp(-reach)."""
    terms: Real = square + 2 * gmpy2.sqrt(square * reach) + 4 * reach
    return terms


def _underflows(square: Real, terms: Real, effort: Effort) -> bool:
    """The series starts from exp(-r²/2). If that underflows, only the terms of about that order are harmed."""
    if effort.is_precise:
        return False
    largest_exponent = -_USABLE_RANGE * math.log(2) * np.finfo(effort.dtype).minexp
    return bool(min(square / 2, terms) > largest_exponent)


def _kit_tails(kit: Kit, critical: Fraction, df_error: Fraction | None, count: int, upper: bool) -> list[Real]:
    if df_error is None:
        tails = kit.chi_square_tails(range(count), kit.raw(critical), upper)
        return [tails[df] for df in range(count)]
    return [kit.ratio_tail(df, df_error, kit.raw(critical / df_error), upper) for df in range(count)]


def _tails(critical: Fraction, df_error: Fraction | None, count: int, upper: bool, effort: Effort) -> Array:
    """One tail at the critical value for each number of degrees of freedom below `count`."""
    if critical == 0:
        return effort.numbers([int((df > 0) == upper) for df in range(count)])
    if effort.dtype is np.float64:
        return np.array(_kit_tails(FLOATS, critical, df_error, count, upper), float)
    with working_precision(effort.bits) as context:
        tails = _kit_tails(PreciseKit(context), critical, df_error, count, upper)
        return effort.numbers([gmpy2.mpfr(context.nstr(context.mpf(tail), effort.bits // 3)) for tail in tails])


class ChiBarDesign:
    """The test against `mean`, which with `cov` belongs to the inequality rows, given the equality rows.

    A `size` divides the covariance, as it does for the mean of so many observations. With `n_groups`, the scale is
    estimated within so many groups of that size.
    """

    def __init__(self, cov: Array, mean: Array, alpha: Fraction, df_error: Fraction | None, n_groups: int) -> None:
        self.cov, self.mean, self.alpha = cov, mean, alpha
        self._df_error, self._n_groups = df_error, n_groups
        self.fewest = 2 if n_groups else 1
        cones = [_cone(cov[np.ix_(group, group)], mean[group]) for group in independent_blocks(cov != 0)]
        self._blocks = [Mixing(cone) for cone in cones]
        self._rank = exact_matrix(cov).rank()
        self._null_weights = cone_weights(cov, self._rank)
        self._critical_values: dict[tuple[Fraction | None, int | None], Fraction] = {}

    def _df_at(self, size: Fraction) -> Fraction | None:
        return self._n_groups * (size - 1) if self._n_groups else self._df_error

    def _critical_value(self, df_error: Fraction | None, digits: int | None) -> Fraction:
        if (df_error, digits) not in self._critical_values:
            law = ChiBarSquare(self._null_weights) if df_error is None else FBar(self._null_weights, df_error)
            critical = read_number(law.isf(self.alpha, digits=digits), "the critical value")
            self._critical_values[df_error, digits] = critical
        return self._critical_values[df_error, digits]

    def _weights(self, count: int, length: Real, effort: Effort) -> Array:
        """Independent blocks add their statistics, so their weights are convolved."""
        each = [block.weights(count, length, effort) for block in self._blocks]
        return functools.reduce(lambda total, weights: np.convolve(total, weights)[:count], each)

    def _steepest(self, effort: Effort) -> Real:
        length: Real = gmpy2.sqrt(sum(block.steepest(effort) ** 2 for block in self._blocks))
        return length

    def _sum(self, size: Fraction, digits: int | None, effort: Effort) -> tuple[Real, Real]:
        """Σ ω_n P(χ²_n > c), or else one minus the same sum of lower tails if that is the shorter.

        Beside it the magnitude of the terms, which rounding errors are in proportion to. Both are NaN on failure.
        """
        length = gmpy2.sqrt(gmpy2.mpfr(size))
        square = (self._steepest(effort) * length) ** 2
        if not gmpy2.is_finite(square):
            return math.nan, math.nan
        df_error = self._df_at(size)
        critical_digits = (digits or OWN_DIGITS) + _SPARE_DIGITS if effort.is_precise else None
        critical = self._critical_value(df_error, critical_digits)

        # The weights die out beyond n = r², and the lower tails beyond the critical value times the scale's range.
        widest = gmpy2.mpfr(critical)
        if df_error is not None:
            widest *= _terms_beyond(gmpy2.mpfr(df_error), effort.reach) / gmpy2.mpfr(df_error)
        is_direct = square <= widest
        terms = _terms_beyond(min(square, widest), effort.reach)
        limits.DEGREES_OF_FREEDOM.check(float(terms), "use a smaller mean, or a larger df_error")
        if _underflows(square, terms, effort):
            return math.nan, math.nan

        count = self._rank + math.ceil(terms)
        products = self._weights(count, length, effort) * _tails(critical, df_error, count, is_direct, effort)
        power = products.sum() if is_direct else 1 - products.sum()
        return widened(power), widened(np.abs(products).sum())

    def _run(self, size: Fraction, digits: int | None, effort: Effort) -> Real:
        """Runs in floats share some of their rounding, so they could agree on a power that has cancelled away."""
        power, magnitude = self._sum(size, digits, effort)
        if effort.is_precise:
            return power
        rounding = magnitude * float(np.finfo(effort.dtype).eps)
        return power if power > _LEAST_ROUNDING_UNITS * rounding else math.nan

    def _refuse_hopeless_cancellation(self, size: Fraction, digits: int | None) -> None:
        """A rejection needs a positive part along some ray. Each leading zero of the power costs a working digit."""
        nearest = max(attempt(block.along_best_ray, IN_DOUBLES[0]) for block in self._blocks)
        if nearest < 0:
            zeros = float(nearest**2 * gmpy2.mpfr(size)) / 2 / math.log(10)
            advice = "the mean is so far on the wrong side of the constraints that the power is all but zero"
            limits.QUADRATURE_DIGITS.check(zeros + (digits or OWN_DIGITS), advice)

    def power(self, size: int | Fraction, digits: int | None) -> Real:
        """With digits of its own, however small it is."""
        self._refuse_hopeless_cancellation(Fraction(size), digits)
        return min(settled(functools.partial(self._run, Fraction(size), digits), digits), 1.0)

    def rough_power(self, size: int | Fraction) -> float:
        """To twelve places or so. That serves a search or a picture, and is quick for a tiny power too."""
        one_more = settled(lambda effort: 1 + self._sum(Fraction(size), None, effort)[0], None)
        return min(max(float(one_more) - 1, 0.0), 1.0)

    def least_size(self, wanted: Fraction) -> int:
        search = SizeSearch(self.rough_power, self.power, wanted)
        if search.is_enough(self.fewest):
            return self.fewest
        if not cone_residual(self.cov, -self.mean).any():
            raise InputError(
                "a power above alpha cannot be reached at any size: the effect has no part in the direction of the "
                "constraints; check its signs"
            )
        # As if the statistic were the square of one normal variable.
        needed = math.sqrt(self._critical_value(None, None)) + special.ndtri(float(wanted))
        return search.least(float((needed / attempt(self._steepest, IN_DOUBLES[0])) ** 2))


def read_design(
    mean: VectorLike,
    name: str,
    cov: DataLike,
    constraints: DataLike | None,
    alpha: NumberLike,
    df_error: object,
    variance: str = "known",
) -> ChiBarDesign:
    """As in `cone_test`, the mean's labels name the parameters and set their order, or else those of `cov` do."""
    level, scale_df = read_level(alpha), read_df(df_error, "df_error")
    vector, covariance = read_vector(mean, name), read_covariance_matrix(cov)
    labels, size = shared_by(vector.labels, covariance.labels), len(covariance.values)
    means = np.array(vector.aligned(labels, size, "parameters"))
    matrix = covariance.aligned_square(labels, size, "parameters")
    n_groups = size if is_estimated(variance) else 0
    if n_groups and np.triu(matrix, 1).any():
        raise InputError(
            'variance="estimated" is for independent groups, and cov is not diagonal; for another design, try sizes '
            "with the df_error of chibar_power"
        )
    if constraints is None:
        return ChiBarDesign(matrix, means, level, scale_df, n_groups)
    cone = read_constraints(constraints, 0, 0, parameter_names(labels.names, size))
    if not cone.rank:
        raise InputError("the constraints are all equalities, so the test has no alternative to have power against")
    values = exact_product(cone.rows, np.array([*means, Fraction(1)]))
    given_equalities = cone.given_equalities(cone.row_covariance(matrix), values)
    return ChiBarDesign(cone.cone_covariance(matrix), given_equalities, level, scale_df, n_groups)
