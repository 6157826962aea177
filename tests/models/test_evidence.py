"""Combining the tables of goric, their picture, and their commands. The weights are restriktor 0.7's."""

import io
import json

import pandas as pd
import pytest

from exactorth import ExactorthWarning, InputError, bayes_factors, combine_evidence, goric, plots
from tests.models.test_goric import T1, T2, THREE, V, close

STUDIES = [goric(estimate, V, {"rising": "a < b < c"}) for estimate in (T1, T2)]
ADDED = 0.8537841616


def through_csv(table):
    return pd.read_csv(io.StringIO(table.format("csv")))


@pytest.mark.parametrize(("method", "weight"), [("added", ADDED), ("equal", 0.7096884364), ("average", 0.7072980465)])
def test_check_values(method, weight):
    table = combine_evidence(STUDIES, method)
    assert (table.columns, table["hypothesis"]) == (STUDIES[0].columns, ["rising", "complement"])
    assert table["weight"] == close([weight, 1 - weight])


@pytest.mark.parametrize("digits", [None, 25, "exact"])
def test_tables_in_other_forms(digits):
    second = goric(T2, V, {"rising": "a < b < c"}, digits=digits)
    with_row_numbers = pd.read_csv(io.StringIO(through_csv(second)[::-1].to_csv()))
    for form in (second, second.to_dict(), json.loads(second.format("json")), with_row_numbers):
        assert combine_evidence({"first": STUDIES[0], "second": form})[0]["weight"] == close(ADDED)


def test_hypotheses_are_matched_by_name():
    turned = goric(T2, V, [text.replace(" ", "") for text in reversed(THREE)])
    assert combine_evidence([goric(T1, V, THREE), turned]) == combine_evidence([goric(t, V, THREE) for t in (T1, T2)])


def test_many_studies():
    table = combine_evidence([STUDIES[1]] * 600)
    odds = (1 - 0.7463153996) / 0.7463153996
    assert table[0]["criterion"] > 5000 and table["weight"] == pytest.approx([1, odds**600], rel=1e-6, abs=0)


def test_standard_errors_are_carried():
    simulated = through_csv(STUDIES[1]).assign(penalty_se=[0.01, 0])
    assert combine_evidence([simulated, STUDIES[0], simulated])["penalty_se"] == [0.02, 0]
    assert "simulated" in combine_evidence([simulated, STUDIES[0]], "equal").format()


def test_warnings():
    with pytest.warns(ExactorthWarning, match=r"different criteria \(gorica, goricac\)"):
        combine_evidence([STUDIES[0], goric(T2, V, {"rising": "a < b < c"}, criterion="goricac", n=20)])
    with pytest.warns(ExactorthWarning, match="not used: importance"):
        combine_evidence([through_csv(STUDIES[0]).assign(importance=2)])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([], "give a list"),
        ("study.csv", "give a list"),
        (STUDIES[0], "single table"),
        (STUDIES[0].to_dict(), "single table"),
        ([STUDIES[0], goric(T2, V, {"rising": "a < b < c"}, rival="unconstrained")], "different hypotheses"),
        ([STUDIES[0], through_csv(STUDIES[1])[:1]], "different hypotheses"),
        ([pd.concat(map(through_csv, STUDIES))], "several hypotheses of table 1"),
        ([through_csv(STUDIES[0]).drop(columns="penalty")], "not a table of goric"),
        ([through_csv(STUDIES[0]).assign(loglik=[1, None])], "loglik of 'complement' in table 1"),
        ([through_csv(STUDIES[0]).assign(hypothesis=["a", None])], "has no name"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises(InputError, match=message):
        combine_evidence(tables)


def test_the_picture():
    table = goric(T1, V, THREE)
    for form in (table, through_csv(goric(T1, V, THREE, digits="exact"))):
        bars = plots.panels("goric_weights", form)[0]["layers"][:-1]
        assert [max(bar["x"]) for bar in bars] == close(table["weight"])
    axes = plots.goric_weights(table).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == table["hypothesis"][::-1]


@pytest.fixture
def on_files(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(V, columns=list("abc")).to_csv("cov.csv", index=False)
    for name, estimate in (("t1.csv", T1), ("t2.csv", T2)):
        pd.DataFrame([estimate]).to_csv(name, index=False)
    return lambda file, *options: command("goric", file, "--cov", "cov.csv", *options)


def test_the_command(on_files, tmp_path):
    options = [part for text in THREE for part in ("--hypothesis", text)]
    assert on_files("t1.csv", *options, "--plot", "w.svg") == (0, goric(T1, V, THREE).format(), "")
    assert (tmp_path / "w.svg").stat().st_size
    small = ["--criterion", "goricac", "--n", 20, "--format", "json"]
    assert json.loads(on_files("t2.csv", *options[:2], *small)[1])[0]["weight"] == close(0.8252673437)
    assert "convention" in on_files("t1.csv", "--hypothesis", "0 < a < 2", "--format", "csv")[2]
    assert on_files("t1.csv", "--hypothesis", "H: a < b", "--hypothesis", "H: b < c")[0] == 2


def test_the_command_that_combines(on_files, command):
    options = ["--hypothesis", "rising: a < b < c", "--format", "csv", "--output"]
    on_files("t1.csv", *options, "1.csv")
    on_files("t2.csv", *options, "2.csv", "--digits", "exact")
    pd.read_csv("1.csv").to_csv("1.csv", sep=";", decimal=",")
    status, printed, _ = command("combine-evidence", "1.csv", "2.csv", "--format", "json")
    assert (status, json.loads(printed)[0]["weight"]) == (0, close(ADDED))
    assert command("combine-evidence", "1.csv", "1.csv")[0] == command("combine-evidence", "1.csv", "cov.csv")[0] == 2


def test_bayes_factors_on_the_command_line(on_files, command, tmp_path):
    given = ["--cov", "cov.csv", "--n", 20, "--hypothesis"]
    table = bayes_factors(T1, V, {"rising": "a < b < c"}, n=20)
    assert command("bayes-factors", "t1.csv", *given, "rising: a < b; b < c", "--plot", "p.svg") == (
        0,
        table.format(),
        "",
    )
    assert "posterior probability" in (tmp_path / "p.svg").read_text()
    assert "--hypothesis 'a < b' --hypothesis 'a = b'" in command("bayes-factors", "t1.csv", *given, "a < b; a = b")[2]
    for study in "12":
        command("bayes-factors", f"t{study}.csv", *given, "a < b < c", "--format", "csv", "--output", f"{study}.csv")
    status, printed, _ = command("combine-evidence", "1.csv", "2.csv", "--format", "json")
    product = table[0]["bf_complement"] * bayes_factors(T2, V, "a < b < c", n=20)[0]["bf_complement"]
    assert (status, [row["bf_complement"] for row in json.loads(printed)]) == (0, [close(product), None])
