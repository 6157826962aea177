"""Level probabilities of order-restricted means."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.cones.structure import independent_blocks
from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_digits, read_flag
from exactorth.weights.chibar import cone_weights, proved_cone_weights
from exactorth.weights.partial_orders import Pair, is_table, read_order, read_sizes, row_by_row
from exactorth.weights.sequence import Weights


def _differences(pairs: Sequence[Pair], count: int) -> Array:
    """A row for each pair: the larger mean minus the smaller."""
    rows = np.zeros((len(pairs), count), int)
    for row, pair in zip(rows, pairs, strict=True):
        row[pair.smaller], row[pair.larger] = -1, 1
    return rows


def _covariance(differences: Array, sizes: Sequence[Fraction]) -> Array:
    cov = np.full((len(differences), len(differences)), Fraction(0))
    for signs, size in zip(differences.T, sizes, strict=True):
        used = np.flatnonzero(signs)
        cov[np.ix_(used, used)] += np.outer(signs[used], signs[used]).astype(object) / size
    return cov


@with_shared_parameters
def level_probabilities(
    groups: VectorLike | DataLike,
    order: str | Sequence[Sequence[int | str]] | Array = "simple",
    *,
    digits: Digits = None,
    peak: int | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    shape: Sequence[int] | None = None,
    prove: bool = False,
) -> Weights:
    """The chances that order-restricted means take 1, 2, ... distinct levels when all true means are equal.

    Entry k belongs to k + 1 levels and k degrees of freedom: these are the chi-bar-square weights of
    Bartholomew's test. For equal groups in simple order they are s(groups, k + 1) / groups!, with unsigned
    Stirling numbers of the first kind. If pairs leave the groups in c sets with no order between them, entry k
    belongs to k + c levels.

    Parameters
    ----------
    groups
        The number of equal groups, or the size of each. The groups of a matrix go row by row; in Python and R
        their sizes may also be a table, which gives the shape.
    order
        "simple" (rising), "tree" (none below the first), "umbrella" (rising to the peak, then falling), "matrix"
        (rising along rows and down columns), or any partial order as (smaller, larger) pairs of groups, counted
        from 1 or by their names. The pairs may be the rows of a matrix.
    peak
        The highest group of an umbrella, counted from 1; by default the middle one, or the one before it.
    shape
        The numbers of rows and columns of a matrix order.
    prove
        Whether to prove every digit in ball arithmetic, and give an enclosure of each probability. It reaches 19
        unequal groups.

    Returns
    -------
    Weights
        The level probabilities. An order with too many faces to count is simulated, with a warning.

    References
    ----------
    Bartholomew, D. J. (1959). A test of homogeneity for ordered alternatives. Biometrika 46, 36-48.

    See Also
    --------
    chibar_weights, ChiBarSquare, EBarSquare

    Examples
    --------
    >>> list(level_probabilities(4, digits="exact"))
    [1/4, 11/24, 1/4, 1/24]
    >>> list(level_probabilities(4, "matrix", shape=(2, 2), digits=6))
    [0.195913, 0.416667, 0.304087, 0.0833333]
    """
    if isinstance(order, str) and order == "matrix" and is_table(groups):
        groups, shape = row_by_row(groups, shape)
    digits, sizes = read_digits(digits), read_sizes(groups)
    pairs = read_order(order, sizes, peak, shape)
    limits.DEPENDENT_ROWS.check(len(pairs), "use fewer groups")
    differences = _differences(pairs, len(sizes))
    linked = (differences.T @ differences != 0) | np.eye(len(sizes), dtype=bool)
    # Each set of groups that the order joins has one common mean, which no difference sees.
    rank = len(sizes) - len(independent_blocks(linked))
    cov = _covariance(differences, sizes.values)
    if read_flag(prove, "prove"):
        return proved_cone_weights(cov, rank, digits)
    return cone_weights(cov, rank, digits, "auto", n_resamples, rng)
