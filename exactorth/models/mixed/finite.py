"""The law of the likelihood ratio for one variance, at any number of groups, which RLRsim simulates too.

Let μ_s be the K positive eigenvalues of Z'(I - P_X)Z. The residuals of least squares have a square W_s along each
eigenvector, and the rest R. With λ the ratio of the variances, the statistic is the greatest value of

    m log((ΣW_s + R) / (ΣW_s / (1 + λ μ_s) + R)) - Σ log(1 + λ ξ_s).

For REML, m is n - p and ξ is μ. For maximum likelihood, m is n and ξ holds the eigenvalues of Z'Z. Under the null
hypothesis the W_s and R are independent chi-squares, and so R / ΣW_s has an F law whatever the shares of the W_s.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import optimize, sparse, special

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.evaluation import evaluate
from exactorth.arithmetic.precision import Digits
from exactorth.errors import InputError
from exactorth.fits.mixed.likelihood import NORMAL, Likelihood, Span
from exactorth.models.mixed.nesting import Nesting
from exactorth.results.pvalues import PValue, averaged_pvalue, precise_pvalue, rational_pvalue, resample_blocks
from exactorth.spelling import setting

_SAME_EIGENVALUE = 1e-10
_NO_RESIDUAL = 1e-16
_LOG_RATIOS = (-18, 55)
"""The range of log λμ that is searched. Past it the statistic is noise, or the residuals are."""
_LOG_STEP = 0.1


def obstacle(larger: Likelihood, smaller: Likelihood, nesting: Nesting) -> str | None:
    """Why the finite law does not apply, if it does not."""
    if larger.family != NORMAL:
        return "the model is not normal"
    if larger.residuals:
        return "the residuals have a model of their own"
    if smaller.blocks:
        return "the smaller model keeps a random effect"
    if larger.n_covariance_parameters > 1:
        return f"the random effects have {larger.n_covariance_parameters} variances and covariances"
    if nesting.n_free:
        return "fixed effects are dropped too"
    return None


@dataclass(frozen=True)
class Spectrum:
    """A fit's design and residuals along the eigenvectors. Equal eigenvalues are taken together."""

    eigenvalues: Array
    counts: Array
    squares: Array
    rest: float
    rest_df: int
    multiplier: int
    """m."""
    penalised: Array
    """ξ."""

    @property
    def is_balanced(self) -> bool:
        return len(self.eigenvalues) == 1

    @property
    def df(self) -> int:
        return int(self.counts.sum())

    @property
    def f_statistic(self) -> float:
        return float(self.squares.sum() / self.df / (self.rest / self.rest_df))

    @property
    def _log_ratios(self) -> Array:
        low, high = _LOG_RATIOS - np.log(self.eigenvalues[[-1, 0]])
        return np.arange(low, high, _LOG_STEP)

    def _penalty(self, ratios: Array) -> Array:
        return np.asarray(np.log1p(np.multiply.outer(ratios, self.penalised)).sum(axis=-1))

    def _profile(self, log_ratios: Array) -> Array:
        ratios = np.exp(log_ratios)
        inflation = np.multiply.outer(ratios, self.eigenvalues)
        explained, left = (inflation / (1 + inflation)) @ self.squares, (1 / (1 + inflation)) @ self.squares
        return np.asarray(self.multiplier * np.log1p(explained / (left + self.rest)) - self._penalty(ratios))

    def statistic(self) -> float:
        """The greatest of all maxima, since that is what the law is of."""
        best = self._log_ratios[self._profile(self._log_ratios).argmax()]
        near = (best - _LOG_STEP, best + _LOG_STEP)
        found = optimize.minimize_scalar(lambda x: -self._profile(x), bounds=near, options={"xatol": 1e-9})
        return max(0.0, -float(found.fun))

    def thresholds(self, c: float) -> tuple[Array, Array]:
        """Values of λ, and a row b for each: the statistic reaches c if R ≤ Σ b_s W_s in some row."""
        ratios = np.exp(self._log_ratios)
        needed = (c + self._penalty(ratios))[:, None] / self.multiplier
        inflation = np.outer(ratios, self.eigenvalues)
        rows = np.expm1(np.log1p(inflation) - needed) / (1 + inflation) / -np.expm1(-needed)
        # No greatest value lies where every b_s rises, or where every one falls.
        rises = np.diff(rows, axis=0) > 0
        first, last = rises.all(axis=1).argmin(), len(rises) - rises.any(axis=1)[::-1].argmax()
        kept = slice(max(first - 2, 0), last + 3)
        return ratios[kept], rows[kept]


