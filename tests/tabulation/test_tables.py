import csv
import io
import json
import math
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from exactorth import (
    ExactorthError,
    InputError,
    LimitError,
    Table,
    critical_table,
    limits,
    report_progress,
    table_families,
)
from exactorth.results.writers import View
from exactorth.tabulation.families import FAMILIES
from exactorth.tabulation.grids import read_values
from exactorth.tabulation.proofs import brackets, tails, weights
from tests.support import assert_digits, load, oracle, seeded

PROVABLE = {
    "semidefinite": {"size": "1:4", "alpha": [0.5, 0.05]},
    "sign": {"n": "1:9"},
    "hodges": {"n": "1,10,41"},
    "one-sided": {"k": "1:4", "rho": "-0.3,0,0.9", "alpha": "0.99,0.05,1e-400"},
    "two-sided": {"k": 2, "rho": "-0.99,0,0.6", "alpha": "0.995,0.05,1e-50"},
    "bounds": {"k": "1,2,30", "alpha": "yeh"},
    "perlman": {"n": "2,40,5000", "p": "1,3"},
    "order": {"order": "simple,tree", "k": "2,10,20", "alpha": "0.95,0.9,0.05"},
    "level-probabilities": {"order": "simple,tree", "k": "2:5"},
    "dunnett": {"k": "1,4", "df": "1,7.5,inf", "alpha": "0.05,1e-6"},
    "dunnett-two-sided": {"k": "1,4", "df": "1,inf", "rho": "0.5,0.8", "alpha": "0.99,1e-6"},
    "williams": {"k": "1,4", "df": "0.5,inf", "ratio": "1,0.3", "alpha": "0.9,0.05"},
    "range": {"k": "2,5", "df": "3,1e6", "alpha": "0.999,0.05"},
    "one-sided-range": {"k": "2,4", "df": "3,inf", "alpha": "0.9,0.5,0.05"},
    "maximum-modulus": {"k": "1,4", "df": "3,inf", "alpha": "0.999,0.05"},
    "e-bar": {"order": "simple,tree,umbrella", "k": "2,5", "df": "1,7.5", "alpha": "0.9,0.05,1e-20"},
    "intersection-union": {"n": "2,40", "alpha": "0.4,0.05,1e-9"},
}


def test_larocque_and_labarres_critical_values():
    table = critical_table("sign", n=40, alpha=0.05)
    assert table["critical_value"] == [26] + [27] * 6 + [28] * 12 + [29] * 22
    assert (round(float(min(table["size"])), 4), round(float(max(table["size"])), 4)) == (0.0223, 0.0494)
    runs = [line.split()[:2] for line in table.format().splitlines()[-4:]]
    assert runs == [["0", "26"], ["1-6", "27"], ["7-18", "28"], ["19-40", "29"]]


def test_yehs_table_at_thirty_digits():
    table = critical_table("two-sided", k="2:15", digits=30, prove=True)
    assert len(table) == 14 * 14 and all(table["proved"])
    assert_digits(table[9]["critical_value"], "5.530245513751652260615660574279857", 30)


def test_values_with_closed_forms():
    assert critical_table("one-sided", k=1, alpha=0.05)[0]["critical_value"] == pytest.approx(
        stats.norm.isf(0.05) ** 2, rel=1e-14
    )
    assert_digits(critical_table("bounds", k=9, alpha=0.025, digits=40)[0]["lower"], 2 * oracle.erfinv("0.95") ** 2, 40)
    # With two degrees of freedom, P(t > c) = (1 - c / √(2 + c²)) / 2, and U = c² / 2.
    assert_digits(critical_table("perlman", n=3, p=1, alpha=0.05, digits=20)[0]["critical_value"], Fraction(81, 19), 20)
    assert critical_table("level-probabilities", k=3, digits="exact")["probability"] == [
        Fraction(k, 6) for k in (2, 3, 1)
    ]
    cutoffs = critical_table("intersection-union", n=[40, 2], alpha=0.05, digits=7)["critical_value"]
    assert list(map(str, cutoffs)) == ["1.684875", "6.313752", "2.819493", "6.313752"]


@pytest.mark.parametrize("family", table_families())
def test_every_family_is_proved(family):
    assert all(critical_table(family, **PROVABLE[family], digits=25, prove=True)["proved"])


@pytest.mark.parametrize("family", table_families())
def test_every_family_is_proved_to_decimals(family):
    assert all(critical_table(family, **PROVABLE[family], decimals=3, prove=True)["proved"])


