"""Constraints as text that, read again, gives the same rows."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactorth.arithmetic.printing import parameter_text
from exactorth.cones.constraints import Constraints
from exactorth.inputs.constraint_tokens import Vocabulary

_BRACKETED = re.compile(r"\(.*\)|\[.*\]")
_ONE_TERM = re.compile(r"(?!\.?[0-9])[\w.:~]+")


class Sides(NamedTuple):
    """One row as text."""

    expression: str
    bound: str


def _is_one_term(name: str) -> bool:
    """As wt:hp and C(dose)[T.2] are, but not b1 - b0 or 10."""
    return bool(_ONE_TERM.fullmatch(_BRACKETED.sub("_", name)))


def _spellings(names: Sequence[str], columns: Sequence[int]) -> list[str]:
    """Backticks go round a name of several terms, and round the names among those: b1 - b0 may be a parameter too."""
    compound = "\n".join(name for name in names if not _is_one_term(name))

    def spelling(name: str) -> str:
        is_in_compound = name in compound and re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", compound)
        # R's own backticks are part of a name, and cannot be quoted.
        return f"`{name}`" if (is_in_compound or not name) and "`" not in name else name

    return [spelling(names[column]) for column in columns]


def _number(value: Fraction, vocabulary: Vocabulary) -> str:
    text = "/".join(map(vocabulary.as_number, parameter_text(value).split("/")))
    return f"{text}.0" if text in vocabulary else text


def _expression(coefficients: Sequence[Fraction], names: Sequence[str], vocabulary: Vocabulary) -> str:
    """The terms that are added come first, as in "b - a"."""
    added, subtracted = [], []
    for coefficient, name in zip(coefficients, names, strict=True):
        if not coefficient:
            continue
        term = name
        if abs(coefficient) != 1:
            factor = _number(abs(coefficient), vocabulary)
            term = f"{factor} * {name}" if "/" in factor else f"{factor} {name}"
        if coefficient > 0:
            added.append(term)
        else:
            subtracted.append(term)
    if not added:
        return "-" + " - ".join(subtracted)
    return " - ".join([" + ".join(added), *subtracted])


def sides_of(constraints: Constraints, names: Sequence[str]) -> list[Sides]:
    vocabulary = Vocabulary(names, {})
    involved = _spellings(names, constraints.columns)
    rows = constraints.rows[:, [*constraints.columns, -1]].tolist()
    return [Sides(_expression(row[:-1], involved, vocabulary), _number(-row[-1], vocabulary)) for row in rows]
