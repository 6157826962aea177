"""Parameters and columns that several families have."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import nonfinite
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.law import Law
from exactorth.inputs.arguments import read_choice, read_count, read_level, read_positive
from exactorth.tabulation.declaration import Enclosure, Parameter, Quantity, Rule, Setting
from exactorth.tabulation.proofs import brackets

_USUAL_LEVELS = ("0.1", "0.05", "0.025", "0.01", "0.005", "0.001")
YEH_LEVELS = ("0.995", "0.99", "0.975", "0.95", "0.9", "0.75", "0.5", "0.25", *_USUAL_LEVELS)
ZERO_NOTE = "A critical value of 0 means that every positive value is significant."
EQUAL_CORRELATIONS = Rule(
    "equal correlations need -1/(k - 1) < rho < 1", lambda s: -1 < s["rho"] < 1 and s["rho"] * (s["k"] - 1) > -1
)


def _alpha(default: Sequence[str], shown: str) -> Parameter:
    exact = tuple(map(Fraction, default))
    help = f'Levels, such as 0.05 or 5%; "yeh" stands for the 14 of Yeh (1968). Default: {shown}.'
    return Parameter("alpha", "level", help, read_level, lambda setting, grid: exact)


ALPHA = _alpha(_USUAL_LEVELS, ",".join(_USUAL_LEVELS))
YEH_ALPHA = _alpha(YEH_LEVELS, "yeh")


def count_reader(least: int, limit: limits.Limit) -> Callable[[object, str], int]:
    def read(value: object, label: str) -> int:
        count = read_count(value, label, least)
        limit.check(count, f"use a smaller {label}")
        return count

    return read


def read_df(value: object, label: str) -> int | Fraction | float:
    if nonfinite(value) == math.inf or (isinstance(value, str) and value.strip() == "∞"):
        return math.inf
    df = read_positive(value, label)
    if df.denominator == 1:
        return int(df)
    return df


def choice_reader(*choices: str) -> Callable[[object, str], str]:
    return lambda value, label: read_choice(value, label, choices)


def critical_values(
    law: Callable[[Setting], Law], tail: Callable[[Setting], brackets.Tail], name: str = "critical_value"
) -> Quantity:
    """The upper quantiles of a law on [0, ∞), proved by an independent account of its tail."""

    def compute(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[Value]:
        return list(law(setting).critical_value(alphas, digits=digits))

    def encloses(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
        return brackets.brackets_mixture_quantile(tail(setting), alpha, interval)

    return Quantity(name, compute, encloses)
