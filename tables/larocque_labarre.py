"""Tables 1 to 6 of Larocque and Labarre (2002), beside the published figures.

The paper does not print its shifts. Each is solved from the published power of S, on samples of its own, so the
rows of S agree by construction and the other five tests are the comparison.

Table 4 is simulated twice: "cauchy" is the elliptic law that the text names, and "cauchy-independent" has
independent Cauchy margins, which is what the printed figures fit.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np
from joblib import Parallel, delayed

import exactorth
from tables.comparison import compare, summary
from tables.files import FOLDER, as_csv, publish, read_published

_N, _PUBLISHED_RUNS, _RESAMPLES = 40, 10_000, 499
_TESTS = {
    "S": "sign",
    "Blumen": "blumen-asymptotic",
    "LRT": "perlman",
    "Bootstrap LRT": "bootstrap",
    "Bootstrap UIT": "bootstrap-uit",
    "Hotelling": "hotelling",
}
_ANGLES = {
    f"{ray}_{k}": angle
    for ray, angle in (("axis", 0), ("eighth", math.pi / 8), ("diagonal", math.pi / 4))
    for k in (1, 2, 3)
}
_BISECTIONS = 14
_INDEPENDENT = "-independent"
_MIXING = {
    "0": ((1, 0), (0, 1)),
    "0.4": ((0.97891, 0.20431), (0.20431, 0.97891)),
    "-0.4": ((-0.97891, 0.20431), (0.20431, -0.97891)),
}


def _independent_cauchy(rho: str, rng: np.random.Generator, n: int) -> Any:
    return rng.standard_cauchy((n, 2)) @ _MIXING[rho]


def _model(distribution: str, rho: str) -> dict[str, Any]:
    if distribution.endswith(_INDEPENDENT):
        return {"n": _N, "distribution": functools.partial(_independent_cauchy, rho)}
    name, _, share = distribution.partition("contaminated-")
    return {"n": _N, "rho": rho, "distribution": name or "contaminated-normal", "contamination": share or None}


def _solve_shifts(model: Mapping[str, Any], targets: Sequence[float], n_sim: int, seed: int) -> Any:
    """On common samples the power of S rises with the shift, so all nine bisect together, in the logarithm."""
    rays = np.array([[math.cos(angle), math.sin(angle)] for angle in _ANGLES.values()])
    low, high = np.full(len(rays), math.log(1e-7)), np.full(len(rays), math.log(20))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        power = exactorth.simulate_power("sign", **model, shift=rays * np.exp(middle)[:, None], n_sim=n_sim, rng=seed)
        is_short = np.array(power["power"]) < targets
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return rays * np.exp((low + high) / 2)[:, None]


def reproduce(distribution: str, rho: str, n_sim: int, seed: int) -> list[dict[str, Any]]:
    """One block of a table: six tests, at the null and nine shifts."""
    rows, block = read_published("larocque_labarre_2002_power.csv"), (distribution.removesuffix(_INDEPENDENT), rho)
    published = {row["test"]: row for row in rows if (row["distribution"], row["rho"]) == block}
    model = _model(distribution, rho)
    shifts = [[0, 0], *_solve_shifts(model, [float(published["S"][cell]) for cell in _ANGLES], 2 * n_sim, 2 * seed)]
    study = exactorth.simulate_power(
        list(_TESTS.values()), **model, shift=shifts, n_sim=n_sim, n_resamples=_RESAMPLES, rng=2 * seed + 1
    )
    cells = [(test, cell) for test in _TESTS for cell in ("null", *_ANGLES)]
    return [
        {
            "distribution": distribution,
            "rho": rho,
            "test": test,
            "cell": cell,
            "shift": f"{math.hypot(*found['shift']):.4g}",
        }
        | compare(float(published[test][cell]), _PUBLISHED_RUNS, found, 0.001)
        for (test, cell), found in zip(cells, study, strict=True)
    ]


@click.command(help=__doc__)
@click.option("--n-sim", default=_PUBLISHED_RUNS, show_default=True)
@click.option("--jobs", default=2, show_default=True)
@click.option("--folder", type=Path, default=FOLDER / "reproduced")
def main(n_sim: int, jobs: int, folder: Path) -> None:
    printed = [(row["distribution"], row["rho"]) for row in read_published("larocque_labarre_2002_power.csv")]
    blocks = [*dict.fromkeys(printed), *(("cauchy" + _INDEPENDENT, rho) for rho in _MIXING)]
    parts = Parallel(jobs)(delayed(reproduce)(*block, n_sim, seed) for seed, block in enumerate(blocks))
    rows = [row for part in parts for row in part]
    publish({"larocque_labarre_2002.csv": as_csv(rows)}, folder)
    click.echo(summary([row for row in rows if row["test"] != "S" or row["cell"] == "null"], "distribution"))


if __name__ == "__main__":
    main()
