"""The read-only sequence in which chi-bar-square weights are returned."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike

from exactorth.arithmetic.aliases import Array, Precise, Value
from exactorth.arithmetic.precision import Digits, to_digits
from exactorth.arithmetic.printing import number_text, parameter_text, short_text
from exactorth.errors import PrecisionError
from exactorth.gaussian.refinement import Estimate
from exactorth.inputs.arguments import read_digits
from exactorth.weights.plan import Plan


def _for_json(value: Value) -> float | str:
    return value if isinstance(value, float) else number_text(value)


@dataclass(frozen=True, eq=False, repr=False)
class Weights(Sequence[Value]):
    """Chi-bar-square weights, as `chibar_weights` and `level_probabilities` return them.

    Attributes
    ----------
    df
        The degrees of freedom of each weight.
    method
        "closed-form", "quadrature" or "monte-carlo".
    error
        An estimate of the largest absolute error; after simulation, the largest standard error.
    errors
        The same for each weight. A weight in doubles that is no larger than its error has no right digit.
    standard_errors
        One for each weight after simulation, otherwise None.
    n_resamples
        The number of draws after simulation, otherwise None.
    proved
        Whether the weights were computed with `prove`.
    enclosures
        With `prove`, a (low, high) pair of sympy Rationals for each weight, otherwise None. It is proved that the
        true weight lies between them, and so does the rounded one.

    See Also
    --------
    chibar_weights, level_probabilities, ChiBarSquare

    Examples
    --------
    >>> weights = chibar_weights([[2, 1], [1, 2]])
    >>> weights.df, weights.method
    ((0, 1, 2), 'closed-form')
    >>> list(weights.refine("exact"))
    [1/6, 1/2, 1/3]
    """

    _values: tuple[Value, ...]
    df: tuple[int, ...]
    method: str
    error: Value
    standard_errors: tuple[float, ...] | None = None
    errors: tuple[Value, ...] = field(default=(), kw_only=True)
    n_resamples: int | None = field(default=None, kw_only=True)
    enclosures: tuple[tuple[Precise, Precise], ...] | None = field(default=None, kw_only=True)
    _plan: Plan | None = field(default=None, kw_only=True)

    @property
    def proved(self) -> bool:
        """Whether every digit is proved, rather than checked on two grids."""
        return self.enclosures is not None

    def refine(self, digits: Digits) -> "Weights":
        """The same weights to `digits` significant digits each, as closed forms for "exact", or as floats for None.

        The new digits are not proved.
        """
        if self._plan is None:
            raise PrecisionError("simulated weights hold no guaranteed digits; leave out digits")
        return replace(planned_weights(self._plan, read_digits(digits)), df=self.df)

    @overload
    def __getitem__(self, index: int) -> Value: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Value, ...]: ...

    def __getitem__(self, index: int | slice) -> "Value | tuple[Value, ...]":
        return self._values[index]

    def __iter__(self) -> Iterator[Value]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self._values, dtype=dtype)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Weights):
            return (self._values, self.df) == (other._values, other.df)
        return isinstance(other, list | tuple) and self._values == tuple(other)

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        values = ", ".join(map(number_text, self._values))
        details = f"df={self.df}, method={self.method!r}, error={short_text(self.error, 2)}"
        if self.proved:
            details += ", proved=True"
        return f"Weights([{values}], {details})"

    def to_dict(self) -> dict[str, Any]:
        """The weights as JSON holds them; precise numbers are strings."""
        return {
            "df": list(self.df),
            "weights": [_for_json(value) for value in self._values],
            "method": self.method,
            "error": _for_json(self.error),
            "standard_errors": None if self.standard_errors is None else list(self.standard_errors),
            "proved": self.proved,
            "enclosures": self.enclosures and [list(map(parameter_text, pair)) for pair in self.enclosures],
        }


def plan_of(weights: Weights) -> Plan | None:
    """How the weights were computed; None if they were simulated."""
    return weights._plan


def _weights(plan: Plan, values: Sequence[Value], errors: Sequence[Value], error: Value) -> Weights:
    return Weights(tuple(values), tuple(range(len(values))), plan.method, error, errors=tuple(errors), _plan=plan)


def rounded_weights(plan: Plan, estimate: Estimate) -> Weights:
    """An estimate of any precision as floats."""
    values = estimate.floats
    errors = (estimate.errors + np.spacing(values)).tolist()
    return _weights(plan, values.tolist(), errors, max(errors))


def precise_weights(plan: Plan, values: Sequence[Fraction], digits: int) -> Weights:
    """Values that are right beyond `digits` digits of their own, rounded to those."""
    unit = Fraction(1, 10**digits)
    # One in the last digit is at most 10^(1 - digits) of the weight.
    errors = [to_digits(min(unit, 10 * unit * value), 1) for value in values]
    return _weights(plan, [to_digits(value, digits) for value in values], errors, to_digits(unit, 1))


def planned_weights(plan: Plan, digits: Digits) -> Weights:
    if digits is None:
        return rounded_weights(plan, plan.estimate(None))
    if digits == "exact":
        forms = plan.closed_form()
        return _weights(plan, forms, [0] * len(forms), 0)
    return precise_weights(plan, plan.estimate(digits).values, digits)
