"""What the headings and captions of a table say, in the terms of its family."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from exactorth.errors import ExactorthError
from exactorth.files.numerals import is_numeral
from exactorth.files.rows import Stored
from exactorth.inputs.labels import loose_key
from exactorth.results.typesetting import LETTERS
from exactorth.tabulation.declaration import Family, Parameter
from exactorth.tabulation.grids import read_values
from exactorth.tabulation.panels import label_over
from exactorth.tabulation.printed.figures import is_gap, is_infinity, is_number_like, run_ends, unmarked

_OTHER_NAMES = {
    "alpha": (
        *("α", "level", "significance", "significance level", "level of significance", "sig level"),
        *("Signifikanzniveau", "Niveau", "seuil", "alfa", "nivel", "nivel de significación"),
    ),
    "rho": ("ρ", "ϱ", "correlation", "corr", "common correlation", "Korrelation", "corrélation", "correlación"),
    "df": ("ν", "d f", "degrees of freedom", "Freiheitsgrade", "FG", "ddl", "gl"),
    "n_min": ("nmin",),
    "critical_value": (
        *("critical values", "critical", "cv", "upper", "upper bound"),
        *("kritischer Wert", "valeur critique", "valor crítico"),
    ),
    "lower": ("lower bound",),
    "size": ("exact size", "actual size", "attained size"),
}
_BEFORE_A_LEVEL = ("", "x", "p", "a", "l", "level", "levels", "at", "point", "points")
"""Words that may stand beside a value across the top without changing it. R puts an X before any number."""
_DIGITS = r"[.,]?[0-9]+(?:[.,][0-9]+)?"
NUMBER = rf"[+−-]?{_DIGITS}(?:[x×](?!10\^)[0-9]+|(?:/{_DIGITS})+)?(?:(?:[eE]|×10\^)[+-]?[0-9]+)?(?:\s?%)?"
_AMONG_WORDS = re.compile(rf"(?P<before>[^0-9]*?)[\s=_<≤:(\[]*(?P<number>{NUMBER})[)\]]?(?P<after>[^0-9]*)")
EQUATION = re.compile(
    rf"(?<![\w-])(?P<name>[^\W\d]\w*)\s*=\s*(?P<value>{NUMBER}|∞|[^\W\d]+)"
    r"(?P<more>(?:[(–-]|\s*(?:,|and|or|to)\s*)[0-9.…]+(?![0-9.]*\s?%))?"
)
_HEADING_MARK = re.compile(r"(?<=[0-9%])(?:\s?(?:\[[0-9]\]|[:+°])|\s[0-9]\))$")
"""Marks that could have another meaning on an entry."""
_PER_CENT = re.compile(r"\s*per ?cent\b", re.IGNORECASE)
_SYMBOL = re.compile(r"(?:[cdt]|crit|(?:χ\u0304?|chi(?:[ -]?bar)?)(?:\^?2|²|sq)?)(?=[_(])", re.IGNORECASE)
"""For a critical value, with its level as a subscript or an argument."""
_COVERAGE = re.compile(r"1\s*[-−–]\s*(?:α|alpha)\s*=\s*(0?\.[0-9]+)")
_LONGEST_HEADING = 300
"""Characters. The search for a number among words takes time in proportion to the square of their length."""
_PLAIN_CHARACTERS = str.maketrans(",·−．％０１２３４５６７８９", "..-.%0123456789")
_CORNER = re.compile(r"([^\\/]*)[\\/]([^\\/]*)")


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def value_text(cell: str) -> str:
    """The value of a parameter, as `read_values` takes it. None has thousands, so a comma is a decimal mark."""
    if isinstance(cell, Stored):
        return cell.value
    if is_infinity(cell):
        return "inf"
    text = ":".join(run_ends(cell)).translate(_PLAIN_CHARACTERS).replace("×10^", "e")
    # A lone letter is a label, as in type A.
    return text.upper() if len(text) == 1 else text.lower()


def _in_usual_notation(heading: str) -> str:
    if isinstance(heading, Stored):
        return heading
    if coverage := _COVERAGE.fullmatch(heading):
        return f"alpha = {1 - Decimal(coverage[1])}"
    if symbol := _SYMBOL.match(heading):
        heading = "critical value " + heading[symbol.end() :]
    return _HEADING_MARK.sub("", _PER_CENT.sub("%", heading)).strip("`")


def can_read(parameter: Parameter, cell: str) -> bool:
    try:
        read_values(parameter, value_text(cell))
    except ExactorthError:
        return False
    return True


@dataclass(frozen=True)
class Meaning:
    """What one cell of a heading says."""

    parameter: str | None = None
    """A parameter that it names, without a value."""
    across: str | None = None
    """In a corner such as "k \\ alpha", the parameter along the top."""
    quantity: str | None = None
    value: str | None = None
    """A value, without the name of its parameter."""
    stated: Mapping[str, str] = field(default_factory=dict)
    """Parameters with their values."""

    def __bool__(self) -> bool:
        return bool(self.parameter or self.across or self.quantity or self.value or self.stated)


class Vocabulary:
    def __init__(self, family: Family, levels_are_complements: bool = False) -> None:
        self.family, self.levels_are_complements = family, levels_are_complements
        self.parameters = {parameter.name: parameter for parameter in family.parameters}
        self._parameter_names = self._names(list(self.parameters))
        for name, parameter in self.parameters.items():
            label = label_over(parameter)
            for spelling in (label, label.replace(name, LETTERS.get(name, name))):
                self._parameter_names[loose_key(spelling)] = name
        self._quantity_names = self._names([quantity.name for quantity in family.quantities])

    @staticmethod
    def _names(own: list[str]) -> dict[str, str]:
        others = {loose_key(other): name for name in own for other in _OTHER_NAMES.get(name, ())}
        return others | {loose_key(name): name for name in own}

    def parameter_named(self, text: str) -> str | None:
        """The name may come twice, as in "significance level (α)"."""
        key = loose_key(text)
        twice = re.fullmatch(r"(.+?),? \(?(\w+)\)?", key)
        if twice and (name := self._parameter_names.get(twice[2])) and self._parameter_names.get(twice[1]) == name:
            return name
        return self._parameter_names.get(key)

    def quantity_named(self, text: str) -> str | None:
        return self._quantity_names.get(loose_key(text))

    def parameter_with_word(self, word: str, is_heading: bool = False) -> str | None:
        """The parameter that has this word among its values, as order has "tree". In prose a letter is a mark."""
        is_mark = len(word) == 1 and not (is_heading and word.isupper())
        if is_mark or is_number_like(word) or is_gap(word) or word.lower() == "yeh":
            return None
        return next((name for name, parameter in self.parameters.items() if can_read(parameter, word)), None)

    def _value_among_words(self, text: str) -> Meaning:
        """Such as "α = 0.05", "X0.05", "5% level" or "size (0.05)"."""
        found = _AMONG_WORDS.fullmatch(text)
        if not found:
            return Meaning()
        words, number = loose_key(f"{found['before']} {found['after']}"), found["number"]
        name = self.parameter_named(words)
        is_bound = "<" in text or "≤" in text
        if name and can_read(self.parameters[name], number) and (name == "alpha" or not is_bound):
            return Meaning(stated={name: number})
        if words in _BEFORE_A_LEVEL or name == "alpha":
            return Meaning(value=number)
        quantity = self.quantity_named(words.removesuffix(" at"))
        return Meaning(quantity=quantity, value=number) if quantity else Meaning()

    def _equations(self, text: str) -> Meaning:
        """Such as "order = tree" or "n = 40, m = 3"."""
        equations = [EQUATION.fullmatch(part) for part in re.split(r"[,;]\s+", text)]
        stated = {
            self.parameter_named(found["name"]): found["value"] for found in equations if found and not found["more"]
        }
        known = {name: value for name, value in stated.items() if name}
        return Meaning(stated=known) if len(known) == len(equations) else Meaning()

    def meaning(self, cell: str) -> Meaning:
        if len(cell) > _LONGEST_HEADING and not is_numeral(cell):
            return Meaning()
        text = _in_usual_notation(unmarked(cell))
        if is_gap(text):
            return Meaning()
        if is_numeral(text) or is_infinity(text) or len(run_ends(text)) > 1:
            return Meaning(value=text)
        named = Meaning(parameter=self.parameter_named(text), quantity=self.quantity_named(text))
        if named:
            return named
        if (corner := _CORNER.fullmatch(text)) and not has_digit(text):
            return Meaning(parameter=self.parameter_named(corner[1]), across=self.parameter_named(corner[2]))
        if name := self.parameter_with_word(text, is_heading=True):
            return Meaning(stated={name: text})
        return self._value_among_words(text) or self._equations(text)
