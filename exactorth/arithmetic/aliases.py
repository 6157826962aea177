"""Names for the kinds of value that users give, and that they get back."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import sympy

Array: TypeAlias = NDArray[Any]
"""Floats, integers, or objects such as Fractions: much of the code serves all three."""


class Frame(Protocol):
    """A data frame of pandas, polars or the like."""

    @property
    def columns(self) -> object: ...


NumberLike: TypeAlias = SupportsFloat | str
"""A number of any library, or text such as "0.05" or "1/20"."""
VectorLike: TypeAlias = NumberLike | Sequence[NumberLike] | Mapping[str, NumberLike] | ArrayLike
"""One number, or one for each variable: in order, or by name."""
DataLike: TypeAlias = (
    Frame | ArrayLike | Sequence[NumberLike | Sequence[NumberLike | None] | None] | Mapping[str, VectorLike]
)
"""A sample or a matrix: a frame, an array, a list of rows, or a mapping of columns."""
Seed: TypeAlias = int | Sequence[int] | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None

Precise: TypeAlias = "sympy.Expr"
"""A sympy Rational, Float or closed form."""
Value: TypeAlias = "float | sympy.Expr"
"""A float without `digits`, and a precise value with them."""
