"""What is known of a fit, in one record for every kind of model, and for a bare estimate with its covariance."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.design import Design
from exactorth.fits.factors import Factor, rows_in_order
from exactorth.fits.families import Glm
from exactorth.inputs.arguments import read_number

_INTERCEPTS = ("(Intercept)", "Intercept", "const")

UNCONVERGED = "the fit did not converge, so its estimate and covariance may be wrong, and this result too"
SEPARATED = (
    "the fit is separated: a coefficient runs to infinity, so its estimate is far from normal and a Wald statistic "
    'collapses; for a generalised linear model, cone_test with statistic="lrt" does not'
)


def read_fitted_df(df: float) -> Fraction | None:
    if df <= 0:
        raise InputError("the fit has no degrees of freedom left to estimate its errors from; fit fewer coefficients")
    return None if df == math.inf else read_number(df, "the fit's df")


@dataclass(frozen=True)
class Coefficients:
    """What the coefficients are called, and what may be asked of each."""

    names: tuple[str, ...]
    slopes: tuple[int, ...]
    """Those that a global test is about: not the intercept, nor thresholds, scales and the like."""
    has_intercept: bool
    """Thresholds or a baseline hazard count as one."""
    aliases: Mapping[str, int] = field(default_factory=dict)
    """Further spellings of the names."""
    unusable: Mapping[int, str] = field(default_factory=dict)
    """Those that no constraint may name, each with the reason, which goes on from "the coefficient 'x'"."""
    n_shared: int = 0
    """How many free parameters lie among the unusable ones, where aliased columns share their effects."""
    derived: tuple[int, ...] = ()
    """Those that are no free parameters of the model, such as lavaan's defined ones, and so do not count."""
    are_standardized: bool = False

    @classmethod
    def named(cls, names: Sequence[str]) -> "Coefficients":
        """Where only the names tell the intercept. Beside R's "(Intercept)", a "const" is a variable like any other."""
        intercept = next((name for name in _INTERCEPTS if name in names), None)
        slopes = tuple(place for place, name in enumerate(names) if name != intercept)
        return cls(tuple(names), slopes, has_intercept=intercept is not None)


@dataclass(frozen=True)
class Group:
    """A sample that has coefficients of its own."""

    size: int | Fraction
    places: Sequence[int]


@dataclass(frozen=True, kw_only=True)
class FittedData:
    """What some calls need beyond the estimate. R sends each part only to those that use it."""

    n_rows: int | None = None
    n_trials: int | None = None
    """Of a binomial fit, whose rows may each stand for many."""
    read_loglik: Callable[[], float | None] = lambda: None
    """The log-likelihood can cost a pass over the rows, so it is read on demand."""
    is_least_squares: bool = False
    glm: Glm | None = None
    read_factors: Callable[[], Sequence[Factor]] = tuple
    read_design: Callable[[], Design | None] = lambda: None
    """Only for least squares with independent rows."""
    groups: Sequence[Group] = ()


@dataclass(frozen=True, eq=False)
class Fit:
    """The arrays hold Fractions, or doubles that mean the shortest decimals that print them."""

    coefficients: Coefficients
    estimate: Array
    cov: Array
    """From R, the columns that no constraint can name may be left as NaN."""
    df: tuple[Fraction | None, ...] | None = None
    """The degrees of freedom of each coefficient's t test; None for the normal law."""
    model: str | None = None
    """What a report calls the kind of fit; None for a bare estimate."""
    cov_kind: Literal["exact", "usual", "other"] = "other"
    """The usual one of least squares, the usual one of another model, or a robust one or any that was given."""
    data: FittedData = FittedData()
    notes: tuple[str, ...] = ()
    """What a report should say of the fit, such as the scale of its estimates."""
    doubts: tuple[str, ...] = ()
    """Reasons for a warning, such as SEPARATED, each a clause without a capital or a full stop."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.coefficients.names

    @property
    def usable(self) -> list[int]:
        return [place for place in range(len(self.names)) if place not in self.coefficients.unusable]

    @property
    def free(self) -> list[int]:
        return [place for place in self.usable if place not in self.coefficients.derived]

    @property
    def is_exact(self) -> bool:
        """Whether the covariance is known, or known up to the scale that least squares estimates."""
        return self.model is None or self.cov_kind == "exact"

    def cov_of(self, columns: Sequence[int]) -> Array:
        return self.cov.take(columns, axis=0).take(columns, axis=1)

    def rows_of_levels(self, factor: str) -> list[dict[int, int | Fraction]]:
        """What increasing(factor) puts in order."""
        return rows_in_order(self.data.read_factors(), factor)

    def doubted(self, doubt: str) -> "Fit":
        return replace(self, doubts=(*self.doubts, doubt))


def doubts_of_the_maximum(is_separated: bool, is_converged: bool) -> tuple[str, ...]:
    """A fit that runs to infinity need not be told that it did not converge."""
    if is_separated:
        return (SEPARATED,)
    return () if is_converged else (UNCONVERGED,)
