"""Sizes and powers in percent come from an independent simulation of the same definitions, or from theory."""

import json
import math
import shutil
import socket
import subprocess
import sys
import threading

import numpy as np
import pytest
from distributed import Client
from scipy import stats

import exactorth
from exactorth import InputError, OrthantSign, intersection_union_power, report_progress, simulate_power
from tests.support import DATA, assert_rate

STUDY = {
    "test": "sign,perlman,bootstrap",
    "n": 15,
    "shift": [[0, 0], [0.4, 0.4]],
    "n_sim": 2000,
    "n_resamples": 99,
    "rng": 7,
}


def assert_powers(study, expected, slack=0.0):
    for row, power in zip(study, expected, strict=True):
        assert_rate(row["power"] * row["n_sim"], row["n_sim"], power, slack)
        assert row["se"] == pytest.approx(math.sqrt(row["power"] * (1 - row["power"]) / row["n_sim"]))


@pytest.mark.parametrize(("rho", "size"), [(0, 0.031204), (0.4, 0.038314), (-0.4, 0.028592)])
def test_size_of_the_sign_test(rho, size):
    laws = [OrthantSign(40, m) for m in range(41)]
    exact = stats.binom.pmf(range(41), 40, math.acos(rho) / math.pi) @ [
        law.pvalue(law.critical_value(0.05)) for law in laws
    ]
    assert round(exact, 6) == size
    assert_powers(simulate_power("sign", n=40, rho=rho, n_sim=60_000, rng=1), [size])


@pytest.mark.parametrize(("rho", "perlman"), [(0, 0.0310), (0.4, 0.0360), (-0.4, 0.0260)])
def test_sizes_of_the_normal_tests(rho, perlman):
    study = simulate_power("perlman,perlman-wu,hotelling,follmann,tang,chibar", n=40, rho=rho, n_sim=60_000, rng=2)
    assert_powers(study, [perlman, 0.05 * (1 - math.acos(rho) / (2 * math.pi)), 0.05, 0.05, 0.05, 0.05])


@pytest.mark.parametrize(
    "design", [{"n": 5, "rho": 0.8}, {"n": 5, "p": 3, "rho": -0.4}, {"n": 3, "n_y": 4, "rho": -0.7}]
)
def test_the_conditional_tests_are_exact_in_tiny_samples(design):
    assert_powers(simulate_power("wang-mcdermott", **design, n_sim=200_000, rng=3), [0.05])
    assert_powers(simulate_power("sen-tsai", **design, n_sim=10_000, rng=3), [0.05])


@pytest.mark.parametrize(
    ("test", "percent"),
    [
        ("hotelling", [71.5, 36.7, 71.2, 99.8, 65.3, 41.2]),
        ("perlman-wu", [76.4, 41.7, 75.7, 99.9, 65.9, 41.4]),
        ("wang-mcdermott", [86.1, 48.8, 77.5, 100, 79.5, 52.8]),
        ("follmann", [83, 49, 73, 100, 78, 56]),
        ("tang", [78, 45, 78, 100, 73, 49]),
        ("min", [0.6, 3.4, 5.1, 30.6, 39.6, 51.7]),
        ("bootstrap", [82.5, 42.9, 72.0, 100, 74.1, 46.9]),
        ("modified-bootstrap", [2.1, 4.1, 5.0, 33.1, 41.3, 51.3]),
    ],
)
def test_power_in_the_design_of_minhajuddin_et_al(test, percent):
    options = {"n_sim": 2000, "n_resamples": 299, "alpha": 0.0499} if "bootstrap" in test else {"n_sim": 20_000}
    for i, rho in enumerate((-0.75, 0, 0.75)):
        study = simulate_power(test, n=17, rho=rho, shift=[[0.5, 0], [0.5, 0.5]], rng=4, **options)
        # The expected figures are simulated and rounded themselves.
        assert_powers(study, np.array(percent[i::3]) / 100, slack=0.005)


@pytest.mark.parametrize("n", [(40, 2), (21, 21), (6, 9, 4)])
def test_simulated_against_exact_power(n):
    methods, effect = ("min", "lrt", "rectangle", "smooth"), (0.19, 0.46, 1.5)[: len(n)]
    study = simulate_power([f"intersection-union-{m}" for m in methods], n=n, shift=effect, n_sim=40_000, rng=5)
    assert_powers(study, [intersection_union_power(n, effect, method=m) for m in methods])


