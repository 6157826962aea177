"""The piece of a fit's record by which two fits are compared: the rows, the random effects and the likelihood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from exactorth.arithmetic.aliases import Array
from exactorth.fits.mixed.effects import Block, blocks_from_r

NORMAL = "gaussian (identity link)"
POISSON = "poisson (log link)"
_ALIASED = 1e-10
_IN_SPAN = 1e-8


@dataclass(frozen=True)
class Span:
    """The space that a design's columns span."""

    basis: Array
    """Orthonormal columns."""
    log_volume: float
    """log √det X'X, over the independent columns."""

    @classmethod
    def of(cls, design: Array) -> "Span":
        lengths = np.linalg.norm(design, axis=0)
        used = lengths > 0
        basis, triangle, order = linalg.qr(design[:, used] / lengths[used], mode="economic", pivoting=True)
        heights = np.abs(triangle.diagonal())
        rank = int((heights > _ALIASED).sum())
        log_volume = np.log(heights[:rank] * lengths[used][order[:rank]]).sum()
        return cls(basis[:, :rank], float(log_volume))

    @property
    def rank(self) -> int:
        return int(self.basis.shape[1])

    def holds(self, columns: Array) -> Array:
        """Whether each column lies in the space."""
        outside = columns - self.basis @ (self.basis.T @ columns)
        return np.asarray(np.linalg.norm(outside, axis=0) <= _IN_SPAN * np.linalg.norm(columns, axis=0))


@dataclass(frozen=True, kw_only=True)
class Likelihood:
    """A fit with random effects, or without: then it has no blocks."""

    response: Array
    weights: Array
    offset: Array
    fixed: Array
    fixed_names: Sequence[str]
    blocks: Sequence[Block]
    method: str
    """"ML", "REML", or "least squares", which maximises both likelihoods."""
    loglik: float | None = None
    """None for a normal model whose likelihood is to be computed from the estimates."""
    family: str = NORMAL
    """A negative binomial with an estimated shape is a Poisson with `overdispersion`."""
    overdispersion: float = 0
    """P, where the variance is μ + alpha μ^P; 0 if there is no alpha."""
    alpha: float = 0
    means: Array | tuple[()] = ()
    """The fitted μ, where there is an alpha."""
    residuals: str = ""
    """A description of any model for the residuals' variances and correlations."""
    residual_columns: Array | tuple[()] = ()
    """That model's groups and covariates, row by row."""
    whitened: "Likelihood | None" = None
    """The same, after a linear change of the rows that leaves the residuals independent and alike."""
    log_jacobian: float = 0
    sigma: float | None = None
    """The residuals' standard deviation, if it was not estimated."""
    approximation: str = ""
    """How the random effects were integrated out, if not exactly."""
    converged: bool = True

    @cached_property
    def span(self) -> Span:
        return Span.of(self.fixed)

    @property
    def n_covariance_parameters(self) -> int:
        return sum(len(block.pairs) for block in self.blocks)

    @property
    def n_parameters(self) -> int:
        return self.span.rank + self.n_covariance_parameters + bool(self.overdispersion)


def likelihood_from_r(parts: Mapping[str, Any]) -> Likelihood:
    """R/mixed.R names its parts as the fields here are named. A design is a mapping of its columns."""
    fields, columns = dict(parts), dict(parts["fixed"])
    fields["fixed"] = np.reshape(list(columns.values()), (len(columns), len(parts["response"]))).T
    if "whitened" in parts:
        fields["whitened"] = likelihood_from_r(parts["whitened"])
    blocks = [block for term in fields.pop("terms") for block in blocks_from_r(**term)]
    return Likelihood(**fields, fixed_names=list(columns), blocks=blocks)
