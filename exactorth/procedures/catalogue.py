"""Every test of a sample, declared once. Power studies, closed tests and their help follow from this table."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from exactorth.distributions.rejection_regions import METHODS
from exactorth.procedures.endpoints import sum_rules
from exactorth.procedures.endpoints.coprimary import min_test
from exactorth.procedures.endpoints.intersection_union import intersection_union_test
from exactorth.procedures.endpoints.max_t import max_t_test
from exactorth.procedures.endpoints.sums import lauter_test, obrien_test
from exactorth.procedures.means import hotelling, normal, rules
from exactorth.procedures.means.bootstrap import bootstrap_test, modified_bootstrap_test
from exactorth.procedures.means.chibar import chibar_test
from exactorth.procedures.signs.blumen import blumen_test
from exactorth.procedures.signs.hodges import hodges_test
from exactorth.procedures.signs.sign import sign_test
from exactorth.results.result import TestResult


@dataclass(frozen=True)
class Needs:
    """What a test asks of its data."""

    one_sample: bool = False
    two_columns: bool = False
    variances: bool = False
    """Each group has two rows, and no column is constant."""
    inverse: bool = False
    """The sample covariance can be inverted."""
    weights: bool = False
    """The chi-bar-square weights of a covariance can be computed."""
    known_covariance: bool = False
    separate_columns: bool = False
    """Each column is a sample of its own, with its own size."""
    moments: bool = True
    """The population has means and variances. Tests of signs and ranks do without."""


_SIGNS = Needs(one_sample=True, moments=False)
_PLANE = replace(_SIGNS, two_columns=True)
_KNOWN = Needs(known_covariance=True, weights=True)
_INVERSE = Needs(inverse=True)
_CONDITIONAL = Needs(inverse=True, weights=True)
_VARIANCES = Needs(variances=True)
_RANKS = Needs(variances=True, moments=False)
_SEPARATE = Needs(one_sample=True, variances=True, separate_columns=True)


@dataclass(frozen=True)
class Declaration:
    function: Callable[..., TestResult]
    needs: Needs
    rule: rules.Rule | None = None
    """Its p-values from summaries, if it needs no more of a sample. The function uses the same rule."""
    options: Mapping[str, object] = field(default_factory=dict)
    """The arguments that select this variant of the function."""
    is_one_sided: bool = True

    def takes(self, argument: str) -> bool:
        return argument in inspect.signature(self.function).parameters

    def run(self, *samples: object, **offered: object) -> TestResult:
        """The single test, given those of the offered arguments that it has."""
        taken = {name: value for name, value in offered.items() if self.takes(name)}
        return self.function(*samples, **self.options, **taken)


TESTS = {
    "sign": Declaration(sign_test, _SIGNS),
    "hodges": Declaration(hodges_test, _PLANE, is_one_sided=False),
    "blumen": Declaration(blumen_test, _PLANE, is_one_sided=False),
    "blumen-asymptotic": Declaration(blumen_test, _PLANE, options={"method": "asymptotic"}, is_one_sided=False),
    "chibar": Declaration(chibar_test, _KNOWN),
    "chibar-two-sided": Declaration(chibar_test, _KNOWN, options={"alternative": "two-sided"}, is_one_sided=False),
    "hotelling": Declaration(hotelling.hotelling_test, _INVERSE, rules.HOTELLING, is_one_sided=False),
    "perlman": Declaration(normal.perlman_test, _INVERSE, rules.PERLMAN),
    "perlman-wu": Declaration(normal.perlman_wu_test, _INVERSE, rules.PERLMAN_WU),
    "wang-mcdermott": Declaration(normal.wang_mcdermott_test, _CONDITIONAL, rules.WANG_MCDERMOTT),
    "sen-tsai": Declaration(normal.sen_tsai_test, _CONDITIONAL, rules.SEN_TSAI),
    "follmann": Declaration(hotelling.follmann_test, _INVERSE, rules.FOLLMANN),
    "tang": Declaration(hotelling.tang_test, _INVERSE, rules.TANG),
    "min": Declaration(min_test, _INVERSE, rules.MIN),
    "bootstrap": Declaration(bootstrap_test, _INVERSE),
    "bootstrap-uit": Declaration(bootstrap_test, _INVERSE, options={"statistic": "uit"}),
    "modified-bootstrap": Declaration(modified_bootstrap_test, _INVERSE),
    "obrien": Declaration(obrien_test, _VARIANCES, sum_rules.OLS),
    "obrien-gls": Declaration(obrien_test, replace(_VARIANCES, inverse=True), sum_rules.GLS, {"statistic": "gls"}),
    "obrien-rank": Declaration(obrien_test, _RANKS, options={"statistic": "rank"}),
    "lauter": Declaration(lauter_test, _VARIANCES, sum_rules.LAUTER),
    "max-t": Declaration(max_t_test, _VARIANCES),
    "max-t-permutation": Declaration(max_t_test, _VARIANCES, options={"method": "permutation"}),
    "max-t-ranks": Declaration(max_t_test, _RANKS, options={"ranks": True}),
    "max-t-permutation-ranks": Declaration(max_t_test, _RANKS, options={"method": "permutation", "ranks": True}),
    **{
        f"intersection-union-{method}": Declaration(intersection_union_test, _SEPARATE, options={"method": method})
        for method in METHODS
    },
}
_OTHER_NAMES = {"intersection-union": "intersection-union-min", "obrien-ols": "obrien"}


def name_of(test: object) -> object:
    """The name in `TESTS` for a function or for another spelling, such as "perlman_wu_test"; else the argument."""
    for name, declared in TESTS.items():
        if test is declared.function:
            return name
    if not isinstance(test, str):
        return test
    name = test.strip().lower().replace("_", "-").removesuffix("-test")
    return _OTHER_NAMES.get(name, name)
