"""Cells without a number, short entries, the other side, other files and bare arrays.

The values are in tables/two-sided.csv, tables/bounds.csv and tables/hodges.csv, where they are proved.
"""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

from exactorth import ExactorthWarning, InputError, verify_table
from tests.support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")

BOUNDS = [[2.706, 5.412], [5.138, 8.273], [7.045, 10.501]]


@pytest.fixture
def verify(tmp_path):
    def run(content, family="two-sided", name="table", **options):
        (tmp_path / name).write_text(content)
        return verify_table(family, tmp_path / name, **options)

    return run


@pytest.mark.parametrize("content", ["Two-sided points\nk,0.05\n1,2.706\n", ",two sided\nk,0.05\n1,2.706\n"])
def test_a_table_that_names_the_other_side(verify, content):
    with pytest.warns(ExactorthWarning, match="says two-sided, but the family 'one-sided' is one-sided"):
        assert verify(content, "one-sided")["verdict"] == ["right"]
    with warnings.catch_warnings(action="error"):
        verify(content.replace("Two", "One").replace("two", "one"), "one-sided")


@pytest.mark.parametrize("cell", ["NaN", "-nan", "#N/A", "#NUM!", "******", "####", "null"])
def test_a_failed_entry_is_wrong(verify, cell):
    with pytest.warns(ExactorthWarning, match="1 cell has no number, and was counted as wrong: line 3, column '0.05'"):
        report = verify(f"k,0.05,0.01\n2,5.530,8.627\n3,{cell},10.170\n")
    assert report["verdict"] == ["right", "right", "wrong", "right"] and report[2]["printed"] == cell
    assert "without a number: 1" in report.format() and cell in report.format("json")


def test_failed_entries_in_json_and_in_a_second_column(verify):
    assert verify('{"k": [2, 3, 4], "0.05": [5.530, null, NaN]}')["verdict"] == ["right", "wrong", "wrong"]
    assert verify("k,alpha,upper,lower\n2,0.05,5.138,NaN\n", "bounds")["verdict"] == ["right", "wrong"]


@pytest.mark.parametrize("cell", ["", "NA", "-", "*"])
def test_a_gap_is_counted_and_named(verify, cell):
    with pytest.warns(ExactorthWarning, match="was not checked: line 2, column '0.01'"):
        report = verify(f"k,0.05,0.01\n2,5.530,{cell}\n")
    assert report.format().startswith("1 entries are right, and 1 cell has no number")


@pytest.mark.parametrize("container", [dict, pd.DataFrame, pl.DataFrame])
def test_nan_in_a_frame_is_a_failed_entry(container):
    assert verify_table("two-sided", container({"k": [2, 3], "0.05": [5.53, np.nan]}))["verdict"] == ["right", "wrong"]


def test_a_null_in_a_frame_is_a_gap():
    columns = {"k": [2, 3], "0.05": [5.53, None]}
    for source in (columns, pd.DataFrame(columns).convert_dtypes(), pl.DataFrame(columns)):
        with pytest.warns(ExactorthWarning, match="1 cell has no number, and was not checked"):
            assert verify_table("two-sided", source)["verdict"] == ["right"]


@pytest.mark.filterwarnings("error")
def test_no_number_is_missed_where_none_is_possible(verify):
    assert verify("k \\ levels,1,2,3\n2,1/2,1/2,NaN\n", "level-probabilities")["verdict"] == ["right"] * 2


def test_a_dash_denies_a_critical_value(verify):
    # All n rows lie on one side with the chance n / 2^(n - 1) at least, so 5 rows cannot reject at 5%.
    report = verify("n,0.05\n5,-\n16,—\n", "hodges")
    assert (report["verdict"], report["proved"]) == (["right", "wrong"], [True, True])


@pytest.mark.parametrize("macro", [r"\input{more}", r"\input more", r"\csvreader{more}{}{}"])
def test_rows_from_another_file(verify, macro):
    table = "\\begin{tabular}{rr}\nk & 0.05 \\\\\n2 & 5.530 \\\\\nROWS\n\\end{tabular}\n"
    with pytest.raises(InputError, match="another file"):
        verify(table.replace("ROWS", macro))
    with pytest.warns(ExactorthWarning, match="the file that it names was not checked"):
        verify(table.replace("ROWS", "") + macro)
    with pytest.warns(ExactorthWarning, match="myrows is not known"):
        verify(table.replace("ROWS", r"\myrows"))


def test_lost_zeros(verify):
    with pytest.warns(ExactorthWarning, match="line 3.*6.9 has far fewer places"):
        assert verify("k,0.05\n2,5.530\n3,6.9\n")["verdict"] == ["right"] * 2
    with warnings.catch_warnings(action="error"):
        verify("k,0.05,0.995\n2,5.530,0.008821\n")
        verify("k,0.05,0.01\n2,5.530,8.6270\n")
        verify("k,0.05\n2,5.530\n3,6.9\n", tolerance=0.05)


def test_bare_arrays(verify):
    given = {"alpha": [0.05, 0.01], "k": "1:3"}
    for source in (BOUNDS, np.float32(BOUNDS), np.transpose(BOUNDS), pd.DataFrame(BOUNDS)):
        assert verify_table("bounds", source, **given)["verdict"] == ["right"] * 6
    assert verify("2.706 5.412\n5.138 8.273\n7.045 10.501\n", "bounds", **given)["verdict"] == ["right"] * 6
    assert verify(str(BOUNDS), "bounds", "table.json", **given)["verdict"] == ["right"] * 6
    for source in ([2.706, 5.139, np.nan], pd.Series([2.706, 5.139, np.nan])):
        assert verify_table("bounds", source, k="1:3", alpha=0.05)["verdict"] == ["right", "wrong", "wrong"]
    with pytest.raises(InputError, match="3 by 2 entries, but the values given are 4 of k"):
        verify_table("bounds", BOUNDS, k="1:4", alpha=0.05)


@pytest.mark.parametrize("source", [BOUNDS[:2], np.ravel(BOUNDS[:2])])
def test_an_array_that_fits_either_way_follows_the_call(source):
    with pytest.warns(ExactorthWarning, match="k changing slowest"):
        assert verify_table("bounds", source, k="1:2", alpha=[0.05, 0.01])["verdict"] == ["right"] * 4
    assert "wrong" in verify_table("bounds", source, alpha=[0.05, 0.01], k="1:2")["verdict"]


def test_html_as_others_write_it(verify):
    long = pd.DataFrame({"k": [2, 2], "alpha": [0.05, 0.01], "critical_value": ["5.530", "8.627"]})
    by_hand = "<table><tr><th>k<th>&alpha;<th>cv<tr><td rowspan=2>2<td>5%<td>5.530<sup>a</sup><tr><td>1%<td><b>8.627"
    for content in (long.to_html(), by_hand):
        assert verify(content)["verdict"] == ["right"] * 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", sorted((DATA / "stored/1").glob("printed-*")), ids=lambda path: path.name)
def test_the_first_layouts_still_verify(path):
    assert set(verify_table(path.stem.removeprefix("printed-"), path)["verdict"]) == {"right"}


@pytest.mark.timeout(20)
@pytest.mark.parametrize("filler", ["[", " ", "_"])
def test_a_very_long_cell_is_no_heading(verify, filler):
    with pytest.raises(InputError, match="is not understood"):
        verify(f"k,0.05,a{filler * 100_000}b\n2,5.530,9\n")
