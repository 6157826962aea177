"""The weights of hypotheses, or their posterior probabilities, as plain data."""

from exactorth.arithmetic.aliases import DataLike
from exactorth.models.selection.studies import read_shares
from exactorth.plots.drawing import picture
from exactorth.plots.layers import BLUE, GREY, Layer, Panel, layer, panel
from exactorth.results.table import Table
from exactorth.writing import printable

_HALF_THICKNESS = 0.3
_LONGEST_LABEL = 30
_RIVALS = ("complement", "unconstrained")


def _bar(name: str, weight: float, place: int) -> Layer:
    low, high = place - _HALF_THICKNESS, place + _HALF_THICKNESS
    return layer("area", [0, weight, weight, 0], [low, low, high, high], GREY if name in _RIVALS else BLUE)


def _label(name: str) -> str:
    """A long text loses its middle, since hypotheses often begin alike."""
    if len(name) > _LONGEST_LABEL:
        half = _LONGEST_LABEL // 2 - 2
        name = f"{name[:half]}...{name[-half:]}"
    return printable(name)


def _bars(weights: dict[str, float], xlabel: str) -> list[Panel]:
    """The bars lie on their sides, so that long names fit. The first row is at the top."""
    places = range(len(weights), 0, -1)
    bars = [_bar(name, weight, place) for (name, weight), place in zip(weights.items(), places, strict=True)]
    figures = layer("text", weights.values(), places, "#000000") | {"texts": [f"{w:.3f}" for w in weights.values()]}
    frame = {"xlim": [0, 1.1], "ylim": [0.4, len(weights) + 0.6], "yticks": list(map(_label, reversed(weights)))}
    return [panel("Support for each hypothesis", xlabel, "", [*bars, figures], **frame)]


@picture
def goric_weights(table: Table | DataLike) -> list[Panel]:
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
    return _bars(read_shares(table, "table", "weight", "goric"), "weight")


@picture
def posterior_probabilities(table: Table | DataLike) -> list[Panel]:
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
    return _bars(read_shares(table, "table", "posterior", "bayes_factors"), "posterior probability")
