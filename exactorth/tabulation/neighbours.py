"""Look for a convention under which a wrong table is right. The evidence is its numbers, and nothing is proved."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from exactorth.arithmetic.precision import decimal_size
from exactorth.errors import ExactorthError, collected_warnings
from exactorth.inputs.arguments import read_number
from exactorth.tabulation.conventions import ALPHA_RULES, SCALES, Convention
from exactorth.tabulation.families import FAMILIES
from exactorth.tabulation.printed.claims import Entry, PrintedTable
from exactorth.tabulation.printed.reading import completed
from exactorth.tabulation.verdicts import Question

Known: TypeAlias = dict[tuple[Convention, int, int], Fraction]
"""The values found so far, by convention, entry and digits. Conventions that differ in their scale share them."""

_MOST_CHANGES = 2
_FAILING_SHARE, _FEWEST_FAILING = 1 / 3, 5
"""Short of most entries, so many must be wrong. With fewer, a table has errors and not another convention."""
_MISPRINTED_SHARE = Fraction(1, 10)
_LEAST_DIGITS = 4.7
"""That the wrong entries must have between them, so that among a hundred conventions none fits by chance."""
_LARGE_K = 40
"""Beyond it one value of some families takes seconds."""
_N_PROBES = 3
_PROBING_DIGITS = 6
_SPARE_DIGITS = 6


@dataclass(frozen=True)
class Neighbour:
    convention: Convention
    n_right: int
    n_entries: int


def _without_side(family: str) -> str:
    return family.replace("one-sided", "").replace("two-sided", "").strip("-")


def _k_of(entry: Entry) -> int:
    return int(entry.setting.get("k", 0))


def _candidates(asked: Convention, least_k: int) -> list[Convention]:
    """The nearest first, and among those the family of the other side. For a large k, that is the only other family."""

    def distance(other: Convention) -> tuple[int, bool, bool]:
        n_changes = sum(vars(asked)[name] != value for name, value in vars(other).items())
        return n_changes, other.family == asked.family, _without_side(other.family) != _without_side(asked.family)

    def is_near(other: Convention) -> bool:
        n_changes, is_own_family, is_unrelated = distance(other)
        if least_k > _LARGE_K and not is_own_family:
            return n_changes == 1 and not is_unrelated
        return 0 < n_changes <= _MOST_CHANGES

    offsets = dict.fromkeys([0, asked.k_offset, -1, 1])
    every = itertools.starmap(Convention, itertools.product(FAMILIES, offsets, [None, *ALPHA_RULES], [None, *SCALES]))
    return sorted(filter(is_near, every), key=distance)


def _digits_held(question: Question) -> float:
    """The common logarithm of the odds against a number's matching by chance."""
    if not question.printed:
        return 0
    if not question.allowance:
        return len(question.claim.figure.text) - 1
    odds = abs(question.printed) / (2 * question.allowance)
    return max(0, math.log10(odds.numerator) - math.log10(odds.denominator))


class _Trial:
    """One convention, tried on the first number of each entry. It raises an error if it cannot take the table."""

    def __init__(self, convention: Convention, table: PrintedTable, tolerance: Fraction | None, known: Known) -> None:
        convention.check()
        self._convention, self._unscaled = convention, replace(convention, scale=None)
        self._family, self._table, self._tolerance, self._known = self._unscaled.as_printed(), table, tolerance, known
        self._parameters = {parameter.name: parameter for parameter in self._family.parameters}
        self._quantities = {quantity.name: quantity for quantity in self._family.quantities}
        self._grid = {name: list({entry.setting[name] for entry in table.entries}) for name in table.stated}

    @property
    def has_the_same_parts(self) -> bool:
        claimed = {claim.quantity for entry in self._table.entries for claim in entry.claims}
        return set(self._table.stated) <= set(self._parameters) and claimed <= set(self._quantities)

    def _value(self, entry: Entry, digits: int) -> Fraction:
        key = self._unscaled, id(entry), digits
        if key not in self._known:
            given = {name: self._parameters[name].read(entry.setting[name], name) for name in self._table.stated}
            *leading, (_, last) = completed(self._family, given, self._grid, "").items()
            [value] = self._quantities[entry.claims[0].quantity].compute(dict(leading), [last], digits)
            self._known[key] = read_number(value, "value")
        return self._known[key] * self._convention.factor(digits + _SPARE_DIGITS)

    def _fits(self, entry: Entry, most_digits: float = math.inf) -> bool:
        question = Question(None, entry.claims[0], self._tolerance)
        digits = int(min(most_digits, _digits_held(question) + _SPARE_DIGITS))
        correct = self._value(entry, digits)
        rounding = Fraction(10) ** (decimal_size(correct) + 2 - digits) if correct and digits == most_digits else 0
        return abs(question.printed - correct) <= question.allowance + rounding

    def n_wrong(self, entries: Sequence[Entry], most: int) -> int:
        """It stops counting beyond `most`. A few digits of the first entries turn nearly every convention away."""
        if not any(self._fits(entry, _PROBING_DIGITS) for entry in entries[:_N_PROBES]):
            return most + 1
        misses = (entry for entry in entries if not self._fits(entry))
        return len(list(itertools.islice(misses, most + 1)))


def _improvements(
    asked: Convention, table: PrintedTable, entries: Sequence[Entry], tolerance: Fraction | None
) -> Iterator[Neighbour]:
    """Each fits better than the one before."""
    most = int(len(entries) * _MISPRINTED_SHARE)
    known: Known = {}
    for convention in _candidates(asked, _k_of(entries[0])):
        try:
            trial = _Trial(convention, table, tolerance, known)
            n_wrong = trial.n_wrong(entries, most) if trial.has_the_same_parts else most + 1
        except ExactorthError:
            continue
        if n_wrong <= most:
            yield Neighbour(convention, len(entries) - n_wrong, len(entries))
            most = n_wrong - 1
        if most < 0:
            return


def find_neighbour(
    asked: Convention, table: PrintedTable, wrong: Collection[int], tolerance: Fraction | None
) -> Neighbour | None:
    """`wrong` has the positions of the entries whose first number is wrong."""
    numbered = [(position in wrong, entry) for position, entry in enumerate(table.entries) if entry.claims]
    failing = [entry for is_wrong, entry in numbered if is_wrong]
    distinct = {entry.claims[0].figure.value: Question(None, entry.claims[0], tolerance) for entry in failing}
    are_many = 2 * len(failing) > len(numbered) or len(failing) >= max(_FEWEST_FAILING, _FAILING_SHARE * len(numbered))
    if not are_many or sum(map(_digits_held, distinct.values())) < _LEAST_DIGITS:
        return None
    # The entries that cost least, and tell most, come first.
    entries = [*sorted(failing, key=_k_of), *(entry for is_wrong, entry in numbered if not is_wrong)]
    # What another family would warn of is nothing to the user.
    with collected_warnings():
        found = list(_improvements(asked, table, entries, tolerance))
    return found[-1] if found else None
