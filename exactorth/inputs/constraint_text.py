"""Parse linear constraints such as "a < (b, c) < d; e = 0". Nothing is evaluated as code."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import shown
from exactorth.cones.constraints import Relations
from exactorth.errors import InputError, warn
from exactorth.frozen import FrozenDict
from exactorth.inputs.constraint_tokens import Name, Order, Token, Vocabulary, statements
from exactorth.inputs.labels import Labels

Form: TypeAlias = dict[int, int | Fraction]
"""A linear expression: the coefficients that are not zero, by the place of their parameter."""
Group: TypeAlias = list[Form]
"""Several expressions, as in (b, c); usually only one."""

LevelRows: TypeAlias = Callable[[str], Group]
"""From the name of a factor to the expression for each of its levels, in their order."""

NO_ALIASES: Mapping[str, int] = FrozenDict({})
_CONSTANT = -1
"""The place of the constant term, which comes last in a row."""
_RELATIONS = {">": 1, ">=": 1, "≥": 1, "<": -1, "<=": -1, "≤": -1, "=": 0, "==": 0}
_DEEPEST = 50
_LONGEST = 200_000
_EXAMPLE = 'write them like "a < b; c = 0"'


def _scaled(form: Form, factor: int | Fraction) -> Form:
    scaled = {place: value * factor for place, value in form.items() if factor}
    bits = max((max(v.numerator.bit_length(), v.denominator.bit_length()) for v in scaled.values()), default=0)
    limits.NUMBER_SIZE.check(bits * 3 // 10, "rescale the constraints")
    return scaled


def _plus(form: Form, other: Form, sign: int) -> Form:
    total = dict(form)
    for place, value in other.items():
        total[place] = total.get(place, 0) + sign * value
    return {place: value for place, value in total.items() if value}


def _is_constant(form: Form) -> bool:
    return form.keys() <= {_CONSTANT}


def _times(form: Form, other: Form) -> Form:
    if _is_constant(other):
        return _scaled(form, other.get(_CONSTANT, 0))
    if _is_constant(form):
        return _scaled(other, form.get(_CONSTANT, 0))
    raise InputError("constraints must be linear: a name cannot multiply a name")


def _divided(form: Form, divisor: Form) -> Form:
    if not _is_constant(divisor):
        raise InputError("constraints must be linear: a name cannot divide")
    if not divisor:
        raise InputError("constraints: division by zero")
    return _scaled(form, 1 / Fraction(divisor[_CONSTANT]))


def _operands(left: Group, right: Group) -> list[tuple[Form, Form]]:
    if len(left) > 1 and len(right) > 1:
        raise InputError("constraints: two lists in brackets can be compared, but not added or multiplied")
    return list(itertools.product(left, right))


class _Reader:
    """One chain of comparisons, or the right side of one definition, read by recursive descent."""

    def __init__(self, tokens: Sequence[Token], definitions: Mapping[str, Group]) -> None:
        self._rest = list(reversed(tokens))
        self._definitions = definitions

    def _next(self) -> Token | None:
        return self._rest[-1] if self._rest else None

    def _take(self, *wanted: str) -> str | None:
        token = self._next()
        if isinstance(token, str) and token in wanted:
            self._rest.pop()
            return token
        return None

    def _unexpected(self, wanted: str) -> InputError:
        match self._next():
            case None:
                found = "the end"
            case Name(text) | str(text):
                found = repr(text)
            case Order():
                found = "an order of a factor, which must stand alone"
            case _:
                found = "a number"
        return InputError(f"constraints: expected {wanted}, but found {found}; {_EXAMPLE}")

    def _meaning(self, name: Name) -> Group:
        if name.place is not None:
            return [{name.place: 1}]
        if name.text not in self._definitions:
            raise InputError(f"constraints: {name.text!r} is used before it is defined")
        return self._definitions[name.text]

    def _brackets(self, depth: int) -> Group:
        members = self._sum(depth)
        while self._take(","):
            members = members + self._sum(depth)
            limits.DEPENDENT_ROWS.check(len(members), "give a shorter list")
        if not self._take(")"):
            raise self._unexpected("a closing bracket")
        return members

    def _factor(self, depth: int) -> Group:
        if depth > _DEEPEST:
            raise InputError(f"constraints: brackets and signs are nested more than {_DEEPEST} deep")
        if self._take("+"):
            return self._factor(depth + 1)
        if self._take("-"):
            return [_scaled(form, -1) for form in self._factor(depth + 1)]
        if self._take("("):
            return self._brackets(depth + 1)
        token = self._next()
        if not isinstance(token, Name | Fraction):
            raise self._unexpected("a name or a number")
        self._rest.pop()
        if isinstance(token, Name):
            return self._meaning(token)
        if isinstance(self._next(), Name):
            # As in "2 a".
            return [_scaled(form, token) for form in self._factor(depth + 1)]
        return [_scaled({_CONSTANT: 1}, token)]

    def _product(self, depth: int) -> Group:
        product = self._factor(depth)
        while operator := self._take("*", "/"):
            operation = _times if operator == "*" else _divided
            product = [operation(left, right) for left, right in _operands(product, self._factor(depth))]
        return product

    def _sum(self, depth: int) -> Group:
        total = self._product(depth)
        while operator := self._take("+", "-"):
            sign = 1 if operator == "+" else -1
            total = [_plus(left, right, sign) for left, right in _operands(total, self._product(depth))]
        return total

    def _finish(self) -> None:
        if self._rest:
            raise self._unexpected("a semicolon")

    def value(self) -> Group:
        value = self._sum(0)
        self._finish()
        return value

    def add_comparisons(self, equalities: list[Form], inequalities: list[Form]) -> None:
        """Each member on one side of a sign is compared with each on the other."""
        left = self._sum(0)
        if self._next() not in _RELATIONS:
            raise self._unexpected("<, > or =")
        while relation := self._take(*_RELATIONS):
            right, side = self._sum(0), _RELATIONS[relation]
            count = len(equalities) + len(inequalities) + len(left) * len(right)
            limits.DEPENDENT_ROWS.check(count, "give fewer constraints")
            for first, second in itertools.product(left, right):
                if side == 0:
                    equalities.append(_plus(first, second, -1))
                elif side > 0:
                    inequalities.append(_plus(first, second, -1))
                else:
                    inequalities.append(_plus(second, first, -1))
            left = right
        self._finish()


def _define(name: Token, tokens: Sequence[Token], definitions: dict[str, Group]) -> None:
    if not isinstance(name, Name):
        raise InputError('constraints: a definition starts with a new name, as in "gap := a - b"')
    if name.place is not None or name.text in definitions:
        raise InputError(f"constraints: {name.text!r} already has a meaning, so it cannot be defined; use a new name")
    definitions[name.text] = _Reader(tokens, definitions).value()


def _as_rows(forms: Sequence[Form], size: int) -> Array:
    rows = np.zeros((len(forms), size + 1), object)
    for row, form in zip(rows, forms, strict=True):
        for place, value in form.items():
            row[place] = value
    return rows


def _steps(order: Order, level_rows: LevelRows | None) -> list[Form]:
    """From each level to the next, the reference level included."""
    if level_rows is None:
        raise InputError(f"constraints: only a fitted model has a factor {order.factor!r} to put in order; {_EXAMPLE}")
    levels = level_rows(order.factor)
    limits.DEPENDENT_ROWS.check(len(levels) - 1, "give fewer constraints")
    return [_plus(high, low, -1) for low, high in itertools.pairwise(levels if order.is_rising else levels[::-1])]


def parse_constraints(
    text: str, names: Sequence[str], aliases: Mapping[str, int] = NO_ALIASES, level_rows: LevelRows | None = None
) -> Relations:
    """`aliases` are further spellings, with the place of the parameter that each means."""
    if len(text) > _LONGEST:
        raise InputError(f"constraints has more than {_LONGEST:,} characters; give them as a matrix")
    definitions: dict[str, Group] = {}
    comparisons = []
    for statement in statements(text, Vocabulary(names, aliases)):
        if statement.tokens[1:2] == [":="]:
            _define(statement.tokens[0], statement.tokens[2:], definitions)
        else:
            comparisons.append(statement)
    if not comparisons:
        raise InputError(f"constraints is empty; {_EXAMPLE}")

    equalities: list[Form] = []
    inequalities: list[Form] = []
    for statement in comparisons:
        if len(statement.tokens) == 1 and isinstance(statement.tokens[0], Order):
            inequalities += _steps(statement.tokens[0], level_rows)
            continue
        if not any(isinstance(token, Name | Order) for token in statement.tokens):
            listed = Labels(tuple(names))
            raise InputError(f"constraints: {shown(statement.text)} names no parameter; the names are {listed}")
        n_equal, n_unequal = len(equalities), len(inequalities)
        _Reader(statement.tokens, definitions).add_comparisons(equalities, inequalities)
        if any(map(_is_constant, equalities[n_equal:] + inequalities[n_unequal:])):
            warn(f"constraints: a comparison in {shown(statement.text)} says nothing of any parameter")
    return Relations(_as_rows(equalities, len(names)), _as_rows(inequalities, len(names)))
