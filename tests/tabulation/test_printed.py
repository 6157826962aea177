"""The verifier accounts for every number in its input.

The right values of the two-sided family are in tables/two-sided.csv, proved there in ball arithmetic: 5.530246 and
8.626998 for k = 2, and 6.852174 and 10.169871 for k = 3, at the levels 0.05 and 0.01.
"""

import io
import random
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from exactorth import ExactorthError, ExactorthWarning, InputError, critical_table, table_families, verify_table
from exactorth.tabulation import requests
from exactorth.tabulation.declaration import Quantity
from exactorth.tabulation.families import FAMILIES
from tests.files.support import with_format, workbook

pytestmark = pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")

BODY = "2,5.530,8.627\n3,6.852,10.170\n"
ENTRIES = {(2, 0.05, "5.530"), (2, 0.01, "8.627"), (3, 0.05, "6.852"), (3, 0.01, "10.170")}
HEADINGS = [
    *("0.05*", "0.05†", "0.05ᵃ", "0.05 (a)", "0.05[b]", "0.05¹", "a=0.05", "α = .05", "alpha_0.05", "p<0.05", "X0.05"),
    *("5%", "5% level", "upper 5%", "critical value (0.05)", "1/20", "5e-2"),
    *("0.05#", "0.05 [1]", "0.05 1)", "[0.05]", "5 per cent", "c_0.05", "χ²(0.05)", "1 - α = 0.95", "0·05"),
    "０．０５",
]
BOOKTABS = r"""\begin{table}[t]\centering\small
\begin{tabular}{@{}l*{2}{S[table-format=2.3]}@{}}
\toprule
 & \multicolumn{2}{c}{Significance level $\alpha$} \\ \cmidrule(lr){2-3}
$k$ & {5\%}\tnote{a} & \multicolumn{1}{c}{$0.01^{\dagger}$} \\[2pt] % as in the thesis
\midrule
2 & $5.530^{*}$ & \phantom{0}8.627 \\
\rowcolor{gray} 3 & \textbf{6.852}\textsuperscript{b} & \num{10.170}\footnotemark \\
\bottomrule
\end{tabular}
\caption{Upper points}\label{tab:points}
\end{table}"""
LAYOUTS = [
    "k,0.05,0.01\n" + BODY,
    "d.f.,0.05,0.01\n" + BODY,
    ",alpha,\nk,0.05,0.01\n" + BODY,
    "k,alpha,\n,0.05,0.01\n" + BODY,
    "alpha,2,3\n0.05,5.530,6.852\n0.01,8.627,10.170\n",
    "α \\ k   2      3\n0.05  5.530  6.852\n0.01  8.627 10.170\n",
    "k  α = 0.05  α = 0.01\n2     5.530     8.627\n3     6.852    10.170\n",
    "k,alpha,critical value\n2,0.05,5.530\n,0.01,8.627\n3,0.05,6.852\n,0.01,10.170\n",
    "k,0.05,0.01,k,0.05,0.01\n2,5.530,8.627,3,6.852,10.170\n",
    "k,0.05\n2,5.530\n3,6.852\n\nk,0.01\n2,8.627\n3,10.170\n",
    "k,value\nalpha = 0.05\n2,5.530\n3,6.852\nalpha = 0.01\n2,8.627\n3,10.170\n",
    "Points\n\n| $k$ | $\\alpha=0.05$ | 1%[^a] |\n|:-:|--:|--:|\n"
    "| 2 | **5.530** | 8.627<sup>a</sup> |\n| 3 | 6.852\\* | 10.170 |\n",
    "k | 0.05 | 0.01\n--|--|--\n2 | 5.530 | 8.627\n3 | 6.852 | 10.170\n\n* Rounded.",
    BOOKTABS,
    "k & .05 & .01 \\\\ \\hline\n2 & 5.530 & 8.627 \\\\\n3 & 6.852 & 10.170 \\\\\n",
    r"\begin{tabular}{lll} $k$ & $\alpha$ & Critical value \\ \multirow{2}{*}{2} & 0.05 & 5.530 \\ & 0.01 & 8.627 \\"
    r" & 0.05 & 6.852 \\ \multirow{-2}{*}{3} & 0.01 & 10.170 \end{tabular}",
    r"\[\begin{array}{c|cc} k \backslash \alpha & 0.05 & 0.01 \\ 2 & 5.530 & 8.627 \\ 3 & 6.852 & 10.170\end{array}\]",
    "Critical values\nk,0.05,0.01\n" + BODY,
    "Critical values, two-sided test, 1968\n\nk,0.05,0.01\n" + BODY,
    "Table 4. From N = 10000 runs\nk,0.05,0.01\n" + BODY,
    "k,2,3\n5%,5.530,6.852\n1%,8.627,10.170\n",
    ",2,3\n0.05,5.530,6.852\n0.01,8.627,10.170\n",
    "k,2,3,2,3\nalpha,0.05,0.05,0.01,0.01\ncritical value,5.530,6.852,8.627,10.170\n",
    ",0.05\n2,5.530\n3,6.852\n\n,0.01\n2,8.627\n3,10.170\n",
    "k,value\n5% level\n2,5.530\n3,6.852\n1% level\n2,8.627\n3,10.170\n",
    "   0.05\n2 5.530\n3 6.852\n    0.01\n2  8.627\n3 10.170\n",
    "alpha   0.05    0.01\nk\n2      5.530   8.627\n3      6.852  10.170\n",
    "##    0.05   0.01\n## 2 5.530  8.627\n## 3 6.852 10.170\n",
    r"\begin{tabular}{lrr} \begin{tabular}[c]{@{}c@{}}Dimension\\ $k$\end{tabular} & $\bar\chi^2_{0.05}$"
    r" & \SI{1}{\percent} \\ 2 & 5.530 & 8.627 \\ 3 & 6.852 & 10.170 \end{tabular}",
    '{"k": [2, 3], "0.05": [5.530, 6.852], "0.01": [8.627, 10.170]}',
]


