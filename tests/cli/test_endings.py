"""The command as a real process: how it starts, and how it ends when things go wrong."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

COMMAND = [sys.executable, "-m", "exactorth"]


def test_help_imports_nothing_heavy():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    assert "table" in imports.stdout
    assert not {"numpy", "sympy", "scipy", "rich", "rpy2"} & {line.split()[-1] for line in imports.stderr.splitlines()}


def test_a_closed_pipe():
    arguments = [*COMMAND, "table", "sign", "--n", "1:40", "--format", "csv"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        errors = process.stderr.read()
    assert process.returncode == 141 and all(line.startswith(b"table: ") for line in errors.splitlines())


@pytest.mark.parametrize("options", [[], ["--output", "/dev/full"]])
def test_a_full_disk(options):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, "table", "hodges", "--n", "9", *options], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 2 and done.stderr.endswith("No space left on device\n") and done.stderr.count("\n") == 1


@pytest.mark.parametrize("arguments", ["weights cov.csv --digits 40", "table two-sided --k 2:400 --digits 40 --jobs 2"])
def test_progress_and_ctrl_c(tmp_path, arguments):
    root = np.random.default_rng(1).integers(-9, 10, (13, 16))
    np.savetxt(tmp_path / "cov.csv", root @ root.T, "%d", ",")
    (tmp_path / "out").write_text("old")
    options = {
        "cwd": tmp_path,
        "stderr": subprocess.PIPE,
        "text": True,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }
    with subprocess.Popen(
        [*COMMAND, *arguments.split(), "--output", "out"], **options, start_new_session=True
    ) as process:
        assert process.stderr.readline().endswith("%\n")
        # A terminal signals the whole group, workers included.
        os.killpg(process.pid, signal.SIGINT)
        errors = process.stderr.read()
    assert (process.returncode, errors.strip()) == (130, "interrupted")
    assert (
        sorted(path.name for path in tmp_path.iterdir()) == ["cov.csv", "out"]
        and (tmp_path / "out").read_text() == "old"
    )
