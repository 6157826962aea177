"""With `digits`, the proofs' method stands in for the quadrature where it is the cheaper of the two.

It must not where a proof is to check the value, so tables and the verifier compute `apart_from_proofs`.
"""

import contextlib
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Precise
from exactorth.arithmetic.precision import DOUBLE_DIGITS, bits_for, to_rational
from exactorth.errors import LimitError, PrecisionError
from exactorth.gaussian.proved.balls import Interval, Proof, midpoint
from exactorth.gaussian.proved.tails import mixture_tail
from exactorth.gaussian.proved.weights import equal_proof, lattice_proof, subset_proof
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.equal import EqualCorrelations
from exactorth.weights.routes.lattice import Faces
from exactorth.weights.routes.route import Route
from exactorth.weights.routes.subsets import Subsets

_FEW_FACES = 64
_SLICED_DIGITS = 32
"""By trial: with more faces and no more digits than these, the quadrature in sliced doubles is quicker."""
_GUARD_DIGITS = 1
_MOST_FOR_A_TAIL = 500
"""With more degrees of freedom, or a larger statistic, Arb needs ever more precision."""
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
            balls = proof.narrowed(bits_for(digits + _GUARD_DIGITS))
            return Estimate(tuple(map(midpoint, balls)), np.array([float(found.rad()) for found in balls]))
    return route.estimate(digits)


def cheaper_tail(
    weights: Sequence[Fraction], dfs: Sequence[int], df_error: Fraction | None, x: Fraction
) -> "Precise | None":
    """Σ w_k P(χ²_k > x), or with `df_error` the same for k F, to one digit more than a double's."""
    digits = DOUBLE_DIGITS + _GUARD_DIGITS
    if x > 0 and max(x, df_error or 0, *dfs) <= _MOST_FOR_A_TAIL and may_use_balls(digits):
        with contextlib.suppress(PrecisionError):
            exact = [Interval(weight, weight) for weight in weights]
            return to_rational(midpoint(mixture_tail(exact, dfs, df_error, x, bits_for(digits))))
    return None
