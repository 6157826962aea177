"""Cut the text of constraints into statements, and those into names, numbers and signs."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from exactorth.arithmetic.conversions import shown
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import read_number
from exactorth.inputs.labels import Labels, label_key
from exactorth.spelling import setting


@dataclass(frozen=True)
class Name:
    text: str
    place: int | None
    """Which parameter it is; None for a name that the text itself defines."""


@dataclass(frozen=True)
class Order:
    """increasing(factor) or decreasing(factor)."""

    factor: str
    is_rising: bool


Token: TypeAlias = Name | Order | Fraction | str


@dataclass(frozen=True)
class Statement:
    tokens: list[Token] = field(default_factory=list)
    words: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """On one line, and without comments."""
        return "".join(self.words).strip()


_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_SIGNED_NUMBER = re.compile(rf"[-+]?{_NUMBER}")
_WORD = r"[\w.]+"
_DEFINED = re.compile(rf"(?:`([^`]*)`|(?<![\w.])({_WORD}))\s*:=")
ORDER = r"(?:in|de)creasing\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
"""The factor's own name may have brackets, as factor(dose) has."""
_SEPARATORS = (";", "\n", ",", "&")
_OPEN_ENDED = ("+", "-", "*", "/", "<", ">", "=", "<=", ">=", "==", "≤", "≥", ":=")
"""A line that ends in one of these goes on in the next."""
_BEFORE_AN_OPERAND = (*_OPEN_ENDED, *_SEPARATORS, "(")
_DIFFERENCE = rf"{_NUMBER}\s*[-−]\s*{_NUMBER}"
"""Such as 20 - 0, which is how glht names a contrast of doses."""
_NO_ABSOLUTE_VALUES = (
    "constraints: an absolute value has no place in a linear constraint. Taking the signs from the estimate would "
    'let the data choose the hypothesis; state the signs that you expect, as in "-a > b; b > 0"'
)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _dotted(name: str) -> str:
    """As restriktor and bain spell it: .Intercept. for (Intercept), and wt.hp for wt:hp."""
    if name == "Intercept":
        return ".Intercept."
    return re.sub(r"[^\w.]", ".", name)


class Vocabulary:
    """The spellings by which a text may name each parameter."""

    def __init__(self, names: Sequence[str], aliases: Mapping[str, int]) -> None:
        self.names = names
        own: dict[str, list[int]] = defaultdict(list)
        variants: dict[str, list[int]] = defaultdict(list)
        for place, name in enumerate(map(_composed, names)):
            own[name].append(place)
            if not _SIGNED_NUMBER.fullmatch(name):
                # R and patsy print "poly(x, 2)" for what was typed as "poly(x,2)".
                for variant in {_dotted(name), name.replace(", ", ",")}:
                    variants[variant].append(place)
        borrowed = {spelling: places for spelling, places in variants.items() if spelling.strip(".0123456789")}
        self._places = borrowed | own | {_composed(alias): [place] for alias, place in aliases.items()}
        self._numerals = {key for name in own for key in (name, label_key(name)) if _SIGNED_NUMBER.fullmatch(key)}
        self.has_differences = any(re.fullmatch(_DIFFERENCE, spelling) for spelling in self._places)

    def __contains__(self, spelling: str) -> bool:
        return spelling in self._places

    def bare_spellings_in(self, text: str) -> list[str]:
        found = (spelling for spelling in self._places if spelling in text)
        return [spelling for spelling in found if spelling.strip() and not _SIGNED_NUMBER.fullmatch(spelling)]

    def place_of(self, spelling: str) -> int:
        if spelling not in self._places:
            raise self._unknown(spelling)
        first, *others = self._places[spelling]
        if others:
            meanings = ", ".join(self.names[place] for place in (first, *others))
            raise InputError(f"constraints: {spelling!r} is the name of several parameters: {meanings}")
        return first

    def _unknown(self, spelling: str) -> InputError:
        listed = str(Labels(tuple(self.names)))
        nearest = difflib.get_close_matches(spelling, self.names, 1)
        if nearest and listed.endswith("..."):
            listed += f", and the most like it is {nearest[0]}"
        return InputError(f"constraints: {spelling!r} is not a name or an operator; the names are {listed}")

    def warn_of_exponent(self, numeral: str) -> None:
        """Beside a parameter e1, "2e1" may have been meant as twice that."""
        exponent = numeral.lstrip("0123456789.")
        if exponent and exponent in self:
            warn(f"constraints: {numeral} is read as a number; for a multiple of {exponent}, put * before that name")

    def as_number(self, numeral: str) -> str:
        """The numeral, with as many more zeros as tell it from every name."""
        while numeral in self._numerals or numeral.lstrip("-") in self._numerals:
            digits, e, exponent = numeral.lower().partition("e")
            numeral = digits + ("0" if "." in digits else ".0") + e + exponent
        return numeral

    def check_is_only_a_number(self, numeral: str) -> None:
        if numeral not in self._numerals:
            return
        name = next(name for name in self.names if numeral in (name, label_key(name)))
        raise InputError(
            f"constraints: {numeral} could be a number or the parameter of that name; "
            f"write `{name}` in backticks for the parameter, or {self.as_number(numeral)} for the number"
        )


