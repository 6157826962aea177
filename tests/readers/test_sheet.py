import io
import warnings
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactorth import ExactorthError, ExactorthWarning, InputError
from exactorth.readers.matrices import covariance_columns
from exactorth.readers.samples import default_columns, numeric_columns
from exactorth.readers.sheet import FileOptions, parse_sheet
from tests.support import seeded

CLEAN = "größe,dose\n1.50,-2\n0.1,NA\n1234.5,3e-2\n"
VALUES = [[Fraction("1.5"), Fraction("0.1"), Fraction("1234.5")], [-2, None, Fraction("0.03")]]


def sheet(content, **options):
    return parse_sheet(content.encode() if isinstance(content, str) else content, "data", FileOptions(**options))


def exact(columns):
    return [[cell and Fraction(cell) for cell in column] for column in columns.values()]


def measurements(content, **options):
    table = sheet(content, **options).rectangular()
    return numeric_columns(table, default_columns(table, []))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n", "\n,\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", "|", "   ", " , ")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        *(title + CLEAN for title in ("Trial 7\n", "Trial 7,\n,\n", "Trial A, final\n\n", "# exported, unchanged\n")),
        "Results of trial 7\n" + CLEAN.replace(",", " "),
        CLEAN.replace("-2", "−2"),
        *(CLEAN.replace("NA", missing) for missing in ("", ".", "NaN", "n/a")),
        CLEAN.replace("1234.5", '"1,234.5"'),
        "größe;dose\n1,50;-2\n0,1;\n1.234,5;0,03\n",
        "größe;dose\n1,50;-2\n0,1;\n1 234,5;0,03\n",
        '"","größe","dose"\n"1",1.5,-2\n"2",0.1,NA\n"3",1234.5,0.03\n',
        '"größe" "dose"\n"1" 1.5 -2\n"7" 0.1 NA\n"9" 1234.5 0.03\n',
        ",größe,dose\n0,1.5,-2\n1,0.1,\n2,1234.5,0.03\n",
        "größe    dose\n  1.5      -2\n  0.1\n1234.5   0.03\n",
        workbook(data=[["Trial"], [], [None, "größe", "dose"], [None, 1.5, -2], [None, 0.1], [None, 1234.5, 0.03]]),
    ],
    ids=lambda content: "workbook" if content[:2] == b"PK" else None,
)
def test_files_as_people_save_them(content):
    with warnings.catch_warnings(action="error"):
        columns = measurements(content)
    assert (list(columns), exact(columns)) == (["größe", "dose"], VALUES)


def test_code_pages():
    with pytest.warns(ExactorthWarning, match="--encoding"):
        assert list(measurements(CLEAN.encode("cp1252"))) == ["größe", "dose"]
    assert list(measurements("рост\n1\n".encode("cp1251"), encoding="cp1251")) == ["рост"]


def test_no_header():
    for content in (CLEAN.partition("\n")[2], "Title\n" + CLEAN.partition("\n")[2].replace("\n", ",\n")):
        assert exact(measurements(content))[0][-3:] == VALUES[0]
    assert list(measurements(",0,1\n0,5,6\n1,7,8\n")) == ["0", "1"]


def test_decimals_stay_as_written():
    assert measurements("x\n0.10000000000000000000000001\n")["x"] == ["0.10000000000000000000000001"]


