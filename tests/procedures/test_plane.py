"""Hodges' and Blumen's tests."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from exactorth import ExactorthWarning, Hodges, InputError, blumen_test, hodges_test
from exactorth.procedures.signs.blumen import all_flips, blumen_statistic
from tests.support import fraction, seeded

SAMPLES = st.lists(st.tuples(st.integers(-2, 2), st.integers(-2, 2)).filter(any), min_size=1, max_size=9).map(np.array)


def flips(count):
    return np.array(list(itertools.product([1, -1], repeat=count)))


@seeded(100)
@given(SAMPLES)
def test_hodges_against_every_flip(x):
    angles = np.linspace(0.01, 2 * np.pi, 90)
    products = x @ [np.cos(angles), np.sin(angles)]
    counts = (flips(len(x))[:, :, None] * products > 0).sum(axis=1).max(axis=1)
    result = hodges_test(x)
    assert (result.statistic, result.pvalue, result.accuracy) == (counts[0], np.mean(counts >= counts[0]), "exact")


@seeded(100)
@given(SAMPLES)
def test_blumen_against_every_flip(x):
    angles = np.round(np.arctan2(x[:, 1], x[:, 0]) / np.pi, 9)
    signs, ranks = np.where((angles >= 0) & (angles < 1), 1, -1), stats.rankdata(np.round(angles % 1, 7)) - 1
    values = 2 * np.abs((flips(len(x)) * signs) @ np.exp(1j * np.pi * ranks / len(x))) ** 2 / len(x)
    result = blumen_test(x)
    assert result.statistic == pytest.approx(values[0], abs=1e-12)
    assert fraction(result.precise_pvalue) == Fraction(int((values >= values[0] - 1e-10).sum()), len(values))


@pytest.mark.parametrize(("n", "count"), [(10, 40), (14, 700)])
def test_blumens_size_at_the_asymptotic_critical_value(n, count):
    sizes = np.ones(n, int)
    assert (blumen_statistic(all_flips(sizes)[0], sizes) > 5.991465).sum() == count


@pytest.mark.parametrize("test", [hodges_test, blumen_test])
def test_simulation_covers_the_exact_pvalue(test):
    x = np.round(np.random.default_rng(1).normal(1, 4, (22, 2))) + 0.5
    simulated = test(x, method="monte-carlo", rng=2)
    assert simulated.pvalue_interval[0] < test(x, method="exact").pvalue < simulated.pvalue_interval[1]


def test_large_samples_say_how_they_were_handled():
    x = np.round(np.random.default_rng(3).normal(0.1, 2, (400, 2))) + 0.5
    hodges, blumen = hodges_test(x), blumen_test(x, method="asymptotic")
    assert (hodges.accuracy, hodges.pvalue) == ("conservative", Hodges(400).pvalue(hodges.statistic))
    assert hodges_test(x, method="exact").pvalue < hodges.pvalue
    assert (blumen.accuracy, blumen.pvalue) == ("asymptotic", pytest.approx(math.exp(-blumen.statistic / 2)))
    assert blumen_test(x, rng=1, n_resamples=99).accuracy == "monte-carlo"


@pytest.mark.parametrize("test", [hodges_test, blumen_test])
def test_two_columns_are_needed(test):
    with pytest.raises(InputError, match="two columns"):
        test([[1, 2, 3]])


COMPASS = np.array([0, 0, 0, 45, 45, 90, 90, 135, 180, 180, 180])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("test", [hodges_test, blumen_test])
@pytest.mark.parametrize("turn", [0, 45, -180, 720 + 135])
def test_angles_keep_their_ties(test, turn):
    # At multiples of 45 degrees, rounding the cosines and sines to whole numbers keeps the directions.
    radians = np.deg2rad(COMPASS + turn % 360)
    expected = test(np.round(np.column_stack([np.cos(radians), np.sin(radians)])))
    written = [f"{angle:.15g}" for angle in radians]
    for x, unit in ((COMPASS + turn, "degrees"), (radians, "radians"), (written, "radians")):
        result = test(x, angles=unit)
        assert (result.statistic, result.pvalue) == (pytest.approx(expected.statistic), expected.pvalue)
    assert test is blumen_test or expected.pvalue == 277 / 512


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("test", [hodges_test, blumen_test])
def test_scattered_angles_are_their_cosines_and_sines(test):
    radians = np.random.default_rng(5).vonmises(1, 1, 14)
    expected = test(np.column_stack([np.cos(radians), 1e-20 * np.sin(radians)])).pvalue
    assert test(radians, angles="radians").pvalue == test(np.rad2deg(radians), angles="degrees").pvalue == expected


@pytest.mark.parametrize(
    ("x", "unit", "cause"),
    [
        (np.column_stack([np.cos(np.deg2rad(COMPASS)), np.sin(np.deg2rad(COMPASS))]), None, "opposite up to rounding"),
        ([[1, -1e-8], [-1, -1e-8], [0.5, 1]], None, "opposite up to rounding"),
        (np.deg2rad(COMPASS).round(6), "radians", "opposite up to rounding"),
        ([30.000000000000004, 210, 90], "degrees", "opposite up to rounding"),
        (COMPASS, "radians", "if they are degrees"),
        (np.deg2rad(COMPASS), "degrees", "if they are radians"),
    ],
)
def test_doubtful_directions(x, unit, cause):
    with pytest.warns(ExactorthWarning, match=cause):
        hodges_test(x, angles=unit)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x": [[1, 2]]}, "one column of angles"),
        ({"mu": 90}, "leave out mu"),
        ({"y": COMPASS, "paired": True}, "leave out y"),
        ({"angles": "hours"}, "degrees, radians"),
        ({"angles": None}, 'give angles="degrees"'),
    ],
)
def test_what_does_not_go_with_angles(options, cause):
    with pytest.raises(InputError, match=cause):
        hodges_test(**{"x": COMPASS, "angles": "degrees"} | options)


def test_angles_on_the_command_line(command, tmp_path):
    path = tmp_path / "bearings.csv"
    path.write_text("\n".join(["bearing", *map(str, COMPASS)]))
    assert "277/512" in command("test", "hodges", path, "--angles", "degrees")[1]
