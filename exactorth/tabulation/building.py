"""Tables of critical values."""

import functools
import math
from collections.abc import Sequence
from typing import Any

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.precision import PRINTED_DIGITS, Digits
from exactorth.arithmetic.printing import number_text
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_count, read_digits, read_flag
from exactorth.results.table import Table
from exactorth.tabulation import entries
from exactorth.tabulation.declaration import Setting
from exactorth.tabulation.families import FAMILIES, read_family
from exactorth.tabulation.grids import expand, read_grid
from exactorth.tabulation.layouts import critical_view


def _as_float(value: Value) -> Value:
    """A many-digit value becomes the float that prints its digits, unless no float is that large or small."""
    if not getattr(value, "is_Float", False):
        return value
    rounded = float(number_text(value))
    if not value or 1e-307 < abs(rounded) < math.inf:
        return rounded
    return value


def _rows(
    name: str, setting: Setting, lasts: Sequence[Any], digits: Digits, decimals: int | None, prove: bool
) -> list[dict[str, Any]]:
    family, count = FAMILIES[name], digits or PRINTED_DIGITS + (decimals or 0)
    rows = [entries.shown_setting({**setting, family.across: last}) for last in lasts]
    proved = [True] * len(rows)
    for quantity in family.quantities:
        if decimals is None:
            values = quantity.compute(setting, lasts, count)
        else:
            values = entries.to_decimals(quantity, setting, lasts, decimals)
        if prove:
            proved = list(map(min, proved, entries.prove(quantity, setting, lasts, values, count)))
        for row, value in zip(rows, values, strict=True):
            row[quantity.name] = _as_float(value) if digits is None and decimals is None else value
    if not prove:
        return rows
    return [row | {"proved": verdict} for row, verdict in zip(rows, proved, strict=True)]


def _read_decimals(decimals: object, digits: Digits) -> int | None:
    if decimals is None:
        return None
    if digits is not None:
        raise InputError("digits and decimals are both given; give significant digits or decimal places, not both")
    count = read_count(decimals, "decimals")
    limits.DIGITS.check(count, "ask for fewer decimals")
    return count


@with_shared_parameters
def critical_table(
    family: str,
    *,
    digits: Digits = None,
    prove: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    decimals: int | None = None,
    **grid: Any,
) -> Table:
    """A table of critical values over a grid of parameters.

    It has a row for each combination, with the family's parameters, `alpha`, `critical_value`, and for a
    discrete law the exact `size`. Without `digits` or `decimals`, values are floats rounded to 15 digits.

    Parameters
    ----------
    family
        "sign" (n, m), "hodges" (n), "one-sided" (k, rho), "two-sided" (k, rho), "bounds" (k, n_equalities),
        "perlman" (n, p), "intersection-union" (method, n, n_min), "semidefinite" (size); "dunnett" or
        "dunnett-two-sided" (k, df, rho), "williams" (k, df, ratio); "range", "one-sided-range" or "maximum-modulus"
        (k, df); and with order, k, shape, sizes and peak: "order" (type), "level-probabilities" (levels), "e-bar" (df).
    prove
        Add a column `proved`: whether each entry was proved in ball arithmetic or in integers.
    decimals
        The number of decimal places, correctly rounded, in place of `digits`. Counts and exact sizes stay exact.
    In R, entries of up to 15 digits are plain numbers.
    grid
        The family's parameters and `alpha`: each a value, several, or text such as "2:15" or "0:0.9:0.1".
        A shape is written "2x3", and the sizes of unequal groups "4/9/6/11".

    Returns
    -------
    Table
        A row for each combination of the parameters.

    See Also
    --------
    table_families, verify_table

    Examples
    --------
    >>> critical_table("two-sided", k="2:3", alpha=[0.05, 0.01], digits=8)
    Critical values of Yeh's two-sided chi-bar-square
    Two-sided; k counts the endpoints.
    <BLANKLINE>
    k \\ alpha       0.05       0.01
            2  5.5302455   8.6269976
            3  6.8521739  10.169871
    """
    declared, digits, prove = read_family(family), read_digits(digits), read_flag(prove, "prove")
    decimals = _read_decimals(decimals, digits)
    tasks = [(family, *pair, digits, decimals, prove) for pair in expand(declared, read_grid(declared, grid))]
    return Table(entries.rows_of("table", _rows, tasks, jobs, scheduler), functools.partial(critical_view, family))


def table_families() -> dict[str, dict[str, Any]]:
    """For each family of `critical_table`: its title, what its parameters mean, and its columns of results.

    Returns
    -------
    dict
        By the family's name: `title`, `parameters` (a sentence for each), `results`, and in words the `statistic`, the
        `definition` of an entry and the `convention` that it follows.

    See Also
    --------
    critical_table, verify_table

    Examples
    --------
    >>> list(table_families()["perlman"]["parameters"])
    ['n', 'p', 'alpha']
    """
    return {
        name: {
            "title": family.title,
            "parameters": {parameter.name: parameter.help for parameter in family.parameters},
            "results": [quantity.name for quantity in family.quantities],
            "statistic": family.wording.statistic,
            "definition": family.wording.definition,
            "convention": family.wording.convention,
        }
        for name, family in FAMILIES.items()
    }
