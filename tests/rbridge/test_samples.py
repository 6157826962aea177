"""R and Python agree on samples with factors, covariates, row names and missing values."""

import json
import warnings

import numpy as np
import pandas as pd

import exactorth as eo

LEVELS = [["north", "south", "east"], ["1/2", "1/4", "1/8"], ["1", "2", "10"], ["1e3", "Inf", "TRUE"]]
SHOW = """
show <- function(call) {
  result <- tryCatch(suppressWarnings(call), exactorth_input_error = function(e) NULL)
  writeLines(if (is.null(result)) "refused" else paste(sprintf("%a", result$p.value), result$n_dropped))
}
"""


def in_r(frame):
    def vector(values):
        return "c(" + ", ".join("NA" if pd.isna(value) else json.dumps(value) for value in values) + ")"

    columns = ", ".join(f"{name} = {vector(column.tolist())}" for name, column in frame.items())
    return f"data.frame({columns}, row.names = {vector(frame.index.tolist())})"


def random_trial(rng):
    size = 2 * int(rng.integers(9, 14))
    trial = pd.DataFrame(rng.normal(size=(size, 3)).round(2), columns=["a", "b", "age"])
    trial["site"] = pd.Categorical(rng.choice(LEVELS[rng.integers(len(LEVELS))], size))
    trial = trial.mask(rng.random(trial.shape) < 0.04)
    trial["arm"] = rng.permutation(["new", "old"] * (size // 2))
    trial.index = [f"s{i}" for i in rng.permutation(size)]
    return trial


def cases(rng):
    """R's code for the data, then each call in R with the same call's arguments in Python."""
    trial = random_trial(rng)
    new, old = (trial[trial.arm == arm] for arm in ("new", "old"))
    ends, adjusting = ["a", "b"], ["age", "site"]
    other = trial[adjusting].sample(frac=1, random_state=rng)
    before = old[ends].set_axis(new.index).sample(frac=1, random_state=rng)
    if rng.random() < 0.3:
        other, before = (frame.rename(index={frame.index[2]: "stranger"}) for frame in (other, before))
    setup = f"""
        trial <- {in_r(trial)}; other <- {in_r(other)}; before <- {in_r(before)}
        if ({rng.integers(2)}) trial$site <- factor(trial$site)
        new <- trial[trial$arm == "new", ]; old <- trial[trial$arm == "old", ]"""
    two = {"x": new[ends], "y": old[ends]}
    young = {"x": new[new.age < 1][ends], "y": old[old.age < 1][ends]}
    return setup, {
        "cbind(a, b) ~ arm + age + site, trial": two | {"covariates": trial[adjusting]},
        "cbind(a, b) ~ arm, trial, covariates = other": two | {"covariates": other},
        "cbind(a, b) ~ arm + site, trial, subset = age < 1, na.action = na.omit": (
            young | {"covariates": trial[trial.age < 1].site}
        ),
        'new[1:4], old[4:1], covariates = c("age", "site")': (
            {"x": new.iloc[:, :4], "y": old.iloc[:, 3::-1], "covariates": adjusting}
        ),
        "new[1:2], old[1:2], covariates = other": two | {"covariates": other},
        "new[1:2], old[1:2], covariates = list(new[3:4], old[4:3])": (
            two | {"covariates": (new[adjusting], old[adjusting[::-1]])}
        ),
        "as.matrix(new[1:2]), before, paired = TRUE": {"x": new[ends], "y": before, "paired": True},
        'cbind(a, b) ~ arm, trial, nan_policy = "raise"': two | {"nan_policy": "raise"},
        "new[c(1, 4)]": {"x": new[["a", "site"]]},
    }


def outcome(arguments):
    try:
        with warnings.catch_warnings(action="ignore"):
            result = eo.obrien_test(**arguments)
    except eo.InputError:
        return "refused"
    return result.pvalue, result.n_dropped


def test_r_and_python_agree(run_r):
    code, expected = [SHOW], []
    for seed in range(12):
        setup, calls = cases(np.random.default_rng(seed))
        code += [setup, *(f"show(obrien_test({call}))" for call in calls)]
        expected += [(seed, call, outcome(arguments)) for call, arguments in calls.items()]
    lines = run_r("\n".join(code)).splitlines()
    for line, (seed, call, wanted) in zip(lines, expected, strict=True):
        pvalue, _, dropped = line.partition(" ")
        assert (line if line == "refused" else (float.fromhex(pvalue), int(dropped))) == wanted, (seed, call)
    assert 20 < lines.count("refused") < 45