def spectrum_of(fit: Likelihood, is_restricted: bool) -> Spectrum:
    root_weights = np.sqrt(fit.weights)
    design = sparse.diags_array(root_weights) @ fit.blocks[0].effects[0]
    limits.FINITE_LEVELS.check(design.shape[1], f"with so many, use {setting('method', 'asymptotic')}")
    basis = Span.of(root_weights[:, None] * fit.fixed).basis

    def beyond_fixed(column: Array) -> Array:
        return np.asarray(column - basis @ (basis.T @ column))

    gram, overlap = (design.T @ design).toarray(), design.T @ basis
    eigenvalues, axes = np.linalg.eigh(gram - overlap @ overlap.T)
    rounding = _SAME_EIGENVALUE * gram.diagonal().max()
    eigenvalues, axes = eigenvalues[eigenvalues > rounding], axes[:, eigenvalues > rounding]
    residuals = beyond_fixed(root_weights * (fit.response - fit.offset))
    pulls = axes.T @ (design.T @ residuals)
    rest = float(np.sum(beyond_fixed(residuals - design @ (axes @ (pulls / eigenvalues))) ** 2))
    if rest <= _NO_RESIDUAL * (residuals @ residuals):
        raise InputError(
            "the fixed and the random effects together fit every row, so the finite law has no residual to go by; "
            f"use {setting('method', 'asymptotic')}"
        )

    rows, rank = basis.shape
    penalised = eigenvalues if is_restricted else np.linalg.eigvalsh(gram)
    starts = np.flatnonzero(np.diff(eigenvalues, prepend=0) > rounding)
    return Spectrum(
        eigenvalues=eigenvalues[starts],
        counts=np.diff(starts, append=len(eigenvalues)),
        squares=np.add.reduceat(pulls**2 / eigenvalues, starts),
        rest=rest,
        rest_df=rows - rank - len(eigenvalues),
        multiplier=rows - rank if is_restricted else rows,
        penalised=penalised[penalised > rounding],
    )


def _peaks(values: Array) -> Array:
    """The top of each row, from a parabola through its greatest value and the two beside that."""
    count, width = values.shape
    places = np.arange(count) * width + values.argmax(axis=1).clip(1, width - 2)
    before, top, after = (values.take(places + step) for step in (-1, 0, 1))
    bend = 2 * top - before - after
    is_peak = top > np.maximum(before, after)
    return np.asarray(top + np.divide((after - before) ** 2, 8 * bend, out=np.zeros(len(top)), where=is_peak))


def _chi_squares(df: int, count: int, rng: np.random.Generator) -> Array:
    """Squaring a normal is three times as fast as NumPy's way to one degree of freedom."""
    return rng.standard_normal(count) ** 2 if df == 1 else rng.chisquare(df, count)


def _chances(spectrum: Spectrum, c: float, draws: int, rng: np.random.Generator) -> Array:
    """For random shares of the W_s, the F law's chance of reaching c.

    A far tail rests on rare shares. So they are drawn at the λ whose usual statistic is c, and weighted back.
    """
    ratios, rows = spectrum.thresholds(c)
    variances = 1 + ratios[(rows @ spectrum.counts).argmax()] * spectrum.eigenvalues
    chances = []
    for count in resample_blocks(draws, len(rows) + len(variances)):
        plain = np.array([_chi_squares(df, count, rng) for df in spectrum.counts]).T
        total = plain @ variances
        log_weights = (spectrum.counts @ np.log(variances) + spectrum.df * np.log(plain.sum(axis=1) / total)) / 2
        reach = (_peaks(plain @ (rows * variances).T) / total).clip(0)
        tails = special.betainc(spectrum.rest_df / 2, spectrum.df / 2, reach / (1 + reach))
        # An underflow must not pass for shares that never reach c.
        chances.append(np.maximum(tails * np.exp(log_weights), np.finfo(float).tiny) * (reach > 0))
    return np.concatenate(chances)


def finite_pvalue(spectrum: Spectrum, statistic: float, digits: Digits, draws: int, rng: np.random.Generator) -> PValue:
    if not statistic:
        return rational_pvalue(Fraction(1))
    if spectrum.is_balanced:
        # A positive statistic rises with F.
        ratio = Fraction(float(spectrum.squares[0])) / Fraction(spectrum.rest)
        return precise_pvalue(
            lambda count: evaluate(lambda kit: kit.ratio_tail(spectrum.df, spectrum.rest_df, ratio), count), digits
        )
    if digits is not None:
        raise InputError("the design is not balanced, so the finite law is simulated; leave out digits")
    return averaged_pvalue(_chances(spectrum, statistic, draws, rng))
