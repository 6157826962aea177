"""Each normal-theory test as a rule: a ratio, and the mixture of G_k(u) = P(χ²_k / χ²_ν ≥ u) that judges it.

The single tests apply a rule to an exact summary, and power studies to a stack of float ones.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.procedures.means.summary import Summary


@dataclass(frozen=True)
class Rule:
    ratio: Callable[[Summary], Array]
    halves: Callable[[Summary], tuple[Array | int, Array | int]] | None
    """The two degrees of freedom that carry weight 1/2 each; None for the weights of the uncentred V."""
    mirrored: Callable[[Summary], Array] | None = None
    """Where the sample points the wrong way, so that the p-value is 1 minus the tail."""
    univariate: bool = False
    """The error degrees of freedom are those of one column."""
    shrunk: bool = False
    """Sen and Tsai's H_k replaces G_k."""

    def df_error(self, summary: Summary) -> int:
        return summary.df if self.univariate else summary.df_error


HOTELLING = Rule(lambda s: s.length, lambda s: (s.width, s.width))
PERLMAN = Rule(lambda s: s.perlman, lambda s: (s.width - 1, s.width))
PERLMAN_WU = Rule(lambda s: s.perlman, lambda s: (s.positives, s.positives))
WANG_MCDERMOTT = Rule(lambda s: s.perlman, None)
SEN_TSAI = Rule(lambda s: s.explained, None, shrunk=True)
FOLLMANN = Rule(lambda s: s.length, lambda s: (0, s.width), lambda s: s.mean.sum(axis=0) <= 0)
TANG = Rule(lambda s: s.half_space, lambda s: (s.width - 1, s.width))
MIN = Rule(
    lambda s: np.abs(s.signed_ratios.min(axis=0)), lambda s: (0, 1), lambda s: s.mean.min(axis=0) < 0, univariate=True
)
