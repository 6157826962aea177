import re
import warnings
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactorth import ExactorthError, ExactorthWarning, InputError
from exactorth.files.matrices import covariance_columns
from tests.files.support import measurements, sheet, workbook
from tests.support import seeded

CLEAN = "größe,dose\n1.50,-2\n0.1,NA\n1234.5,3e-2\n"
VALUES = [[Fraction("1.5"), Fraction("0.1"), Fraction("1234.5")], [-2, None, Fraction("0.03")]]


def exact(columns):
    return [[Fraction(cell) for cell in column] for column in columns.values()]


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
        "| größe | dose |\n|--:|:-:|\n| **1.5** | $-2$ |\n| 0.1 | |\n| 1234.5 | 0.03 |\n",
        r"\begin{tabular}{rr} größe & dose \\ \hline 1.5 & $-2$ \\ 0.1 & \\ 1\,234.5 & $3\times10^{-2}$ \end{tabular}",
        *(f"{mark} größe dose\n{mark} 1 1.5 -2\n{mark} 2 0.1 NA\n{mark} 3 1234.5 0.03\n" for mark in ("##", "#>")),
        "> d\n  größe dose\n1 1.5 -2\n2 0.1 NA\n3 1234.5 0.03\n> \n",
        "┌───┬───┐\n│ größe │ dose │\n├───┼───┤\n│ 1.5 │ -2 │\n│ 0.1 │ NA │\n│ 1234.5 │ 0.03 │\n└───┴───┘\n",
        CLEAN.replace(".", "·"),
        "               größe dose\nMazda RX4        1.5   -2\nValiant          0.1   NA\nFiat X 128    1234.5 0.03\n",
        f"```csv\n{CLEAN}```\n",
        "größe   dose\n------  ----\n  1.5     -2\n  0.1     NA\n1234.5  0.03\n",
        "   größe\n1    1.5\n2    0.1\n3 1234.5\n  dose\n1   -2\n2   NA\n3 0.03\n",
        workbook(data=[["Trial"], [], [None, "größe", "dose"], [None, 1.5, -2], [None, 0.1], [None, 1234.5, 0.03]]),
    ],
    ids=lambda content: "workbook" if content[:2] == b"PK" else None,
)
def test_files_as_people_save_them(content):
    with warnings.catch_warnings(record=True, action="always") as caught:
        columns = measurements(content)
    assert columns == {"größe": VALUES[0], "dose": VALUES[1]}
    assert all(re.search("as a title|as a comment|as empty|column 1 looks like an", str(w.message)) for w in caught)


def test_code_pages():
    with pytest.warns(ExactorthWarning, match="--encoding"):
        assert list(measurements(CLEAN.encode("cp1252"))) == ["größe", "dose"]
    assert list(measurements("рост\n1\n".encode("cp1251"), encoding="cp1251")) == ["рост"]


@pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")
def test_no_header():
    for content in (CLEAN.partition("\n")[2], "Title\n" + CLEAN.partition("\n")[2].replace("\n", ",\n")):
        assert next(iter(measurements(content).values()))[-3:] == VALUES[0]
    assert list(measurements(",0,1\n0,5,6\n1,7,8\n")) == ["0", "1"]


def test_a_vector_as_r_prints_it():
    assert measurements("[1]  1.5 -2.0\n[3]  4.0\n") == {"column 1": [1.5, -2, 4]}


def test_lines_keep_their_numbers_after_a_cell_over_several():
    with pytest.raises(InputError, match="line 604, column 'a'"), warnings.catch_warnings(action="ignore"):
        measurements('a,note\n1,"two\nlines"\n' + "2,x\n5,y\n" * 300 + "?,z\n7,z\n")


def test_a_late_row_may_show_the_marks():
    for early, late in (("1,5", "1.234,5"), ("2", "1234,5")):
        assert measurements("x;y\n" + f"{early};7\n" * 1001 + f"{late};7\n")["x"][-1] == 1234.5


