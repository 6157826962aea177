"""The families of the tests on several endpoints, whose laws mix chi-squares or their ratios."""

import math
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.kits import HALF
from exactorth.cones.covariance import equicorrelated
from exactorth.distributions.bounds import kodde_palm_bounds
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import RatioBar
from exactorth.distributions.two_sided import TwoSidedChiBarSquare
from exactorth.inputs.arguments import read_number
from exactorth.tabulation.declaration import Family, Parameter, Rule, Setting, Wording
from exactorth.tabulation.families.common import (
    ALPHA,
    EQUAL_CORRELATIONS,
    YEH_ALPHA,
    ZERO_NOTE,
    count_reader,
    critical_values,
)
from exactorth.tabulation.proofs import tails, weights
from exactorth.weights.chibar import cone_weights


def _rho(setting: Setting) -> Fraction:
    return Fraction(setting.get("rho", 0))


def _one_sided_law(setting: Setting) -> ChiBarSquare:
    k, rho = setting["k"], _rho(setting)
    if rho == 0:
        return ChiBarSquare([Fraction(math.comb(k, df), 2**k) for df in range(k + 1)])
    limits.MATRIX_SIZE.check(k, "use a smaller k")
    return ChiBarSquare(cone_weights(equicorrelated(rho, k), k))


def _bound_law(k: int) -> ChiBarSquare:
    return kodde_palm_bounds(k)[1]


def _fewest(setting: Setting) -> int:
    """The lower bound is the upper bound for the equalities with just one inequality."""
    return int(setting.get("n_equalities", 0)) + 1


def _perlman_law(setting: Setting) -> RatioBar:
    n, p = setting["n"], setting["p"]
    return RatioBar([HALF, HALF], n - p, [p - 1, p])


_DIMENSIONS = Parameter("k", "endpoints", "Numbers of endpoints.", count_reader(1, limits.DEGREES_OF_FREEDOM))
_CONSTRAINTS = Parameter(
    "k", "constraints", "Numbers of constraints, with any equalities.", count_reader(1, limits.DEGREES_OF_FREEDOM)
)
_EQUALITIES = Parameter(
    "n_equalities",
    "equalities",
    "Numbers of equalities among the k constraints, on which the lower bound depends. Default: none.",
    count_reader(0, limits.DEGREES_OF_FREEDOM),
    optional=True,
    rule=Rule("the bounds need an inequality, so n_equalities < k", lambda s: s["n_equalities"] < s["k"]),
)
_COMMON_RHO = Parameter(
    "rho",
    "correlation",
    "Common correlations. Default: independence.",
    read_number,
    optional=True,
    rule=EQUAL_CORRELATIONS,
)
_PAIR_RHO = Parameter(
    "rho",
    "correlation",
    "Correlations, for k = 2. Default: independence.",
    read_number,
    optional=True,
    rule=Rule(
        "a correlation needs k = 2 and -1 < rho < 1", lambda s: not s["rho"] or (s["k"] == 2 and abs(s["rho"]) < 1)
    ),
)
_ROWS = Parameter("n", "rows", "Numbers of rows.", count_reader(2, limits.SAMPLE_SIZE))
_COLUMNS = Parameter(
    "p",
    "endpoints",
    "Numbers of endpoints.",
    count_reader(1, limits.DEGREES_OF_FREEDOM),
    rule=Rule("the test needs p < n", lambda s: s["p"] < s["n"]),
)

ONE_SIDED = Family(
    "one-sided",
    "Critical values of the one-sided chi-bar-square",
    Wording(
        "the chi-bar-square statistic",
        "The upper alpha point of the likelihood-ratio statistic for k normal means of zero against means that are"
        " not negative, with known variances and the common correlation rho, by default 0.",
        "one-sided; k counts the endpoints",
    ),
    (_DIMENSIONS, _COMMON_RHO, ALPHA),
    (critical_values(_one_sided_law, lambda s: tails.mixture_tail(weights.equal_weights(s["k"], _rho(s)))),),
    ZERO_NOTE,
)
TWO_SIDED = Family(
    "two-sided",
    "Critical values of Yeh's two-sided chi-bar-square",
    Wording(
        "the larger of the two one-sided chi-bar-square statistics",
        "The upper alpha point of the likelihood-ratio statistic for k normal means of zero against means that all"
        " have one sign, whichever it is. Their variances are known, and they are independent unless rho is stated.",
        "two-sided; k counts the endpoints",
    ),
    (_DIMENSIONS, _PAIR_RHO, YEH_ALPHA),
    (
        critical_values(
            lambda s: TwoSidedChiBarSquare(s["k"], _rho(s)), lambda s: tails.two_sided_tail(s["k"], _rho(s))
        ),
    ),
)
BOUNDS = Family(
    "bounds",
    "Kodde and Palm's upper and lower bounds on the chi-bar-square's critical value",
    Wording(
        "the chi-bar-square statistic",
        "Bounds on the upper alpha point of a chi-bar-square that hold for every covariance. The upper one is that of"
        " an even mixture of chi-squares with k - 1 and k degrees of freedom. The lower one has e and e + 1, where e"
        " of the constraints are equalities.",
        "one-sided; k counts all the constraints",
    ),
    (_CONSTRAINTS, _EQUALITIES, ALPHA),
    (
        critical_values(lambda s: _bound_law(s["k"]), lambda s: tails.bound_tail(s["k"])),
        critical_values(lambda s: _bound_law(_fewest(s)), lambda s: tails.bound_tail(_fewest(s)), "lower"),
    ),
    ZERO_NOTE,
)
PERLMAN = Family(
    "perlman",
    "Conservative critical values of Perlman's U",
    Wording(
        "Perlman's U",
        "The upper alpha point of U for n rows of p normal endpoints, under the covariance that makes it largest: "
        "an even mixture of chi-squares with p - 1 and p degrees of freedom, over one with n - p.",
        "one-sided; n counts the rows and p the endpoints",
    ),
    (_ROWS, _COLUMNS, ALPHA),
    (critical_values(_perlman_law, lambda s: tails.perlman_tail(s["n"], s["p"])),),
    ZERO_NOTE,
)
