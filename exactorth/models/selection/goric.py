"""The generalised order-restricted information criterion, and its relatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactorth.arithmetic.aliases import Precise
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, to_digits
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.fits.record import Fit
from exactorth.inputs.arguments import read_choice, read_count, read_digits
from exactorth.models.report import warned
from exactorth.models.selection.candidates import Candidate, Judge
from exactorth.models.selection.comparison import Comparison, Score, comparison_rows, criterion_weights, float_rows
from exactorth.models.selection.hypotheses import fit_and_texts, read_hypotheses, read_rival
from exactorth.models.selection.likelihoods import (
    Likelihood,
    is_least_squares,
    least_squares_likelihood,
    normal_likelihood,
)
from exactorth.models.selection.penalties import Charges
from exactorth.models.wald import check_usable
from exactorth.results.table import Table

_GUARD_PLACES = 3


@dataclass(frozen=True)
class _Criterion:
    name: str
    needs_least_squares: bool
    is_for_small_samples: bool


_CRITERIA = {
    "gorica": _Criterion("gorica", needs_least_squares=False, is_for_small_samples=False),
    "goricac": _Criterion("goricac", needs_least_squares=False, is_for_small_samples=True),
    "goric": _Criterion("goric", needs_least_squares=True, is_for_small_samples=False),
    "goricc": _Criterion("goricc", needs_least_squares=True, is_for_small_samples=True),
}


def _likelihood(fit: Fit, criterion: _Criterion) -> Likelihood:
    check_usable(fit, fit.free)
    if not criterion.needs_least_squares:
        return normal_likelihood(fit)
    if is_least_squares(fit):
        return least_squares_likelihood(fit)
    given = "a bare estimate" if fit.model is None else f"a fit of {fit.model}"
    if fit.data.is_least_squares:
        given = "a fit with another covariance"
    if fit.coefficients.are_standardized:
        given = "standardised"
    instead = "goricac" if criterion.is_for_small_samples else "gorica"
    raise InputError(
        f'criterion="{criterion.name}" needs a linear least-squares fit with its usual covariance, '
        f'and this is {given}; use criterion="{instead}"'
    )


def _sample_size(n: object, fit: Fit, criterion: _Criterion) -> int | None:
    """The n of a small-sample criterion; None for the others."""
    given = None if n is None else read_count(n, "n", 1)
    if is_least_squares(fit) and given not in (None, fit.data.n_rows):
        raise InputError(f"n is {given}, but the fit has {fit.data.n_rows} rows; leave out n")
    if criterion.is_for_small_samples:
        if given is None and fit.data.n_rows is None:
            raise InputError(f'criterion="{criterion.name}" needs n, the size of the sample')
        return given or fit.data.n_rows
    if given not in (None, fit.data.n_rows):
        warn(f'n is not used by criterion="{criterion.name}"; for a small sample use "{criterion.name}c"')
    return None


def _scores(candidates: Sequence[Candidate], likelihood: Likelihood, places: int | None) -> list[Score]:
    return [
        Score(
            hypothesis=candidate.name,
            loglik=likelihood.peak - likelihood.loss(candidate.distance, places or DOUBLE_DIGITS),
            penalty=candidate.penalty.value(places),
            penalty_se=Fraction(candidate.penalty.standard_error),
        )
        for candidate in candidates
    ]


def _closed_form_weights(shortfalls: Sequence[Precise]) -> list[Precise]:
    """From each PT - L. Left to itself, sympy would write out exp(n log r) as a fraction of n times r's digits."""
    import sympy

    def odds(own: Precise, other: Precise) -> Precise:
        return sympy.exp(own - other, evaluate=own == other)

    return [1 / sympy.Add(*(odds(own, other) for other in shortfalls)) for own in shortfalls]


def _rows(candidates: Sequence[Candidate], likelihood: Likelihood, digits: Digits) -> list[dict[str, object]]:
    if digits is None:
        return float_rows(_scores(candidates, likelihood, None))
    if digits == "exact":
        penalties = [candidate.penalty.closed_form() for candidate in candidates]
        losses = [likelihood.closed_form_loss(candidate.distance) for candidate in candidates]
        weights = _closed_form_weights([penalty + loss for penalty, loss in zip(penalties, losses, strict=True)])
        return comparison_rows(_scores(candidates, likelihood, None), penalties, weights)
    # An error in an exponent is a relative error of the weight, so decimal places give significant digits.
    scores = _scores(candidates, likelihood, digits + _GUARD_PLACES)
    penalties = [to_digits(score.penalty, digits) for score in scores]
    return comparison_rows(scores, penalties, criterion_weights(scores, digits))


