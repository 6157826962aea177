"""Arguments that mean the same everywhere are described once, and added to each function's docstring."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

_SHARED = {
    "x": "The sample: rows are observations and columns are endpoints.",
    "y": "A second sample, or with `paired` the other member of each pair. The sign tests take only pairs.",
    "mu": "The centre under the null hypothesis: one number, or one for each column.",
    "direction": "+1 or -1 for each column: the side on which it is expected to differ from `mu`.",
    "paired": "Whether to test the differences x - y.",
    "covariates": (
        "Variables to adjust two samples for by least squares, such as a baseline or a centre: names of\n"
        "    columns, or a table with the rows of x and then those of y. Text and categorical columns are factors.\n"
        "    In Python also a pair of tables, one for each sample."
    ),
    "nan_policy": '"omit" leaves out incomplete rows with a warning, and "raise" refuses them.',
    "digits": 'The number of significant digits, each right to within one in the last, or "exact".',
    "n_resamples": "The number of resamples, where anything is simulated.",
    "rng": "A seed for whatever is simulated. One seed gives one answer.",
    "alpha": "The level of the test.",
    "power": "The power wanted.",
    "jobs": "The number of processes to use.",
    "scheduler": "The address of a Dask scheduler to send the work to.",
    "prove": "Whether to prove the digits in interval arithmetic, which is slower.",
    "rho": "The common correlation of the columns.",
    "df": 'The degrees of freedom of "t"; by default 3.',
    "contamination": 'The share of rows that "contaminated-normal" draws at four times the scale; by default 0.1.',
    "shape": 'The shape of "gamma"; by default 1.',
}
_HEADING = "Parameters\n----------\n"
_SECTION_OR_EXAMPLE = re.compile(r"^(?:\w[\w ]*\n-{3,}$|>>> )", re.MULTILINE)
_ENTRY = re.compile(r"^(\w+)\n((?:    .*\n)+)", re.MULTILINE)


def _cut_at_next_section(text: str) -> tuple[str, str]:
    found = _SECTION_OR_EXAMPLE.search(text)
    place = found.start() if found else len(text)
    return text[:place], text[place:]


def listing(**lists: Iterable[str]) -> Callable[[Function], Function]:
    """Fill each {name} that opens a line of a parameter's description with a list of names kept elsewhere."""

    def fill(function: Function) -> Function:
        text = inspect.cleandoc(function.__doc__ or "")
        for name, entries in lists.items():
            lines = textwrap.wrap(", ".join(entries), 110, break_on_hyphens=False)
            text = text.replace(f"{{{name}}}", "\n    ".join(lines))
        function.__doc__ = text or None
        return function

    return fill


def _entries(function: object) -> list[tuple[str, str]]:
    sections = (inspect.cleandoc(function.__doc__ or "") + "\n").partition(_HEADING)[2]
    return _ENTRY.findall(_cut_at_next_section(sections)[0])


def with_shared_parameters(function: Function, *sources: Callable[..., object]) -> Function:
    """Complete the Parameters section, in the order of the signature, and keep the sections after it."""
    if function.__doc__ is None:
        return function
    prose, sections = _cut_at_next_section(inspect.cleandoc(function.__doc__) + "\n")
    if sections.startswith(_HEADING):
        sections = _cut_at_next_section(sections.removeprefix(_HEADING))[1]
    described = {name: f"    {text}\n" for name, text in _SHARED.items()}
    for source in (*sources, function):
        described.update(_entries(source))
    entries = "".join(f"{name}\n{described[name]}" for name in inspect.signature(function).parameters)
    function.__doc__ = f"{prose.rstrip()}\n\n{_HEADING}{entries}\n{sections}"
    return function


def with_parameters_of(source: Callable[..., object]) -> Callable[[Function], Function]:
    """The same for a function that describes only the arguments in which it differs from `source`."""
    return lambda function: with_shared_parameters(function, source)
