"""The families that compare equal groups by their largest t statistic."""

from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.kits import HALF
from exactorth.gaussian.equal_groups import laws
from exactorth.inputs.arguments import read_number, read_positive
from exactorth.tabulation.declaration import Family, Parameter, Wording
from exactorth.tabulation.families import studentised
from exactorth.tabulation.families.common import ALPHA, EQUAL_CORRELATIONS, count_reader, read_df
from exactorth.tabulation.families.studentised import df_of, quantity
from exactorth.tabulation.proofs import tails


def _count(label: str, help: str, least: int) -> Parameter:
    return Parameter("k", label, help, count_reader(least, limits.MATRIX_SIZE))


_TREATMENTS = _count("treatments", "Numbers of treatments, without the control.", 1)
_DOSES = _count("doses", "Numbers of doses, without the control.", 1)
_MEANS = _count("means", "Numbers of means.", 2)
_STATISTICS = _count("statistics", "Numbers of t statistics.", 1)
_DF = Parameter("df", "degrees of freedom", "Degrees of freedom of the pooled variance; inf if it is known.", read_df)
_RHO = Parameter(
    "rho",
    "correlation",
    "Correlations of the statistics: n / (n + n0) for treatments of size n and a control of size n0. Default: 0.5.",
    read_number,
    default=lambda setting, grid: [HALF],
    rule=EQUAL_CORRELATIONS,
)
_RATIO = Parameter(
    "ratio",
    "control's size over a dose's",
    "Sizes of the control over that of each dose. Default: 1.",
    read_positive,
    default=lambda setting, grid: [Fraction(1)],
)

DUNNETT = Family(
    "dunnett",
    "Dunnett's one-sided critical values for the largest of k t statistics",
    Wording(
        "the largest t statistic of a treatment against the control",
        "The upper alpha point of the largest of k t statistics with the common correlation rho, whose pooled variance"
        " has df degrees of freedom. Equal groups have rho = 1/2.",
        "one-sided; k counts the treatments without the control",
    ),
    (_TREATMENTS, _DF, _RHO, ALPHA),
    quantity(studentised.dunnett, lambda s: tails.dunnett_tail(s["k"], df_of(s), s["rho"])),
)
DUNNETT_TWO_SIDED = Family(
    "dunnett-two-sided",
    "Dunnett's two-sided critical values for the largest of k absolute t statistics",
    Wording(
        "the largest absolute t statistic of a treatment against the control",
        "The upper alpha point of the largest absolute value of k t statistics with the common correlation rho, whose"
        " pooled variance has df degrees of freedom. Equal groups have rho = 1/2.",
        "two-sided; k counts the treatments without the control",
    ),
    (_TREATMENTS, _DF, _RHO, ALPHA),
    quantity(studentised.two_sided_dunnett, lambda s: tails.modulus_tail(s["k"], df_of(s), s["rho"])),
)
WILLIAMS = Family(
    "williams",
    "Critical values of Williams' t-bar for k doses",
    Wording(
        "Williams' t-bar for the highest dose",
        "The upper alpha point of the isotonic mean of the highest of k equal doses minus the control's mean, over the"
        " standard error of one dose against the control. The control is ratio times as large as a dose, and the"
        " pooled variance has df degrees of freedom.",
        "one-sided; k counts the doses without the control",
    ),
    (_DOSES, _DF, _RATIO, ALPHA),
    quantity(
        studentised.of_law(lambda s: laws.IsotonicAboveControl(s["k"], 1 / s["ratio"])),
        lambda s: tails.williams_tail(s["k"], df_of(s), s["ratio"]),
    ),
)
RANGE = Family(
    "range",
    "Critical values of the studentised range of k means",
    Wording(
        "the largest mean minus the least, over the standard error of one mean",
        "The upper alpha point of the range of k means of equal groups, over the standard error of one of them. The"
        " pooled variance has df degrees of freedom. Divided by the root of 2, it bounds the t of every pair.",
        "two-sided; k counts all the means; in standard errors of one mean",
    ),
    (_MEANS, _DF, ALPHA),
    quantity(studentised.of_law(lambda s: laws.Range(s["k"])), lambda s: tails.range_tail(s["k"], df_of(s))),
)
ONE_SIDED_RANGE = Family(
    "one-sided-range",
    "Critical values of Hayter's one-sided range of k means",
    Wording(
        "the largest rise from one mean to a later one, over the standard error of one mean",
        "The upper alpha point of the largest of the differences, later minus earlier, among k ordered means of equal"
        " groups, over the standard error of one mean. The pooled variance has df degrees of freedom.",
        "one-sided; k counts all the means; in standard errors of one mean",
    ),
    (_MEANS, _DF, ALPHA),
    quantity(studentised.one_sided_range, lambda s: tails.one_sided_range_tail(s["k"], df_of(s))),
)
MAXIMUM_MODULUS = Family(
    "maximum-modulus",
    "Critical values of the studentised maximum modulus",
    Wording(
        "the largest absolute t statistic",
        "The upper alpha point of the largest absolute value of k uncorrelated t statistics, which share one variance"
        " with df degrees of freedom.",
        "two-sided; k counts the statistics, and not the groups that they compare",
    ),
    (_STATISTICS, _DF, ALPHA),
    quantity(
        studentised.of_law(lambda s: laws.AroundControl(s["k"], Fraction(0))),
        lambda s: tails.modulus_tail(s["k"], df_of(s), Fraction(0)),
    ),
)
