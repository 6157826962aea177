import os
import subprocess
import sys

import pytest

from exactorth.cli.main import run
from exactorth.weights.by_balls import apart_from_proofs

SLOWEST = ("test_r_cmd_check", "test_from_a_wheel", "test_lintr_is_clean")


def pytest_collection_modifyitems(items):
    """The slowest tests go first, so that no core waits for one at the end."""
    items.sort(key=lambda item: not item.name.startswith(SLOWEST))


@pytest.fixture
def unproved():
    """Many digits come from the quadrature, even where the proofs' method is cheaper."""
    with apart_from_proofs():
        yield


@pytest.fixture
def command(capsys):
    """Run the command line in this process: its exit status, standard output and standard error."""

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return invoke


@pytest.fixture(scope="session")
def r_environment(tmp_path_factory):
    """An environment in which R finds the package, installed as a user would."""
    environment = os.environ | {"R_LIBS": str(tmp_path_factory.mktemp("r") / "library")}
    subprocess.run([sys.executable, "-m", "exactorth", "r", "install"], env=environment, check=True)
    return environment


@pytest.fixture
def run_r(r_environment, tmp_path):
    """Run R code in Rscript, or hosted by Python; its standard output."""

    def invoke(code, hosted=False, **variables):
        (tmp_path / "script.R").write_text("library(exactorth)\n" + code)
        start = [sys.executable, "-m", "exactorth", "r", "run"] if hosted else ["Rscript"]
        done = subprocess.run(
            [*start, "script.R"],
            env=r_environment | variables,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return invoke
