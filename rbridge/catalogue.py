"""What R is offered: read from the package's public names, so that a new function arrives by itself."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import exactorth

LAW_NAMES = {
    "orthsign": "OrthantSign",
    "hodges": "Hodges",
    "chibarsq": "ChiBarSquare",
    "chibarsq2": "TwoSidedChiBarSquare",
    "fbar": "FBar",
    "ebarsq": "EBarSquare",
    "maxt": "MaxT",
}
"""The stem of each law's d, p, q and r functions."""
LAW_METHODS = (
    "pmf",
    "pdf",
    "cdf",
    "sf",
    "logsf",
    "logcdf",
    "pvalue",
    "ppf",
    "isf",
    "critical_value",
    "mean",
    "var",
    "rvs",
)


def is_offered(value: Any) -> bool:
    return inspect.isfunction(value) or (inspect.isclass(value) and hasattr(value, "critical_value"))


def _modules() -> Iterator[Any]:
    """One at a time, so that a call imports only what it needs."""
    yield exactorth
    yield exactorth.datasets
    yield exactorth.plots


def find(name: str) -> Callable[..., Any]:
    """The public function or law that R calls by this name."""
    for module in _modules():
        if name in module.__all__ and is_offered(getattr(module, name)):
            function: Callable[..., Any] = getattr(module, name)
            return function
    raise exactorth.InputError(f"{name!r} is not a function of exactorth")


def offered() -> dict[str, Callable[..., Any]]:
    public = {name: getattr(module, name) for module in _modules() for name in module.__all__}
    return {name: value for name, value in public.items() if is_offered(value)}
