"""The R function that stands for each Python one: its arguments, their order, and what its help page says."""

import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rbridge.help_pages import Description, describe

_WIDTH = 78
_DEEPEST_INDENT = 40
_LAW_VALUE = (
    "A law: a list of the functions `pmf` or `pdf`, `cdf`, `sf`, `logcdf`, `logsf`, `pvalue`, `ppf`, `isf`, "
    "`critical_value`, `mean` and `var`, which all take `digits`, and `rvs`. It has a `plot` method."
)
_VALUES = {
    "TestResult": (
        "An `htest` with `plot` and `tidy` methods. Beside the usual fields it has `precise_pvalue` (`bigq` or "
        "`mpfr`), `accuracy`, `qualifiers`, `pvalue_interval`, `parameters`, `n_dropped`, `reject`, `notes` and, for a "
        "test that judges each endpoint, the data frame `endpoints`; for one that compares groups, `comparisons`."
    ),
    "Weights": (
        "Weights named by their degrees of freedom, with the attributes `method`, `error` and `standard_errors`. "
        'They are numbers, `mpfr` with `digits`, and with "exact" `bigq` or closed forms as text. '
        "The attribute `proved` says whether `prove` was used; `enclosures` is then a data frame of `bigq` columns "
        "`low` and `high`."
    ),
    "Table": "A data frame. Exact columns are `bigq`, and many-digit ones `mpfr`.",
    "Figure": "It draws with base graphics, and returns the panels invisibly.",
    "SignLaw": _LAW_VALUE,
}
_EXACT_VALUES = "Many-digit numbers are `mpfr`, and exact ones `bigq`."
_SEED = "A seed. By default one is drawn from R's generator, so that `set.seed()` governs the result."
_FORMULA_ARGUMENTS = {
    "data": (
        "A data frame for a formula given in place of the sample: `cbind(a, b) ~ 1`; `cbind(a, b) ~ group`, for the "
        "first level minus the second; `Pair(after, before) ~ 1`; or `cbind(a, b) ~ time | id`, for pairs."
    ),
    "subset": "With a formula, the rows to use: a condition on the variables of `data`, or row numbers.",
    "na.action": "With a formula, a function such as `na.fail`. By default `nan_policy` decides.",
}
_TAKE_FORMULAS = ("contrast_test", "williams_test")
"""Those whose first argument may be several groups. So do all that have `x` or `samples`."""
_ONE_SIDED = '"greater" or "less", for all the columns or for each: another way to give `direction`.'
_TWO_SIDED = 'Only "two.sided", since this test has no direction.'
_CONE_SIDE = '"greater", as constraints that are numbers mean by default; or "less", which turns them all round.'
_PICTURE_OPTIONS = "`main`, `xlab`, `ylab`, `xlim`, `ylim` and other graphical parameters."
_LAW_ARGUMENTS = {
    "x, q": "Values of the statistic: numbers, `bigq` or `mpfr`.",
    "p": "Probabilities.",
    "lower.tail": "Whether probabilities are P(X ≤ q) rather than P(X > q). Both are computed directly.",
    "log, log.p": "Whether densities and probabilities are logarithms.",
    "digits": 'The number of significant digits, as `mpfr`; or "exact", as `bigq` or a closed form in text.',
    "inclusive": (
        "Whether the upper tail is P(X ≥ q), as a p-value is, rather than P(X > q). The two differ wherever the law "
        "has a point mass: a chi-bar-square statistic of 0 has the p-value 1. The lower tail always includes q."
    ),
}


@dataclass(frozen=True)
class Wrapper:
    name: str
    formals: Sequence[str]
    body: str

    def _heading(self, opening: str) -> str:
        lines = [opening]
        for i, formal in enumerate(self.formals):
            text = formal + ("," if i < len(self.formals) - 1 else "")
            if len(lines[-1]) + len(text) + 4 > _WIDTH and i:
                lines.append(" " * min(len(opening), _DEEPEST_INDENT) + text)
            else:
                lines[-1] += " " * bool(i) + text
        return "\n".join(lines) + ")"

    @property
    def usage(self) -> str:
        return self._heading(f"{self.name}(")

    @property
    def definition(self) -> str:
        return self._heading(f"{self.name} <- function(") + f" {{\n  {self.body}\n}}\n"


@dataclass(frozen=True)
class Topic:
    """The functions that share one help page."""

    name: str
    wrappers: Sequence[Wrapper]
    description: Description


@functools.cache
def _released_arguments() -> Mapping[str, Sequence[str]]:
    lines = Path(__file__).with_name("positions.txt").read_text().splitlines()
    entries = (line.partition(": ") for line in lines if not line.startswith("#"))
    return {name: arguments.split() for name, _, arguments in entries}


