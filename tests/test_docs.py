"""The examples in the README and docs/ run, and print what they show."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exactorth
from rbridge.catalogue import offered
from rbridge.topics import TOPICS
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted and not outcome.failed


@pages_with("console")
def test_shell_examples(page, tmp_path):
    for path in (ROOT / "exactorth/datasets/diabetes.csv", ROOT / "tables/published/yeh_1968.csv"):
        shutil.copy(path, tmp_path)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, shown in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console"))):
        done = subprocess.run(command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == ("entries are wrong" in shown), done.stderr
        assert doctest.OutputChecker().check_output(
            shown, done.stdout, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        ), done.stdout


@pages_with("r")
def test_r_examples(page, run_r):
    code = "".join(blocks(page, "r"))
    output = " ".join(run_r(code).split())
    assert [line for line in re.findall(r"(?m)^#> (.*)", code) if " ".join(line.split()) not in output] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [link for link in re.findall(r"\]\(([^)#]+)", page.read_text()) if not (page.parent / link).exists()] == []


def test_the_reference_names_everything_public():
    text = (ROOT / "docs/python.md").read_text()
    assert [name for name in {*exactorth.__all__, *offered()} if not re.search(rf"\b{name}\b", text)] == []


def test_the_index_holds_everything_public_once():
    indexed = [name for groups in TOPICS.values() for members in groups.values() for name in members.split()]
    assert sorted(indexed) == sorted({*exactorth.__all__, *offered()} - {"datasets", "plots"})


def test_the_site_builds_strictly_with_its_reference_and_formulas(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    reference = "".join(page.read_text() for page in (tmp_path / "reference").glob("*.html"))
    assert [name for name in offered() if not re.search(rf'id="exactorth[\w.]*\.{name}"', reference)] == []
    assert "<math" in (tmp_path / "weights.html").read_text()


@pytest.mark.parametrize("name", offered())
def test_a_docstring_has_its_sections(name):
    headings = re.findall(r"(?m)^(.+)\n-{3,}$", inspect.getdoc(offered()[name]))
    assert {"Returns", "See Also", "Examples"} <= set(headings)
