"""What a test of constraints says in words: its hypotheses, its notes and its warnings."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactorth.arithmetic.printing import short_text
from exactorth.errors import warn
from exactorth.fits.record import SEPARATED, UNCONVERGED, Fit
from exactorth.inputs.constraint_printing import sides_of
from exactorth.inputs.covariance import eigenvalues_exceed
from exactorth.models.hypotheses import Hypotheses

WHERE_ALL_BIND = (
    "This is the p-value where all constraints bind, and so an upper bound elsewhere in the null hypothesis."
)
_PRINTED_ROUNDING = 1e-3
"""A singular covariance that was rounded for print may have an eigenvalue this far below zero, as correlations."""


def wording(hypotheses: Hypotheses, fit: Fit, active: Sequence[int]) -> tuple[str, str, tuple[str, ...]]:
    """The null hypothesis, the alternative, and the active rows."""
    sides = sides_of(hypotheses.constraints, fit.names)
    e = len(hypotheses.constraints.equalities)

    def rows_with(relation: str) -> list[str]:
        return [f"{left} {'=' if row < e else relation} {right}" for row, (left, right) in enumerate(sides)]

    stated = rows_with(">=")
    if hypotheses.kind == "A":
        null, alternative = rows_with("="), [*stated, "at least one strictly"]
    elif hypotheses.kind == "B":
        failure = "at least one of the others fails" if hypotheses.n_kept else "at least one of these fails"
        null, alternative = stated, [*stated[: hypotheses.n_kept], failure]
    elif hypotheses.kind == "C":
        null, alternative = ["at least one of the inequalities is not strict, or fails"], rows_with(">")
    elif fit.coefficients.has_intercept:
        null, alternative = ["all slopes are 0"], [*stated, "not all slopes are 0"]
    else:
        null, alternative = ["all coefficients are equal"], [*stated, "not all coefficients are equal"]
    return "; ".join(null), "; ".join(alternative), tuple(stated[row] for row in active)


def _known_covariance(df: Fraction | None, accuracy: str) -> str:
    known = "The covariance was taken as known" + ", but for its scale" * (df is not None)
    if accuracy == "asymptotic":
        return f"{known}, which holds only in large samples."
    return f"{known}. If it was estimated, mark the result so with the option asymptotic."


def notes_on_the_law(fit: Fit, df: Fraction | None, accuracy: str) -> Iterator[str]:
    if fit.model is None:
        yield _known_covariance(df, accuracy)
    elif fit.cov_kind == "other":
        yield f"The covariance is not the usual one of the {fit.model} fit, so the law holds only in large samples."
    elif not fit.is_exact:
        yield f"For a fit of class {fit.model} the law holds only in large samples."


def note_on_differing_df(df: Fraction | None) -> str:
    least = "infinite" if df is None else short_text(df)
    return f"The fit's degrees of freedom differ by coefficient. The least among those tested were used: {least}."


def notes_on_the_likelihood(fit: Fit) -> list[str]:
    """The model is fitted again, so where the fit itself stopped is no cause for a warning."""
    notes = []
    if fit.df is not None:
        notes.append(
            "The statistic is the difference of the deviances, over the free fit's estimate of the dispersion."
        )
    if SEPARATED in fit.doubts:
        notes.append("The fit is separated, so a very large estimate stands for an infinite one.")
    return notes + warned([doubt for doubt in fit.doubts if doubt not in (SEPARATED, UNCONVERGED)])


def warned(doubts: Sequence[str]) -> list[str]:
    """Warn of each, and give them as sentences for the notes."""
    for doubt in doubts:
        warn(doubt)
    return [f"{doubt[0].upper()}{doubt[1:]}." for doubt in doubts]


def warn_of_troubles(fit: Fit) -> list[str]:
    """Of whatever makes the estimate or its covariance doubtful. The same sentences are returned, as notes."""
    if fit.cov_kind == "other" and not eigenvalues_exceed(fit.cov_of(fit.usable), -_PRINTED_ROUNDING):
        fit = fit.doubted("the covariance is not positive semidefinite: some combination has a negative variance")
    return warned(fit.doubts)
