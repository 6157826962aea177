"""P-values of the tests of endpoints for whole blocks, shaped (shifts, samples).

NaN leaves a sample to the single test. A study needs only the decision, which may stand as a p-value of 0 or 1.
"""

import contextlib
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.matrices import diagonals
from exactorth.distributions.rejection_regions import PAIR_REGIONS, rejects
from exactorth.distributions.student import matching_ratio
from exactorth.errors import LimitError
from exactorth.power.batch import Batch
from exactorth.power.union_bounds import max_t_tail_bounds
from exactorth.probabilities.maxima import Maximum
from exactorth.procedures.endpoints.arrangements import Arrangements, scores_of, unit_length
from exactorth.procedures.endpoints.ranks import rank_groups, rank_totals
from exactorth.procedures.means.rules import MIN
from exactorth.procedures.means.summary import Summary, float_summary

_SUMS_AT_ONCE = 1 << 18
_STANDARD_ERRORS = 5
"""A simulated p-value so far from alpha lies on the same side of it as the counted one."""


def _likelihood_ratio_pvalues(columns: Sequence[Summary]) -> Array:
    tails = []
    for size in {column.sizes[0] for column in columns}:
        ratio = np.min([matching_ratio(FLOATS, column.depth, column.sizes[0], size) for column in columns], axis=0)
        tails.append(np.where(ratio > 0, FLOATS.ratio_tail(1, size - 1, ratio) / 2, 1))
    return np.asarray(np.max(tails, axis=0))


def _intersection_union(columns: Sequence[Summary], method: str, alpha: float) -> Array:
    if method == "lrt":
        return _likelihood_ratio_pvalues(columns)
    pvalues = np.array([MIN.pvalues(column) for column in columns])
    if method in PAIR_REGIONS:
        return np.asarray(~rejects(pvalues, method, alpha), float)
    return np.asarray(pvalues.max(axis=0))


def intersection_union_pvalues(batch: Batch, method: str) -> Array:
    columns = [float_summary([batch.groups[0][:, :size, j : j + 1]]) for j, size in enumerate(batch.design.sizes)]
    shifted = (list(map(Summary.shifted, columns, shift)) for shift in batch.shifts)
    return np.array([_intersection_union(part, method, batch.design.alpha) for part in shifted])


def _multivariate_t_decisions(summary: Summary, alpha: float) -> Array:
    """Bounds decide most samples, and only the others need the multivariate t itself."""
    ratios = summary.signed_ratios.max(axis=0)
    largest = np.sign(ratios) * np.sqrt(summary.df * np.abs(ratios))
    spreads = np.sqrt(diagonals(summary.scatter))
    correlations = np.moveaxis(summary.scatter / spreads / spreads[:, None], 2, 0)
    least, most = max_t_tail_bounds(correlations, largest, summary.df)
    pvalues = np.select([most <= alpha, least > alpha], [0, 1], np.nan)
    for i in np.flatnonzero((least <= alpha) & (alpha < most)):
        # A law that must be simulated is left to the single test.
        with contextlib.suppress(LimitError):
            law = Maximum((correlations[i] + correlations[i].T) / 2, Fraction(summary.df), two_sided=False)
            pvalues[i] = law.tail(Fraction(largest[i]), True, None)
    return pvalues


def _arrangements(batch: Batch) -> Arrangements:
    return Arrangements(batch.design.group_sizes, batch.design.n_resamples)


def _permutation_pvalues(groups: Sequence[Array], batch: Batch) -> Array:
    """Of the largest t in each sample. The samples of a batch share their arrangements, which biases nothing."""
    arrangements, width = _arrangements(batch), groups[0].shape[2]
    units = unit_length(scores_of(groups))
    reached = (arrangements.observed @ units).max(axis=1) - arrangements.rounding
    by_column = np.ascontiguousarray(units.transpose(2, 0, 1))
    hits = np.zeros(batch.count)
    for block in arrangements.blocks(batch.stream("permutations"), width):
        multipliers = block.T.astype(float)
        step = max(1, _SUMS_AT_ONCE // (len(block) * width))
        for start in range(0, batch.count, step):
            part = slice(start, start + step)
            largest = (by_column[:, part] @ multipliers).max(axis=0)
            hits[part] += np.count_nonzero(largest >= reached[part, None], axis=1)
    return np.where(np.isnan(reached), np.nan, arrangements.share(hits))


def _shifted_groups(batch: Batch) -> list[list[Array]]:
    return [[first, *batch.groups[1:]] for first in batch.shifted()]


def max_t_pvalues(batch: Batch, method: str = "t", ranks: bool = False) -> Array:
    samples = _shifted_groups(batch)
    if ranks:
        samples = list(map(rank_groups, samples))
    if method == "permutation":
        return np.array([_permutation_pvalues(groups, batch) for groups in samples])
    summaries = list(map(float_summary, samples)) if ranks else batch.summaries
    return np.array([_multivariate_t_decisions(summary, batch.design.alpha) for summary in summaries])


def rank_sum_pvalues(batch: Batch) -> Array:
    """The single test counts its law where it can, so it is asked wherever simulation leaves the decision open."""
    found = []
    for groups in _shifted_groups(batch):
        totals = rank_totals(groups)
        varies = float_summary(totals).scatter[0, 0] > 0
        found.append(np.where(varies, _permutation_pvalues(totals, batch), np.nan))
    pvalues, arrangements, alpha = np.array(found), _arrangements(batch), batch.design.alpha
    if arrangements.are_enumerated:
        return pvalues
    error = _STANDARD_ERRORS * np.sqrt(alpha * (1 - alpha) / arrangements.count) + 1 / arrangements.count
    return np.where(np.abs(pvalues - alpha) > error, pvalues, np.nan)
