"""Tables copied from a console or a notebook: take away what R, NumPy, pandas and Stata print around the cells."""

import re
from collections.abc import Sequence

import numpy as np

from exactorth.errors import InputError
from exactorth.files.rows import Line, Rows, rows_of

_OUTPUT_PREFIXES = ("## ", "#> ")
"""What knitr and reprex put before each line of output."""
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_BARS = str.maketrans("│┃║┆", "||||")
_RULE = re.compile(r"^[ +┌├└╞┏┡╭╰]*+[-=_─━═╌]{3}[-=_ |+\u2500-\u257f]*+$|^> *$", re.MULTILINE)
_RULE_SIGNS = ("---", "===", "___", "─", "━", "═", "╌", "\n>")
_STUB_BAR = re.compile(r"^([^|\n]*)\|(?=[^|\n]*$)", re.MULTILINE)
_STATA_RULE = re.compile(r"^-+\+-+$", re.MULTILINE)
_BOX_RULE = re.compile(r" *[+|]-+[+|] *")
_BOXED = re.compile(r"( *(?:[0-9]+\. )?\|)([^|]*)\| *")
_ARRAY = re.compile(r"\s*(?:(?:np\.)?(?:array|matrix)\()?\[\s*\[[-+0-9.eE,\s\[\]]*\]\s*\]\)?\s*")
_VECTOR_LINE = re.compile(r" *\[[0-9]+\] +(.*)")
_CUT_SHORT = re.compile(r"^(?:# \S+ (?:with )?[0-9,]+ more (?:row|variable)| *\[ reached ).*", re.MULTILINE)
_PANDAS_SIZE = re.compile(r"^\[[0-9]+ rows x [0-9]+ columns\]|\bLength: [0-9]+(?=, dtype: )", re.MULTILINE)
_NUMBERED_SERIES = re.compile(r"\s*(?:[0-9]+ +\S+ *\n)+(?:Name: .*, )?dtype: \w+\s*")
_TIBBLE_TYPES = re.compile(r"^# A tibble: [0-9,]+ [×x] [0-9,]+$|^(?: +<[a-z]{3,6}>)+ *$", re.MULTILINE)
_LONGEST_PRINTOUT = 10**7
"""Characters. No console shows more, and longer files are spared the search."""


def _without_output_prefix(text: str) -> str:
    lines = text.split("\n")
    for prefix in _OUTPUT_PREFIXES:
        if all(line.startswith(prefix) or line.strip() in ("", prefix.strip()) for line in lines):
            return "\n".join(line[len(prefix) :] for line in lines)
    return text


def _array_as_lines(text: str) -> str:
    """NumPy wraps a long row, so only its brackets say where a row ends."""
    rows = re.findall(r"\[([^\[\]]*)\]", text)
    return "\n".join(" ".join(row.replace(",", " ").split()) for row in rows)


def _vector_as_column(text: str) -> str:
    """R prints a vector in lines that each start with a position, such as [1]."""
    lines = [_VECTOR_LINE.fullmatch(line) for line in text.split("\n") if line.strip()]
    if not all(lines):
        return text
    return "\n".join(entry for line in lines if line for entry in line[1].split())


def _word_ends(line: str) -> list[int]:
    return [word.end() for word in re.finditer(r"\S+", line)]


def _with_row_names_quoted(text: str) -> str:
    """R prints a name such as Mazda RX4 bare. The cells after it end where their headings do."""
    lines, ends = text.split("\n"), []
    for i, line in enumerate(lines):
        if line.startswith(" "):
            ends = _word_ends(line)
        elif ends and line[:1].isalpha() and '"' not in line:
            own = _word_ends(line)
            if len(own) > len(ends) + 1 and own[-len(ends) :] == ends:
                name_end = own[-len(ends) - 1]
                lines[i] = f'"{line[:name_end]}"{line[name_end:]}'
    return "\n".join(lines)


def without_box(text: str) -> str:
    """Stata's list draws one box round all the columns, and numbers the rows outside it."""
    if len(text) > _LONGEST_PRINTOUT or not re.search(r"^ *\+-+\+ *$", text, re.MULTILINE):
        return text
    lines = []
    for line in text.split("\n"):
        if _BOX_RULE.fullmatch(line) or line.startswith(". l"):
            lines.append("")
        elif boxed := _BOXED.fullmatch(line):
            lines.append(" " * len(boxed[1]) + boxed[2])
        elif "|" in line:
            return text
        else:
            lines.append(line)
    return "\n".join(lines)


def without_decoration(text: str, name: str) -> str:
    """Rules and empty prompts become empty lines, so that the other lines keep their numbers."""
    if len(text) <= _LONGEST_PRINTOUT:
        text = _FENCE.sub("", text)
        if _ARRAY.fullmatch(text):
            return _array_as_lines(text)
        text = _without_output_prefix(text)
        if text.lstrip().startswith("[1] "):
            return _vector_as_column(text)
        text = _TIBBLE_TYPES.sub("", text)
        if "dtype: " in text and _NUMBERED_SERIES.fullmatch(text):
            return "\n".join(line.split()[-1] for line in text.strip().split("\n")[:-1])
        if cut := _CUT_SHORT.search(text) or ("..." in text and _PANDAS_SIZE.search(text)):
            raise InputError(
                f"{name} is only part of a table, since it says {cut[0].strip()!r}; write it whole, as CSV"
            )
        if text.startswith(("  ", "> ")):
            text = _with_row_names_quoted(text)
        # Stata draws one bar, after the row labels, and separates the other columns by spaces.
        if _STATA_RULE.search(text) and re.search(r"\| +\S+ +\S", text):
            text = _STUB_BAR.sub(r"\1 ", text)
    if any(sign in text for sign in _RULE_SIGNS):
        text = _RULE.sub("", text).translate(_BARS)
    return text


def _heading_cells(line: Line) -> list[str]:
    """pandas ends a heading with a backslash if another block follows."""
    return [cell for cell in line.cells if cell != "\\"]


def _is_block(lines: Sequence[Line], labels: Sequence[str]) -> bool:
    heading, *body = lines
    width = len(_heading_cells(heading)) + 1
    # In a triangular table too each row is one cell longer than the last, but it has a label of its own.
    is_labelled = bool(heading.spans and body[0].spans and heading.spans[0][0] < body[0].spans[0][1])
    has_shape = all(len(line.cells) == width for line in body)
    return has_shape and not is_labelled and [line.cells[0] for line in body] == labels


def unwrapped(rows: Rows) -> Rows | None:
    """R and pandas print a wide table in blocks, each with a heading and the same row labels; None if this is not."""
    if not rows.typed or not len(rows):
        return None
    # The last block's heading is the last line that is one cell short.
    height = len(rows) - int(np.flatnonzero(rows.lengths != rows.lengths[-1]).max(initial=0))
    if height < 2 or 2 * height > len(rows):
        return None
    labels = rows.texts[1 - height :, 0].tolist()
    blocks: list[list[Line]] = []
    start = len(rows)
    while start >= height and _is_block(block := list(rows.take(slice(start - height, start))), labels):
        blocks.insert(0, block)
        start -= height
    if len(blocks) < 2:
        return None
    header = Line(blocks[0][0].number, ["", *(name for block in blocks for name in _heading_cells(block[0]))])
    body = [
        Line(parts[0].number, [parts[0].cells[0], *(cell for part in parts for cell in part.cells[1:])])
        for parts in zip(*(block[1:] for block in blocks), strict=True)
    ]
    title = [Line(line.number, [line.text]) for line in rows.head(start)]
    return rows_of([*title, header, *body])
