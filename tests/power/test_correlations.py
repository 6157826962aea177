"""A matrix for `rho` in samples and power studies."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from exactorth import InputError, chibar_power, draw_sample, simulate_power
from tests.support import assert_rate

RHO = np.array([[1, 0.8, -0.2], [0.8, 1, 0.1], [-0.2, 0.1, 1]])
LABELLED = pd.DataFrame(RHO, index=list("abc"), columns=list("abc"))


@pytest.mark.parametrize("name", ["normal", "cauchy"])
def test_samples_have_the_correlations(name):
    # For every elliptical law, Kendall's tau is 2 asin(rho) / π.
    rows = draw_sample(name, 20_000, p=3, rho=RHO, rng=1)
    for i, j in [(0, 1), (0, 2), (1, 2)]:
        tau = stats.kendalltau(rows[:, i], rows[:, j]).statistic
        assert tau == pytest.approx(2 * np.arcsin(RHO[i, j]) / np.pi, abs=0.02)


@pytest.mark.parametrize(("name", "rho"), [("normal", -0.4), ("gamma", 0.5), ("beta-angle", 0.4)])
def test_a_matrix_of_equal_correlations_is_that_number(name, rho):
    as_matrix = draw_sample(name, 5, rho=[[1, rho], [rho, 1]], rng=1)
    assert np.array_equal(as_matrix, draw_sample(name, 5, rho=rho, rng=1))


def test_a_study_agrees_with_the_exact_power():
    shift = [0.1, 0.4, 0.2]
    [row] = simulate_power("chibar", n=16, shift=shift, rho=RHO, n_sim=10_000, rng=1)
    assert row["rho"] == (0.8, -0.2, 0.1)
    assert_rate(row["power"] * 10_000, 10_000, chibar_power(shift, RHO / 16))


@pytest.mark.parametrize("labelled", [{"n": 9, "shift": {"c": 1, "a": 0, "b": 0}}, {"n": {"c": 5, "a": 6, "b": 7}}])
def test_the_matrix_follows_the_labels_of_the_columns(labelled):
    [row] = simulate_power("intersection-union-min", **labelled, rho=LABELLED, n_sim=10, rng=1)
    assert row["rho"] == (-0.2, 0.1, 0.8)


def test_a_checkpoint_knows_its_matrix(tmp_path):
    study = {"test": "perlman", "n": 9, "n_sim": 50, "rng": 1, "checkpoint": tmp_path / "study.json"}
    assert list(simulate_power(**study, rho=RHO)) == list(simulate_power(**study, rho=RHO))
    with pytest.raises(InputError, match="rho"):
        simulate_power(**study, rho=RHO[::-1, ::-1])


def test_the_command_reads_a_file(command, tmp_path):
    LABELLED.to_csv(tmp_path / "rho.csv")
    options = ("--test", "perlman", "--n", 9, "--n-sim", 50, "--seed", 1, "--format", "json")
    status, output, _ = command("power", "--rho", tmp_path / "rho.csv", *options)
    assert (status, json.loads(output)[0]["rho"]) == (0, [0.8, -0.2, 0.1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rho": RHO, "shift": [1, 1]}, "disagree on the number of columns"),
        ({"rho": RHO, "distribution": "gamma"}, "give rho as a number"),
        ({"rho": RHO, "distribution": "beta-angle"}, "two columns, not 3"),
        ({"rho": 2 * RHO}, "not a correlation matrix"),
        ({"rho": "0.99999999999999999999"}, "floats cannot tell"),
        ({"rho": LABELLED, "shift": {"a": 1, "b": 1, "d": 1}}, "names a, b, c"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate_power("perlman", n=9, n_sim=10, **options)
