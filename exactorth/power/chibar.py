"""Exact power and sample size of the chi-bar-square test that constraints hold with equality."""

from exactorth.arithmetic.aliases import DataLike, NumberLike, Value, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.power.chibar_design import read_design
from exactorth.power.sizes import read_power_digits, read_wanted_power, stating_its_level
from exactorth.probabilities.answers import as_result


@stating_its_level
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
        A matrix R for Rθ ≥ 0, or text such as "a < b < c; d = 0" over the names in mean or cov (x1, x2 and so
        on if they have none). By default no parameter is negative.
    df_error
        The degrees of freedom of an independent estimate of the scale of cov, for the F-bar test. By default cov
        is known.

    Returns
    -------
    float
        The chance of rejection, with at least ten significant digits; with `digits`, a sympy number.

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
    digits = read_power_digits(digits)
    return as_result(read_design(mean, "mean", cov, constraints, alpha, df_error).power(1, digits), digits)


@stating_its_level
@with_shared_parameters
def chibar_sample_size(
    effect: VectorLike,
    cov: DataLike,
    constraints: DataLike | None = None,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.05,
    variance: str = "known",
) -> int:
    """The least number of observations at which the chi-bar-square test reaches a power.

    The design is one sample of independent N(effect, cov) vectors, whose mean is tested as in `chibar_power`. For
    ordered groups, let a vector hold one observation from each group: the answer is then the size of each group.
    Check the signs of `effect`, since the test can also have power against an effect that breaks the constraints.

    Parameters
    ----------
    effect
        The mean of one observation: one number, or one for each parameter.
    cov
        The covariance of one observation.
    constraints
        A matrix R for Rθ ≥ 0, or text such as "a < b < c; d = 0" over the names in effect or cov (x1, x2 and so
        on if they have none). By default no parameter is negative.
    variance
        "known"; or "estimated" for k independent groups, whose `cov` is diagonal and known only up to a factor. The
        test is then F-bar, with k (n - 1) degrees of freedom.

    Returns
    -------
    int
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
    return read_design(effect, "effect", cov, constraints, alpha, None, variance).least_size(wanted)
