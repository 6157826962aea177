"""The methods that every null law shares, and how they read their arguments."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence, Sized
from fractions import Fraction
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Seed, VectorLike
from exactorth.arithmetic.conversions import in_double_precision, nearest_float, nonfinite, shown
from exactorth.arithmetic.evaluation import evaluate
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precision import Digits
from exactorth.errors import InputError
from exactorth.inputs.arguments import (
    as_list,
    length_of,
    read_count,
    read_digits,
    read_generator,
    read_level,
    read_number,
)
from exactorth.inputs.containers import take_apart
from exactorth.spelling import callers_name

Point: TypeAlias = Fraction | float
"""An exact argument, or an infinite one."""
Side: TypeAlias = Literal["<=", ">", ">="]

UNDERFLOW = 1e-290
"""Below this a float tail is near underflow, and the precise path takes over."""


def _read_point(value: object, name: str) -> Point:
    special = nonfinite(value)
    return special if special is not None else read_number(value, name)


def _as_array(value: object, name: str) -> Array:
    """An argument of any shape. Floats keep their width, and a masked entry is NaN."""
    if isinstance(value, Sized) and not isinstance(value, np.ndarray):
        limits.SAMPLE_CELLS.check(length_of(value), "give fewer values")
    if hasattr(value, "null_count") and not hasattr(value, "columns"):
        # A series of polars or pyarrow may hold what NumPy cannot take, such as integers of 128 bits.
        value = take_apart(value, name).columns[0]
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "fiu":
            array = np.asarray(value, dtype=object)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {shown(value)}; give a number, or an array with rows of one length") from None
    limits.SAMPLE_CELLS.check(array.size, "give fewer values")
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        cells = in_double_precision(array).astype(object)
        return np.where(np.ma.getmaskarray(value), np.nan, cells)
    return array


def _read_argument(value: object, name: str) -> Array:
    """Doubles where the argument consists of them, otherwise an object array of exact points."""
    array = in_double_precision(_as_array(value, name))
    if array.dtype == np.float64 or (array.dtype.kind in "iu" and np.all(np.abs(array) < 2**53)):
        return array.astype(float, copy=False)
    return np.array([_read_point(cell, name) for cell in array.flat], dtype=object).reshape(array.shape)


def _unwrap(values: Array) -> Any:
    return values.item() if values.ndim == 0 else values


class Law(ABC):
    """Each method takes a number or an array, and `digits`: omitted, a count, or "exact"."""

    def cdf(self, x: VectorLike, *, digits: Digits = None) -> Any:
        """P(X ≤ x)."""
        return self._probability(x, "<=", digits)

    def sf(self, x: VectorLike, *, digits: Digits = None) -> Any:
        """P(X > x)."""
        return self._probability(x, ">", digits)

    def pvalue(self, x: VectorLike, *, digits: Digits = None) -> Any:
        """P(X ≥ x)."""
        return self._probability(x, ">=", digits)

    def logsf(self, x: VectorLike, *, digits: Digits = None) -> Any:
        """log P(X > x), finite far beyond the point where `sf` underflows."""
        return self._log_probability(x, ">", "<=", digits)

    def logcdf(self, x: VectorLike, *, digits: Digits = None) -> Any:
        """log P(X ≤ x), finite far beyond the point where `cdf` underflows."""
        return self._log_probability(x, "<=", ">", digits)

    def ppf(self, q: VectorLike, *, digits: Digits = None) -> Any:
        """The least x with P(X ≤ x) ≥ q."""
        return self._quantile(q, False, digits)

    def isf(self, q: VectorLike, *, digits: Digits = None) -> Any:
        """The least x with P(X > x) ≤ q."""
        return self._quantile(q, True, digits)

    def critical_value(self, alpha: VectorLike, *, digits: Digits = None) -> Any:
        """The least c with P(X ≥ c) ≤ alpha."""
        cells = _as_array(alpha, "alpha")
        levels = [read_level(cell) for cell in cells.flat]
        return self._quantile(np.array(levels, dtype=object).reshape(cells.shape), True, digits)

    def mean(self, *, digits: Digits = None) -> Any:
        """The expectation."""
        law = self._accurate_to(digits := read_digits(digits))
        return evaluate(lambda kit: law._moments(kit, digits is None)[0], digits)

    def var(self, *, digits: Digits = None) -> Any:
        """The variance."""
        law = self._accurate_to(digits := read_digits(digits))
        return evaluate(lambda kit: law._moments(kit, digits is None)[1], digits)

    def rvs(self, size: int | Sequence[int] | None = None, random_state: Seed = None, *, rng: Seed = None) -> Any:
        """Random draws. `rng`, or SciPy's name `random_state`, is a seed or a NumPy Generator."""
        if rng is not None and random_state is not None:
            raise InputError("rng and random_state are two names for one argument; give only one")
        shape = () if size is None else tuple(read_count(length, "size") for length in as_list(size))
        limits.DRAWS.check(math.prod(shape), "draw them in parts")
        generator = read_generator(random_state if rng is None else rng)
        return _unwrap(self._draw(generator, math.prod(shape)).reshape(shape))

    def _accurate_to(self, digits: Digits) -> Self:
        """This law with parameters good for `digits`; it differs only where they were computed."""
        return self

    @abstractmethod
    def _float_tail(self, x: Array, side: Side) -> Array: ...

    def _float_log_tail(self, x: Array, side: Side) -> Array:
        """The logarithms of tails that underflow; NaN leaves one to the precise formula."""
        return np.full(len(x), np.nan)

    @abstractmethod
    def _tail(self, kit: Kit, x: Point, side: Side) -> Any:
        """P(X side x): an int where that is exactly 0 or 1 for lying outside the support."""

    @abstractmethod
    def _quantiles(self, levels: Array, upper: bool, digits: Digits) -> Array: ...

    @abstractmethod
    def _moments(self, kit: Kit, rough: bool) -> tuple[Any, Any]:
        """The mean and the variance; double precision will do if `rough`."""

    @abstractmethod
    def _draw(self, rng: np.random.Generator, count: int) -> Array: ...

    def _apply(
        self, x: Any, digits: Digits, in_floats: Callable[[Array], Array], formula: Callable[[Self, Kit, Point], Any]
    ) -> Any:
        """Evaluate at each x. `in_floats` returns NaN where it leaves a value to the precise formula."""
        digits = read_digits(digits)
        name = callers_name("x")
        points = _read_argument(x, name)
        flat = points.ravel()
        rounded = flat if flat.dtype == float else np.array([nearest_float(p) for p in flat], float)
        known = ~np.isnan(rounded)
        if digits is None:
            values = np.full(len(flat), np.nan)
            usable = known if flat.dtype == float else known & self._survives_rounding(flat, rounded)
            with np.errstate(all="ignore"):
                values[usable] = in_floats(rounded[usable])
            left = np.flatnonzero(known & np.isnan(values))
        elif known.all():
            values, left = np.empty(len(flat), object), np.arange(len(flat))
        else:
            raise InputError(f"{name} is NaN, which has no digits; leave out missing values")
        law, done = self._accurate_to(digits), {}
        for i in left:
            if (point := _read_point(flat[i], "x")) not in done:
                done[point] = evaluate(lambda kit, point=point: formula(law, kit, point), digits)  # type: ignore[misc]
            values[i] = done[point]
        return _unwrap(values.reshape(points.shape))

    @staticmethod
    def _survives_rounding(exact: Array, rounded: Array) -> Array:
        """Where a float stands for the exact value, rather than for a neighbour on another side of a jump."""
        return np.array(
            [np.isfinite(r) and read_number(r, "x") == e for e, r in zip(exact, rounded, strict=True)], bool
        )

    def _probability(self, x: Any, side: Side, digits: Digits) -> Any:
        return self._apply(
            x, digits, lambda points: self._float_tail(points, side), lambda law, kit, p: law._tail(kit, p, side)
        )

    def _log_probability(self, x: Any, side: Side, other: Side, digits: Digits) -> Any:
        def in_floats(points: Array) -> Array:
            tail = self._float_tail(points, side)
            logs = np.log(tail)
            logs[tail < UNDERFLOW] = self._float_log_tail(points[tail < UNDERFLOW], side)
            logs[tail > 0.5] = np.log1p(-self._float_tail(points[tail > 0.5], other)) + 0.0
            return logs

        def formula(law: Law, kit: Kit, point: Point) -> Any:
            tail = law._tail(kit, point, side)
            if isinstance(tail, int | Fraction) and tail in (0, 1):
                return 0 if tail else -math.inf
            if digits != "exact" and tail > 0.5:
                return kit.functions.log1p(-kit.number(law._tail(kit, point, other)))
            return kit.functions.log(kit.number(tail))

        return self._apply(x, digits, in_floats, formula)

    def _quantile(self, q: Any, upper: bool, digits: Digits) -> Any:
        digits = read_digits(digits)
        levels = _read_argument(q, callers_name("q"))
        flat = levels.ravel()
        missing = flat != flat
        with np.errstate(invalid="ignore"):
            outside = (flat < 0) | (flat > 1) | (missing if digits else False)
        if outside.any():
            raise InputError(f"{callers_name('q')} is {shown(flat[outside][0])}; a probability lies between 0 and 1")
        found = self._quantiles(flat[~missing], upper, digits)
        if missing.any():
            padded = np.full(len(flat), np.nan)
            padded[~missing] = found
            found = padded
        return _unwrap(found.reshape(levels.shape))
