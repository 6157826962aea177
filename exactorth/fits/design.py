"""The rows of a least-squares fit, for what its estimate and covariance do not tell."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from exactorth.arithmetic.aliases import Array


@dataclass(frozen=True, eq=False)
class Design:
    """Only the rows that count: none has the weight zero, and one with a frequency stands that many times."""

    matrix: Array
    weights: Array
    rss: float
    has_offset: bool

    @classmethod
    def of(cls, matrix: Array, weights: Array, frequencies: Array | int, rss: float, has_offset: bool) -> "Design":
        weights = np.broadcast_to(weights, len(matrix))
        counts = ((weights > 0) * frequencies).astype(int)
        return cls(np.asarray(matrix, float).repeat(counts, axis=0), weights.repeat(counts), rss, has_offset)


class DesignParts(TypedDict):
    """As R/selection.R sends them."""

    matrix: Array
    weights: Array
    rss: float
    offset: bool


def design_from_r(parts: DesignParts | None) -> Design | None:
    return parts and Design.of(parts["matrix"], parts["weights"], 1, parts["rss"], parts["offset"])
