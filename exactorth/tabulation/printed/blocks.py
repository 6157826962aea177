"""Part the lines of a document into captions, headings and rows. No line is dropped here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from exactorth.errors import InputError
from exactorth.files.consoles import unwrapped
from exactorth.files.margins import starts_like_a_note
from exactorth.files.rows import Document, Line
from exactorth.spelling import argument
from exactorth.tabulation.printed.figures import is_gap, is_number_like
from exactorth.tabulation.printed.macros import check_all_is_here
from exactorth.tabulation.printed.orientation import upright, with_one_heading, with_true_corner
from exactorth.tabulation.printed.own_words import OwnWords
from exactorth.tabulation.printed.statements import (
    only_states_values,
    statements_in,
    states_a_level,
    without_references,
)
from exactorth.tabulation.printed.vocabulary import Vocabulary, has_digit

_JOINING_WORDS = ("=", "\\", "/", "to", "<", "≤", "×")
_FEWEST_WORDS_OF_PROSE = 4


@dataclass
class Block:
    """Rows under one heading, after the lines of prose that lead up to them."""

    captions: list[Line]
    heading: list[Line]
    rows: list[Line] = field(default_factory=list)
    is_section: bool = False
    """Whether it goes on under the heading of the block before, so that its captions stand among the rows."""


@dataclass(frozen=True)
class Outline:
    blocks: list[Block]
    footnotes: list[Line]
    title: str = ""
    """The name of a workbook's sheet."""
    explains_brackets: bool = False


def _in_phrases(line: Line, vocabulary: Vocabulary) -> Line:
    """Where spaces separate the cells, join the words of "critical value", "α = 0.05" or "0.01 to 0.04" again."""
    if not line.spans:
        return line
    cells, spans = line.cells[:1], line.spans[:1]
    last_word = cells[0]
    for word, (start, end) in zip(line.cells[1:], line.spans[1:], strict=True):
        phrase = f"{cells[-1]} {word}"
        is_joined = word in (*_JOINING_WORDS, "%") or last_word in _JOINING_WORDS or word.startswith("(")
        is_name = vocabulary.quantity_named(phrase) or (len(word) > 3 and vocabulary.parameter_named(phrase))
        if start - spans[-1][1] == 1 and (is_joined or is_name):
            cells[-1], spans[-1] = phrase, (spans[-1][0], end)
        else:
            cells.append(word)
            spans.append((start, end))
        last_word = word
    return Line(line.number, cells, spans)


class _Outliner:
    """Takes the lines in order, and keeps the heading and the prose that still wait for their rows."""

    def __init__(self, document: Document, vocabulary: Vocabulary) -> None:
        self._document, self._vocabulary = document, vocabulary
        self.blocks: list[Block] = []
        self.prose: list[Line] = []
        self._heading: list[Line] = []
        self._has_rows = False

    def _names_parameter(self, line: Line) -> bool:
        words = (cell for cell in line.filled if not is_number_like(cell))
        return any(meaning.parameter or meaning.across for meaning in map(self._vocabulary.meaning, words))

    def _is_lone_heading(self, line: Line, is_over_heading: bool) -> bool:
        """Whether a line of one text stands over columns, and is not a title or the caption of a section."""
        if not line.cells[0] and is_over_heading:
            return True
        if self._has_rows:
            return False
        if line.cells[0]:
            return bool(self._vocabulary.parameter_named(line.cells[0]))
        last = [self._vocabulary.meaning(cell) for above in self._heading[-1:] for cell in above.cells]
        is_complete = any(meaning.parameter for meaning in last) and any(meaning.value for meaning in last)
        return not (is_complete and self._vocabulary.meaning(line.filled[0]).stated)

    def _is_prose(self, line: Line, below: Line | None) -> bool:
        first = line.filled[0]
        if ", " in line.text and only_states_values(line.text, self._vocabulary):
            return True
        if is_number_like(first):
            return bool(line.spans) and sum(map(is_number_like, line.cells)) == 1 and states_a_level(line.text)
        is_over_heading = below is not None and self._names_parameter(below)
        known = [bool(is_gap(cell) or is_number_like(cell) or self._vocabulary.meaning(cell)) for cell in line.filled]
        if len(set(line.filled)) == 1:
            return not self._is_lone_heading(line, is_over_heading)
        if starts_like_a_note(line) or not without_references(line.text).strip(" .:"):
            return True
        if line.spans:
            return 2 * sum(known) < len(known) or (not self._heading and is_over_heading)
        if self._heading or self._document.is_marked_up or not line.cells[0]:
            return not any(known) and self._has_rows and len(line.text.split()) >= _FEWEST_WORDS_OF_PROSE
        # A title may hold the delimiter.
        return not any(known) or (not all(known) and is_over_heading and not self._names_parameter(line))

    def _continues_heading(self, line: Line) -> bool:
        """Before the first row: a line without numbers, or with values where the heading has none yet."""
        meanings = list(map(self._vocabulary.meaning, self._heading[-1].cells))
        if not any(map(has_digit, line.filled)):
            return True
        has_results = any(meaning.quantity or meaning.value or meaning.stated for meaning in meanings)
        if line.spans:
            # "k  alpha" may stand over the levels, but "k  alpha  value" is a whole heading.
            return not has_results and all(meaning.parameter for meaning in meanings)
        fills_a_parameter = any(meaning.parameter and cell for meaning, cell in zip(meanings, line.cells, strict=False))
        return not line.cells[0] and not (has_results and fills_a_parameter)

    def _is_heading(self, line: Line) -> bool:
        if not self._heading or self._names_parameter(line):
            return True
        if not self._has_rows:
            return self._continues_heading(line)
        corner = line.cells[0]
        if corner:
            return corner == self._heading[-1].cells[0] and not is_number_like(corner)
        follows_gap = line.number > self.blocks[-1].rows[-1].number + 1
        if follows_gap and not self._heading[-1].cells[0] and not self._document.is_marked_up:
            return True
        return not any(is_number_like(cell) or is_gap(cell) for cell in line.filled)

    def end_table(self) -> None:
        if self._heading and not self._has_rows:
            number = self._heading[0].number
            raise InputError(f"{self._document.source} has no entries to verify under its heading on line {number}")
        self._heading, self._has_rows = [], False

    def add(self, line: Line, below: Line | None) -> None:
        if self._is_prose(line, below):
            is_repeated = len(set(line.filled)) == 1
            self.prose.append(Line(line.number, line.filled[:1] if is_repeated else line.filled))
        elif self._is_heading(line):
            if self._has_rows:
                self.end_table()
            if line.spans:
                # With spaces alone, nothing says which columns an upper line belongs to.
                self.prose += self._heading
                self._heading = []
            self._heading.append(line)
        else:
            if self.prose or not self._has_rows:
                self.blocks.append(Block(self.prose, self._heading, is_section=self._has_rows))
            self.prose, self._has_rows = [], True
            self.blocks[-1].rows.append(line)


