"""One endpoint's t statistic, held exactly as a difference and the variance of that difference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.aliases import NumberLike, Value
from exactorth.arithmetic.conversions import nearest_float, shown
from exactorth.arithmetic.evaluation import evaluate, evaluate_all
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.student import t_critical_value, t_pvalue
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_level
from exactorth.procedures.means.summary import Summary, exact_summary
from exactorth.procedures.samples import Sample
from exactorth.results.pvalues import PValue, precise_pvalue

BITS_FOR_FLOATS = 128
_LEAST_LEVEL = Fraction(1, 10**100)


def close_root(value: Fraction, bits: int = BITS_FOR_FLOATS) -> Fraction:
    """√value to at least so many bits, however large or small it is."""
    size = value.numerator.bit_length() - value.denominator.bit_length()
    shift = max(0, bits - size // 2)
    return Fraction(math.isqrt((value.numerator << 2 * shift) // value.denominator), 1 << shift)


def read_alpha(alpha: NumberLike) -> Fraction:
    level = read_level(alpha)
    if not _LEAST_LEVEL <= level < Fraction(1, 2):
        raise InputError(f"alpha is {shown(alpha)}; one-sided bounds need a level below 1/2, and not below 1e-100")
    return level


@dataclass(frozen=True)
class Comparison:
    difference: Fraction
    """From mu, and turned so that an improvement is positive."""
    variance: Fraction
    df: int | Fraction

    @property
    def ratio(self) -> Fraction:
        """t² / df."""
        return self.difference**2 / self.variance / self.df

    @property
    def signed_square(self) -> Fraction | float:
        """t |t|, which orders comparisons as t does."""
        if self.variance == 0:
            return self.t
        return self.difference * abs(self.difference) / self.variance

    @property
    def t(self) -> float:
        """Infinite for a difference without variance, which only a permutation of ranks can judge."""
        if self.variance == 0:
            return math.copysign(math.inf, self.difference)
        size = close_root(self.difference**2 / self.variance, BITS_FOR_FLOATS)
        return nearest_float(-size if self.difference < 0 else size)

    def tail(self, kit: Kit) -> Value:
        """The one-sided p-value, in the kit's numbers."""
        value: Value = t_pvalue(kit, self.df, self.ratio, self.difference < 0)
        return value

    def pvalue(self, digits: Digits, accuracy: str = "exact") -> PValue:
        return precise_pvalue(lambda count: evaluate(self.tail, count), digits, accuracy)

    def critical_value(self, alpha: Fraction) -> float:
        return t_critical_value(self.df, float(alpha))


def tails(comparisons: Sequence[Comparison]) -> list[float]:
    return evaluate_all(lambda kit: [comparison.tail(kit) for comparison in comparisons], None)


def pooled_comparisons(summary: Summary) -> list[Comparison]:
    """Those of an exact summary, in which two groups share one variance."""
    variances = summary.scatter[..., 0].diagonal() / summary.df / summary.weight
    return [Comparison(*pair, summary.df) for pair in zip(summary.mean[:, 0], variances, strict=True)]


def welch_comparisons(sample: Sample) -> list[Comparison]:
    """Each of two groups keeps its own variance, and the degrees of freedom are Welch's (1947)."""
    of_x, of_y = (pooled_comparisons(exact_summary([group], sample.denominators)) for group in sample.groups)
    comparisons = []
    for first, second in zip(of_x, of_y, strict=True):
        variance = first.variance + second.variance
        df = variance**2 / (first.variance**2 / first.df + second.variance**2 / second.df)
        comparisons.append(Comparison(first.difference - second.difference, variance, df))
    return comparisons