@pytest.fixture
def verify(tmp_path):
    def run(content, family="two-sided", **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return verify_table(family, path, **options)

    return run


def right_entries(report):
    assert set(report["verdict"]) == {"right"}
    return {(row["k"], row["alpha"], row["printed"]) for row in report}


def passes(verify, *arguments, **options):
    try:
        return "wrong" not in verify(*arguments, **options)["verdict"]
    except ExactorthError:
        return False


@pytest.mark.parametrize("heading", HEADINGS)
def test_marked_headings(verify, heading):
    assert verify(f"k,{heading},0.01\n2,99.9,8.627\n3,6.852,10.170\n")["verdict"] == ["wrong"] + ["right"] * 3


@pytest.mark.parametrize("content", LAYOUTS, ids=range(len(LAYOUTS)))
def test_a_papers_table_passes_and_no_number_can_change(verify, content):
    assert right_entries(verify(content)) == ENTRIES
    numbers = list(re.finditer(r"(?<![\w.=({-])(?:\d*\.\d+|[1235])(?![\w}-])|(?<=[={])\d*\.\d\d+", content))
    assert len(numbers) >= 7
    for number in numbers:
        changed = content[: number.end() - 1] + str((int(number[0][-1]) + 3) % 10) + content[number.end() :]
        assert not passes(verify, changed), changed


@pytest.mark.parametrize(
    "content",
    [
        "k;0,05;0,01\n2;5,530;8,627\n3;6,852;10,170\n",
        "k\t0.05\t0.01\n2\t5.530 a\t8.627b\n3\t6·852\t10.170#\n",
        r"\begin{tabular}{l*{2}{r@{.}l}} $k$ & \multicolumn{2}{c}{0.05} & \multicolumn{2}{c}{0.01} \\"
        r" 2 & 5&530 & 8&627 \\ 3 & 6&852 & 10&170 \end{tabular}",
        "id,k,0.05,0.01,date\n1,2,5.530,8.627,2020-01-02\n2,3,6.852,10.170,2020-01-02\n",
    ],
    ids=range(4),
)
def test_other_ways_to_write_the_entries(verify, content):
    assert right_entries(verify(content)) == ENTRIES and not passes(verify, content.replace("627", "628"))


def test_json_as_powershell_saves_it(verify):
    assert right_entries(verify(LAYOUTS[-1].encode("utf-16"))) == ENTRIES


def test_an_empty_column_is_named(verify):
    with pytest.warns(ExactorthWarning, match="column '0.01' is empty"):
        assert len(verify("k,0.05,0.01\n2,5.530,\n")) == 1


def test_a_clean_table_gets_no_warning(verify):
    with warnings.catch_warnings(action="error"):
        assert right_entries(verify('Table 2 of Yeh (1968)\n"",k,X0.05,X0.01\n1,2,5.530,8.627\n2,3,6.852,10.170\n'))


GRIDS = {
    "sign": {"n": 9, "alpha": [0.2, 0.05]},
    "hodges": {"n": "14:15", "alpha": [0.2, 0.05]},
    "one-sided": {"k": 2, "rho": "-0.5,1/3", "alpha": [0.9, 0.05]},
    "two-sided": {"k": 2, "alpha": [0.1, 0.05, 0.025, 0.01], "digits": 30},
    "bounds": {"k": "2:3", "alpha": 0.05},
    "perlman": {"n": 9, "p": "2:3", "alpha": 0.05},
    "order": {"shape": "2x2", "alpha": 0.05},
    "level-probabilities": {"order": "simple,tree", "k": "2:3"},
    "intersection-union": {"n": "5,9", "alpha": 0.05},
    "semidefinite": {"size": "2:3", "alpha": 0.05},
    "dunnett": {"k": 1, "df": "5,inf", "alpha": 0.05},
    "dunnett-two-sided": {"k": 2, "df": "5,inf", "alpha": 0.05},
    "williams": {"k": 2, "df": 5, "ratio": "1,2.5", "alpha": 0.05},
    "range": {"k": "2:3", "df": 5, "alpha": 0.05},
    "one-sided-range": {"k": 3, "df": 5, "alpha": [0.05, 0.01]},
    "maximum-modulus": {"k": 2, "df": "5,inf", "alpha": 0.05},
    "e-bar": {"sizes": "4/9,4/9/6", "df": 5, "alpha": 0.05},
}


def remembering(function):
    known = {}
    return lambda *given: (
        known[repr(given)] if repr(given) in known else known.setdefault(repr(given), function(*given))
    )


@pytest.mark.parametrize("family", table_families())
def test_our_own_table_passes_and_no_result_can_change(verify, family, monkeypatch):
    # The layouts differ and their numbers do not, so each is computed and proved once, and no neighbour is sought.
    quantities = [
        Quantity(q.name, remembering(q.compute), remembering(q.encloses)) for q in FAMILIES[family].quantities
    ]
    monkeypatch.setitem(FAMILIES, family, replace(FAMILIES[family], quantities=tuple(quantities)))
    monkeypatch.setattr(requests, "find_neighbour", lambda *given: None)
    table = critical_table(family, **GRIDS[family])
    layouts = [None, *(name for name in table_families()[family]["parameters"] if name in table.columns)]
    contents = [table.format("csv"), table.format("json")]
    contents += [table.format(name, across=one) for name in ("text", "markdown", "latex", "html") for one in layouts]
    for content in dict.fromkeys(contents):
        with warnings.catch_warnings(action="error"):
            report = verify(content, family)
        assert set(report["verdict"]) == {"right"} and len(report) == len(table), content
        # Parameters are left alone here, since a discrete law's entry may be right for its neighbour too.
        number = random.Random(content).choice(list(re.finditer(r"\d+\.\d{3,}|\d+/\d\d+(?![/\d])", content)))
        changed = content[: number.end() - 1] + str((int(number[0][-1]) + 3) % 10) + content[number.end() :]
        assert not passes(verify, changed, family), changed


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("k,r,0.05\n2,0.9,5.530\n", "column 'r' may hold a parameter"),
        ("k,0.05,0.01?\n2,5.530,99\n", "column '0.01.' may hold"),
        ("k,0.05,\n2,5.530,99\n", "column 3 may hold"),
        ("k,0.05\n2,5.530\n3,6.852,99\n", "column 3 may hold"),
        ("k,alpha,critical_value,old\n2,0.05,5.530,99\n", "ignore='old'"),
        ("| k | 0.05 |\n|--|--|\n| 2 | 5.530 | 99 |\n", "column 3 may hold"),
        ("| k | 0.05 |\n|--|--|\n| 2 | 5.530 |\n\n| 3 | 99 |\n", "line 5.*looks like a row"),
        ("k,0.05\n2,5.530\n# 3,99\n", "looks like a row"),
        ("k,0.05\n2,5.530\n3;99\n", "line 3"),
        ("k,0.05\n2,5.530\nthree,99\n", "line 3, column 'k'"),
        ("k,0.05\n2,5.530\n3,>99\n", "line 3, column '0.05'"),
        ("Points for r = 0.9\nk,0.05\n2,5.530\n", "states r, which may mean rho"),
        (",independent,correlated\nk,0.05,0.05\n2,5.530,5.530\n", "'independent' and 'correlated' over its columns"),
        ("r: 0.9\nk,0.05\n2,5.530\n", "states r, which may mean rho"),
        ("Points for ρ = ±0.5\nk,0.05\n2,5.530\n", "several values of rho"),
        ("k,0.05,note\n2,5.530,rho 0.9\n", "column 'note' may hold"),
        ("k,0.05\n2,5.530\nNote: for k = 4 it is 99.9.\n", "may hold an entry"),
        ("k 0.05\n2 5.530\nfour or more variables 99.9\n", "may hold an entry"),
        ("k,0.05\n2,5.530\nNote: rho = 0.9\n", "states rho below the table"),
        (",r=0.9\nk,0.05\n2,5.530\n", "'r=0.9' in its heading"),
        (r"\begin{tabular}{ll} k & 0.05 \\ 2 & \sqrt{5.530} \end{tabular}", "not a finite number"),
        (r"\begin{tabular}{ll} k & 0.05 \\ 2 & 5.530", "never ended"),
        ('[{"k": 2, "0.05": 99, "0.05": 5.530}]', "same key twice"),
    ],
)
def test_what_cannot_be_checked_is_refused(verify, content, cause):
    with pytest.raises(InputError, match=cause):
        verify(content)


