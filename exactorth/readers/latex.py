"""The tables of a LaTeX document or fragment.

Only macros that are known to leave a cell's meaning alone are taken away. Any other stays in the text, where it makes
the cell no number, so that it is refused and never misread.
"""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from exactorth import limits
from exactorth.errors import InputError
from exactorth.readers.latex_symbols import SYMBOLS
from exactorth.readers.rows import SPLIT_IT, Document, Line, rows_of


def _group(depth: int) -> str:
    """A pattern for one argument in braces, nested at most so deep."""
    inner = f"|{_group(depth - 1)}" if depth else ""
    return rf"\{{(?:[^{{}}\\]|\\.{inner})*+\}}"


def _macros(names: str) -> str:
    return rf"\\(?:{'|'.join(names.split())})(?![A-Za-z])\*?"


def _pattern(*choices: str) -> re.Pattern[str]:
    return re.compile("|".join(choices), re.DOTALL)


_ARGUMENT = rf"\s*+(?:{_group(6)})"
_OPTIONS = r"(?:\s*+\[[^\]\n]*\])*+"
_ENVIRONMENTS = r"tabular[*xy]?|longtable\*?|xltabular|supertabular|array|NiceTabular|(?:long)?tblr"
_BEGIN = re.compile(rf"\\begin\s*\{{({_ENVIRONMENTS})\}}{_OPTIONS}({_ARGUMENT}){_OPTIONS}", re.DOTALL)
_TAKES_WIDTH = ("tabular*", "tabularx", "tabulary", "xltabular")
_FLOAT = re.compile(r"\\begin\{((?:sideways)?table\*?)\}.*?\\end\{\1\}", re.DOTALL)
_CAPTION = re.compile(rf"{_macros('caption')}{_OPTIONS}({_ARGUMENT})", re.DOTALL)
_COMMENT = re.compile(r"(\\.)|%[^\n]*")
_ROW_END = r"\\\\\*?(?:\s*\[[^\]\n]*[a-z]\])?|\\(?:tabularnewline|cr|kill)(?![A-Za-z])"
_ROW_END_LINE = re.compile(r"&.*\\\\\s*(\\[a-z]+\s*)*$")
_BREAKS = re.compile(rf"(?P<row>{_ROW_END})|(?P<cell>&)|{_group(6)}|\\.", re.DOTALL)
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*\{{?\s*([0-9]{{1,4}})\s*\}}?{_ARGUMENT}({_ARGUMENT})", re.DOTALL)
_MULTIROW = re.compile(
    rf"\\multirow{_OPTIONS}\s*\{{(-?[0-9]{{1,6}})\}}{_OPTIONS}(?:\*|{_ARGUMENT}){_OPTIONS}", re.DOTALL
)

_LAYOUT = _pattern(
    _macros("cmidrule") + _OPTIONS + r"(?:\([^)\n]*\))?" + _ARGUMENT,
    _macros("specialrule") + _ARGUMENT * 3,
    _macros("rule setlength renewcommand newcommand addtolength resizebox fontsize") + _OPTIONS + _ARGUMENT * 2,
    _macros("cline hhline noalign label vspace hspace phantom hphantom vphantom raisebox scalebox end")
    + _OPTIONS
    + _ARGUMENT,
    _macros("color textcolor cellcolor rowcolor") + _OPTIONS + _ARGUMENT,
    _macros("begin") + _ARGUMENT + _OPTIONS,
    _macros("toprule midrule bottomrule addlinespace makecell thead shortstack num tablenum") + _OPTIONS,
    _macros("hline hdashline endhead endfirsthead endfoot endlastfoot centering noindent newpage strut hfill relax"),
    _macros("tiny scriptsize footnotesize small normalsize large Large bf it rm em sl sc tt bfseries itshape"),
    _macros("textbf textit textrm texttt textsc textsf textnormal emph underline text mbox ensuremath boldmath"),
    _macros("mathbf mathit mathrm mathsf boldsymbol bm operatorname left right displaystyle caption item"),
    r"\\[()\[\]!/]",
)
_MARK = re.compile(
    rf"(?:{_macros('tnote textsuperscript footnote tablefootnote')}{_ARGUMENT}|{_macros('footnotemark')}{_OPTIONS})",
    re.DOTALL,
)
_RATIO = re.compile(rf"{_macros('frac tfrac dfrac nicefrac sfrac')}({_ARGUMENT})({_ARGUMENT})", re.DOTALL)
_DIAGONAL = re.compile(rf"{_macros('diagbox backslashbox slashbox')}{_OPTIONS}({_ARGUMENT})({_ARGUMENT})", re.DOTALL)
_THIN_SPACE_IN_NUMBER = re.compile(r"(?<=[0-9])\\,(?=[0-9])")
_SPACE = _pattern(r"\\\\|\\[,;: ]|~", _macros("quad qquad enspace thinspace newline"))
_WORDS = {
    **SYMBOLS,
    "le": "≤",
    "ge": "≥",
    "varrho": "ρ",
    "epsilon": "ε",
    "phi": "φ",
    "dag": "†",
    "ddag": "‡",
    "S": "§",
    "ast": "*",
    "star": "*",
    "dots": "…",
    "cdots": "…",
    "textendash": "–",
    "textemdash": "—",
    "textminus": "−",
    "backslash": "\\",
    "textbackslash": "\\",
    "setminus": "\\",
    "min": "min",
    "max": "max",
}
_TOKEN = re.compile(r"\\([A-Za-z]+)|\\([#$%&_{}])|[{}$]")


