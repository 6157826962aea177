"""The wheel, installed in a fresh environment outside the checkout."""

import importlib.metadata
import os
import subprocess
import sys

from tests.support import ROOT


def test_the_wheel_works_on_its_own(tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "EXACTORTH"))}
    environment["R_LIBS"] = str(tmp_path / "r")

    def run(*arguments):
        done = subprocess.run(list(map(str, arguments)), cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*-py3-none-any.whl")
    run(sys.executable, "-m", "venv", "fresh")
    run("fresh/bin/pip", "install", "--no-compile", wheel)
    assert "19-40" in run("fresh/bin/exactorth", "table", "sign", "--n", 40, "--alpha", 0.05)
    (tmp_path / "x.csv").write_text("a,b\n1,2\n3,-1\n2,2\n-1,4\n")
    assert "3/16" in run("fresh/bin/exactorth", "test", "sign", "x.csv")

    run("fresh/bin/pip", "install", "--no-compile", f"rpy2-rinterface=={importlib.metadata.version('rpy2-rinterface')}")
    run("fresh/bin/exactorth", "r", "install")
    code = 'library(exactorth); cat(nrow(diabetes()), as.character(sign_test(read.csv("x.csv"))$precise_pvalue))'
    assert run("Rscript", "-e", code) == "145 3/16"
    assert (tmp_path / "r/exactorth/python").read_text().startswith(str(tmp_path))
