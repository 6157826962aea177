"""Work that loses its workers ends with one clear error."""

import gc
import json
import os
import signal

import pytest
from distributed import LocalCluster, wait

from exactorth import ExactorthError, parallel, report_progress, simulate_power
from exactorth.parallel import run_tasks


def test_a_killed_worker_leaves_the_checkpoint(tmp_path):
    marker, checkpoint, parent = tmp_path / "die", tmp_path / "study.json", os.getpid()

    def mortal(rng, n):
        if marker.exists() and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return rng.normal(size=(n, 2))

    with (
        report_progress(lambda *step: marker.touch()),
        pytest.raises(ExactorthError, match=r"^a worker process was killed[^\n]*fewer jobs$"),
    ):
        simulate_power("min", mortal, n=5, n_sim=10**6, rng=1, jobs=2, checkpoint=checkpoint)
    assert json.loads(checkpoint.read_text())["blocks_done"] >= 1


@pytest.fixture(scope="module", autouse=True)
def collected_afterwards():
    """Dask's finalizers can break a later `ast.parse` of Python 3.11, if they run in the middle of it."""
    yield
    gc.collect()


@pytest.fixture
def cluster(monkeypatch):
    monkeypatch.setattr(parallel, "_SECONDS_WITHOUT_WORKERS", 0.3)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=0, processes=False, **options) as local:
        yield local


def test_a_cluster_without_workers(cluster, command):
    address = cluster.scheduler_address
    status, output, errors = command("table", "hodges", "--n", 9, "--scheduler", address)
    assert (status, output, errors.count("\n")) == (2, "", 1) and f"`dask worker {address}`" in errors


def test_a_cluster_that_loses_all_its_workers(cluster):
    cluster.scale(1)
    cluster.wait_for_workers(1)
    outcomes = run_tasks("powers", pow, [(2, k) for k in range(50)], scheduler=cluster.scheduler_address)
    assert next(outcomes) == 1
    cluster.scale(0)
    with pytest.raises(ExactorthError, match="no workers"):
        list(outcomes)


def test_an_outcome_that_is_lost_before_it_is_fetched(cluster, monkeypatch):
    def wait_and_lose_the_worker(futures, timeout):
        wait(futures)
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        monkeypatch.setattr("distributed.wait", wait)

    cluster.scale(1)
    cluster.wait_for_workers(1)
    monkeypatch.setattr("distributed.wait", wait_and_lose_the_worker)
    with pytest.raises(ExactorthError, match="no workers"):
        list(run_tasks("powers", pow, [(2, 1)], scheduler=cluster.scheduler_address))
