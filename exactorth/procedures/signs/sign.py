"""The one-sided sign test of Larocque and Labarre."""

from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits, read_digits, to_digits, to_rational
from exactorth.arithmetic.printing import number_text, plain_number
from exactorth.arithmetic.reading import read_choice, read_count, read_generator, read_number, read_resamples
from exactorth.arrangements.directions import interior_direction, whole_multiple
from exactorth.distributions.sign import OrthantSign, SignLaw
from exactorth.docstrings import with_shared_parameters
from exactorth.procedures.pvalues import PValue, discrete_pvalue, rational_pvalue, resample_blocks, simulated_pvalue
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import Sample, prepare_signs
from exactorth.procedures.signs.statistics import MixedRows, Sweep, flip, mixed_rows

METHODS = ("auto", "exact", "monte-carlo")
UNTIED_NOTE = 'Rows share lines, so the untied law gives an upper bound; method="monte-carlo" allows for the ties.'


def _read_n_directions(value: Any) -> int | None:
    return None if value is None else read_count(value, "n_directions", 1)


def _attaining_direction(bounding: Array, sample: Sample) -> tuple[Any, ...]:
    """A direction in the data's units that attains S, as short as the cell allows; its largest entry is 1."""
    inside = interior_direction(bounding)
    assert inside is not None, "a cell is never empty"
    units = np.array(sample.denominators, object)
    scaled = inside * units
    exact = [Fraction(entry, scaled.max()) for entry in scaled]
    for digits in (6, 15):
        rounded = [read_number(number_text(to_digits(entry, digits)), "direction") for entry in exact]
        if (bounding @ whole_multiple(np.array(rounded) / units) > 0).all():
            return tuple(map(plain_number, rounded))
    return tuple(map(to_rational, exact))


def _simulated(mixed: MixedRows, n: int, statistic: int, n_resamples: int, rng: np.random.Generator) -> PValue:
    """Random flips. One cell's count is binomial, which bounds the p-value from both sides."""
    mixed.check_flips(n_resamples)
    m, hits = int(mixed.sizes.sum()), 0
    for count in resample_blocks(n_resamples, len(mixed.sizes)):
        flipped = mixed.best_of(flip(rng, mixed.sizes, count)) + rng.binomial(n - m, 0.5, count)
        hits += int((flipped >= statistic).sum())
    binomial = OrthantSign(n, 0).pvalue(statistic, digits=20)
    most = OrthantSign(n, m).pvalue(statistic, digits=20) if isinstance(mixed, Sweep) else 1
    return simulated_pvalue(hits, n_resamples, (float(binomial), float(min(most, mixed.cells * binomial))))


@with_shared_parameters
def sign_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    method: str = "auto",
    n_directions: int | None = None,
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Distribution-free sign test that at least one endpoint improved, in any number of columns.

    S is the largest number of rows with a·x > 0 over directions a ≥ 0 (Larocque and Labarre 2002). The
    p-value is the share of the 2^n sign flips of the rows whose S is as large, so it is exact with ties and
    needs only that each row is as likely as its negative. Rows at the origin are not counted in n.

    The result's parameters are n, the number m of mixed rows, the number of `cells` into which those cut
    the orthant, and a `direction` a that attains S once `mu` and `direction` are applied.

    Parameters
    ----------
    method
        "auto" is exact for untied rows in two columns, for ties among up to 300 mixed rows, and for up to 26
        mixed rows in more columns; beyond that it is conservative in two columns and simulates in more.
        "exact" goes on to 1000 and 32 rows, and "monte-carlo" simulates. S = n is always exact.
    n_directions
        Take the maximum over this many fixed directions only: another statistic, for when cells are too many.

    >>> result = sign_test([[1.2, 0.3], [0.4, -0.1], [-0.2, 0.9], [2.0, 1.1], [-0.5, -0.4], [0.7, 0.2]])
    >>> result.statistic, result.precise_pvalue
    (5, 1/4)
    """
    digits, method = read_digits(digits), read_choice(method, "method", METHODS)
    method = "exact" if method == "auto" and digits == "exact" else method
    n_directions, n_resamples, generator = (
        _read_n_directions(n_directions),
        read_resamples(n_resamples),
        read_generator(rng),
    )
    sample, rows = prepare_signs(x, y, mu, direction, paired, nan_policy)
    always, mixed = mixed_rows(rows, n_directions, must_be_exact=False)
    n, m, statistic = len(rows), int(mixed.sizes.sum()), always + mixed.best
    parameters = {"n": n, "m": m, "cells": mixed.cells, "direction": _attaining_direction(mixed.bounding, sample)}
    notes = sample.origin_notes(n)
    if statistic == n and (method == "monte-carlo" or not mixed.is_quick):
        pvalue = rational_pvalue(Fraction(mixed.cells, 1 << n))
    elif method == "exact" or (method == "auto" and mixed.is_quick):
        pvalue = discrete_pvalue(mixed.law(n), statistic, digits)
    elif method == "auto" and isinstance(mixed, Sweep):
        pvalue = discrete_pvalue(OrthantSign(n, m), statistic, digits, "conservative")
        notes += (UNTIED_NOTE,)
    else:
        pvalue = _simulated(mixed, n, statistic, n_resamples, generator)
        parameters["n_resamples"] = n_resamples
    name, title = "S", "One-sided sign test (Larocque and Labarre)"
    if n_directions is not None:
        name, title = "S_fixed", f"One-sided sign test over {n_directions} fixed directions"
        parameters["n_directions"] = n_directions
        notes += ("S_fixed is a different statistic from S, which is the maximum over all directions.",)
    return pvalue.result(
        method=title,
        statistic=statistic,
        statistic_name=name,
        parameters=parameters,
        notes=notes,
        **sample.some_better("centre"),
    )


@with_shared_parameters
def sign_null(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    n_directions: int | None = None,
) -> SignLaw:
    """The exact law of the sign statistic S over all sign flips of this sample.

    It has the methods of every law, so it gives critical values and plots. It reaches 1000 tied mixed rows in
    two columns, and 32 mixed rows in more.

    Parameters
    ----------
    n_directions
        The law of the maximum over this many fixed directions instead, as in `sign_test`.

    >>> law = sign_null([[1, 2, -1], [2, -1, 1], [-1, 1, 3], [1, 1, 1], [3, 1, 2], [2, 2, -1]])
    >>> law.critical_value(0.25)
    6
    """
    n_directions = _read_n_directions(n_directions)
    rows = prepare_signs(x, y, mu, direction, paired, nan_policy)[1]
    return mixed_rows(rows, n_directions, must_be_exact=True)[1].law(len(rows))
