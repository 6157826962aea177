"""R's factors, tables and formulas as Python's, and the arguments of a test that they stand for."""

import inspect
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NotRequired, TypedDict

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, warn
from exactorth.inputs.categories import Category
from exactorth.inputs.containers import Cells, entries_of, take_apart
from exactorth.inputs.designs import Design, Endpoint, Factor
from exactorth.inputs.labels import read_labels
from exactorth.inputs.levels import Origin
from exactorth.inputs.pairing import RowIndex, column_order, row_order

_ROUNDING = 1e-12


class Coded(TypedDict):
    codes: Array
    levels: Array
    type: str
    origin: NotRequired[Origin]
    unused: NotRequired[Array]


class Table(TypedDict):
    cells: object
    rows: Array
    name: str


class Variable(TypedDict):
    role: str
    term: int
    name: str
    title: str
    """The name, made unique."""
    values: Array
    factor: Coded
    """In place of the values, for a group or an identifier."""


def _codes(coded: Coded) -> Array:
    return np.asarray(np.nan_to_num(coded["codes"], nan=-1), int)


def _categories(coded: Coded) -> Array:
    cells = [*(Category(level, coded["type"]) for level in coded["levels"]), None]
    return np.asarray(np.array(cells, object)[_codes(coded)])


def _row_index(rows: Array) -> RowIndex:
    return RowIndex(rows if rows.dtype == object else rows.astype(int), first_number=1)


def _table(table: Table) -> Cells:
    return replace(take_apart(table["cells"], table["name"]), index=_row_index(table["rows"]))


def covariate_order(own: Array, wanted: Array) -> list[int]:
    """For each row of a formula's data, its row of the argument covariates, counted from 1."""
    order = row_order(_row_index(own), _row_index(wanted), "covariates", "data")
    return [place + 1 for place in order or range(len(own))]


def _endpoints(term: Sequence[Variable]) -> list[Endpoint]:
    after, before = ([one for one in term if one["role"] == role] for role in ("response", "before"))
    if not before:
        return [Endpoint(one["title"], one["values"]) for one in after]
    if len(after) != len(before):
        raise InputError("the two members of a Pair() need the same number of columns")
    own, wanted = (read_labels(one["name"] for one in member) for member in (before, after))
    order = column_order(own, wanted, "the second member of Pair()", paired=True) or range(len(after))
    return [Endpoint(one["title"], one["values"], before[j]["values"]) for one, j in zip(after, order, strict=True)]


def _factor(name: str, coded: Coded) -> Factor:
    return Factor(
        name, _codes(coded), coded["levels"].tolist(), coded.get("origin", "declared"), tuple(coded.get("unused", ()))
    )


def _design(variables: Sequence[Variable]) -> Design:
    terms = itertools.groupby(variables, lambda one: one["term"])
    endpoints = [endpoint for _, term in terms for endpoint in _endpoints(list(term))]
    factors = {one["role"]: _factor(one["name"], one["factor"]) for one in variables if "factor" in one}
    adjusting = [one for one in variables if one["role"] == "covariate"]
    covariates = Cells([one["values"] for one in adjusting], read_labels(one["name"] for one in adjusting))
    return Design(endpoints, factors.get("group"), factors.get("id"), covariates if adjusting else None)


READERS: Mapping[str, Callable[..., object]] = {"categories": _categories, "table": _table, "design": _design}


def without_designs(
    function: Callable[..., object], positional: Sequence[object], keywords: Mapping[str, object]
) -> tuple[list[object], dict[str, object]]:
    """The same call, with the samples that each formula or Pair() makes."""
    policy = keywords.get("nan_policy")

    def as_samples(value: object) -> object:
        if isinstance(value, dict):
            return {name: as_samples(entry) for name, entry in value.items()}
        return value.as_several(policy) if isinstance(value, Design) else value

    for design in (*positional, *keywords.values()):
        adjusting = design.covariates if isinstance(design, Design) else None
        if adjusting and "covariates" not in inspect.signature(function).parameters:
            raise InputError(
                f"{function.__name__} does not adjust for covariates, so the formula takes one grouping variable "
                f"and not {adjusting.labels}"
            )
    x = keywords.get("x")
    if isinstance(x, Design) and "y" not in keywords:
        keywords = {**keywords, **x.as_x_and_y(keywords.get("paired"), policy)}
    return list(map(as_samples, positional)), {name: as_samples(value) for name, value in keywords.items()}


def _doubles_in(sample: object) -> Iterator[Array]:
    if isinstance(sample, np.ndarray) and sample.dtype == float and sample.size:
        yield from sample.reshape(len(sample), -1).T
    elif isinstance(sample, Cells | dict):
        for column in sample.values() if isinstance(sample, dict) else sample.columns:
            yield from _doubles_in(column)


def _count_near(values: Array, centre: float) -> int:
    sizes = np.abs(values[np.isfinite(values)])
    gaps = np.abs(values[np.isfinite(values) & (values != centre)] - centre)
    if not gaps.size or gaps.min() > _ROUNDING * sizes.max():
        return 0
    return int((gaps < _ROUNDING * max(np.median(sizes), abs(centre))).sum())


def warn_of_rounding(samples: Sequence[object], mu: object) -> None:
    """R's users subtract in formulas, but 0.4 - 0.1 is not 0.3 in doubles, and the difference would count as a sign."""
    centres = {centre for centre in entries_of(mu, "mu")[0] if isinstance(centre, int | float)}
    count = sum(_count_near(values, c) for sample in samples for values in _doubles_in(sample) for c in centres)
    if count:
        warn(
            f"{count} value(s) differ from mu only by what may be rounding error, and count as different; if they are "
            "changes, give both members with paired = TRUE or Pair(), which subtracts exactly"
        )
