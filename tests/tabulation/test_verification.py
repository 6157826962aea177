import pandas as pd
import pytest

from exactorth import InputError, critical_table, verify_table
from tests.support import DATA, ROOT

YEH = ROOT / "tables/published/yeh_1968.csv"


def verify_text(tmp_path, family, text, **options):
    (tmp_path / "printed.txt").write_text(text)
    return verify_table(family, tmp_path / "printed.txt", **options)


def wrong(report):
    return [(row["k"], row["alpha"]) for row in report if row["verdict"] == "wrong"]


def test_yehs_table():
    report = verify_table("two-sided", YEH, tolerance="0.00005")
    assert (len(report), len(wrong(report)), all(report["proved"])) == (195, 169, True)
    assert report.format().startswith("169 of 195 entries are wrong")
    assert report.format().splitlines()[7].split()[:3] == ["13", "0.1", "13.986919"]
    assert wrong(verify_table("two-sided", YEH, tolerance=0.01)) == [(13, 0.1)]


def test_rounding_truncation_and_error(tmp_path):
    # The true value is 5.530245513751652260615660574279857.
    printed = ["5.530246", "5.530245", "5.530247", "5.5", "5.50", "6", "5.530245513751652260615660574280", "55.3e-1"]
    report = verify_text(tmp_path, "two-sided", "k,alpha,critical_value\n" + "".join(f"2,0.05,{p}\n" for p in printed))
    assert report["printed"] == printed
    assert [v == "right" for v in report["verdict"]] == [True, False, False, True, False, True, True, True]
    assert report["truncated"] == [False, True] + [False] * 6
    assert report[2]["error"] == pytest.approx(1.48624835e-6, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "k,0.1,0.05\n2,,5.53\n3,5.41,6.86\n",
        "Percentage points\n\nk \\ P;10%;5%\n2;-;5,53\n3;5,41;6,86\n",
        ",0.1,.05\n2,NA,5.53\n3,5.41,6.86\n",
        "Table of points\nk   0.100   0.050\n2            5.53\n3    5.41    6.86\n",
        "K\tX0.1\tX0.05\n2\t\t5.53\n3\t5.41\t6.86\n",
        "Alpha;k;Critical Value;source\n5%;2;5,53;a\n0,1;3;5,41;a\n0,05;3;6,86;b\n",
    ],
)
def test_tables_as_papers_print_them(tmp_path, text):
    report = verify_text(tmp_path, "two-sided", text)
    assert (report["printed"], wrong(report)) == (["5.53", "5.41", "6.86"], [(3, 0.05)])


def test_runs_and_a_parameter_from_the_caption(tmp_path):
    report = verify_text(tmp_path, "sign", "m,0.05\n0,26\n1-6,27\n7-19,28\n20-40,29\n", n=40)
    assert len(report) == 41 and [(row["m"], row["correct"]) for row in report if row["verdict"] == "wrong"] == [
        (19, 29)
    ]


@pytest.mark.parametrize("header", ["k,alpha,critical_value", "k,0.05,0.01"])
def test_a_bad_cell_does_not_make_the_first_row_a_header(tmp_path, header):
    with pytest.raises(InputError, match=r"line 2, .*'5\.53O'"):
        verify_text(tmp_path, "two-sided", f"{header}\n2,0.05,5.53O\n3,0.05,6.85\n4,0.05,8.01\n")


def test_further_columns_are_checked(tmp_path):
    report = verify_text(
        tmp_path, "sign", "n,m,alpha,critical_value,size\n4,0,0.1,4,1/16\n4,0,0.1,4,1/17\n4,0,0.1,4,0.062\n"
    )
    assert list(zip(report["column"], report["verdict"], strict=True)) == [("critical_value", "right")] * 2 + [
        ("size", "wrong"),
        ("critical_value", "right"),
    ]


def test_values_on_the_edge_of_the_tolerance():
    levels = verify_table("level-probabilities", {"k": [4], "levels": [1], "probability": ["0.3"]})
    assert (levels["verdict"], levels["proved"]) == (["right"], [True])
    # At alpha = 1/4 and one degree of freedom, t is exactly 1: no ball can prove a tolerance of 0.
    edge = verify_table("intersection-union", {"method": ["min"], "n": [2], "0.25": ["1"]}, tolerance=0)
    assert (edge["verdict"], edge["proved"]) == (["right"], [False])


def test_our_own_tables_in_every_form(tmp_path):
    table = critical_table("order", order="simple,tree", k="3,5", alpha=[0.9, 0.05])
    for name in ("table.csv", "table.json"):
        table.write(tmp_path / name)
    for source in (table, pd.DataFrame(table.to_dict()), tmp_path / "table.csv", tmp_path / "table.json"):
        report = verify_table("order", source)
        assert set(report["verdict"]) == {"right"} and report["proved"] == [True] * 8


@pytest.mark.parametrize("path", sorted((DATA / "stored/1").glob("table-*")), ids=lambda path: path.name)
def test_stored_tables_still_open(path):
    assert set(verify_table(path.stem.removeprefix("table-"), path)["verdict"]) == {"right"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("k,alpha,critical_value\n2,0.05,5.5x\n3,0.05,6.9\n", "line 2, column 'critical_value'"),
        ("k,alpha,critical_value\n2,5,5.5\n", "line 2.*between 0 and 1"),
        ("k,critical_value\n2,5.5\n", "does not say alpha"),
        ("k,alpha,a,b\n2,0.05,5.5,1\n", "needs a column 'critical_value'"),
        ("k,alpha,critical_value\n2,0.05,\n", "no entries"),
        ("k;alpha;critical_value\n2;5%;5,530\n", 'decimal=","'),
    ],
)
def test_bad_tables(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        verify_text(tmp_path, "two-sided", text)