def test_own_sampler_and_tests():
    def ratings(rng, n):
        return rng.integers(-2, 3, (n, 2))

    tests = {"copy": lambda x: exactorth.sign_test(x), "coin": lambda x, rng: rng.random() < 0.5, "p": lambda x: 0.05}
    own, known = (simulate_power(t, ratings, n=12, shift=1, n_sim=200, rng=6) for t in (tests, exactorth.sign_test))
    assert (own[0]["power"], own[2]["power"], known[0]["test"]) == (known[0]["power"], 1, "sign")
    assert_powers([own[1]], [0.5])


def test_a_seed_means_the_same_whatever_else_is_run():
    whole = simulate_power(**STUDY)
    assert simulate_power(**STUDY, jobs=2) == whole
    assert simulate_power(**STUDY | {"test": "bootstrap", "shift": [0.4, 0.4]})[0] == whole[-1]


def interrupted(path, **options):
    def stop_early(task, done, total):
        if done == 7:
            raise KeyboardInterrupt

    with report_progress(stop_early), pytest.raises(KeyboardInterrupt):
        simulate_power(**STUDY | options, checkpoint=path)


def test_an_interrupted_study_resumes(tmp_path):
    path, totals = tmp_path / "study.json", set()
    interrupted(path)
    stored = path.read_text()
    for change in ({"n": 16}, {"rng": 8}):
        with pytest.raises(InputError, match=r"another (n|seed)"):
            simulate_power(**STUDY | change, checkpoint=path)
    assert path.read_text() == stored
    with report_progress(lambda task, done, total: totals.add(total)):
        resumed = simulate_power(**STUDY | {"rng": None}, checkpoint=path)
    assert totals == {33}
    assert resumed == simulate_power(**STUDY) == simulate_power(**STUDY, checkpoint=path)


def test_a_stored_checkpoint_still_resumes(tmp_path):
    path = shutil.copy(DATA / "stored/1/checkpoint.json", tmp_path)
    assert simulate_power(**STUDY, checkpoint=path) == simulate_power(**STUDY)


@pytest.mark.parametrize(
    "change", [{"blocks_done": -1}, {"rejections": [[1]]}, {"version": 2}, {"format": "x"}, {"study": 3}]
)
def test_a_damaged_checkpoint_is_left_alone(tmp_path, change):
    text = json.dumps(json.loads((DATA / "stored/1/checkpoint.json").read_text()) | change)
    (tmp_path / "study.json").write_text(text)
    with pytest.raises(InputError, match=r"damaged|upgrade"):
        simulate_power(**STUDY, checkpoint=tmp_path / "study.json")
    assert (tmp_path / "study.json").read_text() == text


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes on loopback."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, common = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    commands = [["scheduler", "--port", str(port)], *[["worker", address, "--nthreads", "1", "--no-nanny"]] * 2]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *c, *common], cwd=tmp_path, stderr=subprocess.DEVNULL)
        for c in commands
    ]
    try:
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker(cluster):
    address, workers = cluster

    def kill_one(task, done, total):
        if done == 1:
            threading.Timer(0.1, workers[0].kill).start()

    study = STUDY | {"n_resamples": 999}
    with report_progress(kill_one):
        spread = simulate_power(**study, scheduler=address)
    assert workers[0].poll() is not None and spread == simulate_power(**study)
    grid = {"k": "2:5", "alpha": 0.05, "digits": 20}
    assert exactorth.critical_table("two-sided", **grid, scheduler=address) == exactorth.critical_table(
        "two-sided", **grid
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"test": "t"}, "choose one of: sign, hodges"),
        ({"distribution": "uniform"}, "choose one of: normal"),
        ({"test": "sign,blumen", "shift": [0, 0, 0]}, "'blumen' needs two columns"),
        ({"n": 2}, "too few rows"),
        ({"n": [5, 6]}, "whole rows"),
        ({"n_y": 5}, "no second sample"),
        ({"shift": [[0, 0], [0, 0, 0]]}, "disagree"),
        ({"test": lambda x: "yes"}, "must return a p-value"),
        ({"distribution": lambda rng, n: [[1, 2]]}, "must return 15 rows"),
    ],
)
def test_bad_studies_are_refused_before_any_work(options, cause):
    with report_progress(lambda *step: pytest.fail("work began")), pytest.raises(InputError, match=cause):
        simulate_power(**STUDY | options)
