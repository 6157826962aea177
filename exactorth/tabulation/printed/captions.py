"""The prose around a table. It may state a parameter, and it must not hide a row."""

import re
from collections.abc import Collection, Sequence

from exactorth.errors import InputError
from exactorth.files.account import quoted
from exactorth.files.margins import starts_like_a_note
from exactorth.files.rows import Line
from exactorth.spelling import argument
from exactorth.tabulation.declaration import Family, Grid, Parameter
from exactorth.tabulation.grids import read_values
from exactorth.tabulation.printed.blocks import Block, Outline, looks_like_a_row
from exactorth.tabulation.printed.macros import OTHER_FILE
from exactorth.tabulation.printed.statements import (
    Statement,
    hints_at_rho,
    names_other_tail,
    only_states_values,
    other_tail_fault,
    statements_in,
    without_references,
)
from exactorth.tabulation.printed.vocabulary import Vocabulary, can_read, has_digit, value_text

_LIKE_AN_ENTRY = re.compile(r"(?<![\w.])[1-9][0-9]*\.[0-9]+(?![0-9]|\.[0-9]|\s?%)")
_CONTINUED = re.compile(r"\b(?:cont(?:inu\w+|'?d|\.)|concluded|fortsetzung|suite)", re.IGNORECASE)
_SIDE = re.compile(r"\b(one|two)[-‐‑–_. ]?sided\b", re.IGNORECASE)


def side_notes(outline: Outline, family: Family) -> list[str]:
    """A warning if the table calls itself "two-sided", and never "one-sided" as its family is; or the reverse."""
    lines = [line for block in outline.blocks for line in (*block.captions, *block.heading, *block.rows)]
    texts = [outline.title, *(line.text for line in (*lines, *outline.footnotes))]
    sides = {f"{count.lower()}-sided": text for text in reversed(texts) for count in _SIDE.findall(text)}
    own = family.wording.side
    if own is None or own in sides:
        return []
    return [f"the table says {side}, but the family {family.name!r} is {own}: {quoted(sides[side])}" for side in sides]


def _place(line: Line) -> str:
    return f"line {line.number}" if line.number else "the sheet's name"


def _has_number(line: Line) -> bool:
    return has_digit(without_references(line.text))


def _could_be(parameter: Parameter, text: str) -> bool:
    """The 10000 of "N = 10000 runs" is no correlation."""
    if not can_read(parameter, text):
        return False
    return parameter.name != "rho" or all(abs(rho) < 1 for rho in read_values(parameter, value_text(text)))


