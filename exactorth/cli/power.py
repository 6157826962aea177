"""`exactorth power`, `exactorth exact-power` and `exactorth sample-size`."""

import json
from typing import Any

import click

import exactorth
from exactorth.cli.options import (
    DATA_FORMATS,
    TABLE_FORMATS,
    description,
    emit,
    forwarded,
    given,
    output_options,
    plot_option,
    save_figure,
    split,
)
from exactorth.writing import csv_text

_STUDY_OPTIONS = "test n rho p n_y alpha n_sim n_resamples df contamination shape rng jobs scheduler checkpoint"


def _simulate(shift: tuple[str, ...], format: str, output: str | None, plot: str | None, **options: Any) -> None:
    study = exactorth.simulate_power(shift=list(map(split, shift)) or 0, **given(options))
    emit(study.format(format), output)
    if plot:
        save_figure(exactorth.plots.power_curves(study), plot)


def _report(name: str, value: Any, format: str, output: str | None) -> None:
    plain = value if isinstance(value, int | float) else str(value)
    text = f"{plain:.10g}" if isinstance(plain, float) else plain
    emit(
        {"text": f"{text}\n", "csv": csv_text([[name], [str(plain)]]), "json": json.dumps({name: plain}) + "\n"}[
            format
        ],
        output,
    )


def _exact_power(format: str, output: str | None, plot: str | None, **options: Any) -> None:
    _report("power", exactorth.intersection_union_power(**given(options)), format, output)
    if plot:
        save_figure(exactorth.plots.rejection_regions(**given({key: options[key] for key in ("n", "alpha")})), plot)


def _sample_size(format: str, output: str | None, **options: Any) -> None:
    _report("n", exactorth.intersection_union_sample_size(**given(options)), format, output)


power = click.Command(
    "power",
    callback=_simulate,
    help=description(exactorth.simulate_power),
    params=[
        click.Option(
            ["--distribution"],
            help="normal (the default), contaminated-normal, t, cauchy, beta-angle, exponential-radius or gamma.",
        ),
        click.Option(
            ["--shift"], multiple=True, help="A vector added to every row, such as 0.3,0; may be repeated. Default: 0."
        ),
        *forwarded(exactorth.simulate_power, *_STUDY_OPTIONS.split(), lists=["test", "n"]),
        plot_option("the power curves"),
        *output_options(TABLE_FORMATS),
    ],
)
exact_power = click.Command(
    "exact-power",
    callback=_exact_power,
    help=description(exactorth.intersection_union_power),
    params=[
        *forwarded(
            exactorth.intersection_union_power, "n", "effect", "method", "alpha", "digits", lists=["n", "effect"]
        ),
        plot_option("the rejection regions"),
        *output_options(DATA_FORMATS),
    ],
)
sample_size = click.Command(
    "sample-size",
    callback=_sample_size,
    help=description(exactorth.intersection_union_sample_size),
    params=[
        *forwarded(exactorth.intersection_union_sample_size, "effect", "power", "method", "alpha", lists=["effect"]),
        *output_options(DATA_FORMATS),
    ],
)
