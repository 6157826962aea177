"""A label that a user chose stays text in every format."""

import csv
import io
import re
import subprocess

import pytest

from exactorth import ExactorthWarning, Table
from exactorth.results.latex_symbols import SYMBOLS
from exactorth.results.writers import View


def table_of(labels):
    view = View("Power", ["test", "power"], [[label, "0.5"] for label in labels], 1)
    return Table([{"test": label, "power": 0.5} for label in labels], lambda table: view)


@pytest.mark.parametrize("label", ["a\r=1+1", "a\n=1+1", "a\r\n@b", "α-test", "*star"])
def test_a_label_is_one_cell_of_csv(label):
    text = table_of([label]).format("csv")
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["test", "power"], [label, "0.5"]]


def test_latex_sets_every_label(tmp_path):
    latin = list(map(chr, range(0xA1, 0x180)))
    labels = ["first", "*star", "[x]", "α-test", "p≤0.05", "χ²", "a--b", 'e\u0301"`', "检验", *SYMBOLS.values(), *latin]
    with pytest.warns(ExactorthWarning, match="standard fonts have no"):
        document = table_of(labels).format("latex")
    # TeX lists the characters that it set, one a line, after the font's name.
    tracing = r"\showoutput\begin{document}"
    (tmp_path / "table.tex").write_text(document.replace(r"\begin{document}", tracing))
    run = subprocess.run(["pdflatex", "-interaction=batchmode", "table.tex"], cwd=tmp_path, capture_output=True)
    log = (tmp_path / "table.log").read_text("latin-1")
    characters = "".join(re.findall(r"^\.+\\O[TM][1LS]/\S+ (.)$", log, re.MULTILINE))
    assert run.returncode == 0 and "Missing character" not in log
    assert all(label in characters for label in ("*star", "[x]", "a--b", "U+68C0"))
