"""Choose the rows of a sheet that a test is to use, and give its columns as exact values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import parse_number
from exactorth.errors import InputError, warn
from exactorth.files.account import listed
from exactorth.files.margins import holds_units
from exactorth.files.numerals import check_calculated, is_missing, is_numeral
from exactorth.files.roles import Role, role_of, roles_of, warn_of_labelled_values
from exactorth.files.rows import Stored
from exactorth.files.sheet import Sheet
from exactorth.files.summaries import without_summaries
from exactorth.files.summary_words import Wording, wording
from exactorth.inputs.columns import Column
from exactorth.inputs.labels import label_key, loose_key

_MOST_HEADING_ROWS = 3


def _without_ragged_summaries(sheet: Sheet) -> Sheet:
    """A total often has fewer cells than the rows above it."""
    ragged = np.flatnonzero(sheet.rows.lengths != sheet.width).tolist()
    labelled = [row for row in ragged if wording(sheet.rows.line(row).filled[0]) is Wording.SURE]
    return sheet.passing_over(labelled, "a total or another summary")


def _without_repeated_headers(sheet: Sheet) -> Sheet:
    """Files that were joined end to end have the header again and again."""
    if not sheet.names or any(map(is_numeral, sheet.names)):
        return sheet
    last = sheet.width - 1
    suspects = np.flatnonzero(sheet.texts(last) == sheet.names[last]).tolist()
    repeats = [row for row in suspects if sheet.rows.texts[row].tolist() == sheet.names]
    return sheet.passing_over(repeats, "a repetition of the header")


def _without_units(sheet: Sheet) -> Sheet:
    """Rows just under the header that have words over all the columns of numbers."""
    if not sheet.names:
        return sheet
    top = sheet.rows.head(_MOST_HEADING_ROWS + 1)
    last = sheet.rows.line(len(sheet.rows) - 1)
    numeric = [
        j for j in range(sheet.width) if any(is_numeral(line.padded(sheet.width).cells[j]) for line in (*top, last))
    ]
    count = 0
    for line in top[:-1]:
        cells = line.padded(sheet.width).cells
        if not holds_units([cells[j] for j in numeric]):
            break
        count += 1
    return sheet.passing_over(range(count), "units or a second heading")


def _without_times(sheet: Sheet) -> Sheet:
    """Under a name that spans several columns, such as Week, a second heading may be of numbers: 4, 8, 12."""
    if not sheet.names or len(sheet.rows) < 3:
        return sheet
    first, second = sheet.rows.head(2)
    numeric = [j for j, cell in enumerate(first.cells) if is_numeral(cell)]
    is_spanned = any(j - 1 in numeric and sheet.name(j) in ("", sheet.name(j - 1)) for j in numeric)
    times = [first.cells[j] for j in numeric]
    if not is_spanned or not all(map(str.isdecimal, times)) or len(set(times)) < len(times):
        return sheet
    if first.cells[0] in ("", sheet.name(0)) and second.cells[0] != first.cells[0]:
        return sheet.passing_over([0], "units or a second heading")
    if not all(second.cells[j].lstrip("-").isdecimal() for j in numeric):
        warn(f"line {first.number} of {sheet.source} is used as data, but may be a second heading; if it is, delete it")
    return sheet


def observations(sheet: Sheet) -> Sheet:
    """The rows that are observations, each with a cell in every column."""
    sheet = _without_ragged_summaries(_without_units(sheet)).rectangular()
    sheet = _without_repeated_headers(_without_times(sheet))
    sheet = without_summaries(sheet, roles_of(sheet))
    if not len(sheet.rows):
        raise InputError(f"{sheet.source} has no rows of observations")
    return sheet


@dataclass(frozen=True)
class _Levels:
    """The distinct labels of a column, in order of appearance, and which of them each row has."""

    labels: list[str]
    codes: Array
    keys: list[object]
    """Equal for labels that are the same: in another Unicode spelling, or the same number, as 1 and 1.0 are."""

    def rows_with(self, keys: set[object]) -> Array:
        return np.asarray(np.array([key in keys for key in self.keys], bool)[self.codes])


def _key(label: str) -> object:
    number = parse_number(label.value if isinstance(label, Stored) else label.replace(",", "."))
    return label_key(label) if number is None else number


def _levels(sheet: Sheet, column: int) -> _Levels:
    sheet.note_use(column)
    cells = sheet.texts(column)
    if sheet.rows.values is not None:
        # Two numbers may show alike.
        cells = cells + "\n" + sheet.rows.values[:, column]
    listing = cells.tolist()
    code_of = {cell: code for code, cell in enumerate(dict.fromkeys(listing))}
    codes = np.fromiter(map(code_of.__getitem__, listing), int, len(listing))
    first_rows = np.unique(codes, return_index=True)[1].tolist()
    labels = [sheet.rows.cell(row, column) for row in first_rows]
    for row, label in zip(first_rows, labels, strict=True):
        check_calculated(label, sheet.place(sheet.rows.numbers[row], column))
    return _Levels(labels, codes, list(map(_key, labels)))


def _keys_for(value: str, levels: _Levels, sheet: Sheet, column: int) -> set[object]:
    """The levels that a user's value means. It may be a label, or the number behind one."""
    value = value.strip()
    pairs = list(zip(levels.labels, levels.keys, strict=True))
    wanted = _key(value)
    same = {key for label, key in pairs if label_key(label) == label_key(value)} or {wanted} & set(levels.keys)
    # Aa and aa may be two genotypes, or one group and a slip.
    twins = {label: key for label, key in pairs if key not in same and loose_key(label) == loose_key(value)}
    if same and twins and not is_numeral(value):
        warn(f"in {sheet.label(column)}, rows with {', '.join(map(repr, twins))} are not counted as {value!r}")
    if not same and (not twins or is_numeral(value)):
        known = listed(map(repr, levels.labels), len(levels.labels))
        raise InputError(f"no row of {sheet.source} has {value!r} in {sheet.label(column)}; it holds {known}")
    return same or set(twins.values())


