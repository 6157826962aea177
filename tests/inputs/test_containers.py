"""Every container gives the numbers that were put into it, or an InputError."""

from fractions import Fraction

import dask.array
import dask.dataframe
import flint
import gmpy2
import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import sympy
from scipy import sparse

import exactorth as eo
from exactorth import InputError
from exactorth.inputs.columns import read_table
from exactorth.inputs.labelled import read_vector

WHOLE = [[1, -3], [0, 2], [5, 7]]
FRAME = pd.DataFrame(WHOLE, columns=["a", "b"])
TENTHS = np.array([0.1, 0.15, -2.7], np.float32)
HUGE = 2**100 + 1


def rows_of(data):
    columns = read_table(data, "x").columns
    values = [np.where(column.missing, None, column.fractions()) for column in columns]
    return np.column_stack(values).tolist()


@pytest.mark.parametrize(
    "data",
    [
        FRAME.astype("Int8"),
        FRAME.astype("int64[pyarrow]"),
        FRAME.astype("string"),
        FRAME.astype(pd.SparseDtype(float, 0)),
        FRAME.set_axis(["a", "a"], axis=1),
        FRAME.to_records(index=False),
        FRAME.to_dict(),
        FRAME.to_dict("records"),
        list(FRAME.itertuples(index=False)),
        [row for _, row in FRAME.iterrows()],
        list(np.array(WHOLE)),
        pa.table(FRAME),
        pa.record_batch(FRAME),
        dask.dataframe.from_pandas(FRAME, npartitions=2),
        dask.array.from_array(np.array(WHOLE), chunks=2),
        pl.from_pandas(FRAME).lazy(),
        pl.from_pandas(FRAME).cast(pl.Int128),
        pl.from_pandas(FRAME).cast(pl.Decimal(10, 2)),
        sparse.csr_array(WHOLE),
        sparse.dok_matrix(np.array(WHOLE)),
        np.ma.array(WHOLE),
        np.array(WHOLE).astype(np.dtypes.StringDType()),
        sympy.Matrix(WHOLE),
        mpmath.matrix(WHOLE),
        flint.fmpq_mat(WHOLE),
        [list(map(gmpy2.mpfr, row)) for row in WHOLE],
    ],
    ids=lambda data: type(data).__name__,
)
def test_tables_of_every_kind(data):
    assert rows_of(data) == WHOLE


@pytest.mark.parametrize(
    "data",
    [
        TENTHS,
        list(TENTHS),
        np.ma.array(TENTHS),
        pd.Series(TENTHS),
        pd.Series(TENTHS, dtype="Float32"),
        pd.Series(TENTHS, dtype="float32[pyarrow]"),
        pd.Series(pd.arrays.SparseArray(TENTHS)),
        pd.array(TENTHS),
        pd.Index(TENTHS),
        pl.Series(TENTHS),
        pa.array(TENTHS),
        pa.chunked_array([TENTHS]),
        dask.dataframe.from_pandas(pd.Series(TENTHS), npartitions=2),
    ],
    ids=lambda data: type(data).__name__,
)
@pytest.mark.parametrize("legacy", [False, "1.13"])
def test_single_precision_means_the_decimal_that_it_prints(data, legacy):
    expected = (Fraction("0.1"), Fraction("0.15"), Fraction("-2.7"))
    with np.printoptions(legacy=legacy, precision=1):
        assert read_vector(data, "mu").values == expected
        assert rows_of(data) == [[value] for value in expected]


def test_single_precision_keeps_its_ties():
    assert eo.intersection_union_pvalues(pd.Series([0.11, 0.15], dtype="float32"), method="rectangle").reject


@pytest.mark.parametrize("text", ["0.1234567890123456", "0.12345678"])
def test_print_options_lose_no_digit(text):
    values = np.array([text], np.float32 if len(text) < 12 else float)
    with np.printoptions(legacy="1.13"):
        assert read_vector(values, "mu").values == (Fraction(text),)
        assert rows_of(np.ma.array([*values, 0], values.dtype, mask=[0, 1])) == [[Fraction(text)], [None]]


@pytest.mark.parametrize(
    ("data", "value"),
    [
        (pl.Series([HUGE, None], dtype=pl.Int128), HUGE),
        (pa.array([2**60 + 1, None]), 2**60 + 1),
        (pd.array([2**60 + 1, None]), 2**60 + 1),
        (np.ma.array([2**60 + 1, 0], mask=[0, 1]), 2**60 + 1),
        ([3, np.ma.masked], 3),
        (pd.array([True, None]), 1),
        (pl.Series([False, None]), 0),
        (pd.Series([0.1, None], dtype="Float32"), Fraction(1, 10)),
    ],
)
def test_a_gap_rounds_nothing(data, value):
    assert rows_of(data) == [[value], [None]]


@pytest.mark.parametrize("make", [list, np.array, pd.DataFrame, lambda rows: pl.DataFrame(rows, orient="row")])
def test_true_is_one(make):
    assert rows_of(make([[True, False], [False, True]])) == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (pl.DataFrame({"s": [{"a": 1}]}), "column 's' of x holds Struct"),
        (pl.DataFrame({"s": [[1, 2]]}), "column 's' of x holds List"),
        (pl.LazyFrame({"a": [1]}).select("b"), "x could not be read"),
        (pd.Categorical([1, 2]), "holds category"),
        (pa.array(["u", "v"]).dictionary_encode(), "not numbers"),
        (pd.date_range("2020", periods=2), "not numbers"),
        (pd.period_range("2020", periods=2), "not a number"),
        ([{"a": 1, "b": 2}, {"a": 1, "c": 2}], "row 2 of x names a, c"),
    ],
)
def test_what_holds_no_numbers(data, cause):
    with pytest.raises(InputError, match=cause):
        read_table(data, "x")


def test_a_masked_argument_is_refused():
    with pytest.raises(InputError, match="entry 2 of mu"):
        read_vector(np.ma.array([1, 2], mask=[0, 1]), "mu")
    with pytest.raises(InputError, match="mu is masked"):
        read_vector(np.ma.masked, "mu")


def test_single_precision_correlations_are_symmetric_enough():
    rows = np.random.default_rng(1).normal(size=(5, 30)).astype(np.float32)
    single = np.corrcoef(rows, dtype=np.float32)
    assert (single != single.T).any()
    assert eo.orthant_probability(single) == pytest.approx(eo.orthant_probability(np.corrcoef(rows)), rel=1e-5)
    with pytest.raises(InputError, match="not symmetric"):
        eo.orthant_probability(np.array([[1, 0.5], [0.5001, 1]], np.float32))


def test_the_argument_of_a_law():
    law = eo.ChiBarSquare([0.5, 0.5])
    np.testing.assert_array_equal(law.sf(np.ma.array([1.5, 9], mask=[0, 1])), [law.sf(1.5), np.nan])
    assert law.critical_value(pd.Series([0.05], dtype="float32"))[0] == law.critical_value(0.05)
