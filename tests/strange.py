"""Python objects of every kind that a user might pass by mistake, or on purpose."""

import array
import collections
import datetime
import io
import pathlib
import types
from decimal import Decimal
from fractions import Fraction

import dask.array
import flint
import gmpy2
import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import sympy
from scipy import sparse, stats

import exactorth as eo


def _containing_itself(container, key):
    container[key] = container
    return container


# fmt: off
SCALARS = [
    None, True, np.True_, ..., NotImplemented, 0, -1, 2, 2.5, -0.0, 1e308, 5e-324, 10**30, 10**4400, float("nan"),
    float("inf"), 1j, Fraction(1, 3), Decimal("sNaN"), Decimal("0.5"), np.float16(0.5), np.longdouble(0.5), np.uint8(2),
    np.datetime64("2020"), np.timedelta64(2), datetime.date(2020, 1, 1), pd.NA, pd.NaT, np.ma.masked, pa.scalar(2),
    gmpy2.mpfr(0), gmpy2.mpfr("nan"), gmpy2.mpz(2), gmpy2.mpc(1), mpmath.mpf("inf"), mpmath.mpc(1, 1), mpmath.pi,
    flint.fmpq(1, 2), flint.arb(1), sympy.Symbol("t"), sympy.I, sympy.zoo, sympy.nan, sympy.sqrt(2), sympy.true,
    "", " ", "a", "\0", "\ud800", "é" * 300, "1e999999999", "1/0", b"2", bytearray(b"2"), pathlib.Path("absent"),
]
CONTAINERS = [
    [], [[]], [None], [[[1]]], [1, [2]], [[1], 2], ["a", "b", "c"], [{}, {}], [1j, 1, 1], [object()] * 3, (), (1, 2),
    [[1, 2], [3]], [("a", 1)], [10**4400] * 3, [sympy.I, 1 - sympy.I], {}, {None: None}, {"a": {}}, {10**4400: 1},
    {1: 2, "1": 3}, {(1, 2): 3}, {"a": [1, 2], "b": 3}, {"a": None, "b": None, "c": None}, set(), {1, 2}, range(3),
    range(10**12), range(10**30), slice(2), {"a": 1}.keys(), {"a": 1}.values(), collections.deque([1, 2]),
    array.array("d", [1, 2]), memoryview(b"12"), _containing_itself([0], 0), _containing_itself({}, "a"),
    np.array(2), np.array(None), np.zeros(0), np.zeros((0, 3)), np.zeros((3, 0)), np.ones((2, 2, 2)),
    np.eye(3, dtype=bool), np.array(["a", "b"]), np.array([b"1"]), np.array([1j]), np.zeros(3, "M8[s]"),
    np.zeros(3, "f8,f8"), np.zeros((), "f8,f8"), np.zeros(3, [("a", "f8", 2)]), np.ma.masked_all(3),
    np.eye(3).view(np.matrix), np.broadcast_to(1.0, (10**6, 10**6)), sparse.eye_array(3), sparse.dok_array((3, 3)),
    sparse.coo_array((10**9, 10**9)), np.ma.masked_all((3, 3)),
    pd.DataFrame(), pd.Series(), pd.Series(["a", None]), pd.Series([[1], [2]]), pd.Series([1, 2, 3], [None] * 3),
    pd.DataFrame(np.eye(3), columns=["a"] * 3),
    pd.DataFrame(np.eye(2), *[pd.MultiIndex.from_product([["a"], [1, 2]])] * 2),
    pd.MultiIndex.from_product([[1], [2]]), pd.Categorical([1, 2]), pd.array([1, None]), pd.interval_range(0, 2),
    pd.DataFrame({"a": [1]}).groupby("a"), pl.DataFrame(), pl.Series([None]), pl.Series([{"a": 1}]), pl.col("a"),
    pl.Series([1, 2], dtype=pl.Int128), pl.LazyFrame({"a": [1]}), pa.table({"a": [1, 2]}), pa.array([[1]]),
    pa.table([[1], [2]], names=["a", "a"]), dask.array.ones(3), sympy.eye(3), mpmath.eye(3), flint.fmpz_poly([1, 2]),
]
OTHERS = [
    object(), int, list, np.ndarray, pd.DataFrame, mpmath.mpf, len, lambda: None, np, iter([1, 2]), io.StringIO("1,2"),
    ValueError("x"), types.SimpleNamespace(columns=1, shape=None, params=1), np.random.default_rng(1), stats.norm(),
    eo.Hodges(5), eo.level_probabilities(3), eo.min_test([1, 2, 4]), eo.critical_table("hodges", n=5),
]
# fmt: on
STRANGE = SCALARS + CONTAINERS + OTHERS
