"""Put a table's entries together from its captions, headings and rows."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence

from exactorth import limits
from exactorth.arithmetic.precision import PRINTED_DIGITS
from exactorth.errors import InputError
from exactorth.files.numerals import Numerals
from exactorth.files.rows import Document
from exactorth.inputs.arguments import read_number
from exactorth.spelling import argument
from exactorth.tabulation.declaration import Family, Grid, Setting
from exactorth.tabulation.grids import check_rule
from exactorth.tabulation.printed.blocks import Block, Outline, outline_of
from exactorth.tabulation.printed.captions import Captions, side_notes
from exactorth.tabulation.printed.claims import Blank, Entry, Group, PrintedTable
from exactorth.tabulation.printed.columns import ColumnReader
from exactorth.tabulation.printed.figures import run_ends, unmarked, with_bracketed
from exactorth.tabulation.printed.panels import Panel
from exactorth.tabulation.printed.rows import RowReader
from exactorth.tabulation.printed.sources import IN_PARTS, Records
from exactorth.tabulation.printed.vocabulary import Vocabulary

_MOST_NAMED = 6


def _check_stated_once(panel: Panel, fixed: Grid, source: str) -> None:
    for name, values in fixed.items():
        if name in panel.stated or len(values) > 1:
            raise InputError(f"give {name} only if {source} does not state it, and then one value")
    for column in panel.results:
        for name in column.stated.keys() & panel.parameters.keys():
            raise InputError(f"{source} has a column of {name}, and also {name} across the top; keep one")


class _ImpossibleError(InputError):
    """The parameters break one of the family's rules."""


def completed(family: Family, given: Setting, grid: Grid, place: str) -> Setting:
    """With the default of each parameter that is not given."""
    setting: dict[str, object] = {}
    for parameter in family.parameters:
        name = parameter.name
        if name not in given and parameter.optional:
            continue
        choices: Sequence[object] = [given[name]] if name in given else []
        if not choices and parameter.default:
            choices = parameter.default(setting, grid)
        if len(choices) != 1:
            raise InputError(f"{place} does not say {name}; add a column, or give {argument(name)}")
        setting[name] = choices[0]
        try:
            check_rule(parameter, setting)
        except InputError as error:
            raise _ImpossibleError(f"{place}: {error}") from None
    return setting


def _settings(family: Family, group: Group, grid: Grid) -> Iterator[Setting]:
    """Where no entry is possible, as for p > n, a cell rightly has no number."""
    limits.GRID.check(math.prod(map(len, group.stated.values())), IN_PARTS)
    for values in itertools.product(*group.stated.values()):
        try:
            yield completed(family, dict(zip(group.stated, values, strict=True)), grid, group.place)
        except _ImpossibleError as error:
            if any(claim.quantity == family.quantities[0].name for claim in group.claims) or not group.blanks:
                raise InputError(str(error)) from None


def _entries(family: Family, group: Group, grid: Grid) -> list[Entry]:
    judged = [blank for blank in group.blanks if blank.kind != "gap"]
    entries = [Entry(setting, list(group.claims), judged) for setting in _settings(family, group, grid)]
    for least, greatest in group.extremes if entries else ():
        quantity = next(quantity for quantity in family.quantities if quantity.name == least.quantity)
        values = []
        for entry in entries:
            *leading, (_, last) = entry.setting.items()
            values.append(read_number(quantity.compute(dict(leading), [last], PRINTED_DIGITS)[0], quantity.name))
        entries[values.index(min(values))].claims.append(least)
        entries[values.index(max(values))].claims.append(greatest)
    return entries


def _all_entries(family: Family, groups: Sequence[Group], source: str) -> tuple[list[Entry], list[Blank]]:
    """The entries that claim something, and the cells without a number where one is possible."""
    for group in groups:
        for name in group.stated.keys() ^ groups[0].stated.keys():
            raise InputError(f"{source} states {name} for some entries but not for all; see {group.place}")
    filled = [one for one in groups if one.claims or one.extremes or any(blank.kind != "gap" for blank in one.blanks)]
    names = groups[0].stated if filled else ()
    grid = {name: list({value for group in filled for value in group.stated[name]}) for name in names}
    entries: list[Entry] = []
    blanks: list[Blank] = []
    for group in groups if filled else ():
        possible = _entries(family, group, grid)
        entries += [entry for entry in possible if entry.claims or entry.blanks]
        blanks += group.blanks if possible else []
        limits.GRID.check(len(entries), IN_PARTS)
    if not entries:
        raise InputError(f"{source} has no entries to verify")
    return entries, list(dict.fromkeys(blanks))


def _blank_notes(blanks: Sequence[Blank], source: str) -> Iterator[str]:
    for kind, fate in {"gap": "not checked", "failed": "counted as wrong"}.items():
        cells = [blank for blank in blanks if blank.kind == kind]
        named = [
            f"{blank.place.removeprefix(f'{source}, ')} is {repr(blank.text) if blank.text else 'empty'}"
            for blank in cells[:_MOST_NAMED]
        ]
        if len(cells) > _MOST_NAMED:
            named.append(f"and {len(cells) - _MOST_NAMED} more")
        if cells:
            count = (
                "1 cell has no number, and was" if len(cells) == 1 else f"{len(cells)} cells have no number, and were"
            )
            yield f"{count} {fate}: {'; '.join(named)}"


def _numerals(outline: Outline, decimal: str | None) -> Numerals:
    cells = (unmarked(cell) for block in outline.blocks for row in block.rows for cell in row.cells)
    parts = [end for cell in cells for part in with_bracketed(cell) for end in run_ends(part)]
    numerals = Numerals(parts, decimal)
    if numerals.mark is None:
        # Under a level of 0,05, an entry of 5,530 is not in the thousands.
        levels = (cell for block in outline.blocks for cell in block.heading[-1].cells)
        numerals = Numerals([*parts, *levels], decimal)
    return numerals


def read_printed(
    vocabulary: Vocabulary, table: Records | Document, fixed: Grid, decimal: str | None, ignored: Collection[str]
) -> PrintedTable:
    """`fixed` holds the parameters that the caller gives, and `ignored` the columns that the caller leaves out."""
    family, source = vocabulary.family, table.source
    if isinstance(table, Records):
        outline = Outline([Block([], table.heading, table.rows)], [])
    else:
        outline = outline_of(table, vocabulary)
    numerals, captions = _numerals(outline, decimal), Captions(vocabulary, source, fixed)
    groups: list[Group] = []
    notes = side_notes(outline, family)
    unmatched, in_table = set(ignored), set[str]()
    for block in outline.blocks:
        columns = ColumnReader(block, vocabulary, source, captions.named_in(block), ignored)
        reader = RowReader(block, vocabulary, source, numerals)
        panels = columns.panels()
        in_table = set.intersection(*(panel.stated for panel in panels))
        captions.read_before(block, in_table)
        for panel in panels:
            _check_stated_once(panel, fixed, source)
            groups += reader.groups(panel, {**captions.values, **fixed})
        notes += columns.notes + reader.notes
        if reader.has_brackets and not outline.explains_brackets:
            notes.append(f"a number in brackets was read as {family.quantities[1].name}")
        unmatched -= columns.matched_ignored
    entries, blanks = _all_entries(family, groups, source)
    captions.read_after(outline.footnotes, in_table)
    if unmatched:
        raise InputError(f"{source} has no column {min(unmatched)!r} to ignore")
    notes = list(dict.fromkeys([*captions.notes, *notes, *_blank_notes(blanks, source)]))
    return PrintedTable(entries, list(groups[0].stated), sum(blank.kind == "gap" for blank in blanks), notes)
