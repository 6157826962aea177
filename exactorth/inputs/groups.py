"""Read several independent samples of one variable, as the summary of a one-way layout."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import as_list, is_listing, length_of
from exactorth.inputs.columns import Column, read_table
from exactorth.inputs.labels import label_text
from exactorth.inputs.levels import Levels, Origin
from exactorth.spelling import worded


class SplitColumn(dict[str, object]):
    """Samples by name, from a face that split a column by another, and knows where their order came from."""

    def __init__(self, samples: Iterable[tuple[str, object]], origin: Origin, unused: Sequence[str] = ()) -> None:
        super().__init__(samples)
        self.origin, self.unused = origin, unused


@dataclass(frozen=True)
class Groups:
    levels: Levels
    sizes: tuple[int, ...]
    means: tuple[Fraction, ...]
    variance: Fraction
    """The pooled one."""
    n_dropped: int
    columns: Sequence[Column]

    @property
    def df(self) -> int:
        return sum(self.sizes) - len(self.sizes)


def are_groups(data: object) -> bool:
    """Whether it is a mapping or a list that holds samples, rather than numbers."""
    if isinstance(data, SplitColumn):
        return True
    entries = data.values() if isinstance(data, Mapping) else data if isinstance(data, list | tuple) else ()
    return any(map(is_listing, entries))


def _named_samples(data: object, demand: str) -> list[tuple[str, object]]:
    if not are_groups(data):
        usual = 'a mapping of names to samples, such as dict(list(frame.groupby("dose")["y"]))'
        raise InputError(f"{demand} {worded(usual, r='a formula such as y ~ dose, or a list of samples')}")
    if isinstance(data, Mapping):
        return [(label_text(label), sample) for label, sample in data.items()]
    return [(f"group{place}", sample) for place, sample in enumerate(as_list(data), 1)]


def _column(sample: object, label: str) -> Column:
    if not isinstance(sample, Column):
        sample = sample if is_listing(sample) else [sample]
        if not length_of(sample):  # type: ignore[arg-type]
            raise InputError(f"the group {label!r} is empty; leave it out")
    table = read_table(sample, f"the group {label!r}")
    if table.width > 1:
        raise InputError(f"the group {label!r} has {table.width} columns; give one variable")
    if table.columns[0].missing.all():
        raise InputError(f"the group {label!r} is empty, since all its values are missing; leave it out")
    return table.columns[0]


def check_several(levels: Levels) -> None:
    if len(levels.names) < 2:
        found = f"only one group, {levels}" if levels.names else "no group"
        raise InputError(f"there is {found}; a comparison needs two or more")
    limits.MATRIX_SIZE.check(len(levels.names), "use fewer groups")


def read_groups(data: object, demand: str) -> Groups:
    """`demand` opens the message for data that are no groups, as "groups must be" does."""
    samples = _named_samples(data, demand)
    split = data if isinstance(data, SplitColumn) else SplitColumn(samples, "listed")
    levels = Levels(tuple(label for label, _ in samples), split.origin)
    for label in split.unused:
        warn(f"the group {label!r} is empty, and was left out")
    check_several(levels)
    if len(set(levels.names)) < len(samples) or not all(levels.names):
        raise InputError(f"the groups are {levels}; give each a name of its own")

    sizes, means, squares, n_dropped = [], [], Fraction(0), 0
    columns = [_column(sample, label) for label, sample in samples]
    for column in columns:
        values = column.integers[~column.missing]
        total = Fraction(values.sum(), column.denominator)
        sizes.append(len(values))
        means.append(total / len(values))
        squares += Fraction(np.dot(values, values), column.denominator**2) - total * means[-1]
        n_dropped += int(column.missing.sum())
    if n_dropped:
        warn(f"left out {n_dropped} missing value{'s' * (n_dropped > 1)}")
    if sum(sizes) == len(sizes):
        raise InputError("every group has one value, which leaves no residual degrees of freedom for the variance")
    if not squares:
        raise InputError("the values are constant within every group, so there is no variance to judge them by")
    return Groups(levels, tuple(sizes), tuple(means), squares / (sum(sizes) - len(sizes)), n_dropped, columns)
