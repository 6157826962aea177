"""Two properties of every public function: labels count and their order does not, and no input crashes it."""

import contextlib
import inspect
import random

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import exactorth as eo
from tests.catalogue import FUNCTIONS, call_of
from tests.strange import STRANGE

TRIES = 8
"""Objects tried as each argument. Many arguments share a reader, so each reader meets far more."""
IN_THEIR_OWN_ORDER = {("simulate_power", "shift")}
"""The columns of a study are drawn in this order, so it is part of what a seed means."""


def outcome(result):
    """What a result says, as numbers in an order that no argument sets."""
    if isinstance(result, eo.TestResult):
        by_name = sorted(zip(result.columns or (), result.estimate or (), strict=False))
        return [result.statistic, result.pvalue, *(estimate for _, estimate in by_name)]
    if isinstance(result, eo.Table):
        return sorted(cell for row in result for cell in row.values() if isinstance(cell, float))
    if hasattr(result, "sf"):
        return result.sf([0.5, 3, 6])
    return np.ravel(result)


def reorderings(value, argument, rng):
    """The same labelled values in other orders. Resampling sees the order of x's rows, so that stays."""

    def shuffled(count):
        return rng.choice([order for order in (rng.sample(range(count), count) for _ in range(20)) if order[0]])

    if isinstance(value, pd.Series):
        moved = value.iloc[shuffled(len(value))]
        yield from (moved, moved.to_dict())
    elif isinstance(value, pd.DataFrame):
        yield value.iloc[:, shuffled(value.shape[1])]
        if argument != "x":
            moved = value.iloc[shuffled(len(value)), shuffled(value.shape[1])]
            yield from (moved, moved.to_dict()) if argument != "samples" else (moved,)


@pytest.mark.filterwarnings("error::exactorth.ExactorthWarning")
@pytest.mark.parametrize("name", [name for name in FUNCTIONS if not name.startswith("plots.")])
def test_reordering_a_labelled_argument_changes_nothing(name):
    call, rng = call_of(name), random.Random(name)
    expected = call()
    for argument, value in call.arguments.items():
        for moved in reorderings(value, argument, rng):
            if (name, argument) not in IN_THEIR_OWN_ORDER:
                assert outcome(call(**{argument: moved})) == pytest.approx(outcome(expected), rel=1e-9), argument


@pytest.fixture
def no_side_effects(monkeypatch, tmp_path):
    """Text may be taken for a file to write or a scheduler to reach, and a number for processes to start."""

    def refuse(*_, **__):
        raise OSError("there is no scheduler in this test")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("distributed.Client", refuse)
    with pytest.importorskip("joblib").parallel_config(backend="sequential"):
        yield


@pytest.mark.filterwarnings("ignore")
@pytest.mark.usefixtures("no_side_effects")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_any_object_gives_a_result_or_our_error(name, monkeypatch):
    monkeypatch.setattr("exactorth.plots.drawing.draw", lambda panels: panels)
    call, rng = call_of(name), random.Random(name)
    assert call() is not None
    for argument in call.parameters:
        for value in rng.sample(STRANGE, TRIES):
            with contextlib.suppress(eo.ExactorthError):
                assert call(**{argument: value}) is not None


@pytest.mark.filterwarnings("ignore")
@pytest.mark.usefixtures("no_side_effects")
@pytest.mark.parametrize("owner", [eo.ChiBarSquare([0.5, 0.5]), eo.Hodges(9), eo.critical_table("hodges", n=5)])
def test_any_object_as_the_argument_of_a_method(owner):
    rng = random.Random(1)
    for name, method in inspect.getmembers(owner, inspect.ismethod):
        if name.startswith("_") or name in ("count", "index"):
            continue
        first, *others = [*inspect.signature(method).parameters.values(), None]
        for parameter in filter(None, [first, *others]):
            needed = {first.name: 0.5} if first.default is first.empty else {}
            for value in rng.sample(STRANGE, TRIES):
                with contextlib.suppress(eo.ExactorthError):
                    assert method(**needed | {parameter.name: value}) is not None or name == "write"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "argument", "value"),
    [
        ("coprimary_power", "rho", np.ndarray),
        ("intersection_union_test", "samples", sparse.dok_array((3, 3))),
        ("plots.power_curves", "study", sparse.dok_array((3, 3))),
        ("goric", "cov", sparse.dok_array((3, 3))),
    ],
)
def test_objects_that_pose_as_a_matrix_or_a_dict(name, argument, value):
    with pytest.raises(eo.InputError):
        call_of(name)(**{argument: value})
