"""From a region to what the user gets: a closed form, a proved or computed value, or a simulated one with its error."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Precise, Seed, Value
from exactorth.arithmetic.conversions import nonfinite
from exactorth.arithmetic.precision import Digits, no_closed_form, to_digits, to_rational
from exactorth.cones.regions import Region
from exactorth.errors import InputError, LimitError, PrecisionError, warn
from exactorth.gaussian.refinement import Real
from exactorth.inputs.arguments import read_generator, read_positive
from exactorth.probabilities.plan import computed
from exactorth.probabilities.proving import by_proof_if_cheaper, check_probability_closed_form, proved_probability
from exactorth.probabilities.routes.centred import closed_form, is_centred
from exactorth.probabilities.routes.tilting import simulated
from exactorth.spelling import setting

METHODS = ("auto", "quadrature", "monte-carlo")
USUAL_RESAMPLES = 2**15
FIXED_SEED = 1
"""For what has no `rng`, or is to be the same in every run."""


class Simulated(float):
    """A simulated value. `error` is its standard error."""

    error: float

    def __new__(cls, value: float, error: float = math.nan) -> "Simulated":
        number = super().__new__(cls, value)
        number.error = error
        return number


class SimulatedArray(np.ndarray):
    """Values of which some are simulated. `error` holds their standard errors, and 0 for the others."""

    error: Array | None = None


def as_array(values: list[Value], is_precise: bool) -> Array:
    array = np.array(values, object if is_precise else float)
    if not any(isinstance(value, Simulated) for value in values):
        return array
    with_errors = array.view(SimulatedArray)
    with_errors.error = np.array([getattr(value, "error", 0.0) for value in values])
    return with_errors


def read_df(df: object, name: str) -> Fraction | None:
    """Degrees of freedom of an estimated scale. None, like infinity, stands for a known scale."""
    if df is None or nonfinite(df) == math.inf:
        return None
    return read_positive(df, name)


def as_result(probability: Real, digits: int | None) -> Value:
    """A number as it goes to the user, who is never handed a zero in place of a positive one."""
    if digits is not None:
        return to_digits(probability, digits)
    if 0 < probability < sys.float_info.min:
        raise PrecisionError(
            f"the probability is about {to_digits(probability, 2)}, too small for a float; give digits"
        )
    return float(probability)


def reason_to_simulate(limit: LimitError, method: str, digits: Digits) -> str:
    """A limit's message without its advice. It raises the limit again if simulation is no answer."""
    if digits is not None or method != "auto" or limits.SHIFTED_EXPONENT.what in str(limit):
        raise limit
    return limits.cause_of(limit)


@dataclass(frozen=True, kw_only=True)
class Question:
    outside: bool = False
    digits: Digits = None
    prove: bool = False
    method: str = "auto"
    n_resamples: int = USUAL_RESAMPLES
    rng: Seed = None

    def __post_init__(self) -> None:
        if self.method == "monte-carlo" and (self.digits is not None or self.prove):
            raise InputError(f"{setting('method', self.method)} guarantees no digits; leave out digits and prove")

    @cached_property
    def _generator(self) -> np.random.Generator:
        return read_generator(self.rng)

    def _closed_form(self, region: Region) -> Precise:
        if not is_centred(region):
            raise no_closed_form("a probability other than that of an orthant at the mean")
        form = closed_form(region)
        if self.prove:
            check_probability_closed_form(region, form)
        return 1 - form if self.outside else form

    def _simulated(self, region: Region) -> Simulated:
        value, error = simulated(region, self.outside, self.n_resamples, self._generator)
        return Simulated(as_result(value, None), float(error))

    def _answer(self, region: Region | None, reasons: list[str]) -> Value:
        if region is None or not len(region):
            certain = int((region is None) == self.outside)
            return to_rational(certain) if self.digits == "exact" else as_result(certain, self.digits)
        if self.digits == "exact":
            return self._closed_form(region)
        if self.prove:
            return as_result(proved_probability(region, self.outside, self.digits), self.digits)
        if self.method == "monte-carlo":
            return self._simulated(region)
        if self.digits and self.method == "auto" and (value := by_proof_if_cheaper(region, self.outside, self.digits)):
            return as_result(value, self.digits)
        try:
            return as_result(computed(region, self.outside, self.digits, self.method), self.digits)
        except LimitError as limit:
            reasons.append(reason_to_simulate(limit, self.method, self.digits))
        return self._simulated(region)

    def answers(self, regions: Iterable[Region | None]) -> list[Value]:
        """None stands for an event that cannot happen. One warning covers all that had to be simulated."""
        reasons: list[str] = []
        values = [self._answer(region, reasons) for region in regions]
        if reasons:
            error = max(getattr(value, "error", 0) for value in values)
            size = "a standard error of" if len(values) == 1 else "standard errors up to"
            warn(f"{reasons[0]}, so the probability is simulated (monte-carlo), with {size} {error:.2g}")
        return values
