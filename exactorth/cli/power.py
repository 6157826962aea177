"""`exactorth power`."""

from typing import Any

import click

import exactorth
from exactorth.cli.correlations import correlation_options, take_correlations
from exactorth.cli.options import (
    TABLE_FORMATS,
    command,
    emit,
    given,
    plot_option,
    save_figure,
    split,
)


@command(
    exactorth.simulate_power,
    click.Option(
        ["--distribution"],
        help="normal (the default), contaminated-normal, t, cauchy, beta-angle, exponential-radius or gamma.",
    ),
    click.Option(
        ["--shift"], multiple=True, help="A vector added to every row, such as 0.3,0; may be repeated. Default: 0."
    ),
    *correlation_options(),
    plot_option("the power curves"),
    lists=["test", "n"],
    formats=TABLE_FORMATS,
)
def power(shift: tuple[str, ...], format: str, output: str | None, plot: str | None, **options: Any) -> None:
    study = exactorth.simulate_power(shift=list(map(split, shift)) or 0, **given(take_correlations(options)))
    emit(study.format(format), output)
    if plot:
        save_figure(exactorth.plots.power_curves(study), plot)
