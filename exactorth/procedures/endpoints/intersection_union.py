"""Tests that every one of several independent normal means is above its threshold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.evaluation import evaluate, evaluate_all
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import Digits, read_digits, to_rational, working_precision
from exactorth.arithmetic.printing import number_text, plain_number, short_text
from exactorth.arithmetic.reading import is_listing, nearest_float, read_choice, read_count, read_number
from exactorth.distributions.student import matching_ratio, t_pvalue, t_ratio
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.procedures.endpoints.regions import PAIR_REGIONS, read_method, rejects
from exactorth.procedures.pvalues import PValue, precise_pvalue
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import read_thresholds, sides_text
from exactorth.readers.columns import Column, ExactTable, read_table
from exactorth.readers.labelled import Vector, read_entries, read_vector
from exactorth.readers.labels import NO_LABELS, Labels, label_key, label_text, read_labels

_TITLES = {
    "min": "Intersection-union min test",
    "lrt": "Intersection-union likelihood-ratio test",
    "rectangle": "Intersection-union Test R (Saikali and Berger)",
    "smooth": "Intersection-union Test S (Saikali and Berger)",
}
_REGION_NOTE = (
    "This test has a decision and no p-value, since its regions are not nested in alpha. It needs independent "
    "samples, is not monotone, and can reject near the origin."
)
_PAIRING_NOTE = "The samples are paired in the order given; that order must be chosen before seeing the data."
_DECISION_DIGITS = 60


@dataclass(frozen=True)
class _Student:
    """One sample's t statistic, as the ratio t² / (n - 1) and a sign."""

    size: int
    ratio: Fraction
    negative: bool

    def pvalue(self, kit: Kit) -> Any:
        return t_pvalue(kit, self.size - 1, self.ratio, self.negative)

    def t(self, kit: Kit) -> Any:
        return kit.root(self.ratio * (self.size - 1)) * (-1 if self.negative else 1) if self.ratio else 0


def _combined_pvalue(students: Sequence[_Student], method: str, digits: Digits) -> Any:
    """The p-value of the min test or the likelihood-ratio test."""
    if method == "lrt" and any(s.negative or not s.ratio for s in students):
        return evaluate(lambda kit: 1, digits)

    def candidates(kit: Kit) -> list[Any]:
        if method == "min":
            return [s.pvalue(kit) for s in students]
        sizes = sorted({s.size for s in students})
        return [t_pvalue(kit, n - 1, min(matching_ratio(kit, s.ratio, s.size, n) for s in students)) for n in sizes]

    found = evaluate_all(candidates, digits)
    # sympy cannot order closed forms whose terms cancel.
    values = evaluate_all(candidates, _DECISION_DIGITS) if digits == "exact" else found
    return found[values.index(max(values))]


def _decimal(value: Any, alpha: Fraction) -> Fraction:
    """A many-digit p-value as the decimal that it prints, so that one equal to a multiple of alpha is seen."""
    return Fraction(0) if value < to_rational(alpha) / 4 else read_number(number_text(value), "p-value")


def _decide(students: Sequence[_Student], method: str, alpha: Fraction, digits: Digits) -> tuple[PValue, bool]:
    if method in PAIR_REGIONS:
        found = evaluate_all(lambda kit: [1 if s.negative else s.pvalue(kit) for s in students], _DECISION_DIGITS)
        return PValue(None, None, "exact"), bool(rejects(np.array([_decimal(p, alpha) for p in found]), method, alpha))
    pvalue = precise_pvalue(lambda count: _combined_pvalue(students, method, count), digits)
    return pvalue, _decimal(_combined_pvalue(students, method, _DECISION_DIGITS), alpha) <= alpha


def _notes(method: str, count: int) -> tuple[str, ...]:
    return ((_REGION_NOTE,) + (_PAIRING_NOTE,) * (count > 2)) * (method in PAIR_REGIONS)


def _read_one_sample(sample: object, name: str) -> ExactTable:
    table = read_table(sample, name)
    if table.width > 1:
        raise InputError(f"{name} has {table.width} columns; each sample is one column of values")
    return table


