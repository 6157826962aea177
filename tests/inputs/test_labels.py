"""Labels match labels by one rule. Each expected value is that of the same data given by position."""

import unicodedata
from collections import namedtuple

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import exactorth as eo
from exactorth import ExactorthWarning, InputError

pytestmark = pytest.mark.filterwarnings("error")

A = pd.Series([5.1, 4.8, 5.3, 5.0, 4.9], name="a")
B = pd.Series([1.2, 0.8, 1.1, 1.3, 0.9], name="b")
NAMED = pd.concat([A, B], axis=1)
NUMBERED = NAMED.set_axis([0, 1], axis=1)
# The min test's p-value is the larger of the two t tests', by SciPy.
MIN_PVALUE = max(stats.ttest_1samp(x, mu, alternative="greater").pvalue for x, mu in [(A, 4), (B, 0)])
COV = pd.DataFrame([[2, 1, 0], [1, 3, -1], [0, -1, 5]], list("abc"), list("abc"))
ESTIMATE = {"a": 1, "b": 4, "c": 2}


def test_named_series_are_labelled_samples():
    result = eo.intersection_union_test(A, B, mu={"b": 0, "a": 4})
    assert (result.pvalue, result.columns) == (pytest.approx(MIN_PVALUE, rel=1e-10), ("a", "b"))
    assert eo.intersection_union_test(NUMBERED[1], NUMBERED[0], mu={0: 4, 1: 0}).pvalue == result.pvalue


def test_parts_of_one_column_have_no_names():
    assert eo.intersection_union_test(A, B.rename("a"), mu=[4, 0]).columns is None


@pytest.mark.parametrize(
    ("x", "mu"),
    [
        (NUMBERED, {1: 0, 0: 4}),
        (NUMBERED, {"1": 0, "0": 4}),
        (NUMBERED, pd.Series({1: 0, 0: 4})),
        (NUMBERED[[1, 0]], pd.Series([4, 0])),
        (NUMBERED.to_numpy(), {1: 0, 0: 4}),
        (NAMED.set_axis([10.0, 20.0], axis=1), {20: 0, np.int8(10): 4}),
        (NAMED, pd.Series([4, 0])),
        (NAMED, pl.DataFrame({"b": [0], "a": [4]})),
        (NAMED, pd.DataFrame({"margin": [0, 4]}, ["b", "a"])),
        (NAMED, namedtuple("Mu", "b a")(0, 4)),
        (NAMED.set_axis(["X.a.", "b.c"], axis=1), {"b:c": 0, "(a)": 4}),
        (NAMED, {"B": 0, "A": 4}),
        (NAMED.set_axis(["Aa", "aa"], axis=1), {"aa": 0, "Aa": 4}),
        (NAMED.set_axis(["âge", "b"], axis=1), {"b": 0, unicodedata.normalize("NFD", "âge"): 4}),
        (NAMED.set_axis(["a", "a"], axis=1), [4, 0]),
        ([{"a": a, "b": b} if a > 5 else {"b": b, "a": a} for a, b in zip(A, B, strict=True)], {"b": 0, "a": 4}),
    ],
)
def test_a_vector_goes_by_its_labels(x, mu):
    assert eo.min_test(x, mu=mu).pvalue == pytest.approx(MIN_PVALUE, rel=1e-10)


@pytest.mark.parametrize(
    ("x", "mu"),
    [
        (NAMED, {"b": 0}),
        (NAMED, pd.Series({"b": 0})),
        (NAMED, {"b": 0, "c": 4}),
        (NAMED, {"a": 4, "c": 0}),
        (NAMED, {"b": 0, "": 4}),
        (NAMED, {"a": 4, "b": 0, "c": 1}),
        (NAMED, pd.Series({"u": 4, "v": 0})),
        (NAMED, pd.Series([4, 0], ["a", "a"])),
        (NAMED.set_axis(["a<0", "b"], axis=1), {"a>0": 4, "b": 0}),
        (NAMED, {0: 4, 1: 0}),
        (NUMBERED, {1: 4, 2: 0}),
        (NUMBERED, {0: 4}),
        (NUMBERED, pd.Series({1: 4})),
        (NAMED.to_numpy(), {"b": 0}),
        (NAMED.set_axis(["a", "a"], axis=1), {"a": 4}),
    ],
)
def test_partial_or_conflicting_labels_are_refused(x, mu):
    with pytest.raises(InputError, match="mu names"):
        eo.min_test(x, mu=mu)


@pytest.mark.parametrize("samples", [(A, B), (NAMED,), (A, list(B)), (list(A), list(B))])
def test_a_direction_for_one_sample_does_not_turn_all(samples):
    with pytest.raises(InputError, match="direction names"):
        eo.intersection_union_test(*samples, direction={"b": -1})