def _words(text: str, vocabulary: Vocabulary) -> Iterator[re.Match[str]]:
    """Known names come first, and the longest of them first, so that "C(dose)[T.2]" or "a:b" needs no quoting."""
    whole_words = [
        re.escape(spelling) + r"(?![\w.])" * bool(re.search(r"[\w.]$", spelling))
        for spelling in sorted(vocabulary.bare_spellings_in(text), key=len, reverse=True)
    ]
    kinds = {
        # R keeps the backticks in the name of a coefficient, as in `my factor`2.
        "known": "|".join(whole_words) or "(?!)",
        "order": ORDER,
        "quoted": r"`[^`]*`",
        "comment": r"(?:#|!(?!=)).*",
        "difference": _DIFFERENCE if vocabulary.has_differences else "(?!)",
        "number": _NUMBER,
        "sign": r"[<>=:]=|[-−+*/()<>=≤≥;,&\n]",
        "other": rf"{_WORD}\(?|!=|\S",
    }
    return re.finditer("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items()), text)


def _refuse_what_is_not_linear(word: str, previous: str) -> None:
    if word == "abs(" or (word == "|" and previous in _BEFORE_AN_OPERAND):
        raise InputError(_NO_ABSOLUTE_VALUES)
    if word in ("|", "or"):
        raise InputError('constraints: there is no "or": all the constraints hold at once, so state each case apart')
    if word in ("!=", "≠"):
        advice = f"state that they are equal, with {setting('type', 'B')}"
        raise InputError(f"constraints: to test that two things differ, {advice}")
    if word in ("^", "exp(", "log(", "sqrt("):
        raise InputError(f"constraints must be linear, so {word.rstrip('(')} cannot be used")


def _refuse_negation(comment: str, previous: str) -> None:
    """A comment may start with !, as in restriktor, but not where that could mean "not", as in R."""
    is_prose = previous in (";", "\n") and not re.search("[<>=≤≥]", comment)
    is_line_set_aside = previous == "\n" and re.match(r"!+\s+[^(\s]", comment)
    if previous in _BEFORE_AN_OPERAND and not (is_prose or is_line_set_aside):
        raise InputError(
            f'constraints: there is no "not", as in {shown(comment.strip())}; turn the comparison round, '
            "or start a comment with #"
        )


def _token(match: re.Match[str], previous: str, vocabulary: Vocabulary, defined: set[str]) -> Token:
    word, kind = match[0], match.lastgroup
    if kind == "sign":
        return word.replace("−", "-")
    if kind == "order":
        return Order(word.partition("(")[2][:-1].strip(), word.startswith("in"))
    if kind == "number":
        vocabulary.check_is_only_a_number(word)
        vocabulary.check_is_only_a_number(match.string[max(match.start() - 1, 0) : match.end()])
        vocabulary.warn_of_exponent(word)
        return read_number(word, "constraints")
    if kind == "quoted":
        word = word[1:-1]
    if word in defined and word not in vocabulary:
        return Name(word, None)
    if kind == "other":
        _refuse_what_is_not_linear(word, previous)
    return Name(word, vocabulary.place_of(word))


def statements(text: str, vocabulary: Vocabulary) -> list[Statement]:
    """What stands between separators. Within brackets a comma lists, and a line goes on."""
    text = _composed(text)
    defined = {quoted or word for quoted, word in _DEFINED.findall(text)}
    found = [Statement()]
    depth, end, previous = 0, 0, "\n"
    for match in _words(text, vocabulary):
        space = " " * (match.start() > end or previous == "\n")
        if match.lastgroup == "comment":
            if match[0].startswith("!"):
                _refuse_negation(match[0], previous)
            continue
        token = _token(match, previous, vocabulary, defined)
        end, previous = match.end(), token if isinstance(token, str) else ""
        current = found[-1]
        if token == "\n" and (depth > 0 or (current.tokens and current.tokens[-1] in _OPEN_ENDED)):
            continue
        if token in _SEPARATORS and depth <= 0:
            found.append(Statement())
            continue
        depth += (token == "(") - (token == ")")
        current.tokens.append(token)
        current.words.append(space + match[0])
    return [statement for statement in found if statement.tokens]
