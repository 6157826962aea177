"""Read someone's table, long or wide, as entries to verify."""

import codecs
import itertools
import json
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from exactorth import limits
from exactorth.arithmetic.reading import is_listing, shown
from exactorth.errors import InputError
from exactorth.readers.decoding import read_bytes
from exactorth.readers.numerals import is_missing, is_numeral
from exactorth.readers.sheet import FileOptions, Sheet, name_key, parse_sheet
from exactorth.readers.splitting import Line
from exactorth.tabulation.declaration import Family, Parameter, Setting
from exactorth.tabulation.grids import check_rule, read_values
from exactorth.tabulation.table import Table
from exactorth.tabulation.writers import cell_text

_GAPS = ("-", "--", "–", "—", "*")
_LEVEL_NAMES = ("α", "level", "significance", "significance level")
_LEVEL_PREFIX = re.compile(r"^(x|p|α|alpha|levels?)[ =_]*(?=[.0-9])", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """One setting of all parameters, and the text printed for each quantity."""

    setting: Setting
    printed: Mapping[str, str]


def _records_sheet(records: Any, source: str) -> Sheet:
    if hasattr(records, "columns") and not isinstance(records, Table):
        records = {name: records[name].to_list() for name in records.columns}
    if isinstance(records, Mapping) and all(map(is_listing, records.values())):
        if len({len(column) for column in records.values()}) > 1:
            raise InputError(f"{source} is ragged: its columns differ in length")
        records = [dict(zip(records, row, strict=True)) for row in zip(*records.values(), strict=True)]
    if not is_listing(records) or not len(records) or not all(isinstance(row, Mapping) for row in records):
        raise InputError(f"{source} is {shown(records)}; give a path, a Table, a data frame or a list of rows by name")
    names = list(records[0])
    lines = [[cell_text(str(n), row[n]) if row.get(n) is not None else "" for n in names] for row in records]
    return Sheet(source, [str(name) for name in names], [Line(*pair) for pair in enumerate(lines, 1)], None)


def _read_source(source: Any, options: FileOptions) -> Sheet:
    if not isinstance(source, str | os.PathLike):
        return _records_sheet(source, "the table")
    path = os.fspath(source)
    data, name = read_bytes(path), "standard input" if path == "-" else path
    if re.match(rb'\s*\[\s*\{\s*"', data.removeprefix(codecs.BOM_UTF8)):
        try:
            return _records_sheet(json.loads(data, parse_float=str, parse_int=str), name)
        except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
            raise InputError(f"{name} is not valid JSON: {error}") from None
    sheet = parse_sheet(data, name, replace(options, header=True))
    # A paper leaves out the gaps at the end of a row.
    rows = [
        row if row.spans else Line(row.number, row.cells + [""] * (sheet.width - len(row.cells))) for row in sheet.rows
    ]
    return replace(sheet, rows=rows).rectangular()


def _cell_values(sheet: Sheet, row: Line, column: int, parameter: Parameter) -> list[Any]:
    cell = row.cells[column]
    if is_missing(cell):
        raise InputError(f"{sheet.place(row, column)} is empty; every row needs its {parameter.name}")
    text = sheet.number(row, column) if is_numeral(cell) else re.sub(r"(?<=\d)\s*[-–]+\s*(?=\d)", ":", cell).lower()
    try:
        return read_values(parameter, text)
    except InputError as error:
        raise InputError(f"{sheet.place(row, column)}: {error}") from None


def _top_value(name: str, parameter: Parameter) -> Any:
    """A level in a header has no thousands, so its comma is a decimal mark."""
    text = _LEVEL_PREFIX.sub("", name)
    return parameter.read(text.replace(",", "."), f"the {parameter.name} in the header") if is_numeral(text) else None


def _find_columns(
    sheet: Sheet, family: Family, fixed: Mapping[str, Any]
) -> tuple[dict[str, int], list[tuple[Any, dict[str, int]]]]:
    """The column of each parameter; and for each value across the top (None if long), those of the results."""
    keys = ["alpha" if key in _LEVEL_NAMES else key for key in map(name_key, sheet.names or [])]
    for name in [p.name for p in family.parameters] + [q.name for q in family.quantities]:
        if keys.count(name_key(name)) > 1:
            raise InputError(f"{sheet.source} has several columns named {name!r}; keep one")
    located = {p.name: keys.index(name_key(p.name)) for p in family.parameters if name_key(p.name) in keys}
    results = {q.name: keys.index(name_key(q.name)) for q in family.quantities if name_key(q.name) in keys}
    spare = [j for j in range(len(keys)) if j not in (*located.values(), *results.values())]
    main, tops = family.quantities[0].name, {}
    if family.across not in located:
        tops = {j: top for j in spare if (top := _top_value(keys[j], family.parameters[-1])) is not None}
    absent = [p.name for p in family.parameters if p.is_needed and not {p.name, p.implied_by} & {*located, *fixed}]
    unclaimed = [j for j in spare if j not in tops]
    if tops and len(absent) == len(unclaimed) == 1:
        # The corner of a printed table is often blank, or says something like "k \ P".
        located[absent[0]] = unclaimed[0]
    if tops:
        return located, [(top, {main: j}) for j, top in tops.items()]
    named = [j for j in spare if keys[j]]
    if main not in results and len(named) != 1:
        raise InputError(
            f"{sheet.source} needs a column {main!r}, or {family.across} across the top; "
            f"it has {', '.join(map(repr, sheet.names or []))}"
        )
    return located, [(None, results if main in results else {main: named[0], **results})]


def _settings(
    family: Family, known: Mapping[str, Sequence[Any]], grid: Mapping[str, Sequence[Any]], place: str
) -> Iterator[Setting]:
    limits.GRID.check(math.prod(map(len, known.values())), "verify the table in parts")
    for values in itertools.product(*known.values()):
        given = dict(zip(known, values, strict=True))
        setting: dict[str, Any] = {}
        for parameter in family.parameters:
            name = parameter.name
            if name not in given and parameter.optional:
                continue
            choices = [given[name]] if name in given else parameter.default(setting, grid) if parameter.default else ()
            if len(choices) != 1:
                raise InputError(f"{place} does not say {name}; add a column, or give --{name.replace('_', '-')}")
            setting[name] = choices[0]
            try:
                check_rule(parameter, setting)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
        yield setting


def read_entries(family: Family, source: Any, fixed: Mapping[str, Sequence[Any]], options: FileOptions) -> list[Entry]:
    """`fixed` holds the parameters that the table states only in its caption."""
    sheet = _read_source(source, options)
    located, blocks = _find_columns(sheet, family, fixed)
    for name, values in fixed.items():
        if name in located or len(values) > 1 or (name == family.across and blocks[0][0] is not None):
            raise InputError(f"give {name} only if {sheet.source} does not state it, and then one value")
    parameters = {parameter.name: parameter for parameter in family.parameters}
    rows = [
        (row, {name: _cell_values(sheet, row, j, parameters[name]) for name, j in located.items()})
        for row in sheet.rows
    ]
    grid = {**fixed, **{name: list({value for _, known in rows for value in known[name]}) for name in located}}
    entries = []
    for (row, known), (top, columns) in itertools.product(rows, blocks):
        cells = {name: sheet.number(row, j) for name, j in columns.items() if row.cells[j] not in _GAPS}
        printed = {name: text for name, text in cells.items() if text is not None}
        if printed:
            stated = {**fixed, **known, **({} if top is None else {family.across: [top]})}
            entries += [
                Entry(s, printed) for s in _settings(family, stated, grid, f"{sheet.source}, line {row.number}")
            ]
            limits.GRID.check(len(entries), "verify the table in parts")
    if not entries:
        raise InputError(f"{sheet.source} has no entries to verify")
    return entries