def _fit_notes(fit: Fit, p: int) -> list[str]:
    """The doubts among them are warnings too."""
    notes = [*warned(fit.doubts), *fit.notes]
    count = len(fit.names) - len(fit.coefficients.derived)
    if p < count:
        notes.append(f"{p} of the {count} parameters count; the rest are aliased, fixed, tied or variances.")
    return notes


@with_shared_parameters
def goric(
    estimate: object,
    cov: object = None,
    hypotheses: str | Sequence[str] | Mapping[str, str] | None = None,
    *,
    criterion: str = "gorica",
    rival: str = "auto",
    n: int | None = None,
    digits: Digits = None,
    standardize: bool = False,
) -> Table:
    """Weigh hypotheses of order and equality against each other, by an information criterion.

    As in AIC, the criterion is -2 L + 2 PT, and the least is the best. L is the log-likelihood maximised under the
    hypothesis, and the penalty PT is the number of parameters that it leaves free on average, by its chi-bar-square
    weights. A hypothesis's weight is exp(-criterion / 2), normalised over the table. The ratio of two weights says
    how many times more support one hypothesis has than the other.

    A range such as "0.5 < a < 2" holds as it stands in L, and by convention counts as one equality in PT. Past the
    limits of `chibar_weights` a penalty is simulated, with a warning.

    Parameters
    ----------
    estimate
        The estimate, perhaps with names. Any fitted model that `cone_test` reads stands for both `estimate` and
        `cov`, and the hypotheses may then come second.
    cov
        The estimate's covariance. Beside a fit it replaces the fit's own.
    hypotheses
        One text such as "a < b < c; d = 0", written as for `cone_test`; a list of them, one for each hypothesis;
        or a mapping from names to texts. A hypothesis without a name is called by its text.
    criterion
        "gorica" takes the estimate as normal, with a known covariance; for least squares, that has the divisor n.
        "goric" is for linear least-squares fits only, and uses their likelihood. "goricac" and "goricc" are their
        corrections for small samples.
    rival
        What guards against all the hypotheses being poor: "complement", which is everything outside a single
        hypothesis; "unconstrained"; or "none". "auto" is the first for one hypothesis, and the second for several.
    n
        The size of the sample, for a small-sample criterion. A fit brings its own.
    digits
        The significant digits of the penalties and weights, or "exact". The estimate and covariance are taken as
        they stand.
    standardize
        Whether the hypotheses are about the standardised slopes of a linear model, or lavaan's standardised estimates.

    Returns
    -------
    Table
        A row for each hypothesis and last for the rival, with the columns hypothesis, loglik, penalty, criterion
        and weight. If any penalty is simulated, a further column penalty_se has the standard errors.

    References
    ----------
    Kuiper, Hoijtink and Silvapulle (2011), Biometrika 98, 495-501.

    Altinisik, Van Lissa, Hoijtink, Oldehinkel and Kuiper (2021), Psychological Methods 26, 599-621.

    See Also
    --------
    combine_evidence : The tables of several studies as one.
    cone_test : A p-value for one set of constraints.

    Examples
    --------
    >>> cov = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    >>> table = goric({"a": 1, "b": 2, "c": 4}, cov, "a < b < c")
    >>> table["hypothesis"], [round(weight, 3) for weight in table["weight"]]
    (['a < b < c', 'complement'], [0.747, 0.253])
    >>> goric([1, 2, 4], cov, ["x1 < x2 < x3", "x1 = x2 < x3"], digits="exact")["penalty"]
    [11/6, 3/2, 3]
    """
    digits = read_digits(digits)
    chosen = _CRITERIA[read_choice(criterion, "criterion", _CRITERIA)]
    fit, given = fit_and_texts(estimate, cov, hypotheses, standardize)
    compared = read_hypotheses(given, fit)
    likelihood = _likelihood(fit, chosen)
    charges = Charges(n_variances=int(chosen.needs_least_squares), n=_sample_size(n, fit, chosen))
    candidates = Judge(fit, likelihood.p, charges, digits).candidates(compared, read_rival(rival, compared))

    notes = [note for hypothesis in compared for note in hypothesis.notes]
    notes += [note for candidate in candidates for note in candidate.notes]
    notes += _fit_notes(fit, likelihood.p)
    title = chosen.name.upper() + (f", n = {charges.n}" if charges.n else "")
    return Comparison(_rows(candidates, likelihood, digits), chosen.name, title, notes)
