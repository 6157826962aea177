"""The values of parameters that a line of prose states."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from exactorth.spelling import setting
from exactorth.tabulation.printed.vocabulary import EQUATION, NUMBER, Vocabulary, has_digit

_CORRELATION = re.compile(
    rf"(?:ρ|\brho|\b[ck]orr[eé]la\w+)(?:\s*(?:coefficients?|of|de|von|is|are|all|equal|to|:|=))*\s*(?P<both>±)?({NUMBER})",
    re.IGNORECASE,
)
_LEVEL = re.compile(
    r"(?P<more>(?:%|per ?cent)\s*(?:,|and|or)\s*)?(?<![0-9.])(?P<percent>[1-4]?[0-9](?:\.[0-9]+)?)\s?(?:%|per ?cent)"
    r"\s+(?:level|point|critical|significance)",
    re.IGNORECASE,
)
_SOME_CORRELATION = re.compile(r"(?<!no )(?<!non-)(?<!zero )\b(?:equi)?[ck]orr[eé]l|ρ|\brho\b", re.IGNORECASE)
_OTHER_TAIL = re.compile(
    r"\b(?:lower|left)[ .-](?:[0-9.]+ ?% )?(?:tail|percent|point|quantile)|\bconfidence[ .](?:level|coefficient)|"
    r"\bcumulative prob|\bkonfidenzniveau|\bniveau de confiance|\bnivel de confianza",
    re.IGNORECASE,
)
_NAME_AND_VALUE = re.compile(rf"[#\s]*(?P<name>[^\W\d]\w*)[:\s]+(?P<value>{NUMBER})")
_ORDER = re.compile(r"(\w+)[ -]order(?:s|ing|ed)?\b", re.IGNORECASE)
_TREE = re.compile(r"\b(?:tree\b|baumordnung|arbre\b|árbol\b)", re.IGNORECASE)
_OTHER_ORDERS = ("umbrella", "unimodal", "loop", "convex", "concave", "star")
_REFERENCE = re.compile(
    r"\b(?:tab(?:le|leau|elle|la)?|section|appendix|chapter|eq|equation|page|pp?\.)\.?\s*\(?[A-Z]?\.?[0-9]+(?:\.[0-9]+)*"
    r"|\((?:1[89]|20)[0-9][0-9]\)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Statement:
    """The name may be none of the family's."""

    name: str
    value: str
    is_one_of_several: bool = False


def without_references(text: str) -> str:
    """Without the numbers that are surely neither entries nor parameters, as in "Table 2 of Yeh (1968)"."""
    return _REFERENCE.sub("", text)


def states_a_level(text: str) -> bool:
    """As "5 per cent points" does, though it starts like a row."""
    return bool(_LEVEL.match(text))


def hints_at_rho(text: str, vocabulary: Vocabulary) -> bool:
    """As "equicorrelated" does, and "uncorrelated" does not."""
    return "rho" in vocabulary.parameters and bool(_SOME_CORRELATION.search(text))


def names_other_tail(text: str, vocabulary: Vocabulary) -> bool:
    """Whether the levels may be 1 - alpha. Yeh's "upper and lower points" are all by their upper tail."""
    is_explained = re.search(r"upper|alpha|α", text, re.IGNORECASE)
    is_open = "alpha" in vocabulary.parameters and not vocabulary.levels_are_complements
    return is_open and bool(_OTHER_TAIL.search(text)) and not is_explained


def other_tail_fault() -> str:
    return (
        f"may mean that the levels are 1 - alpha; if so give {setting('alpha_rule', 'complement')}, or else reword it"
    )


def only_states_values(text: str, vocabulary: Vocabulary) -> bool:
    """As "rho = 0.5, alpha = 0.05" does, which leaves nothing to guess."""
    equations = map(EQUATION.fullmatch, text.split(", "))
    return all(found and not found["more"] and vocabulary.parameter_named(found["name"]) for found in equations)


def _numeric_statements(text: str, vocabulary: Vocabulary) -> Iterator[Statement]:
    for found in EQUATION.finditer(text):
        name = vocabulary.parameter_named(found["name"])
        if name or has_digit(found["value"]):
            yield Statement(name or found["name"], found["value"], bool(found["more"]))
    for found in _CORRELATION.finditer(text):
        yield Statement("rho", found[2], bool(found["both"]))
    for found in _LEVEL.finditer(text):
        yield Statement("alpha", found["percent"] + "%", bool(found["more"]))
    if (pair := _NAME_AND_VALUE.fullmatch(without_references(text))) and not _CORRELATION.search(text):
        name = vocabulary.parameter_named(pair["name"])
        if name or not pair["value"].isdecimal():
            yield Statement(name or pair["name"], pair["value"])


def _worded_statements(text: str, vocabulary: Vocabulary) -> Iterator[Statement]:
    words = re.findall(r"\w+", text)
    for word, following in zip(words, [*words[1:], ""], strict=False):
        name = vocabulary.parameter_named(following)
        if (name or len(words) == 1) and (owner := vocabulary.parameter_with_word(word)) and name in (None, owner):
            yield Statement(owner, word)
    if "order" in vocabulary.parameters:
        for word in _ORDER.findall(text):
            if vocabulary.parameter_with_word(word) == "order" or word.lower() in _OTHER_ORDERS:
                yield Statement("order", word)
        if _TREE.search(text):
            yield Statement("order", "tree")


def statements_in(text: str, vocabulary: Vocabulary) -> list[Statement]:
    """Such as "n = 40", "a correlation of 0.5", "5% points" or "tree order"."""
    return [*_numeric_statements(text, vocabulary), *_worded_statements(text, vocabulary)]
