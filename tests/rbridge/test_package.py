import os
import subprocess
import sys

from rbridge import generator, installer
from rbridge.catalogue import offered


def test_generated_files_are_current():
    assert generator.files_on_disk() == generator.generated_files(), "run: python -m rbridge.generator"
    namespace = (installer.PACKAGE / "NAMESPACE").read_text()
    assert [name for name in offered() if f"export({name})" not in namespace] == ["panels"]


def test_r_cmd_check(tmp_path):
    """The check runs every help page's example, the vignette and testthat."""
    # With no repositories, the check looks nothing up on the network.
    (tmp_path / "profile.R").write_text("options(repos = character())\n")
    environment = os.environ | {"EXACTORTH_PYTHON": sys.executable, "R_PROFILE_USER": str(tmp_path / "profile.R")}
    options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
    subprocess.run([sys.executable, "-m", "exactorth", "r", "build"], check=True, **options)
    check = subprocess.run(["R", "CMD", "check", "--no-manual", *map(str, tmp_path.glob("*.tar.gz"))], **options)
    assert check.stdout.strip().endswith("Status: OK"), check.stdout + check.stderr
    assert "FAIL 0 | WARN 0 | SKIP 0" in (tmp_path / "exactorth.Rcheck/tests/testthat.Rout").read_text()
    assert (tmp_path / "exactorth.Rcheck/exactorth/doc/exactorth.html").exists()


def test_lintr_is_clean(run_r):
    assert run_r(f'for (lint in lintr::lint_package("{installer.PACKAGE}")) print(lint)') == ""


def test_doctor_when_all_is_well(r_environment):
    doctor = subprocess.run(
        [sys.executable, "-m", "exactorth", "r", "doctor"], env=r_environment, capture_output=True, text=True
    )
    assert doctor.returncode == 0 and "ok: the R package exactorth" in doctor.stdout


def test_doctor_without_r(command, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, output, _ = command("r", "doctor")
    assert status == 2 and "R is not on the PATH" in output and "apt-get install r-base-dev" in output
    assert command("r", "install")[0] == 2


def test_doctor_without_r_packages(command, monkeypatch, tmp_path):
    (tmp_path / "profile.R").write_text("system.file <- function(...) ''; cat('hello')\n")
    monkeypatch.setenv("R_PROFILE_USER", str(tmp_path / "profile.R"))
    status, output, _ = command("r", "doctor")
    assert status == 2 and "the R package Rmpfr is missing" in output and "r-cran-rmpfr" in output


def test_doctor_names_the_rpy2_that_fits(monkeypatch):
    for r_version, rpy2, pin in (("4.2.2", "3.6.7", "==3.6.5"), ("4.6.0", "3.6.5", ">=3.6.7")):
        monkeypatch.setattr("importlib.metadata.version", lambda name, rpy2=rpy2: rpy2)
        finding = installer._rpy2_finding(r_version)
        assert "does not fit" in finding.text and f'pip install "rpy2-rinterface{pin}"' in finding.remedy


def test_install_into_a_named_library(command, tmp_path):
    assert command("r", "install", "--lib", tmp_path / "my library")[0] == 0
    assert (tmp_path / "my library/exactorth/python").read_text().strip() == sys.executable
