"""Files in memory, read as the command line reads them."""

import io
import warnings

import openpyxl

from exactorth.files.documents import FileOptions, parse_document
from exactorth.files.extracting import sheet_of
from exactorth.files.roles import default_columns
from exactorth.files.samples import numeric_columns, observations
from exactorth.spelling import spelt_as_options


def sheet(content, **options):
    data = content.encode() if isinstance(content, str) else content
    with spelt_as_options():
        return sheet_of(parse_document(data, "data", FileOptions(**options)), FileOptions(**options))


def measurements(content, keep_rows=False, **options):
    """The default columns by name, as Fractions with None where missing."""
    table = observations(sheet(content, **options), options.get("header"), keep_rows)
    columns = numeric_columns(table, default_columns(table, []))
    return {
        name: [None if gap else value for value, gap in zip(column.fractions(), column.missing, strict=True)]
        for name, column in columns.items()
    }


def read(content, **options):
    """The measurements, and all the warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return measurements(content, **options), "\n".join(str(warning.message) for warning in caught)


def workbook(change=None, **sheets):
    """`change` is applied to each sheet before the workbook is saved."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
        if change:
            change(page)
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_format(number_format):
    def change(page):
        for row in page.iter_rows():
            for cell in row:
                cell.number_format = number_format

    return change
