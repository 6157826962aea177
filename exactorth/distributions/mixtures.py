"""Mixtures over degrees of freedom: how their weights are read, and kept accurate enough."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Self

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Precise, VectorLike
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, converge, decimal_size, to_mpf
from exactorth.arithmetic.printing import number_text, short_text
from exactorth.distributions.continuous import ContinuousLaw
from exactorth.distributions.law import Side
from exactorth.distributions.support import supported_floats
from exactorth.errors import InputError, PrecisionError
from exactorth.inputs.arguments import read_count, read_number
from exactorth.inputs.labelled import read_entries
from exactorth.inputs.labels import NO_LABELS, Labels, label_key, order_by_label
from exactorth.weights.sequence import Weights

_SUM_TOLERANCE = Fraction(1, 10**9)
_SPARE_DIGITS = 6
_FEWEST_DIGITS = 12
"""With fewer, the rounded weights could miss their sum by more than the tolerance."""
_MOST_CANCELLED_DIGITS = 200


def _is_closed_form(value: Any) -> bool:
    return getattr(value, "is_number", False) is True and not value.is_Number


def _closed_form_value(value: Any, digits: int) -> Fraction:
    """sympy's own evalf takes noise for an answer when terms cancel, so two precisions must agree."""
    found = converge(lambda mp: [to_mpf(mp, read_number(value.evalf(mp.dps, maxn=mp.dps), "weights"))], digits)
    return binary_fraction(found[0])


def _read_weights(values: Sequence[Any], digits: int) -> list[Fraction]:
    values = [_closed_form_value(value, digits) if _is_closed_form(value) else value for value in values]
    weights = [read_number(value, f"weights[{i}]") for i, value in enumerate(values)]
    for i, weight in enumerate(weights):
        if weight < 0:
            raise InputError(f"weights[{i}] is {short_text(weight)}; weights cannot be negative")
    if abs(sum(weights, Fraction(0)) - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"weights sum to {short_text(Fraction(sum(weights)), 12)}, not 1; divide rounded weights by their sum"
        )
    return weights


def _good_for_floats(weights: Sequence[Any]) -> Sequence[Any]:
    """Our own weights as closed forms or to a few digits are computed again, in doubles."""
    if isinstance(weights, Weights) and weights.method != "monte-carlo" and not isinstance(weights.error, float):
        is_coarse = weights.error > 10**-DOUBLE_DIGITS or any(map(_is_closed_form, weights))
        return weights.refine(None) if is_coarse else weights
    return weights


def _errors_of_doubles(weights: Sequence[Any]) -> Sequence[float]:
    """Empty unless the weights were computed in doubles."""
    if isinstance(weights, Weights) and weights.method != "monte-carlo" and isinstance(weights.error, float):
        return weights.errors
    return ()


def _read_given(weights: object) -> tuple[Sequence[Any], Labels]:
    """The weights as they are, since closed forms are evaluated only once the digits are known."""
    if isinstance(weights, Weights):
        return weights, NO_LABELS
    vector = read_entries(weights, "weights", lambda weight, _: weight)
    return vector.values, vector.labels


def _df_of_labels(labels: Labels, count: int) -> tuple[int, ...]:
    """Whole numbers that name the weights are their degrees of freedom."""
    keys = [label_key(text) for text in labels.texts]
    if not keys or not all(key.isascii() and key.isdigit() for key in keys):
        order_by_label(labels, None, "weights", "the degrees of freedom")
        return tuple(range(count))
    dfs = tuple(read_count(key, "df") for key in keys)
    if not labels.are_keys and sorted(dfs) != list(range(count)):
        raise InputError(
            f"weights is labelled {labels}, which may be degrees of freedom, levels or row numbers; "
            "give df, or leave out the labels"
        )
    return dfs


def _read_df(df: object, labels: Labels, count: int) -> tuple[int, ...]:
    if df is None:
        dfs = _df_of_labels(labels, count)
    else:
        given = read_entries(df, "df", read_count)
        if len(given) != count:
            raise InputError(f"df has {len(given)} entries and weights has {count}; give one for each weight")
        dfs = given.aligned(labels, count, "weights")
    limits.DEGREES_OF_FREEDOM.check(max(dfs), "use a normal approximation")
    return dfs


