"""With `digits`, the proofs' method stands in for the quadrature where it is the cheaper of the two.

It must not where a proof is to check the value, so tables and the verifier compute `apart_from_proofs`.
"""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

import numpy as np

from exactorth import limits
from exactorth.arithmetic.precision import bits_for
from exactorth.errors import LimitError, PrecisionError
from exactorth.gaussian.proved.balls import Proof, ends
from exactorth.gaussian.proved.weights import equal_proof, lattice_proof, subset_proof
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.equal import EqualCorrelations
from exactorth.weights.routes.lattice import Faces
from exactorth.weights.routes.route import Route
from exactorth.weights.routes.subsets import Subsets

_FEW_FACES = 64
_SLICED_DIGITS = 32
"""By trial: with more faces and no more digits than these, the quadrature in sliced doubles is quicker."""
_GUARD_DIGITS = 2
_MAY_USE_BALLS = ContextVar("may_use_balls", default=True)


@contextlib.contextmanager
def apart_from_proofs() -> Iterator[None]:
    token = _MAY_USE_BALLS.set(False)
    try:
        yield
    finally:
        _MAY_USE_BALLS.reset(token)


def may_use_balls(digits: int | None) -> bool:
    """Only within the quadrature's limit on digits, so that one limit holds whichever method is taken."""
    return _MAY_USE_BALLS.get() and digits is not None and digits < limits.QUADRATURE_DIGITS.most


def _cheaper_proof(route: Route, digits: int) -> Proof | None:
    match route:
        case EqualCorrelations(size, rho):
            return equal_proof(size, rho)
        case Subsets(cov) if digits > _SLICED_DIGITS or 2 ** len(cov) <= _FEW_FACES:
            return subset_proof(cov)
        case Faces(cov, lattice) if digits > _SLICED_DIGITS or lattice.size <= _FEW_FACES:
            return lattice_proof(cov, lattice)
    return None


def cheaper_estimate(route: Route, digits: int) -> Estimate:
    """Each weight to `digits` digits of its own. Past the proofs' limit on work, the quadrature has its turn."""
    if proof := _cheaper_proof(route, digits):
        with contextlib.suppress(LimitError, PrecisionError):
            intervals = list(map(ends, proof.narrowed(bits_for(digits + _GUARD_DIGITS))))
            errors = np.array([float(high - low) for low, high in intervals])
            return Estimate(tuple((low + high) / 2 for low, high in intervals), errors)
    return route.estimate(digits)
