"""The record of a mixed model's fit, whichever package made it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NotRequired, TypedDict

import numpy as np
from scipy import linalg

from exactorth.arithmetic.aliases import Array
from exactorth.fits.mixed.effects import BLOCKS_BY_PATTERN, Block, Term

NORMAL = "gaussian (identity link)"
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


@dataclass(frozen=True)
class ResidualModel:
    columns: Array
    """Its groups and covariates, row by row."""
    whitened: "MixedFit"
    """The same fit, after a linear change of the rows that leaves the residuals independent and alike."""
    log_jacobian: float
    sigma: float | None
    """The residuals' standard deviation, if it was not estimated."""


@dataclass(frozen=True, kw_only=True)
class MixedFit:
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
    residuals: str = ""
    """A description of any model for the residuals' variances and correlations."""
    residual_model: ResidualModel | None = None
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
        return self.span.rank + self.n_covariance_parameters


class TermDescription(TypedDict):
    group: str
    levels: Array
    design: Mapping[str, Array]
    covariance: Array
    pattern: str


class FitDescription(TypedDict):
    """What R/mixed*.R make of a fit. A design is a mapping of its columns, and levels are counted from 1."""

    response: Array
    weights: Array
    offset: Array
    fixed: Mapping[str, Array]
    terms: Sequence[TermDescription]
    method: str
    loglik: float | None
    family: str
    residuals: str
    residual_model: NotRequired["_ResidualDescription"]
    approximation: str
    converged: bool


class _ResidualDescription(TypedDict):
    columns: Array
    whitened: FitDescription
    log_jacobian: float
    sigma: float | None


def _described_residuals(parts: _ResidualDescription | None) -> ResidualModel | None:
    if parts is None:
        return None
    return ResidualModel(parts["columns"], described_fit(parts["whitened"]), parts["log_jacobian"], parts["sigma"])


def _described_blocks(description: TermDescription) -> list[Block]:
    columns = description["design"]
    term = Term(
        group=description["group"],
        levels=description["levels"].astype(int) - 1,
        names=list(columns),
        design=np.column_stack(list(columns.values())),
        covariance=np.reshape(description["covariance"], (len(columns), len(columns))),
    )
    return BLOCKS_BY_PATTERN[description["pattern"]](term)


def described_fit(description: FitDescription) -> MixedFit:
    response = description["response"]
    columns = dict(description["fixed"])
    return MixedFit(
        response=response,
        weights=description["weights"],
        offset=description["offset"],
        fixed=np.reshape(list(columns.values()), (len(columns), len(response))).T,
        fixed_names=list(columns),
        blocks=[block for term in description["terms"] for block in _described_blocks(term)],
        method=description["method"],
        loglik=description["loglik"],
        family=description["family"],
        residuals=description["residuals"],
        residual_model=_described_residuals(description.get("residual_model")),
        approximation=description["approximation"],
        converged=description["converged"],
    )
