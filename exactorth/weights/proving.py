"""Weights with `prove`: a proof for each independent block, and their product.

A route says only what exact structure a block has. Every number comes from gaussian/proved/.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import arb, fmpq, fmpq_poly

from exactorth.arithmetic.aliases import Array, Precise, Value
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.flint_matrices import as_fraction, exact_matrix
from exactorth.arithmetic.precision import (
    DOUBLE_DIGITS,
    Digits,
    ball_precision,
    bits_for,
    decimal_size,
    to_rational,
    working_precision,
)
from exactorth.arithmetic.printing import number_text
from exactorth.cones.structure import independent_blocks
from exactorth.errors import PrecisionError
from exactorth.gaussian.proved.balls import Interval, Proof, ends
from exactorth.gaussian.proved.tails import mixture_tail
from exactorth.gaussian.proved.weights import equal_proof, general_proof, lattice_proof, stirling_weights
from exactorth.gaussian.refinement import Estimate, Real
from exactorth.inputs.arguments import read_number
from exactorth.weights.plan import Plan, best_plan
from exactorth.weights.routes.arcsines import Arcsines
from exactorth.weights.routes.equal import EqualCorrelations
from exactorth.weights.routes.lattice import Faces
from exactorth.weights.routes.polar import Polar
from exactorth.weights.routes.route import Route
from exactorth.weights.routes.stirling import Stirling
from exactorth.weights.sequence import Weights, planned_weights, precise_weights, rounded_weights
from exactorth.weights.structure import structured_route

_GUARD_DIGITS = 3
_CLOSED_FORM_DIGITS = 30
"""How narrow the enclosure of an irrational closed form is made."""


def _proved_digits(digits: Digits) -> int:
    if digits == "exact":
        return _CLOSED_FORM_DIGITS
    return (digits or DOUBLE_DIGITS) + _GUARD_DIGITS


def narrowed(proofs: Sequence[Proof], bits: int) -> list[list[arb]]:
    """Every block is checked against the limit before any is begun."""
    for proof in proofs:
        proof.check(bits)
    return [proof.narrowed(bits) for proof in proofs]


def bits_for_each(digits: Digits, blocks: int) -> int:
    """The blocks' relative errors add."""
    return bits_for(_proved_digits(digits)) + blocks.bit_length()


def _rational_weights(route: Route | None) -> list[fmpq] | None:
    match route:
        case Stirling(groups):
            return stirling_weights(groups - 1)
        case Polar(Stirling(groups)):
            return stirling_weights(groups - 1)[::-1]
    return None


def _weights_proof(block: Array, route: Route) -> Proof:
    match route:
        case EqualCorrelations(size, rho):
            return equal_proof(size, rho)
        case Faces(_, lattice):
            return lattice_proof(block, lattice)
    # That includes a structure that holds only up to rounding: the proof is for the matrix as given.
    return general_proof(block)


def _intervals(blocks: Sequence[Array], plan: Plan, digits: Digits) -> list[Interval]:
    """The product of the blocks' polynomials, which stays exact as long as it can."""
    exact, proofs = fmpq_poly([1]), []
    for block, route in zip(blocks, plan.routes, strict=True):
        if rational := _rational_weights(route):
            exact *= fmpq_poly(rational)
        else:
            proofs.append(_weights_proof(block, route))
    if not proofs:
        weights = list(map(as_fraction, exact.coeffs()))
        return [Interval(weight, weight) for weight in weights]
    bits = bits_for_each(digits, len(proofs))
    factors = narrowed(proofs, bits)
    with ball_precision(2 * bits):
        # Every term is positive, so nothing cancels.
        product = functools.reduce(np.convolve, map(np.array, factors), np.array([arb(w) for w in exact.coeffs()]))
    return [ends(weight) for weight in product]


def _meanings(value: Value) -> list[Fraction]:
    """A rounded value as it is stored, and as it prints."""
    return [binary_fraction(value), read_number(number_text(value), "a weight")]


def check_closed_form(form: Precise, interval: Interval) -> None:
    """A closed form comes from the unproved code, so it is at least held against its enclosure."""
    value = form if form.is_Rational else form.evalf(2 * _CLOSED_FORM_DIGITS, maxn=10_000)
    slack = (interval.high - interval.low) / 10**6
    if not interval.low - slack <= read_number(value, "a closed form") <= interval.high + slack:
        raise PrecisionError("a closed form lies outside its proved enclosure; please report this matrix")


def _short_enclosure(numbers: Sequence[Fraction], digits: int) -> tuple[Precise, Precise]:
    """An interval that holds all the numbers, rounded outward to about `digits` digits."""
    low, high = min(numbers), max(numbers)
    if low < high:
        unit = Fraction(10) ** (decimal_size(high) - digits)
        low, high = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
    return to_rational(low), to_rational(high)


def _middle_weights(plan: Plan, intervals: Sequence[Interval], digits: Digits) -> Weights:
    if digits == "exact":
        return planned_weights(plan, digits)
    middles = tuple((low + high) / 2 for low, high in intervals)
    if digits is None:
        return rounded_weights(plan, Estimate(middles, np.array([float(high - low) for low, high in intervals])))
    return precise_weights(plan, middles, digits)


def proved_weights(blocks: Sequence[Array], plan: Plan, digits: Digits) -> Weights:
    """The weights of independent blocks, whose routes are the plan's in the same order."""
    if digits == "exact":
        # If there is no closed form, the refusal comes before the proof.
        plan.closed_form()
    intervals = _intervals(blocks, plan, digits)
    weights = _middle_weights(plan, intervals, digits)
    enclosures = []
    for value, interval in zip(weights, intervals, strict=True):
        held = list(interval)
        if digits == "exact":
            check_closed_form(value, interval)
        else:
            held += _meanings(value)
        enclosures.append(_short_enclosure(held, _proved_digits(digits)))
    return replace(weights, enclosures=tuple(enclosures))


def proved_by_blocks(cov: Array, rank: int, digits: Digits) -> Weights:
    """The proved weights of an exact covariance of the given rank."""
    blocks = [cov[np.ix_(group, group)] for group in independent_blocks(cov != 0)]
    routes: list[Route] = []
    for block in blocks:
        block_rank = len(block) if rank == len(cov) else exact_matrix(block).rank()
        routes += best_plan(block, block_rank).routes
    return proved_weights(blocks, Plan(tuple(routes)), digits)


def orthant_closed_form(cov: Array) -> Callable[[], arb] | None:
    """Encloses the last weight of one regular block, where that has a closed form."""
    route = structured_route(cov)
    if rational := _rational_weights(route):
        return lambda: arb(rational[-1])
    if isinstance(route, Arcsines):
        return lambda: general_proof(cov).enclose()[-1]
    return None


def middle(found: arb) -> Real:
    """As an mpmath number, since a far tail can be too small for a fraction."""
    mantissa, exponent = found.mid().man_exp()
    with working_precision(max(1, mantissa.bit_length())) as context:
        value: Real = context.ldexp(int(mantissa), int(exponent))
    return value


def proved_tail(weights: Weights, df_error: Fraction | None, x: Fraction, digits: int) -> Real:
    """P(X > x) for the chi-bar-square or F-bar law of proved weights, which must hold a few more than `digits`."""
    enclosures = [Interval(*(read_number(end, "an enclosure") for end in pair)) for pair in weights.enclosures or ()]
    return middle(mixture_tail(enclosures, weights.df, df_error, x, bits_for(digits + 1)))
