"""Tests of a mean vector for normal data whose covariance is known."""

from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, decimal_size, read_digits, working_precision
from exactorth.arithmetic.reading import binary_fraction, nearest_float, read_choice, read_generator, read_resamples
from exactorth.cones.covariance import float_correlations, read_covariance_matrix
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.two_sided import TwoSidedChiBarSquare
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.procedures.means.summary import Summary, exact_mean
from exactorth.procedures.pvalues import (
    PValue,
    law_pvalue,
    mixture_pvalue,
    resample_blocks,
    simulated_pvalue,
    weights_for_test,
)
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import prepare
from exactorth.weights.chibar import cone_weights


def two_sided_statistic(summary: Summary) -> Array:
    return np.asarray(np.maximum(summary.explained, _reversed(summary).explained))


def _reversed(summary: Summary) -> Summary:
    return Summary(-summary.mean, summary.scatter, summary.sizes)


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


def _simulated_two_sided(cov: Array, statistic: Fraction, n_resamples: int, rng: np.random.Generator) -> PValue:
    """The p-value lies between the one-sided tail and twice that."""
    size, rounded = len(cov), float_correlations(cov)
    limits.PROJECTION_WORK.check(100 * n_resamples * size**3, "lower n_resamples")
    values, vectors = np.linalg.eigh(rounded)
    hits = 0
    for count in resample_blocks(n_resamples, 2 * size**2):
        draws = (vectors * np.sqrt(np.abs(values))) @ rng.standard_normal((size, count))
        stack = np.broadcast_to(rounded[..., None], (size, size, count))
        with np.errstate(all="ignore"):
            # A draw that rounding leaves undecided counts against rejection.
            hits += int((~(two_sided_statistic(Summary(draws, stack, (1,))) < nearest_float(statistic))).sum())
    if size > limits.GENERAL_DIMENSIONS.most:
        return simulated_pvalue(hits, n_resamples)
    one_sided = ChiBarSquare(cone_weights(cov, size)).pvalue(nearest_float(statistic))
    return simulated_pvalue(hits, n_resamples, (one_sided, min(1.0, 2 * one_sided)))


@with_shared_parameters
def chibar_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    cov: Any = None,
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Chi-bar-square test that at least one mean improved, for normal data with a known covariance.

    The statistic is n m' cov⁻¹ m, where m is the point of the orthant nearest the mean (Kudô 1963). The
    two-sided test takes the larger of that and the same for the opposite orthant (Yeh 1968); its law is known
    for independent columns and for two columns, and is simulated otherwise.

    Parameters
    ----------
    cov
        The known covariance of one row, or of one difference if paired. It must be given.
    alternative
        "greater", or "two-sided" for the alternative that all means moved the same way.

    >>> result = chibar_test([[1.5, -0.5], [0.5, -0.5]], cov=[[1, 0], [0, 1]], digits="exact")
    >>> result.statistic, result.precise_pvalue
    (2.0, erfc(1)/2 + exp(-1)/4)
    """
    digits, alternative = (read_digits(digits), read_choice(alternative, "alternative", ("greater", "two-sided")))
    if cov is None:
        raise InputError("cov is missing; give the known covariance, or use wang_mcdermott_test if it is unknown")
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    sides = np.array(sample.direction, object)
    known = read_covariance_matrix(cov).aligned_square(sample.labels, sample.width) * np.outer(sides, sides)
    summary = Summary(
        exact_mean(sample.groups, sample.denominators)[:, None], known[..., None], tuple(map(len, sample.groups))
    )
    parameters, statistic, estimate = (summary.size_parameters(), Fraction(summary.explained[0]), summary.restricted)
    if alternative == "greater":
        parameters["weights"] = weights = weights_for_test(known, sample.width, digits, n_resamples, rng)
        pvalue = mixture_pvalue(ChiBarSquare, weights, weights.df, statistic, digits)
    else:
        opposite = _reversed(summary)
        if opposite.explained[0] > statistic:
            statistic, estimate = opposite.explained[0], -opposite.restricted
        if (law := two_sided_law(known, digits)) is not None:
            pvalue = law_pvalue(law, statistic, digits)
        elif digits is None:
            parameters["n_resamples"] = read_resamples(n_resamples)
            pvalue = _simulated_two_sided(known, statistic, parameters["n_resamples"], read_generator(rng))
        else:
            raise InputError("the two-sided law of three or more correlated columns is simulated; leave out digits")
    return pvalue.result(
        method="Chi-bar-square test" if alternative == "greater" else "Two-sided chi-bar-square test (Yeh)",
        statistic=nearest_float(statistic),
        statistic_name="chi-bar-square",
        parameters=parameters,
        estimate=sample.in_data_units(estimate[:, 0].tolist()),
        notes=summary.outside_notes() if alternative == "greater" else (),
        **sample.some_better("mean", or_all_worse=alternative == "two-sided"),
    )
