"""`exactorth box` and `exactorth orthant`."""

import json
from typing import Any

import click
import numpy as np

import exactorth
from exactorth.cli import files
from exactorth.cli.options import (
    COVARIANCE_FILE,
    DATA_FORMATS,
    description,
    emit,
    emit_number,
    file_options,
    forwarded,
    given,
    output_options,
)
from exactorth.writing import csv_text

_SIDES = ("lower", "upper")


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


def _orthant(file: str, format: str, output: str | None, **options: Any) -> None:
    cov = files.read_covariance(file, files.take_file_options(options))
    _emit_probabilities(exactorth.orthant_probability(cov, **given(options)), format, output)


def _box(file: str, format: str, output: str | None, **options: Any) -> None:
    file_settings = files.take_file_options(options)
    cov = files.read_covariance(file, file_settings)
    paths = {"contrasts": options.pop("contrasts")} | {side: options.pop(f"{side}_file") for side in _SIDES}
    for name, path in given(paths).items():
        if options.get(name) is not None:
            raise exactorth.InputError(f"--{name} and --{name}-file both give the {name} limits; leave out one")
        options[name] = files.read_second_matrix(path, file_settings)
    _emit_probabilities(exactorth.box_probability(cov, **given(options)), format, output)


def _prove_option() -> click.Parameter:
    return click.Option(["--prove"], is_flag=True, default=None, help="Prove every digit in ball arithmetic.")


orthant = click.Command(
    "orthant",
    callback=_orthant,
    help=description(exactorth.orthant_probability) + COVARIANCE_FILE,
    params=[
        *forwarded(exactorth.orthant_probability, "mean", "df", "digits", lists=["mean"]),
        _prove_option(),
        *file_options(),
        *output_options(DATA_FORMATS),
    ],
)

box = click.Command(
    "box",
    callback=_box,
    help=description(exactorth.box_probability) + COVARIANCE_FILE,
    params=[
        *forwarded(exactorth.box_probability, *_SIDES, "mean", "df", "delta", lists=[*_SIDES, "mean", "delta"]),
        *(
            click.Option([f"--{side}-file"], metavar="FILE", help=f"The {side} limits, a row for each box.")
            for side in _SIDES
        ),
        click.Option(["--contrasts"], metavar="FILE", help="A row for each contrast, and a column for each variable."),
        click.Option(["--outside"], is_flag=True, default=None, help="One minus the probability, to its own digits."),
        _prove_option(),
        *forwarded(exactorth.box_probability, "digits", "method", "n_resamples", "rng"),
        *file_options(),
        *output_options(DATA_FORMATS),
    ],
)
