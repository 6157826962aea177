"""Measure speed and memory: python tests/benchmarks/run.py [WORD ...] runs the cases whose names hold a word.

Each case runs in a process of its own, after one small call that loads the package. Memory is the peak of that
process and its children together. docs/benchmarks.md lists the peers that are needed.
"""

import importlib
import json
import subprocess
import sys
import tempfile
import time

import psutil
from harness import CASES, HERE, SIMULATED, normal

import exactorth as eo

for path in sorted(HERE.glob("cases_*.py")):
    importlib.import_module(path.stem)


def load_the_package():
    eo.wang_mcdermott_test(normal(9, 4)(), digits=3)
    eo.sign_test(normal(9, 3)())
    eo.verify_table("two-sided", eo.critical_table("two-sided", k=1, alpha=0.1))
    eo.simulate_power("sign", n=3, n_sim=1)


def resident_bytes(process):
    try:
        return sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def measure(name):
    with tempfile.TemporaryDirectory() as folder:
        process, peak = psutil.Popen([sys.executable, __file__, "--case", name], cwd=folder, stdout=subprocess.PIPE), 0
        while process.poll() is None:
            peak = max(peak, resident_bytes(process))
            time.sleep(0.1)
        figures = json.load(process.stdout)
    if isinstance(figures, str):
        return f"| {name} | {figures} | {peak / 2**20:,.0f} MB |"
    return "\n".join(f"| {name}: {label} | {figure} | |" for label, figure in figures.items())


def is_asked_for(name, words):
    if words:
        return any(word in name for word in words)
    return not name.startswith(SIMULATED)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--case"]:
        load_the_package()
        print(json.dumps(CASES[sys.argv[2]]()))
    else:
        for name in CASES:
            if is_asked_for(name, sys.argv[1:]):
                print(measure(name), flush=True)
