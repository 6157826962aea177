"""Parse linear constraints such as "a < b < c; d = 0; a + b > 1". Nothing is evaluated as code."""

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.reading import read_number
from exactorth.errors import InputError

_RELATIONS = {">": 1, ">=": 1, "≥": 1, "<": -1, "<=": -1, "≤": -1, "=": 0, "==": 0}
_SEPARATORS = (";", "\n", ",", "&")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_DEEPEST = 50
_LONGEST = 200_000


def _tokens(text: str, names: Sequence[str]) -> list[str | int | Fraction]:
    """Operators as text, names as their index, and numbers as Fractions."""
    # Longest first, so that model terms such as "C(dose)[T.2]" or "a:b" need no quoting.
    bare = sorted((n for n in set(names) if n.strip() and not re.fullmatch(_NUMBER, n)), key=len, reverse=True)
    known = "|".join(re.escape(n) + (r"(?![\w.])" if re.search(r"\w$", n) else "") for n in bare) or "(?!)"
    pattern = rf"`([^`]*)`|({known})|({_NUMBER})|([<>=]=|[-−+*/()<>=≤≥;,&\n])|([\w.]+|\S)"
    tokens: list[str | int | Fraction] = []
    for match in re.finditer(pattern, text):
        name = match[1] if match[1] is not None else match[2] or match[5]
        if name is None:
            tokens.append(read_number(match[3], "constraints") if match[3] else match[4].replace("−", "-"))
        elif names.count(name) == 1:
            tokens.append(names.index(name))
        else:
            cause = "is the name of several parameters" if name in names else "is not a name or an operator"
            raise InputError(f"constraints: {name!r} {cause}; the names are {', '.join(names)}")
    return tokens


class _Parser:
    """An expression is an array: the coefficient of each name, then the constant."""

    def __init__(self, text: str, names: Sequence[str]) -> None:
        self._names = names
        self._tokens = [";", *reversed(_tokens(text, names))]

    def _take(self, *wanted: str) -> str | None:
        token = self._tokens[-1] if self._tokens else None
        if isinstance(token, str) and token in wanted:
            self._tokens.pop()
            return token
        return None

    def _unexpected(self, wanted: str) -> InputError:
        token = self._tokens[-1]
        found = (
            "a number" if isinstance(token, Fraction) else repr(self._names[token] if isinstance(token, int) else token)
        )
        found = "the end" if len(self._tokens) == 1 else found
        return InputError(f'constraints: expected {wanted}, but found {found}; write them like "a < b; c = 0"')

    def _factor(self, depth: int) -> Array:
        if depth > _DEEPEST:
            raise InputError(f"constraints: brackets and signs are nested more than {_DEEPEST} deep")
        if sign := self._take("+", "-"):
            return self._factor(depth + 1) if sign == "+" else -self._factor(depth + 1)
        if self._take("("):
            inside = self._sum(depth + 1)
            if not self._take(")"):
                raise self._unexpected("a closing bracket")
            return inside
        token = self._tokens[-1]
        if isinstance(token, str):
            raise self._unexpected("a name or a number")
        self._tokens.pop()
        term = np.zeros(len(self._names) + 1, object)
        if isinstance(token, int):
            term[token] = Fraction(1)
        elif isinstance(self._tokens[-1], int):
            return np.asarray(token * self._factor(depth + 1))
        else:
            term[-1] = token
        return term

    def _product(self, depth: int) -> Array:
        term = self._factor(depth)
        while operator := self._take("*", "/"):
            other = self._factor(depth)
            if operator == "*" and other[:-1].any():
                term, other = other, term
            if other[:-1].any():
                raise InputError("constraints must be linear: a name cannot multiply a name, or divide")
            if operator == "/" and not other[-1]:
                raise InputError("constraints: division by zero")
            term = term * (other[-1] if operator == "*" else 1 / Fraction(other[-1]))
            size = max(max(v.numerator.bit_length(), v.denominator.bit_length()) for v in term)
            limits.NUMBER_SIZE.check(size * 3 // 10, "rescale the constraints")
        return term

    def _sum(self, depth: int) -> Array:
        total = self._product(depth)
        while sign := self._take("+", "-"):
            total = total + self._product(depth) if sign == "+" else total - self._product(depth)
        return total

    def relations(self) -> tuple[list[Array], list[Array]]:
        """The expressions that must be zero, and those that must not be negative."""
        equalities: list[Array] = []
        inequalities: list[Array] = []
        while self._tokens:
            if self._take(*_SEPARATORS):
                continue
            left, relation = self._sum(0), self._take(*_RELATIONS)
            if relation is None:
                raise self._unexpected("<, > or =")
            while relation:
                right, side = self._sum(0), _RELATIONS[relation]
                (inequalities if side else equalities).append((side or 1) * (left - right))
                limits.MATRIX_SIZE.check(len(equalities) + len(inequalities), "give fewer constraints")
                left, relation = right, self._take(*_RELATIONS)
            if not self._take(*_SEPARATORS):
                raise self._unexpected("a semicolon")
        return equalities, inequalities


def parse_constraints(text: str, names: Sequence[str]) -> tuple[Array, int]:
    """Rows (R, -r) with the equalities first, and how many of those there are."""
    if len(text) > _LONGEST:
        raise InputError(f"constraints has more than {_LONGEST:,} characters; give them as a matrix")
    equalities, inequalities = _Parser(text, names).relations()
    if not equalities and not inequalities:
        raise InputError('constraints is empty; write them like "a < b; c = 0"')
    return np.array([[Fraction(v) for v in row] for row in equalities + inequalities], object), len(equalities)