def test_words_that_may_choose_a_parameter_are_refused(verify):
    with pytest.raises(InputError, match="column 'kind' may hold a parameter"):
        verify("kind,k,0.05\ntree,3,3.820\n", "order")


def test_dunnetts_table_as_books_print_it(verify):
    # For k = 1 these are Student's 5% points, and the others are in tables/dunnett.csv.
    content = "d.f.  1  2\n5  2.02  2.44\ninf.  1.64  1.92\n"
    assert verify(content, "dunnett", alpha=0.05)["verdict"] == ["right"] * 4
    with pytest.raises(InputError, match="give alpha="):
        verify(content, "dunnett")


def test_an_order_in_the_caption(verify):
    # 3.820 is the 5% point of three groups in simple order, in tables/order-simple.csv.
    captions = ["Simple ordering", "For the tree ordering", "Umbrella order"]
    assert [passes(verify, f"{caption}\nk,0.05\n3,3.820\n", "order") for caption in captions] == [True, False, False]


def test_a_column_may_be_ignored_on_request(command, tmp_path):
    (path := tmp_path / "table").write_text("k,0.05,old\n2,5.530,99\n")
    status, output, errors = command("verify", "two-sided", path, "--ignore", "old")
    assert status == 0 and "'old' was not checked" in output and "'old' was not checked" in errors
    assert [command("verify", "two-sided", path, *more)[0] for more in ([], ["--ignore", "old,new"])] == [2, 2]


