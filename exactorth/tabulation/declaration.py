"""What a table family declares. The command line, R and the verifier follow from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from exactorth.arithmetic.precision import Digits, to_rational
from exactorth.arithmetic.reading import read_level
from exactorth.distributions.discrete import DiscreteLaw

Setting: TypeAlias = Mapping[str, Any]
"""One exact value for each parameter."""
Enclosure: TypeAlias = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Parameter:
    name: str
    help: str
    read: Callable[[Any, str], Any]
    default: Callable[[Setting, Mapping[str, Sequence[Any]]], Sequence[Any]] | None = None
    """The values when none are given, from the parameters before it and the whole grid."""
    optional: bool = False
    """Left out of the table when not given."""
    rule: tuple[str, Callable[[Setting], bool]] | None = None
    """A condition on it and the parameters before it, in words and as a test."""


def levels(*values: str) -> Parameter:
    exact = tuple(map(Fraction, values))
    shown = ",".join(values) if len(values) < 10 else "yeh"
    return Parameter(
        "alpha",
        f'Levels, such as 0.05 or 5%; "yeh" stands for the 14 of Yeh (1968). Default: {shown}.',
        read_level,
        lambda setting, grid: exact,
    )


@dataclass(frozen=True)
class Quantity:
    """A column of results. Its functions take the last parameter apart, since one law serves all its values."""

    name: str
    compute: Callable[[Setting, Sequence[Any], Digits], Sequence[Any]]
    encloses: Callable[[Setting, Any, Enclosure], bool]
    """Whether it is proved, by independent code, that the true value lies in the interval."""


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    parameters: tuple[Parameter, ...]
    quantities: tuple[Quantity, ...]
    note: str = ""
    runs: str | None = None
    """The parameter along which equal entries are printed as one run."""

    @property
    def across(self) -> str:
        """The last parameter, which wide tables have across the top."""
        return self.parameters[-1].name


def discrete_quantities(
    law: Callable[[Setting], DiscreteLaw], count_from: Callable[[Setting, int], int]
) -> tuple[Quantity, Quantity]:
    """The critical value and its exact size; count_from(setting, c) counts the flips that reach c."""

    def critical(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[int]:
        null = law(setting)
        return [null._exact_quantile(alpha, -1, null.n) + 1 for alpha in alphas]

    def sizes(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[Any]:
        null = law(setting)
        return [
            to_rational(null._exact_tail(c, True)) if c <= null.n else to_rational(0)
            for c in critical(setting, alphas, None)
        ]

    def is_critical(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
        c = int(interval[0])
        return bool(count_from(setting, c) <= alpha * 2 ** setting["n"] < count_from(setting, c - 1))

    def is_size(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
        c = critical(setting, [alpha], None)[0]
        size = Fraction(count_from(setting, c), 2 ** setting["n"])
        return interval[0] == size and is_critical(setting, alpha, (Fraction(c), Fraction(c)))

    return Quantity("critical_value", critical, is_critical), Quantity("size", sizes, is_size)
