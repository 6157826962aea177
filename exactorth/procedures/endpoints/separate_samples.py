"""Read samples of one column each, with sizes of their own, and compare each with its threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth import limits
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import fill_or_omit, is_listing, read_choice
from exactorth.inputs.columns import Column, ExactTable, read_table
from exactorth.inputs.containers import is_mapping
from exactorth.inputs.labels import NO_LABELS, Labels, label_key, label_text, read_labels
from exactorth.procedures.endpoints.comparisons import Comparison
from exactorth.procedures.thresholds import Thresholds, read_thresholds
from exactorth.procedures.two_values import has_two_values


@dataclass(frozen=True)
class SeparateSamples:
    names: tuple[str, ...] | None
    titles: Sequence[str]
    """The names, or else the samples' numbers."""
    thresholds: Thresholds
    comparisons: list[Comparison]
    n_dropped: int
    two_valued: Sequence[str]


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
    if is_mapping(whole) and whole:
        tables = [_read_one_sample(sample, f"sample {label_text(key)!r}") for key, sample in whole.items()]
        return [table.columns[0] for table in tables], read_labels(whole)
    if isinstance(whole, list | tuple) and whole and is_listing(whole[0]):
        raise InputError("a list of lists may hold rows or samples; pass each sample as its own argument")
    table = read_table(whole, "the samples")
    return table.columns, table.labels


def _compare(column: Column, threshold: Fraction, side: int, name: str) -> Comparison:
    values = column.integers[~column.missing]
    n, total = len(values), values.sum()
    if n < 2:
        raise InputError(f"too few rows: {name} has {n} value(s), and a t test needs at least 2")
    squares = Fraction(n * (values @ values) - total**2, n * column.denominator**2)
    if not squares:
        raise InputError(f"{name} is constant, so it has no variance; leave it out")
    mean = Fraction(total, n * column.denominator)
    return Comparison(side * (mean - threshold), squares / (n * (n - 1)), n - 1)


def _refuse_missing(columns: Sequence[Column], titles: Sequence[str]) -> None:
    for column, title in zip(columns, titles, strict=True):
        if column.missing.any():
            row = column.missing.argmax() + 1
            raise InputError(f"row {row} of {title} is missing; {fill_or_omit()}")


def read_separate_samples(
    samples: Sequence[object], mu: object, direction: object, nan_policy: object
) -> SeparateSamples:
    limits.MATRIX_SIZE.check(len(samples), "use fewer samples")
    columns, labels = _read_samples(samples)
    titles = labels.names or [f"sample {i + 1}" for i in range(len(columns))]
    thresholds = read_thresholds(mu, direction, labels, len(columns), "samples")
    if read_choice(nan_policy, "nan_policy", ("omit", "raise")) == "raise":
        _refuse_missing(columns, titles)
    comparisons = list(map(_compare, columns, thresholds.mu, thresholds.direction, titles))
    n_dropped = sum(int(column.missing.sum()) for column in columns)
    if n_dropped:
        warn(f"{n_dropped} missing value(s) were left out")
    two_valued = [title for title, column in zip(titles, columns, strict=True) if has_two_values([column])]
    return SeparateSamples(labels.names, titles, thresholds, comparisons, n_dropped, two_valued)