@pytest.mark.parametrize(
    ("content", "cause", "option", "first"),
    [
        ("a;b\n1,234;5\n", "line 2, column 'a': '1,234' is ambiguous.*--decimal", {"decimal": ","}, "1.234"),
        ('a,b\n"1,234",0.5\n', "'1,234' is ambiguous.*--decimal", {"decimal": "."}, "1234"),
        ("a;b\n1.234;0,5\n", "'1.234' is ambiguous.*--decimal", {"decimal": ","}, "1234"),
        ("x\n1,5\n2,25\n", "one number or two.*--decimal", {"decimal": ","}, "1.5"),
        ("0,1\n0.5,0.7\n", "--no-header", {"header": True}, "0.5"),
        (workbook(one=[[1]], two=[[2]]), "several sheets.*--sheet", {"sheet": "TWO"}, "2"),
    ],
    ids=range(6),
)
def test_ambiguity_names_the_option_that_settles_it(content, cause, option, first):
    with pytest.raises(InputError, match=cause):
        measurements(content)
    assert next(iter(measurements(content, **option).values()))[0] == first


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,x\n3,4\n5,6\n7,8\n", "line 2, column 'b': 'x'"),
        ("a,b\n1,2\n3,inf\n5,6\n", "line 3, column 'b': 'inf'"),
        ("a,b\n1,2\n3\n5,6\n", "ragged: line 3"),
        ("a,b\n1,2\n3,4,5\n5,6\n", "ragged: line 3"),
        ("a;b\n1,5;2\n3;4.5\n", "one decimal mark"),
        ("\n\n", "empty"),
        (b"PK\x03\x04junk", "xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00\x01\x02", "not text"),
    ],
)
def test_bad_files(content, cause):
    with pytest.raises(InputError, match=cause):
        measurements(content)


def test_identifiers_and_text_are_passed_over_aloud():
    rows = "".join(f"{100 + 7 * i},{i + 1},site {i % 2},{i * i}\n" for i in range(12))
    with pytest.warns(ExactorthWarning) as caught:
        assert list(measurements("Patient ID,run,site,gain\n" + rows)) == ["gain"]
    assert [str(warning.message).split("'")[1] for warning in caught] == ["Patient ID", "run", "site"]


@pytest.mark.parametrize(
    "content",
    [
        "4,1,0.5\n1,3,-1\n0.5,-1,2\n",
        "a,b,c\n4,1,0.5\n1,3,-1\n0.5,-1,2\n",
        '"","a","b","c"\n"a",4,1,0.5\n"b",1,3,-1\n"c",0.5,-1,2\n',
        "a b c\na 4 1 0.5\nb 1 3 -1\nc 0.5 -1 2\n",
        "cov;a;b;c\nC;0,5;-1;2\nA;4;1;0,5\nB;1;3;-1\n",
        "     [,1] [,2] [,3]\n[1,]  4.0    1  0.5\n[2,]  1.0    3 -1.0\n[3,]  0.5   -1  2.0\n",
        ",0,1,2\n0,4,1,0.5\n1,1,3,-1\n2,0.5,-1,2\n",
        "4\n1 3\n1/2 -1 2\n",
        "4,1,0.5\n3,-1\n2\n",
        "4,1,0.5\n,3,-1\n,,2\n",
        "a,b,c\n4\n1,3\n0.5,-1,2\n",
        ",a,b,c\na,4,,\nb,1,3,\nc,0.5,-1,2\n",
        "a\t4\nb\t1\t3\nc\t0.5\t-1\t2\n",
        "    a    b    c\na   4    1  0.5\nb        3   -1\nc             2\n",
        "    a    b    c\na   4\nb   1    3\nc 0.5   -1    2\n",
    ],
)
def test_covariances(content):
    assert exact(covariance_columns(sheet(content))) == [[4, 1, 0.5], [1, 3, -1], [0.5, -1, 2]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [("1,2,3\n4,5,6\n", "not square"), ("1,0,\n0,1,0\n,0,1\n", "missing"), (",a,b\na,1,0\nc,0,1\n", "rows")],
)
def test_bad_covariances(content, cause):
    with pytest.raises(InputError, match=cause):
        covariance_columns(sheet(content))


PIECES = [*'012,,;\t \n\n\r".-ae#%/', "NA", "1,234", "\0", "sep=", "\ufeff", "id"]


@seeded(3000)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=30))
@pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")
def test_fuzzed_files_give_values_or_an_error(content):
    for read in (measurements, lambda content: covariance_columns(sheet(content))):
        try:
            assert read(content)
        except ExactorthError as error:
            assert str(error)
