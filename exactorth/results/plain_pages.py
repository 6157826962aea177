"""A page as plain text or Markdown."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from exactorth.results.pages import GUTTER, Page, Panel, blocks, indents
from exactorth.writing import printable


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part) + "\n"


def wrapped(sentence: str, width: int) -> list[str]:
    """No line ends within "k = 3"."""
    lines = textwrap.wrap(sentence.replace(" = ", "\0=\0"), width, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def _padded(title: str, column: Sequence[str], is_aligned: bool) -> list[str]:
    blanks = indents(column) if is_aligned else None
    if blanks is None:
        width = max(map(len, (title, *column)))
        return [cell.rjust(width) for cell in (title, *column)]
    cells = [" " * blank + cell for blank, cell in zip(blanks, column, strict=True)]
    width = max(map(len, cells))
    # The title stands over a part of every cell, which tells the verifier which cells of a row are empty.
    shortest = min(len(cell) for cell in cells if cell)
    lines = [title.rjust(shortest).ljust(width), *(cell.ljust(width) for cell in cells)]
    return [line.rjust(max(width, len(title))) for line in lines]


def _text_block(block: Panel, is_aligned: bool) -> str:
    pairs = zip(block.with_corner().header, block.columns, strict=True)
    columns = [_padded(title, column, is_aligned) for title, column in pairs]
    lines = [(" " * GUTTER).join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join(filter(None, [block.heading, *lines]))


def _printable(panel: Panel) -> Panel:
    header, *body = ([printable(cell) for cell in row] for row in (panel.header, *panel.body))
    return replace(panel, header=header, body=body)


def as_text(page: Page, fragment: bool) -> str:
    def prose(sentences: Sequence[str]) -> str:
        lines = list(map(printable, sentences))
        if page.is_aligned:
            lines = [part for line in lines for part in wrapped(line, page.width)]
        return "\n".join(lines)

    cut = (block for panel in page.panels for block in blocks(_printable(panel), page.width, page.is_aligned))
    tables = (_text_block(block, page.is_aligned) for block in cut)
    above = [prose([page.title, *page.lead])] if page.is_aligned else [prose([page.title]), prose(page.lead)]
    return paragraphs(*above, *tables, prose(page.notes))


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&#~$])", r"\\\1", printable(text))


def _markdown_table(panel: Panel) -> str:
    header, *body = (list(map(_escaped, row)) for row in (panel.with_corner().header, *panel.body))
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---:"] * len(header), *body))


def as_markdown(page: Page, fragment: bool) -> str:
    tables = (part for panel in page.panels for part in (_escaped(panel.heading), _markdown_table(panel)))
    return paragraphs(*map(_escaped, (page.title, *page.lead)), *tables, *map(_escaped, page.notes))
