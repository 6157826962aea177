"""Every public function gives the same bits in Python, in Rscript and in Python-hosted R."""

import json
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import exactorth
from rbridge.catalogue import offered

X = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
COV = [[4, 1, 2, 0], [1, 3, 0, 1], [2, 0, 5, 1], [0, 1, 1, 2]]
WEIGHTS = ["1/4", "1/2", "1/4"]
FACTORS = 'bayes_factors(c(1, 3, 2), diag(3), "x1 < x2 < x3", n = 20)'
STUDY = 'goric(c(1, 3, 2), diag(3), "x1 < x2 < x3")'
DOSES = "list(c(1, 2), c(2, 5), c(4, 4))"
OBJECTS = {
    DOSES: lambda: [[1, 2], [2, 5], [4, 4]],
    "Hodges(9)": lambda: exactorth.Hodges(9),
    "min_test(c(1, 2, 4))": lambda: exactorth.min_test([1, 2, 4]),
    FACTORS: lambda: exactorth.bayes_factors([1, 3, 2], np.eye(3), "x1 < x2 < x3", n=20),
    STUDY: lambda: exactorth.goric([1, 3, 2], np.eye(3), "x1 < x2 < x3"),
    f"list({STUDY}, {STUDY})": lambda: [OBJECTS[STUDY](), OBJECTS[STUDY]()],
}
"""Arguments that are themselves calls: R's code, and Python's."""
OF_FITS = {"variance_component_test"}
"""Each language has its own fits, so test_mixed.py holds R to the same values as Python."""
CALLS = {name: {"x": X, "digits": 30} for name in offered() if name.endswith("_test") and name not in OF_FITS} | {
    "sign_test": {"x": list(range(-8000, 9000)), "digits": "exact"},
    "chibar_test": {"x": X, "cov": [[2, 1], [1, 3]], "digits": 30},
    "cone_test": {"estimate": [1, -1, 2, 0.5], "cov": COV, "constraints": "x1 < x2; x3 > 0", "df_error": 7},
    "goric": {"estimate": [1, -1, 2, 0.5], "cov": COV, "hypotheses": ["x1 < x2 < x3", "x4 = 0"], "digits": 25},
    "bayes_factors": {"estimate": [1, -1, 2, 0.5], "cov": COV, "hypotheses": ["x1 < x2 < x3", "x4 = 0"], "n": 40},
    "contrast_test": {"estimate": [1, -1, 2, 0.5], "cov": COV, "alternative": "less", "df_error": 7},
    "williams_test": {"groups": DOSES},
    "contrast_power": {"n": [5, 4, 6], "means": [0, 1, 1.5]},
    "contrast_sample_size": {"means": [0, 1, 1.5], "ratio": 2},
    "combine_evidence": {"tables": f"list({STUDY}, {STUDY})"},
    "posterior_probabilities": {"table": FACTORS},
    "goric_weights": {"table": STUDY},
    "bootstrap_test": {"x": X, "rng": 3},
    "modified_bootstrap_test": {"x": X, "mu": -0.3, "rng": 3},
    "intersection_union_test": {"method": "lrt", "digits": 30},
    "intersection_union_pvalues": {"pvalues": [0.01, 0.03]},
    "intersection_union_power": {"n": [40, 2], "effect": [0.19, 0.46], "digits": 30},
    "intersection_union_sample_size": {"effect": [0.4, 0.6], "power": 0.8},
    "chibar_weights": {"cov": COV, "digits": 25},
    "orthant_probability": {"cov": COV},
    "box_probability": {"cov": COV, "lower": -1, "upper": [1, 2, 3, 4], "df": 7},
    "MaxT": {"cov": COV, "df": 7},
    "chibar_power": {"mean": [1, 0, 2, 1], "cov": COV, "df_error": 9},
    "chibar_sample_size": {"effect": [0.1, 0, 0.2, 0.1], "cov": COV},
    "coprimary_power": {"n": 50, "effect": [0.4, 0.5], "rho": 0.3, "digits": 25},
    "coprimary_sample_size": {"effect": [0.4, 0.5], "rho": [[1, 0.3], [0.3, 1]], "ratio": 2},
    "level_probabilities": {"groups": 9, "digits": "exact"},
    "semidefinite_weights": {"size": 3, "digits": 25},
    "kodde_palm_bounds": {"k": 4},
    "sign_null": {"x": X},
    "OrthantSign": {"n": 40, "m": 18},
    "Hodges": {"n": 12},
    "ChiBarSquare": {"weights": WEIGHTS},
    "TwoSidedChiBarSquare": {"k": 2, "rho": 0.6},
    "FBar": {"weights": WEIGHTS, "df_error": 9},
    "EBarSquare": {"weights": WEIGHTS, "df_total": 9},
    "critical_table": {"family": "bounds", "k": [2, 3], "alpha": 0.05, "digits": 30},
    "verify_table": {"family": "two-sided", "source": {"k": [2, 3], "0.05": ["5.53", "6.86"]}},
    "format_table": {"table": {"k": [2], "alpha": [0.05], "critical_value": [5.53]}, "family": "two-sided"},
    "table_families": {},
    "simulate_power": {"test": ["sign", "tang"], "n": 12, "shift": [[0, 0], [0.5, 0.5]], "n_sim": 300, "rng": 4},
    "draw_sample": {"distribution": "gamma", "n": 3, "rho": 0.5, "rng": 5},
    "diabetes": {},
    "chibar_power_curve": {"mean": 2, "cov": 1},
    "chibar_sample_size_curve": {"effect": 2, "cov": 1},
    "coprimary_power_curve": {"n": 3, "effect": 2},
    "coprimary_sample_size_curve": {"effect": 2},
    "forest_plot": {"result": "min_test(c(1, 2, 4))"},
    "null_law": {"law": "Hodges(9)"},
    "power_curves": {"study": {"test": ["a", "a"], "shift": ["0,0", "1,1"], "power": [0.1, 0.7], "se": [0.01, 0.02]}},
    "rejection_regions": {"n": [9, 4], "alpha": 0.2},
    "sign_scatter": {"x": X},
}
PRINT_NUMBERS = """
grDevices::pdf(NULL)
numbers <- function(v) {
  if (inherits(v, "exactorth_law")) v <- list(v$sf(c(0.5, 8)), v$isf(0.05, digits = 30), v$mean(), v$rvs(2, rng = 1))
  if (inherits(v, "htest")) v <- v[c("statistic", "p.value", "precise_pvalue", "pvalue_interval", "estimate")]
  if (inherits(v, "bigq")) return(as.character(v))
  if (inherits(v, "mpfr")) return(paste0("b", Rmpfr::formatMpfr(v, digits = 300)))
  if (is.list(v)) return(unlist(lapply(unclass(v), numbers)))
  if (is.numeric(v)) sprintf("%a", as.double(v[!is.na(v)]))
}
show <- function(name, v) cat(name, numbers(v), "\\n")
"""


