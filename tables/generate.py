"""Write the reference tables and their manifest: python -m tables.generate [--check] [--jobs N]."""

import csv
import hashlib
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

import exactorth
from tables.files import FOLDER, publish, read_published

_MANIFEST_VERSION = 1
_DIGITS = 30
_USUAL_LEVELS = "0.1,0.05,0.025,0.01,0.005,0.001"
_THREE_LEVELS = "0.1,0.05,0.01"
_FINITE_DF = "5:20,24,30,40,60,120"
_STUDENTISED = {"df": f"{_FINITE_DF},inf", "alpha": _THREE_LEVELS}
_SHAPES = "2x2,2x3,2x4,3x3"


@dataclass(frozen=True)
class Recipe:
    family: str
    parameters: dict[str, Any]
    digits: int | str = _DIGITS


RECIPES = {
    "sign.csv": Recipe("sign", {"n": "1:100", "alpha": _USUAL_LEVELS}, "exact"),
    "hodges.csv": Recipe("hodges", {"n": "1:100", "alpha": _USUAL_LEVELS}, "exact"),
    "one-sided.csv": Recipe("one-sided", {"k": "1:50", "alpha": "yeh"}),
    "two-sided.csv": Recipe("two-sided", {"k": "1:50", "alpha": "yeh"}),
    "bounds.csv": Recipe("bounds", {"k": "1:50", "alpha": "yeh"}),
    "perlman.csv": Recipe("perlman", {"n": "3:30,35:60:5,70:100:10,120", "p": "2:10", "alpha": _USUAL_LEVELS}),
    "order-simple.csv": Recipe("order", {"order": "simple", "k": "2:20", "alpha": "yeh"}),
    "order-tree.csv": Recipe("order", {"order": "tree", "k": "2:20", "alpha": "yeh"}),
    "order-matrix.csv": Recipe("order", {"order": "matrix", "shape": _SHAPES, "alpha": "yeh"}),
    "level-probabilities-simple.csv": Recipe("level-probabilities", {"order": "simple", "k": "2:20"}, "exact"),
    "level-probabilities-tree.csv": Recipe("level-probabilities", {"order": "tree", "k": "2:20"}),
    "level-probabilities-matrix.csv": Recipe("level-probabilities", {"order": "matrix", "shape": _SHAPES}),
    "intersection-union.csv": Recipe(
        "intersection-union", {"method": "lrt", "n": "2:30", "n_min": "2:30", "alpha": _THREE_LEVELS}
    ),
    "dunnett.csv": Recipe("dunnett", {"k": "1:20", **_STUDENTISED}),
    "dunnett-two-sided.csv": Recipe("dunnett-two-sided", {"k": "1:20", **_STUDENTISED}),
    "williams.csv": Recipe("williams", {"k": "1:10", **_STUDENTISED}),
    "range.csv": Recipe("range", {"k": "2:20", **_STUDENTISED}),
    "one-sided-range.csv": Recipe("one-sided-range", {"k": "2:10", **_STUDENTISED}),
    "maximum-modulus.csv": Recipe("maximum-modulus", {"k": "1:20", **_STUDENTISED}),
    "e-bar-simple.csv": Recipe("e-bar", {"order": "simple", "k": "2:12", "df": _FINITE_DF, "alpha": _THREE_LEVELS}),
    "e-bar-tree.csv": Recipe("e-bar", {"order": "tree", "k": "2:12", "df": _FINITE_DF, "alpha": _THREE_LEVELS}),
    "semidefinite.csv": Recipe("semidefinite", {"size": "1:10", "alpha": "yeh"}),
    "yeh-1968-corrected.csv": Recipe("two-sided", {"k": "2:15", "alpha": "yeh"}),
}


def _beside_yehs_values(text: str) -> str:
    printed = {(row["k"], row["alpha"]): row["critical_value"] for row in read_published("yeh_1968.csv")}
    header, *rows = csv.reader(io.StringIO(text))
    lines = [[*header, "yeh_1968"], *([*row, printed.get((row[0], row[1]), "")] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def build(name: str, jobs: int = 1) -> tuple[str, dict[str, Any]]:
    """A table's text, and its entry in the manifest."""
    recipe = RECIPES[name]
    digits: Any = recipe.digits
    table = exactorth.critical_table(recipe.family, digits=digits, prove=True, jobs=jobs, **recipe.parameters)
    # The manifest says what is proved, so the files keep just the family's columns.
    text = "".join(line.rpartition(",")[0] + "\n" for line in table.format("csv").splitlines())
    text = _beside_yehs_values(text) if name.startswith("yeh") else text
    return text, {
        "family": recipe.family,
        "parameters": recipe.parameters,
        "digits": recipe.digits,
        "entries": len(table),
        "proved": all(table["proved"]),
        "entries_proved": sum(table["proved"]),
        "sha256": hashlib.sha256(text.encode()).hexdigest(),
    }


@click.command()
@click.option(
    "--check", is_flag=True, help="Compare with the files instead of writing them; exit with 1 if any differs."
)
@click.option("--jobs", default=2, show_default=True, help="The number of processes to use.")
@click.option("--folder", type=Path, default=FOLDER, help="Where the tables are.")
def main(check: bool, jobs: int, folder: Path) -> None:
    """Regenerate every reference table, byte for byte."""
    files, entries = {}, {}
    for name in RECIPES:
        click.echo(name, err=True)
        files[name], entries[name] = build(name, jobs)
    files["manifest.json"] = json.dumps({"version": _MANIFEST_VERSION, "tables": entries}, indent=1) + "\n"
    raise SystemExit(publish(files, folder, check))


if __name__ == "__main__":
    main()
