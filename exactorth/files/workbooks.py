"""One sheet of an xlsx workbook. Its numbers stay numbers."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import IO, TYPE_CHECKING
from xml.etree.ElementTree import Element, iterparse

from exactorth import limits
from exactorth.errors import ExactorthError, InputError, warn
from exactorth.files.account import listed, quoted
from exactorth.files.number_formats import DIGITS_KEPT, shown_numeral
from exactorth.files.numerals import UNCALCULATED
from exactorth.files.rows import Document, Rows, RowsBuilder, Stored
from exactorth.inputs.labels import loose_key
from exactorth.spelling import argument
from exactorth.writing import SPLIT_IT

if TYPE_CHECKING:
    from openpyxl.reader.excel import ExcelReader

_TRUE = ("1", "true")
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


@dataclass
class _Survey:
    """What openpyxl's streaming reader does not tell, from a pass over the sheet's XML. All counts start at 1."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[str] = field(default_factory=list)
    """Ranges such as A2:A4."""
    results: dict[tuple[int, int], str] = field(default_factory=dict)
    """The stored result of each formula that should give a number, by row and column; "" if there is none."""

    def read(self, xml: IO[bytes]) -> None:
        row = 0
        for _, element in iterparse(xml):
            if element.tag == f"{_MAIN}row":
                row = int(float(element.get("r", row + 1)))
                self._read_row(row, element)
                element.clear()
            elif element.tag == f"{_MAIN}col" and element.get("hidden") in _TRUE:
                self.hidden_columns.append(range(int(element.attrib["min"]), int(element.attrib["max"]) + 1))
            elif element.tag == f"{_MAIN}mergeCell":
                self.merged.append(element.attrib["ref"])

    def _read_row(self, row: int, cells: Element) -> None:
        from openpyxl.utils import coordinate_to_tuple

        if cells.get("hidden") in _TRUE:
            self.hidden_rows.add(row)
        column = 0
        for cell in cells:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            if cell.get("t", "n") == "n" and cell.find(f"{_MAIN}f") is not None:
                self.results[row, column] = cell.findtext(f"{_MAIN}v", "").strip()

    def uncalculated(self, asks_for_calculation: bool) -> set[tuple[int, int]]:
        """Programs that cannot calculate store no result, or store 0 and ask the next reader to calculate."""
        if asks_for_calculation and set(self.results.values()) <= {"", "0"}:
            return set(self.results)
        return {place for place, result in self.results.items() if not result}


def _cell(value: object, number_format: str | None) -> str:
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return str(value)
    plain = repr(value).removesuffix(".0")
    shown = shown_numeral(value, number_format or "General")
    if shown is not None:
        return Stored(shown, plain, has_places=True)
    if value == int(value):
        # It may have been typed as 9.000.
        return Stored(plain, plain, has_places=False)
    return Stored(f"{value:.{DIGITS_KEPT}g}", plain, has_places=True)


@dataclass(frozen=True)
class _Page:
    title: str
    rows: Rows
    survey: _Survey
    merged_numbers: list[str]
    comments: list[str]


def _fill_merged(rows: Rows, merged: Sequence[str]) -> list[str]:
    """A cell that is merged down a column holds for each of its rows. Returns those ranges that hold a number."""
    from openpyxl.utils import range_boundaries

    numeric = []
    for cells in merged:
        left, top, _, bottom = range_boundaries(cells)
        if not (left and top and bottom) or top == bottom or top > len(rows) or left > rows.width:
            continue
        # A tall title must not turn the empty lines beside it into rows.
        below = [row for row in range(top, min(bottom, len(rows))) if (rows.texts[row] != "").any()]
        for part in (rows.texts, rows.values, rows.has_places):
            if part is not None:
                part[below, left - 1] = part[top - 1, left - 1]
        if below and isinstance(rows.cell(top - 1, left - 1), Stored):
            numeric.append(cells)
    return numeric


def _comments(archive: zipfile.ZipFile, part: str) -> list[str]:
    """The notes attached to a sheet's cells, which the streaming reader leaves out."""
    from openpyxl.comments.comment_sheet import CommentSheet
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.xml.constants import COMMENTS_NS
    from openpyxl.xml.functions import fromstring

    if get_rels_path(part) not in archive.namelist():
        return []
    comments = []
    for relation in get_dependents(archive, get_rels_path(part)).find(COMMENTS_NS):
        attached = CommentSheet.from_tree(fromstring(archive.read(relation.target))).comments
        comments += [f"{cell} {quoted(comment.text)}" for cell, comment in attached]
    return comments