def _token_text(token: re.Match[str]) -> str:
    if token[1]:
        return _WORDS.get(token[1], token[0] + " ")
    return token[2] or ""


def plain_text(latex: str) -> str:
    """What a piece of LaTeX prints. A superscript follows a ^, and the mark of a footnote is a star."""
    text = _MARK.sub("*", latex)
    text = _RATIO.sub(r"\1/\2", text)
    text = _DIAGONAL.sub(r"\1 \\backslash \2", text)
    text = _SPACE.sub(" ", _THIN_SPACE_IN_NUMBER.sub("", text))
    text = _TOKEN.sub(_token_text, _LAYOUT.sub("", text))
    return " ".join(text.replace("---", "—").replace("--", "–").split())


def is_latex(text: str) -> bool:
    """Whether it holds a table's environment, or rows cut out of one."""
    if "\\" not in text:
        return False
    return bool(_BEGIN.search(text)) or sum(bool(_ROW_END_LINE.search(line)) for line in text[:10_000].split("\n")) > 1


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


def _spread_columns(cells: list[str]) -> list[str]:
    """A cell over several columns stands in each of them, unless it is the whole row."""
    spread = []
    for cell in cells:
        wide = _MULTICOLUMN.search(cell)
        count = int(wide[1]) if wide and len(cells) > 1 else 1
        spread += [_MULTICOLUMN.sub(r"\2", cell)] * count
    return spread


def _table(source: _Source, start: int, stop: int) -> list[Line]:
    typed, n_cells = [], 0
    for line in _typed_rows(source, start, stop):
        typed.append(replace(line, cells=_spread_columns(line.cells)))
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


def _body_start(text: str, begin: re.Match[str]) -> int:
    """After the column specification, which comes second where the first argument is a width."""
    specification = re.compile(_ARGUMENT, re.DOTALL).match(text, begin.end())
    return specification.end() if specification and begin[1] in _TAKES_WIDTH else begin.end()


def read_latex(text: str, name: str) -> Document:
    text = _with_captions_first(_COMMENT.sub(lambda found: found[1] or "", text))
    source = _Source(text, [found.start() for found in re.finditer("\n", text)])
    if not _BEGIN.search(text):
        return Document(name, [rows_of(_table(source, 0, len(text)))], is_marked_up=True)
    tables = []
    remarks: list[Line] = []
    position = max(0, text.find(r"\begin{document}"))
    while begin := _BEGIN.search(text, position):
        start, stop = _body_start(text, begin), text.find(rf"\end{{{begin[1]}}}", begin.end())
        if stop < 0 or _BEGIN.search(text, start, stop):
            fault = "is never ended" if stop < 0 else "holds another table"
            raise InputError(f"{name}, line {source.line_at(begin.start())}: the {begin[1]} that begins here {fault}")
        remarks += source.remarks(position, begin.start())
        tables.append(rows_of(_table(source, start, stop)))
        position = stop
    return Document(name, tables, [*remarks, *source.remarks(position, len(text))], is_marked_up=True)
