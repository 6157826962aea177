"""A first line of numbers may be data, or a header of weeks, doses or years."""

import itertools
import re

from exactorth.errors import InputError, warn
from exactorth.files.identifiers import names_identifier
from exactorth.files.margins import LOOK_AHEAD
from exactorth.files.numerals import is_missing, is_numeral, stands_for_number
from exactorth.files.rows import Document, Line, Rows, Stored

_RULE = re.compile(r"[ |:+\u2500-\u257f]*+[-=_─━═][-=_ |:+\u2500-\u257f]*+")
_LATEX_RULE = re.compile(r"\\(hline|midrule)")
_QUOTED = re.compile(r'"([^"]*)"')
_FEW_ROWS = 4


def has_row_names(rows: Rows) -> bool:
    """Row names are distinct words, or whole numbers."""
    labels = rows.texts[:, 0].tolist()
    are_distinct = len(set(labels)) == len(labels)
    return are_distinct and all(label.isdigit() or not is_numeral(label) for label in labels[:LOOK_AHEAD])


def _is_ruled_off(line: Line, typed: list[str]) -> bool:
    own, below = [*typed[line.number - 1 : line.number + 1], "", ""][:2]
    return bool(_RULE.fullmatch(below) or _LATEX_RULE.search(own.partition("&")[2] + below.partition("&")[0]))


def _has_numbers_as_text(line: Line, document: Document) -> bool:
    """In quotes, or in a workbook's cells of text."""
    if not document.typed:
        return not any(isinstance(cell, Stored) for cell in line.cells)
    typed = "".join(document.typed[line.number - 1 : line.number])
    return not re.search("[0-9]", _QUOTED.sub("", typed))


def _is_set_apart(first: Line, others: list[Line], document: Document) -> bool:
    """Whether the file itself marks the first line, and not the next ones."""
    if _is_ruled_off(first, document.typed) and not _is_ruled_off(others[0], document.typed):
        return True
    # A decimal comma between commas needs its quotes anyway.
    if document.delimiter == "," and any("," in cell for cell in first.cells if is_numeral(cell)):
        return False
    with_numbers = [line for line in others if any(map(is_numeral, line.cells))]
    are_text = [_has_numbers_as_text(line, document) for line in (first, *with_numbers)]
    return are_text[0] and not any(are_text[1:]) and bool(with_numbers) and any(map(is_numeral, first.cells))


def _stands_over_row_names(first: Line, body: Rows) -> bool:
    """R and pandas leave the corner empty, or leave it out."""
    labels = body.texts[:LOOK_AHEAD, 0].tolist()
    if (body.lengths == len(first.cells) + 1).all() and all(map(is_numeral, first.cells)):
        return len(body) > 1 and (has_row_names(body) or labels == first.cells)
    if first.cells[0] or any(map(is_missing, labels)):
        return False
    # Other numbers may be measurements, of which the first is missing.
    return has_row_names(body) or sorted(labels) == sorted(first.cells[1:]) or not any(map(is_numeral, labels))


def _rise(numerals: list[str]) -> bool:
    if not all(re.fullmatch(r"-?[0-9]{1,9}([.,][0-9]{1,9})?", cell) for cell in numerals):
        return False
    return all(a < b for a, b in itertools.pairwise(float(cell.replace(",", ".")) for cell in numerals))


def is_header_of_numbers(table: Rows, document: Document) -> bool:
    first, *others = table.head(_FEW_ROWS**2)
    if not others:
        return False
    if _is_set_apart(first, others, document) or _stands_over_row_names(first, table.take(slice(1, None))):
        return True
    corner, numbers = first.cells[0], list(filter(is_numeral, first.cells))
    has_digit = [bool(re.search("[0-9]", line.cells[0])) for line in (first, *others)]
    is_heading = names_identifier(corner) or (not has_digit[0] and all(has_digit[1:]) and not is_missing(corner))
    if is_heading and len(others) > 1 and _rise(numbers) and all(map(str.isdecimal, numbers)):
        warn(f"line {first.number} of {document.source} was taken as the header; if it is data, use --no-header")
        return True
    return False


def check_first_row(rows: Rows, source: str) -> None:
    """Of a sample in which no header was found: ask if the line is unlike the others, and warn if it may be one."""
    first, *others = rows.head(LOOK_AHEAD)
    numbers = list(filter(is_numeral, first.cells))
    words = {j: cell for j, cell in enumerate(first.cells) if not (stands_for_number(cell) or is_missing(cell))}
    if not others or not numbers or any(word in rows.texts[1:LOOK_AHEAD, j] for j, word in words.items()):
        return
    are_whole, rise = all(map(str.isdecimal, numbers)), _rise(numbers) or _rise(numbers[::-1])
    below = [cell.lstrip("-") for line in others for cell in line.cells if is_numeral(cell)]
    are_years = all(re.fullmatch("(19|20)[0-9][0-9]", cell) for cell in numbers)
    are_only_years = are_years and not any(re.fullmatch("[0-9]{4}([.,].*)?", cell) for cell in below)
    is_long_enough = len(others) > _FEW_ROWS or numbers[:2] == ["0", "1"]
    are_only_whole = are_whole and len(numbers) > 1 and is_long_enough and not any(map(str.isdecimal, below))
    is_heading = any(
        names_identifier(word) or (rise and all(_case(line.cells[j]) != _case(word) for line in others))
        for j, word in words.items()
    )
    if is_heading or (rise and (are_only_years or are_only_whole)):
        raise InputError(f"line {first.number} of {source} may be names or data; use --header or --no-header")
    if (are_whole and (words or len(numbers) > 1) and rise) or (words and len(numbers) > 1 and _rise(numbers)):
        warn(f"line {first.number} of {source} is used as data, but may be a header; say --header or --no-header")


def _case(word: str) -> tuple[bool, bool]:
    return word.islower(), word.isupper()
