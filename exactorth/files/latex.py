"""The tables of a LaTeX document or fragment."""

import bisect
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from exactorth import limits
from exactorth.errors import InputError
from exactorth.files.latex_text import ARGUMENT, OPTIONS, braced, macros, plain_text
from exactorth.files.rows import Document, Line, rows_of
from exactorth.writing import SPLIT_IT

_ENVIRONMENTS = r"tabular[*xy]?|longtable\*?|xltabular|supertabular|array|NiceTabular|(?:long)?tblr"
_BEGIN = re.compile(rf"\\begin\s*\{{({_ENVIRONMENTS})\}}{OPTIONS}({ARGUMENT}){OPTIONS}", re.DOTALL)
_END = re.compile(rf"\\end\s*\{{(?:{_ENVIRONMENTS})\}}")
_ONE_COLUMN = re.compile(
    rf"\\begin\{{tabular\}}{OPTIONS}{ARGUMENT}((?:(?!\\begin)[^&])*?)\\end\{{tabular\}}", re.DOTALL
)
_MATRIX_BEGIN = re.compile(r"\\begin\{(?:[pbB]|small)?matrix\}")
_MATRIX_END = re.compile(r"\\end\{(?:[pbB]|small)?matrix\}")
_REPEATED_COLUMNS = re.compile(rf"\*\s*\{{\s*([0-9]{{1,3}})\s*\}}\s*({braced(6)})", re.DOTALL)
_COLUMN_TOKEN = re.compile(rf"@(?P<between>{braced(6)})|{braced(6)}|\[[^\]]*\]|(?P<column>[A-Za-z])", re.DOTALL)
_TAKES_WIDTH = ("tabular*", "tabularx", "tabulary", "xltabular")
_FLOAT = re.compile(r"\\begin\{((?:sideways)?table\*?)\}.*?\\end\{\1\}", re.DOTALL)
_CAPTION = re.compile(rf"{macros('caption')}{OPTIONS}({ARGUMENT})", re.DOTALL)
_FOOTNOTE = re.compile(rf"{macros('footnote tablefootnote')}({ARGUMENT})", re.DOTALL)
_COMMENT = re.compile(r"(\\.)|%[^\n]*")
_ROW_END = r"\\\\\*?(?:\s*\[[^\]\n]*[a-z]\])?|\\(?:tabularnewline|cr|kill)(?![A-Za-z])"
_ROW_END_LINE = re.compile(r"&.*\\\\\s*(\\[a-z]+\s*)*$")
_BREAKS = re.compile(rf"(?P<row>{_ROW_END})|(?P<cell>&)|{braced(6)}|\\.", re.DOTALL)
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*\{{?\s*([0-9]{{1,4}})\s*\}}?{ARGUMENT}({ARGUMENT})", re.DOTALL)
_MULTIROW = re.compile(rf"\\multirow{OPTIONS}\s*\{{(-?[0-9]{{1,6}})\}}{OPTIONS}(?:\*|{ARGUMENT}){OPTIONS}", re.DOTALL)


def is_latex(text: str) -> bool:
    """Whether it holds a table's environment, or rows cut out of one."""
    if "\\" not in text:
        return False
    if _BEGIN.search(text) or _MATRIX_BEGIN.search(text):
        return True
    return sum(bool(_ROW_END_LINE.search(line)) for line in text[:10_000].split("\n")) > 1


@dataclass(frozen=True)
class _Source:
    """The text without its comments."""

    text: str
    line_ends: list[int]

    def line_at(self, position: int) -> int:
        return bisect.bisect_left(self.line_ends, position) + 1

    def remarks(self, start: int, stop: int) -> Iterator[Line]:
        first = self.line_at(start)
        for number, line in enumerate(self.text[start:stop].split("\n"), first):
            if (text := plain_text(line)) and text != "\\":
                yield Line(number, [text])

    def footnotes(self, start: int, stop: int) -> Iterator[Line]:
        """Those written within a table's cells, as if they stood under it."""
        for found in _FOOTNOTE.finditer(self.text, start, stop):
            yield Line(self.line_at(stop), [f"* {plain_text(found[1])}"])


def _typed_rows(source: _Source, start: int, stop: int) -> Iterator[Line]:
    """The rows between two positions, with their cells still in LaTeX."""
    cells: list[str] = []
    first_break = None
    for found in _BREAKS.finditer(source.text, start, stop):
        if not (found["cell"] or found["row"]):
            continue
        cells.append(source.text[start : found.start()])
        start, first_break = found.end(), first_break or found.start()
        if found["row"]:
            # A row that ends in \kill only sets the widths of a longtable, and is not printed.
            if found["row"] != r"\kill":
                yield Line(source.line_at(first_break), cells)
            cells, first_break = [], None
    yield Line(source.line_at(first_break or start), [*cells, source.text[start:stop]])