def r_code(value):
    if isinstance(value, dict):
        return f"data.frame({', '.join(f'`{k}` = {r_code(v)}' for k, v in value.items())}, check.names = FALSE)"
    if isinstance(value, list):
        return f"{'rbind' if isinstance(value[0], list) else 'c'}({', '.join(map(r_code, value))})"
    return value if value in OBJECTS else json.dumps(value)


def r_call(name, arguments):
    samples = [r_code(X[0]), r_code(X[3])] if name == "intersection_union_test" else []
    return f'show("{name}", {name}({", ".join([*samples, *(f"{k} = {r_code(v)}" for k, v in arguments.items())])}))'


def python_call(name, arguments):
    arguments = arguments | {key: OBJECTS[value]() for key, value in arguments.items() if str(value) in OBJECTS}
    if name in exactorth.plots.__all__:
        return exactorth.plots.panels(name, **arguments)
    return offered()[name](*([X[0], X[3]] if name == "intersection_union_test" else []), **arguments)


def python_numbers(value):
    if hasattr(value, "critical_value"):
        value = [value.sf([0.5, 8]), value.isf(0.05, digits=30), value.mean(), value.rvs(2, rng=1)]
    elif isinstance(value, exactorth.TestResult):
        value = [value.statistic, value.pvalue, value.precise_pvalue, value.pvalue_interval, value.estimate]
    elif isinstance(value, exactorth.Table):
        value = [column for name, column in value.to_dict().items() if name != "shift"]
    elif isinstance(value, np.ndarray):
        value = [value[name] for name in value.dtype.names] if value.dtype.names else value.ravel(order="F").tolist()
    if isinstance(value, dict | list | tuple | exactorth.Weights):
        return [n for part in (value.values() if isinstance(value, dict) else value) for n in python_numbers(part)]
    if hasattr(value, "_mpf_"):
        return [(-1) ** value._mpf_[0] * int(value._mpf_[1]) * Fraction(2) ** value._mpf_[2]]
    return (
        []
        if value is None or isinstance(value, str | bool)
        else [value if isinstance(value, float) else Fraction(value)]
    )


def parse(token):
    return float.fromhex(token) if "0x" in token else Fraction(token[1:]) if token[0] == "b" else gmpy2.mpq(token)


def test_every_function_has_a_case():
    assert set(offered()) - set(CALLS) == {"panels", "report_progress", *OF_FITS}


@pytest.mark.parametrize("hosted", [False, True], ids=["Rscript", "hosted"])
def test_parity(run_r, hosted):
    output = run_r(PRINT_NUMBERS + "\n".join(r_call(*call) for call in CALLS.items()), hosted)
    lines = {name: tokens for name, *tokens in map(str.split, output.splitlines())}
    assert len(lines["sign_test"][2].partition("/")[2]) > 5000
    for name, arguments in CALLS.items():
        assert list(map(parse, lines[name])) == python_numbers(python_call(name, arguments)), name


@pytest.mark.parametrize("hosted", [False, True], ids=["Rscript", "hosted"])
def test_progress(run_r, hosted):
    listener = "function(task, done, total) if (done == total) cat(task, total)"
    code = f'x <- report_progress({listener}, critical_table("hodges", n = 1:3))'
    assert run_r(code, hosted) == "table 3"
