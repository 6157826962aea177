"""The family of cut-offs for each sample's t in the intersection-union tests."""

from collections.abc import Sequence
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.evaluation import evaluate_all
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.rejection_regions import read_method
from exactorth.distributions.student import lrt_cutoffs
from exactorth.tabulation.declaration import Enclosure, Family, Parameter, Quantity, Rule, Setting, Wording
from exactorth.tabulation.families.common import ALPHA, choice_reader, count_reader
from exactorth.tabulation.proofs import brackets, tails


def _sizes(setting: Setting) -> list[int]:
    """The sample's size, and the size whose cut-off sets its own."""
    return [setting["n"], setting["n_min" if setting["method"] == "lrt" else "n"]]


def _t_cutoffs(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[Value]:
    def cutoffs(kit: Kit) -> list[object]:
        return [kit.root(lrt_cutoffs(kit, _sizes(setting), alpha)[0] * (setting["n"] - 1)) for alpha in alphas]

    for alpha in alphas:
        read_method(setting["method"], alpha)
    return evaluate_all(cutoffs, digits)


def _encloses_t_cutoff(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
    return brackets.brackets_mixture_quantile(tails.student_tail(*_sizes(setting)), alpha, interval)


_METHOD = Parameter(
    "method", "method", "min or lrt. Default: both.", choice_reader("min", "lrt"), lambda s, grid: ("min", "lrt")
)
_SIZE = Parameter("n", "sample size", "Sizes of the samples.", count_reader(2, limits.SAMPLE_SIZE))
_LEAST_SIZE = Parameter(
    "n_min",
    "smallest size",
    "Size of the smallest sample in the trial, on which lrt depends. Default: the least n.",
    count_reader(2, limits.SAMPLE_SIZE),
    default=lambda s, grid: [min(grid["n"])],
    rule=Rule("the smallest sample has n_min ≤ n", lambda s: s["n_min"] <= s["n"]),
)

INTERSECTION_UNION = Family(
    "intersection-union",
    "Cut-offs for each sample's t in the intersection-union tests",
    Wording(
        "the t statistic of a sample of that size, once every other sample's exceeds its own entry",
        "The value that the t statistic of a sample of size n must exceed: Student's upper alpha point for the min"
        " test, and for the likelihood-ratio test the t whose likelihood ratio is that of the smallest sample at "
        "its own point.",
        "one-sided; n is the size of the sample, not its degrees of freedom",
    ),
    (_METHOD, _SIZE, _LEAST_SIZE, ALPHA),
    (Quantity("critical_value", _t_cutoffs, _encloses_t_cutoff),),
)
