"""Pictures. Each function returns a matplotlib Figure, which `savefig` writes; pyplot is not touched."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from exactorth.arithmetic.reading import read_choice
from exactorth.docstrings import with_shared_parameters
from exactorth.plots import pictures, planning
from exactorth.plots.curves import (
    chibar_power_curve,
    chibar_sample_size_curve,
    coprimary_power_curve,
    coprimary_sample_size_curve,
)
from exactorth.plots.drawing import draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "chibar_power_curve",
    "chibar_sample_size_curve",
    "coprimary_power_curve",
    "coprimary_sample_size_curve",
    "null_law",
    "panels",
    "power_curves",
    "rejection_regions",
    "sign_scatter",
]

_PICTURES: dict[str, Callable[..., list[dict[str, Any]]]] = {
    "chibar_power_curve": planning.chibar_power_curve,
    "chibar_sample_size_curve": planning.chibar_sample_size_curve,
    "coprimary_power_curve": planning.coprimary_power_curve,
    "coprimary_sample_size_curve": planning.coprimary_sample_size_curve,
    "null_law": pictures.null_law,
    "power_curves": pictures.power_curves,
    "rejection_regions": pictures.rejection_regions,
    "sign_scatter": pictures.sign_scatter,
}


def null_law(law: Any, observed: Any = None) -> "Figure":
    """A law with an observed value marked and its tail shaded.

    Parameters
    ----------
    law
        A law; or the result of a test, which brings its law and its statistic.
    observed
        The value to mark.

    >>> plots.null_law(OrthantSign(40, 18), 23).axes[0].get_title()
    'Null law'
    """
    return draw(pictures.null_law(law, observed))


@with_shared_parameters
def sign_scatter(
    x: Any, y: Any = None, *, mu: Any = 0, direction: Any = None, paired: bool = False, nan_policy: str = "omit"
) -> "Figure":
    """The two columns of `sign_test` with the best half-plane, beside the count S(θ) in every direction.

    A number beside a point says how many rows lie on it.

    >>> len(plots.sign_scatter([[1, 2], [3, -1], [-2, 1], [-1, -1]]).axes)
    2
    """
    return draw(pictures.sign_scatter(x, y, mu=mu, direction=direction, paired=paired, nan_policy=nan_policy))


@with_shared_parameters
def rejection_regions(n: Any, alpha: Any = 0.05) -> "Figure":
    """Where the min test, the likelihood-ratio test and Tests R and S reject, for two samples.

    Parameters
    ----------
    n
        The sizes of the two samples.

    >>> len(plots.rejection_regions([40, 2]).axes)
    4
    """
    return draw(pictures.rejection_regions(n, alpha))


def power_curves(study: Any) -> "Figure":
    """Simulated power: a curve for each test, and a panel for each direction of shift.

    Parameters
    ----------
    study
        The result of `simulate_power`.

    >>> study = simulate_power("sign", n=20, shift=[[0, 0], [0.5, 0.5]], n_sim=100, rng=1)
    >>> plots.power_curves(study).axes[0].get_title()
    'Power along (0.71, 0.71)'
    """
    return draw(pictures.power_curves(study))


def panels(picture: str, /, *args: Any, **kwargs: Any) -> list[dict[str, Any]]:
    """Any of the pictures as plain data, for another graphics system. It needs no matplotlib.

    A panel has a title, xlabel, ylabel, xlim, ylim and layers. A layer has x, y, a colour, a label and a
    kind: "line", "dashed", "points", "bars", "area" or "text", which also has `texts`.

    >>> plots.panels("null_law", Hodges(3))[0]["layers"][0]["y"]
    [0.25, 0.75]
    """
    return _PICTURES[read_choice(picture, "picture", _PICTURES)](*args, **kwargs)
