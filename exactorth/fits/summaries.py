"""A fit's own summary as a second witness: the errors and p-values that follow from the record must reproduce it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.record import Fit

_AGREEMENT = 1e-3
"""A summary may keep only four digits."""


@dataclass(frozen=True)
class Summary:
    """The rows of the summary's tables, in any order; none if the class has no summary."""

    names: Sequence[str]
    """Perhaps none."""
    estimates: Array
    errors: Array
    pvalues: Array
    """Two-sided; NaN where there is none."""
    is_binding: bool = True
    """False if someone's own method made the record, which may differ on purpose: then a warning is enough."""


def _agree(ours: Array, theirs: Array) -> Array:
    """Whether they are the same, but for any rounding of the summary's column to a few decimals."""
    shown = theirs[np.isfinite(theirs)]
    units = (10.0**-places for places in range(3, 9) if (abs(shown.round(places) - shown) <= 1e-13 * abs(shown)).all())
    return np.asarray(np.abs(ours - theirs) <= _AGREEMENT * np.abs(theirs) + next(units, 0) * shown.any())


def _two_sided(ratios: Array, df: Array) -> Array:
    return np.asarray(2 * special.stdtr(df, -np.abs(ratios)))


class _Comparison:
    """Each array has a row for each coefficient whose variance is at hand, and a column for each row of the summary."""

    def __init__(self, fit: Fit, summary: Summary) -> None:
        self._fit, self._summary = fit, summary
        variances = fit.cov.diagonal()
        self.places = [place for place in fit.usable if variances[place] > 0]
        self._estimates = fit.estimate[self.places, None]
        self._errors = np.sqrt(variances[self.places, None])
        # Summaries name their rows in many ways, but the estimate tells whose a row is.
        self._is_own_row = _agree(self._estimates, summary.estimates) & (summary.errors > 0)
        self._has_same_error = _agree(self._errors, summary.errors)
        self.is_listed = self._is_own_row.any(axis=1)

    def _first_failure(self, passes: Array) -> tuple[int, int] | None:
        """A coefficient, and its row of the summary, if none of its rows passes."""
        fails = self.is_listed & ~(self._is_own_row & passes).any(axis=1)
        if not fails.any():
            return None
        first = int(fails.argmax())
        gaps = np.abs(self._summary.estimates - self._estimates[first])
        return first, int(np.where(self._is_own_row[first], gaps, np.inf).argmin())

    def _name(self, row: int) -> str:
        return self._fit.names[self.places[row]]

    def fault_of_the_estimates(self) -> str | None:
        named = {name for name, error in zip(self._summary.names, self._summary.errors, strict=False) if error > 0}
        for row in np.flatnonzero(~self.is_listed).tolist():
            if self._name(row) in named:
                return (
                    f"its summary has another estimate of {self._name(row)!r}; give the coefficients that you mean "
                    "as estimate, and their covariance as cov"
                )
        return None

    def fault_of_the_errors(self) -> str | None:
        if (failure := self._first_failure(self._has_same_error)) is None:
            return None
        row, theirs = failure
        return (
            f"its covariance gives {self._name(row)!r} the standard error {self._errors[row, 0]:.4g}, and its summary "
            f"has {self._summary.errors[theirs]:.4g}; give the covariance that you mean as cov, beside the fit"
        )

    def fault_of_the_law(self, df: Sequence[object] | None) -> str | None:
        theirs = self._summary.pvalues
        degrees = np.array([df[place] if df and df[place] else np.inf for place in self.places], float)
        errors = np.where(self._has_same_error, self._errors, self._summary.errors)
        rows, columns = np.nonzero(self._is_own_row)
        ours = np.full(errors.shape, np.nan)
        ours[rows, columns] = _two_sided(self._estimates[rows, 0] / errors[rows, columns], degrees[rows])
        # A p-value that was subtracted from 1 has lost its digits.
        is_lost = (1 - (1 - theirs) == theirs) & (np.abs(ours - theirs) < 1e-15)
        is_tiny = np.maximum(ours, theirs) < 1e-290
        if (failure := self._first_failure(_agree(ours, theirs) | is_lost | is_tiny | np.isnan(theirs))) is None:
            return None
        return (
            f"the p-value {theirs[failure[1]]:.4g} of {self._name(failure[0])!r} in its summary follows neither from "
            "the normal law nor from the degrees of freedom that were found; give its degrees of freedom as df_error"
        )


def _note_on_the_unlisted(fit: Fit, comparison: _Comparison) -> tuple[str, ...]:
    unlisted = np.array(comparison.places, int)[~comparison.is_listed]
    if not len(unlisted):
        return ()
    if not comparison.is_listed.any():
        return (f"No summary of the {fit.model} fit lists these coefficients, so none confirms their errors and law.",)
    others = f" and {len(unlisted) - 1} more" * (len(unlisted) > 1)
    return (f"The summary of the fit confirms all but {fit.names[unlisted[0]]}{others}, which it does not list.",)


def checked(fit: Fit, summary: Summary, needs_cov: bool, needs_df: bool) -> Fit:
    """The record, unless the summary contradicts a part that is needed. What the user replaces is not."""
    comparison = _Comparison(fit, summary)
    fault_of_the_law = comparison.fault_of_the_law(fit.df)
    if fault_of_the_law and summary.is_binding and not comparison.fault_of_the_law(None):
        # Some summaries print t over a normal tail.
        fit, fault_of_the_law = replace(fit, df=None), None
    fault = comparison.fault_of_the_estimates() or (needs_cov and comparison.fault_of_the_errors())
    fault = fault or (needs_df and fault_of_the_law)
    if not fault:
        return replace(fit, notes=(*fit.notes, *_note_on_the_unlisted(fit, comparison)))
    message = f"the fit of class {fit.model} disagrees with itself: {fault}"
    if summary.is_binding:
        raise InputError(message)
    return fit.doubted(message)
