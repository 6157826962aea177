"""What is known of a fit, in one record for every kind of model, and for a bare estimate with its covariance."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.families import Glm
from exactorth.inputs.arguments import read_number

_INTERCEPTS = ("(Intercept)", "Intercept", "const")


def read_fitted_df(df: float) -> Fraction | None:
    if df <= 0:
        raise InputError("the fit has no degrees of freedom left to estimate its errors from; fit fewer coefficients")
    return None if df == math.inf else read_number(df, "the fit's df")


@dataclass(frozen=True)
class Predictor:
    """The coefficients that a global test is about: not the intercept, nor thresholds, scales and the like."""

    slopes: tuple[int, ...]
    has_intercept: bool
    """Thresholds or a baseline hazard count as one."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """The arrays hold Fractions, or doubles that mean the shortest decimals that print them."""

    names: tuple[str, ...]
    estimate: Array
    cov: Array
    """From R, the columns that no constraint can name may be left as NaN."""
    model: str | None = None
    """What a report calls the kind of fit; None for a bare estimate."""
    df: tuple[Fraction | None, ...] | None = None
    """The degrees of freedom of each coefficient's t test; None for the normal law."""
    is_exact: bool = False
    """Whether the covariance is known, or known up to the scale that least squares estimates."""
    has_usual_cov: bool = True
    """False for a robust covariance, or any that was given."""
    n_rows: int | None = None
    rss: float | None = None
    """The weighted residual sum of squares of least squares; None for any other fit."""
    read_loglik: Callable[[], float | None] = lambda: None
    """The log-likelihood can cost a pass over the rows, so it is read on demand."""
    glm: Glm | None = None
    """The data of a generalised linear model. R sends them only for a likelihood ratio."""
    predictor: Predictor | None = None
    """Where the names do not tell it."""
    unusable: Mapping[int, str] = field(default_factory=dict)
    """Coefficients that no constraint may name, each with the reason, which goes on from "the coefficient 'x'"."""
    n_shared: int = 0
    """How many free parameters lie among the unusable ones, where aliased columns share their effects."""
    aliases: Mapping[str, int] = field(default_factory=dict)
    """Further spellings of the names."""
    notes: tuple[str, ...] = ()
    """What a report should say of the fit, such as the scale of its estimates."""
    doubts: tuple[str, ...] = ()
    """Reasons for a warning, each a clause without a capital or a full stop."""
    is_converged: bool = True
    is_separated: bool = False
    """Whether some coefficient runs to infinity."""

    @property
    def loglik(self) -> float | None:
        return self.read_loglik()

    @property
    def usable(self) -> list[int]:
        return [place for place in range(len(self.names)) if place not in self.unusable]

    @property
    def linear_predictor(self) -> Predictor:
        if self.predictor is not None:
            return self.predictor
        # Beside R's "(Intercept)", a "const" is a variable like any other.
        intercept = next((name for name in _INTERCEPTS if name in self.names), None)
        slopes = tuple(place for place, name in enumerate(self.names) if name != intercept)
        return Predictor(slopes, has_intercept=len(slopes) < len(self.names))

    def cov_of(self, columns: Sequence[int]) -> Array:
        return self.cov.take(columns, axis=0).take(columns, axis=1)
