"""`exactorth box` and `exactorth orthant`."""

import json
from typing import Any

import click
import numpy as np

import exactorth
from exactorth.cli import files
from exactorth.cli.options import (
    COVARIANCE_FILE,
    command,
    emit,
    emit_number,
    file_options,
    given,
)
from exactorth.writing import csv_text

_SIDES = ("lower", "upper")
_PROVE = click.Option(["--prove"], is_flag=True, default=None, help="Prove every digit in ball arithmetic.")


def _emit_probabilities(found: Any, format: str, output: str | None) -> None:
    """A row for each box, with its standard error beside it if any was simulated."""
    is_many, error = isinstance(found, np.ndarray), getattr(found, "error", None)
    if not is_many and error is None:
        emit_number("probability", found, format, output)
        return
    columns = {"probability": [x if isinstance(x, float) else str(x) for x in np.atleast_1d(found).tolist()]}
    if error is not None:
        columns["error"] = np.atleast_1d(error).tolist()
    rows = list(zip(*columns.values(), strict=True))
    if format == "json":
        emit(json.dumps({name: cells if is_many else cells[0] for name, cells in columns.items()}) + "\n", output)
    elif format == "csv":
        emit(csv_text([list(columns), *([str(cell) for cell in row] for row in rows)]), output)
    else:
        emit("".join(_for_people(*row) + "\n" for row in rows), output)


def _for_people(value: float | str, error: float | str = 0) -> str:
    if error:
        return f"{value:.5g} (simulated, standard error {error:.2g})"
    return value if isinstance(value, str) else f"{value:.10g}"


@command(exactorth.orthant_probability, _PROVE, *file_options(), lists=["mean"], remark=COVARIANCE_FILE)
def orthant(file: str, format: str, output: str | None, **options: Any) -> None:
    _emit_probabilities(exactorth.orthant_probability(**files.with_covariance(file, options)), format, output)


@command(
    exactorth.box_probability,
    *(
        click.Option([f"--{side}-file"], metavar="FILE", help=f"The {side} limits, a row for each box.")
        for side in _SIDES
    ),
    click.Option(["--contrasts"], metavar="FILE", help="A row for each contrast, and a column for each variable."),
    click.Option(["--outside"], is_flag=True, default=None, help="One minus the probability, to its own digits."),
    _PROVE,
    *file_options(),
    lists=[*_SIDES, "mean", "delta"],
    remark=COVARIANCE_FILE,
)
def box(file: str, format: str, output: str | None, **options: Any) -> None:
    file_settings = files.take_file_options(options)
    cov = files.read_covariance(file, file_settings)
    paths = {"contrasts": options.pop("contrasts")} | {side: options.pop(f"{side}_file") for side in _SIDES}
    for name, path in given(paths).items():
        if options.get(name) is not None:
            raise exactorth.InputError(f"--{name} and --{name}-file both give the {name} limits; leave out one")
        options[name] = files.read_second_matrix(path, file_settings)
    _emit_probabilities(exactorth.box_probability(cov, **given(options)), format, output)
