import csv
import itertools
import json
import math

import numpy as np
import pytest

from exactorth import MaxT, critical_table, verify_table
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


def shipped(family, **setting):
    rows = csv.DictReader((ROOT / f"tables/{family}.csv").read_text().splitlines())
    [value] = [row["critical_value"] for row in rows if setting.items() <= row.items()]
    return value


@pytest.mark.parametrize(("family", "k"), [("dunnett", 20), ("dunnett-two-sided", 3)])
def test_shipped_entries_agree_with_the_general_engine(family, k):
    law = MaxT(np.eye(k) + 1, two_sided=family != "dunnett")
    assert_digits(shipped(family, k=str(k), df="inf", alpha="0.1"), law.critical_value(0.1, digits=30), 30)


@pytest.mark.parametrize(("family", "two_sided"), [("range", True), ("one-sided-range", False)])
def test_shipped_ranges_agree_with_the_general_engine(family, two_sided):
    groups = np.eye(5)
    pairs = [later - earlier for earlier, later in itertools.combinations(groups, 2)]
    found = MaxT(groups, 7, contrasts=pairs, two_sided=two_sided).critical_value(0.01) * math.sqrt(2)
    assert float(shipped(family, k="5", df="7", alpha="0.01")) == pytest.approx(found, rel=1e-12, abs=0)


def test_negative_correlations_are_proved():
    for family in ("dunnett", "dunnett-two-sided"):
        assert critical_table(family, k=4, df="2.5", rho=-0.2, alpha=0.05, digits=6, prove=True)["proved"] == [True]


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
