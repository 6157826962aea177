"""The table families."""

import functools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.evaluation import evaluate_all
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precision import Digits
from exactorth.arithmetic.reading import read_choice, read_count, read_number
from exactorth.distributions.bounds import kodde_palm_bounds
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.f_bar import RatioBar
from exactorth.distributions.hodges import Hodges
from exactorth.distributions.law import Law
from exactorth.distributions.sign import OrthantSign
from exactorth.distributions.student import lrt_cutoffs
from exactorth.distributions.two_sided import TwoSidedChiBarSquare
from exactorth.procedures.endpoints.regions import read_method
from exactorth.tabulation import proofs
from exactorth.tabulation.declaration import (
    Enclosure,
    Family,
    Parameter,
    Quantity,
    Setting,
    discrete_quantities,
    levels,
)
from exactorth.weights.chibar import cone_weights
from exactorth.weights.orders import level_probabilities

YEH_LEVELS = (
    "0.995",
    "0.99",
    "0.975",
    "0.95",
    "0.9",
    "0.75",
    "0.5",
    "0.25",
    "0.1",
    "0.05",
    "0.025",
    "0.01",
    "0.005",
    "0.001",
)
_ALPHA = levels(*YEH_LEVELS[8:])
_ZERO_NOTE = "A critical value of 0 means that every positive value is significant."
_NO_REJECTION_NOTE = "A critical value of n + 1 means that the test cannot reject."


def _count(name: str, help: str, least: int, limit: limits.Limit, **options: Any) -> Parameter:
    def read(value: Any, label: str) -> int:
        count = read_count(value, label, least)
        limit.check(count, f"use a smaller {label}")
        return count

    return Parameter(name, help, read, **options)


def _choice(name: str, help: str, choices: Sequence[str], default: Sequence[str]) -> Parameter:
    return Parameter(name, help, lambda value, label: read_choice(value, label, choices), lambda setting, grid: default)


def _continuous(
    law: Callable[[Setting], Law], tail: Callable[[Setting], proofs.Tail | None], name: str = "critical_value"
) -> Quantity:
    def encloses(setting: Setting, alpha: Fraction, interval: Enclosure) -> bool:
        balls = tail(setting)
        return balls is not None and proofs.brackets_quantile(balls, alpha, interval)

    return Quantity(
        name, lambda setting, alphas, digits: list(law(setting).critical_value(alphas, digits=digits)), encloses
    )


def _rho(setting: Setting) -> Fraction:
    return Fraction(setting.get("rho", 0))


def _one_sided_law(setting: Setting) -> ChiBarSquare:
    k = setting["k"]
    if not _rho(setting):
        return ChiBarSquare(TwoSidedChiBarSquare(k)._shares)
    limits.MATRIX_SIZE.check(k, "use a smaller k")
    return ChiBarSquare(
        cone_weights(np.where(np.eye(k, dtype=bool), np.array(Fraction(1)), np.array(_rho(setting))), k)
    )


def _level_probabilities(setting: Setting, counts: Sequence[int], digits: Digits) -> list[Any]:
    weights = level_probabilities(setting["k"], setting["order"], digits=digits)
    return [weights[count - 1] for count in counts]


def _encloses_level_probability(setting: Setting, count: int, interval: Enclosure) -> bool:
    weights: Any = functools.partial(proofs.order_weights, setting["order"], setting["k"])
    return proofs.mixture_tail(weights) is not None and proofs.brackets_value(lambda: weights()[count - 1], interval)


def _sizes(setting: Setting) -> list[int]:
    return [setting["n"], setting["n_min" if setting["method"] == "lrt" else "n"]]


def _t_cutoffs(setting: Setting, alphas: Sequence[Fraction], digits: Digits) -> list[Any]:
    def cutoffs(kit: Kit) -> list[Any]:
        return [kit.root(lrt_cutoffs(kit, _sizes(setting), alpha)[0] * (setting["n"] - 1)) for alpha in alphas]

    for alpha in alphas:
        read_method(setting["method"], alpha)
    return evaluate_all(cutoffs, digits)


# The two columns of a discrete family share one law.
_sign_law, _hodges_law = functools.lru_cache(4)(OrthantSign), functools.lru_cache(4)(Hodges)
_ROWS = _count("n", "Numbers of rows.", 1, limits.EXACT_LAW_ROWS)
_DIMENSIONS = _count("k", "Numbers of endpoints.", 1, limits.DEGREES_OF_FREEDOM)
_GROUPS = _count("k", "Numbers of equal groups.", 2, limits.MATRIX_SIZE)
_ORDER = _choice("order", "simple or tree. Default: simple.", ("simple", "tree"), ("simple",))