def test_decimals_stay_as_written():
    assert measurements("x\n0.10000000000000000000000001\n")["x"] == [Fraction("0.10000000000000000000000001")]


@pytest.mark.parametrize(
    ("content", "cause", "option", "first"),
    [
        ("a;b\n1,234;5\n", "line 2, column 'a': '1,234' is ambiguous.*decimal=", {"decimal": ","}, "1.234"),
        ('a,b\n"1,234",0.5\n', "'1,234' is ambiguous.*decimal=", {"decimal": "."}, "1234"),
        ("a;b\n1.234;0,5\n", "'1.234' is ambiguous.*decimal=", {"decimal": ","}, "1234"),
        ("x\n1,5\n2,25\n", "one number or two.*--decimal", {"decimal": ","}, "1.5"),
        ("0,1\n0.5,0.7\n", "--no-header", {"header": True}, "0.5"),
        (workbook(one=[[1]], two=[[2]]), "several sheets.*--sheet", {"sheet": "TWO"}, "2"),
    ],
    ids=range(6),
)
def test_ambiguity_names_the_option_that_settles_it(content, cause, option, first):
    with pytest.raises(InputError, match=cause):
        measurements(content)
    assert next(iter(measurements(content, **option).values()))[0] == Fraction(first)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,x\n3,4\n5,6\n7,8\n", "line 2, column 'b': 'x'"),
        ("a,b\n1,2\n3,inf\n5,6\n", "line 3, column 'b': 'inf'"),
        ("a,b\n1,2\n3\n5,6\n", "ragged: line 3"),
        ("a,b\n1,2\n3,4,5\n5,6\n", "ragged: line 3"),
        ("a;b\n1,5;2\n3;4.5\n", "one decimal mark"),
        ("\n\n", "empty"),
        ("a,b\n", "a header and no rows"),
        ('a,b,note\n1,2,ok\n4,3,"about\n-9,-8,ok\n', "line 3: a quotation mark"),
        ('a,b,note\n1,2,"about\n4,3,ok\n-9,-8,"fine"\n5,6,ok\n', "line 2: a quotation mark"),
        ('note,a,b\nok,1,2\n"about,4,3\nok,-9,-8\nso",5,6\n', "line 3: a quotation mark"),
        ("a\n5%\n6%\n", "remove the % signs"),
        ("a\n1\n.-5\n2\n", "'.-5' is not a finite number"),
        ("a,b\n<0.1,<0.5\n1,2\n3,4\n", "line 2, column 'a'"),
        ("# A tibble: 12 × 1\n  a\n1 5\n2 7\n# ℹ 10 more rows\n", "only part of a table"),
        ('[{"a": 1}, {"a": 2}]', "is JSON"),
        ("<table><tr><td>1</td></tr></table>", "is HTML"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        (b"PK\x03\x04junk", "xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00\x01\x02", "old Excel workbook"),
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
        "a,b,c,\n0.5,-1,2,c\n4,1,0.5,a\n1,3,-1,b\n",
        ",a,b,c,remark\na,4,1,0.5,checked\nb,1,3,-1,\nc,0.5,-1,2,checked\n",
        "4\n1 3\n1/2 -1 2\n",
        "4,1,0.5\n3,-1\n2\n",
        "4,1,0.5\n,3,-1\n,,2\n",
        "a,b,c\n4\n1,3\n0.5,-1,2\n",
        ",a,b,c\na,4,,\nb,1,3,\nc,0.5,-1,2\n",
        "a\t4\nb\t1\t3\nc\t0.5\t-1\t2\n",
        "    a    b    c\na   4    1  0.5\nb        3   -1\nc             2\n",
        "> S\n    a  b\na 4.0  1\nb 1.0  3\nc 0.5 -1\n     c\na  0.5\nb -1.0\nc  2.0\n",
        "     [,1] [,2]\n[1,]  4.0    1\n[2,]  1.0    3\n[3,]  0.5   -1\n     [,3]\n[1,]  0.5\n[2,] -1.0\n[3,]  2.0\n",
        "     a  b  \\\na  4.0  1\nb  1.0  3\nc  0.5 -1\n\n     c\na  0.5\nb -1.0\nc  2.0\n",
        "     0  1    2\n0  4.0  1  0.5\n1  1.0  3 -1.0\n2  0.5 -1  2.0\n",
        "[[ 4.   1.\n   0.5]\n [ 1.   3.  -1. ]\n [ 0.5 -1.   2. ]]\n",
        r"\[\begin{pmatrix} 4 & 1 & 0.5 \\ 1 & 3 & -1 \\ 0.5 & -1 & 2 \end{pmatrix}\]",
        "array([[4, 1, 0.5],\n       [1, 3, -1],\n       [0.5, -1, 2]])",
        "(obs=74)\n\n   |   a   b  c\n---+-----------\n a |   4\n b |   1   3\n c | 0.5  -1  2\n",
        ",1,2,3\n1. Age,4,,\n2. Height,1,3,\n3. Weight,.5,-1,2\n",
        "x I(2 * wt) z\nx 4 1 0.5\nI(2 * wt) 1 3 -1\nz 0.5 -1 2\n",
        "a,b,c\n4,1,0.5\n1,3,-1\n0.5,-1,2\nNote: n = 40\n",
        "    a    b    c\na   4\nb   1    3\nc 0.5   -1    2\n",
    ],
)
@pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")
def test_covariances(content):
    assert exact(covariance_columns(sheet(content))) == [[4, 1, 0.5], [1, 3, -1], [0.5, -1, 2]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,2,3\n4,5,6\n", "not square"),
        ("1,0,\n0,1,0\n,0,1\n", "missing"),
        (",a,b\na,1,0\nc,0,1\n", "rows"),
        ("a,,b\n4,,1\n1,,3\n", "column 2 of data is empty"),
        ("4,1,x\n1,3,y\n", "column 3 of data holds text"),
        ("a,b\nkg,cm\n4,1\n1,3\n", "line 2: 'kg cm' has no number"),
    ],
)
def test_bad_covariances(content, cause):
    with pytest.raises(InputError, match=cause):
        covariance_columns(sheet(content))


