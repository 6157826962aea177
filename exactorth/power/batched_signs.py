"""P-values of the sign tests for whole blocks, shaped (shifts, samples). NaN leaves a sample to the single test."""

import functools

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.lines import half_plane_counts
from exactorth.distributions.hodges import Hodges
from exactorth.distributions.sign import OrthantSign
from exactorth.power.batch import Batch
from exactorth.procedures.signs.blumen import QUICK_ROWS, all_flips, blumen_statistic
from exactorth.procedures.signs.hodges import hodges_statistic
from exactorth.procedures.signs.statistics import classify, flip
from exactorth.results.pvalues import resample_blocks

_sign_law, _hodges_law = functools.lru_cache(1024)(OrthantSign), functools.lru_cache(4)(Hodges)
_SAME_BLUMEN = 1e-11
"""Rotations of one sign vector have the same B, up to this much rounding."""


def _lines(rows: Array, used: Array) -> tuple[Array, Array, Array]:
    """Upward and downward rows by angle, and which samples have ties that floats cannot settle."""
    x, y = rows[..., 0], rows[..., -1]
    angles = np.where(used, -x / y, np.inf)
    order = angles.argsort(axis=1)
    angles, up, used = (np.take_along_axis(part, order, axis=1) for part in (angles, y > 0, used))
    tied = (np.diff(angles, axis=1) == 0).any(axis=1) | (used & ~np.isfinite(angles)).any(axis=1)
    return up & used, ~up & used, tied | ((x == 0) & (y == 0)).any(axis=1)


def sign_pvalues(batch: Batch) -> Array:
    pvalues = batch.undecided()
    if batch.design.sampler.width > 2:
        return pvalues
    for found, rows in zip(pvalues, batch.shifted(), strict=True):
        always, mixed = classify(rows)
        up, down, tied = _lines(rows, mixed)
        statistics, counts = always.sum(axis=1) + half_plane_counts(up, down).max(axis=1), mixed.sum(axis=1)
        for m in np.unique(counts[~tied]).tolist():
            chosen = (counts == m) & ~tied
            found[chosen] = _sign_law(rows.shape[1], m).pvalue(statistics[chosen])
    return pvalues


def _all_lines(batch: Batch) -> tuple[Array, ...]:
    parts = [_lines(rows, np.ones(rows.shape[:2], bool)) for rows in batch.shifted()]
    return tuple(map(np.array, zip(*parts, strict=True)))


def hodges_pvalues(batch: Batch) -> Array:
    up, down, tied = batch.once(_all_lines)
    return np.where(tied, np.nan, _hodges_law(up.shape[2]).pvalue(hodges_statistic(up, down)))


def _blumen_statistics(batch: Batch) -> Array:
    up, _, tied = batch.once(_all_lines)
    return np.where(tied, np.nan, blumen_statistic(2.0 * up - 1, np.ones(up.shape[2], int)))


@functools.lru_cache(1)
def _blumen_law(n: int) -> Array:
    sizes = np.ones(n, int)
    return np.sort(blumen_statistic(all_flips(sizes)[0], sizes))


def _simulated_blumen_pvalues(batch: Batch, observed: Array) -> Array:
    n, draws = batch.design.sizes[0], batch.design.n_resamples
    rng, sizes, hits = batch.stream("blumen"), np.ones(n, int), np.zeros(observed.shape)
    for i in range(batch.count):
        for count in resample_blocks(draws, n):
            flipped = blumen_statistic(2.0 * flip(rng, sizes, count) - 1, sizes)
            hits[:, i] += (flipped >= observed[:, i, None]).sum(axis=1)
    return (1 + hits) / (1 + draws)


def blumen_pvalues(batch: Batch, method: str = "auto") -> Array:
    statistics, n = _blumen_statistics(batch), batch.design.sizes[0]
    if method == "asymptotic":
        return np.asarray(np.exp(-statistics / 2))
    reached = statistics - _SAME_BLUMEN
    if n <= QUICK_ROWS:
        pvalues = 1 - np.searchsorted(_blumen_law(n), reached) / 2**n
    else:
        pvalues = _simulated_blumen_pvalues(batch, reached)
    return np.where(np.isnan(statistics), np.nan, pvalues)
