"""Hodges' bivariate sign test."""

from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.arrangements.lines import half_plane_counts
from exactorth.distributions.hodges import Hodges
from exactorth.distributions.ties import tied_hodges_count
from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.procedures.signs.plane import prepare_plane
from exactorth.procedures.signs.sign import METHODS, untied_note
from exactorth.procedures.signs.statistics import QUICK_TIED_ROWS, flip
from exactorth.results.pvalues import PValue, discrete_pvalue, rational_pvalue, resample_blocks, simulated_pvalue
from exactorth.results.result import TestResult
from exactorth.spelling import setting


def hodges_statistic(up: Array, down: Array) -> Array:
    """H for lines along the last axis."""
    counts = half_plane_counts(up, down)
    # The first and last half-planes are opposite, and the opposite of any other holds the rest of the rows too.
    n = counts[..., 0] + counts[..., -1]
    return np.asarray(np.maximum(counts.max(axis=-1), n - counts.min(axis=-1)))


def _simulated_pvalue(sizes: Array, statistic: int, n_resamples: int, rng: np.random.Generator) -> PValue:
    """Random flips of the rows on each line. The law without ties bounds the p-value from above."""
    hits = 0
    for count in resample_blocks(n_resamples, len(sizes)):
        up = flip(rng, sizes, count)
        hits += int((hodges_statistic(up, sizes - up) >= statistic).sum())
    untied = Hodges(int(sizes.sum())).pvalue(statistic, digits=20)
    return simulated_pvalue(hits, n_resamples, (0.0, float(untied)))


@with_shared_parameters
def hodges_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: Seed = None,
    angles: str | None = None,
) -> TestResult:
    """Hodges' sign test that the centre of two columns moved, in any direction.

    H is the largest number of rows in an open half-plane whose edge passes through the origin (Hodges 1955).
    The p-value is the share of sign flips of the rows whose H is as large.

    Parameters
    ----------
    method
        "auto" is exact for untied rows and for ties among up to 300 rows, and conservative beyond that.
        "exact" goes on to 1000 rows with ties, and "monte-carlo" simulates.
    angles
        "degrees" or "radians" if x is one column of directions. Rounded cosines and sines would lose the
        ties between opposite directions.

    Returns
    -------
    TestResult
        H, and its p-value. With `y`, the rows are the differences x - y. Rows at `mu` are not counted in n.

    References
    ----------
    Hodges, J. L. (1955). A bivariate sign test. Annals of Mathematical Statistics 26, 523-527.

    See Also
    --------
    blumen_test : Another sign test for any direction.
    sign_test : The one-sided sign test.
    Hodges : The law of H without ties.

    Examples
    --------
    >>> hodges_test([[1, 2], [3, 1], [2, 5], [-1, 4], [4, -1], [1, 1]]).precise_pvalue
    3/16
    >>> hodges_test([0, 0, 0, 45, 45, 90, 90, 135, 180, 180, 180], angles="degrees").precise_pvalue
    277/512
    """
    digits, method = read_digits(digits), read_choice(method, "method", METHODS)
    n_resamples, generator = read_resamples(n_resamples), read_generator(rng)
    sample = prepare_plane(x, y, mu, paired, nan_policy, angles)
    lines, n = sample.lines, sample.n
    statistic = int(hodges_statistic(lines.up, lines.down))
    parameters, notes = {"n": n}, sample.notes
    if method == "monte-carlo":
        pvalue = _simulated_pvalue(lines.sizes, statistic, n_resamples, generator)
        parameters["n_resamples"] = n_resamples
    elif not lines.tied:
        pvalue = discrete_pvalue(Hodges(n), statistic, digits)
    elif n <= QUICK_TIED_ROWS or "exact" in (method, digits):
        limits.TIED_ROWS.check(n, f"{setting('method', 'monte-carlo')} simulates the flips")
        pvalue = rational_pvalue(Fraction(tied_hodges_count(lines.sizes.tolist(), statistic), 1 << n))
    else:
        pvalue = discrete_pvalue(Hodges(n), statistic, digits, "conservative")
        notes += (untied_note(),)
    return pvalue.result(
        method="Hodges' bivariate sign test",
        statistic=statistic,
        statistic_name="H",
        parameters=parameters,
        notes=notes,
        **sample.fields,
    )
