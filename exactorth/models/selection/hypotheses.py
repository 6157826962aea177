"""Read what `goric` and `bayes_factors` share: the fit, the set that each hypothesis allows, and the rival."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.conversions import shown
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import exact_product, from_flint
from exactorth.cones.constraints import Constraints, Relations, reduced
from exactorth.errors import InputError, collected_warnings, warn
from exactorth.fits.reading import is_fit, read_fit
from exactorth.fits.record import Fit
from exactorth.fits.standardizing import standardized
from exactorth.inputs.arguments import as_list, read_choice, read_flag
from exactorth.inputs.constraint_text import parse_constraints
from exactorth.inputs.constraint_tokens import Vocabulary, statements
from exactorth.inputs.containers import entries_of
from exactorth.models.selection.comparison import check_distinct
from exactorth.spelling import literal, worded

_RIVALS = ("auto", "complement", "unconstrained", "none")
_STRICT_SIGN = re.compile("[<>](?!=)")


@dataclass(frozen=True)
class Hypothesis:
    name: str
    region: Constraints
    """The set that it allows, in as few rows as can be."""
    written: Relations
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


def _refuse_no_room(relations: Relations, region: Constraints) -> None:
    """Refuse an inequality whose two sides are equal throughout the region."""
    flat = region.equalities
    if len(flat) and any(exact_matrix(np.vstack([flat, row])).rank() == len(flat) for row in relations.inequalities):
        raise InputError(
            "it is impossible, since its inequalities cannot all hold strictly; write = where you mean an equality, "
            "and give rivals as separate hypotheses"
        )


def _read_hypothesis(name: str, text: str, fit: Fit, is_strict: bool) -> Hypothesis:
    with naming(name):
        relations = parse_constraints(text, fit.names, fit.coefficients.aliases, fit.rows_of_levels)
        region = reduced(relations)
        if is_strict and _STRICT_SIGN.search(text):
            _refuse_no_room(relations, region)
    notes = []
    if len(region.equalities) > exact_matrix(relations.equalities).rank():
        notes.append(f"Some inequalities of {name!r} can hold only as equalities, and are taken so.")
    if _has_idle_inequality(relations, region):
        parts = _statements(text, fit)
        advice = f"; if its parts are rivals, give them apart, as in {literal(parts)}" * (len(parts) > 1)
        warn(f"all of {name!r} holds at once, so equalities leave an inequality nothing to say{advice}")
    return Hypothesis(name, region, relations, notes)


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
            warn(f"{first!r} and {hypothesis.name!r} are the same hypothesis, so it is counted twice")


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


def read_hypotheses(hypotheses: object, fit: Fit, is_strict: bool = False) -> list[Hypothesis]:
    """For GORIC "<" allows equality. For Bayes factors it is strict, and the two differ in "a < b & b < a"."""
    read = [_read_hypothesis(name, text, fit, is_strict) for name, text in _named_texts(hypotheses, fit).items()]
    _warn_of_repeats(read)
    return read


def refuse_lone_semicolons(hypotheses: object, fit: Fit) -> None:
    """Those who come from bain part rivals by a semicolon, which here means "and"."""
    if not isinstance(hypotheses, str):
        return
    parts = [part.strip() for part in hypotheses.split(";") if part.strip()]
    with naming(hypotheses):
        if len(parts) < 2 or len(_statements(hypotheses, fit)) < 2:
            return
    options = " ".join(f"--hypothesis {part!r}" for part in parts)
    apart = worded(literal(parts), r=literal(parts), command_line=options)
    raise InputError(
        f'hypotheses is one text with ";", which parts rivals in bain and means "and" here; for rivals give {apart}, '
        f"and for one hypothesis {' & '.join(parts)!r}"
    )


def fit_and_texts(estimate: object, cov: object, hypotheses: object, standardize: object) -> tuple[Fit, object]:
    """A fit stands for both `estimate` and `cov`, so its hypotheses may come second."""
    if hypotheses is None and is_fit(estimate) and not callable(cov):
        cov, hypotheses = None, cov
    if hypotheses is None:
        raise InputError("this needs an estimate, cov and hypotheses, or a fitted model and hypotheses")
    fit = read_fit(estimate, cov, needs_df=False)
    return standardized(fit) if read_flag(standardize, "standardize") else fit, hypotheses


def read_rival(rival: object, hypotheses: Sequence[Hypothesis]) -> str:
    chosen = read_choice(rival, "rival", _RIVALS)
    if chosen == "auto":
        chosen = "complement" if len(hypotheses) == 1 else "unconstrained"
    if chosen != "none" and any(hypothesis.name == chosen for hypothesis in hypotheses):
        raise InputError(f"a hypothesis is called {chosen!r}, which is the name of the rival; give it another")
    return chosen