class Mixture(ContinuousLaw):
    def __init__(self, weights: VectorLike, df: VectorLike | None = None) -> None:
        self._given, labels = _read_given(weights)
        in_use = _good_for_floats(self._given)
        read = _read_weights(in_use, DOUBLE_DIGITS + _SPARE_DIGITS)
        self._df = _read_df(weights.df if df is None and isinstance(weights, Weights) else df, labels, len(read))
        self._defect = abs(sum(read) - 1)
        self._is_computed = any(map(_is_closed_form, self._given)) or (
            isinstance(weights, Weights) and weights.error != 0
        )
        self._refined: dict[Digits, Self] = {}
        self._set_weights(read)
        self._read = read
        self._errors = _errors_of_doubles(in_use)

    def _with_weights(self, weights: list[Any]) -> Self:
        law = copy.copy(self)
        law._errors = ()
        law._set_weights(weights)
        return law

    def _tail_in_balls(self, weights: list[Fraction], statistic: Fraction) -> "Precise | None":
        """A quicker way to `weighted_tail`, for the laws and values that have one."""
        return None

    def _trusted(self, digits: Digits, evaluate: Callable[[Self], Any], is_logarithm: bool = False) -> Any:
        return supported_floats(self, evaluate, is_logarithm) if digits is None and self._errors else evaluate(self)

    def pdf(self, x: Any, *, digits: Digits = None) -> Any:
        """The density of the part above zero; at zero, its limit from the right."""
        return self._trusted(digits, lambda law: ContinuousLaw.pdf(law, x, digits=digits))

    def _probability(self, x: Any, side: Side, digits: Digits) -> Any:
        return self._trusted(digits, lambda law: ContinuousLaw._probability(law, x, side, digits))

    def _log_probability(self, x: Any, side: Side, other: Side, digits: Digits) -> Any:
        return self._trusted(
            digits, lambda law: ContinuousLaw._log_probability(law, x, side, other, digits), is_logarithm=True
        )

    def _quantile(self, q: Any, upper: bool, digits: Digits) -> Any:
        return self._trusted(digits, lambda law: ContinuousLaw._quantile(law, q, upper, digits))

    @property
    def weights(self) -> Any:
        """The weights as given."""
        return self._given

    @property
    def df(self) -> tuple[int, ...]:
        """The degrees of freedom of each weight."""
        return self._df

    def __repr__(self) -> str:
        weights = ", ".join(map(number_text, self._given))
        return f"{type(self).__name__}([{weights}], {self._other_arguments()}df={self._df})"

    def _other_arguments(self) -> str:
        return ""

    def _set_weights(self, weights: list[Any]) -> None:
        total = sum(weights) if all(isinstance(weight, Fraction) for weight in weights) else 1
        parts = [(df, weight / total) for df, weight in zip(self._df, weights, strict=True) if weight != 0]
        self._atom = sum((weight for df, weight in parts if df == 0), Fraction(0))
        self._positive_df = [df for df, _ in parts if df]
        self._positive_weights = [weight for df, weight in parts if df]

    def _weights_to(self, digits: Digits) -> list[Any]:
        """Computed weights again: as closed forms, or as fractions with `digits` right digits each."""
        values = self._given
        if isinstance(values, Weights):
            values = values.refine(digits)
        if isinstance(digits, int):
            return _read_weights(list(values), digits)
        return [value if _is_closed_form(value) else read_number(value, "weights") for value in values]

    def _accurate_to(self, digits: Digits) -> Self:
        if digits is None:
            return self
        if not self._is_computed:
            if self._defect and (digits == "exact" or self._defect * 10**digits > 5):
                raise PrecisionError(
                    f"the weights miss a sum of 1 by {short_text(self._defect, 2)}, so they hold too few "
                    f"digits for digits={digits!r}; give them as fractions, or use chibar_weights"
                )
            return self
        if digits not in self._refined:
            weights = self._weights_to(digits if digits == "exact" else max(digits + _SPARE_DIGITS, _FEWEST_DIGITS))
            self._refined[digits] = self._with_weights(weights)
        return self._refined[digits]

    def _accurate_near_atom(self, below: Fraction, digits: int) -> Self:
        cancelled = 0
        while cancelled <= _MOST_CANCELLED_DIGITS:
            law = self._accurate_to(digits + cancelled)
            gap = below - law._atom
            if not law._atom or not (self._is_computed or self._defect):
                return law
            lost = decimal_size(law._atom / gap) if gap else digits + cancelled + _SPARE_DIGITS
            if lost <= cancelled + 2:
                return law
            cancelled = lost
            if lost > digits and self._atom_equals(below):
                law = copy.copy(law)
                law._atom = below
                return law
        raise PrecisionError("the level cannot be told from the mass at zero; the quantile is 0 or nearly 0")

    def _atom_equals(self, value: Fraction) -> bool:
        try:
            return bool(self._accurate_to("exact")._atom == value)
        except InputError:
            return False

    @abstractmethod
    def _component_moments(self, df: int) -> tuple[Fraction | float, Fraction | float]:
        """E X and E X² of one component."""

    @abstractmethod
    def _density_of_two_at_zero(self) -> Fraction: ...

    @abstractmethod
    def _draw_components(self, rng: np.random.Generator, dfs: Array) -> Array: ...

    def _density_at_zero(self, kit: Kit) -> Any:
        if 1 in self._positive_df:
            return np.inf
        parts = zip(self._positive_df, self._positive_weights, strict=True)
        return sum(weight for df, weight in parts if df == 2) * self._density_of_two_at_zero()

    def _moments(self, kit: Kit, rough: bool) -> tuple[Any, Any]:
        moments = [self._component_moments(df) for df in self._positive_df]
        first, second = (
            sum(weight * moment[power] for weight, moment in zip(self._positive_weights, moments, strict=True))
            for power in (0, 1)
        )
        return first, np.inf if any(moment[1] == np.inf for moment in moments) else second - first**2

    def _draw(self, rng: np.random.Generator, count: int) -> Array:
        chances = np.array([self._atom, *self._positive_weights], float)
        dfs = rng.choice([0, *self._positive_df], count, p=chances)
        draws = np.zeros(count)
        draws[dfs > 0] = self._draw_components(rng, dfs[dfs > 0])
        return draws
