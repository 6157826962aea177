"""Pictures. Each function returns a matplotlib Figure, which `savefig` writes; pyplot is not touched."""

import inspect
from typing import Any

from exactorth.inputs.arguments import read_choice
from exactorth.plots.curves import power_curves, rejection_regions
from exactorth.plots.forest import forest_plot
from exactorth.plots.pictures import null_law, sign_scatter
from exactorth.plots.planning import (
    chibar_power_curve,
    chibar_sample_size_curve,
    coprimary_power_curve,
    coprimary_sample_size_curve,
)
from exactorth.plots.support import goric_weights, posterior_probabilities

__all__ = [
    "chibar_power_curve",
    "chibar_sample_size_curve",
    "coprimary_power_curve",
    "coprimary_sample_size_curve",
    "forest_plot",
    "goric_weights",
    "null_law",
    "panels",
    "posterior_probabilities",
    "power_curves",
    "rejection_regions",
    "sign_scatter",
]


def panels(picture: str, /, *args: Any, **kwargs: Any) -> list[dict[str, Any]]:
    """Any of the pictures as plain data, for another graphics system. It needs no matplotlib.

    A panel has a title, xlabel, ylabel, xlim, ylim and layers. A layer has x, y, a colour, a label and a
    kind: "line", "dashed", "points", "bars", "area" or "text", which also has `texts`.

    Returns
    -------
    list of dict
        The panels, from left to right and top to bottom.

    See Also
    --------
    null_law, forest_plot

    Examples
    --------
    >>> plots.panels("null_law", Hodges(3))[0]["layers"][0]["y"]
    [0.25, 0.75]
    """
    name = read_choice(picture, "picture", [name for name in __all__ if name != "panels"])
    undrawn: list[dict[str, Any]] = inspect.unwrap(globals()[name])(*args, **kwargs)
    return undrawn
