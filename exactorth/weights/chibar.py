"""Chi-bar-square weights and orthant probabilities: choose the route for each block, and combine."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.evaluation import evaluate_all
from exactorth.arithmetic.kits import HALF
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import (
    DOUBLE_DIGITS,
    Digits,
    converge,
    no_closed_form,
    read_digits,
    to_digits,
    to_rational,
)
from exactorth.arithmetic.reading import binary_fraction, read_choice
from exactorth.cones.constraints import parameter_names, read_constraints
from exactorth.cones.covariance import read_covariance
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import ExactorthError, InputError, LimitError, warn
from exactorth.gaussian.quadrature import (
    QUICK_DIMENSIONS,
    QUICK_EQUAL_DIMENSIONS,
    Estimate,
    equal_weights,
    general_weights,
)
from exactorth.weights.closed_forms import simple_order_weights, small_weights
from exactorth.weights.sequence import Weights
from exactorth.weights.simulated import simulated_weights
from exactorth.weights.structure import Block, find_blocks

_METHODS = ("auto", "quadrature", "monte-carlo")
_BLOCK_GUARD_DIGITS = 3
_QUICK = {"general": QUICK_DIMENSIONS, "equal": QUICK_EQUAL_DIMENSIONS}


def _rational_weights(block: Block, last_only: bool) -> tuple[Fraction, ...] | None:
    size = len(block.cov)
    if size == 1:
        return HALF, HALF
    if block.kind in ("order", "inverse order"):
        return simple_order_weights(size)[:: 1 if block.kind == "order" else -1]
    if last_only and block.kind == "equal" and block.rho == HALF:
        return (Fraction(1, size + 1),)
    return None


def _block_estimate(block: Block, digits: int | None, last_only: bool) -> Estimate:
    if rational := _rational_weights(block, last_only):
        return Estimate.exact(rational)
    if block.kind == "equal":
        return equal_weights(len(block.cov), block.rho, digits, last_only)
    if block.kind == "general":
        return general_weights(block.cov, digits, last_only)
    count = (digits or DOUBLE_DIGITS) + _BLOCK_GUARD_DIGITS
    values = converge(lambda mp: small_weights(PreciseKit(mp), block.cov), count)
    return Estimate.exact([binary_fraction(value) for value in values])


def _exact_weights(blocks: Sequence[Block], last_only: bool) -> list[Any]:
    import sympy

    if any(block.kind != "small" and not _rational_weights(block, last_only) for block in blocks):
        raise no_closed_form("the weights of this covariance")
    weights = np.array([sympy.Integer(1)])
    for block in blocks:
        rational = _rational_weights(block, last_only)
        part = (
            list(map(to_rational, rational))
            if rational
            else evaluate_all(functools.partial(small_weights, cov=block.cov), "exact")
        )
        weights = np.array([sympy.expand(w) for w in np.convolve(weights, part[-1:] if last_only else part)])
        limits.CLOSED_FORM_TERMS.check(max(len(w.args) for w in weights), "ask for a number of digits")
    return list(weights)


def _block_weights(blocks: Sequence[Block], digits: Digits, last_only: bool = False) -> tuple[list[Any], Any, Array]:
    """The blocks' weights convolved, with the largest error, and for floats the error of each."""
    if digits == "exact":
        return _exact_weights(blocks, last_only), 0, np.zeros(0)
    inner = digits and digits + len(str(len(blocks))) - 1
    product, rough, errors = flint.fmpq_poly([1]), np.ones(1), np.zeros(1)
    # The largest goes first, so that a block past a limit is met before any work.
    for block in sorted(blocks, key=lambda block: (block.kind != "general", -len(block.cov))):
        estimate = _block_estimate(block, inner, last_only).disturbed(block.error)
        part = slice(-1 if last_only else 0, None)
        values, floats = estimate.values[part], estimate.floats[part]
        product *= flint.fmpq_poly([flint.fmpq(v.numerator, v.denominator) for v in values])
        errors = np.convolve(errors, floats) + np.convolve(rough, estimate.errors[part])
        rough = np.convolve(rough, floats)
    weights = [Fraction(int(product[k].numerator), int(product[k].denominator)) for k in range(len(rough))]
    if digits is None:
        errors += np.spacing(rough)
        return [float(weight) for weight in weights], float(errors.max()), errors
    return ([to_digits(weight, digits) for weight in weights], to_digits(Fraction(1, 10**digits), 1), np.zeros(0))


def _computed_weights(cov: Array, method: str, digits: Digits, blocks: Sequence[Block] | None = None) -> Weights:
    blocks = _find(cov, method, digits) if blocks is None else blocks
    values, error, errors = _block_weights(blocks, digits)
    closed = all(block.kind not in ("equal", "general") for block in blocks)
    return Weights(
        tuple(values),
        tuple(range(len(values))),
        "closed-form" if closed else "quadrature",
        error,
        _recompute=functools.partial(_computed_weights, cov, method),
        _errors=tuple(errors.tolist()),
        _recomputes_quickly=not any(b.error or len(b.cov) > _QUICK.get(b.kind, math.inf) for b in blocks),
    )


