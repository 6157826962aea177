"""One-sided multivariate tests, in exact fractions or to any number of digits.

The public interface is what `__all__` lists. Each name is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactorth import datasets as datasets
    from exactorth import plots as plots
    from exactorth.distributions.bounds import kodde_palm_bounds as kodde_palm_bounds
    from exactorth.distributions.chi_bar import ChiBarSquare as ChiBarSquare
    from exactorth.distributions.f_bar import EBarSquare as EBarSquare
    from exactorth.distributions.f_bar import FBar as FBar
    from exactorth.distributions.hodges import Hodges as Hodges
    from exactorth.distributions.max_t import MaxT as MaxT
    from exactorth.distributions.sign import OrthantSign as OrthantSign
    from exactorth.distributions.two_sided import TwoSidedChiBarSquare as TwoSidedChiBarSquare
    from exactorth.errors import ExactorthError as ExactorthError
    from exactorth.errors import ExactorthWarning as ExactorthWarning
    from exactorth.errors import InputError as InputError
    from exactorth.errors import LimitError as LimitError
    from exactorth.errors import PrecisionError as PrecisionError
    from exactorth.models.cone import cone_test as cone_test
    from exactorth.models.contrasts.simultaneous import contrast_test as contrast_test
    from exactorth.models.contrasts.williams import williams_test as williams_test
    from exactorth.models.mixed.components import variance_component_test as variance_component_test
    from exactorth.models.selection.bayes import bayes_factors as bayes_factors
    from exactorth.models.selection.evidence import combine_evidence as combine_evidence
    from exactorth.models.selection.goric import goric as goric
    from exactorth.power.chibar import chibar_power as chibar_power
    from exactorth.power.chibar import chibar_sample_size as chibar_sample_size
    from exactorth.power.contrasts import contrast_power as contrast_power
    from exactorth.power.contrasts import contrast_sample_size as contrast_sample_size
    from exactorth.power.coprimary import coprimary_power as coprimary_power
    from exactorth.power.coprimary import coprimary_sample_size as coprimary_sample_size
    from exactorth.power.exact import intersection_union_power as intersection_union_power
    from exactorth.power.exact import intersection_union_sample_size as intersection_union_sample_size
    from exactorth.power.samplers import draw_sample as draw_sample
    from exactorth.power.simulation import simulate_power as simulate_power
    from exactorth.probabilities.box import box_probability as box_probability
    from exactorth.probabilities.orthant import orthant_probability as orthant_probability
    from exactorth.procedures.closed import closed_test as closed_test
    from exactorth.procedures.endpoints.coprimary import min_test as min_test
    from exactorth.procedures.endpoints.intersection_union import (
        intersection_union_pvalues as intersection_union_pvalues,
    )
    from exactorth.procedures.endpoints.intersection_union import intersection_union_test as intersection_union_test
    from exactorth.procedures.endpoints.max_t import max_t_test as max_t_test
    from exactorth.procedures.endpoints.sums import lauter_test as lauter_test
    from exactorth.procedures.endpoints.sums import obrien_test as obrien_test
    from exactorth.procedures.means.bootstrap import bootstrap_test as bootstrap_test
    from exactorth.procedures.means.bootstrap import modified_bootstrap_test as modified_bootstrap_test
    from exactorth.procedures.means.chibar import chibar_test as chibar_test
    from exactorth.procedures.means.hotelling import follmann_test as follmann_test
    from exactorth.procedures.means.hotelling import hotelling_test as hotelling_test
    from exactorth.procedures.means.hotelling import tang_test as tang_test
    from exactorth.procedures.means.normal import perlman_test as perlman_test
    from exactorth.procedures.means.normal import perlman_wu_test as perlman_wu_test
    from exactorth.procedures.means.normal import sen_tsai_test as sen_tsai_test
    from exactorth.procedures.means.normal import wang_mcdermott_test as wang_mcdermott_test
    from exactorth.procedures.signs.blumen import blumen_test as blumen_test
    from exactorth.procedures.signs.hodges import hodges_test as hodges_test
    from exactorth.procedures.signs.sign import sign_null as sign_null
    from exactorth.procedures.signs.sign import sign_test as sign_test
    from exactorth.progress import report_progress as report_progress
    from exactorth.results.result import TestResult as TestResult
    from exactorth.results.table import Table as Table
    from exactorth.tabulation.building import critical_table as critical_table
    from exactorth.tabulation.building import table_families as table_families
    from exactorth.tabulation.formatting import format_table as format_table
    from exactorth.tabulation.verification import verify_table as verify_table
    from exactorth.weights.chibar import chibar_weights as chibar_weights
    from exactorth.weights.orders import level_probabilities as level_probabilities
    from exactorth.weights.semidefinite.interface import semidefinite_weights as semidefinite_weights
    from exactorth.weights.sequence import Weights as Weights

__version__ = "0.1.0"

_MODULES = ("datasets", "plots")
_NAMES_BY_MODULE = {
    "weights.orders": ("level_probabilities",),
    "weights.semidefinite.interface": ("semidefinite_weights",),
    "weights.sequence": ("Weights",),
    "weights.chibar": ("chibar_weights",),
    "probabilities.box": ("box_probability",),
    "distributions.max_t": ("MaxT",),
    "probabilities.orthant": ("orthant_probability",),
    "distributions.bounds": ("kodde_palm_bounds",),
    "distributions.chi_bar": ("ChiBarSquare",),
    "distributions.f_bar": ("EBarSquare", "FBar"),
    "distributions.hodges": ("Hodges",),
    "distributions.sign": ("OrthantSign",),
    "distributions.two_sided": ("TwoSidedChiBarSquare",),
    "errors": ("ExactorthError", "ExactorthWarning", "InputError", "LimitError", "PrecisionError"),
    "power.chibar": ("chibar_power", "chibar_sample_size"),
    "power.contrasts": ("contrast_power", "contrast_sample_size"),
    "power.coprimary": ("coprimary_power", "coprimary_sample_size"),
    "power.exact": ("intersection_union_power", "intersection_union_sample_size"),
    "power.samplers": ("draw_sample",),
    "power.simulation": ("simulate_power",),
    "procedures.signs.blumen": ("blumen_test",),
    "procedures.means.bootstrap": ("bootstrap_test", "modified_bootstrap_test"),
    "procedures.means.chibar": ("chibar_test",),
    "models.cone": ("cone_test",),
    "models.contrasts.simultaneous": ("contrast_test",),
    "models.contrasts.williams": ("williams_test",),
    "models.mixed.components": ("variance_component_test",),
    "models.selection.bayes": ("bayes_factors",),
    "models.selection.evidence": ("combine_evidence",),
    "models.selection.goric": ("goric",),
    "procedures.signs.hodges": ("hodges_test",),
    "procedures.endpoints.intersection_union": ("intersection_union_pvalues", "intersection_union_test"),
    "procedures.endpoints.coprimary": ("min_test",),
    "procedures.endpoints.max_t": ("max_t_test",),
    "procedures.endpoints.sums": ("lauter_test", "obrien_test"),
    "procedures.closed": ("closed_test",),
    "procedures.means.hotelling": ("follmann_test", "hotelling_test", "tang_test"),
    "procedures.means.normal": (
        "perlman_test",
        "perlman_wu_test",
        "sen_tsai_test",
        "wang_mcdermott_test",
    ),
    "results.result": ("TestResult",),
    "procedures.signs.sign": ("sign_null", "sign_test"),
    "progress": ("report_progress",),
    "tabulation.building": ("critical_table", "table_families"),
    "results.table": ("Table",),
    "tabulation.formatting": ("format_table",),
    "tabulation.verification": ("verify_table",),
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
