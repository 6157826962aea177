"""install_backend() when things go wrong, with a shell script for Python. tests/test_wheel.py runs the real one."""

import os
import shutil
import subprocess
import sys

import pytest

from rbridge.release import PACKAGE
from tests.support import ROOT

# It is called as `python -E -P -m MODULE ...`, and `pip` does what the variable PIP says.
PYTHON = f"""#!/bin/sh
case "$4" in
  venv) mkdir -p "$5/bin" && cp "$0" "$5/bin/python" ;;
  pip) echo "$7" > requirement; eval "$PIP" ;;
  rbridge.worker) exec {sys.executable} "$@" ;;
  *rbridge*) exit 1 ;;
esac
"""
STEPS = """
library(exactorth)
show <- function(label, expr) {
  said <- tryCatch(suppressMessages(expr), error = conditionMessage, interrupt = function(i) "interrupted")
  cat(label, ": ", gsub("\\n", " ", said), "\\n", sep = "")
}
home <- exactorth:::backend_home()
show("first call", phodges(8, 10))
show("no python", install_backend("no-such-python"))
show("no source", install_backend(source = "no-such-folder"))

first <- install_backend(quiet = TRUE)
show("works", phodges(8, 10) * 1024)
source <- sub("[[].*", "", readLines("requirement"))
show("source", all(file.exists(file.path(source, c("pyproject.toml", "exactorth/datasets/diabetes.csv")))))

Sys.setenv(PIP = "echo no space left; exit 1")
show("failure", install_backend())
Sys.setenv(PIP = "kill -INT $PPID; exec sleep 60")
show("interrupt", install_backend())
Sys.setenv(PIP = "rm $0; echo '#!/bin/sh' > $0; chmod +x $0")
show("no answer", install_backend())
exactorth:::stop_worker()
show("still works", phodges(8, 10) * 1024)
show("kept", identical(list.dirs(home, recursive = FALSE), dirname(dirname(first))))

Sys.setenv(PIP = "true")
second <- install_backend(quiet = TRUE)
show("replaced", file.exists(second) && !file.exists(first))
assign("release", "9.9+other", exactorth:::state)
show("mismatch", phodges(8, 10))
"""


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    """What R says at each step, with the package installed from its folder in a clone that is then deleted."""
    folder = tmp_path_factory.mktemp("backend")
    for name in ("clone", "library", "bin"):
        (folder / name).mkdir()
    for name in ("exactorth", "rbridge"):
        shutil.copytree(ROOT / name, folder / "clone" / name)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "clone")
    (folder / "bin/python3").write_text(PYTHON)
    (folder / "bin/python3").chmod(0o755)
    (folder / "steps.R").write_text(STEPS)
    environment = {name: value for name, value in os.environ.items() if name != "EXACTORTH_PYTHON"} | {
        "PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "R_LIBS": str(folder / "library"),
        "R_USER_DATA_DIR": str(folder / "data"),
    }
    options = {"cwd": folder, "env": environment, "capture_output": True, "text": True, "timeout": 300}
    quickly = ("--no-docs", "--no-byte-compile", "--no-test-load")
    subprocess.run(["R", "CMD", "INSTALL", *quickly, f"clone/{PACKAGE.relative_to(ROOT)}"], check=True, **options)
    shutil.rmtree(folder / "clone")
    done = subprocess.run(["Rscript", "steps.R"], **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return dict(line.split(": ", 1) for line in done.stdout.splitlines())


def test_each_step_says_what_happened_and_the_previous_backend_lives(said):
    assert said["first call"].endswith("run exactorth::install_backend() once")
    assert "no Python of 3.11 or later among no-such-python" in said["no python"]
    assert "no-such-folder" in said["no source"]
    assert (said["works"], said["source"]) == ("864", "TRUE")
    assert "installing Python packages failed" in said["failure"] and "no space left" in said["failure"]
    assert said["interrupt"] == "interrupted"
    assert "worker ended" in said["no answer"]
    assert (said["still works"], said["kept"], said["replaced"]) == ("864", "TRUE", "TRUE")
    assert "release 9.9+other" in said["mismatch"] and "install_backend()" in said["mismatch"]


def test_a_request_of_the_first_release_is_refused(run_r):
    code = 'cat(getOption("exactorth.dispatch")(list(name = "Hodges", arguments = list(n = 3)), NULL)$error)'
    assert "run `exactorth r install` again" in run_r(code, hosted=True)
