"""A right table under another convention is recognised, and the call that the verifier prints passes it."""

import math
import random
import shlex
import warnings
from fractions import Fraction

import pytest
from scipy import stats

from exactorth import ExactorthWarning, InputError, critical_table, verify_table
from exactorth.tabulation import neighbours

pytestmark = pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")

KS, DFS = (2, 3, 4), (6, 12)


def rows_of(family, k=lambda k: k, alpha=lambda alpha: alpha, factor=1):
    table = critical_table(family, k=KS, df=DFS, alpha=0.05, decimals=6)
    return [
        {"k": k(row["k"]), "df": row["df"], "alpha": round(alpha(row["alpha"]), 9)}
        | {"critical_value": f"{float(row['critical_value']) * factor:.3f}"}
        for row in table
    ]


def advised_call(report):
    return report.format().partition("Check that with: ")[2].partition("\n")[0]


@pytest.mark.parametrize(
    ("asked", "made", "changes", "call"),
    [
        ("dunnett", "dunnett-two-sided", {}, '"dunnett-two-sided", table'),
        ("range", "one-sided-range", {}, '"one-sided-range", table'),
        ("dunnett", "williams", {}, '"williams", table'),
        ("dunnett-two-sided", "maximum-modulus", {}, '"maximum-modulus", table'),
        ("dunnett", "dunnett", {"k": lambda k: k + 1}, '"dunnett", table, k_offset=-1'),
        ("williams", "williams", {"k": lambda k: k - 1}, '"williams", table, k_offset=1'),
        ("dunnett", "dunnett", {"alpha": lambda a: 2 * a}, '"dunnett", table, alpha_rule="half"'),
        ("range", "range", {"alpha": lambda a: a / 2}, '"range", table, alpha_rule="double"'),
        ("range", "range", {"alpha": lambda a: 1 - a}, '"range", table, alpha_rule="complement"'),
        ("range", "range", {"factor": math.sqrt(0.5)}, '"range", table, scale="1/sqrt2"'),
        ("dunnett", "dunnett", {"factor": math.sqrt(2)}, '"dunnett", table, scale="sqrt2"'),
        ("dunnett", "dunnett-two-sided", {"k": lambda k: k + 1}, '"dunnett-two-sided", table, k_offset=-1'),
    ],
)
def test_each_neighbour_is_named_with_its_call(asked, made, changes, call):
    table = rows_of(made, **changes)
    with pytest.warns(ExactorthWarning, match="Under another convention, 6 of the 6"):
        report = verify_table(asked, table)
    assert "wrong" in report["verdict"] and advised_call(report) == f"verify_table({call})"
    checked = eval(advised_call(report))
    assert checked["verdict"] == ["right"] * 6 and all(checked["proved"])
    assert checked["k"] == [row["k"] for row in table]


def test_tukeys_t_from_scipy_with_one_misprint():
    ks = range(2, 13)
    points = [f"{point / math.sqrt(2):.3f}" for point in stats.studentized_range.isf(0.05, ks, math.inf)]
    points[0] = "1.690"
    report = verify_table("range", points, k=ks, df="inf", alpha=0.05)
    assert "10 of the 11" in report.format()
    assert eval(advised_call(report), {"verify_table": verify_table, "table": points})["verdict"].count("wrong") == 1


def test_random_numbers_match_nothing():
    rng = random.Random(1)
    points = sorted(f"{rng.uniform(2, 4):.2f}" for _ in range(4))
    assert "convention" not in verify_table("dunnett", points, k="2:5", df=10, alpha=0.05).format()


@pytest.mark.parametrize("ks", [[50, 3], [50, 45]])
def test_the_search_spares_large_k(monkeypatch, ks):
    tried = []

    def value(trial, entry, digits):
        tried.append((trial._convention.family, entry.setting["k"]))
        return Fraction(1)

    monkeypatch.setattr(neighbours._Trial, "_value", value)
    verify_table("maximum-modulus", [["7.111"] * 3, ["8.222"] * 3], k=ks, df=[5, 6, 7], alpha=0.05)
    assert {k for _, k in tried} == {min(ks)}
    assert (len(dict(tried)) > 1) == (min(ks) == 3)


def test_one_short_entry_is_no_evidence():
    # 2.23 is Student's two-sided 5% point.
    assert "convention" not in verify_table("dunnett", ["2.23"], k=1, df=10, alpha=0.05).format()


def test_the_command_answers_what_was_asked_and_prints_a_command(command, tmp_path):
    # From tables/dunnett.csv, with the control counted.
    (path := tmp_path / "my table").write_text("df 2 3 4\n5 2.02 2.44 2.68\n10 1.81 2.15 2.34\n")
    status, output, _ = command("verify", "dunnett", path, "--alpha", "5%")
    assert status == 1 and "one-sided; k counts the treatments without the control" in output.splitlines()[0]
    words = shlex.split(output.partition("Check that with: ")[2].partition("\n")[0])
    assert words == ["exactorth", "verify", "dunnett", str(path), "--alpha", "0.05", "--k-offset", "-1"]
    status, output, _ = command(*words[1:])
    assert status == 0 and "the table's k is 1 more" in output.splitlines()[0]


def test_a_table_that_starts_below_the_least_k():
    # The 5% points of 2, 3 and 4 groups in simple order, from tables/order-simple.csv.
    table = {"k": [1, 2, 3], "0.05": ["2.706", "3.820", "4.528"]}
    with pytest.raises(InputError, match=r"at least 2.*Check that with: verify_table\(\"order\", table, k_offset=1\)"):
        verify_table("order", table)
    assert verify_table("order", table, k_offset=1)["verdict"] == ["right"] * 3


def test_a_caption_by_another_name_may_mean_any_unstated_parameter(tmp_path):
    (path := tmp_path / "table").write_text("P = .95\ndf 1 2\n5 2.02 2.44\n")
    with pytest.raises(InputError, match="may mean rho or alpha; give rho= and alpha="):
        verify_table("dunnett", path)
    assert verify_table("dunnett", path, rho=0.5, alpha=0.05)["verdict"] == ["right"] * 2


def test_confidence_levels_are_read_once_their_rule_is_given(tmp_path):
    (path := tmp_path / "table").write_text(",Confidence level,\nk,95%,99%\n2,5.530,8.627\n")
    with pytest.raises(InputError, match='alpha_rule="complement"'):
        verify_table("two-sided", path)
    with warnings.catch_warnings(action="error"):
        assert verify_table("two-sided", path, alpha_rule="complement")["verdict"] == ["right"] * 2


@pytest.mark.parametrize(
    ("family", "options", "cause"),
    [
        ("hodges", {"k_offset": 1}, "has no k"),
        ("hodges", {"scale": "sqrt2"}, "scale does not apply"),
        ("level-probabilities", {"alpha_rule": "half"}, "has no alpha"),
        ("bounds", {"k_offset": 0.5}, "whole number"),
        ("bounds", {"alpha_rule": "double"}, "by its rule.*between 0 and 1"),
    ],
)
def test_a_convention_that_cannot_hold(family, options, cause):
    with pytest.raises(InputError, match=cause):
        verify_table(family, {"k": [2], "0.75": ["1"]}, **options)