def select_rows(sheet: Sheet, column: int, value: str) -> Sheet:
    levels = _levels(sheet, column)
    is_selected = levels.rows_with(_keys_for(value, levels, sheet, column))
    sheet.account.settle(sheet.rows.numbers[~is_selected])
    return sheet.take(is_selected)


def _found_groups(levels: _Levels, sheet: Sheet, column: int) -> dict[str, set[object]]:
    names: dict[object, str] = {}
    for label, key in zip(levels.labels, levels.keys, strict=True):
        if not is_missing(label):
            names.setdefault(key, label.value if isinstance(label, Stored) and label.has_places else label_key(label))
    if not names:
        raise InputError(f"{sheet.label(column)} of {sheet.source} is empty, so it makes no groups; check --group")
    limits.FILE_GROUPS.check(len(names), f"check that {sheet.label(column)} holds the groups")
    spellings: dict[str, list[str]] = {}
    for name in names.values():
        spellings.setdefault(name if is_numeral(name) else loose_key(name), []).append(name)
    for twins in spellings.values():
        if len(twins) > 1:
            warn(f"in {sheet.label(column)}, {' and '.join(map(repr, twins))} are counted as different groups")
    return {name: {key} for key, name in names.items()}


def _named_groups(names: Sequence[str], levels: _Levels, sheet: Sheet, column: int) -> dict[str, set[object]]:
    groups: dict[str, set[object]] = {}
    for name in names:
        keys = _keys_for(name, levels, sheet, column)
        for earlier, earlier_keys in groups.items():
            if keys & earlier_keys:
                raise InputError(f"--levels {earlier!r} and {name!r} are the same group; name each group once")
        groups[name] = keys
    return groups


def split_groups(sheet: Sheet, column: int, names: Sequence[str] | None) -> dict[str, Sheet]:
    """The rows of each group, in the order given or else in order of appearance."""
    levels = _levels(sheet, column)
    groups = _named_groups(names, levels, sheet, column) if names else _found_groups(levels, sheet, column)
    gaps = {key for label, key in zip(levels.labels, levels.keys, strict=True) if is_missing(label)}
    asked_for = set().union(*groups.values())
    unlabelled = sheet.rows.take(levels.rows_with(gaps - asked_for))
    sheet.account.report(unlabelled.numbers, unlabelled, f"having no value in {sheet.label(column)}")
    if names:
        sheet.account.settle(sheet.rows.numbers[~levels.rows_with(asked_for)])
    return {name: sheet.take(levels.rows_with(keys)) for name, keys in groups.items()}


def check_pairing(first: Sheet, second: Sheet, analysed: Sequence[int]) -> None:
    """Rows are paired in order, as --paired says. Warn where the rows' own labels pair them otherwise."""
    for column in range(first.width):
        if column in analysed or role_of(first, column) is Role.EMPTY:
            continue
        one, other = (list(map(_key, part.texts(column).tolist())) for part in (first, second))
        are_labels = len(set(one)) == len(one) == len(other) == len(set(other))
        if role_of(first, column) is Role.MEASUREMENT or not are_labels or one == other or not set(one) & set(other):
            continue
        difference = "the same labels in another order" if set(one) == set(other) else "partly other labels"
        warn(f"rows are paired by position, but the second group's {first.label(column)} has {difference}; sort by it")


def _warn_of_thousands(sheet: Sheet, column: int) -> None:
    """In a column of 950 and 1.200, the point may group thousands, as it does in German."""
    read = sheet.decimals(column)
    if sheet.numerals.is_settled or sheet.rows.values is not None or not np.isin(read.places, (0, 3)).all():
        return
    values = abs(read.as_floats())
    whole, pointed = values[read.is_read & (read.places == 0)], values[read.places == 3]
    if len(whole) and len(pointed) and pointed.min() >= 1 and 10 * pointed.max() < whole.min() < 1000:
        sheet.account.warn_once(
            f"in {sheet.label(column)}, {pointed[0]:.3f} is read with a decimal point; "
            'if the point groups thousands, use --decimal ","'
        )


def numeric_columns(sheet: Sheet, columns: Sequence[int]) -> dict[str, Column]:
    """The exact columns by name, as every test takes them."""
    data: dict[str, Column] = {}
    for column in columns:
        name = sheet.name(column) or f"column {column + 1}"
        if name in data:
            name = f"{name} (column {column + 1})"
        data[name] = sheet.column(column)
        if data[name].missing.all():
            raise InputError(
                f"{sheet.label(column)} of {sheet.source} is empty in the rows used; choose other --columns"
            )
        warn_of_labelled_values(sheet, column)
        _warn_of_thousands(sheet, column)
    sheet.account.settle(sheet.rows.numbers)
    return data
