"""The size and power curves of Saikali and Berger (2002), Figures 2 and 3, computed exactly.

The paper prints three points of them and equation (15), which stand beside ours.
"""

import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from statistics import NormalDist
from typing import Any

import click

import exactorth
from tables.files import FOLDER, as_csv, publish

_SIZES = ((21, 21), (40, 2))
_METHODS = ("min", "lrt", "rectangle", "smooth")
_ALPHA = 0.05
_EIGHTHS = {"0": 0, "pi/8": 1, "pi/4": 2, "3pi/8": 3, "pi/2": 4}
_PRINTED = {
    ((40, 2), "3pi/8", 0.5, "min"): 0.033,
    ((40, 2), "3pi/8", 0.5, "rectangle"): 0.078,
    ((21, 21), "3pi/8", 0.5, "rectangle"): 0.170,
}


def reproduce(distances: Sequence[float]) -> list[dict[str, Any]]:
    rows = []
    for n, (angle, eighths), distance, method in itertools.product(_SIZES, _EIGHTHS.items(), distances, _METHODS):
        effect = [distance * math.sin(math.pi / 8 * turn) for turn in (4 - eighths, eighths)]
        published = _PRINTED.get((n, angle, distance, method), "")
        if eighths in (0, 4) and method in ("rectangle", "smooth"):
            published = round(_ALPHA * NormalDist().cdf(distance * math.sqrt(n[eighths // 4])), 8)
        power = round(float(exactorth.intersection_union_power(n, effect, method=method, alpha=_ALPHA)), 8)
        rows.append(
            {
                "n_1": n[0],
                "n_2": n[1],
                "angle": angle,
                "distance": distance,
                "method": method,
                "power": power,
                "published": published,
            }
        )
    return rows


def _draw(rows: Sequence[dict[str, Any]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((15, 6), layout="constrained")
    for axes, (n, angle) in zip(figure.subplots(2, 5).flat, itertools.product(_SIZES, _EIGHTHS), strict=True):
        for method, style in zip(_METHODS, ("-", "-.", "--", ":"), strict=True):
            curve = [row for row in rows if (row["n_1"], row["angle"], row["method"]) == (n[0], angle, method)]
            axes.plot([row["distance"] for row in curve], [row["power"] for row in curve], style, label=method)
        axes.set(title=f"{'power' if _EIGHTHS[angle] % 4 else 'size'}, n = {n}, angle {angle}", xlabel="d")
    figure.axes[0].legend()
    figure.savefig(path, dpi=70)


@click.command(help=__doc__)
@click.option("--folder", type=Path, default=FOLDER / "reproduced")
def main(folder: Path) -> None:
    rows = reproduce([step / 10 for step in range(16)])
    publish({"saikali_berger_2002.csv": as_csv(rows)}, folder)
    _draw(rows, folder / "saikali_berger_2002.png")


if __name__ == "__main__":
    main()
