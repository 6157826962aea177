"""Draw a picture's panels with matplotlib."""

import functools
import inspect
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec

from exactorth.errors import InputError
from exactorth.plots.layers import Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")


def _literal(text: str) -> str:
    """matplotlib reads text between dollar signs as a formula, and hides labels that start with _."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def _draw_layer(axes: Any, layer: dict[str, Any]) -> None:
    x, y, style = (layer["x"], layer["y"], {"color": layer["colour"], "label": _literal(layer["label"]) or None})
    if layer["kind"] == "bars":
        axes.bar(x, y, **style) if len(x) < 200 else axes.fill_between(x, y, step="mid", **style)
    elif layer["kind"] == "text":
        for text, *place in zip(layer["texts"], x, y, strict=True):
            axes.annotate(_literal(text), place, (4, 2), textcoords="offset points", color=layer["colour"], size=8)
    elif layer["kind"] == "area":
        axes.fill(x, y, alpha=0.55, linewidth=0.5, **style)
    else:
        axes.plot(
            x, y, {"line": "-", "dashed": "--", "points": "o"}[layer["kind"]], markersize=4, linewidth=1.3, **style
        )


def draw(panels: list[dict[str, Any]]) -> "Figure":
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError('pictures need matplotlib; install exactorth with the extra "plot"') from None
    columns = len(panels) if len(panels) < 4 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    size = (6.4 if columns == 1 else 4.6 * columns, 3.9 * rows)
    if panels[0].get("stacked"):
        rows, columns = len(panels), 1
        size = (6.4, 1.2 + sum(0.45 + 0.45 * len(panel["yticks"]) for panel in panels))
    figure = Figure(size, layout="constrained")
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        for layer in panel["layers"]:
            _draw_layer(axes, layer)
        axes.set(
            xlim=panel["xlim"],
            ylim=panel["ylim"],
            **{key: _literal(panel[key]) for key in ("title", "xlabel", "ylabel")},
        )
        if "yticks" in panel:
            axes.set_yticks(range(1, len(panel["yticks"]) + 1), list(map(_literal, panel["yticks"])))
        axes.spines[["top", "right"]].set_visible(False)
        if any(layer["label"] for layer in panel["layers"]) and not panel.get("stacked"):
            axes.legend(fontsize="small")
    if panels[0].get("stacked") and any(layer["label"] for panel in panels for layer in panel["layers"]):
        figure.legend(fontsize="small", loc="outside lower right", ncols=2)
    return figure


def picture(function: Callable[Arguments, list[Panel]]) -> Callable[Arguments, "Figure"]:
    """The public form of a function that gives panels: it draws them."""

    @functools.wraps(function)
    def drawn(*args: Arguments.args, **kwargs: Arguments.kwargs) -> "Figure":
        return draw(function(*args, **kwargs))

    vars(drawn)["__signature__"] = inspect.signature(function).replace(return_annotation="Figure")
    return drawn