class Captions:
    """What the prose has stated so far. A value holds until a later caption gives another."""

    def __init__(self, vocabulary: Vocabulary, source: str, fixed: Grid) -> None:
        self._vocabulary, self._source, self._fixed = vocabulary, source, fixed
        self.values: dict[str, Sequence[object]] = {}
        self.notes: list[str] = []
        self._hints_at_rho: list[Line] = []

    def named_in(self, block: Block) -> set[str]:
        """The parameters that are given, or that a caption speaks of, up to this block."""
        statements = (statement for line in block.captions for statement in statements_in(line.text, self._vocabulary))
        return {*self._fixed, *self.values, *(one.name for one in statements if not one.is_one_of_several)}

    def _refusal(self, line: Line, fault: str) -> InputError:
        return InputError(f"{self._source}, {_place(line)}: {quoted(line.text)} {fault}")

    def _relevant(self, line: Line, in_table: Collection[str]) -> dict[str, Sequence[object]]:
        """The values in a line, of the parameters that the table itself does not state."""
        if looks_like_a_row(line):
            raise self._refusal(line, "looks like a row, but is not part of the table; put it in, or delete it")
        if names_other_tail(line.text, self._vocabulary) and "alpha" not in self._fixed:
            raise self._refusal(line, other_tail_fault())
        if hints_at_rho(line.text, self._vocabulary) and "rho" not in in_table:
            self._hints_at_rho.append(line)
        found: dict[str, Sequence[object]] = {}
        statements = statements_in(line.text, self._vocabulary)
        for statement in statements:
            if statement.name not in self._vocabulary.parameters:
                self._check_unknown(statement, line, {*in_table, *(other.name for other in statements)})
            elif statement.name not in in_table:
                values = self._read(statement, line)
                if statement.is_one_of_several or found.setdefault(statement.name, values) != values:
                    raise self._refusal(line, f"gives several values of {statement.name}; give it a column")
        if macro := OTHER_FILE.search(line.text):
            self.notes.append(f"{_place(line)} has {macro[0]}, and the file that it names was not checked")
        elif _has_number(line) and not found:
            self.notes.append(f"{_place(line)} is outside the table, and was not checked: {quoted(line.text)}")
        return found

    def _read(self, statement: Statement, line: Line) -> Sequence[object]:
        try:
            return read_values(self._vocabulary.parameters[statement.name], value_text(statement.value))
        except InputError as error:
            raise self._refusal(line, f"is not understood: {error}") from None

    def _check_unknown(self, statement: Statement, line: Line, stated: Collection[str]) -> None:
        """A name that the family lacks may be the author's for a parameter that would otherwise get its default."""
        given = {*stated, *self._fixed, *self.values}
        unstated = (parameter for name, parameter in self._vocabulary.parameters.items() if name not in given)
        if names := [parameter.name for parameter in unstated if _could_be(parameter, statement.value)]:
            meanings, arguments = " or ".join(names), " and ".join(map(argument, names))
            raise self._refusal(line, f"states {statement.name}, which may mean {meanings}; give {arguments}")

    def read_before(self, block: Block, in_table: Collection[str]) -> None:
        restated: dict[str, Sequence[object]] = {}
        for line in block.captions:
            found = self._relevant(line, in_table)
            if block.is_section and _has_number(line) and not found:
                raise self._refusal(line, "stands among the rows, but is neither a row nor a parameter's value")
            for name, values in found.items():
                if self._fixed.get(name, values) != values:
                    raise self._refusal(line, f"states another {name} than the one given")
                if restated.setdefault(name, values) != values:
                    raise self._refusal(line, f"states another {name} than the text above it; delete one")
                if not (line.number and only_states_values(line.text, self._vocabulary)):
                    self.notes.append(f"{name} was taken from {_place(line)}: {quoted(line.text)}")
        if not restated:
            self._check_still_hold(block, in_table)
        self.values |= restated

    def _check_still_hold(self, block: Block, in_table: Collection[str]) -> None:
        """Under "ρ = 0.9" and then "Independent", the later rows do not have the earlier value."""
        titles = [line for line in block.captions if not starts_like_a_note(line)]
        carried = [name for name in self.values if name not in {*in_table, *self._fixed}]
        if titles and carried and not any(_CONTINUED.search(line.text) for line in titles):
            name = carried[0]
            raise self._refusal(
                titles[-1], f"does not say whether the {name} above still holds; state it, or give {argument(name)}"
            )

    def _check_holds_no_entry(self, footnote: Line, in_table: Collection[str]) -> None:
        """As "for k = 4 it is 8.01" does, and a row whose label is a phrase."""
        text = without_references(footnote.text)
        numbers = list(_LIKE_AN_ENTRY.finditer(text))
        names_a_row = any(statement.name in in_table for statement in statements_in(footnote.text, self._vocabulary))
        ends_like_a_row = numbers and numbers[-1].end() == len(text) and not starts_like_a_note(footnote)
        if numbers and (names_a_row or ends_like_a_row):
            raise self._refusal(footnote, "may hold an entry, but is not part of the table; put it in, or delete it")

    def read_after(self, footnotes: Sequence[Line], in_table: Collection[str]) -> None:
        """A footnote may speak of some entries only, so its value is not taken, but it must agree."""
        for line in footnotes:
            self._check_holds_no_entry(line, in_table)
            for name, values in self._relevant(line, in_table).items():
                if {**self.values, **self._fixed}.get(name) != values:
                    raise self._refusal(
                        line, f"states {name} below the table; if it holds for all, give {argument(name)}"
                    )
        if self._hints_at_rho and "rho" not in {*self.values, *self._fixed}:
            fault = f"speaks of a correlation, but no value of it is understood; give {argument('rho')}"
            raise self._refusal(self._hints_at_rho[0], fault)
