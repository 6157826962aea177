"""The prior's mean, which lies on the boundary of every hypothesis, or in the middle of a range."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import from_flint
from exactorth.cones.constraints import Constraints
from exactorth.errors import InputError
from exactorth.models.selection.hypotheses import Hypothesis
from exactorth.models.selection.masses import opposite_rows

_RULE = "the prior's mean must make every constraint an equality, or lie in the middle of a range"


def _solution(rows: Array) -> Array | None:
    """Some point at which all the rows (R, -r) are zero."""
    echelon, rank = exact_matrix(rows).rref()
    point = np.zeros(rows.shape[1] - 1, object)
    for row in from_flint(echelon)[:rank]:
        pivot = np.flatnonzero(row)[0]
        if pivot == len(point):
            return None
        point[pivot] = -row[-1]
    return point


def _centre_rows(region: Constraints) -> Array:
    """The rows that are zero at the centre. The two ends of a range give one, for its midpoint."""
    if region.is_cone:
        return region.rows
    gram = region.cone_covariance(np.eye(region.rows.shape[1] - 1, dtype=int))
    ranges, walls = opposite_rows(gram), region.inequalities
    ends = {end for i, j, _ in ranges for end in (i, j)}
    single = [wall for k, wall in enumerate(walls) if k not in ends and gram[k, k]]
    return np.vstack([region.equalities, *single, *(walls[i] - ratio * walls[j] for i, j, ratio in ranges)])


def _centre_of(hypothesis: Hypothesis) -> Array:
    rows = _centre_rows(hypothesis.region)
    if _solution(rows) is None:
        # In "-1 < (a, b) < 1; a < b" each range has lost an end that follows from the other rows.
        rows = _centre_rows(replace(hypothesis.region, inequalities=hypothesis.written.inequalities))
    if _solution(rows) is None:
        raise InputError(
            f"hypothesis {hypothesis.name!r} has no prior mean: {_RULE}, and no point does; goric needs none"
        )
    return rows


def prior_mean(hypotheses: Sequence[Hypothesis]) -> Array:
    """One of the points that serve. The hypotheses' rows have the same values at all of them."""
    centres = list(map(_centre_of, hypotheses))
    mean = _solution(np.vstack(centres))
    if mean is not None:
        return mean
    last = next(k for k in range(len(centres)) if _solution(np.vstack(centres[: k + 1])) is None)
    clashing = [k for k in range(last) if _solution(np.vstack([centres[k], centres[last]])) is None]
    others = repr(hypotheses[clashing[0]].name) if clashing else "those before it"
    raise InputError(
        f"hypothesis {hypotheses[last].name!r} has no common prior mean with {others}: {_RULE}, in all the hypotheses "
        "at once; weigh them apart, or by goric"
    )
