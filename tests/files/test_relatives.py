"""One sample, saved in the ways of several programs and people."""

import warnings
from fractions import Fraction

import pandas as pd
import pytest

from exactorth import InputError
from tests.files.support import measurements

PAIN = ["1.5", "2.25", "-0.5", "0.75", "3.1", "1.2", "-0.3", "2.6"]
REST = ["0.4", "-1.2", "2.2", "1.6", "0.3", "2.9", "1.1", "-0.7"]
IDS = [101, 102, 104, 107, 108, 111, 115, 120]
VALUES = [list(map(Fraction, column)) for column in (PAIN, REST)]


def rows(pattern, start=0, stop=8):
    return "".join(pattern.format(*cells) + "\n" for cells in list(zip(IDS, PAIN, REST, strict=True))[start:stop])


def with_subtotals(first, second):
    # The sums of the first four rows, and of the last four.
    groups = rows("A,{1},{2}", stop=4) + f"{first},4.00,3.0\n" + rows("B,{1},{2}", start=4) + f"{second},6.6,3.6\n"
    return "site,pain,rest\n" + groups


def read(content):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return list(measurements(content).values()), "\n".join(str(warning.message) for warning in caught)


BODY = rows("{},{},{}")
BOX = "     +--------------+\n"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        *((f"{name},pain,rest\n" + BODY, "looks like an identifier") for name in ("VP", "Code", "Numéro")),
        (with_subtotals("A Result", "B Result"), "2 lines were left out"),
        (with_subtotals("", ""), "2 lines were left out"),
        ("id,pain,rest\n" + BODY + "Mean,1.33,0.83\nLower 95% CI,0.25,-0.35\nUpper 95% CI,2.4,2\n", "3 lines were"),
        ("id,Week,Week\n,4,8\n" + BODY, "second heading"),
        ("id,Week,\n,4,8\n" + BODY, "second heading"),
        ("Patient no.  Pain score  Rest (h)\n" + rows("{:<12} {:<11} {}"), "'Patient no.' looks like an identifier"),
        (BOX + "     | pain    rest |\n     |--------------|\n" + rows("{:3}. | {:>4} {:>7} |") + BOX, ""),
        ("pain,rest,filter_$\n" + rows("{1},{2},1"), "--where 'filter_$=1'"),
        ("dose,pain,rest\n" + rows("{} mg,{},{}"), "'dose' holds text"),
    ],
    ids=range(12),
)
def test_the_sample_is_found(content, said):
    values, messages = read(content)
    assert values == VALUES and said in messages and bool(said) == bool(messages)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Ferkel,pain,rest\n" + BODY, "may be an identifier"),
        ("id,pain,rest\n" + BODY + "p,0.023,0.145\n", "line 10 of data is used as data, but may be"),
        ("id,pain,rest\n" + BODY + "Mean,1.33,0.83\nday 0 reference,1,1\n", "line 11 of data is used as data, but"),
        ("Week,Week\n4,8\n" + rows("{1},{2}"), "may be a second heading"),
        ("id,pain,rest\nReference,10,10\n" + BODY, "line 2 of data is used as data, but"),
        ("count;rest\n1.200;3\n950;4\n2.150;5\n", "if the point groups thousands"),
    ],
    ids=range(6),
)
def test_what_may_not_be_data_is_named(content, said):
    assert said in read(content)[1]


def test_what_pandas_prints():
    series = pd.Series(map(float, PAIN), name="pain")
    assert read(repr(series)) == (VALUES[:1], "")
    for long in (series.repeat(20), series.repeat(20).to_frame(), pd.DataFrame([range(1000, 1100)] * 3)):
        with pytest.raises(InputError, match="only part of a table"):
            read(repr(long))


def test_rows_that_only_lack_their_identifiers_stay():
    values, messages = read("id,pain,rest\n" + BODY.replace("104", "").replace("111", ""))
    assert values == VALUES and "summary" not in messages


@pytest.mark.parametrize("cells", [["+.5", "-007.", "-.010"], ["9" * 18, "-" + "9" * 17, "08"], ["9" * 19, "1", "2"]])
def test_numerals_read_in_bulk_are_exact(cells):
    assert read("a\n" + "\n".join(cells))[0] == [list(map(Fraction, cells))]