def test_labels_that_differ_by_a_suffix_go_by_position_if_their_order_agrees():
    baseline = pd.Series({"a_before": 4, "b_before": 0})
    with pytest.warns(ExactorthWarning, match="matched by position"):
        assert eo.min_test(NAMED, mu=baseline).pvalue == pytest.approx(MIN_PVALUE, rel=1e-10)
    with pytest.warns(ExactorthWarning, match="matched by position"):
        assert eo.min_test(A, mu=B.quantile([0.5])) == eo.min_test(A, mu=1.1)
    with pytest.raises(InputError, match="mu names"):
        eo.min_test(NAMED, mu=baseline[::-1])
    with pytest.warns(ExactorthWarning, match="y2, y1, which were matched by position"):
        eo.min_test(NAMED.set_axis(["x1", "x2"], axis=1), (NAMED**2).set_axis(["y2", "y1"], axis=1), paired=True)


def test_labels_with_nothing_to_match_are_named_and_then_bind_the_other_arguments():
    with pytest.warns(ExactorthWarning, match="mu names a, b, but the columns have no labels"):
        result = eo.min_test(NAMED.to_numpy() * [1, -1], mu={"a": 4, "b": 0}, direction={"b": -1, "a": 1})
    assert result.pvalue == pytest.approx(MIN_PVALUE, rel=1e-10)


@pytest.mark.parametrize("frame", [NAMED, NUMBERED, NUMBERED.iloc[:, ::-1]])
def test_a_sample_does_not_differ_from_itself(frame):
    assert eo.hotelling_test(frame, frame.iloc[:, ::-1]).pvalue == 1


@pytest.mark.parametrize("names", [["b", "c"], ["a", "c"], ["a", "a"]])
def test_columns_that_match_in_part_are_refused(names):
    with pytest.raises(InputError, match="y names"):
        eo.hotelling_test(NAMED, NAMED.set_axis(names, axis=1))


def test_columns_with_other_names_go_by_position():
    after, before = NAMED.add_suffix("_after"), (NAMED**2).add_suffix("_before")
    expected = eo.min_test(after.to_numpy(), before.to_numpy(), paired=True).pvalue
    assert eo.min_test(after, before, paired=True).pvalue == expected
    with pytest.warns(ExactorthWarning, match="b_before, a_before, which were matched by position"):
        eo.min_test(after, before.iloc[:, ::-1], paired=True)
    with pytest.warns(ExactorthWarning, match="u, v, which were matched by position"):
        eo.min_test(after, before.set_axis(["u", "v"], axis=1))


PAIRED_PVALUE = stats.ttest_rel(A, B, alternative="greater").pvalue
SHUFFLE = [3, 0, 4, 1, 2]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (pd.Index(list("pqrst")),) * 2,
        (pd.Index([7, 3, 9, 1, 4], name="subject"),) * 2,
        tuple(pd.MultiIndex.from_product([list("pqrst"), [visit]]) for visit in ("after", "before")),
    ],
)
def test_pairs_go_by_their_row_labels(first, second):
    result = eo.min_test(A.set_axis(first), B.set_axis(second).iloc[SHUFFLE], paired=True)
    assert result.pvalue == pytest.approx(PAIRED_PVALUE, rel=1e-10)


@pytest.mark.parametrize(
    ("first", "second", "doubt"),
    [([2, 0, 1, 4, 3], SHUFFLE, "another order"), ([6, 0, 1, 4, 3], [3, 5, 4, 1, 2], "only some")],
)
def test_row_numbers_of_two_sorted_files_do_not_undo_the_sorting(first, second, doubt):
    with pytest.warns(ExactorthWarning, match=doubt):
        result = eo.min_test(A.set_axis(first), B.set_axis(second), paired=True)
    assert result.pvalue == pytest.approx(PAIRED_PVALUE, rel=1e-10)
    with pytest.warns(ExactorthWarning, match=doubt):
        assert eo.hotelling_test({"a": A.set_axis(first), "b": B.set_axis(second)}) == eo.hotelling_test(NAMED)


def test_pairs_from_two_parts_of_a_frame_go_by_position():
    assert eo.min_test(A, B.set_axis(range(5, 10)), paired=True).pvalue == pytest.approx(PAIRED_PVALUE, rel=1e-10)


def test_pairs_that_lost_different_rows_are_refused():
    with pytest.raises(InputError, match="the rows of y are labelled 0, 1, 3, 4, but those of x are 0, 2, 3, 4"):
        eo.min_test(A.rename_axis("id").drop(1), B.rename_axis("id").drop(2), paired=True)


