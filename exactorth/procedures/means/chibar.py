"""Tests of a mean vector for normal data whose covariance is known."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, Seed, VectorLike
from exactorth.arithmetic.conversions import binary_fraction, nearest_float
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, decimal_size, working_precision
from exactorth.cones.covariance import float_correlations
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.two_sided import TwoSidedChiBarSquare
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, LimitError
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.inputs.covariance import read_covariance_matrix
from exactorth.procedures.covariates import CovariatesLike
from exactorth.procedures.means.least_squares import least_squares
from exactorth.procedures.means.rules import Verdict
from exactorth.procedures.means.summary import Summary, exact_mean
from exactorth.procedures.mixtures import mixture_pvalue, weights_for_test
from exactorth.procedures.samples import Sample, prepare
from exactorth.results.pvalues import PValue, averaged_pvalue, law_pvalue, resample_blocks
from exactorth.results.result import TestResult
from exactorth.weights.plan import best_plan
from exactorth.weights.sequence import planned_weights

_SYMBOL = "chi-bar-square"


def two_sided_statistic(summary: Summary) -> Array:
    """The larger of the two one-sided statistics: Yeh (1968), equations (2.5) to (2.7)."""
    return np.asarray(np.maximum(summary.explained, _reversed(summary).explained))


def _reversed(summary: Summary) -> Summary:
    return replace(summary, mean=-summary.mean)


def two_sided_law(cov: Array, digits: Digits) -> TwoSidedChiBarSquare | None:
    """Yeh's law, where it is known. An irrational correlation is taken far beyond the digits wanted."""
    if np.count_nonzero(cov) == len(cov):
        return TwoSidedChiBarSquare(len(cov))
    if len(cov) > 2:
        return None
    square = cov[0, 1] ** 2 / (cov[0, 0] * cov[1, 1])
    wanted = (digits if isinstance(digits, int) else DOUBLE_DIGITS) - decimal_size(1 - square)
    with working_precision(4 * wanted + 200) as mp:
        size = binary_fraction(PreciseKit(mp).root(square))
    return TwoSidedChiBarSquare(2, size if cov[0, 1] > 0 else -size)


def _reach_by_direction(cov: Array, c: float, draws: int, rng: np.random.Generator) -> Array:
    """For random directions, the chances that the smaller and that the larger of the two statistics reach c.

    Each statistic is a share g of the draw's squared length, which is χ²_k whatever the direction.
    """
    size = len(cov)
    rounded = float_correlations(cov)
    limits.PROJECTION_WORK.check(100 * draws * size**3, "lower n_resamples")
    values, vectors = np.linalg.eigh(rounded)
    root = vectors * np.sqrt(np.abs(values))
    chances = []
    for count in resample_blocks(draws, 2 * size**2):
        stack = np.broadcast_to(rounded[..., None], (size, size, count))
        summary = Summary(root @ rng.standard_normal((size, count)), stack, (1,))
        with np.errstate(all="ignore"):
            shares = np.sort([summary.explained, _reversed(summary).explained], axis=0) / summary.length
            # An underflow must not pass for a direction that never reaches c.
            chance = np.maximum(special.chdtrc(size, c / shares), math.ulp(0)) * (shares > 0)
        # A direction that rounding leaves undecided counts against rejection.
        chances.append(np.where(np.isnan(chance).any(axis=0), [[0], [special.chdtrc(size, c)]], chance))
    return np.concatenate(chances, axis=1)


def _simulated_two_sided(cov: Array, statistic: Fraction, draws: int, rng: np.random.Generator) -> PValue:
    """Yeh's decomposition: twice the one-sided tail, which is exact, less the chance that both statistics reach c.

    That is the first step in the proof of his (2.12), and the one-sided tail is Kudô's, his (2.11).
    """
    if not statistic:
        return PValue(1.0, None, "monte-carlo", (1.0, 1.0))
    c = nearest_float(statistic)
    both, either = _reach_by_direction(cov, c, draws, rng)
    try:
        one_sided = ChiBarSquare(planned_weights(best_plan(cov, len(cov)), None)).pvalue(c)
    except LimitError:
        return averaged_pvalue(either)
    return averaged_pvalue(both, (one_sided, min(1.0, 2 * one_sided)), taken_from=2 * one_sided)


