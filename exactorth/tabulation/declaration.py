"""What a table family declares. The command line, R and the verifier follow from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.precision import Digits
from exactorth.weights.by_balls import apart_from_proofs

Setting: TypeAlias = Mapping[str, Any]
"""One exact value for each parameter, of the type that the parameter's reader gives."""
Grid: TypeAlias = Mapping[str, Sequence[Any]]
"""All the values given for each parameter."""
Enclosure: TypeAlias = tuple[Fraction, Fraction]


class Rule(NamedTuple):
    """A condition on a parameter and those before it."""

    words: str
    holds: Callable[[Setting], bool]


class Wording(NamedTuple):
    """What a book prints beside a family's table, and what the verifier says that it checked."""

    statistic: str
    """It completes "reject when ... exceeds the entry", or names the entry where that is no critical value."""
    definition: str
    convention: str
    """The choices on which tables of this kind differ. The first is the side, if the test has one."""

    @property
    def side(self) -> str | None:
        first = self.convention.partition(";")[0]
        return first if first in ("one-sided", "two-sided") else None


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    """Words to print over its values."""
    help: str
    read: Callable[[object, str], Any]
    default: Callable[[Setting, Grid], Sequence[Any]] | None = None
    """The values when none are given, from the parameters before it and the whole grid."""
    optional: bool = False
    """Left out of the table when not given."""
    rule: Rule | None = None
    split: Callable[[object], Sequence[object]] | None = None
    """Parts what was given into single values, where lists and ranges of numbers do not apply."""
    implied_by: tuple[str, ...] = ()
    """Optional parameters, without one of which it has no default."""

    @property
    def is_needed(self) -> bool:
        """Whether a table must state it, unless another parameter implies it."""
        return bool(self.implied_by) or not (self.default or self.optional)


def _computed_apart(compute: Callable[..., Sequence[Value]], *arguments: object) -> Sequence[Value]:
    """A value must owe nothing to the method that will prove it."""
    with apart_from_proofs():
        return compute(*arguments)


@dataclass(frozen=True)
class Quantity:
    """A column of results. Its functions take the last parameter apart, since one law serves all its values."""

    name: str
    compute: Callable[[Setting, Sequence[Any], Digits], Sequence[Value]]
    encloses: Callable[[Setting, Any, Enclosure], bool]
    """Whether it is proved, by independent code, that the true value lies in the interval."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "compute", partial(_computed_apart, self.compute))


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    wording: Wording
    parameters: tuple[Parameter, ...]
    quantities: tuple[Quantity, ...]
    note: str = ""
    runs: str | None = None
    """The parameter along which equal entries are printed as one run."""

    @property
    def across(self) -> str:
        """The last parameter, which wide tables have across the top."""
        return self.parameters[-1].name
