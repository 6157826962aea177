"""The probability that a normal or t vector, or contrasts of it, lie within limits."""

import math

import numpy as np

from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Seed, Value, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.gaussian.refinement import OWN_DIGITS
from exactorth.inputs.arguments import read_choice, read_digits, read_flag, read_generator, read_resamples
from exactorth.probabilities.answers import METHODS, USUAL_RESAMPLES, Question, as_array, read_df
from exactorth.probabilities.arguments import Boxes, read_boxes, read_variables
from exactorth.probabilities.routes.bivariate import distinct_rows, small_boxes


def _values(question: Question, boxes: Boxes) -> list[Value]:
    """Boxes of one or two dimensions go all at once. Any that this leaves in doubt go singly, as all others do."""
    values: list[Value] = [math.nan] * len(boxes)
    is_plain = question.digits is None and not question.prove and question.method == "auto"
    if is_plain and not distinct_rows(boxes.delta).any():
        cov = boxes.variables.cov
        values = small_boxes(cov, boxes.lower, boxes.upper, boxes.mean, boxes.df, question.outside).tolist()
    in_doubt = np.flatnonzero(np.isnan(values)).tolist()
    for box, value in zip(in_doubt, question.answers(map(boxes.region, in_doubt)), strict=True):
        values[box] = value
    return values


@with_shared_parameters
def box_probability(
    cov: DataLike,
    lower: VectorLike = -math.inf,
    upper: VectorLike = math.inf,
    *,
    mean: VectorLike = 0,
    df: NumberLike | None = None,
    delta: VectorLike = 0,
    contrasts: DataLike | None = None,
    outside: bool = False,
    digits: Digits = None,
    prove: bool = False,
    method: str = "auto",
    n_resamples: int | None = None,
    rng: Seed = None,
) -> "Value | Array":
    """The multivariate normal or t probability of a box or polyhedron: P(lower ≤ C X ≤ upper).

    X is mean + (Z + delta) / s, where Z is N(0, cov), and s is 1 or, with `df`, the root of an independent chi-square
    over df. A float has at least ten significant digits however small it is, and a probability too small for a float
    is an error. Any box is computed to 12 dimensions, and a singular one to 300,000 faces. Independent blocks,
    correlations λ_i λ_j and Markov chains are found, and go to 1,000 dimensions. All else is simulated, with a warning.

    Parameters
    ----------
    cov
        A positive semidefinite matrix; it may be singular, exactly or up to rounding. With `df` it is the t's scale
        matrix.
    lower
        The lower limits, which may be infinite: one number, one for each variable or contrast, or a matrix with a
        row for each of several boxes.
    upper
        The upper limits, likewise.
    mean
        The location of X: one number, one for each variable of cov, or a row for each box.
    df
        The degrees of freedom of a t, whole or not. By default the law is normal.
    delta
        The noncentrality, given as `mean` is. Unlike the mean, it is divided by s.
    contrasts
        The matrix C, with a column for each variable. By default the limits are on X itself.
    outside
        Whether to give one minus the probability, with digits of its own.
    prove
        Whether to prove every digit in ball arithmetic, for the normal law or the central t.
    method
        "auto" uses structure where it finds it, and simulates past the limits. "quadrature" never simulates, and
        takes any box to 14 dimensions. "monte-carlo" simulates, by minimax tilting.
    n_resamples
        The number of draws, where anything is simulated; by default 32,768.

    Returns
    -------
    float
        The probability, or an array with one for each box; with `digits`, sympy numbers. A simulated result has the
        attribute `error`, its standard error.

    References
    ----------
    Koyama, arXiv:1512.06564, also writes the derivatives of such a probability as integrals over faces. Botev,
    arXiv:1603.04166, for minimax tilting.

    See Also
    --------
    MaxT, orthant_probability

    Examples
    --------
    >>> round(box_probability([[1, 0.62, 0.9], [0.62, 1, 0.9], [0.9, 0.9, 1]], upper=2.2), 10)
    0.973845294
    >>> box_probability([[1, 0.5], [0.5, 1]], upper=11.55, df=57, outside=True, digits=12)
    1.47204280862e-16
    """
    question = Question(
        outside=read_flag(outside, "outside"),
        digits=read_digits(digits),
        prove=read_flag(prove, "prove"),
        method=read_choice(method, "method", METHODS),
        n_resamples=USUAL_RESAMPLES if n_resamples is None else read_resamples(n_resamples),
        rng=rng if rng is None else read_generator(rng),
    )
    has_many_digits = question.digits == "exact" or (question.digits or 0) > OWN_DIGITS
    variables = read_variables(cov, contrasts, digits_as_given=question.prove or has_many_digits)
    boxes = read_boxes(variables, lower, upper, mean, delta, read_df(df, "df"))
    values = _values(question, boxes)
    return as_array(values, question.digits is not None) if boxes.is_many else values[0]