def _read_page(reader: "ExcelReader", title: str) -> _Page:
    survey = _Survey()
    part = next(relation.target for entry, relation in reader.parser.find_sheets() if entry.name == title)
    with reader.archive.open(part) as xml:
        survey.read(xml)
    asks_for_calculation = b'fullCalcOnLoad="1"' in reader.archive.read(reader.parser.workbook_part_name)
    uncalculated = survey.uncalculated(asks_for_calculation)
    sheet = reader.wb[title]
    sheet.reset_dimensions()
    builder = RowsBuilder(with_stored=True)
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [
            UNCALCULATED if (number, column) in uncalculated else _cell(cell.value, cell.number_format)
            for column, cell in enumerate(row, 1)
        ]
        builder.add(number, cells)
    rows = builder.build()
    rows.lengths[:] = rows.width
    return _Page(title, rows, survey, _fill_merged(rows, survey.merged), _comments(reader.archive, part))


def _only_page(pages: Iterable[_Page], name: str, known: str) -> _Page | None:
    """The one sheet with numbers. Others may hold notes."""
    filled, with_numbers = [], []
    for page in pages:
        cells = page.rows.texts[page.rows.is_filled].tolist()
        if cells:
            filled.append(page)
        if any(cell == UNCALCULATED or re.search("[0-9]", cell) for cell in cells):
            with_numbers.append(page)
        if len(with_numbers) > 1:
            break
    if len(filled) <= 1:
        return next(iter(filled), None)
    if len(with_numbers) != 1:
        raise InputError(f"{name} has several sheets ({known}); choose one with {argument('sheet')}")
    warn(f"of the sheets of {name} ({known}), only {with_numbers[0].title!r} holds numbers and is used")
    return with_numbers[0]


def _chosen_page(reader: "ExcelReader", name: str, wanted: str | None) -> _Page | None:
    titles: list[str] = [sheet.title for sheet in reader.wb.worksheets]
    known = ", ".join(map(repr, titles))
    if wanted is None:
        return _only_page((_read_page(reader, title) for title in titles), name, known)
    by_key = {str(number): title for number, title in enumerate(titles, 1)}
    by_key |= {loose_key(title): title for title in titles}
    chosen = wanted if wanted in titles else by_key.get(loose_key(wanted))
    if chosen is None:
        raise InputError(f"{argument('sheet', repr(wanted))} is not in {name}, which has {known}")
    return _read_page(reader, chosen)


def _warn_of_hidden(page: _Page, name: str) -> None:
    from openpyxl.utils import get_column_letter

    rows = sorted(page.survey.hidden_rows.intersection(page.rows.numbers[page.rows.are_filled_rows].tolist()))
    columns = [
        get_column_letter(number)
        for number in (page.rows.filled_columns + 1).tolist()
        if any(number in hidden for hidden in page.survey.hidden_columns)
    ]
    for kind, hidden in (("rows", rows), ("columns", columns)):
        if hidden:
            warn(
                f"{name} has hidden {kind} ({listed(hidden, len(hidden))}), which are used like the others; "
                "to leave them out, delete them"
            )


def read_workbook(data: bytes, name: str, sheet: str | None) -> Document:
    from openpyxl.reader.excel import ExcelReader

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.FILE_BYTES.check(sum(part.file_size for part in archive.infolist()), SPLIT_IT)
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(f"{name} is a zip archive or an OpenDocument file, not xlsx; save it as xlsx or CSV")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
            reader.read()
            page = _chosen_page(reader, name, sheet)
    except (ExactorthError, MemoryError):
        raise
    except Exception as error:  # A damaged archive surfaces as any of a dozen unrelated types.
        raise InputError(f"{name} is not a readable xlsx workbook ({error}); save it again") from None
    if page is None:
        return Document(name, [])
    _warn_of_hidden(page, name)
    if merged := page.merged_numbers:
        warn(f"in {name}, a merged cell's number counts for each of its rows: {listed(merged, len(merged))}")
    if page.comments:
        warn(f"{name} has comments on cells, which are not used: {listed(page.comments, len(page.comments))}")
    return Document(name, [page.rows], title=page.title)
