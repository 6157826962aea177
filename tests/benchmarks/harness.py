"""How a benchmark case is declared, and the inputs that several cases share."""

import os
import subprocess
import sys
import timeit
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
CASES = {}
SIMULATED = "simulated: "


def case(name):
    """Declare a function that measures something, and returns the figure as text, or several by their labels."""

    def register(function):
        CASES[name] = function
        return function

    return register


def simulation(name):
    """A case that measures a size or a power. Those take minutes each, and so run only when they are asked for."""
    return case(f"{SIMULATED}{name}")


def timed(name, call, *makers):
    """A case that times call(*arguments), with the arguments made beforehand."""

    def measure():
        arguments = [make() for make in makers]
        return f"{seconds(lambda: call(*arguments)):.3g} s"

    case(name)(measure)


def seconds(call):
    return timeit.timeit(call, number=1)


def median_seconds(call):
    return np.median(timeit.repeat(call, number=1, repeat=5))


def normal(rows, columns, mean=0.0):
    return lambda: np.random.default_rng(1).normal(mean, 1, (rows, columns))


def general(size, seed=1):
    root = np.random.default_rng(seed).integers(-9, 10, (size, size + 4))
    return lambda: root @ root.T


def shell(*arguments):
    return lambda: subprocess.run([sys.executable, "-m", *arguments], cwd=ROOT, capture_output=True, check=True)


def in_r(kind, matrix=None, environment=None, script="peers.R"):
    """The numbers that a script in this folder prints."""
    if matrix is not None:
        np.savetxt("input.csv", matrix, delimiter=",")
    start = ["Rscript", HERE / script, kind, "input.csv"]
    return np.array(
        subprocess.run(start, capture_output=True, text=True, check=True, env=environment).stdout.split(), float
    )


def with_our_package():
    """Install the R package in the current folder; an environment in which R finds it."""
    shell("exactorth", "r", "install", "--lib", os.getcwd())()
    return os.environ | {"R_LIBS": os.getcwd()}
