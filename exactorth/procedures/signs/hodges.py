"""Hodges' bivariate sign test."""

from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits, read_digits
from exactorth.arithmetic.reading import read_choice, read_generator, read_resamples
from exactorth.arrangements.lines import Lines, group_by_line, half_plane_counts
from exactorth.distributions.hodges import Hodges
from exactorth.distributions.ties import tied_hodges_count
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.procedures.pvalues import discrete_pvalue, rational_pvalue, resample_blocks, simulated_pvalue
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import Sample, prepare_signs
from exactorth.procedures.signs.sign import METHODS, UNTIED_NOTE
from exactorth.procedures.signs.statistics import QUICK_TIED_ROWS, flip


def prepare_lines(x: Any, y: Any, mu: Any, paired: Any, nan_policy: Any) -> tuple[Sample, Lines]:
    sample, rows = prepare_signs(x, y, mu, None, paired, nan_policy)
    if sample.width != 2:
        raise InputError(f"this test needs two columns, and x has {sample.width}; sign_test takes any number")
    return sample, group_by_line(rows)


def hodges_statistic(up: Array, down: Array) -> Array:
    """H for lines along the last axis."""
    counts = half_plane_counts(up, down)
    return np.asarray(np.maximum(counts.max(axis=-1), counts[..., 0] + counts[..., -1] - counts.min(axis=-1)))


@with_shared_parameters
def hodges_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Hodges' sign test that the centre of two columns moved, in any direction.

    H is the largest number of rows in an open half-plane whose edge passes through the origin (Hodges 1955).
    The p-value is the share of sign flips of the rows whose H is as large.

    Parameters
    ----------
    method
        "auto" is exact for untied rows and for ties among up to 300 rows, and conservative beyond that.
        "exact" goes on to 1000 rows with ties, and "monte-carlo" simulates.

    >>> hodges_test([[1, 2], [3, 1], [2, 5], [-1, 4], [4, -1], [1, 1]]).precise_pvalue
    3/16
    """
    digits, method = read_digits(digits), read_choice(method, "method", METHODS)
    n_resamples, generator = read_resamples(n_resamples), read_generator(rng)
    sample, lines = prepare_lines(x, y, mu, paired, nan_policy)
    sizes, statistic = lines.sizes, int(hodges_statistic(lines.up, lines.down))
    n = int(sizes.sum())
    parameters, notes = {"n": n}, sample.origin_notes(n)
    if method == "monte-carlo":
        flips = (flip(generator, sizes, count) for count in resample_blocks(n_resamples, len(sizes)))
        hits = sum(int((hodges_statistic(up, sizes - up) >= statistic).sum()) for up in flips)
        pvalue = simulated_pvalue(hits, n_resamples, (0.0, float(Hodges(n).pvalue(statistic, digits=20))))
        parameters["n_resamples"] = n_resamples
    elif not lines.tied:
        pvalue = discrete_pvalue(Hodges(n), statistic, digits)
    elif n <= QUICK_TIED_ROWS or "exact" in (method, digits):
        limits.TIED_ROWS.check(n, 'method="monte-carlo" simulates the flips')
        pvalue = rational_pvalue(Fraction(tied_hodges_count(sizes.tolist(), statistic), 1 << n))
    else:
        pvalue = discrete_pvalue(Hodges(n), statistic, digits, "conservative")
        notes += (UNTIED_NOTE,)
    return pvalue.result(
        method="Hodges' bivariate sign test",
        statistic=statistic,
        statistic_name="H",
        parameters=parameters,
        notes=notes,
        **sample.any_difference("centre"),
    )