@pytest.mark.parametrize(
    "layout",
    [
        "k,ρ,0.05\n2,0.9,VALUE\n",
        "k,Correlation,0.05\n2,0.9,VALUE\n",
        "Table 2. Points for ρ = 0.9\nk,0.05\n2,VALUE\n",
        "Correlation coefficient 0.9\nk,0.05\n2,VALUE\n",
        "k,0.05,0.01\n,ρ=0,ρ=0\n2,5.530,8.627\n,ρ=0.9,ρ=0.9\n2,VALUE,-\n",
        "# a correlation of 0.9\nk,0.05\n2,VALUE\n",
        ",rho=0,,rho=0.9,\nk,0.05,0.01,0.05,0.01\n2,5.530,8.627,VALUE,-\n",
        BOOKTABS.split("2 & $")[0] + r"2 & VALUE \\ \end{tabular}\caption{With $\rho = 0.9$}\end{table}",
    ],
    ids=range(8),
)
def test_a_correlation_is_read_wherever_it_is_stated(verify, layout):
    # 5.977 is the 5% point for a correlation of 0.9, which the family's proof confirms in ball arithmetic.
    assert [passes(verify, layout.replace("VALUE", value)) for value in ("5.977", "5.530")] == [True, False]


def test_a_size_in_brackets(verify):
    # Without mixed rows, P(S ≥ 4) for n = 4 is 1/16.
    assert [passes(verify, f"n,m,0.1\n4,0,4 ({size})\n", "sign") for size in ("0.0625", "6.25%", "0.0635")] == [1, 1, 0]


