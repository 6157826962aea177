"""Mid-ranks, doubled so that they are integers. Arrays end in rows and columns, and may be stacks of samples."""

from collections.abc import Sequence

import numpy as np

from exactorth.arithmetic.aliases import Array


def _doubled_ranks(values: Array) -> Array:
    n = values.shape[-2]
    order = values.argsort(axis=-2)
    rising = np.take_along_axis(values, order, axis=-2)
    places = np.arange(1, n + 1)[:, None]
    starts_run = np.ones(values.shape, bool)
    starts_run[..., 1:, :] = rising[..., 1:, :] != rising[..., :-1, :]
    ends_run = np.roll(starts_run, -1, axis=-2)
    # Tied values share the first and the last place of their run.
    first = np.maximum.accumulate(np.where(starts_run, places, 0), axis=-2)
    last = np.flip(np.minimum.accumulate(np.flip(np.where(ends_run, places, n), -2), axis=-2), -2)
    ranks = np.empty(values.shape, np.int64)
    np.put_along_axis(ranks, order, first + last, axis=-2)
    return ranks


def _signed_ranks(values: Array) -> Array:
    """Wilcoxon's: zeros score nothing, and the other values are ranked by size among themselves."""
    signs = (values > 0).astype(int) - (values < 0)
    n_zeros = (signs == 0).sum(axis=-2, keepdims=True)
    return np.asarray(signs * (_doubled_ranks(np.abs(values)) - 2 * n_zeros))


def rank_groups(groups: Sequence[Array]) -> list[Array]:
    """Each column's ranks over the rows of both groups; for one group, its signed ranks."""
    if len(groups) == 1:
        return [_signed_ranks(groups[0])]
    ranks = _doubled_ranks(np.concatenate(groups, axis=-2))
    return np.split(ranks, [groups[0].shape[-2]], axis=-2)


def rank_totals(groups: Sequence[Array]) -> list[Array]:
    """O'Brien's score of each row, as one column."""
    return [ranks.sum(axis=-1, keepdims=True) for ranks in rank_groups(groups)]
