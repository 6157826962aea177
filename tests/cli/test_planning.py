"""The commands for normal probabilities, exact power and sample sizes, and their curves."""

import json

import numpy as np
import pytest
from scipy import stats

from exactorth import plots
from tests.support import load

MEANS = load("means.json")


@pytest.fixture
def cov_file(tmp_path):
    path = tmp_path / "cov.csv"
    np.savetxt(path, MEANS["t"][0]["cov"], fmt="%d", delimiter=",", header="a,b,c,d", comments="")
    return path


def test_a_t_probability(command, cov_file):
    status, output, _ = command("orthant", cov_file, "--mean", "7,2,5,6", "--df", 9, "--format", "json")
    assert (status, json.loads(output)) == (0, {"probability": pytest.approx(MEANS["t"][0]["probability"], abs=1e-13)})


def test_the_power_of_the_chi_bar_square_test(command, cov_file):
    options = ("--mean", "7,2,5,6", "--df-error", 20, "--constraints", "d > 0; c > 0; b > 0; a > 0", "--digits", 8)
    assert command("chibar-power", cov_file, *options)[:2] == (0, f"{MEANS['power'][1]['power']:.8f}\n")


def test_its_sample_size(command, cov_file, tmp_path):
    # b - a has mean 2 and variance 58, and (z(0.05) + z(0.2))² · 58 / 4 is 89.6.
    options = ("--effect", "1,3,0,0", "--constraints", "a < b", "--plot", tmp_path / "curve.svg")
    assert command("chibar-sample-size", cov_file, *options)[:2] == (0, "90\n")
    assert "<svg" in (tmp_path / "curve.svg").read_text()


def test_a_trial_from_a_number_or_a_file(command, tmp_path):
    (tmp_path / "rho.csv").write_text("pain,sleep\n1,0.5\n0.5,1\n")
    for rho in ("0.5", "1/2", tmp_path / "rho.csv"):
        status, output, note = command("coprimary-sample-size", "--effect", "0.47,0.48", "--rho", rho)
        assert (status, output) == (0, "87\n") and "87 in the first arm and 87 in the second" in note


def test_a_plan_states_its_level_and_takes_several_sizes(command):
    options = ("--n", "21,22", "--effect", "1,1", "--variance", "estimated", "--format", "json")
    _, output, note = command("coprimary-power", *options)
    assert json.loads(output)[1] == {"n": 22, "power": pytest.approx(0.8094846476, abs=1e-10)}
    assert "one-sided, alpha = 0.025, estimated variances" in note


def test_the_second_arm_is_rounded_up(command):
    # (1 + 3) (z(0.025) + z(0.2))² / 0.4² is 196.2.
    assert (
        "197 in the first arm and 66 in the second"
        in command("coprimary-sample-size", "--effect", 0.4, "--ratio", "1/3")[2]
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [(("--rho", "absent.csv"), "neither a number nor a file"), (("--rho", 0.5, "--sheet", 1), "--rho names none")],
)
def test_a_rho_that_is_no_file(command, options, cause):
    status, _, error = command("coprimary-power", "--n", 50, "--effect", "0.4,0.4", *options)
    assert status == 2 and cause in error


def test_the_one_sample_size_says_what_it_is_for(command):
    _, output, note = command("sample-size", "--effect", "0.47,0.48", "--alpha", 0.025, "--power", 0.8)
    assert output == "48\n" and "coprimary-sample-size" in note
    assert "not a trial with two arms" in " ".join(command("sample-size", "--help")[1].split())


Z = stats.norm.isf(0.05)


@pytest.mark.parametrize(
    ("draw", "power", "mark"),
    [
        (lambda: plots.chibar_power_curve(2, [[1]]), lambda x: stats.norm.cdf(2 * x - Z), 1),
        (lambda: plots.chibar_power_curve(-500, [[1]]), lambda x: stats.norm.cdf(-500 * x - Z), 1),
        (lambda: plots.chibar_sample_size_curve(0.5, [[1]]), lambda n: stats.norm.cdf(np.sqrt(n) / 2 - Z), 25),
        (
            lambda: plots.coprimary_power_curve(30, [1, 1], alpha=0.05),
            lambda n: stats.norm.cdf(np.sqrt(n / 2) - Z) ** 2,
            30,
        ),
        (
            lambda: plots.coprimary_sample_size_curve(0.5, alpha=0.05),
            lambda n: stats.norm.cdf(np.sqrt(n / 8) - Z),
            50,
        ),
    ],
)
def test_a_curve_is_the_power_of_the_z_test(draw, power, mark):
    x, y = max((line.get_xydata() for line in draw().axes[0].lines), key=len).T
    assert mark in x and x[-1] == 2 * mark
    assert y == pytest.approx(power(x), abs=1e-11)