def _find(cov: Array, method: str, digits: Digits) -> list[Block]:
    return [Block(cov, "general")] if method == "quadrature" and len(cov) else find_blocks(cov, digits is None)


def _obstacle(cov: Array, rank: int, blocks: Sequence[Block]) -> ExactorthError | None:
    """Why the weights can only be simulated, as the error to raise where that will not do."""
    if rank < len(cov):
        return InputError("the constraints are linearly dependent")
    largest, most = (
        max((len(b.cov) for b in blocks if b.kind == "general"), default=0),
        limits.GENERAL_DIMENSIONS.most,
    )
    return (
        LimitError(f"{largest} dimensions without structure are past the limit of {most}") if largest > most else None
    )


def refuse_simulation(cov: Array, rank: int, digits: Digits, method: str = "auto") -> list[Block]:
    """The blocks of a covariance whose weights must not be simulated."""
    blocks = _find(cov, method, digits) if rank == len(cov) else []
    if obstacle := _obstacle(cov, rank, blocks):
        advice = "leave out digits" if method == "auto" else 'use method="monte-carlo" without digits'
        raise type(obstacle)(f"{obstacle}, so the weights can only be simulated; {advice}")
    return blocks


def cone_weights(
    cov: Array, rank: int, digits: Digits = None, method: str = "auto", n_resamples: Any = 9999, rng: Any = None
) -> Weights:
    """The weights of an exact covariance of the given rank."""
    if method == "monte-carlo":
        if digits is not None:
            raise InputError('method="monte-carlo" guarantees no digits; leave out digits')
        return simulated_weights(cov, rank, n_resamples, rng)
    if digits is not None or method != "auto":
        return _computed_weights(cov, method, digits, refuse_simulation(cov, rank, digits, method))
    blocks = _find(cov, method, digits) if rank == len(cov) else []
    obstacle = _obstacle(cov, rank, blocks)
    if obstacle is None:
        return _computed_weights(cov, method, digits, blocks)
    weights = simulated_weights(cov, rank, n_resamples, rng)
    warn(f"{obstacle}, so the weights are simulated (monte-carlo), with standard errors up to {weights.error:.2g}")
    return weights


@with_shared_parameters
def chibar_weights(
    cov: Any,
    constraints: Any = None,
    *,
    n_equalities: int = 0,
    digits: Digits = None,
    method: str = "auto",
    rng: Any = None,
    n_resamples: int = 9999,
) -> Weights:
    """Chi-bar-square weights for a covariance, and optionally linear constraints.

    w_k is the chance that the projection of N(0, cov) on the orthant, in the metric of cov⁻¹, has k positive
    entries (Kudô 1963). With constraints, the weights are those of the inequality rows given the equality
    rows. Without `digits` the absolute error is at most 1e-12.

    Parameters
    ----------
    cov
        A positive definite matrix.
    constraints
        A matrix R for Rθ ≥ 0, or text such as "a < b < c; d = 0" over the column names of cov (x1, x2 and so
        on if it has none). By default every coordinate is constrained.
    n_equalities
        How many of the matrix's first rows are equalities.
    method
        "auto" uses closed forms and structure where it finds them, and simulates, with a warning, beyond 20
        general dimensions or for dependent constraints. "quadrature" uses the general engine throughout,
        and "monte-carlo" simulates.

    >>> list(chibar_weights([[2, 1], [1, 2]], digits="exact"))
    [1/6, 1/2, 1/3]
    >>> chibar_weights([[4, 1, 2, 0], [1, 3, 0, 1], [2, 0, 5, 1], [0, 1, 1, 2]], digits=20)[4]
    0.13063446090921792255
    """
    digits, method = read_digits(digits), read_choice(method, "method", _METHODS)
    matrix, names = read_covariance(cov)
    if constraints is None and n_equalities == 0:
        return cone_weights(matrix, len(matrix), digits, method, n_resamples, rng)
    rows = np.eye(len(matrix), dtype=int) if constraints is None else constraints
    cone = read_constraints(rows, 0, n_equalities, parameter_names(names, len(matrix)))
    return cone_weights(cone.cone_covariance(matrix), cone.rank, digits, method, n_resamples, rng)


@with_shared_parameters
def orthant_probability(cov: Any, *, digits: Digits = None) -> Any:
    """P(Z ≥ 0) for Z ~ N(0, cov): the last chi-bar-square weight.

    Parameters
    ----------
    cov
        A positive definite matrix.

    >>> orthant_probability([[2, 1, 1], [1, 2, 1], [1, 1, 2]], digits="exact")
    1/4
    """
    digits = read_digits(digits)
    return _block_weights(find_blocks(read_covariance(cov)[0], digits is None), digits, last_only=True)[0][0]