def test_a_matrix_is_symmetric_to_the_places_printed():
    with pytest.warns(ExactorthWarning, match="only to the places printed"):
        columns = covariance_columns(sheet("      a      b\na 1.000 0.6812\nb 0.681 1.0000\n"))
    assert columns == {"a": ["1.000", "0.6812"], "b": ["0.6812", "1.0000"]}


@pytest.mark.parametrize(("upper", "lower"), [("0", "0.3"), ("0.51", "0.52"), ("0.6816", "0.681")])
def test_an_asymmetry_beyond_rounding_is_refused(command, tmp_path, upper, lower):
    (tmp_path / "cov").write_text(f"1,{upper}\n{lower},1\n")
    assert "not symmetric" in command("weights", tmp_path / "cov")[2]


def test_long_columns_agree_with_fractions():
    cells = ["1", "+2.", "-.5", "1e3", "-1.25E-2", "007", "1.000000000000000056e-01", "9" * 50, "1/3", "-0"]
    with pytest.warns(ExactorthWarning, match="read as fractions"):
        assert measurements("x\n" + "\n".join(cells))["x"] == list(map(Fraction, cells))


PIECES = [*'012,,;\t \n\n\r".-ae#%/', "NA", "1,234", "\0", "sep=", "\ufeff", "id", "Total", "|---|\n", "&", "\\\\\n"]


@seeded(1000)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=30))
@pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")
def test_fuzzed_files_give_values_or_an_error(content):
    for read in (measurements, lambda content: covariance_columns(sheet(content))):
        try:
            assert read(content)
        except ExactorthError as error:
            assert str(error)
