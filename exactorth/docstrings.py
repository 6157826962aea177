"""Arguments that mean the same everywhere are described once, and added to each function's docstring."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {
    "x": "The sample: rows are observations and columns are endpoints.",
    "y": "A second sample, or with `paired` the other member of each pair. The sign tests take only pairs.",
    "mu": "The centre under the null hypothesis: one number, or one for each column.",
    "direction": "+1 or -1 for each column: the side on which it is expected to differ from `mu`.",
    "paired": "Whether to test the differences x - y.",
    "nan_policy": '"omit" leaves out incomplete rows with a warning, and "raise" refuses them.',
    "digits": 'The number of significant digits, each right to within one in the last, or "exact".',
    "n_resamples": "The number of resamples, where anything is simulated.",
    "rng": "A seed for whatever is simulated. One seed gives one answer.",
    "alpha": "The level of the test.",
    "jobs": "The number of processes to use.",
    "scheduler": "The address of a Dask scheduler to send the work to.",
    "rho": "The common correlation of the columns.",
    "df": 'The degrees of freedom of "t"; by default 3.',
    "contamination": 'The share of rows that "contaminated-normal" draws at four times the scale; by default 0.1.',
    "shape": 'The shape of "gamma"; by default 1.',
}
_HEADING = "Parameters\n----------\n"


def with_shared_parameters(function: Function) -> Function:
    """Complete the Parameters section, in the order of the signature."""
    if function.__doc__ is None:
        return function
    text, prompt, example = inspect.cleandoc(function.__doc__).partition(">>> ")
    prose, _, section = text.partition(_HEADING)
    own = dict(re.findall(r"^(\w+)\n((?:    .*\n)+)", section, re.MULTILINE))
    described = {name: f"    {text}\n" for name, text in _SHARED.items()} | own
    entries = "".join(f"{name}\n{described[name]}" for name in inspect.signature(function).parameters)
    function.__doc__ = f"{prose}{_HEADING}{entries}\n{prompt}{example}"
    return function
