"""The one-sided sign test of Larocque and Labarre."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array, DataLike, Seed, Value, VectorLike
from exactorth.arithmetic.conversions import whole_multiple
from exactorth.arithmetic.precision import Digits, to_digits, to_rational
from exactorth.arithmetic.printing import number_text, plain_number
from exactorth.arrangements.directions import interior_direction
from exactorth.distributions.sign import OrthantSign, SignLaw
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import LimitError, warn
from exactorth.inputs.arguments import read_choice, read_count, read_digits, read_generator, read_number, read_resamples
from exactorth.procedures.samples import Sample, prepare_signs
from exactorth.procedures.signs.statistics import (
    MixedRows,
    Sweep,
    check_exact_law,
    classify,
    flip,
    over_all_directions,
    over_fixed_directions,
)
from exactorth.results.pvalues import PValue, discrete_pvalue, rational_pvalue, resample_blocks, simulated_pvalue
from exactorth.results.result import TestResult
from exactorth.spelling import setting

METHODS = ("auto", "exact", "monte-carlo")
_DEFAULT_DIRECTIONS = 10_000
"""Fewer lose power where one of several correlated columns moves; tests/benchmarks/cases_signs.py measures it."""
_MANY_MIXED_ROWS = 1000
_DIRECTIONS_FOR_MANY_ROWS = 1000


def untied_note() -> str:
    advice = f"{setting('method', 'monte-carlo')} allows for the ties"
    return f"Rows share lines, so the untied law gives an upper bound; {advice}."


def _directions_in_place_of_cells(m: int) -> int:
    """How many fixed directions to use, with the warning. Flips do not change m, so the choice keeps the level."""
    count = _DEFAULT_DIRECTIONS if m <= _MANY_MIXED_ROWS else _DIRECTIONS_FOR_MANY_ROWS
    warn(
        f"the sign test's cells are too many to search, so the statistic is S_fixed, the maximum over {count} fixed "
        f"directions, and not S, the maximum over all; the test keeps its level, and "
        f"{setting('n_directions', count)} asks for it"
    )
    return count


def _read_n_directions(value: int | None) -> int | None:
    return None if value is None else read_count(value, "n_directions", 1)


def _attaining_direction(bounding: Array, sample: Sample) -> tuple[Value, ...]:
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
    hits = 0
    for count in resample_blocks(n_resamples, len(mixed.sizes)):
        along = flip(rng, mixed.sizes, count)
        unmixed = rng.binomial(n - mixed.m, 0.5, count)
        hits += int(mixed.reached(along, statistic - unmixed).sum())
    in_one_cell = OrthantSign(n, 0).pvalue(statistic, digits=20)
    in_any_cell = min(1, mixed.cells * in_one_cell)
    if isinstance(mixed, Sweep):
        in_any_cell = min(in_any_cell, OrthantSign(n, mixed.m).pvalue(statistic, digits=20))
    return simulated_pvalue(hits, n_resamples, (float(in_one_cell), float(in_any_cell)))


def _pvalue(
    mixed: MixedRows, n: int, statistic: int, method: str, digits: Digits, n_resamples: int, rng: np.random.Generator
) -> PValue:
    if statistic == n and (method == "monte-carlo" or not mixed.is_quick):
        # Each cell has one flip that makes every row positive.
        return rational_pvalue(Fraction(mixed.cells, 1 << n))
    if method == "exact" or (method == "auto" and (mixed.is_quick or digits == "exact")):
        return discrete_pvalue(mixed.law(n), statistic, digits)
    if method == "auto" and isinstance(mixed, Sweep):
        untied = discrete_pvalue(OrthantSign(n, mixed.m), statistic, digits, "conservative")
        return replace(untied, notes=(*untied.notes, untied_note()))
    return _simulated(mixed, n, statistic, n_resamples, rng)


@with_shared_parameters
def sign_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    method: str = "auto",
    n_directions: int | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
) -> TestResult:
    """Distribution-free sign test that at least one endpoint improved, in any number of columns.

    S is the largest number of rows with a·x > 0 over directions a ≥ 0 (Larocque and Labarre 2002). The
    p-value is the share of the 2^n sign flips of the rows whose S is as large, so it is exact with ties and
    needs only that each row is as likely as its negative. Rows at the origin are not counted in n.
    With `paired`, the rows are x - y.

    A row is mixed if it has a positive and a negative entry. The mixed rows cut the directions into cells, which
    are searched one by one. That reaches 1258 mixed rows in 3 columns, 276 in 4, 106 in 5, 55 in 6, 26 in 8 and
    17 in 10. Beyond, the default takes the maximum over 10,000 fixed directions (1000 for more than 1000 mixed
    rows), with a warning. That statistic is called S_fixed, and its flip test is as valid.

    Parameters
    ----------
    method
        "auto" is exact for untied rows in two columns, for ties among up to 300 mixed rows, and for up to 26
        mixed rows in more columns; beyond that it is conservative in two columns and simulates in more.
        "exact" goes on to 1000 and 32 rows, and "monte-carlo" simulates. The p-value of S = n is always exact.
        Only "auto" turns to fixed directions by itself.
    n_directions
        Take the maximum over this many fixed directions only, however few the cells are.

    Returns
    -------
    TestResult
        Its parameters are n, the number m of mixed rows, the number of `cells` searched, and a `direction` a that
        attains the statistic once `mu` and `direction` are applied; for S_fixed also `n_directions`.

    References
    ----------
    Larocque and Labarre (2002), "A one-sided conditionally distribution-free sign test for bivariate data",
    Les Cahiers du GERAD G-2002-55.

    See Also
    --------
    sign_null : The statistic's whole law for a sample.
    hodges_test : Two columns, and a move in any direction.

    Examples
    --------
    >>> result = sign_test([[1.2, 0.3], [0.4, -0.1], [-0.2, 0.9], [2.0, 1.1], [-0.5, -0.4], [0.7, 0.2]])
    >>> result.statistic, result.precise_pvalue
    (5, 1/4)
    """
    digits = read_digits(digits)
    method = read_choice(method, "method", METHODS)
    n_directions = _read_n_directions(n_directions)
    n_resamples, generator = read_resamples(n_resamples), read_generator(rng)
    sample, rows = prepare_signs(x, y, mu, direction, paired, nan_policy)
    is_positive, is_mixed = classify(rows)
    if n_directions is None:
        try:
            mixed = over_all_directions(rows[is_mixed])
        except LimitError:
            if method != "auto":
                raise
            n_directions = _directions_in_place_of_cells(int(is_mixed.sum()))
    if n_directions is not None:
        mixed = over_fixed_directions(rows[is_mixed], rows, n_directions)

    n = len(rows)
    statistic = int(is_positive.sum()) + mixed.best
    pvalue = _pvalue(mixed, n, statistic, method, digits, n_resamples, generator)
    best_direction = _attaining_direction(mixed.bounding, sample)
    parameters = {"n": n, "m": mixed.m, "cells": mixed.cells, "direction": best_direction}
    if pvalue.accuracy == "monte-carlo":
        parameters["n_resamples"] = n_resamples
    name, title, notes = "S", "One-sided sign test (Larocque and Labarre)", sample.origin_notes(n)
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
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    n_directions: int | None = None,
) -> SignLaw:
    """The exact law of the sign statistic S over all sign flips of this sample.

    A row is mixed if it has a positive and a negative entry; with `paired`, the rows are x - y. The law reaches
    1000 tied mixed rows in two columns, and 32 mixed rows in more.

    Parameters
    ----------
    n_directions
        The law of the maximum over this many fixed directions instead, as in `sign_test`.

    Returns
    -------
    SignLaw
        It has the methods of every law, so it gives critical values and plots.

    References
    ----------
    Larocque and Labarre (2002), "A one-sided conditionally distribution-free sign test for bivariate data",
    Les Cahiers du GERAD G-2002-55.

    See Also
    --------
    sign_test : The test.
    OrthantSign : The law for untied rows in two columns, which needs no sample.

    Examples
    --------
    >>> law = sign_null([[1, 2, -1], [2, -1, 1], [-1, 1, 3], [1, 1, 1], [3, 1, 2], [2, 2, -1]])
    >>> law.critical_value(0.25)
    6
    """
    n_directions = _read_n_directions(n_directions)
    _, rows = prepare_signs(x, y, mu, direction, paired, nan_policy)
    mixed = rows[classify(rows)[1]]
    if rows.shape[1] > 2 or n_directions is not None:
        check_exact_law(len(mixed))
    if n_directions is None:
        return over_all_directions(mixed).law(len(rows))
    return over_fixed_directions(mixed, rows, n_directions).law(len(rows))
