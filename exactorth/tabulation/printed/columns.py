"""Give every column of a block a role: a parameter, printed results, or passed over for a stated reason.

A column that might hold results or a parameter, and cannot be read as either, is refused.
"""

import re
from collections.abc import Collection, Sequence

from exactorth.errors import InputError
from exactorth.inputs.labels import loose_key
from exactorth.spelling import argument
from exactorth.tabulation.declaration import Parameter
from exactorth.tabulation.printed.blocks import Block
from exactorth.tabulation.printed.figures import is_gap, unmarked
from exactorth.tabulation.printed.mangled import unmangled
from exactorth.tabulation.printed.panels import Column, Panel, ResultColumn
from exactorth.tabulation.printed.statements import hints_at_rho, names_other_tail, other_tail_fault, statements_in
from exactorth.tabulation.printed.vocabulary import Vocabulary, can_read, has_digit

_ROW_NAMES = re.compile(r"|X|(?i:index|row|id|no\.?|nr\.?|#)|Unnamed: 0|\.\.\.1")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9:]+)?|[0-9]{1,2}([./])[0-9]{1,2}\2[0-9]{4}")
_NOTES = re.compile(r"(note|comment|remark|source|reference|origin)s?")
_QUOTED_IN_OUR_TABLES = {"yeh_1968": "the values that Yeh printed, which the table corrects"}


def _has_number(cell: str) -> bool:
    return has_digit(cell) and not _DATE.fullmatch(cell)


def _counts_from_start(cells: Sequence[str]) -> bool:
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _takes_counts(parameter: Parameter) -> bool:
    return can_read(parameter, "2") and not can_read(parameter, "1/2")


def _takes_words(parameter: Parameter) -> bool:
    return not can_read(parameter, "2") and not can_read(parameter, "1/2")


