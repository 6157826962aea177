"""`exactorth power`."""

from typing import Any

import click

import exactorth
from exactorth.cli.correlations import correlation_options, take_correlations
from exactorth.cli.options import (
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

_STUDY_OPTIONS = "test n p n_y alpha n_sim n_resamples df contamination shape rng jobs scheduler checkpoint"


def _simulate(shift: tuple[str, ...], format: str, output: str | None, plot: str | None, **options: Any) -> None:
    study = exactorth.simulate_power(shift=list(map(split, shift)) or 0, **given(take_correlations(options)))
    emit(study.format(format), output)
    if plot:
        save_figure(exactorth.plots.power_curves(study), plot)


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
        *correlation_options(),
        plot_option("the power curves"),
        *output_options(TABLE_FORMATS),
    ],
)
