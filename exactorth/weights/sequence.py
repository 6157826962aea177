"""The read-only sequence in which chi-bar-square weights are returned."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits
from exactorth.arithmetic.printing import number_text, short_text


@dataclass(frozen=True, eq=False, repr=False)
class Weights(Sequence[Any]):
    """Chi-bar-square weights, as `chibar_weights` and `level_probabilities` return them.

    Attributes
    ----------
    df
        The degrees of freedom of each weight.
    method
        "closed-form", "quadrature" or "monte-carlo".
    error
        An estimate of the largest absolute error; after simulation, the largest standard error.
    standard_errors
        One for each weight after simulation, otherwise None.

    >>> weights = chibar_weights([[1, 0], [0, 1]], digits="exact")
    >>> list(weights), weights.df, weights.method
    ([1/4, 1/2, 1/4], (0, 1, 2), 'closed-form')
    """

    _values: tuple[Any, ...]
    df: tuple[int, ...]
    method: str
    error: Any
    standard_errors: tuple[float, ...] | None = None
    _recompute: Callable[[Digits], "Weights"] | None = field(default=None, kw_only=True)
    _errors: tuple[float, ...] = field(default=(), kw_only=True)
    _draws: int = field(default=0, kw_only=True)
    _recomputes_quickly: bool = field(default=True, kw_only=True)

    def __getitem__(self, index: Any) -> Any:
        return self._values[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._values, dtype=dtype)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Weights):
            return (self._values, self.df) == (other._values, other.df)
        return isinstance(other, list | tuple) and self._values == tuple(other)

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        values = ", ".join(map(number_text, self._values))
        return f"Weights([{values}], df={self.df}, method={self.method!r}, error={short_text(self.error, 2)})"

    def to_dict(self) -> dict[str, Any]:
        """The weights as JSON holds them; precise numbers are strings."""

        def plain(value: Any) -> Any:
            return value if isinstance(value, float) else number_text(value)

        return {
            "df": list(self.df),
            "weights": [plain(value) for value in self._values],
            "method": self.method,
            "error": plain(self.error),
            "standard_errors": None if self.standard_errors is None else list(self.standard_errors),
        }