def test_the_series_of_a_mapping_go_by_their_row_labels():
    frame = NAMED.set_axis(list("pqrst"))
    assert eo.hotelling_test({"a": frame.a, "b": frame.b.iloc[SHUFFLE]}) == eo.hotelling_test(frame)


@pytest.mark.parametrize(
    "cov",
    [
        COV.loc[list("cab"), list("cab")],
        COV.loc[list("cab")],
        COV[list("cab")],
        COV.loc[list("cab"), list("bca")].to_dict(),
        COV.loc[list("cab"), list("cab")].set_axis(range(3), axis=1),
        COV.loc[list("cab"), list("cab")].reset_index(drop=True),
        COV.loc[list("cab")].reset_index(),
        pl.DataFrame(COV.to_numpy()),
    ],
)
def test_a_covariance_goes_by_its_row_and_column_labels(cov):
    assert eo.cone_test(ESTIMATE, cov, "a < b < c") == eo.cone_test(ESTIMATE, COV.to_numpy(), "a < b < c")


@pytest.mark.parametrize(
    "cov",
    [
        COV.rename(index={"c": "d"}),
        COV.rename(index=str.upper, columns={"c": "d"}),
        COV.iloc[::-1, ::-1].add_prefix("log "),
    ],
)
def test_a_covariance_of_other_variables_is_refused(cov):
    with pytest.raises(InputError, match=r"cov.* names"):
        eo.cone_test(ESTIMATE, cov, "a < b < c")


def test_sizes_go_with_their_effects_and_pvalues():
    sizes = pd.Series({"a": 40, "b": 5})
    # The product of two noncentral t tails, by SciPy.
    expected = np.prod([stats.nct.sf(stats.t.isf(0.05, n - 1), n - 1, d * n**0.5) for n, d in [(40, 0.3), (5, 1)]])
    assert eo.intersection_union_power(sizes, pd.Series({"b": 1, "a": 0.3})) == pytest.approx(expected, rel=1e-9)
    by_name = eo.intersection_union_pvalues({"b": 0.01, "a": 0.03}, method="lrt", n=sizes)
    assert by_name == eo.intersection_union_pvalues({"b": 0.01, "a": 0.03}, method="lrt", n=[5, 40])


@pytest.mark.parametrize(
    ("weights", "df"),
    [
        (pd.Series({2: 0.2, 0: 0.3, 1: 0.5}), None),
        ({"2": 0.2, "0": 0.3, "1": 0.5}, None),
        ({"both": 0.2, "none": 0.3, "one": 0.5}, {"none": 0, "one": 1, "both": 2}),
    ],
)
def test_weights_go_with_their_degrees_of_freedom(weights, df):
    assert eo.ChiBarSquare(weights, df).sf(3) == pytest.approx(stats.chi2.sf(3, [1, 2]) @ [0.5, 0.2], rel=1e-13)


def test_an_index_that_may_count_levels_is_not_taken_for_degrees_of_freedom():
    with pytest.raises(InputError, match="labelled 1, 2"):
        eo.ChiBarSquare(pd.Series({1: 0.5, 2: 0.5}))


def test_the_groups_of_an_order_go_by_name_or_number():
    expected = eo.level_probabilities([4, 9, 2], "tree")
    by_name = eo.level_probabilities({"b": 9, "c": 2, "a": 4}, [("a", "b"), ("a", "c")])
    assert list(by_name) == pytest.approx(list(expected), rel=1e-14)
    for sizes, pairs in [({2: 9, 1: 4, 3: 2}, [(1, 2), (1, 3)]), ({1: 9, 0: 4, 2: 2}, [("0", "1"), ("0", "2")])]:
        assert list(eo.level_probabilities(sizes, pairs)) == pytest.approx(list(expected), rel=1e-14)
    with pytest.raises(InputError, match="a label or a place"):
        eo.level_probabilities({0: 4, 1: 9, 2: 2}, [(1, 2)])
    with pytest.warns(ExactorthWarning, match="in the order given"):
        assert eo.level_probabilities(pd.Series({3: 4, 1: 9, 2: 2}), "tree") == expected
    with pytest.raises(InputError, match="names 'd', but the groups are a, b"):
        eo.level_probabilities({"a": 1, "b": 2}, [("a", "d")])
    with pytest.warns(ExactorthWarning, match="in the order given, which is 10, 0, 20"):
        eo.level_probabilities(pd.Series([0, 10, 10, 10, 20, 0]).value_counts())


def test_the_shape_of_a_matrix_order_goes_by_name():
    sizes = [1, 2, 3, 4, 5, 9]
    expected = eo.level_probabilities(sizes, "matrix", shape=(2, 3))
    assert eo.level_probabilities(sizes, "matrix", shape={"columns": 3, "rows": 2}) == expected
