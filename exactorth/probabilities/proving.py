"""Probabilities with `prove`: the cheapest proof for each independent block, and their product.

Only exact structure counts, and every number comes from gaussian/proved/.
"""

import contextlib
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import arb

from exactorth import limits
from exactorth.arithmetic.aliases import Precise
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.precision import Digits, ball_precision
from exactorth.cones import structure
from exactorth.cones.covariance import clear_rank, dependent_row
from exactorth.cones.lattice import in_a_basis
from exactorth.cones.regions import Region, polyhedron
from exactorth.cones.structure import independent_blocks
from exactorth.errors import InputError, LimitError, PrecisionError
from exactorth.gaussian.proved.balls import Proof, ball, ends, work_of
from exactorth.gaussian.proved.boxes import ClosedForm, Faces, one_variable, wall_squares
from exactorth.gaussian.proved.one_factor import OneFactor, one_factor
from exactorth.gaussian.proved.scales import ONE, Curve, Span, joint_proof
from exactorth.gaussian.refinement import Real
from exactorth.probabilities.plan import QUICK_FACES
from exactorth.probabilities.routes.faces import box_faces
from exactorth.weights.by_balls import may_use_balls
from exactorth.weights.proving import bits_for_each, check_closed_form, middle, narrowed, orthant_closed_form

_QUADRATURE_STEPS = 500
"""By trial, about what the unproved method takes for each face and digit, in operations on balls."""


def _centred(region: Region) -> Region:
    """With an exact covariance, and no delta."""
    if region.df is not None and region.delta.any():
        raise InputError("prove is for the normal law and the central t; leave out delta or prove")
    lower, upper = region.lower - region.delta, region.upper - region.delta
    return replace(region, cov=region.exact_cov, lower=lower, upper=upper, delta=0 * region.delta)


def _rank(block: Region) -> int:
    rank: int = exact_matrix(block.cov).rank()
    basis = range(rank) if rank == len(block) else in_a_basis(block.cov)[0]
    if dependent_row(block.cov[np.ix_(basis, basis)]) is not None:
        raise InputError(
            "prove takes cov exactly as it is written, and so written it is slightly indefinite; "
            "give its entries as fractions, or give a regular cov with contrasts"
        )
    return rank


def _leading_zeros(square: Fraction, df: Fraction | None) -> int:
    """About how many bits of zeros lead the chance of crossing a wall at this squared distance."""
    if square <= 0:
        return 0
    if df is None:
        return math.ceil(square * Fraction(3, 4))
    return math.ceil(ends(ball(df / 2) * ball(square / df).log1p() / arb.const_log2()).high)


def _factor_or_faces(block: Region, factor: OneFactor, bits: int) -> Curve:
    # About the scales that a t needs.
    span = ONE if block.df is None else Span(arb(0), arb(4), bits)
    factor_bits = bits + factor.spare_bits
    factor_work = work_of(factor.steps(span, factor_bits), factor_bits)
    faces = Faces(block, len(block), min(factor_work, limits.PROOF_WORK.most))
    faces_bits = bits + faces.spare_bits + _leading_zeros(-min(wall_squares(block)), block.df)
    return Faces(block, len(block)) if work_of(faces.steps(span, faces_bits), faces_bits) < factor_work else factor


def _curve(block: Region, bits: int) -> Curve | None:
    """None if the block is empty or flat."""
    if len(block) == 1:
        return one_variable(block)
    if factor := one_factor(block):
        return _factor_or_faces(block, factor, bits)
    rank = _rank(block)
    is_orthant = len(block.offsets) == rank == len(block) and not block.offsets.any()
    if is_orthant and (form := orthant_closed_form(block.cov * np.outer(block.signs, block.signs))):
        return ClosedForm(lambda scale: form())
    faces = Faces(block, rank)
    return None if faces.is_empty() else faces


def _proofs(region: Region, outside: bool, digits: Digits) -> list[Proof] | None:
    """Of factors whose product is the probability. None if the region is empty or flat."""
    region = _centred(region)
    blocks = [region.part(group) for group in independent_blocks(region.cov != 0)]
    curves = [_curve(block, bits_for_each(digits, len(blocks))) for block in blocks]
    found = [curve for curve in curves if curve]
    if len(found) < len(curves):
        return None
    nearest = min(wall_squares(region))
    df = region.df if region.offsets.any() else None
    if outside or df is not None:
        return [joint_proof(found, df, len(region), outside, _leading_zeros(nearest if outside else -nearest, df))]
    proofs = []
    for block, curve in zip(blocks, found, strict=True):
        zeros = _leading_zeros(-min(wall_squares(block)), None) if isinstance(curve, Faces) else 0
        proofs.append(joint_proof([curve], None, len(block), False, zeros))
    return proofs


def probability_ball(region: Region, outside: bool, digits: Digits, budget: float = math.inf) -> arb:
    """A ball that holds the probability, and is narrow to a few more than `digits` digits of its own."""
    proofs = _proofs(region, outside, digits)
    if proofs is None:
        return arb(int(outside))
    bits = bits_for_each(digits, len(proofs))
    factors = narrowed([replace(proof, budget=budget) for proof in proofs], bits)
    with ball_precision(2 * bits):
        return math.prod((factor for [factor] in factors), start=arb(1))


def proved_probability(region: Region, outside: bool, digits: int | None) -> Real:
    return middle(probability_ball(region, outside, digits))


def _faces_by_quadrature(block: Region) -> int | None:
    """About how many faces the unproved method would work on. None if it has a route that the proofs lack."""
    if not block.is_regular:
        limits.BOX_FACES.check(2 ** clear_rank(block.cov), "use fewer dimensions")
        shape = polyhedron(block)
        return None if shape is None else shape.size
    faces = box_faces(block)
    if faces <= QUICK_FACES:
        return faces
    forms = (find(block.cov) for find in (structure.one_factor, structure.equal_correlations, structure.chain))
    form = next((form for form in forms if form and form.is_within(structure.MOST_DEFECT)), None)
    if isinstance(form, structure.Chain) or (form and form.defect > 0):
        return None
    return min(faces, limits.PROOF_WORK.most)


def by_proof_if_cheaper(region: Region, outside: bool, digits: int) -> "Real | None":
    """The series is usually the quicker, but it grows with far limits and vertices as the quadrature does not."""
    if not may_use_balls(digits) or (region.df is not None and region.delta.any()):
        return None
    with contextlib.suppress(LimitError, PrecisionError):
        faces = [_faces_by_quadrature(region.part(group)) for group in independent_blocks(region.cov != 0)]
        if None not in faces:
            budget = _QUADRATURE_STEPS * sum(filter(None, faces)) * digits * (1 + digits / 20)
            found = probability_ball(region, outside, digits, budget * (1 if region.df is None else 3))
            return middle(found) if found > arb(10) ** -limits.SHIFTED_EXPONENT.most else None
    return None


def check_probability_closed_form(region: Region, form: Precise) -> None:
    check_closed_form(form, ends(probability_ball(region, False, "exact")))