def test_a_bare_zero_is_no_rounding(verify):
    assert not passes(verify, "n,m,alpha,critical_value,size\n4,0,0.1,4,0\n", "sign")


def test_floats_get_the_most_places_in_the_table():
    frame = pd.read_csv(io.StringIO("k,0.05,0.01\n2,5.530,9.000\n3,6.852,10.170\n"))
    with pytest.warns(ExactorthWarning, match="read to 3 places"):
        report = verify_table("two-sided", frame)
    assert (report["printed"], report["verdict"].count("wrong")) == (["5.530", "9.000", "6.852", "10.170"], 1)
    for nine in (9.0, 9):
        with pytest.raises(InputError, match="give a tolerance"):
            verify_table("two-sided", {"k": [2], "0.01": [nine]})
    assert verify_table("two-sided", {"k": [2], "0.01": [9.0]}, tolerance=0.5)["verdict"] == ["right"]
    assert verify_table("sign", {"n": [4.0, 4.0], "m": [0, 0], "0.1": [4.0, 3.0]})["verdict"] == ["right", "wrong"]


def test_frames_of_every_kind():
    frame = pd.read_csv(io.StringIO("k,0.05,0.01\n" + BODY))
    long = frame.melt("k", var_name="alpha", value_name="critical_value")
    sources = [
        *(frame, frame.astype("float32"), frame.convert_dtypes(), frame.set_index("k"), frame.to_dict()),
        *(
            frame.to_dict("records"),
            frame.to_records(index=False),
            frame.iloc[::-1],
            long.astype({"alpha": "category"}),
        ),
        long.pivot(index="alpha", columns="k", values="critical_value"),
        frame.set_index("k").to_dict(),
        pa.table(frame.to_dict("list")),
        pl.DataFrame(frame.to_dict("list")).cast(pl.Float32).lazy(),
        {name: np.array(column, np.float32) for name, column in frame.items()},
    ]
    for source in sources:
        assert right_entries(verify_table("two-sided", source)) == ENTRIES
    assert not passes(verify_table, "two-sided", frame[:1].assign(rho=0.9).set_index("rho"))


def test_a_key_that_only_a_later_row_has():
    rows = [{"k": 2, "0.05": "5.53"}, {"k": 3, "0.05": "6.85", "0.01": "99"}]
    assert verify_table("two-sided", rows)["verdict"] == ["right", "right", "wrong"]


@pytest.mark.parametrize(
    ("value", "number_format", "printed", "verdict"),
    [
        (5.5, "#,##0.0000", "5.5000", "wrong"),
        (5.5, "0.000E+00", "5.500e+0", "wrong"),
        (5.5304, "0.000", "5.530", "right"),
        (5.5, "General", "5.5", "right"),
    ],
)
def test_a_workbooks_entry_has_the_places_that_it_shows(verify, value, number_format, printed, verdict):
    report = verify(workbook(with_format(number_format), table=[["k", 0.05], [2, value]]), decimal=",")
    assert (report["printed"], report["verdict"]) == ([printed], [verdict])


@pytest.mark.parametrize(
    "source",
    [
        None,
        5,
        [],
        {},
        range(5),
        pd.DataFrame,
        b"k",
        [[2, 5.53]],
        {"k": [2, 3], "0.05": [1]},
        [{"k": [2], "0.05": object()}],
    ],
)
def test_other_objects_are_refused(source):
    with pytest.raises(InputError):
        verify_table("two-sided", source)
