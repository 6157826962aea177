"""Choose rows by the labels in a column, and check the order of pairs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import parse_number
from exactorth.errors import InputError, warn
from exactorth.files.account import listed, pass_over
from exactorth.files.numerals import check_calculated, is_fraction, is_missing, is_numeral
from exactorth.files.roles import Role, role_of
from exactorth.files.rows import Stored
from exactorth.files.sheet import Sheet
from exactorth.inputs.labels import label_key, loose_key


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
    # 120/80 and 135/90 are two labels.
    return label_key(label) if number is None or is_fraction(label) else number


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
    return sheet.take(levels.rows_with(_keys_for(value, levels, sheet, column)))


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
    is_unlabelled = levels.rows_with(gaps.difference(*groups.values()))
    pass_over(sheet.rows.take(is_unlabelled), sheet.source, f"having no value in {sheet.label(column)}")
    return {name: sheet.take(levels.rows_with(keys)) for name, keys in groups.items()}


def check_pairing(first: Sheet, second: Sheet, analysed: Sequence[int]) -> None:
    """Rows are paired in order, as --paired says. Warn where the rows' own labels pair them otherwise."""
    for column in range(first.width):
        one, other = (part.texts(column).tolist() for part in (first, second))
        if one == other or len(one) != len(other):
            continue
        is_measured = role_of(first, column) is Role.MEASUREMENT
        if not is_measured:
            one, other = list(map(_key, one)), list(map(_key, other))
        n_shared, are_distinct = len(set(one) & set(other)), len(set(one)) == len(one) == len(set(other))
        if one != other and Counter(one) == Counter(other) and (are_distinct or column not in analysed):
            difference = "the same labels in another order"
        elif one != other and are_distinct and column not in analysed and n_shared > is_measured * len(one) / 2:
            difference = "partly other labels"
        else:
            continue
        warn(f"rows are paired by position, but the second group's {first.label(column)} has {difference}; sort by it")