def test_decimals_are_correctly_rounded():
    def entries(family, decimals, **grid):
        table = critical_table(family, decimals=decimals, prove=True, **grid)
        assert all(table["proved"])
        return [line.split(",")[-2] for line in table.format("csv").splitlines()[1:]]

    # The 1/4 of four levels is a tie, 1/24 rounds to zero, and t with one degree of freedom is cot(π alpha).
    assert entries("level-probabilities", 1, k=4) == ["0.2", "0.5", "0.2", "0.0"]
    assert entries("level-probabilities", 9, k=11, levels=11) == ["0.000000025"]
    cauchy = entries("dunnett", 2, k=1, df=1, alpha="0.75,0.501,0.5,0.05,1e-9", jobs=2)
    assert cauchy == ["-1.00", "0.00", "0.00", "6.31", "318309886.18"]
    assert entries("one-sided", 0, k=1, alpha="0.6,0.45,0.05") == ["0", "0", "3"]
    # These levels put a root just either side of 1.0005.
    levels = [oracle.nstr(oracle.acot(oracle.mpf("1.0005") + shift) / oracle.pi, 40) for shift in (-1e-15, 1e-15)]
    assert entries("dunnett", 3, k=1, df=1, alpha=levels) == ["1.000", "1.001"]
    assert critical_table("one-sided", k=1, alpha=0.05, decimals=3)["critical_value"] == [2.706]


def test_matrix_orders_by_shape():
    table = critical_table("level-probabilities", shape="2x2,2x3", digits=13, prove=True)
    assert table.columns == ("order", "shape", "k", "levels", "probability", "proved") and all(table["proved"])
    assert (table["shape"], table["k"]) == (["2x2"] * 4 + ["2x3"] * 6, [4] * 4 + [6] * 6)
    expected = [weight for case in load("cones.json")["matrix_orders"][:2] for weight in case["weights"]]
    assert list(map(float, table["probability"])) == pytest.approx(expected, abs=1e-13, rel=0)


@pytest.mark.parametrize("shape", [(2, 3), [(2, 3)], "2,3", "2 × 3", ["2X3"], np.array([[2.0, 3.0]])])
def test_ways_to_write_a_shape(shape):
    table = critical_table("order", order="matrix", shape=shape, alpha=0.05, prove=True)
    assert [(row["shape"], row["k"], row["proved"]) for row in table] == [("2x3", 6, True)]
    weights = load("cones.json")["matrix_orders"][1]["weights"]
    assert stats.chi2.sf(table[0]["critical_value"], range(1, 6)) @ weights[1:] == pytest.approx(0.05, abs=1e-12)


def test_a_matrix_of_one_row_is_a_simple_order():
    tables = [critical_table("order", **grid, alpha="0.75,0.05", prove=True) for grid in ({"shape": "1x4"}, {"k": 4})]
    assert tables[0]["critical_value"] == tables[1]["critical_value"] and all(tables[0]["proved"])


def test_an_entry_past_the_limit_on_proofs_says_so(monkeypatch):
    monkeypatch.setattr(limits, "PROOF_WORK", limits.Limit("work", 100))
    table = critical_table("one-sided", k="3:4", rho=0.123, alpha=0.05, prove=True)
    assert table["proved"] == [True, False] and "not proved" in table.format()


def test_a_level_that_equals_the_tail_at_zero_is_proved():
    # The inverse has correlations of 1/2, so the atom at zero is exactly 1/5.
    table = critical_table("one-sided", k=4, rho=-0.25, alpha=0.81, prove=True)
    assert (table[0]["critical_value"], table[0]["proved"]) == (0, True)
    tail, zero = tails.mixture_tail(weights.equal_weights(4, Fraction(-1, 4))), (Fraction(0), Fraction(0))
    levels = [Fraction(4, 5), Fraction(4, 5) - Fraction(1, 10**90)]
    assert [brackets.brackets_mixture_quantile(tail, alpha, zero) for alpha in levels] == [True, False]


def test_a_proof_fails_for_the_neighbouring_digit():
    tail, middle, unit = (
        tails.two_sided_tail(2, Fraction(0)),
        Fraction("5.53024551375165226061566057428"),
        Fraction(1, 10**29),
    )
    intervals = [(middle + (k - Fraction(1, 2)) * unit, middle + (k + Fraction(1, 2)) * unit) for k in (-1, 0, 1)]
    assert [brackets.brackets_quantile(tail, Fraction(1, 20), interval) for interval in intervals] == [
        False,
        True,
        False,
    ]


def test_formats_hold_the_same_digits(tmp_path):
    table = critical_table("bounds", k="2:3", alpha=["5%", "1e-400"], digits=30)
    rows = list(csv.DictReader(io.StringIO(table.format("csv"))))
    assert list(rows[0]) == ["k", "alpha", "critical_value", "lower"]
    assert [row["alpha"] for row in rows] == ["0.05", "1e-400"] * 2
    assert [row["critical_value"] for row in json.loads(table.format("json"))] == [
        row["critical_value"] for row in rows
    ]
    for name in ("text", "markdown", "latex", "html"):
        assert all(row["critical_value"] in table.format(name) for row in rows)
    table.write(tmp_path / "table.csv")
    assert pd.read_csv(tmp_path / "table.csv").shape == pd.DataFrame(table.to_dict()).shape == (4, 4)


HOSTILE = r"=cmd|' /C'!A0 \input{x} $a_b% & [l](u) <b>" + "\x1b[2J"


def labelled_table():
    return Table([{"test": HOSTILE, "error": -0.5}], lambda table: View(HOSTILE, ["test"], [[HOSTILE]], 0))


