from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

from exactorth import ExactorthWarning, InputError, hotelling_test, sign_test

ROWS = [[0.1, -0.3], [-0.7, 2.1], [1.5, 2], [0.2, 0.9], [3, -1]]


@pytest.mark.parametrize(
    "data",
    [
        np.array(ROWS),
        np.array(ROWS, np.float32),
        np.array(ROWS).astype(str),
        [[Decimal(str(a)), Fraction(str(b))] for a, b in ROWS],
        pd.DataFrame(ROWS),
        pd.DataFrame(ROWS, columns=["a", "b"], index=[5, 4, 3, 2, 1]).astype("Float64"),
        pl.DataFrame(np.array(ROWS), schema=["a", "b"]),
        dict(zip("ab", zip(*ROWS, strict=True), strict=True)),
    ],
)
def test_every_container_gives_the_same_exact_data(data):
    assert sign_test(data).parameters["cells"] == 3
    assert hotelling_test(data, digits=40).precise_pvalue == hotelling_test(ROWS, digits=40).precise_pvalue


def test_mu_and_pairs_are_subtracted_exactly():
    # In floats, 0.3 - 0.1 - 0.2 is not zero.
    result = sign_test([[0.3, 0.3], [1, 0.4], [0.1, 0.2]], [[0.1, 0.1]] * 3, mu=0.2, paired=True, direction=[1, -1])
    assert (result.parameters["n"], result.parameters["m"]) == (2, 2)


def test_columns_are_matched_by_name():
    x, y = pd.DataFrame(ROWS, columns=["a", "b"]), pd.DataFrame(np.square(ROWS), columns=["a", "b"])
    assert hotelling_test(x, y[["b", "a"]], mu={"b": 2, "a": 1}) == hotelling_test(x, y, mu=[1, 2])


@pytest.mark.parametrize(
    "data",
    [
        [[1, 2], [None, 1], [3, float("nan")], [2**60 + 1, -1]],
        np.ma.masked_invalid([[1, 2], [np.inf, 1], [3, np.nan], [4, -1]]),
        pd.DataFrame({"a": pd.array([1, None, 3, 4], "Int64"), "b": [2, 1, None, -1]}),
        pl.DataFrame({"a": [1, None, 3, 4], "b": [2.0, 1.0, None, -1.0]}),
    ],
)
def test_incomplete_rows(data):
    with pytest.warns(ExactorthWarning, match="2 incomplete rows") as caught:
        result = sign_test(data)
    assert (result.n_dropped, result.parameters["n"], caught[0].filename) == (2, 2, __file__)
    with pytest.raises(InputError, match=r"row 2, column (1|'a')"):
        sign_test(data, nan_policy="raise")


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ([[1, 2], [3, np.inf]], {}, "row 2, column 2 of x is inf"),
        (np.array([[1, -np.inf]]), {}, "row 1, column 2 of x is -inf"),
        ({"a": [1, 2], "b": [3, "high"]}, {}, "row 2, column 'b' of x is 'high'"),
        (pd.DataFrame({"g": pd.Categorical([1, 2])}), {}, "column 'g'"),
        (np.array([[1j]]), {}, "not a number"),
        ([[1, 2], [3]], {}, "ragged: row 2"),
        ([[np.nan, 1]], {}, "no rows"),
        ([[0, 0]], {}, "no rows"),
        ([], {}, "empty"),
        (np.zeros((2, 2, 2)), {}, "3 dimensions"),
        ("1,2", {}, "give an array"),
        (ROWS, {"mu": [1, 2, 3]}, "mu has 3 entries"),
        (ROWS, {"direction": [1, 0]}, "direction"),
        (ROWS, {"paired": True}, "no y"),
        (ROWS, {"y": ROWS[1:], "paired": True}, "same number"),
        (ROWS, {"nan_policy": "propagate"}, "nan_policy"),
        (ROWS, {"rng": -1}, "rng"),
    ],
)
def test_bad_samples(data, options, cause):
    with pytest.raises(InputError, match=cause):
        sign_test(data, **options)


@pytest.mark.parametrize("words", [["greater", "less"], ["+", "-"], ["Greater", -1]])
def test_a_direction_in_words(words):
    assert sign_test(ROWS, direction=words) == sign_test(ROWS, direction=[1, -1])


def test_a_direction_in_other_words():
    with pytest.raises(InputError, match=r"\+1 or -1"):
        sign_test(ROWS, direction=["greater", "worse"])
