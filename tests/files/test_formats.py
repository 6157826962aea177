"""Workbooks, and the files of SPSS, Stata and SAS."""

import io
import json
import sys
import zipfile
from fractions import Fraction

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from openpyxl.comments import Comment

from exactorth import ExactorthWarning, InputError
from exactorth.files.number_formats import shown_numeral
from tests.files.support import measurements, with_format, workbook
from tests.support import DATA


@pytest.mark.parametrize("decimal", [None, ","])
@pytest.mark.parametrize("number_format", ["General", "0.000", "0", "0%", "#,##0.00", "0.0E+00"])
def test_a_numeric_cell_has_no_decimal_mark(decimal, number_format):
    content = workbook(
        with_format(number_format), data=[["a", "cost"], [1.125, "1.234,50"], [3, "980,20"], ["2,5", 7.5]]
    )
    assert measurements(content, decimal=decimal) == {"a": [1.125, 3, 2.5], "cost": [1234.5, Fraction("980.2"), 7.5]}


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        # By the rules of ECMA-376, part 1, section 18.8.31.
        (5.5, "#,##0.0000", "5.5000"),
        (5.5, '0.00" mg. 0"', "5.50"),
        (5.5, r'_-* #,##0.000\ [$€-407]_-;\-* #,##0.000;"-"??;@', "5.500"),
        (-5.5, "0.0;[Red](0.000)", "-5.500"),
        (5.5, "0.0##", "5.500"),
        (2.675, "0.00", "2.68"),
        (0.0431, "0.0%", "4.3%"),
        (0.00123456, "0.00E+00", "1.23e-3"),
        (0.5, "[<1]0.0000;0.00", "0.5000"),
        (12345, "0.0,", "1.23e+4"),
        (5.5, "General", None),
        (5.5, "# ?/?", None),
    ],
)
def test_what_a_format_shows(value, number_format, shown):
    assert shown_numeral(value, number_format) == shown


def with_results(content, result):
    """The workbook as a program would save it that stores this result for every formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():
            xml = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, xml.replace(b"<v></v>", b"<v>%d</v>" % result))
    return saved.getvalue()


def test_formulas_need_their_results(command, tmp_path):
    content = workbook(data=[["a", "b"], [0.5, 1], [1.5, "=1+1"], [4, "=4/2"]])
    for uncalculated in (content, with_results(content, 0)):
        with pytest.raises(InputError, match="line 3, column 'b' holds a formula that was never calculated"):
            measurements(uncalculated)
    assert measurements(with_results(content, 2))["b"] == [1, 2, 2]
    (tmp_path / "x").write_bytes(content)
    assert command("test", "min", tmp_path / "x", "--columns", "a")[0] == 0


def test_hidden_rows_and_columns_are_used_aloud():
    def hide(page):
        page.row_dimensions[3].hidden = page.column_dimensions["B"].hidden = True

    with pytest.warns(ExactorthWarning) as caught:
        assert measurements(workbook(hide, data=[["a", "b"], [1, 2], [-50, 4]])) == {"a": [1, -50], "b": [2, 4]}
    assert "hidden rows (3), which are used" in str(caught[0].message) and "columns (B)" in str(caught[1].message)


def test_a_comment_on_a_cell_is_quoted():
    def annotate(page):
        page["A3"].comment = Comment("should be 5.0", "")

    with pytest.warns(ExactorthWarning, match="comments on cells, which are not used: A3 'should be 5.0'"):
        assert measurements(workbook(annotate, data=[["a"], [1], [50]])) == {"a": [1, 50]}


def test_a_sheet_of_notes_is_passed_over_aloud():
    with pytest.warns(ExactorthWarning, match="only 'data' holds numbers"):
        assert measurements(workbook(notes=[["From the first trial"]], data=[["a"], [1], [3]])) == {"a": [1, 3]}


def test_a_merged_cell_holds_for_each_of_its_rows(command, tmp_path):
    def merge(page):
        page.merge_cells("A2:A3")
        page.merge_cells("A4:A5")

    (tmp_path / "x").write_bytes(workbook(merge, data=[["arm", "gain"], ["new", 4], [None, 7], [0, 1], [None, 2]]))
    _, output, errors = command("test", "min", tmp_path / "x", "--group", "arm", "--format", "json")
    assert json.loads(output)["estimate"] == [4] and "each of its rows: A4:A5" in errors


TRIAL = pd.DataFrame({"arm": [1.0, 2, 1, 2, 1, 2], "gain": [1.1, 0.2, 2.3, 0.4, 99, 97]})
ARMS = {"arm": {1: "active", 2: "placebo"}}
GAINS = [*map(Fraction, ("1.1", "0.2", "2.3", "0.4")), None, None]


def write_spss(path, **options):
    codes = {"gain": [99, {"lo": 90, "hi": 98}]}
    pyreadstat.write_sav(TRIAL, path, variable_value_labels=ARMS, missing_ranges=codes, **options)


def write_stata(path):
    coded = TRIAL.assign(gain=[1.1, 0.2, 2.3, 0.4, "a", "b"])
    pyreadstat.write_dta(coded, path, variable_value_labels=ARMS, missing_user_values={"gain": ["a", "b"]})


@pytest.mark.parametrize("write", [write_spss, lambda path: write_spss(path, compress=True), write_stata])
def test_missing_codes_and_value_labels(command, tmp_path, write):
    write(path := tmp_path / "trial")
    with pytest.warns(ExactorthWarning) as caught:
        assert measurements(path.read_bytes()) == {"gain": GAINS}
    assert "labelled codes" in str(caught[0].message) and "2 cells were read as missing" in str(caught[1].message)
    assert "missing" not in command("test", "min", path, "--columns", "arm")[2]
    for levels in ([], ["--levels", "active,placebo"], ["--levels", "1,2"]):
        result = json.loads(command("test", "min", path, "--group", "arm", *levels, "--format", "json")[1])
        assert result["estimate"] == [1.4]


@pytest.mark.parametrize(
    "write",
    [
        pyreadstat.write_xport,
        pyreadstat.write_por,
        lambda frame, path: frame.astype(np.float32).to_stata(path, write_index=False, version=114),
    ],
)
def test_other_formats_keep_the_decimals(tmp_path, write):
    write(pd.DataFrame({"GAIN": [1.1, 0.2, 2.3, 0.4, None, None]}), tmp_path / "trial")
    assert measurements((tmp_path / "trial").read_bytes()) == {"GAIN": GAINS}


def test_a_sas_data_set():
    with pytest.warns(ExactorthWarning, match="missing codes"):
        assert measurements((DATA / "gains.sas7bdat").read_bytes()) == {"gain": GAINS}


def test_a_label_on_a_value_that_is_not_declared_missing(tmp_path):
    pyreadstat.write_sav(TRIAL[["gain"]], tmp_path / "trial", variable_value_labels={"gain": {99: "refused"}})
    with pytest.warns(ExactorthWarning, match="'refused' are used as their numbers"):
        assert measurements((tmp_path / "trial").read_bytes())["gain"][4] == 99


def test_a_damaged_file_and_a_missing_extra(tmp_path, monkeypatch):
    write_stata(tmp_path / "trial")
    content = (tmp_path / "trial").read_bytes()
    with pytest.raises(InputError, match="not a readable file of Stata"):
        measurements(content[:300])
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r'file of Stata.*"readstat"'):
        measurements(content)
