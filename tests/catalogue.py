"""One cheap, valid call of every public function, with labels on every argument that can have them.

Arguments are filled in by name, so a new function that uses the usual names needs no entry of its own.
"""

import functools
import inspect
from dataclasses import dataclass

import numpy as np
import pandas as pd

import exactorth as eo

VARIABLES = ["a", "b", "c"]
SUBJECTS = list("pqrstuvw")
_ROWS = np.round(np.random.default_rng(12).normal(0.6, 1, (2, len(SUBJECTS), len(VARIABLES))), 2)
X, Y = (pd.DataFrame(rows, SUBJECTS, VARIABLES) for rows in (_ROWS[0], _ROWS[1] - 0.5))
COV = pd.DataFrame([[2, 1, 0], [1, 3, -1], [0, -1, 5]], VARIABLES, VARIABLES)
CORRELATIONS = (COV / 4).mask(np.eye(3, dtype=bool), 1)
CONSTRAINTS = pd.DataFrame([[-1, 1, 0], [0, -1, 2]], ["first", "second"], VARIABLES)


def named(*values):
    return pd.Series(values, VARIABLES[: len(values)])


USUAL = {
    "x": X,
    "y": Y,
    "paired": True,
    "mu": named(0.1, -0.4, 0.3),
    "direction": named(1, 1, -1),
    "cov": COV,
    "constraints": CONSTRAINTS,
    "rhs": pd.Series({"first": 0.5, "second": -1}),
    "estimate": named(1, 4, 2),
    "mean": named(0.2, -0.1, 0.5),
    "hypotheses": {"rising": "a < b < c", "peak": "a < b; c < b"},
    "effect": named(0.9, 1.4, 1.1),
    "pvalues": named(0.01, 0.04, 0.03),
    "n": named(12, 5, 30),
    "weights": pd.Series({0: 0.3, 1: 0.5, 2: 0.2}),
    "power": 0.8,
    "k": 2,
    "n_resamples": 19,
    "rng": 1,
}
PLANE = {"x": X[["a", "b"]], "y": Y[["a", "b"]], "mu": named(0.1, -0.4), "direction": named(1, -1)}
STUDY = {"test": "min", "n": 6, "n_sim": 4, "rng": 1}


def _mixed_fits():
    import statsmodels.formula.api as smf

    data = pd.DataFrame({"y": (X + np.arange(8)[:, None]).to_numpy().ravel(), "g": np.repeat(SUBJECTS, 3)})
    return {"larger": smf.mixedlm("y ~ 1", data, groups="g").fit(reml=False), "smaller": smf.ols("y ~ 1", data).fit()}


OWN = {
    "EBarSquare": {"df_total": 9},
    "FBar": {"df_error": 7},
    "Hodges": {"n": 9},
    "MaxT": {"df": 9, "contrasts": CONSTRAINTS},
    "box_probability": {"lower": named(-1, -2, 0), "upper": named(2, 1, 3), "df": 5, "delta": named(0.1, 0, 0.3)},
    "OrthantSign": {"n": 9, "m": 4},
    "bayes_factors": {"n": 20},
    "blumen_test": PLANE,
    "hodges_test": PLANE,
    "chibar_sample_size": {"effect": named(0.2, 0.9, 1.1)},
    "closed_test": {"test": "chibar"},
    "combine_evidence": lambda: {"tables": [call_of("goric")()] * 2},
    "contrast_test": {"estimate": named(1, 4, 2), "contrasts": CONSTRAINTS},
    "contrast_power": {"means": named(0, 0.4, 1), "contrasts": CONSTRAINTS},
    "contrast_sample_size": {"means": named(0, 0.4, 1), "contrasts": "b - a"},
    "williams_test": {"groups": X.to_dict("list")},
    "coprimary_power": {"n": 20, "rho": CORRELATIONS},
    "coprimary_sample_size": {"rho": CORRELATIONS},
    "critical_table": {"family": "two-sided", "k": 2, "alpha": 0.05},
    "format_table": {"table": {"k": [2], "alpha": [0.05], "critical_value": ["5.530"]}, "family": "two-sided"},
    "verify_table": {"family": "two-sided", "source": {"k": [2], "0.05": ["5.530"]}},
    "draw_sample": {"distribution": "t", "n": 4},
    "goric": {"criterion": "goricac", "n": 20},
    "intersection_union_test": {"samples": X},
    "intersection_union_pvalues": {"method": "lrt"},
    "level_probabilities": {"groups": 3},
    "semidefinite_weights": {"size": 2, "cov": pd.DataFrame(COV.to_numpy(), *[["d11", "d12", "d22"]] * 2)},
    "simulate_power": {"test": "intersection-union-min", "shift": named(0.9, 2, 0.4), "n_sim": 20},
    "variance_component_test": _mixed_fits,
    "report_progress": {"listener": print},
    "plots.chibar_sample_size_curve": {"effect": named(2, 9, 11)},
    "plots.coprimary_power_curve": {"n": 2, "rho": CORRELATIONS},
    "plots.coprimary_sample_size_curve": {"effect": named(9, 14, 11), "rho": CORRELATIONS},
    "plots.goric_weights": lambda: {"table": call_of("goric")()},
    "plots.forest_plot": lambda: {"result": eo.min_test([[1, 2], [3, -1], [2, 2], [-1, 4]])},
    "plots.null_law": lambda: {"law": eo.Hodges(9)},
    "plots.panels": {"picture": "rejection_regions", "n": [5, 9]},
    "plots.posterior_probabilities": lambda: {"table": call_of("bayes_factors")()},
    "plots.power_curves": lambda: {"study": eo.simulate_power(**STUDY, shift=[[0, 0], [1, 1]])},
    "plots.rejection_regions": {"n": [5, 9]},
    "plots.sign_scatter": PLANE,
}
"""What differs from the usual; a function where making it takes time."""
RECORDS = ("Table", "TestResult", "Weights")
"""Classes that the package returns, and users do not call."""


@dataclass(frozen=True)
class Call:
    function: object
    arguments: dict

    @property
    def parameters(self):
        named_ones = inspect.signature(self.function).parameters.values()
        single = [p.name for p in named_ones if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
        return list(dict.fromkeys([*single, *self.arguments]))

    def __call__(self, **changes):
        arguments = self.arguments | changes
        positional = [arguments.pop(name) for name in ("samples", "picture") if name in arguments]
        return self.function(*positional, **arguments)


def _public_functions():
    for name in eo.__all__:
        value = getattr(eo, name)
        if inspect.ismodule(value):
            yield from ((f"{name}.{member}", getattr(value, member)) for member in value.__all__)
        elif name not in RECORDS and not (inspect.isclass(value) and issubclass(value, Exception)):
            yield name, value


FUNCTIONS = dict(_public_functions())


@functools.cache
def call_of(name):
    function, own = FUNCTIONS[name], OWN.get(name, {})
    own = own() if callable(own) else own
    parameters = inspect.signature(function).parameters
    takes_more = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    usual = {key: value for key, value in USUAL.items() if key in parameters}
    return Call(function, usual | {key: value for key, value in own.items() if key in parameters or takes_more})
