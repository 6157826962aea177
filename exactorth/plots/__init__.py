"""Pictures. Each function returns a matplotlib Figure, which `savefig` writes; pyplot is not touched."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_choice
from exactorth.plots import forest, pictures, planning, support
from exactorth.plots.curves import (
    chibar_power_curve,
    chibar_sample_size_curve,
    coprimary_power_curve,
    coprimary_sample_size_curve,
)
from exactorth.plots.drawing import draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from exactorth.arithmetic.aliases import DataLike
    from exactorth.results.result import TestResult
    from exactorth.results.table import Table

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

_PICTURES: dict[str, Callable[..., list[dict[str, Any]]]] = {
    "chibar_power_curve": planning.chibar_power_curve,
    "chibar_sample_size_curve": planning.chibar_sample_size_curve,
    "coprimary_power_curve": planning.coprimary_power_curve,
    "coprimary_sample_size_curve": planning.coprimary_sample_size_curve,
    "forest_plot": forest.forest_plot,
    "goric_weights": support.goric_weights,
    "null_law": pictures.null_law,
    "posterior_probabilities": support.posterior_probabilities,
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

    Returns
    -------
    Figure
        One panel: the density, or a bar for each value.

    See Also
    --------
    sign_scatter, forest_plot

    Examples
    --------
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

    Returns
    -------
    Figure
        Two panels: the rows, and the count against the angle.

    See Also
    --------
    sign_test, null_law

    Examples
    --------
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

    Returns
    -------
    Figure
        A panel for each test, in the plane of the two t statistics.

    See Also
    --------
    intersection_union_test, intersection_union_power

    Examples
    --------
    >>> len(plots.rejection_regions([40, 2]).axes)
    4
    """
    return draw(pictures.rejection_regions(n, alpha))


def forest_plot(result: "TestResult", *, subject: str | None = None) -> "Figure":
    """Each endpoint's or comparison's estimate with its confidence interval, in the data's units.

    A grey line marks zero, and a dashed one a margin. Endpoints whose scales differ get a panel each. For a test
    without intervals, the rows show p-values, adjusted where the test adjusts them. For a test of constraints they
    show the free and the restricted estimate.

    Parameters
    ----------
    result
        The result of a test that has `endpoints`, `comparisons` or a restricted estimate.
    subject
        What the estimates are, for the axis: such as "drug minus placebo".

    Returns
    -------
    Figure
        The first row is at the top.

    See Also
    --------
    max_t_test, min_test, closed_test

    Examples
    --------
    >>> result = min_test({"pain": [1, 2, 4, 3], "sleep": [2, -1, 3, 1]})
    >>> [label.get_text() for label in plots.forest_plot(result).axes[0].get_yticklabels()]
    ['sleep', 'pain']
    """
    return draw(forest.forest_plot(result, subject=subject))


def goric_weights(table: "Table | DataLike") -> "Figure":
    """The weight of each hypothesis as a bar, with the rival in grey.

    Parameters
    ----------
    table
        A table of `goric` or `combine_evidence`, or a data frame with its columns hypothesis and weight.

    Returns
    -------
    Figure
        One panel, with the first hypothesis at the top.

    See Also
    --------
    goric, combine_evidence

    Examples
    --------
    >>> table = goric([1, 2], [[1, 0], [0, 1]], "x1 < x2")
    >>> [label.get_text() for label in plots.goric_weights(table).axes[0].get_yticklabels()]
    ['complement', 'x1 < x2']
    """
    return draw(support.goric_weights(table))


def posterior_probabilities(table: "Table | DataLike") -> "Figure":
    """The posterior probability of each hypothesis as a bar, with the rival in grey.

    Parameters
    ----------
    table
        A table of `bayes_factors` or `combine_evidence`, or a data frame with its columns hypothesis and posterior.

    Returns
    -------
    Figure
        One panel, with the first hypothesis at the top.

    See Also
    --------
    bayes_factors, combine_evidence

    Examples
    --------
    >>> table = bayes_factors([1, 2], [[1, 0], [0, 1]], "x1 < x2", n=20)
    >>> plots.posterior_probabilities(table).axes[0].get_xlabel()
    'posterior probability'
    """
    return draw(support.posterior_probabilities(table))


def power_curves(study: Any) -> "Figure":
    """Simulated power: a curve for each test, and a panel for each direction of shift.

    Parameters
    ----------
    study
        The result of `simulate_power`.

    Returns
    -------
    Figure
        Power against the length of the shift, with bars of two standard errors.

    See Also
    --------
    simulate_power, chibar_power_curve

    Examples
    --------
    >>> study = simulate_power("sign", n=20, shift=[[0, 0], [0.5, 0.5]], n_sim=100, rng=1)
    >>> plots.power_curves(study).axes[0].get_title()
    'Power along (0.71, 0.71)'
    """
    return draw(pictures.power_curves(study))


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
    return _PICTURES[read_choice(picture, "picture", _PICTURES)](*args, **kwargs)