def read_known_covariance(cov: DataLike | None, sample: Sample) -> Array:
    """The covariance of the sample's columns, as `direction` has turned them."""
    if cov is None:
        raise InputError("cov is missing; give the known covariance, or use wang_mcdermott_test if it is unknown")
    sides = np.array(sample.direction, object)
    return np.asarray(read_covariance_matrix(cov).aligned_square(sample.labels, sample.width) * np.outer(sides, sides))


def known_summary(sample: Sample, known: Array) -> Summary:
    """A summary in which the known covariance stands for the sums of products."""
    if sample.covariates is not None:
        return replace(least_squares(sample), scatter=known[..., None])
    mean = exact_mean(sample.groups, sample.denominators)
    return Summary(mean[:, None], known[..., None], tuple(map(len, sample.groups)))


def _one_sided(summary: Summary, digits: Digits, n_resamples: int, rng: Seed) -> Verdict:
    statistic = Fraction(summary.explained[0])
    weights = weights_for_test(summary.scatter[..., 0], summary.width, digits, n_resamples, rng)
    pvalue = mixture_pvalue(ChiBarSquare, weights, weights.df, statistic, digits)
    return Verdict(_SYMBOL, statistic, pvalue, summary.size_parameters() | {"weights": weights})


def _two_sided(summary: Summary, digits: Digits, n_resamples: int, rng: Seed) -> Verdict:
    statistic = Fraction(two_sided_statistic(summary)[0])
    known = summary.scatter[..., 0]
    law = two_sided_law(known, digits)
    if law is not None:
        return Verdict(_SYMBOL, statistic, law_pvalue(law, statistic, digits), summary.size_parameters())
    if digits is not None:
        raise InputError("the two-sided law of three or more correlated columns is simulated; leave out digits")
    draws = read_resamples(n_resamples)
    pvalue = _simulated_two_sided(known, statistic, draws, read_generator(rng))
    return Verdict(_SYMBOL, statistic, pvalue, summary.size_parameters() | {"n_resamples": draws})


def _one_sided_result(sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    hypotheses = sample.some_better("mean")
    return verdict.result("Chi-bar-square test", sample, hypotheses, summary.restricted, summary.outside_notes())


def _two_sided_result(sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    nearest = summary.restricted
    if verdict.statistic > summary.explained[0]:
        nearest = -_reversed(summary).restricted
    return verdict.result("Two-sided chi-bar-square test (Yeh)", sample, sample.same_way("mean"), nearest)


@with_shared_parameters
def chibar_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    cov: DataLike | None = None,
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Seed = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """Chi-bar-square test that at least one mean improved, for normal data with a known covariance.

    The statistic is n m' cov⁻¹ m, where m is the point of the orthant nearest the mean (Kudô 1963). The
    two-sided test takes the larger of that and the same for the opposite orthant (Yeh 1968); its law is known
    for independent columns and for two columns. Otherwise the p-value is twice the one-sided tail, less the simulated
    chance that both statistics are as large. For two samples the mean is that of x minus that of y, and n is
    n1 n2 / (n1 + n2).

    Parameters
    ----------
    cov
        The known covariance of one row, or of one difference if paired; with covariates, of one row given
        its covariates. It must be given.
    alternative
        "greater", or "two-sided" for the alternative that all means moved the same way.

    Returns
    -------
    TestResult
        `estimate` is the mean restricted to the orthant, or to the nearer of the two orthants.

    References
    ----------
    Kudô (1963), Biometrika 50, 403-418.

    See Also
    --------
    wang_mcdermott_test : For an unknown covariance.

    Examples
    --------
    >>> result = chibar_test([[1.5, -0.5], [0.5, -0.5]], cov=[[1, 0], [0, 1]], digits="exact")
    >>> result.statistic, result.precise_pvalue
    (2.0, erfc(1)/2 + exp(-1)/4)
    """
    digits = read_digits(digits)
    is_two_sided = read_choice(alternative, "alternative", ("greater", "two-sided")) == "two-sided"
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = known_summary(sample, read_known_covariance(cov, sample))
    if is_two_sided:
        return _two_sided_result(sample, summary, _two_sided(summary, digits, n_resamples, rng))
    return _one_sided_result(sample, summary, _one_sided(summary, digits, n_resamples, rng))
