"""Measure speed and memory: python tests/benchmarks/run.py [WORD ...] runs the cases whose names hold a word.

Each case runs in a process of its own, after one small call that loads the package. Memory is the peak of that
process and its children together. The peers need Debian's r-cran-mvtnorm, r-cran-boot and r-cran-quadprog.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
import psutil

import exactorth as eo

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
CASES = {}


def case(name, goal=""):
    def register(function):
        CASES[name] = goal, function
        return function

    return register


def timed(name, goal, call, *makers):
    """A case that times call(*arguments), with the arguments made beforehand."""

    def measure():
        arguments = [make() for make in makers]
        return f"{seconds(lambda: call(*arguments)):.3g} s"

    case(name, goal)(measure)


def seconds(call):
    return timeit.timeit(call, number=1)


def normal(rows, columns, mean=0.0):
    return lambda: np.random.default_rng(1).normal(mean, 1, (rows, columns))


def mixed(count):
    rows = normal(10 * count, 3)()
    return lambda: rows[(rows > 0).any(axis=1) & (rows < 0).any(axis=1)][:count]


def general(size, seed=1):
    root = np.random.default_rng(seed).integers(-9, 10, (size, size + 4))
    return lambda: root @ root.T


def shell(*arguments):
    return lambda: subprocess.run([sys.executable, "-m", *arguments], cwd=ROOT, capture_output=True, check=True)


def in_r(kind, matrix=None, environment=None):
    if matrix is not None:
        np.savetxt("input.csv", matrix, delimiter=",")
    start = ["Rscript", HERE / "peers.R", kind, "input.csv"]
    return np.array(
        subprocess.run(start, capture_output=True, text=True, check=True, env=environment).stdout.split(), float
    )


timed("`exactorth --help`", "0.3 s", shell("exactorth", "--help"))
timed("sign law: exact p-value, n = 10,000", "0.1 s", lambda: eo.OrthantSign(10_000, 5000).pvalue(5100, digits="exact"))
timed("sign test: 1,000,000 rows, two columns", "3 s, 500 MB", eo.sign_test, normal(10**6, 2))
timed("sign test: exact, 26 mixed rows, three columns", "2 s", eo.sign_test, mixed(26))
timed("sign test: exact, 32 mixed rows", "120 s, 1 GB", lambda x: eo.sign_test(x, method="exact"), mixed(32))
for n, p, goal in ((200, 3, "2 s"), (100, 4, "10 s"), (40, 6, "30 s")):
    timed(f"sign test: 9,999 flips, n = {n}, {p} columns", goal, eo.sign_test, normal(n, p))
timed("table: sign, n ≤ 200, all m, six levels", "10 s", lambda: eo.critical_table("sign", n="1:200"))
timed("table: Yeh's, 30 digits", "5 s", lambda: eo.critical_table("two-sided", k="2:15", digits=30))
timed("table: Yeh's verified", "2 s", lambda: eo.verify_table("two-sided", ROOT / "tables/published/yeh_1968.csv"))
timed("table: all of `tables/` regenerated, two cores", "300 s", shell("tables.generate", "--check"))
timed("weights: p = 16", "5 s", eo.chibar_weights, general(16))
timed("weights: p = 20", "120 s, 2 GB", eo.chibar_weights, general(20))
timed("weights: p = 8, 50 digits", "5 s", lambda cov: eo.chibar_weights(cov, digits=50), general(8))
timed("weights: p = 10, 30 digits", "15 s", lambda cov: eo.chibar_weights(cov, digits=30), general(10))
timed("weights: 50 equal correlations, 30 digits", "10 s", lambda: eo.chibar_weights(np.eye(50) + 1, digits=30))


@case("weights: p = 12, beside Kudô's sum over mvtnorm", "50 times; aim 200")
def weights_beside_the_peer():
    covs, ours, theirs, errors = [general(12, seed)() for seed in (1, 2, 3)], 0, 0, []
    for cov in covs:
        ours += seconds(lambda cov=cov: eo.chibar_weights(cov))
        peer_seconds, *peer = in_r("kudo", cov)
        theirs += peer_seconds
        true = np.array(eo.chibar_weights(cov, digits=20), float)
        errors.append([np.abs(found - true).max() for found in (eo.chibar_weights(cov), peer)])
    own, other = np.max(errors, axis=0)
    return f"{ours / 3:.2g} s, error {own:.0e}; peer {theirs / 3:.3g} s, error {other:.0e}: {theirs / ours:.0f} times"


@case("bootstrap: n = 100, p = 6, beside boot with quadprog", "5 times; aim 20")
def bootstrap_beside_the_peer():
    x = normal(100, 6, 0.1)()
    ours = np.median(timeit.repeat(lambda: eo.bootstrap_test(x), number=1, repeat=5))
    theirs = np.median([in_r("boot", x)[0] for _ in range(5)])
    return f"{ours:.2g} s; peer {theirs:.2g} s: {theirs / ours:.0f} times"


timed("bootstrap: n = 100,000, p = 10", "1 GB", eo.bootstrap_test, normal(100_000, 10, 0.003))
timed("power: sign test, n = 40, 100,000 replications", "3 s", lambda: eo.simulate_power("sign", n=40, n_sim=100_000))
timed(
    "power: Larocque and Labarre's study, two cores",
    "600 s, 2 GB",
    lambda: shell("tables.larocque_labarre", "--folder", os.getcwd())(),
)


@case("power: two cores against one, bootstrap", "1.6 times")
def two_cores():
    study = {"test": "bootstrap", "n": 40, "n_sim": 100_000, "n_resamples": 499, "rng": 1}
    turns = [[seconds(lambda jobs=jobs: eo.simulate_power(**study, jobs=jobs)) for jobs in (1, 2)] for _ in range(3)]
    one, two = np.median(turns, axis=0)
    return f"{one:.3g} s and {two:.3g} s: {one / two:.2f} times"


@case("R: first call; later call; 1,000,000 values; growth over 10,000 calls", "2 s; own work + 3 ms; 2 s; level")
def r_face():
    shell("exactorth", "r", "install", "--lib", os.getcwd())()
    own = timeit.timeit(lambda: eo.ChiBarSquare([0.125, 0.375, 0.375, 0.125]).cdf(3), number=1000)
    first, later, million, growth = in_r("face", environment=os.environ | {"R_LIBS": os.getcwd()})
    return f"{first:.2g} s; {1000 * later:.1f} ms, of which {own:.1f} ms own work; {million:.2g} s; {growth:+.0f} MB"


def large_file():
    np.savetxt("large.csv", normal(10**6, 2)(), "%.4f", ",", header="a,b", comments="")
    return os.path.abspath("large.csv")


timed("tenfold: sign test, 10,000,000 rows", "", eo.sign_test, normal(10**7, 2))
timed(
    "tenfold: `exactorth test sign`, file of 1,000,000 rows",
    "",
    lambda path: shell("exactorth", "test", "sign", path)(),
    large_file,
)
timed("tenfold: Wang and McDermott, 1,000,000 rows, three columns", "", eo.wang_mcdermott_test, normal(10**6, 3, 0.001))
timed(
    "tenfold: bootstrap, n = 100, p = 6, 99,999 resamples",
    "",
    lambda x: eo.bootstrap_test(x, n_resamples=99_999),
    normal(100, 6, 0.1),
)
timed("tenfold: Yeh's table, 300 digits", "", lambda: eo.critical_table("two-sided", k="2:15", digits=300))
timed("tenfold: weights, p = 4, 300 digits", "", lambda cov: eo.chibar_weights(cov, digits=300), general(4))
timed("tenfold: weights, 500 equal correlations", "", lambda: eo.chibar_weights(np.eye(500) + 1))
timed("tenfold: sign table, n ≤ 630 (1,200,000 entries)", "", lambda: eo.critical_table("sign", n="1:630"))
timed("tenfold: power, sign test, 1,000,000 replications", "", lambda: eo.simulate_power("sign", n=40, n_sim=10**6))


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
        return f"| {name} | {json.load(process.stdout)} | {peak / 2**20:,.0f} MB | {CASES[name][0]} |"


if __name__ == "__main__":
    if sys.argv[1:2] == ["--case"]:
        load_the_package()
        print(json.dumps(CASES[sys.argv[2]][1]()))
    else:
        for name in CASES:
            if not sys.argv[1:] or any(word in name for word in sys.argv[1:]):
                print(measure(name), flush=True)
