import os
import subprocess
import sys
import time

import pytest

WORKS = 'cat(phodges(8, 10) * 1024, "")\n'
LONG_CALL = 'simulate_power("sign", n = 50, n_sim = 1e7)'
WORKER = "exactorth:::live_worker()$process"


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()


@pytest.mark.parametrize(
    ("mishap", "said"),
    [
        ("tools::pskill(Sys.getpid(), tools::SIGINT); Sys.sleep(5)", "interrupt"),
        (f"tools::pskill({WORKER}$get_pid(), tools::SIGKILL)", "exactorth_worker_error"),
    ],
)
def test_a_mishap_during_a_call(run_r, mishap, said):
    call = f"report_progress(function(...) {{{mishap}}}, {LONG_CALL})"
    code = f"cat(tryCatch({call}, condition = function(c) class(c)[1]), '')\n"
    assert run_r(code + WORKS).split() == [said, "864"]


def test_an_interrupt_while_waiting(run_r):
    signal = 'system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)\n'
    code = f"{WORKS}{signal}cat(tryCatch({LONG_CALL}, interrupt = function(i) 'interrupt '))\n{WORKS}"
    assert run_r(code).split() == ["864", "interrupt", "864"]


def test_a_worker_killed_between_calls(run_r):
    assert run_r(f"{WORKS}invisible({WORKER}$kill())\n{WORKS}").split() == ["864"] * 2


@pytest.mark.parametrize("hosted", [False, True])
def test_an_unexpected_python_error(run_r, hosted):
    code = 'e <- tryCatch(exactorth:::send("Hodges", list(m = 1)), error = identity)\n'
    code += 'cat(class(e)[1:2], grepl("Traceback", e$message), "")\n'
    assert run_r(code + WORKS, hosted).split() == ["exactorth_python_error", "exactorth_error", "FALSE", "864"]


@pytest.mark.parametrize("hosted", [False, True])
def test_python_outlives_the_vectors_of_a_long_session(run_r, hosted):
    assert run_r("cat(Hodges(10)$cdf(as.list(rep(8, 60000)))[60000] * 1024)", hosted) == "864"


def test_forks_a_noisy_profile_and_nothing_left_behind(run_r, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    (tmp_path / ".Rprofile").write_text('cat("hello ")\n')
    child = f"function(i) {{ gc(); c(phodges(8, 10) * 1024, {WORKER}$get_pid()) }}"
    forked = f"unlist(parallel::mclapply(1:2, {child}, mc.cores = 2))"
    code = f"{WORKS}cat({WORKER}$get_pid(), {forked}, '')\n{WORKS}cat({WORKER}$get_pid())"
    hello, *numbers = run_r(code, TMPDIR=str(scratch)).split()
    assert (hello, numbers[::2]) == ("hello", ["864"] * 4)
    assert numbers[1] == numbers[-1] and len(set(numbers[1::2])) == 3
    assert eventually(lambda: not any(map(is_running, numbers[1::2])) and not list(scratch.iterdir()))


def test_the_worker_ends_when_r_is_killed(r_environment, tmp_path):
    listener = f"function(...) {{ cat({WORKER}$get_pid(), '\\n'); flush(stdout()) }}"
    code = f"library(exactorth); report_progress({listener}, {LONG_CALL})"
    with subprocess.Popen(
        ["Rscript", "-e", code], env=r_environment | {"TMPDIR": str(tmp_path)}, stdout=subprocess.PIPE
    ) as r:
        worker = int(r.stdout.readline())
        r.kill()
    assert eventually(lambda: not is_running(worker) and not list(tmp_path.glob("*/exactorth-*")))


def test_a_missing_python_is_explained(run_r):
    code = "cat(tryCatch(Hodges(3), exactorth_worker_error = conditionMessage))"
    assert "EXACTORTH_PYTHON" in run_r(code, EXACTORTH_PYTHON=os.devnull + "/python")


def test_the_worker_keeps_the_library_path_of_the_user_and_not_that_of_r(run_r, tmp_path):
    (tmp_path / "python").write_text('#!/bin/sh\necho "$LD_LIBRARY_PATH" >&2\n')
    (tmp_path / "python").chmod(0o755)
    code = 'cat(R.home("lib"), tryCatch(Hodges(3), error = conditionMessage))'
    output = run_r(code, EXACTORTH_PYTHON=str(tmp_path / "python"), LD_LIBRARY_PATH="/my/lib:/my/other")
    assert f"(/my/lib:/my/other:{output.split()[0]})" in output


def test_a_python_program_hosts_r(r_environment):
    program = """
import gc, rbridge
rbridge.attach()
gc.collect()
import ssl, rpy2.rinterface as r
print(r.evalr("library(exactorth); c(phodges(8, 10) * 1024, length(exactorth:::workers))")[:].memoryview().tolist())
print(r.evalr('f <- function() f() + 1; tryCatch(f(), error = function(e) "survived")')[0])
"""
    done = subprocess.run([sys.executable, "-c", program], env=r_environment, capture_output=True, text=True)
    assert done.stdout.split("\n") == ["[864.0, 0.0]", "survived", ""], done.stderr


def test_a_hosted_script_has_arguments_and_a_status(r_environment, tmp_path):
    (tmp_path / "script.R").write_text('cat(commandArgs(TRUE))\nstop("enough")')
    start = [sys.executable, "-m", "exactorth", "r", "run", "script.R", "--flag", "données.csv"]
    done = subprocess.run(start, env=r_environment, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (1, "--flag données.csv", "Error: enough\n")


def test_starting_python_draws_none_of_the_scripts_random_numbers(run_r):
    assert run_r("set.seed(1); seed <- .Random.seed; law <- Hodges(3); cat(identical(seed, .Random.seed))") == "TRUE"
