"""`--rho`: one correlation for every pair, or the name of a file that holds a matrix of them."""

import os
import re
from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.options import file_options
from exactorth.spelling import flag

_LIKE_A_NUMBER = re.compile(r"\s*[+−-]?\.?\d[\d\s.,/eE+−-]*")


def correlation_options() -> list[click.Parameter]:
    """With the options that settle an ambiguous file."""
    text = "The correlation of every pair, or a file with a matrix of them, whole or as one triangle. Default: 0."
    reading = [option for option in file_options() if isinstance(option, click.Option)]
    return [click.Option(["--rho"], metavar="NUMBER|FILE", help=text), *reading]


def take_correlations(options: dict[str, Any]) -> dict[str, Any]:
    """The other options, with `rho` as the public functions take it."""
    reading, rho = files.take_file_options(options), options["rho"]
    if rho is not None and not _LIKE_A_NUMBER.fullmatch(rho):
        if rho != "-" and not os.path.exists(rho):
            raise exactorth.InputError(f"--rho {rho!r} is neither a number nor a file")
        return options | {"rho": files.read_covariance(rho, reading)}
    for name, value in vars(reading).items():
        if value is not None:
            raise exactorth.InputError(f"{flag(name)} says how to read a file, and --rho names none")
    return options
