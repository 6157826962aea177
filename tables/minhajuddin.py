"""Tables 1 and 2 of Minhajuddin et al., beside the published figures."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np
from joblib import Parallel, delayed

import exactorth
from tables.comparison import compare, summary
from tables.files import FOLDER, as_csv, publish, read_published

PAPERS_OPTIONS: dict[str, Any] = {"n_resamples": 299, "alpha": 0.049999}
"""The paper rejects at p < 0.05, which with 299 resamples is one step short of p ≤ 0.05."""
_DESIGN_COLUMNS = {1: ("distribution", "p", "matrix", "n"), 2: ("mean_1", "mean_2", "rho")}
_PUBLISHED_RUNS = {1: 2000, 2: 10_000}
_UNIT = {1: 0.001, 2: 0.01}


def _negative_pairs(distribution: str, width: int, rng: np.random.Generator, n: int) -> Any:
    """The paper's matrix R: independent pairs with correlation -0.9."""
    return exactorth.draw_sample(distribution, n * width // 2, rho=-0.9, rng=rng).reshape(n, width)


def population(distribution: str, width: int, matrix: str) -> dict[str, Any]:
    """The arguments of `simulate_power` for the paper's matrix Q, I or R."""
    if matrix == "R":
        return {"distribution": functools.partial(_negative_pairs, distribution, width)}
    return {"distribution": distribution, "p": width, "rho": 0.9 if matrix == "Q" else 0}


def _design(row: Mapping[str, str]) -> dict[str, Any]:
    if "matrix" not in row:
        return {"n": 17, "rho": row["rho"], "shift": [row["mean_1"], row["mean_2"]]}
    return {"n": row["n"], **population(row["distribution"], int(row["p"]), row["matrix"])}


def blocks(table: int) -> list[list[dict[str, str]]]:
    """The published cells, grouped by the samples that they share."""
    rows = read_published(f"minhajuddin_table_{table}.csv")
    return [
        list(cells) for _, cells in itertools.groupby(rows, lambda row: [row[key] for key in _DESIGN_COLUMNS[table]])
    ]


def reproduce(table: int, cells: Sequence[Mapping[str, str]], n_sim: int, seed: int) -> list[dict[str, Any]]:
    options = {**PAPERS_OPTIONS, "n_sim": n_sim, "rng": seed}
    study = exactorth.simulate_power([cell["test"] for cell in cells], **_design(cells[0]), **options)
    return [
        {key: cell[key] for key in (*_DESIGN_COLUMNS[table], "test")}
        | compare(float(cell["percent"]) / 100, _PUBLISHED_RUNS[table], found, _UNIT[table])
        for cell, found in zip(cells, study, strict=True)
    ]


@click.command(help=__doc__)
@click.option("--n-sim", default=10_000, show_default=True)
@click.option("--jobs", default=2, show_default=True)
@click.option("--folder", type=Path, default=FOLDER / "reproduced")
def main(n_sim: int, jobs: int, folder: Path) -> None:
    for table in (1, 2):
        parts = Parallel(jobs)(
            delayed(reproduce)(table, cells, n_sim, 100 * table + i) for i, cells in enumerate(blocks(table))
        )
        rows = [row for part in parts for row in part]
        publish({f"minhajuddin_table_{table}.csv": as_csv(rows)}, folder)
        click.echo(f"Table {table}\n{summary(rows, 'test')}")


if __name__ == "__main__":
    main()
