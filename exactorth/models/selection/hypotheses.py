"""Hypotheses from their texts: the set that each allows, and the cone that gives its penalty."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import exact_product, from_flint
from exactorth.cones.constraints import Constraints, Relations, reduced
from exactorth.errors import InputError, collected_warnings, warn
from exactorth.fits.record import Fit
from exactorth.inputs.arguments import as_list
from exactorth.inputs.constraint_text import parse_constraints
from exactorth.inputs.constraint_tokens import Vocabulary, statements
from exactorth.inputs.containers import entries_of
from exactorth.models.selection.comparison import check_distinct
from exactorth.spelling import literal


@dataclass(frozen=True)
class Hypothesis:
    name: str
    region: Constraints
    """The set that it allows, in as few rows as can be."""
    cone: Constraints
    """The directions in which the region goes on without end. A region that is a cone keeps its rows."""
    notes: Sequence[str]


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Say which hypothesis an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"hypothesis {shown(name)}: {str(error).removeprefix('constraints: ')}") from None


def _example() -> str:
    return f"give texts such as {literal(['a < b < c', 'a = b = c'])}, with or without names"


def _statements(text: str, fit: Fit) -> list[str]:
    # Whatever the text has to warn of is said when it is parsed.
    with collected_warnings():
        return [statement.text for statement in statements(text, Vocabulary(fit.names, fit.coefficients.aliases))]


def _has_idle_inequality(relations: Relations, region: Constraints) -> bool:
    """Whether the equalities, stated or implied, settle some inequality."""
    if not len(region.equalities) or not len(relations.inequalities):
        return False
    solved = exact_matrix(region.equalities[:, :-1]).rref()[0]
    eliminated = (from_flint(solved) != 0).argmax(axis=1)
    rows = relations.inequalities[:, :-1]
    remainders = from_flint(exact_matrix(rows) - exact_matrix(rows[:, eliminated]) * solved)
    return bool((remainders == 0).all(axis=1).any())


def _through_origin(rows: Array) -> Array:
    return np.column_stack([rows[:, :-1], np.zeros(len(rows), object)])


def _read_hypothesis(name: str, text: str, fit: Fit) -> Hypothesis:
    with naming(name):
        relations = parse_constraints(text, fit.names, fit.coefficients.aliases, fit.rows_of_levels)
        region = cone = reduced(relations)
    notes = []
    if len(region.equalities) > exact_matrix(relations.equalities).rank():
        notes.append(f"Some inequalities of {name!r} can hold only as equalities, and are taken so.")
    if _has_idle_inequality(relations, region):
        parts = _statements(text, fit)
        advice = f"; if its parts are rivals, give them apart, as in {literal(parts)}" * (len(parts) > 1)
        warn(f"all of {name!r} holds at once, so equalities leave an inequality nothing to say{advice}")
    if not region.is_cone:
        cone = reduced(Relations(_through_origin(region.equalities), _through_origin(region.inequalities)))
        notes.append(
            f"The penalty of {name!r} is a convention: its bounds count as if they met, so a range is one equality."
        )
    return Hypothesis(name, region, cone, notes)


def _signature(region: Constraints) -> tuple[object, ...]:
    """The same for two regions just if they are the same set, however they were written."""
    equalities = from_flint(exact_matrix(region.equalities).rref()[0])
    # Adding equalities to an inequality changes nothing, so only its part at right angles to them is kept.
    bounds = region.given_equalities(exact_product(region.rows, region.rows.T), region.rows)
    return tuple(equalities.flat), frozenset(tuple(row / Fraction(np.abs(row).max())) for row in bounds)


def _warn_of_repeats(hypotheses: Sequence[Hypothesis]) -> None:
    first_names: dict[tuple[object, ...], str] = {}
    for hypothesis in hypotheses:
        first = first_names.setdefault(_signature(hypothesis.region), hypothesis.name)
        if first != hypothesis.name:
            warn(f"{first!r} and {hypothesis.name!r} are the same hypothesis, so it is counted twice in the weights")


def _text(entry: object) -> str:
    """One hypothesis may be given as several lines."""
    lines = as_list(entry)
    if not lines or not all(isinstance(line, str) for line in lines):
        raise InputError(f"a hypothesis is {shown(entry)}; {_example()}")
    return "\n".join(lines)


def _named_texts(hypotheses: object, fit: Fit) -> dict[str, str]:
    """A hypothesis without a name is called by its text."""
    entries, labels = entries_of(hypotheses, "hypotheses")
    if not entries:
        raise InputError(f"hypotheses is empty; {_example()}")
    texts = list(map(_text, entries))
    given = labels.texts if labels.are_keys else labels.names
    names = [name.strip() or _name_of(text, fit) for name, text in zip(given or [""] * len(texts), texts, strict=True)]
    check_distinct(names, "hypotheses")
    return dict(zip(names, texts, strict=True))


def _name_of(text: str, fit: Fit) -> str:
    """The text on one line. Merely joined, a comment would swallow the lines after it."""
    lines = [line.strip(" \t;") for line in text.splitlines() if line.strip()]
    joined = "; ".join(lines)
    if len(lines) < 2:
        return joined
    with naming(joined):
        return "; ".join(_statements(text, fit))


def read_hypotheses(hypotheses: object, fit: Fit) -> list[Hypothesis]:
    read = [_read_hypothesis(name, text, fit) for name, text in _named_texts(hypotheses, fit).items()]
    _warn_of_repeats(read)
    return read
