"""The size and power curves of Minhajuddin et al., Figures 1 to 4, 6 and 7.

The mean is lambda times a direction. The paper prints no points of its curves, so ours stand alone.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

import exactorth
from tables.files import FOLDER, as_csv, publish
from tables.minhajuddin import PAPERS_OPTIONS, population

_MATRICES = ("Q", "I", "R")
_BOTH_WAYS = tuple(step / 10 for step in range(-5, 6))
_OUTWARDS = tuple(step / 10 for step in range(11))
_THREE_TESTS = ("bootstrap", "perlman-wu", "hotelling")
_STYLES = {"bootstrap": "C0-", "perlman-wu": "C1--", "hotelling": "C2:", "modified-bootstrap": "C3-."}


@dataclass(frozen=True)
class Design:
    """One figure. It has a row of panels for each matrix, and a column for each sample size and direction."""

    distribution: str
    columns: Sequence[tuple[int, tuple[int, ...]]]
    tests: Sequence[str] = _THREE_TESTS
    lambdas: Sequence[float] = _BOTH_WAYS


_IN_TWO = ((32, (1, 0)), (32, (1, 2)), (32, (1, 1)))
_IN_FOUR = ((32, (1, 0, 0, 0)), (32, (1, 1, 0, 0)), (32, (1, 1, 1, 0)))
FIGURES = {
    1: Design("normal", _IN_TWO),
    2: Design("gamma", _IN_TWO),
    3: Design("normal", _IN_FOUR),
    4: Design("gamma", _IN_FOUR),
    # The text does not name its boundaries. These have one mean at zero, where the size is largest.
    6: Design("normal", ((22, (1, 0)), (40, (1, 1, 1, 0))), ("modified-bootstrap",), _OUTWARDS),
    7: Design("gamma", _IN_TWO[1:], ("bootstrap", "modified-bootstrap")),
}


def reproduce(figure: int, matrix: str, column: int, n_sim: int) -> list[dict[str, Any]]:
    """One panel. All its curves come from the same samples."""
    design = FIGURES[figure]
    n, direction = design.columns[column]
    study = exactorth.simulate_power(
        design.tests,
        n=n,
        shift=[[length * entry for entry in direction] for length in design.lambdas],
        n_sim=n_sim,
        rng=[figure, _MATRICES.index(matrix), column],
        **population(design.distribution, len(direction), matrix),
        **PAPERS_OPTIONS,
    )
    panel = {"figure": figure, "distribution": design.distribution, "matrix": matrix, "n": n}
    panel["direction"] = " ".join(map(str, direction))
    return [
        {**panel, "test": row["test"], "lambda": length, "power": round(row["power"], 4), "se": round(row["se"], 4)}
        for row, length in zip(study, itertools.cycle(design.lambdas))
    ]


def _draw(design: Design, panels: Sequence[Sequence[dict[str, Any]]], path: Path) -> None:
    from matplotlib.figure import Figure

    width = len(design.columns)
    picture = Figure((3.3 * width, 7.5), layout="constrained")
    for axes, rows in zip(picture.subplots(3, width, sharex=True, sharey=True).flat, panels, strict=True):
        for test in design.tests:
            axes.plot(design.lambdas, [row["power"] for row in rows if row["test"] == test], _STYLES[test], label=test)
        axes.axhline(0.05, color="grey", linewidth=0.5)
        direction = rows[0]["direction"].replace(" ", ", ")
        axes.set_title(f"{rows[0]['matrix']}, n = {rows[0]['n']}, mean λ ({direction})", fontsize="medium")
    picture.axes[width].legend()
    picture.supxlabel("λ")
    picture.supylabel(f"Share of {design.distribution} samples rejected")
    picture.savefig(path, dpi=70)


@click.command(help=__doc__)
@click.option("--n-sim", default=20_000, show_default=True)
@click.option("--folder", type=Path, default=FOLDER / "reproduced")
def main(n_sim: int, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for figure, design in FIGURES.items():
        click.echo(f"Figure {figure}", err=True)
        places = itertools.product(_MATRICES, range(len(design.columns)))
        panels = [reproduce(figure, matrix, column, n_sim) for matrix, column in places]
        _draw(design, panels, folder / f"minhajuddin_figure_{figure}.png")
        rows += [row for panel in panels for row in panel]
    publish({"minhajuddin_figures.csv": as_csv(rows)}, folder)


if __name__ == "__main__":
    main()
