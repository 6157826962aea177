"""`exactorth weights` and `exactorth levels`."""

import json
import re
from typing import Any

import click

import exactorth
from exactorth.cli import files
from exactorth.cli.options import DATA_FORMATS, description, emit, file_options, forwarded, given, output_options
from exactorth.writing import csv_text


def _report(found: exactorth.Weights, format: str, output: str | None) -> None:
    fields = found.to_dict()
    if format == "json":
        emit(json.dumps(fields, indent=1) + "\n", output)
        return
    columns = {"df": fields["df"], "weight": fields["weights"], "se": fields["standard_errors"]}
    columns = {name: values for name, values in columns.items() if values is not None}
    if format == "text" and isinstance(found.error, float):
        # People see only the places that the error leaves standing.
        places = max(k for k in range(16) if k < 2 or 2 * found.error <= 10**-k) + 2 * ("se" in columns)
        columns |= {name: [f"{v:.{places}f}" for v in values] for name, values in columns.items() if name != "df"}
    rows = [list(columns), *(list(map(str, row)) for row in zip(*columns.values(), strict=True))]
    if format == "csv":
        emit(csv_text(rows), output)
        return
    error = f"{found.error:.1g}" if isinstance(found.error, float) else fields["error"]
    accuracy = (
        f"{'standard errors' if 'se' in columns else 'absolute error'} at most {error}" if found.error else "exact"
    )
    lines = [f"{row[0]:>3}  " + "  ".join(cell.ljust(len(rows[1][1])) for cell in row[1:]).rstrip() for row in rows]
    emit("\n".join([f"Chi-bar-square weights ({found.method}; {accuracy})", "", *lines, ""]), output)


def _weights(file: str, format: str, output: str | None, **options: Any) -> None:
    cov = files.read_covariance(file, files.take_file_options(options))
    _report(exactorth.chibar_weights(cov, **given(options)), format, output)


def _two_numbers(text: str, separators: str, example: str) -> list[str]:
    parts = re.split(f"[{separators}]", text)
    if len(parts) != 2:
        raise exactorth.InputError(f"cannot read {text!r}; write it like {example}")
    return parts


def _levels(groups: list[str], format: str, output: str | None, **options: Any) -> None:
    if "<" in (options["order"] or ""):
        options["order"] = [_two_numbers(pair, "<", '"1<2,1<3"') for pair in re.split("[,;]", options["order"])]
    if options["shape"] is not None:
        options["shape"] = _two_numbers(options["shape"], "x×,", "2x3")
    _report(exactorth.level_probabilities(groups if len(groups) > 1 else groups[0], **given(options)), format, output)


weights = click.Command(
    "weights",
    callback=_weights,
    help=description(exactorth.chibar_weights)
    + "\nFILE holds the covariance, whole or as one triangle, with or without labels.",
    params=[
        click.Option(["--constraints"], help='Such as "a < b < c; d = 0", over the names in FILE or x1, x2 and so on.'),
        *forwarded(exactorth.chibar_weights, "digits", "method", "n_resamples", "rng"),
        *file_options(),
        *output_options(DATA_FORMATS),
    ],
)
levels = click.Command(
    "levels",
    callback=_levels,
    help=description(exactorth.level_probabilities),
    params=[
        *forwarded(exactorth.level_probabilities, "groups", "peak", "digits", "n_resamples", "rng", lists=["groups"]),
        click.Option(
            ["--order"], help='simple (the default), tree, umbrella, matrix, or pairs of groups such as "1<2,1<3".'
        ),
        click.Option(["--shape"], help="The rows and columns of a matrix order, such as 2x3."),
        *output_options(DATA_FORMATS),
    ],
)
