"""The prior's covariance: that which J observations would leave, shared equally among the groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.linalg
from scipy.spatial.distance import cdist

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import exact_matrix, symmetric_fractions
from exactorth.arithmetic.printing import parameter_text
from exactorth.cones.covariance import as_fractions, float_correlations
from exactorth.errors import InputError
from exactorth.fits.design import Design
from exactorth.fits.record import Fit, Group
from exactorth.inputs.arguments import read_positive
from exactorth.inputs.labelled import Vector, read_entries
from exactorth.inputs.labels import read_labels
from exactorth.models.selection.likelihoods import is_least_squares

_UNCORRELATED = 1e-8
_NO_VARIANCE = 1e-12


@dataclass(frozen=True)
class Sample:
    sizes: Sequence[int | Fraction]
    """One for each group."""
    unit_cov: Array
    """Of the parameters that were asked for, if each group had one observation."""

    def prior_cov(self, observations: Fraction) -> Array:
        """Group g lends the share b_g = observations / (G n_g) of its precision."""
        return np.asarray(self.unit_cov * (len(self.sizes) / observations))

    def __str__(self) -> str:
        total = f"n = {parameter_text(Fraction(sum(self.sizes)))}"
        return total if len(self.sizes) == 1 else f"{total} in {len(self.sizes)} groups"


def _independent_columns(fit: Fit, design: Design) -> list[int]:
    """Of the columns that share an effect, enough to span it."""
    shared = list(fit.coefficients.unusable)
    if not fit.coefficients.n_shared:
        return fit.usable
    lengths = np.linalg.norm(design.matrix[:, shared], axis=0)
    order = scipy.linalg.qr(design.matrix[:, shared] / np.where(lengths, lengths, 1), mode="r", pivoting=True)[1]
    return fit.usable + [shared[k] for k in order[: fit.coefficients.n_shared]]


def _sample_of_rows(fit: Fit, design: Design, members: Array, columns: Sequence[int]) -> Sample:
    """The precision is the sum of X'WX / (n σ²) over the groups: a part between them, and a part within."""
    kept, sizes = _independent_columns(fit, design), np.bincount(members).tolist()
    means, mean_weights, deviations = [], [], []
    for group, size in enumerate(sizes):
        rows, weights = design.matrix[np.ix_(members == group, kept)], design.weights[members == group]
        # Measured from the first row, the factor's own columns stay exact.
        means.append(rows[0] + np.average(rows - rows[0], axis=0, weights=weights))
        mean_weights.append(weights.mean())
        deviations.append((rows - means[-1]) * np.sqrt(weights / size)[:, None])
    between = exact_matrix(np.array(means))
    within = exact_matrix(np.asarray(np.linalg.qr(np.vstack(deviations), mode="r")))
    precision = between.transpose() * exact_matrix(np.diag(mean_weights)) * between + within.transpose() * within
    chosen = exact_matrix(np.equal.outer(kept, columns).astype(int))
    assert fit.df and fit.df[0]
    variance = Fraction(design.rss) / fit.df[0]
    return Sample(sizes, symmetric_fractions(chosen.transpose() * precision.solve(chosen)) * variance)


def _sample_of_one_factor(fit: Fit, columns: Sequence[int]) -> Sample | None:
    """As in bain, the levels of a linear model's only factor are groups, unless it is in an interaction."""
    factors = fit.data.read_factors() if is_least_squares(fit) else ()
    if len(factors) != 1 or factors[0].interactions or (design := fit.data.read_design()) is None:
        return None
    levels = cdist(design.matrix[:, list(factors[0].columns)], factors[0].coding).argmin(axis=1)
    # Levels without rows are no groups.
    return _sample_of_rows(fit, design, np.unique(levels, return_inverse=True)[1], columns)


def _are_independent(fit: Fit, groups: Sequence[Group]) -> bool:
    group_of = {place: k for k, group in enumerate(groups) for place in group.places}
    places = [place for place in fit.free if fit.cov[place, place] > 0]
    members = np.array([group_of.get(place, -1) for place in places])
    across = float_correlations(fit.cov_of(places))[members[:, None] != members]
    return bool((np.abs(across) < _UNCORRELATED).all())


def _share_of(fit: Fit, group: Group, columns: Sequence[int]) -> Array:
    """What one of several independent groups adds to the covariance of these parameters."""
    if not set(columns) & set(fit.coefficients.derived):
        is_own = np.isin(columns, group.places)
        return np.asarray(as_fractions(fit.cov_of(columns)) * np.outer(is_own, is_own))
    # A defined parameter may draw on several groups. Its share is its regression on each.
    own = [place for place in fit.free if place in group.places]
    across = fit.cov[np.ix_(columns, own)] / np.sqrt(fit.cov.diagonal()[own])
    share = across @ np.linalg.pinv(float_correlations(fit.cov_of(own)), _NO_VARIANCE) @ across.T
    return as_fractions((share + share.T) / 2)


def _sample_of_groups(fit: Fit, groups: Sequence[Group], columns: Sequence[int]) -> Sample:
    shares = [group.size * _share_of(fit, group, columns) for group in groups]
    return Sample([group.size for group in groups], np.sum(shares, axis=0))


def _given_groups(fit: Fit, sizes: Vector[Fraction]) -> list[Group]:
    """The parameters are those of the first group, then as many of the second, and so on."""
    each, left_over = divmod(len(fit.names), len(sizes))
    if left_over:
        raise InputError(f"n has {len(sizes)} groups, which cannot share {len(fit.names)} parameters equally")
    counts = sizes.aligned(read_labels(fit.names), len(sizes), "parameters") if each == 1 else sizes.values
    groups = [Group(count, range(k * each, (k + 1) * each)) for k, count in enumerate(counts)]
    if not _are_independent(fit, groups):
        raise InputError(
            "n has a size for each group, but cov has covariances between the groups; give the linear model "
            "itself, or one n for the whole sample"
        )
    return groups


def _one_population(fit: Fit, n: int | Fraction, columns: Sequence[int]) -> Sample:
    return Sample([n], as_fractions(fit.cov_of(columns)) * n)


def _own_sample(fit: Fit, columns: Sequence[int]) -> Sample:
    if fit.data.groups and _are_independent(fit, fit.data.groups):
        return _sample_of_groups(fit, fit.data.groups, columns)
    if not fit.data.n_rows:
        raise InputError("n is missing; the prior needs the size of the sample, or of each group")
    return _sample_of_one_factor(fit, columns) or _one_population(fit, fit.data.n_rows, columns)


def read_sample(fit: Fit, n: object, columns: Sequence[int]) -> Sample:
    """An n that is given replaces a fit's own, as an effective size may; but least squares knows better."""
    n = fit.data.n_trials if n is None else n
    sizes = None if n is None else read_entries(n, "n", read_positive)
    if sizes is None or (len(sizes) == 1 and sizes.values[0] == fit.data.n_rows):
        return _own_sample(fit, columns)
    if not len(sizes):
        raise InputError("n is empty; give the size of the sample, or of each group")
    if is_least_squares(fit):
        raise InputError(f"the fit has {fit.data.n_rows} rows, and knows its own groups; leave out n")
    if len(sizes) == 1:
        return _one_population(fit, sizes.values[0], columns)
    return _sample_of_groups(fit, _given_groups(fit, sizes), columns)
