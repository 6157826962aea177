"""The probability that a normal or t vector has no negative entry."""

import math
import sys
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Precise, Value, VectorLike
from exactorth.arithmetic.conversions import nonfinite
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, bits_for, no_closed_form, to_digits
from exactorth.cones.regions import Region
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import PrecisionError
from exactorth.gaussian.shifted.effort import Real
from exactorth.gaussian.shifted.factoring import one_factor
from exactorth.inputs.arguments import read_digits, read_flag, read_positive
from exactorth.inputs.covariance import read_covariance_matrix
from exactorth.inputs.labelled import read_vector
from exactorth.probabilities.proving import check_probability_closed_form, proved_probability
from exactorth.probabilities.shifted import lower_tail
from exactorth.weights.plan import best_plan
from exactorth.weights.routes.route import QUICK_DIMENSIONS
from exactorth.weights.structure import independent_blocks


def read_df(df: object, name: str) -> Fraction | None:
    """Degrees of freedom of an estimated scale. None, like infinity, stands for a known scale."""
    if df is None or nonfinite(df) == math.inf:
        return None
    return read_positive(df, name)


def as_result(probability: Real, digits: int | None) -> Value:
    """A positive number as it goes to the user, who is never handed a zero in its place."""
    if digits is not None:
        return to_digits(probability, digits)
    if probability < sys.float_info.min:
        raise PrecisionError(
            f"the probability is about {to_digits(probability, 2)}, too small for a float; give digits"
        )
    return float(probability)


def _closed_form(cov: Array) -> Precise:
    import sympy

    plan = best_plan(cov, len(cov), limits.QUADRATURE_DIMENSIONS)
    product = sympy.Integer(1)
    for factor in [route.orthant_closed_form() for route in plan.routes]:
        product = sympy.expand(product * factor)
        limits.CLOSED_FORM_TERMS.check(len(product.args), "ask for a number of digits")
    return product


def _last_weight(cov: Array, digits: int | None) -> Fraction:
    """With a mean of zero the probability is the last chi-bar-square weight, whatever the scale."""
    plan = best_plan(cov, len(cov), limits.QUADRATURE_DIMENSIONS)
    each = plan.digits_for_each(digits)
    return math.prod((route.orthant(each).values[0] for route in plan.routes), start=Fraction(1))


def _goes_by_weights(cov: Array, mean: Array) -> Array:
    """Marks the blocks whose mean is zero, but for large ones with one factor, which have a quicker way."""
    marks = np.zeros(len(cov), bool)
    for group in independent_blocks(cov != 0):
        if not mean[group].any():
            marks[group] = len(group) <= QUICK_DIMENSIONS or not one_factor(cov[np.ix_(group, group)], mean[group])
    return marks


def _probability(cov: Array, mean: Array, df: Fraction | None, digits: int | None) -> Real:
    centred = _goes_by_weights(cov, mean)
    shifted = ~centred
    each = digits
    if digits is not None and centred.any() and shifted.any():
        each = digits + 1
    factors: list[Real | Fraction] = []
    if shifted.any():
        factors.append(lower_tail(cov[np.ix_(shifted, shifted)], mean[shifted], df, each))
    if centred.any():
        factors.append(_last_weight(cov[np.ix_(centred, centred)], each))
    with gmpy2.context(precision=2 * bits_for(digits or DOUBLE_DIGITS) + 64):
        product: Real = math.prod(map(gmpy2.mpfr, factors))
    return product


@with_shared_parameters
def orthant_probability(
    cov: DataLike, *, mean: VectorLike = 0, df: NumberLike | None = None, digits: Digits = None, prove: bool = False
) -> Value:
    """P(Z + mean ≥ 0) for Z ~ N(0, cov), which is the multivariate normal distribution function at `mean`.

    With `df` it is the distribution function of the central multivariate t at `mean`: P(Z / s ≤ mean), where
    df · s² is an independent chi-square. Nothing is simulated. A float has at least ten significant digits however
    small it is, and a probability too small for a float is an error. Any covariance goes to 20 dimensions;
    independent blocks, and correlations of the form λ_i λ_j, go to 500.

    Parameters
    ----------
    cov
        A positive definite matrix. With `df` it is the t's scale matrix.
    mean
        One number, or one for each variable: the upper limits of the distribution function.
    df
        The degrees of freedom of a t, whole or not. By default the law is normal.
    prove
        Whether to prove every digit in ball arithmetic. It goes to 18 general dimensions.

    Returns
    -------
    float
        The probability; with `digits`, a sympy number. "exact" needs a mean of zero.

    References
    ----------
    Koyama and Takemura, Calculation of orthant probabilities by the holonomic gradient method, arXiv:1211.6822, and
    Nomura's R package mvprpb (2014), also recurse over subsets of the coordinates.

    See Also
    --------
    chibar_weights : With a mean of zero, this probability is the last weight.

    Examples
    --------
    >>> orthant_probability([[2, 1, 1], [1, 2, 1], [1, 1, 2]], digits="exact")
    1/4
    >>> orthant_probability([[1, 0.5], [0.5, 1]], mean=[1, -6], digits=15)
    9.86586331677854e-10
    >>> round(orthant_probability([[1, 0.5], [0.5, 1]], mean=2.1506138, df=10), 7)
    0.95
    """
    digits, scale_df = read_digits(digits), read_df(df, "df")
    matrix = read_covariance_matrix(cov)
    means = np.array(read_vector(mean, "mean").aligned(matrix.labels, len(matrix.values), "variables"))
    prove = read_flag(prove, "prove")
    region = Region(matrix.values, -means, np.full(len(means), math.inf, object), 0 * means, scale_df)
    if digits == "exact":
        if means.any():
            raise no_closed_form("a probability with a mean")
        form = _closed_form(matrix.values)
        if prove:
            check_probability_closed_form(region, form)
        return form
    if prove:
        return as_result(proved_probability(region, False, digits), digits)
    return as_result(_probability(matrix.values, means, scale_df, digits), digits)