def _labels_of_series(tables: Sequence[ExactTable]) -> Labels:
    """The names of samples given one by one. Parts of one column have one name, which does not tell them apart."""
    texts = [table.labels.texts[0] if table.labels.texts else "" for table in tables]
    given = [label_key(text) for text in texts if text]
    if not given or len(set(given)) < len(given):
        return NO_LABELS
    are_integers = all(table.labels.are_integers for table in tables)
    return Labels(tuple(text or f"sample {i}" for i, text in enumerate(texts, 1)), are_integers)


def _read_samples(samples: Sequence[object]) -> tuple[list[Column], Labels]:
    if not samples:
        raise InputError("no samples were given; pass each as its own argument")
    if len(samples) > 1:
        tables = [_read_one_sample(sample, f"sample {i}") for i, sample in enumerate(samples, 1)]
        return [table.columns[0] for table in tables], _labels_of_series(tables)
    (whole,) = samples
    if isinstance(whole, Mapping) and whole:
        tables = [_read_one_sample(sample, f"sample {label_text(key)!r}") for key, sample in whole.items()]
        return [table.columns[0] for table in tables], read_labels(whole)
    if isinstance(whole, list | tuple) and whole and is_listing(whole[0]):
        raise InputError("a list of lists may hold rows or samples; pass each sample as its own argument")
    table = read_table(whole, "the samples")
    return table.columns, table.labels


def _student(column: Column, offset: Fraction, side: int, name: str) -> tuple[_Student, Fraction]:
    values = column.integers[~column.missing]
    n, total = len(values), values.sum()
    if n < 2:
        raise InputError(f"too few rows: {name} has {n} value(s), and a t test needs at least 2")
    squares = Fraction(n * (values @ values) - total**2, n * column.denominator**2)
    if not squares:
        raise InputError(f"{name} is constant, so it has no variance; leave it out")
    mean = Fraction(total, n * column.denominator)
    return _Student(n, n * (mean - offset) ** 2 / squares, side * (mean - offset) < 0), mean


@with_shared_parameters
def intersection_union_test(
    *samples: Any,
    mu: Any = 0,
    direction: Any = None,
    method: str = "min",
    alpha: Any = 0.05,
    digits: Digits = None,
    nan_policy: str = "omit",
) -> TestResult:
    """Test that the mean of every sample is above its threshold (Saikali and Berger 2002).

    The samples are normal, each with its own size and variance, and P_i is the one-sided t p-value of sample i.
    Tests R and S are more powerful than the min test, but have only a decision. They need independent samples,
    are not monotone, and can reject near the origin. They pair the samples in the order given, which must be
    chosen before seeing the data; one left over gets its t test.

    Parameters
    ----------
    samples
        One column of values for each sample; or one frame or mapping whose columns are the samples.
    mu
        The threshold: one number, or one for each sample.
    direction
        +1 or -1 for each sample: the side on which it is expected to differ from `mu`.
    method
        "min" (every P_i ≤ alpha; valid for dependent samples too), "lrt" (the likelihood-ratio test),
        "rectangle" (Test R) or "smooth" (Test S, for alpha up to 1/4).

    >>> result = intersection_union_test([1.1, 0.4, 0.9, 1.5], [2.0, 3.1, 2.4], digits=6)
    >>> result.precise_pvalue, result.reject
    (0.0118338, True)
    """
    (method, level), digits = read_method(method, alpha), read_digits(digits)
    limits.MATRIX_SIZE.check(len(samples), "use fewer samples")
    columns, labels = _read_samples(samples)
    given_names = labels.names
    names = given_names or [f"sample {i + 1}" for i in range(len(columns))]
    thresholds = read_thresholds(mu, direction, labels, len(columns), "samples")
    offsets, sides = thresholds.mu, thresholds.direction
    n_dropped = sum(int(column.missing.sum()) for column in columns)
    if read_choice(nan_policy, "nan_policy", ("omit", "raise")) == "raise" and n_dropped:
        name, column = next(pair for pair in zip(names, columns, strict=True) if pair[1].missing.any())
        raise InputError(
            f'row {column.missing.argmax() + 1} of {name} is missing; fill it in, or use nan_policy="omit"'
        )
    students, means = zip(*map(_student, columns, offsets, sides, names), strict=True)
    if n_dropped:
        warn(f"{n_dropped} missing value(s) were left out")
    pvalue, reject = _decide(students, method, level, digits)
    t = tuple(evaluate_all(lambda kit: [s.t(kit) for s in students], None))
    ratios = (1.0 if s.negative else np.exp(-s.size / 2 * np.log1p(nearest_float(s.ratio))) for s in students)
    return pvalue.result(
        method=_TITLES[method],
        statistic=float(max(ratios)) if method == "lrt" else min(t),
        statistic_name="lambda" if method == "lrt" else "least t",
        parameters={
            "n": tuple(s.size for s in students),
            "t": t,
            "pvalues": tuple(evaluate_all(lambda kit: [s.pvalue(kit) for s in students], None)),
            "alpha": plain_number(level),
        },
        estimate=tuple(map(nearest_float, means)),
        reject=reject,
        n_dropped=n_dropped,
        columns=tuple(given_names) if given_names else None,
        null_hypothesis=f"for the means, at least one of {sides_text(names, sides, offsets, '<=')}",
        alternative=f"all of {sides_text(names, sides, offsets, '>')}",
        notes=_notes(method, len(students)),
    )


