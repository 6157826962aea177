"""Level probabilities of order-restricted means."""

from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.precision import Digits, read_digits
from exactorth.arithmetic.reading import is_listing, read_choice, read_count, read_positive
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.weights.chibar import cone_weights
from exactorth.weights.sequence import Weights


def _pairs(order: str, count: int, peak: Any) -> list[tuple[int, int]]:
    """The (smaller, larger) pairs of groups that define the order."""
    if peak is not None and order != "umbrella":
        raise InputError(f'peak goes with order="umbrella", and order is "{order}"')
    if order == "tree":
        return [(0, i) for i in range(1, count)]
    top = count if order == "simple" else (count + 1) // 2 if peak is None else read_count(peak, "peak", 1)
    if top > count:
        raise InputError(f"peak is {top}, but there are only {count} groups")
    return [(i - 1, i) if i < top else (i, i - 1) for i in range(1, count)]


@with_shared_parameters
def level_probabilities(
    groups: Any,
    order: str = "simple",
    *,
    digits: Digits = None,
    peak: int | None = None,
    n_resamples: int = 9999,
    rng: Any = None,
) -> Weights:
    """The chances that order-restricted means take 1, 2, ... distinct levels when all true means are equal.

    Entry k belongs to k + 1 levels and k degrees of freedom: these are the chi-bar-square weights of
    Bartholomew's test. For equal groups in simple order they are s(groups, k + 1) / groups!, with unsigned
    Stirling numbers of the first kind.

    Parameters
    ----------
    groups
        The number of equal groups, or the size of each.
    order
        "simple" (rising), "tree" (none below the first) or "umbrella" (rising to the peak, then falling).
    peak
        The highest group of an umbrella, counted from 1; by default the middle one, or the one before it.

    >>> list(level_probabilities(4, digits="exact"))
    [1/4, 11/24, 1/4, 1/24]
    """
    digits, order = read_digits(digits), read_choice(order, "order", ("simple", "tree", "umbrella"))
    count = len(groups) if is_listing(groups) else read_count(groups, "groups", 1)
    limits.MATRIX_SIZE.check(count - 1, "use fewer groups")
    if not count:
        raise InputError("groups is empty; give the number of groups, or the size of each")
    sizes = groups if is_listing(groups) else [1] * count
    variances = [1 / read_positive(size, f"the size of group {i}") for i, size in enumerate(sizes, 1)]
    pairs = _pairs(order, count, peak)
    cov = np.full((len(pairs), len(pairs)), Fraction(0))
    for group, variance in enumerate(variances):
        signs = np.array([(high == group) - (low == group) for low, high in pairs], int)
        used = np.flatnonzero(signs)
        cov[np.ix_(used, used)] += variance * np.outer(signs[used], signs[used]).astype(object)
    return cone_weights(cov, len(cov), digits, "auto", n_resamples, rng)
