"""`exactorth orthant`."""

from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.options import (
    COVARIANCE_FILE,
    DATA_FORMATS,
    description,
    emit_number,
    file_options,
    forwarded,
    given,
    output_options,
)


def _orthant(file: str, format: str, output: str | None, **options: Any) -> None:
    cov = files.read_covariance(file, files.take_file_options(options))
    emit_number("probability", exactorth.orthant_probability(cov, **given(options)), format, output)


orthant = click.Command(
    "orthant",
    callback=_orthant,
    help=description(exactorth.orthant_probability) + COVARIANCE_FILE,
    params=[
        *forwarded(exactorth.orthant_probability, "mean", "df", "digits", lists=["mean"]),
        click.Option(["--prove"], is_flag=True, default=None, help="Prove every digit; for the normal law only."),
        *file_options(),
        *output_options(DATA_FORMATS),
    ],
)
