"""The named families of contrasts. Each row is the mean of one run of groups minus that of another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array

Runs: TypeAlias = Iterator[tuple[range, range]]

_CONTROL = range(1)
_MOST_LISTED = 3


def _one(group: int) -> range:
    return range(group, group + 1)


def _dunnett(k: int) -> Runs:
    return ((_one(i), _CONTROL) for i in range(1, k))


def _tukey(k: int) -> Runs:
    return ((_one(j), _one(i)) for i in range(k) for j in range(i + 1, k))


def _successive(k: int) -> Runs:
    return ((_one(i), _one(i - 1)) for i in range(1, k))


def _williams(k: int) -> Runs:
    return ((range(j, k), _CONTROL) for j in range(k - 1, 0, -1))


def _marcus(k: int) -> Runs:
    return ((range(i, k), range(j)) for i in range(1, k) for j in range(1, i + 1))


def _changepoint(k: int) -> Runs:
    return ((range(i, k), range(i)) for i in range(1, k))


def _umbrella(k: int) -> Runs:
    """Williams' rows for each dose as the peak."""
    return (row for peak in range(k, 1, -1) for row in _williams(peak))


def _grand_mean(k: int) -> Runs:
    return ((_one(i), range(k)) for i in range(k))


def _run_name(run: range, names: Sequence[str]) -> str:
    if len(run) == 1:
        return names[run[0]]
    if len(run) == len(names):
        return "mean"
    if len(run) > _MOST_LISTED:
        return f"mean({names[run[0]]} to {names[run[-1]]})"
    return f"mean({', '.join(names[group] for group in run)})"


@dataclass(frozen=True)
class NamedFamily:
    title: str
    runs: Callable[[int], Runs]
    needs_control: bool = False
    needs_order: bool = False
    needs_sizes: bool = False

    def row_names(self, groups: Sequence[str]) -> tuple[str, ...]:
        return tuple(" - ".join(_run_name(run, groups) for run in row) for row in self.runs(len(groups)))

    def matrix(self, sizes: Sequence[int | Fraction]) -> Array:
        """The mean of a run is weighted by the groups' sizes."""
        runs = list(self.runs(len(sizes)))
        limits.DEPENDENT_ROWS.check(len(runs), "use fewer groups, or a smaller family of contrasts")
        rows = np.zeros((len(runs), len(sizes)), object)
        for row, (added, subtracted) in zip(rows, runs, strict=True):
            for run, sign in ((added, 1), (subtracted, -1)):
                total = sum(sizes[group] for group in run)
                for group in run:
                    row[group] += Fraction(sign * sizes[group], total)
        return rows


FAMILIES: Mapping[str, NamedFamily] = {
    "dunnett": NamedFamily("Dunnett's contrasts", _dunnett, needs_control=True),
    "tukey": NamedFamily("Tukey's contrasts", _tukey),
    "successive": NamedFamily("successive differences", _successive, needs_order=True),
    "williams": NamedFamily("Williams' contrasts", _williams, needs_control=True, needs_order=True, needs_sizes=True),
    "marcus": NamedFamily("Marcus' contrasts", _marcus, needs_order=True, needs_sizes=True),
    "changepoint": NamedFamily("changepoint contrasts", _changepoint, needs_order=True, needs_sizes=True),
    "umbrella": NamedFamily("umbrella contrasts", _umbrella, needs_control=True, needs_order=True, needs_sizes=True),
    "grand-mean": NamedFamily("differences from the grand mean", _grand_mean, needs_sizes=True),
}


def named_family(contrasts: object) -> NamedFamily | None:
    """In any letter case, since the tests bear people's names."""
    return FAMILIES.get(contrasts.casefold()) if isinstance(contrasts, str) else None
