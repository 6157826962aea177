"""The plain data that a picture is made of: panels, which hold layers."""

from collections.abc import Iterable
from typing import Any, SupportsFloat, TypeAlias

from exactorth.writing import printable

Layer: TypeAlias = dict[str, Any]
Panel: TypeAlias = dict[str, Any]

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
BLUE, RED, GREEN, GREY = COLOURS[0], COLOURS[1], COLOURS[2], COLOURS[-1]


def layer(kind: str, x: Iterable[SupportsFloat], y: Iterable[SupportsFloat], colour: str, label: str = "") -> Layer:
    return {
        "kind": kind,
        "x": list(map(float, x)),
        "y": list(map(float, y)),
        "colour": colour,
        "label": printable(label),
    }


def panel(title: str, xlabel: str, ylabel: str, layers: list[Layer], **limits: Any) -> Panel:
    """Without `xlim` or `ylim`, an axis spans the layers and a little more."""
    layers = [drawn for drawn in layers if drawn["x"]]
    for axis in "xy":
        values = [value for drawn in layers for value in drawn[axis]]
        pad = (max(values) - min(values)) / 25 or 0.5
        limits.setdefault(f"{axis}lim", [min(values) - pad, max(values) + pad])
    return {
        "title": printable(title),
        "xlabel": printable(xlabel),
        "ylabel": printable(ylabel),
        "layers": layers,
        **limits,
    }