def test_users_text_stays_text():
    table = labelled_table()
    assert list(csv.reader(io.StringIO(table.format("csv"))))[1] == ["'" + HOSTILE, "-0.5"]
    assert all("\x1b" not in table.format(name) for name in ("text", "markdown", "latex", "html", "json"))
    assert r"\input" not in table.format("latex") and r"\[l\](u) \<b\>" in table.format("markdown")


@pytest.mark.parametrize(
    "make",
    [
        labelled_table,
        lambda: critical_table("sign", n="39:40"),
        lambda: critical_table("two-sided", k="2:3", digits=30),
    ],
)
def test_latex_compiles(make, tmp_path):
    assert shutil.which("pdflatex"), "install pdflatex (Debian: texlive-latex-base)"
    make().write(tmp_path / "table.tex")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "table.tex"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0 and b"Overfull" not in run.stdout


def test_jobs_and_progress():
    seen = []
    with report_progress(lambda task, done, total: seen.append(done / total)):
        spread = critical_table("two-sided", k="1:4", alpha=0.05, digits=20, jobs=2)
    assert spread == critical_table("two-sided", k="1:4", alpha=0.05, digits=20)
    assert seen == [0.25, 0.5, 0.75, 1]


def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    (tmp_path / "table.csv").write_text("old")
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        critical_table("sign", n=3).write(tmp_path / "table.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_grids():
    table = critical_table("sign", n=[2, "4:6:2"], m="3,5", alpha=0.1)
    assert list(zip(table["n"], table["m"], strict=True)) == [(4, 3), (6, 3), (6, 5)]
    assert critical_table("one-sided", k=2, rho="0:0.3:0.1", alpha=0.1)["rho"] == [0, 0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("family", "grid", "cause"),
    [
        ("sine", {}, "choose one of: sign"),
        ("sign", {}, "needs n"),
        ("bounds", {"k": 2, "digits": 4, "decimals": 3}, "digits and decimals are both given"),
        ("bounds", {"k": 2, "decimals": -1}, "decimals is -1"),
        ("sign", {"n": 5, "m": 6}, "m ≤ n"),
        ("sign", {"n": 5, "k": 6}, "no parameter 'k'"),
        ("sign", {"n": 5, "alpha": 1}, "between 0 and 1"),
        ("sign", {"n": "9:2"}, "rising"),
        ("two-sided", {"k": 3, "rho": 0.5}, "k = 2"),
        ("one-sided", {"k": 3, "rho": -0.5}, "rho"),
        ("dunnett", {"k": 3}, "needs df"),
        ("dunnett", {"k": 3, "df": 0}, "positive"),
        ("dunnett", {"k": 3, "df": 9, "rho": -0.5}, "rho"),
        ("dunnett", {"k": 3, "df": 9, "digits": "exact"}, "no closed form"),
        ("order", {}, "needs k"),
        ("order", {"order": "matrix", "k": 4}, "needs shape"),
        ("order", {"order": "tree", "shape": "2x2"}, "shape goes with"),
        ("order", {"shape": "2x3", "k": 5}, "rows times the columns"),
        ("order", {"shape": "2x2x2"}, "the rows and the columns"),
        ("order", {"shape": 4}, "the rows and the columns"),
        ("order", {"shape": "1x1"}, "two groups"),
        ("order", {"sizes": "4/9/6", "k": 4}, "number of any sizes"),
        ("order", {"sizes": "4/9/6", "shape": "2x2"}, "number of any sizes"),
        ("order", {"sizes": 4}, "two groups or more"),
        ("order", {"sizes": "4/0"}, "positive"),
        ("order", {"sizes": "4//6"}, "not a number"),
        ("order", {"sizes": [Fraction(1, 3), 1]}, "no decimal writes"),
        ("order", {"k": 3, "peak": 4}, "one of the k groups"),
        ("order", {"order": "simple,umbrella", "k": 3, "peak": 2}, "peak goes with"),
        ("order", {"k": 3, "type": "C"}, "choose one of: A, B"),
        ("e-bar", {"k": 3, "df": "inf"}, 'use the family "order"'),
        ("bounds", {"k": 3, "n_equalities": 3}, "need an inequality"),
        ("range", {"k": 1, "df": 9}, "at least 2"),
        ("williams", {"k": 2, "df": 9, "ratio": 0}, "positive"),
        ("perlman", {"n": 3, "p": 3}, "p < n"),
        ("intersection-union", {"n": 3, "alpha": 0.6}, "1/2"),
    ],
)
def test_bad_grids(family, grid, cause):
    with pytest.raises(InputError, match=cause):
        critical_table(family, **grid)


@pytest.mark.parametrize(
    "grid", [{"n": "1:1e12"}, {"n": range(1, 10**12)}, {"n": "1:5000"}, {"n": 5, "alpha": "0.1:0.9:1e-9"}]
)
def test_huge_grids(grid):
    with pytest.raises(LimitError):
        critical_table("sign", **grid)


@seeded(1000)
@given(st.text("0129:,.-e/% ", max_size=9))
def test_fuzzed_ranges_give_values_or_an_error(text):
    try:
        assert all(1 <= value < math.inf for value in read_values(FAMILIES["sign"].parameters[0], text))
    except ExactorthError as error:
        assert str(error)