FAMILIES = {
    family.name: family
    for family in (
        Family(
            "sign",
            "Critical values of the two-column sign test: reject when S is at least the value",
            (
                _ROWS,
                _count(
                    "m",
                    "Numbers of mixed rows. Default: all from 0 to n.",
                    0,
                    limits.EXACT_LAW_ROWS,
                    default=lambda s, grid: range(s["n"] + 1),
                    rule=("m counts the mixed rows among the n, so m ≤ n", lambda s: s["m"] <= s["n"]),
                ),
                _ALPHA,
            ),
            discrete_quantities(lambda s: _sign_law(s["n"], s["m"]), lambda s, c: proofs.sign_count(s["n"], s["m"], c)),
            _NO_REJECTION_NOTE,
            runs="m",
        ),
        Family(
            "hodges",
            "Critical values of Hodges' test: reject when H is at least the value",
            (_ROWS, _ALPHA),
            discrete_quantities(lambda s: _hodges_law(s["n"]), lambda s, c: proofs.hodges_count(s["n"], c)),
            _NO_REJECTION_NOTE,
        ),
        Family(
            "one-sided",
            "Critical values of the one-sided chi-bar-square",
            (
                _DIMENSIONS,
                Parameter(
                    "rho",
                    "Common correlations. Default: independence.",
                    read_number,
                    optional=True,
                    rule=(
                        "equal correlations need -1/(k - 1) < rho < 1",
                        lambda s: -1 < s["rho"] < 1 and s["rho"] * (s["k"] - 1) > -1,
                    ),
                ),
                _ALPHA,
            ),
            (
                _continuous(
                    _one_sided_law,
                    lambda s: proofs.mixture_tail(lambda: proofs.equal_correlation_weights(s["k"], _rho(s))),
                ),
            ),
            _ZERO_NOTE,
        ),
        Family(
            "two-sided",
            "Critical values of Yeh's two-sided chi-bar-square",
            (
                _DIMENSIONS,
                Parameter(
                    "rho",
                    "Correlations, for k = 2. Default: independence.",
                    read_number,
                    optional=True,
                    rule=(
                        "a correlation needs k = 2 and -1 < rho < 1",
                        lambda s: not s["rho"] or (s["k"] == 2 and -1 < s["rho"] < 1),
                    ),
                ),
                levels(*YEH_LEVELS),
            ),
            (
                _continuous(
                    lambda s: TwoSidedChiBarSquare(s["k"], _rho(s)), lambda s: proofs.two_sided_tail(s["k"], _rho(s))
                ),
            ),
        ),
        Family(
            "bounds",
            "Kodde and Palm's upper and lower bounds on the chi-bar-square's critical value",
            (_DIMENSIONS, _ALPHA),
            (
                _continuous(lambda s: kodde_palm_bounds(s["k"])[1], lambda s: proofs.bound_tail(s["k"])),
                _continuous(lambda s: kodde_palm_bounds(1)[0], lambda s: proofs.bound_tail(1), "lower"),
            ),
            _ZERO_NOTE,
        ),
        Family(
            "perlman",
            "Conservative critical values of Perlman's U",
            (
                _count("n", "Numbers of rows.", 2, limits.SAMPLE_SIZE),
                _count(
                    "p",
                    "Numbers of endpoints.",
                    1,
                    limits.DEGREES_OF_FREEDOM,
                    rule=("the test needs p < n", lambda s: s["p"] < s["n"]),
                ),
                _ALPHA,
            ),
            (
                _continuous(
                    lambda s: RatioBar([HALF, HALF], s["n"] - s["p"], [s["p"] - 1, s["p"]]),
                    lambda s: proofs.perlman_tail(s["n"], s["p"]),
                ),
            ),
            _ZERO_NOTE,
        ),
        Family(
            "order",
            "Critical values of the chi-bar-square for equal groups under an order",
            (_ORDER, _GROUPS, _ALPHA),
            (
                _continuous(
                    lambda s: ChiBarSquare(level_probabilities(s["k"], s["order"])),
                    lambda s: proofs.mixture_tail(lambda: proofs.order_weights(s["order"], s["k"])),
                ),
            ),
            _ZERO_NOTE,
        ),
        Family(
            "level-probabilities",
            "Level probabilities of equal groups under an order",
            (
                _ORDER,
                _GROUPS,
                _count(
                    "levels",
                    "Numbers of distinct levels. Default: all from 1 to k.",
                    1,
                    limits.MATRIX_SIZE,
                    default=lambda s, grid: range(1, s["k"] + 1),
                    rule=("k groups have at most k levels", lambda s: s["levels"] <= s["k"]),
                ),
            ),
            (Quantity("probability", _level_probabilities, _encloses_level_probability),),
        ),
        Family(
            "intersection-union",
            "Cut-offs for each sample's t in the intersection-union tests",
            (
                _choice("method", "min or lrt. Default: both.", ("min", "lrt"), ("min", "lrt")),
                _count("n", "Sizes of the samples.", 2, limits.SAMPLE_SIZE),
                _count(
                    "n_min",
                    "Size of the smallest sample in the trial, on which lrt depends. Default: the least n.",
                    2,
                    limits.SAMPLE_SIZE,
                    default=lambda s, grid: [min(grid["n"])],
                    rule=("the smallest sample has n_min ≤ n", lambda s: s["n_min"] <= s["n"]),
                ),
                _ALPHA,
            ),
            (
                Quantity(
                    "critical_value",
                    _t_cutoffs,
                    lambda s, alpha, interval: proofs.brackets_quantile(
                        proofs.student_tail(*_sizes(s)), alpha, interval
                    ),
                ),
            ),
        ),
    )
}


def read_family(name: Any) -> Family:
    return FAMILIES[read_choice(name, "family", FAMILIES)]
