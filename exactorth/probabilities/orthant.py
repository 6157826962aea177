"""The probability that a normal or t vector has no negative entry."""

import math

import numpy as np

from exactorth.arithmetic.aliases import DataLike, NumberLike, Value, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.cones.regions import Region
from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_digits, read_flag
from exactorth.inputs.covariance import check_positive_definite
from exactorth.inputs.labelled import read_vector
from exactorth.probabilities.answers import FIXED_SEED, Question, read_df
from exactorth.probabilities.arguments import read_finite_symmetric


@with_shared_parameters
def orthant_probability(
    cov: DataLike, *, mean: VectorLike = 0, df: NumberLike | None = None, digits: Digits = None, prove: bool = False
) -> Value:
    """P(Z + mean ≥ 0) for Z ~ N(0, cov), which is the multivariate normal distribution function at `mean`.

    With `df` it is the distribution function of the central multivariate t at `mean`: P(Z / s ≤ mean), where
    df · s² is an independent chi-square. It is `box_probability(cov, upper=mean)` for a regular covariance, with
    the same accuracy and routes. Without structure it is computed to 20 dimensions, and beyond them simulated from a
    fixed seed, with a warning.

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
    box_probability : Limits on both sides, singular matrices, and upper tails.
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
    question = Question(digits=read_digits(digits), prove=read_flag(prove, "prove"), rng=FIXED_SEED)
    scale_df, matrix = read_df(df, "df"), read_finite_symmetric(cov)
    check_positive_definite(matrix.values)
    means = np.array(read_vector(mean, "mean").aligned(matrix.labels, len(matrix.values), "variables"))
    region = Region(matrix.values, -means, np.full(len(means), math.inf, object), 0 * means, scale_df)
    [value] = question.answers([region])
    return value
