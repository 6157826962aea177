"""The families of the sign tests, whose laws are discrete."""

import functools
from collections.abc import Callable, Sequence
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.precision import Digits, to_rational
from exactorth.distributions.discrete import DiscreteLaw, exact_critical_value, exact_size
from exactorth.distributions.hodges import Hodges
from exactorth.distributions.sign import OrthantSign
from exactorth.tabulation.declaration import Enclosure, Family, Parameter, Quantity, Rule, Setting, Wording
from exactorth.tabulation.families.common import ALPHA, count_reader
from exactorth.tabulation.proofs import counts

_NO_REJECTION_NOTE = "A critical value of n + 1 means that the test cannot reject."


def _quantities(
    law: Callable[[Setting], DiscreteLaw], count_from: Callable[[Setting, int], int]
) -> tuple[Quantity, Quantity]:
    """The critical value and its exact size; count_from(setting, c) counts the flips that reach c."""

    def critical(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[int]:
        null = law(setting)
        return [exact_critical_value(null, alpha) for alpha in alphas]

    def sizes(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[Value]:
        null = law(setting)
        return [to_rational(exact_size(null, c)) for c in critical(setting, alphas, None)]

    def is_critical(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
        c = int(interval[0])
        return bool(count_from(setting, c) <= alpha * 2 ** setting["n"] < count_from(setting, c - 1))

    def is_size(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
        c = exact_critical_value(law(setting), alpha)
        size = Fraction(count_from(setting, c), 2 ** setting["n"])
        return interval[0] == size and is_critical(setting, alpha, (Fraction(c), Fraction(c)))

    return Quantity("critical_value", critical, is_critical), Quantity("size", sizes, is_size)


# The two columns of a family share one law.
_sign_law = functools.lru_cache(4)(OrthantSign)
_hodges_law = functools.lru_cache(4)(Hodges)
# So do the proofs of both columns, and of neighbouring levels, share their counts.
_sign_count = functools.lru_cache(64)(counts.sign_count)

_ROWS = Parameter("n", "rows", "Numbers of rows.", count_reader(1, limits.EXACT_LAW_ROWS))
_MIXED_ROWS = Parameter(
    "m",
    "mixed rows",
    "Numbers of mixed rows. Default: all from 0 to n.",
    count_reader(0, limits.EXACT_LAW_ROWS),
    default=lambda s, grid: range(s["n"] + 1),
    rule=Rule("m counts the mixed rows among the n, so m ≤ n", lambda s: s["m"] <= s["n"]),
)

SIGN = Family(
    "sign",
    "Critical values of the two-column sign test: reject when S is at least the value",
    Wording(
        "the sign statistic S",
        "The least value that S reaches with a chance of at most alpha, for n rows without ties, of which m have "
        "one positive and one negative entry. The size is that chance.",
        "one-sided; reject when S is at least the value",
    ),
    (_ROWS, _MIXED_ROWS, ALPHA),
    _quantities(lambda s: _sign_law(s["n"], s["m"]), lambda s, c: _sign_count(s["n"], s["m"], c)),
    _NO_REJECTION_NOTE,
    runs="m",
)
HODGES = Family(
    "hodges",
    "Critical values of Hodges' test: reject when H is at least the value",
    Wording(
        "Hodges' H",
        "The least value that H, the largest number of the n rows on one side of a line through the origin, "
        "reaches with a chance of at most alpha. The size is that chance.",
        "against a shift in any direction; reject when H is at least the value",
    ),
    (_ROWS, ALPHA),
    _quantities(lambda s: _hodges_law(s["n"]), lambda s, c: counts.hodges_count(s["n"], c)),
    _NO_REJECTION_NOTE,
)
