"""Tables laid out for people. Dunnett's values are those of tables/dunnett.csv, where they are proved."""

import csv
import re
import subprocess

import pandas as pd
import pytest

from exactorth import ExactorthWarning, InputError, cone_test, critical_table, format_table, min_test, simulate_power
from tests.support import ROOT

HOSTILE = r"alpha <script>x</script> & \input{y} $k_1$ 5%"


def dunnett(levels=("0.05",)):
    """The books' 22 by 9 table, from the shipped one."""
    with (ROOT / "tables/dunnett.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["k"]) < 10 and row["alpha"] in levels]
    return pd.DataFrame(rows).astype({"critical_value": float})


def typeset(folder, document):
    (folder / "page.tex").write_text(document)
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "page.tex"], cwd=folder, capture_output=True)
    assert run.returncode == 0 and b"Overfull" not in run.stdout, run.stdout.decode()
    return int(re.search(rb"\((\d+) pages?", run.stdout)[1])


@pytest.mark.parametrize(("decimals", "first"), [(None, "2.0150"), (3, "2.015")])
def test_dunnetts_table_is_one_page_and_80_columns(tmp_path, decimals, first):
    options = {"family": "dunnett", "decimals": decimals}
    lines = format_table(dunnett(), **options).splitlines()
    assert max(map(len, lines)) <= 80 and len(lines) == 5 + 22
    assert lines[2] == "rho = 0.5, alpha = 0.05" and lines[4].split() == ["df", "\\", "k", *"123456789"]
    assert lines[5].split()[:2] == ["5", first]
    document = format_table(dunnett(), "latex", **options)
    assert typeset(tmp_path, document) == 1 and document.count(r"\begin{tabular}") == 1
    assert all(part in document for part in (r"$\alpha$ = 0.05", r"$\infty$", r"\multicolumn{9}{c}{treatments, $k$}"))


def test_levels_make_panels_and_across_overrides():
    options = {"table": dunnett(levels=("0.05", "0.01")), "family": "dunnett", "decimals": 2}
    assert re.findall(r"^alpha = (.*)\ndf \\ k", format_table(**options), re.MULTILINE) == ["0.05", "0.01"]
    assert "k \\ df" in format_table(**options, across="df")
    assert re.search(r"^k +df \\ alpha +0.05 +0.01$", format_table(**options, across="alpha"), re.MULTILINE)


@pytest.mark.parametrize("across", [None, "k"])
@pytest.mark.parametrize("format", ["text", "markdown", "latex", "html"])
def test_kodde_and_palms_lower_bound_is_said_once(format, across):
    # 2.706 is the 10% point of a chi-square with one degree of freedom.
    table = critical_table("bounds", k="2:9", alpha=[0.05, 0.01], decimals=3)
    assert table.format(format, across=across).count("2.706") == 1


def test_points_are_aligned():
    table = critical_table("two-sided", k="2:3", alpha=0.01, digits=4)
    assert len({line.index(".") for line in table.format().splitlines()[-2:]}) == 1
    assert r"\phantom{0}8.627" in table.format("latex") and 'padding-left:2ch">8.627' in table.format("html")


def test_a_fragment_needs_no_package_and_its_caption_stays_text(tmp_path):
    table = critical_table("hodges", n="1:80", alpha=[0.05, 1e-9])
    table.write(tmp_path / "part.tex", fragment=True, caption=HOSTILE)
    fragment = (tmp_path / "part.tex").read_text()
    assert "document" not in fragment and r"\input" not in fragment and r"\caption{alpha $<$script" in fragment
    assert typeset(tmp_path, r"\documentclass{article}\begin{document}\input{part}\end{document}") > 1


def test_html(tmp_path):
    table = critical_table("one-sided", k="1:2", alpha=[0.05, 0.01], decimals=3)
    table.write(tmp_path / "table.html", caption=HOSTILE)
    page = (tmp_path / "table.html").read_text()
    assert page.startswith("<!DOCTYPE html>") and "<script" not in page and "alpha &lt;script&gt;x" in page
    assert table._repr_html_() == table.format("html", fragment=True)
    assert table._repr_html_().startswith("<div") and "level, α" in table._repr_html_()


@pytest.mark.parametrize("format", ["text", "csv"])
def test_an_across_that_is_no_parameter(format):
    with pytest.raises(InputError, match=r"across is 'rho', which is no parameter.*k, alpha"):
        critical_table("bounds", k=2).format(format, across="rho")
    with pytest.raises(InputError, match="no parameter"):
        simulate_power("min", n=5, n_sim=2, rng=1).format(format, across="n")


def test_long_formats_have_one_layout():
    table = critical_table("bounds", k=2)
    with pytest.warns(ExactorthWarning, match="across is not used"):
        assert table.format("csv", across="k") == table.format("csv")


def test_the_command(command):
    options = ["--k", "1:2", "--df", 10, "--alpha", 0.05, "--decimals", 3, "--across", "k"]
    table = critical_table("dunnett", k="1:2", df=10, alpha=0.05, decimals=3)
    for format in ("latex", "html"):
        printed = command("table", "dunnett", *options, "--format", format, "--fragment", "--caption", "Mine")[1]
        assert printed == table.format(format, across="k", fragment=True, caption="Mine")
    status, _, errors = command("table", "hodges", "--n", 5, "--across", "k")
    assert status == 2 and "--across is 'k'" in errors


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda frame: frame.assign(mine=1), "further column 'mine'"),
        (lambda frame: frame.drop(columns="df"), "lacks the column 'df'"),
        (lambda frame: pd.concat([frame, frame]), "two rows with the same parameters"),
        (lambda frame: frame.assign(critical_value="2.44"), "too few digits"),
        (lambda frame: frame.assign(critical_value="2.4405"), "too few digits"),
    ],
)
def test_a_frame_that_is_not_its_familys(change, cause):
    with pytest.raises(InputError, match=cause):
        format_table(change(dunnett()[:2]), family="dunnett", decimals=3)


def test_a_frame_of_no_family():
    printed = format_table({"test": ["a"], "power": [0.5]}, caption="Mine", notes="A note")
    assert printed == "Mine\n\ntest  power\n   a    0.5\n\nA note\n"


def test_a_result_in_a_notebook():
    shown = min_test(pd.DataFrame({HOSTILE: [1, 3, 2, 5], "b": [2, 1, 4, 4]}))._repr_html_()
    assert shown.count("<table") == 2 and ">p-value</th>" in shown
    assert "<script" not in shown and shown.count("alpha &lt;script&gt;") >= 2
    fit = cone_test({"a<b>": 2, "c": 1}, [[1, 0], [0, 1]], [[-1, 1]])._repr_html_()
    assert ">restricted</th>" in fit and ">a&lt;b&gt;</td>" in fit and fit.count(">1.5</td>") == 2
