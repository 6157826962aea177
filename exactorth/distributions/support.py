"""Whether weights in doubles support a value of their mixture. A far tail may rest on one that has no right digit.

The value is computed again with each weight raised by its error. If too few digits agree, the weights are refined.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.precision import DOUBLE_DIGITS, to_rational
from exactorth.errors import LimitError, PrecisionError

if TYPE_CHECKING:
    from exactorth.distributions.mixtures import Mixture

SomeMixture = TypeVar("SomeMixture", bound="Mixture")

_DOUBT = 1e-9
"""The relative error beyond which a weight in doubles, or a float that rests on it, is not trusted."""
_LEAST_DIGITS = 6


class Supported(NamedTuple):
    value: Precise
    digits: int
    """How many of them are right; 0 if the value is only an upper bound."""


def _raised(law: "Mixture") -> list[Fraction]:
    return [weight + Fraction(error) for weight, error in zip(law._read, law._errors, strict=True)]


def _refined(law: SomeMixture) -> SomeMixture | None:
    try:
        return law._accurate_to(_LEAST_DIGITS)
    except LimitError:
        return None


def supported_floats(law: SomeMixture, evaluate: Callable[[SomeMixture], Array], is_logarithm: bool) -> Array:
    values = evaluate(law)
    if all(error <= _DOUBT * float(weight) for weight, error in zip(law._read, law._errors, strict=True)):
        return values
    moved = evaluate(law._with_weights(_raised(law)))
    is_settled = np.allclose(values, moved, rtol=_DOUBT, atol=0, equal_nan=True)
    if is_logarithm:
        # A large logarithm must be right after the point too, as far as a float can be.
        is_settled &= np.allclose(values, moved, rtol=4 * np.finfo(float).eps, atol=_DOUBT, equal_nan=True)
    if is_settled:
        return values
    if (refined := _refined(law)) is not None:
        return evaluate(refined)
    raise PrecisionError(
        "so far a tail rests on weights that are too small for doubles, and too costly to refine; "
        "use a less extreme value"
    )


def weighted_tail(law: "Mixture", weights: list[Fraction], statistic: Fraction) -> Precise:
    """Σ w_k P(component k ≥ statistic), for weights that are taken as exact, and need not sum to 1."""
    if (quick := law._tail_in_balls(weights, statistic)) is not None:
        return quick
    fixed = law._with_weights(weights)
    fixed._is_computed, fixed._defect = False, Fraction(0)
    return fixed.pvalue(statistic, digits=DOUBLE_DIGITS + 1) * to_rational(sum(weights, Fraction(0)))


def supported_pvalue(law: "Mixture", statistic: Fraction, most_digits: int) -> Supported:
    value = weighted_tail(law, law._read, statistic)
    error = weighted_tail(law, _raised(law), statistic) - value
    held = sum(bool(error * 10**digits <= value) for digits in range(1, most_digits + 1))
    if held >= _LEAST_DIGITS:
        return Supported(value, held)
    if _refined(law) is not None:
        return Supported(law.pvalue(statistic, digits=_LEAST_DIGITS), _LEAST_DIGITS)
    return Supported(value + 2 * error, 0)