def _decimal_points(specification: str) -> set[int]:
    """The columns that go on after a point, as the second of r@{.}l does."""
    specification = _REPEATED_COLUMNS.sub(lambda found: found[2][1:-1] * int(found[1]), specification.strip()[1:-1])
    points, n_columns = set(), 0
    for found in _COLUMN_TOKEN.finditer(specification):
        n_columns += bool(found["column"])
        if found["between"] and plain_text(found["between"]) in (".", "·", "⋅", ","):
            points.add(n_columns)
    return points


def _spread_columns(cells: list[str], points: Collection[int]) -> list[str]:
    """A cell over several columns stands in each, unless it is the whole row. The halves of a number are joined."""
    spread: list[str] = []
    start = 0
    for cell in cells:
        wide = _MULTICOLUMN.search(cell)
        count = int(wide[1]) if wide and len(cells) > 1 else 1
        text = _MULTICOLUMN.sub(r"\2", cell)
        if start in points and spread and plain_text(text):
            spread[-1] = f"{spread[-1].strip()}.{text.strip()}"
        spread += [text for column in range(start, start + count) if column not in points]
        start += count
    return spread


def _table(source: _Source, start: int, stop: int, points: Collection[int] = ()) -> list[Line]:
    typed, n_cells = [], 0
    for line in _typed_rows(source, start, stop):
        typed.append(replace(line, cells=_spread_columns(line.cells, points)))
        n_cells += len(typed[-1].cells)
        limits.SAMPLE_CELLS.check(n_cells, SPLIT_IT)
    lines = [replace(line, cells=[plain_text(_MULTIROW.sub("", cell)) for cell in line.cells]) for line in typed]
    for i, line in enumerate(typed):
        for j, cell in enumerate(line.cells):
            if tall := _MULTIROW.search(cell):
                count = int(tall[1])
                covered = lines[i : i + count] if count > 0 else lines[max(0, i + count + 1) : i]
                for other in covered:
                    if j < len(other.cells) and not other.cells[j]:
                        other.cells[j] = lines[i].cells[j]
    return [line for line in lines if line.filled]


def _with_captions_first(text: str) -> str:
    """Within each float, move a caption from below its table to above it, and keep the lines of the table."""

    def rearranged(whole: re.Match[str]) -> str:
        table, caption = _BEGIN.search(whole[0]), _CAPTION.search(whole[0])
        if not table or not caption or caption.start() < table.start():
            return whole[0]
        before, between = whole[0][: table.start()], whole[0][table.start() : caption.start()]
        line_ends = "\n" * caption[0].count("\n")
        return before + caption[1].replace("\n", " ") + between + line_ends + whole[0][caption.end() :]

    return _FLOAT.sub(rearranged, text)


def _specification(text: str, begin: re.Match[str]) -> tuple[str, int]:
    """The columns' specification and where it ends. It comes second where the first argument is a width."""
    second = re.compile(ARGUMENT, re.DOTALL).match(text, begin.end())
    if second and begin[1] in _TAKES_WIDTH:
        return second[0], second.end()
    return begin[2], begin.end()


def _without_stacked_cells(text: str) -> str:
    """A table of one column inside another only breaks a cell into lines."""

    def flattened(found: re.Match[str]) -> str:
        before = text[: found.start()]
        is_inside = len(_BEGIN.findall(before)) > len(_END.findall(before))
        return f"{{{found[1]}}}" if is_inside else found[0]

    return _ONE_COLUMN.sub(flattened, text)


def _with_matrices_as_arrays(text: str) -> str:
    return _MATRIX_END.sub(r"\\end{array}", _MATRIX_BEGIN.sub(r"\\begin{array}{}", text))


def read_latex(text: str, name: str) -> Document:
    text = _with_captions_first(_COMMENT.sub(lambda found: found[1] or "", text))
    text = _without_stacked_cells(_with_matrices_as_arrays(text))
    source = _Source(text, [found.start() for found in re.finditer("\n", text)])
    if not _BEGIN.search(text):
        return Document(name, [rows_of(_table(source, 0, len(text)))], is_marked_up=True)
    tables = []
    remarks: list[Line] = []
    position = max(0, text.find(r"\begin{document}"))
    while begin := _BEGIN.search(text, position):
        specification, start = _specification(text, begin)
        stop = text.find(rf"\end{{{begin[1]}}}", start)
        if stop < 0 or _BEGIN.search(text, start, stop):
            fault = "is never ended" if stop < 0 else "holds another table"
            raise InputError(f"{name}, line {source.line_at(begin.start())}: the {begin[1]} that begins here {fault}")
        remarks += source.remarks(position, begin.start())
        tables.append(rows_of(_table(source, start, stop, _decimal_points(specification))))
        remarks += source.footnotes(start, stop)
        position = stop
    return Document(name, tables, [*remarks, *source.remarks(position, len(text))], is_marked_up=True)
