"""Contrasts that are written out, as a matrix or as texts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import parse_number
from exactorth.arithmetic.printing import short_text
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, is_listing
from exactorth.inputs.constraint_matrix import read_coefficients
from exactorth.inputs.constraint_printing import sides_of
from exactorth.inputs.constraint_text import NO_ALIASES, parse_constraints
from exactorth.inputs.constraint_tokens import Vocabulary
from exactorth.inputs.labels import Labels, label_text
from exactorth.models.contrasts.families import FAMILIES
from exactorth.models.hypotheses import flat

_QUOTED = re.compile(r"`[^`]*`")
_STATEMENT = re.compile(r"(?:`[^`]*`|[^;\n])+")
_SIMPLE_DENOMINATOR = 10**6
_SHOWN_DENOMINATOR = 1000
_ROUNDING = Fraction(1, 10**15)


@dataclass(frozen=True)
class Rows:
    names: tuple[str, ...]
    matrix: Array
    margins: tuple[Fraction, ...] | None = None
    """Those that the texts state."""


def _is_text(entry: object) -> bool:
    return isinstance(entry, str) and parse_number(entry) is None


def _named_texts(contrasts: object) -> list[tuple[str, str]] | None:
    """None for a matrix."""
    if isinstance(contrasts, Mapping) and contrasts and all(map(_is_text, contrasts.values())):
        return [(label_text(name) or text, text) for name, text in contrasts.items()]
    is_flat = is_listing(contrasts) and len(getattr(contrasts, "shape", ())) < 2
    lines = as_list(contrasts) if is_flat else [contrasts]
    if not lines or not all(map(_is_text, lines)):
        return None
    texts = [text.strip() for line in lines for text in _STATEMENT.findall(str(line))]
    return [(text, text) for text in texts if text]


def are_texts(contrasts: object) -> bool:
    return _named_texts(contrasts) is not None


def _as_equation(text: str, names: Sequence[str], has_equals: bool) -> str:
    """Groups may be named by numbers. As arithmetic "10 - 0" would compare nothing, so it names two of those."""
    expression, _, margin = text.rpartition("=") if has_equals else (text, "", "0")
    doses = {number: name for name in names if (number := parse_number(name)) is not None}
    terms = [term.strip() for term in expression.rstrip("=").split("-")]
    groups = [doses.get(parse_number(term), term) for term in terms]  # type: ignore[arg-type]
    if doses and len(groups) == 2 and set(groups) <= set(names):
        expression = " - ".join(f"`{group}`" for group in groups)
    elif has_equals and parse_number(margin.strip()) != 0:
        return text
    return f"{expression.rstrip('=')} = {Vocabulary(names, NO_ALIASES).as_number(margin.strip())}"


def _text_row(text: str, names: Sequence[str], aliases: Mapping[str, int]) -> Array:
    """The coefficients of "b - a" or "b - a = 1", and last its constant."""
    signs = text
    for name in sorted(names, key=len, reverse=True):
        signs = signs.replace(name, "_")
    signs = _QUOTED.sub("_", signs)
    if re.search("[<>≤≥]", signs):
        raise InputError(f'the contrast {text!r} has an inequality; write it like "b - a", and give alternative')
    try:
        rows = parse_constraints(_as_equation(text, names, "=" in signs), names, aliases).equalities
    except InputError as error:
        cause = str(error).removeprefix("constraints: ").partition("; write them like")[0]
        if re.fullmatch(r"[^\W\d][\w.-]*", text):
            cause += f"; the named families are {', '.join(FAMILIES)}"
        raise InputError(f"contrasts: {cause}") from None
    if len(rows) != 1:
        raise InputError(f"{text!r} is not one contrast; part several with semicolons")
    return np.asarray(rows[0])


def _unrounded(row: Array) -> Array:
    """Doubles such as 0.3333333333333333 would spoil a row's sum of zero, and the dependence between rows."""
    simple = [Fraction(entry).limit_denominator(_SIMPLE_DENOMINATOR) for entry in row]
    entries = np.array(
        [new if abs(new - old) <= _ROUNDING * abs(old) else old for new, old in zip(simple, row, strict=True)]
    )
    if abs(entries.sum()) <= _ROUNDING * np.abs(entries).sum():
        entries[np.abs(entries).argmax()] -= entries.sum()
    return entries


def _expressions(matrix: Array, names: Sequence[str]) -> tuple[str, ...]:
    shown = np.zeros((len(matrix), len(names) + 1), object)
    for place, entry in np.ndenumerate(matrix):
        shown[place] = entry if entry.denominator <= _SHOWN_DENOMINATOR else Fraction(short_text(entry, 4))
    return tuple(side.expression for side in sides_of(flat(shown), names))


def _check_none_is_zero(matrix: Array) -> None:
    for place, row in enumerate(matrix, 1):
        if not row.any():
            raise InputError(f"contrast {place} is zero, so it compares nothing; leave it out")


def read_rows(contrasts: object, labels: Labels, noun: str, aliases: Mapping[str, int] = NO_ALIASES) -> Rows:
    """Over the things with these labels, which a message calls `noun`."""
    texts = _named_texts(contrasts)
    if texts is None:
        given = read_coefficients(contrasts, "contrasts")
        matrix = np.array([_unrounded(row) for row in given.aligned_columns(labels, len(labels.texts), noun)])
        _check_none_is_zero(matrix)
        written = _expressions(matrix, labels.texts)
        return Rows(tuple(map(_first_given, given.row_labels.names or written, written)), matrix)
    if not texts:
        raise InputError('contrasts is empty; name a family, or write them like "b - a"')
    limits.DEPENDENT_ROWS.check(len(texts), "give fewer contrasts")
    rows = np.array([_text_row(text, labels.texts, aliases) for _, text in texts])
    _check_none_is_zero(rows[:, :-1])
    margins = tuple(map(Fraction, -rows[:, -1])) if rows[:, -1].any() else None
    # The estimate is that of the expression without its constant, and so is the name.
    written = _expressions(rows[:, :-1], labels.texts)
    names = [
        own if name == text and (row[-1] or "=" in text) else name
        for (name, text), own, row in zip(texts, written, rows, strict=True)
    ]
    return Rows(tuple(names), rows[:, :-1], margins)


def _first_given(label: str, expression: str) -> str:
    return label or expression
