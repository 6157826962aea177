"""`exactorth weights` and `exactorth levels`."""

import itertools
import json
import re
from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.options import (
    COVARIANCE_FILE,
    command,
    constraints_option,
    emit,
    file_options,
    given,
)
from exactorth.cli.repeats import ListOption
from exactorth.writing import csv_text

_PROVE = click.Option(["--prove"], is_flag=True, help="Prove every digit, and add the columns low and high.")


def _decimal_places(found: exactorth.Weights) -> int:
    """People see only the places that the error leaves standing, and two more beside a standard error."""
    places = max(k for k in range(16) if k < 2 or 2 * found.error <= 10**-k)
    if found.standard_errors is not None:
        return places + 2
    return places


def _rows(found: exactorth.Weights, format: str) -> list[list[str]]:
    """The header, and a row for each weight."""
    fields: dict[str, Any] = found.to_dict()
    numbers = {"weight": fields["weights"]}
    if found.standard_errors is not None:
        numbers["se"] = fields["standard_errors"]
    if format == "text" and isinstance(found.error, float):
        places = _decimal_places(found)
        numbers = {name: [f"{value:.{places}f}" for value in values] for name, values in numbers.items()}
    columns = {"df": found.df, **numbers}
    if found.proved:
        columns["low"], columns["high"] = zip(*fields["enclosures"], strict=True)
    return [list(columns), *(list(map(str, row)) for row in zip(*columns.values(), strict=True))]


def _title(found: exactorth.Weights) -> str:
    error = f"{found.error:.1g}" if isinstance(found.error, float) else found.to_dict()["error"]
    if not found.error:
        accuracy = "exact"
    elif found.standard_errors is not None:
        accuracy = f"standard errors at most {error}"
    else:
        accuracy = f"absolute error at most {error}"
    if found.proved:
        accuracy += "; proved to lie between low and high"
    return f"Chi-bar-square weights ({found.method}; {accuracy})"


def _text(found: exactorth.Weights) -> str:
    rows = _rows(found, "text")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([df.rjust(3), *map(str.ljust, cells, widths[1:])]).rstrip() for df, *cells in rows]
    return "\n".join([_title(found), "", *lines, ""])


def _report(found: exactorth.Weights, format: str, output: str | None) -> None:
    if format == "json":
        emit(json.dumps(found.to_dict(), indent=1) + "\n", output)
    elif format == "csv":
        emit(csv_text(_rows(found, format)), output)
    else:
        emit(_text(found), output)


@command(
    exactorth.chibar_weights,
    constraints_option(", over the names in FILE or x1, x2 and so on."),
    _PROVE,
    *file_options(),
    without=["n_equalities"],
    remark=COVARIANCE_FILE,
)
def weights(file: str, format: str, output: str | None, **options: Any) -> None:
    _report(exactorth.chibar_weights(**files.with_covariance(file, options)), format, output)


def _shape_in(text: str) -> list[str]:
    parts = re.split("[x×,]", text)
    if len(parts) != 2:
        raise exactorth.InputError(f"cannot read {text!r}; write it like 2x3")
    return parts


def _pairs_in(chain: str) -> list[tuple[str, str]]:
    if "<" not in chain:
        raise exactorth.InputError(f'cannot read {chain!r}; write it like "1<2<4,1<3"')
    return list(itertools.pairwise(chain.split("<")))


@command(
    exactorth.level_probabilities,
    ListOption(["--order"], 'simple (the default), tree, umbrella, matrix, or chains of groups such as "1<2<4,1<3".'),
    click.Option(["--shape"], help="The rows and columns of a matrix order, such as 2x3."),
    _PROVE,
    lists=["groups"],
)
def levels(groups: list[str], format: str, output: str | None, **options: Any) -> None:
    if "<" in (options["order"] or ""):
        options["order"] = [pair for chain in re.split("[,;]", options["order"]) for pair in _pairs_in(chain)]
    if options["shape"] is not None:
        options["shape"] = _shape_in(options["shape"])
    _report(exactorth.level_probabilities(groups if len(groups) > 1 else groups[0], **given(options)), format, output)