class ColumnReader:
    """`elsewhere` are the parameters that the caller or a caption gives."""

    def __init__(
        self, block: Block, vocabulary: Vocabulary, source: str, elsewhere: Collection[str], ignored: Collection[str]
    ) -> None:
        self._vocabulary, self._family, self._source = vocabulary, vocabulary.family, source
        self._elsewhere = set(elsewhere)
        self.notes: list[str] = []
        self.matched_ignored: set[str] = set()
        self._columns = []
        written = [line.cells for line in block.heading]
        meant = [map(vocabulary.meaning, unmangled(titles, vocabulary, source)) for titles in written]
        for j, (titles, meanings) in enumerate(zip(zip(*written, strict=True), zip(*meant, strict=True), strict=True)):
            cells = [unmarked(row.cells[j]) for row in block.rows if not is_gap(row.cells[j])]
            column = Column(j, list(titles), list(meanings), cells)
            names = {
                name for name in ignored if loose_key(name) == loose_key(column.title) or name == f"column {j + 1}"
            }
            self.matched_ignored |= names
            if names:
                self.notes.append(f"{column.label} was not checked, as asked")
            else:
                self._columns.append(column)
        self._stubs = [column for column in self._columns if column.parameter and not column.holds_results]

    def _refusal(self, column: Column, fault: str) -> InputError:
        return InputError(f"{self._source}, {column.label} {fault}")

    def _lacking(self, stated: Collection[str]) -> list[str]:
        """The parameters that nothing gives a value, and that have no one default."""
        given = {*stated, *self._elsewhere}
        return [
            parameter.name
            for parameter in self._family.parameters
            if (parameter.is_needed or parameter.name in (self._family.runs, self._family.across))
            and not {parameter.name, *parameter.implied_by} & given
        ]

    def _owner_of_value(self, column: Column, row: int) -> str:
        """The parameter whose value stands alone in this line of the column's heading."""
        for above in reversed(column.meanings[:row]):
            if above.parameter:
                return above.parameter
            if above.value:
                break
        for stub in self._stubs:
            beside = stub.meanings[row].parameter
            if beside and beside != stub.parameter:
                return beside
        corner = next((meaning.across for other in self._columns for meaning in other.meanings if meaning.across), None)
        in_heading = [name for meaning in column.meanings for name in meaning.stated]
        lacking = self._lacking([*in_heading, *(stub.parameter or "" for stub in self._stubs)])
        if not can_read(self._vocabulary.parameters[self._family.across], column.meanings[row].value or ""):
            lacking = [name for name in lacking if name != self._family.across]
        return corner or (lacking[0] if len(lacking) == 1 else self._family.across)

    def _may_change_a_parameter(self, text: str) -> bool:
        """As "lower tail" may, or "correlated" where nothing gives a correlation."""
        with_values = {name for column in self._columns for meaning in column.meanings for name in meaning.stated}
        given = {*self._elsewhere, *with_values, *(column.parameter for column in self._columns)}
        return names_other_tail(text, self._vocabulary) or (hints_at_rho(text, self._vocabulary) and "rho" not in given)

    def _result(self, column: Column) -> ResultColumn:
        stated: dict[str, str] = {}
        for row, (title, meaning) in enumerate(zip(column.titles, column.meanings, strict=True)):
            if names_other_tail(title, self._vocabulary):
                raise self._refusal(column, other_tail_fault())
            if not meaning and (has_digit(title) or self._may_change_a_parameter(title)):
                raise self._refusal(column, f"has {title!r} in its heading, which is not understood; {self._advice}")
            values = {self._owner_of_value(column, row): meaning.value} if meaning.value else meaning.stated
            for name, value in values.items():
                if stated.setdefault(name, value) != value:
                    raise self._refusal(column, f"has two values of {name} in its heading")
        quantity = next((meaning.quantity for meaning in reversed(column.meanings) if meaning.quantity), None)
        return ResultColumn(column.index, quantity, stated)

    @property
    def _advice(self) -> str:
        names = [*self._vocabulary.parameters, *(quantity.name for quantity in self._family.quantities)]
        return (
            f"the family {self._family.name!r} has {', '.join(names)}, and {self._family.across} may go across the top "
            "(or any parameter, if its name stands with its values)"
        )

    def _defaulted(self, panel: Panel) -> list[Parameter]:
        given = panel.stated | self._elsewhere
        return [parameter for parameter in self._family.parameters if parameter.name not in given]

    def _only_numbers_rows(self, column: Column, panel: Panel) -> bool:
        """Row names, as R and pandas write them. After rows were dropped they have holes, and might be a parameter."""
        are_whole = all(cell.isdecimal() for cell in column.cells)
        if column.index or not _ROW_NAMES.fullmatch(column.title) or not are_whole:
            return False
        if _counts_from_start(column.cells):
            return True
        counts = [parameter for parameter in self._defaulted(panel) if _takes_counts(parameter)]
        may_be_a_count = any(all(can_read(parameter, cell) for cell in column.cells) for parameter in counts)
        return len(set(column.cells)) == len(column.cells) and not may_be_a_count

    def _may_be_a_choice(self, column: Column, panel: Panel) -> bool:
        """Words might choose among the values of a parameter that is otherwise left to its default."""
        if any(self._may_change_a_parameter(f"{cell} {column.title}") for cell in set(column.cells)):
            return True
        has_choice = any(parameter.default and _takes_words(parameter) for parameter in self._defaulted(panel))
        return has_choice and not _NOTES.fullmatch(loose_key(column.title))

    def _is_a_remark(self, cell: str) -> bool:
        """Words, such as "Yeh (1968)", that do not state a value."""
        return not statements_in(cell, self._vocabulary) and (not _has_number(cell) or cell[0].isalpha())

    def _pass_over(self, column: Column, panel: Panel) -> None:
        """Or refuse the column, if it may matter."""
        has_numbers = any(map(_has_number, column.cells))
        is_note = _NOTES.fullmatch(loose_key(column.title)) and all(map(self._is_a_remark, column.cells))
        if column.title == "proved" and not has_numbers:
            return
        if not column.title and not column.index and _counts_from_start(column.cells):
            return
        if column.title in _QUOTED_IN_OUR_TABLES:
            self.notes.append(f"{column.label} was not checked: it quotes {_QUOTED_IN_OUR_TABLES[column.title]}")
        elif self._only_numbers_rows(column, panel):
            self.notes.append(f"{column.label} only numbers the rows, and was not used")
        elif is_note or not (has_numbers or self._may_be_a_choice(column, panel)):
            self.notes.append(f"{column.label} holds text, and was not used")
        else:
            name = repr(column.title or f"column {column.index + 1}")
            raise self._refusal(
                column,
                f"may hold a parameter or entries, but its heading is not understood; {self._advice}. "
                f"Rename it, or leave it out with {argument('ignore', name)}",
            )

    def _adopt(self, column: Column, panel: Panel, unknown: list[Column]) -> bool:
        """Give a column with an unknown heading the one role that is still vacant, if there is one."""
        if all(map(self._vocabulary.quantity_named, column.cells)) and panel.quantity_labels is None:
            panel.quantity_labels = column.index
            return True
        numeric = [other for other in unknown if any(map(_has_number, other.cells))]
        if len(numeric) > 1 and self._only_numbers_rows(numeric[0], panel):
            del numeric[0]
        if numeric != [column]:
            return False
        lacking, main = self._lacking(panel.stated), self._family.quantities[0].name
        is_left_of_results = bool(panel.results) and column.index < panel.results[0].index
        if len(lacking) == 1 and is_left_of_results and not has_digit(column.title):
            # The corner of a printed table is often blank, or says something like "d.f.".
            panel.parameters[lacking[0]] = column.index
            role = lacking[0]
        elif column.title and all(result.quantity not in (None, main) for result in panel.results):
            panel.results.append(ResultColumn(column.index, main, {}))
            role = main
        else:
            return False
        if column.title:
            self.notes.append(f"{column.label} was read as {role}")
        return True

    def _known_panels(self) -> list[tuple[Panel, list[Column]]]:
        """The columns that are understood, and for each panel those that are not."""
        panel = Panel()
        unknown: list[Column] = []
        panels = [(panel, unknown)]
        for column in self._columns:
            if column.holds_results:
                panel.results.append(self._result(column))
            elif column.parameter:
                if column.parameter in panel.parameters:
                    if not panel.results or column.parameter != next(iter(panel.parameters)):
                        raise InputError(f"{self._source} has several columns named {column.parameter!r}; keep one")
                    panel, unknown = Panel(), []
                    panels.append((panel, unknown))
                panel.parameters[column.parameter] = column.index
            elif column.cells:
                unknown.append(column)
        return panels

    def _check_no_unknown_choice(self) -> None:
        """Words over all the results only describe them, but words that differ may stand for a parameter's values."""
        results = [column for column in self._columns if column.holds_results]
        for row in zip(*(zip(column.titles, column.meanings, strict=True) for column in results), strict=True):
            words = list(dict.fromkeys(title for title, meaning in row if not meaning and not is_gap(title)))
            if len(words) > 1:
                raise InputError(
                    f"{self._source} has {words[0]!r} and {words[1]!r} over its columns, which are not understood; "
                    f"{self._advice}"
                )

    def panels(self) -> list[Panel]:
        self._check_no_unknown_choice()
        panels = self._known_panels()
        for panel, unknown in panels:
            rest = [column for column in unknown if not self._adopt(column, panel, unknown)]
            if not panel.results:
                titles = ", ".join(repr(column.title) for column in self._columns)
                raise InputError(
                    f"{self._source} needs a column {self._family.quantities[0].name!r}, or {self._family.across} "
                    f"across the top; it has {titles}"
                )
            for column in rest:
                self._pass_over(column, panel)
        if len({frozenset(panel.parameters) for panel, _ in panels}) > 1:
            raise InputError(f"{self._source} repeats some of its parameters' columns but not all; keep one of each")
        return [panel for panel, _ in panels]
