"""The command line, and reading files."""

import os
import subprocess
import sys
import time

import numpy as np
from harness import ROOT, case, normal, shell, timed

ROWS = 10**6

timed("`exactorth --help`", shell("exactorth", "--help"))


def measured_command(*arguments):
    """The time and the peak memory of one run of the command line."""
    # A child's peak starts at its parent's size, so a small process stands between the two.
    report = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr); "
    report += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    command = [sys.executable, "-c", report, sys.executable, "-m", "exactorth", *arguments]
    start = time.perf_counter()
    kilobytes = int(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)
    return f"{time.perf_counter() - start:.3g} s, {kilobytes / 1024:.0f} MB"


@case("files: `exactorth test sign`, file of 1,000,000 rows")
def plain_file():
    np.savetxt("large.csv", normal(ROWS, 2)(), "%.4f", ",", header="a,b", comments="")
    return measured_command("test", "sign", os.path.abspath("large.csv"))


@case("files: `exactorth test min --group`, file of 1,000,000 rows with identifiers and decimal commas")
def trial_file():
    rows = (f"P{i};{'ab'[i % 2]};{a:.3f};{b:.3f}\n" for i, (a, b) in enumerate(normal(ROWS, 2)().tolist()))
    with open("trial.csv", "w") as file:
        file.write("id;arm;a;b\n" + "".join(rows).replace(".", ","))
    return measured_command("test", "min", os.path.abspath("trial.csv"), "--group", "arm")