def _lined_up(block: Block, source: str) -> Block:
    """Where spaces separate the cells, their positions tell which ones are empty."""
    heading = block.heading[-1]
    model = max([heading, *block.rows], key=lambda line: len(line.cells))
    width = len(model.cells)
    if len(heading.cells) < width:
        heading = heading.under(model) or Line(heading.number, ["", *heading.cells])
    rows = []
    for line in (heading, *block.rows):
        whole = line if len(line.cells) == width else line.under(model)
        if whole is None:
            raise InputError(
                f"{source} is ragged: line {line.number} has {len(line.cells)} cells, and the table has {width} "
                f"columns; write NA for a gap, or check {argument('delimiter')}"
            )
        rows.append(whole)
    return replace(block, heading=rows[:1], rows=rows[1:])


def _spread(line: Line, below: Line) -> Line:
    """A merged cell of a heading is saved as its text followed by empty cells."""
    cells = list(line.cells)
    for j in range(2, len(cells)):
        if not cells[j] and below.cells[j]:
            cells[j] = cells[j - 1]
    return replace(line, cells=cells)


def _rectangular(block: Block, document: Document) -> Block:
    """A paper leaves out the gaps at the end of a row, and R the heading over its row names."""
    if block.heading[-1].spans:
        return _lined_up(block, document.source)
    heading = block.heading
    is_one_short = all(len(row.cells) == len(heading[0].cells) + 1 for row in block.rows)
    if is_one_short and len(heading) == 1 and not document.is_marked_up and any(row.cells[-1] for row in block.rows):
        heading = [Line(heading[0].number, ["", *heading[0].cells])]
    width = max(len(line.cells) for line in (*heading, *block.rows))
    *upper, last = (line.padded(width) for line in heading)
    if not document.is_marked_up:
        upper = [_spread(line, last) for line in upper]
    return replace(block, heading=[*upper, last], rows=[row.padded(width) for row in block.rows])


def _without_margin(lines: Sequence[Line]) -> list[Line]:
    margin = min((next(j for j, cell in enumerate(line.cells) if cell) for line in lines), default=0)
    return [replace(line, cells=line.cells[margin:]) for line in lines] if margin else list(lines)


def looks_like_a_row(line: Line) -> bool:
    words = re.split(r"[\s,;|&]+", line.text.strip("#%| "))
    n_numbers = sum(map(is_number_like, words))
    return n_numbers > 1 and 2 * n_numbers > len(words)


def outline_of(document: Document, vocabulary: Vocabulary) -> Outline:
    outliner, own = _Outliner(document, vocabulary), OwnWords(vocabulary.family)
    remarks = own.without(document.remarks)
    if statements_in(document.title, vocabulary):
        remarks.insert(0, Line(0, [document.title]))
    for table in document.tables:
        filled = own.without(line for line in unwrapped(table) or table if line.filled)
        check_all_is_here(filled, document)
        lines = _without_margin([_in_phrases(line, vocabulary) for line in filled])
        lines = upright(with_one_heading(lines, vocabulary), vocabulary)
        for line, below in zip(lines, [*lines[1:], None], strict=False):
            while remarks and remarks[0].number <= line.number:
                outliner.prose.append(remarks.pop(0))
            outliner.add(line, below)
        outliner.end_table()
    blocks = [_rectangular(block, document) for block in outliner.blocks]
    for block in blocks:
        block.heading[-1] = with_true_corner(block.heading[-1], block.rows, vocabulary)
    return Outline(blocks, outliner.prose + remarks, document.title, own.explain_brackets)
