"""One-sided multivariate tests, in exact fractions or to any number of digits.

The public interface is what `__all__` lists. Each name is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactorth import datasets as datasets
    from exactorth.cones.orders import level_probabilities as level_probabilities
    from exactorth.cones.weight_sequence import Weights as Weights
    from exactorth.cones.weights import chibar_weights as chibar_weights
    from exactorth.cones.weights import orthant_probability as orthant_probability
    from exactorth.distributions.bounds import kodde_palm_bounds as kodde_palm_bounds
    from exactorth.distributions.chi_bar import ChiBarSquare as ChiBarSquare
    from exactorth.distributions.f_bar import EBarSquare as EBarSquare
    from exactorth.distributions.f_bar import FBar as FBar
    from exactorth.distributions.hodges import Hodges as Hodges
    from exactorth.distributions.sign import OrthantSign as OrthantSign
    from exactorth.distributions.two_sided import TwoSidedChiBarSquare as TwoSidedChiBarSquare
    from exactorth.errors import ExactorthError as ExactorthError
    from exactorth.errors import ExactorthWarning as ExactorthWarning
    from exactorth.errors import InputError as InputError
    from exactorth.errors import LimitError as LimitError
    from exactorth.errors import PrecisionError as PrecisionError
    from exactorth.procedures.result import TestResult as TestResult
    from exactorth.progress import report_progress as report_progress

__version__ = "0.1.0"

_MODULES = ('datasets',)
_NAMES_BY_MODULE = {
    "cones.orders": ('level_probabilities',),
    "cones.weight_sequence": ('Weights',),
    "cones.weights": ('chibar_weights', 'orthant_probability'),
    "distributions.bounds": ('kodde_palm_bounds',),
    "distributions.chi_bar": ('ChiBarSquare',),
    "distributions.f_bar": ('EBarSquare', 'FBar'),
    "distributions.hodges": ('Hodges',),
    "distributions.sign": ('OrthantSign',),
    "distributions.two_sided": ('TwoSidedChiBarSquare',),
    "errors": ('ExactorthError', 'ExactorthWarning', 'InputError', 'LimitError', 'PrecisionError'),
    "procedures.result": ('TestResult',),
    "progress": ('report_progress',),
}
_HOME = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted([*_HOME, *_MODULES])

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return importlib.import_module(f"{__name__}.{name}")
        if name not in _HOME:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOME[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
