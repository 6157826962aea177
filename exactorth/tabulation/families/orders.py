"""The families for groups under an order."""

import math
from collections.abc import Sequence
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import EBarSquare
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice
from exactorth.tabulation.declaration import Enclosure, Family, Parameter, Quantity, Rule, Setting, Wording
from exactorth.tabulation.families.common import ALPHA, ZERO_NOTE, count_reader, critical_values, read_df
from exactorth.tabulation.families.order_parameters import ORDER_PARAMETERS, shape_of, sizes_of
from exactorth.tabulation.proofs import brackets, tails
from exactorth.tabulation.proofs.weights import WeightBalls, matrix_weights, tree_weights, umbrella_weights
from exactorth.weights.orders import level_probabilities
from exactorth.weights.sequence import Weights


def _weights(setting: Setting, digits: Digits) -> Weights:
    order, peak = setting["order"], setting.get("peak")
    return level_probabilities(sizes_of(setting), order, shape=shape_of(setting), peak=peak, digits=digits)


def _weights_for_a_law(setting: Setting) -> Weights:
    """With digits, an order of too many faces is refused rather than simulated. The law refines them."""
    is_never_simulated = setting["order"] in ("simple", "tree") and "sizes" not in setting
    return _weights(setting, digits=None if is_never_simulated else 1)


def _proved_weights(setting: Setting) -> WeightBalls:
    sizes, k = sizes_of(setting), setting["k"]
    if shape := shape_of(setting):
        return matrix_weights(sizes, *shape)
    if setting["order"] == "tree":
        return tree_weights(sizes)
    return umbrella_weights(sizes, k if setting["order"] == "simple" else setting.get("peak", (k + 1) // 2))


def _chi_bar_law(setting: Setting) -> ChiBarSquare:
    """With l levels, type A has l - 1 degrees of freedom and type B has k - l."""
    dfs = list(range(setting["k"]))
    return ChiBarSquare(_weights_for_a_law(setting), dfs[::-1] if setting.get("type") == "B" else dfs)


def _chi_bar_tail(setting: Setting) -> brackets.Tail:
    weights = _proved_weights(setting)
    return tails.mixture_tail((lambda: weights()[::-1]) if setting.get("type") == "B" else weights)


def _df_total(setting: Setting) -> Fraction:
    return Fraction(setting["df"] + setting["k"] - 1)


def _probabilities(setting: Setting, counts: Sequence[int], digits: Digits) -> list[Value]:
    weights = _weights(setting, digits)
    return [weights[count - 1] for count in counts]


def _encloses_probability(setting: Setting, count: int, interval: Enclosure) -> bool:
    weights = _proved_weights(setting)
    return brackets.brackets_value(lambda: weights()[count - 1], interval)


def _read_type(value: object, label: str) -> str:
    return read_choice(value.upper() if isinstance(value, str) else value, label, ("A", "B"))


def _read_finite_df(value: object, label: str) -> int | Fraction | float:
    df = read_df(value, label)
    if df == math.inf:
        raise InputError(f'{label} is infinite, where E-bar-square is 0; for a known variance use the family "order"')
    return df


_TYPE = Parameter(
    "type",
    "type",
    "A tests equal means against the order, and B the order against any means. Default: A.",
    _read_type,
    optional=True,
)
_DF = Parameter("df", "degrees of freedom", "Degrees of freedom within the groups.", _read_finite_df)
_LEVELS = Parameter(
    "levels",
    "distinct levels",
    "Numbers of distinct levels. Default: all from 1 to k.",
    count_reader(1, limits.MATRIX_SIZE),
    default=lambda s, grid: range(1, s["k"] + 1),
    rule=Rule("k groups have at most k levels", lambda s: s["levels"] <= s["k"]),
)

ORDER = Family(
    "order",
    "Critical values of the chi-bar-square for groups under an order",
    Wording(
        "Bartholomew's chi-bar-square",
        "The upper alpha point of the likelihood-ratio statistic for k normal means with a known variance. Type A, the"
        " default, tests their equality against the order; type B tests the order itself. Unless their sizes are"
        " stated, the groups are equal.",
        "one-sided; k counts all the groups, with any control",
    ),
    (*ORDER_PARAMETERS, _TYPE, ALPHA),
    (critical_values(_chi_bar_law, _chi_bar_tail),),
    ZERO_NOTE,
)
LEVEL_PROBABILITIES = Family(
    "level-probabilities",
    "Level probabilities of groups under an order",
    Wording(
        "the chance of that many distinct levels",
        "The chance that the order-restricted estimates of k equal normal means take the given number of distinct"
        " values. Unless their sizes are stated, the groups are equal.",
        "k counts all the groups, with any control; levels run from 1",
    ),
    (*ORDER_PARAMETERS, _LEVELS),
    (Quantity("probability", _probabilities, _encloses_probability),),
)
E_BAR = Family(
    "e-bar",
    "Critical values of Bartholomew's E-bar-square",
    Wording(
        "E-bar-square",
        "The upper alpha point of the share of the total sum of squares that the order-restricted means of k groups"
        " explain, when the true means are equal. The total has df + k - 1 degrees of freedom.",
        "one-sided; k counts all the groups, with any control; df is that within the groups",
    ),
    (*ORDER_PARAMETERS, _DF, ALPHA),
    (
        critical_values(
            lambda s: EBarSquare(_weights_for_a_law(s), _df_total(s)),
            lambda s: tails.e_bar_tail(_proved_weights(s), _df_total(s)),
        ),
    ),
    ZERO_NOTE,
)
