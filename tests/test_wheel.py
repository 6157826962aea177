"""Every way to install, in fresh environments outside the checkout.

Only one environment gets the dependencies, since they take most of the time.
"""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

from tests.support import ROOT

# The box and the contrast test are bivariate integrals, which mvtnorm has to every digit shown.
FROM_R = """
library(exactorth)
overt <- subset(diabetes(), group == "overt")
result <- wang_mcdermott_test(cbind(glucose, sspg, insulin) ~ 1, overt, mu = c(350, 114, 173), direction = c(1, 1, -1))
cat(signif(result$p.value, 5), as.character(sign_test(read.csv("x.csv"))$precise_pvalue))
plants <- contrast_test(weight ~ group, PlantGrowth, control = "ctrl", alternative = "two-sided")
cat("", signif(plants$p.value, 7))
"""
R_PRINTS = "2.2401e-14 3/16 0.1534859"


def test_from_a_wheel_from_r_alone_and_from_a_git_url(tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "EXACTORTH"))}
    environment |= {"R_LIBS": str(tmp_path / "r"), "R_USER_DATA_DIR": str(tmp_path / "data"), "PIP_COMPILE": "false"}
    (tmp_path / "r").mkdir()
    (tmp_path / "x.csv").write_text("a,b\n1,2\n3,-1\n2,2\n-1,4\n")
    (tmp_path / "cov.csv").write_text("1,0.5\n0.5,1\n")
    (tmp_path / "tests.R").write_text(FROM_R)

    def run(*arguments):
        done = subprocess.run(list(map(str, arguments)), cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def check_the_command(folder):
        assert "19-40" in run(folder / "exactorth", "table", "sign", "--n", 40, "--alpha", 0.05)
        assert "3/16" in run(folder / "exactorth", "test", "sign", "x.csv")
        assert "0.49797177" in run(folder / "exactorth", "box", "cov.csv", "--lower", -1, "--upper", 1)

    # A wheel, without rpy2 or the sources, builds the R package.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT)
    (wheel,) = tmp_path.glob("dist/*-py3-none-any.whl")
    run(sys.executable, "-m", "venv", "--without-pip", "bare")
    run(sys.executable, "-m", "pip", "--python", "bare", "install", "--no-deps", wheel, "click")
    run("bare/bin/exactorth", "r", "build")
    (package,) = tmp_path.glob("exactorth_*.tar.gz")

    # R does the rest, from a Python that has no exactorth.
    run("R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", package)
    python = Path(run("Rscript", "-e", f'cat(exactorth::install_backend("{os.path.realpath(sys.executable)}"))'))
    assert python.is_relative_to(tmp_path / "data")
    check_the_command(python.parent)
    assert run("Rscript", "tests.R") == R_PRINTS

    # From a git URL, with R installed from the shell.
    (sources,) = tmp_path.glob("dist/*.tar.gz")
    with tarfile.open(sources) as archive:
        archive.extractall(tmp_path, filter="data")
    clone = tmp_path / sources.name.removesuffix(".tar.gz")
    git = ("git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "All")):
        run(*git, *step)
    run(python, "-m", "pip", "install", "--no-deps", "--force-reinstall", f"git+{clone.as_uri()}")
    check_the_command(python.parent)
    run(python.parent / "exactorth", "r", "install")
    assert (tmp_path / "r/exactorth/python").read_text().strip() == str(python)
    assert run("Rscript", "tests.R") == R_PRINTS
