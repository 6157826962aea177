"""What every plan reads, and the search for the least sample size at which a power is reached."""

import functools
import inspect
import math
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import ParamSpec, TypeVar

from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.precision import no_closed_form
from exactorth.errors import InputError, LimitError
from exactorth.inputs.arguments import read_choice, read_count, read_digits, read_level
from exactorth.inputs.labelled import Vector, has_rows, read_entries, read_rows, read_vector, shape_of

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_MOST_POWER = 1 - Fraction(1, 10**9)
_DOUBT = 1e-11
_DIGITS_IN_DOUBT = 25
_MOST_GROWTH = 16
_INTERPOLATIONS = 8
"""After so many steps the search bisects, which is slower but sure."""


@functools.cache
def _say_once(message: str) -> None:
    print(message, file=sys.stderr)


def stating_its_level(plan: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Plans and tests differ in their defaults, and a plan is a bare number. So at the prompt it says what it took."""
    defaults = {name: parameter.default for name, parameter in inspect.signature(plan).parameters.items()}

    @functools.wraps(plan)
    def stated(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        answer = plan(*args, **kwargs)
        is_at_prompt = hasattr(sys, "ps1") and sys._getframe(1).f_globals.get("__name__") == "__main__"
        if is_at_prompt and "alpha" not in kwargs:
            side = "two-sided" if (defaults | kwargs).get("alternative") == "two-sided" else "one-sided"
            _say_once(f"{plan.__name__}: {side}, alpha = {defaults['alpha']}")
        return answer

    return stated


def read_effects(effect: object, noun: str, name: str = "effect") -> Vector[Fraction]:
    effects = read_vector(effect, name)
    if not effects:
        raise InputError(f"{name} is empty; give one for each {noun}, in standard deviations")
    limits.MATRIX_SIZE.check(len(effects), f"use fewer {noun}s")
    if max(map(abs, effects.values)) > 10**100:
        raise InputError("an effect is past 1e100 standard deviations; check its units")
    return effects


def read_wanted_power(power: object) -> Fraction:
    wanted = read_level(power, "power")
    if wanted > _MOST_POWER:
        raise InputError("power is within 1e-9 of 1, where the search cannot tell sizes apart; ask for less")
    return wanted


def read_power_digits(digits: object) -> int | None:
    count = read_digits(digits)
    if count == "exact":
        raise no_closed_form("this power")
    return count


def is_estimated(variance: object) -> bool:
    return read_choice(variance, "variance", ("known", "estimated")) == "estimated"


def read_sizes(n: object, fewest: int) -> Vector[int]:
    sizes = read_entries(n, "n", lambda size, name: read_count(size, name, fewest))
    if not sizes:
        raise InputError("n is empty; give a size")
    limits.SAMPLE_SIZE.check(max(sizes.values), "use a smaller n")
    return sizes


def has_several_designs(n: object) -> bool:
    """Whether n is a matrix. As everywhere, one row or one column of an array is a vector."""
    return has_rows(n) and 1 not in shape_of(n)


def read_designs(n: object, fewest: int) -> list[Vector[int]]:
    """The sizes of the groups: those of one design, or a row of them for each."""
    if not has_several_designs(n):
        return [read_sizes(n, fewest)]
    rows, labels = read_rows(n, "n")
    return [Vector("n", read_sizes(row, fewest).values, labels) for row in rows]


def _normal_score(power: float) -> float:
    return float(special.ndtri(min(max(power, 1e-300), 1 - 1e-16)))


def z_test_size(squared_effect: Fraction, level: Fraction, wanted: Fraction) -> float:
    """What one z test would need if one observation moved it by the effect: a first guess for a search."""
    scores = _normal_score(float(wanted)) - _normal_score(float(level))
    return float(min(Fraction(scores**2) / squared_effect, Fraction(limits.SAMPLE_SIZE.most)))


class SizeSearch:
    """The power may fall at first, but once it has begun to rise with n it must go on rising.

    rough_power(n) is good to twelve places, and power(n, digits), if there is one, decides where that leaves a doubt.
    """

    def __init__(
        self, rough_power: Callable[[int], float], power: Callable[[int, int], Value] | None, wanted: Fraction
    ) -> None:
        self._rough_power, self._power, self._wanted = rough_power, power, wanted
        self._tried: dict[int, float] = {}

    def is_enough(self, n: int) -> bool:
        power = self._tried[n] = self._rough_power(n)
        if self._power and abs(power - self._wanted) < _DOUBT:
            # A power that is the one wanted to all those digits, as alpha is at the null, is enough.
            return bool(self._power(n, _DIGITS_IN_DOUBT) >= self._wanted * (1 - Fraction(1, 10**_DIGITS_IN_DOUBT)))
        return power >= self._wanted

    def _interpolated(self) -> float:
        """From the last two sizes. The normal score of the power is nearly a line in √n."""
        (older, older_power), (last, last_power) = list(self._tried.items())[-2:]
        rise = _normal_score(last_power) - _normal_score(older_power)
        if rise * (last - older) <= 0:
            return math.inf
        share = (_normal_score(float(self._wanted)) - _normal_score(last_power)) / rise
        return max(0, math.sqrt(last) + share * (math.sqrt(last) - math.sqrt(older))) ** 2

    def least(self, guess: float) -> int:
        """To be called once `is_enough` has failed at the least size that the design allows."""
        most = limits.SAMPLE_SIZE.most
        too_few, enough = max(self._tried), most + 1
        while enough - too_few > 1:
            n = max(too_few + 1, math.ceil(min(guess, enough - 1)))
            if self.is_enough(n):
                enough = n
            else:
                too_few = n
            guess = min(self._interpolated(), _MOST_GROWTH * n)
            if len(self._tried) > _INTERPOLATIONS:
                guess = math.sqrt(too_few * enough)
        if enough > most:
            raise LimitError(
                f"{limits.SAMPLE_SIZE.what}: the limit is {most:,}, where the power is only {self._tried[most]:.3g}; "
                "the effect is too small for this power to be reached"
            )
        return enough
