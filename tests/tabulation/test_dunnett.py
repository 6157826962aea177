import csv
import json
import math
from fractions import Fraction

import pytest

from exactorth import critical_table, verify_table
from exactorth.probabilities.maxima import dunnett_critical_value
from tests.support import ROOT, assert_digits, load, oracle


@pytest.mark.parametrize("case", load("proofs.json")["dunnett"])
def test_reference_values(case):
    [row] = critical_table("dunnett", k=case["k"], df=case["df"], alpha=case["alpha"], prove=True)
    assert list(row) == ["k", "df", "rho", "alpha", "critical_value", "proved"]
    assert (row["rho"], row["proved"]) == (0.5, True)
    assert row["critical_value"] == pytest.approx(case["critical_value"], abs=1e-11, rel=0)


@pytest.mark.parametrize("alpha", ["0.9", "0.45", "0.05", "1e-9", "1e-30"])
def test_one_treatment_with_one_degree_of_freedom_is_cauchy(alpha):
    [row] = critical_table("dunnett", k=1, df=1, alpha=alpha, digits=20, prove=True)
    assert row["proved"]
    assert_digits(row["critical_value"], oracle.cot(oracle.pi * oracle.mpf(alpha)), 20)


def test_independent_normals():
    [row] = critical_table("dunnett", k=6, df=math.inf, rho=0, alpha=0.05, digits=25, prove=True)
    assert row["proved"]
    assert_digits(row["critical_value"], oracle.sqrt(2) * oracle.erfinv(2 * oracle.root("0.95", 6) - 1), 25)


def test_zero_and_negative_critical_values():
    # The control is the greatest of five groups with chance 1/5.
    table = critical_table("dunnett", k=4, df=9, alpha=[0.8, 0.9], prove=True)
    assert all(table["proved"]) and table[0]["critical_value"] == 0 and table[1]["critical_value"] < 0
    assert isinstance(table[1]["critical_value"], float)


@pytest.mark.parametrize(("k", "df", "alpha"), [("3", "5", "0.01"), ("20", "inf", "0.1")])
def test_shipped_entries_agree_with_the_quadrature(k, df, alpha):
    rows = csv.DictReader((ROOT / "tables/dunnett.csv").read_text().splitlines())
    [shipped] = [row["critical_value"] for row in rows if (row["k"], row["df"], row["alpha"]) == (k, df, alpha)]
    finite = None if df == "inf" else Fraction(df)
    assert_digits(shipped, dunnett_critical_value(int(k), Fraction(1, 2), finite, Fraction(alpha), 30), 30)


def test_a_negative_correlation_agrees_with_the_quadrature():
    [row] = critical_table("dunnett", k=3, df="2.5", rho=-0.3, alpha=0.05, digits=16)
    expected = dunnett_critical_value(3, Fraction(-3, 10), Fraction(5, 2), Fraction(1, 20), 18)
    assert_digits(row["critical_value"], expected, 16)


@pytest.mark.parametrize("format", ["csv", "json"])
def test_infinite_degrees_of_freedom_are_written_and_read(format, command, tmp_path):
    path = tmp_path / f"table.{format}"
    grid = ("--k", 2, "--df", "10,∞", "--alpha", 0.05)
    assert command("table", "dunnett", *grid, "--format", format, "--output", path)[0] == 0
    if format == "json":
        assert [row["df"] for row in json.loads(path.read_text())] == [10, "inf"]
    report = verify_table("dunnett", path)
    assert (report["df"], report["verdict"], report["proved"]) == ([10, math.inf], ["right"] * 2, [True] * 2)


def test_a_wrong_entry_is_found():
    report = verify_table("dunnett", {"df": [10, 10], "k": [2, 2], "0.05": ["2.15", "2.16"]})
    assert (report["verdict"], report["proved"]) == (["right", "wrong"], [True, True])