def _read_sizes(n: object, pvalues: Vector[Fraction]) -> tuple[int, ...] | None:
    if n is None:
        return None
    sizes = read_entries(n, "n", lambda size, name: read_count(size, name, 2))
    return sizes.aligned(pvalues.labels, len(pvalues), "p-values")


def _students_behind(pvalues: Sequence[Fraction], sizes: Sequence[int] | None) -> list[_Student]:
    if sizes is None:
        raise InputError('method="lrt" depends on the sample sizes; give n, with one size for each p-value')
    if min(pvalues) == 0:
        raise InputError('method="lrt" cannot use a p-value of 0; give it with more digits')
    with working_precision(5 * _DECISION_DIGITS) as mp:
        pairs = zip(sizes, pvalues, strict=True)
        return [_Student(size, t_ratio(PreciseKit(mp), size - 1, p), p > HALF) for size, p in pairs]


@with_shared_parameters
def intersection_union_pvalues(pvalues: Any, *, method: str = "min", alpha: Any = 0.05, n: Any = None) -> TestResult:
    """Test that every one of several one-sided alternatives holds, from their p-values.

    The methods are those of `intersection_union_test`. P-values are compared with multiples of alpha exactly,
    so 0.15 is 3 × 0.05.

    Parameters
    ----------
    pvalues
        The one-sided p-values.
    method
        "min", "rectangle", "smooth", or "lrt" for the p-values of t tests.
    n
        The sizes of the samples, which only "lrt" needs.

    >>> intersection_union_pvalues([0.11, 0.15], method="rectangle").reject
    True
    """
    (method, level), given = read_method(method, alpha), read_vector(pvalues, "pvalues")
    values = given.values
    limits.MATRIX_SIZE.check(len(values), "use fewer p-values")
    if not values:
        raise InputError("pvalues is empty; give one for each endpoint")
    for i, value in enumerate(values, 1):
        if not 0 <= value <= 1:
            raise InputError(f"entry {i} of pvalues is {short_text(value)}; a p-value lies between 0 and 1")
    if method == "lrt":
        pvalue, reject = _decide(_students_behind(values, _read_sizes(n, given)), method, level, None)
    elif method == "min":
        pvalue, reject = PValue(float(max(values)), to_rational(max(values)), "exact"), max(values) <= level
    else:
        pvalue, reject = PValue(None, None, "exact"), bool(rejects(np.array(values), method, level))
    return pvalue.result(
        method=_TITLES[method],
        statistic=float(max(values)),
        statistic_name="largest p-value",
        parameters={"pvalues": tuple(map(float, values)), "alpha": plain_number(level)},
        reject=reject,
        null_hypothesis="at least one of the null hypotheses holds",
        alternative="every one of the alternatives holds",
        notes=_notes(method, len(values)),
    )
