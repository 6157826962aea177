"""A page as LaTeX. A fragment needs no package, and one run of pdflatex sets it."""

import re
from collections.abc import Iterator, Sequence

from exactorth.results.latex_text import latex_text
from exactorth.results.pages import Page, Panel, blocks, in_lengths, indents
from exactorth.results.plain_pages import paragraphs
from exactorth.results.typesetting import LETTERS, typeset

_WIDEST = 92
_ROWS_IN_DOCUMENT = 50
_ROWS_IN_FRAGMENT = 36
"""What fits under a caption on a page of the class article, with its own margins."""
_PREAMBLE = "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\begin{document}"
_BESIDE = "\\hspace{2em}\n"
_AS_IN_A_FLOAT = r"\expandafter\def\csname @captype\endcsname{table}"
"""A float could not run over several pages, nor stand inside the author's own."""


def _symbol(found: re.Match[str]) -> str:
    if found["letter"]:
        return latex_text(LETTERS[found["letter"]])
    if found["subscript"]:
        return rf"${found['variable']}_{{\mathrm{{{found['subscript']}}}}}$"
    if found["variable"]:
        return f"${found['variable']}$"
    if found["rows"]:
        return rf"${found['rows']}\times{found['columns']}$"
    return rf"${{}}\times10^{{{found['minus']}{found['power']}}}$"


def _set(text: str) -> str:
    return typeset(text, latex_text, _symbol).strip()


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _over(count: int, text: str) -> str:
    return rf"\multicolumn{{{count}}}{{c}}{{{_set(text)}}}"


def _column(title: str, cells: Sequence[str], is_aligned: bool) -> tuple[str, str, list[str]]:
    """Its letter in the tabular's specification, its heading and its cells."""
    blanks = indents(cells) if is_aligned else None
    if blanks is None:
        return "r", _set(title), list(map(_set, cells))
    phantoms = (rf"\phantom{{{'0' * blank}}}" if blank else "" for blank in blanks)
    return "l", _over(1, title), [phantom + _set(cell) for phantom, cell in zip(phantoms, cells, strict=True)]


def _tabular(block: Panel, is_aligned: bool) -> Iterator[str]:
    columns = (_column(title, cells, is_aligned) for title, cells in zip(block.header, block.columns, strict=True))
    letters, titles, cells = zip(*columns, strict=True)
    width, stub = len(letters), block.stub
    yield rf"\begin{{tabular}}[t]{{{''.join(letters)}}}"
    if block.heading:
        yield _row([_over(width, block.heading)])
    yield r"\hline\noalign{\smallskip}"
    if block.across:
        yield _row([*[""] * stub, _over(width - stub, block.across_label)])
        yield rf"\cline{{{stub + 1}-{width}}}\noalign{{\smallskip}}"
    yield _row(titles)
    yield r"\noalign{\smallskip}\hline\noalign{\smallskip}"
    yield from map(_row, zip(*cells, strict=True))
    yield r"\noalign{\smallskip}\hline"
    yield r"\end{tabular}"


def _tabulars(page: Page, most_rows: int) -> str:
    """They are the words of a paragraph, so that narrow ones stand side by side and pages break between them."""
    panels = []
    for panel in page.panels:
        cut = blocks(panel, min(page.width, _WIDEST), page.is_aligned)
        parts = (part for block in cut for part in in_lengths(block, most_rows))
        panels.append(["\n".join(_tabular(part, page.is_aligned)) for part in parts])
    are_whole = all(len(parts) == 1 for parts in panels)
    return (_BESIDE if are_whole else "\\par\n").join(map(_BESIDE.join, panels))


def as_latex(page: Page, fragment: bool) -> str:
    above = [rf"{_set(line)}\par" for line in page.lead]
    if page.title:
        above.insert(0, rf"{_AS_IN_A_FLOAT}\caption{{{_set(page.title)}}}")
    lines = [
        r"\begin{center}\setlength{\tabcolsep}{4pt}",
        *([r"\begin{minipage}{\linewidth}\centering", *above, r"\end{minipage}\par\nobreak\medskip"] if above else []),
        r"{\setlength{\lineskip}{3ex}",
        _tabulars(page, _ROWS_IN_FRAGMENT if fragment else _ROWS_IN_DOCUMENT) + r"\par}\nobreak\medskip",
        *(rf"{_set(note)}\par" for note in page.notes),
        r"\end{center}",
    ]
    body = "\n".join(lines)
    return paragraphs(body) if fragment else paragraphs(_PREAMBLE, body, r"\end{document}")