def _argument_name(formal: str) -> str:
    return formal.partition(" ")[0]


def _wrapper(name: str, formals: Sequence[str], body: str) -> Wrapper:
    released = _released_arguments().get(name, ())
    places = {argument: place for place, argument in enumerate(released)}
    return Wrapper(name, sorted(formals, key=lambda formal: places.get(_argument_name(formal), len(places))), body)


def _literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, float) and math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    if isinstance(value, bool):
        return str(value).upper()
    return repr(value).replace("'", '"')


def _formal(parameter: inspect.Parameter) -> str:
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return "..."
    if parameter.default is parameter.empty:
        return parameter.name
    return f"{parameter.name} = {_literal(parameter.default)}"


def _arguments_of_r_alone(name: str, parameters: Mapping[str, inspect.Parameter]) -> dict[str, str]:
    """What R's users expect of a test, with its help. All are NULL by default."""
    if name == "critical_table":
        # Left to `...`, it would be taken for an abbreviation of prove.
        return {"p": 'The numbers of columns, for the family "perlman".'}
    if name == "cone_test":
        return {"alternative": _CONE_SIDE}
    if not {"x", "samples"} & set(parameters) and name not in _TAKE_FORMULAS:
        return {}
    arguments = dict(_FORMULA_ARGUMENTS)
    if name in _TAKE_FORMULAS:
        arguments["data"] = "A data frame for the formula `y ~ dose`."
        arguments["na.action"] = "With a formula, a function such as `na.fail`. By default a warning counts gaps."
    if name == "max_t_test":
        arguments["alternative"] = f'{_ONE_SIDED} Or "two.sided".'
    if "covariates" in parameters:
        arguments["data"] += " `cbind(a, b) ~ group + baseline` adjusts for covariates."
    if "alternative" not in parameters:
        arguments["alternative"] = _ONE_SIDED if "direction" in parameters else _TWO_SIDED
    return arguments


def function_topic(name: str, function: Callable[..., object]) -> Topic:
    signature, description = inspect.signature(function), describe(function)
    returns = getattr(signature.return_annotation, "__name__", signature.return_annotation)
    described = {**description.arguments, "rng": _SEED}
    if "two-sided" in described.get("alternative", ""):
        described["alternative"] += ' R\'s "less" and "two.sided" are taken too.'
    texts = {_formal(parameter): described[key] for key, parameter in signature.parameters.items()}
    for argument, text in _arguments_of_r_alone(name, signature.parameters).items():
        # R's own form of an argument replaces Python's.
        texts = {formal: kept for formal, kept in texts.items() if _argument_name(formal) != argument}
        texts[f"{argument} = NULL"] = text
    call = "call_public"
    if returns == "Figure":
        call, texts["..."] = "draw_picture", _PICTURE_OPTIONS
    wrapper = _wrapper(name, list(texts), f'{call}("{name}", environment())')
    value = _LAW_VALUE if inspect.isclass(function) else _VALUES.get(returns, _EXACT_VALUES)
    own_value = () if returns == "Figure" else description.returns
    arguments = {_argument_name(formal): texts[formal] for formal in wrapper.formals}
    return Topic(name, [wrapper], replace(description, arguments=arguments, returns=[*own_value, value]))


def distribution_topic(stem: str, law: Callable[..., object]) -> Topic:
    parameters, description = inspect.signature(law).parameters, describe(law)
    # A seed among these would be taken for that of the draws.
    own = [_formal(parameter) for name, parameter in parameters.items() if name != "rng"]
    count = "nn" if "n" in parameters else "n"
    tails = ["lower.tail = TRUE", "log.p = FALSE", "digits = NULL"]
    formals = {
        "p": ["q", *own, *tails, "inclusive = FALSE"],
        "d": ["x", *own, "log = FALSE", "digits = NULL"],
        "q": ["p", *own, *tails],
        "r": [count, *own],
    }
    wrappers = [
        _wrapper(kind + stem, formals[kind], f'call_law("{law.__name__}", "{kind}", environment())') for kind in "dpqr"
    ]
    texts = {**_LAW_ARGUMENTS, count: "The number of draws.", **description.arguments}
    texts.pop("rng", None)
    if "weights" in texts:
        texts["df"] += " Weights that are named by whole numbers bring their own."
    value = "The density, tail, quantile or draws, with arguments recycled as usual. NA gives NA."
    return Topic(f"p{stem}", wrappers, replace(description, arguments=texts, returns=[value]))
