"""Refine a quadrature until two different grids agree, and keep their difference as its error."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import bits_for

FLOAT_TOLERANCE = 2e-13
"""The largest difference between two grids in doubles that counts as agreement."""
OWN_DIGITS = 10
"""The digits of its own that a small value in doubles should have."""
SPARE_BITS = 16
_LEAST_STEP = 5
_CHANCE_AGREEMENT = 3
"""Where rounding is the main error, two grids can by chance be closer to each other than to the truth."""


@dataclass(frozen=True)
class Estimate:
    """Values as fractions, with the absolute error that each may have."""

    values: tuple[Fraction, ...]
    errors: Array

    @classmethod
    def exact(cls, values: Sequence[Fraction]) -> "Estimate":
        return cls(tuple(values), np.zeros(len(values)))

    @classmethod
    def from_doubles(cls, coarse: Array, fine: Array) -> "Estimate":
        negative_part = np.maximum(-fine, 0)
        errors = _CHANCE_AGREEMENT * np.abs(fine - coarse) + negative_part
        return cls(tuple(map(Fraction, (fine + negative_part).tolist())), errors)

    @classmethod
    def from_many_digits(cls, coarse: Array, fine: Array) -> "Estimate":
        values = tuple(Fraction(*map(int, abs(value).as_integer_ratio())) for value in fine)
        return cls(values, np.abs(fine - coarse).astype(float))

    @property
    def floats(self) -> Array:
        return np.array(self.values, float)

    @property
    def has_own_digits(self) -> bool:
        """Whether even the smallest value has significant digits."""
        return bool((self.errors < 10.0**-OWN_DIGITS * self.floats).all())

    def reversed(self) -> "Estimate":
        return Estimate(self.values[::-1], self.errors[::-1])

    def disturbed(self, amount: float) -> "Estimate":
        """Allow for a change in the matrix that moves no value by more than `amount`, and small ones less."""
        return Estimate(self.values, self.errors + amount * np.minimum(1, len(self.values) ** 2 * self.floats))


def parity_defect(weights: Array) -> float:
    """The even weights sum to 1/2, and so do the odd ones. That is a check, and never fills in a weight."""
    return float(max(abs(weights[::2].sum() - 0.5), abs(weights[1::2].sum() - 0.5)))


def missing_digits(coarse: Array, fine: Array, digits: int, negligible: float = 0) -> int:
    """By how many digits two arrays of gmpy2 floats fall short of agreeing to one more than `digits`."""
    change = max(np.abs(fine - coarse) / (np.abs(fine) + negligible))
    if not gmpy2.is_finite(change):
        return digits + 1
    if not change:
        return 0
    return max(0, math.ceil(gmpy2.log10(change)) + digits + 1)


def refined_to_digits(
    evaluate: Callable[[int], Array], work: Callable[[int], int], digits: int, negligible: float = 0
) -> Estimate:
    """Raise the working digits until evaluate(working), in gmpy2 floats, agrees with its last result.

    Every value above `negligible` gets `digits` digits of its own. work(working) counts the values at nodes.
    """
    working, previous = digits + 3, None
    while True:
        # The first check looks ahead to the confirming pass, so that a refusal comes before any work.
        ahead = working + _LEAST_STEP if previous is None else working
        limits.QUADRATURE_DIGITS.check(ahead, "ask for fewer digits")
        cost_of_each = (1 + ahead // 100) ** 2
        limits.QUADRATURE_WORK.check(work(ahead) * cost_of_each, "leave out digits, or ask for fewer")

        with gmpy2.context(precision=bits_for(working) + SPARE_BITS):
            values = evaluate(working)
            missing = 0
            if previous is not None:
                missing = missing_digits(previous, values, digits, negligible)
                if not missing:
                    return Estimate.from_many_digits(previous, values)
        previous, working = values, working + max(_LEAST_STEP, missing)
