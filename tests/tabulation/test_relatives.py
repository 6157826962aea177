"""Headings and captions that change what a table's numbers mean.

The values are in tables/two-sided.csv: 5.530 and 8.627 for k = 2, and 6.852 and 10.170 for k = 3, at the levels 0.05
and 0.01. For a correlation of 0.9 the 5% point is 5.977, which the family's proof confirms in ball arithmetic.
"""

import warnings

import pytest

from exactorth import ExactorthWarning, InputError, verify_table
from tests.files.support import workbook

pytestmark = pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")

BODY = "\n2,5.530,8.627\n3,6.852,10.170\n"
ENTRIES = {(2, 0.05), (2, 0.01), (3, 0.05), (3, 0.01)}


@pytest.fixture
def verify(tmp_path):
    def run(content, family="two-sided", **options):
        (path := tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
        return verify_table(family, path, **options)

    return run


@pytest.mark.parametrize(
    "content",
    [
        "k,X5.,X1." + BODY,
        "k,X0.05.,X0.01" + BODY,
        "k,alpha.0.05,alpha...0.01" + BODY,
        "alpha,k.2,k...3\n0.05,5.530,6.852\n0.01,8.627,10.170\n",
        "k,X5.,X1.,k.1,X5..1,X1..1\n2,5.530,8.627,3,6.852,10.170\n",
        "k,0.05,0.01,k.1,0.05.1,0.01.1\n2,5.530,8.627,3,6.852,10.170\n",
        "k;Signifikanzniveau;Kritischer Wert\n2;0,05;5,530\n2;0,01;8,627\n3;0,05;6,852\n3;0,01;10,170\n",
        "Upper and lower percentage points for uncorrelated variables\nk,0.05,0.01" + BODY,
    ],
    ids=range(8),
)
def test_headings_are_read_as_they_were_meant(verify, content):
    with warnings.catch_warnings(action="error"):
        report = verify(content)
    assert {(row["k"], row["alpha"]) for row in report} == ENTRIES and report["verdict"] == ["right"] * 4


def test_a_small_percentage_beside_a_large_one(verify):
    assert verify("k,X5.,X0.1.\n2,5.530,9.9\n")["alpha"] == [0.05, 0.001]


def test_a_correlation_of_a_tenth_is_no_repeated_heading(verify):
    assert verify("k,rho.0,rho.0.1\n2,5.530,9.9\n", alpha=0.05)["rho"] == [0, 0.1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("k,X0.5.,X0.1." + BODY, "may mean 0.5 or 0.5%"),
        ("k,rho..0.9\n2,5.977\n", "lost a minus"),
        ("alpha,X.0.9,X0.9\n0.05,5.977,5.977\n", "lost a minus"),
        ("Lower percentage points\nk,0.05,0.01" + BODY, "levels are 1 - alpha"),
        (",Confidence level,\nk,0.95,0.99" + BODY, "levels are 1 - alpha"),
        ("k,0.05,tail\n2,5.530,lower\n", "column 'tail' may hold a parameter"),
        ("The equicorrelated case\nk,0.05\n2,5.530\n", "speaks of a correlation.*give rho="),
        (",correlated\nk,0.05\n2,5.530\n", "'correlated' in its heading"),
        ("k,0.05,variables\n2,5.530,correlated\n", "column 'variables' may hold a parameter"),
        ("Correlation 0.9\nk,0.05\n2,5.977\n\nIndependent\nk,0.05\n2,5.977\n", "whether the rho above still holds"),
        ("k,0.05\nrho = 0.9\n2,5.977\nIndependent\n2,5.977\n", "whether the rho above still holds"),
        ("\\begin{tabular}{ll} k & .05 \\\\ 2 & 5.530\\footnote{$\\rho=0.9$}\n\\end{tabular}", "states rho below"),
    ],
    ids=range(12),
)
def test_what_may_change_a_parameter_is_refused(verify, content, cause):
    with pytest.raises(InputError, match=cause):
        verify(content)


def test_a_stated_correlation_settles_it(verify):
    assert verify("The equicorrelated case\nk,0.05\n2,5.977\n", rho=0.9)["verdict"] == ["right"]
    continued = "Corrélation de 0.9\nk,0.05\n2,5.977\n\nTable 1 (continued)\nk,0.05\n2,5.977\n"
    assert verify(continued)["verdict"] == ["right"] * 2


def test_a_caption_that_starts_with_a_number(verify):
    report = verify("5 per cent points\nk value\n2 5.530\nTable 2\n1 per cent points\nk value\n2 8.627\n")
    assert (report["alpha"], report["verdict"]) == ([0.05, 0.01], ["right"] * 2)


@pytest.mark.parametrize("caption", ["Tree alternative", "Many-to-one (simple tree)", "Baumordnung"])
def test_a_tree_by_other_words(verify, caption):
    assert verify(f"{caption}\nk,0.05\n3,3.820\n", "order")["order"] == ["tree"]


def test_a_sheets_name_is_a_caption(verify):
    with pytest.warns(ExactorthWarning, match="rho was taken from the sheet's name"):
        assert verify(workbook(**{"rho = 0.9": [["k", 0.05], [2, 5.977]]}))["verdict"] == ["right"]


def test_levels_that_may_be_of_the_other_tail(verify):
    with pytest.warns(ExactorthWarning, match="alpha is the upper tail"):
        assert verify("k,.95,.99" + BODY)["verdict"] == ["wrong"] * 4


@pytest.mark.filterwarnings("error")
def test_a_slight_error_at_a_high_level_is_not_blamed_on_the_tail(verify):
    # Yeh (1968) prints 0.090347 here.
    assert verify("k,0.95\n2,0.100000")["verdict"] == ["wrong"]


def test_advice_is_spelt_for_its_face(command, tmp_path):
    (path := tmp_path / "table").write_text("k,0.05,old\n2,5.530,99\n")
    assert "--ignore 'old'" in command("verify", "two-sided", path)[2]
    with pytest.raises(InputError, match="with ignore='old'"):
        verify_table("two-sided", path)
