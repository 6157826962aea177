"""Power and sample size of a two-arm trial with several endpoints."""

from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Value, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_parameters_of, with_shared_parameters
from exactorth.inputs.arguments import is_collection
from exactorth.power.sizes import read_power_digits, read_sizes, read_wanted_power, stating_its_level
from exactorth.power.trial import read_trial
from exactorth.probabilities.answers import as_array


@stating_its_level
@with_shared_parameters
def coprimary_power(
    n: VectorLike,
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
    digits: Digits = None,
    variance: str = "known",
) -> "Value | Array":
    """The power of a two-arm trial with correlated normal endpoints, each with a one-sided test.

    It is exact for known variances, and for estimated ones if the endpoints are independent. Otherwise it is
    simulated, alike in every run, and a warning and the attribute `error` give its standard error.

    Parameters
    ----------
    n
        The size of the first arm, or several sizes to try. The second has ratio times n.
    effect
        For each endpoint, the first arm's mean minus the second's, in standard deviations, with larger as better.
    rho
        The correlation of every pair of endpoints within an arm, or a matrix of them.
    alpha
        The one-sided level.
    ratio
        The size of the second arm over that of the first. The product with n is not rounded.
    goal
        "all": every endpoint must be significant at alpha. "any": one of the m endpoints must be, at alpha / m.
    variance
        "known" for z tests, or "estimated" for t tests with pooled variances.

    Returns
    -------
    float
        The chance of meeting the goal, with at least ten significant digits; with `digits`, a sympy number.
        Several sizes give an array.

    References
    ----------
    Sozu, Sugimoto and Hamasaki (2011), Sample size determination in superiority clinical trials with multiple
    co-primary correlated endpoints, Journal of Biopharmaceutical Statistics 21.

    See Also
    --------
    coprimary_sample_size, min_test, simulate_power

    Examples
    --------
    >>> round(coprimary_power(87, [0.47, 0.48], 0.5), 4)
    0.801
    >>> coprimary_power([21, 22], [1, 1], variance="estimated").round(4).tolist()
    [0.7837, 0.8095]
    """
    digits, trial = read_power_digits(digits), read_trial(effect, rho, alpha, ratio, goal, variance)
    powers = [trial.power(size, digits) for size in read_sizes(n, trial.fewest).values]
    return as_array(powers, digits is not None) if is_collection(n) else powers[0]


@stating_its_level
@with_parameters_of(coprimary_power)
def coprimary_sample_size(
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
    variance: str = "known",
) -> int:
    """The least size of the first arm at which a two-arm trial with correlated normal endpoints reaches a power.

    Each endpoint has a one-sided test, at 0.025 unless `alpha` says otherwise. The second arm needs ratio times as
    many, rounded up. Small arms need variance="estimated", since t tests have less power than z tests.

    Parameters
    ----------
    ratio
        The size of the second arm over that of the first.

    Returns
    -------
    int
        The least n for which `coprimary_power` is at least `power`.

    References
    ----------
    Sozu, Sugimoto and Hamasaki (2011), Sample size determination in superiority clinical trials with multiple
    co-primary correlated endpoints, Journal of Biopharmaceutical Statistics 21.

    See Also
    --------
    coprimary_power, chibar_sample_size, intersection_union_sample_size

    Examples
    --------
    >>> coprimary_sample_size([0.47, 0.48])
    92
    >>> coprimary_sample_size([0.47, 0.48], 0.5, goal="any")
    61
    """
    return read_trial(effect, rho, alpha, ratio, goal, variance).least_size(read_wanted_power(power))
