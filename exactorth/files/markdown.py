"""The pipe tables of a Markdown document.

Rows are split here, because the parsers that follow GitHub's rules drop a row's surplus cells without a word.
"""

import html
import itertools
import re
from collections.abc import Sequence

from exactorth.files.latex_text import plain_text
from exactorth.files.rows import Document, Line, rows_of

_RULE = re.compile(r"(?=.*\|)\s*+\|?\s*+:?-++:?\s*+(?:[|+]\s*+:?-++:?\s*+)*+\|?\s*+")
_PIPE = re.compile(r"(?<!\\)\|")
# A mark that is never closed must not start a search to the end of the cell each time it occurs.
_MATH = re.compile(r"(?<!\\)\$.+?(?<!\\)\$|\\\((?:(?!\\\().)+?\\\)")
_EMPHASIS = re.compile(r"(?<![\w\\*])(\*{1,3}|_{1,3}|`)(?=[^\s*])(.{1,300}?)(?<=[^\s\\])\1(?!\w)")
_MARK = re.compile(r"\[\^[^\[\]]++\]")
_SUPERSCRIPT = re.compile(r"<sup>(.{0,300}?)</sup>|\^([^\s^]+)\^")
_TAG = re.compile(r"</?(?:b|i|u|em|strong|code|span[^<>]*)>|</sub>")
_ESCAPE = re.compile(r"\\([!-/:-@\[-`{-~])")


def _plain(text: str) -> str:
    text = _MATH.sub(lambda math: plain_text(math[0]), re.sub("  +", " ", text))
    text = _EMPHASIS.sub(r"\2", text)
    text = _MARK.sub("*", text)
    text = _SUPERSCRIPT.sub(lambda raised: f"^{raised[1] or raised[2]}", text)
    text = _TAG.sub("", text).replace("<sub>", "_")
    text = re.sub(r"<br\s*/?>", " ", text)
    return html.unescape(_ESCAPE.sub(r"\1", text)).strip()


def _row(number: int, line: str) -> Line:
    cells = _PIPE.split(line.strip())
    start, stop = int(not cells[0]), len(cells) - (not cells[-1])
    return Line(number, [_plain(cell) for cell in cells[start:stop]])


def is_markdown(lines: Sequence[str]) -> bool:
    """Whether a rule such as |---|---:| stands under a heading."""
    return any("|" in above and "-" in line and _RULE.fullmatch(line) for above, line in itertools.pairwise(lines))


def read_markdown(lines: Sequence[str], name: str) -> Document:
    tables: list[list[Line]] = []
    remarks = []
    is_in_table = False
    for number, (line, below) in enumerate(zip(lines, [*lines[1:], ""], strict=True), 1):
        if _RULE.fullmatch(line):
            continue
        if not _PIPE.search(line):
            is_in_table = False
        elif not is_in_table and _RULE.fullmatch(below):
            is_in_table = True
            tables.append([])
        if is_in_table:
            tables[-1].append(_row(number, line))
        elif _plain(line) and not line.startswith("```"):
            remarks.append(_row(number, line))
    return Document(name, list(map(rows_of, tables)), remarks, is_marked_up=True)
