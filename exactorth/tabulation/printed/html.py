"""The tables of an HTML document or fragment, and the text around them."""

import re
from html.parser import HTMLParser

from exactorth import limits
from exactorth.errors import InputError
from exactorth.files.rows import Document, Line, rows_of
from exactorth.writing import SPLIT_IT

HTML_START = re.compile(r"\s*<(!doctype html|!--|html|head|body|table|div|p|h[1-6]|style|meta)\b", re.IGNORECASE)
_UNSEEN = ("title", "style", "script")
_ENDS_A_LINE = ("p", "div", "br", "li", "caption", "figcaption", "h1", "h2", "h3", "h4", "h5", "h6", "table", "tr")
_SCRIPT_SIGNS = {"sup": "^", "sub": "_"}


class _Reader(HTMLParser):
    """Lines are numbered as in the source, but rows and paragraphs that share one are counted on."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.tables: list[list[Line]] = []
        self.remarks: list[Line] = []
        self._name, self._number, self._n_cells = name, 0, 0
        self._text = ""
        self._is_unseen = self._is_in_table = False
        self._spans: tuple[int, int] | None = None
        """The rows and the columns of the open cell."""
        self._row: list[str] = []
        self._hanging: dict[int, list[str]] = {}
        """By column, the cells that a tall one still has to fill."""

    def _line(self, cells: list[str]) -> Line:
        self._number = max(self._number + 1, self.getpos()[0])
        return Line(self._number, cells)

    def _take_text(self) -> str:
        text, self._text = " ".join(self._text.split()), ""
        return text

    def _fill_from_above(self) -> None:
        while self._hanging.get(len(self._row)):
            self._row.append(self._hanging[len(self._row)].pop())

    def _end_cell(self) -> None:
        if self._spans is not None:
            (n_rows, n_columns), self._spans, text = self._spans, None, self._take_text()
            self._fill_from_above()
            for _ in range(n_columns):
                self._hanging[len(self._row)] = [text] * (n_rows - 1)
                self._row.append(text)

    def end_line(self) -> None:
        self._end_cell()
        if text := self._take_text():
            self.remarks.append(self._line([text]))
        if self._row:
            self._fill_from_above()
            self.tables[-1].append(self._line(self._row))
            self._row = []

    def _start_cell(self, attributes: dict[str, str | None]) -> None:
        self._end_cell()
        counts = [attributes.get(name) or "" for name in ("rowspan", "colspan")]
        n_rows, n_columns = (max(1, int(count[:9])) if count.isdecimal() else 1 for count in counts)
        self._n_cells += n_rows * n_columns
        limits.SAMPLE_CELLS.check(self._n_cells, SPLIT_IT)
        self._spans = n_rows, n_columns

    def _break_at(self, tag: str) -> None:
        if tag in ("tr", "table") or (tag in _ENDS_A_LINE and self._spans is None):
            self.end_line()
        elif tag in _ENDS_A_LINE:
            self._text += " "

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._break_at(tag)
        self._is_unseen |= tag in _UNSEEN
        self._text += _SCRIPT_SIGNS.get(tag, "")
        if tag == "table":
            if self._is_in_table:
                raise InputError(f"{self._name}, line {self.getpos()[0]}: a table begins inside another")
            self.tables.append([])
            self._is_in_table, self._hanging = True, {}
        elif tag in ("td", "th") and self._is_in_table:
            self._start_cell(dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        self._break_at(tag)
        self._is_unseen &= tag not in _UNSEEN
        self._is_in_table &= tag != "table"
        if tag in ("td", "th"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self._text += data


def read_html(text: str, name: str) -> Document:
    reader = _Reader(name)
    reader.feed(text)
    reader.close()
    reader.end_line()
    return Document(name, [rows_of(table) for table in reader.tables if table], reader.remarks, is_marked_up=True)
