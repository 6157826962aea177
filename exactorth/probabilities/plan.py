"""The probability of a region: choose the route for each independent block, and combine them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import gmpy2
import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import DOUBLE_DIGITS, bits_for
from exactorth.cones.covariance import as_fractions
from exactorth.cones.regions import Region
from exactorth.cones.structure import (
    MOST_DEFECT,
    Form,
    chain,
    equal_correlations,
    independent_blocks,
    one_factor,
    relative_harm,
)
from exactorth.errors import LimitError
from exactorth.gaussian.refinement import LEAST_IN_DOUBLES, OWN_DIGITS, Real, settled
from exactorth.probabilities.blocks import Block, Blocks, Event
from exactorth.probabilities.routes.centred import has_weights, is_centred, last_weight
from exactorth.probabilities.routes.faces import FacesBlock, box_faces, exchangeable_block, general_block
from exactorth.probabilities.routes.markov import chain_block
from exactorth.probabilities.routes.one_factor import one_factor_block
from exactorth.weights.routes.rounded import warn_of_rounding
from exactorth.weights.routes.route import QUICK_DIMENSIONS

QUICK_FACES = 3**7
"""Up to this many, the recursion over all faces is as quick as a route that uses structure."""
_QUICK_EXCHANGEABLE_SIZE = 60
_MOST_CANCELLATION = 100
_MOST_WARNED_DEFECT = 1e-6
"""Up to this, a rounded structure with a warning is far better than simulation."""
_DISTANT = 1e-60
_MOST_DF = 10**9
_ROUNDED_STRUCTURE = (
    "the covariance has its structure only up to rounding, which could change the digits asked for; "
    "give its entries exactly, as fractions or decimal text, or ask for fewer digits"
)


@dataclass(frozen=True)
class Plan:
    blocks: Blocks | None
    """None if the region has no volume."""
    forms: tuple[Form, ...] = ()
    """Those that stand in for blocks of the covariance."""
    has_faces: bool = False
    """Opposite faces can cancel."""

    def value(self, event: Event, digits: int | None) -> Real:
        if self.blocks is None:
            return int(event == "outside")
        return settled(partial(self.blocks.average, event), digits, self.has_faces and event != "outside")

    def harm(self, value: Real, tolerance: float) -> float:
        """By how much of itself their rounding could change a value. It is found more sharply if that is too much."""
        logarithm = float(gmpy2.log(value))
        rough = relative_harm(sum(form.rough_defect for form in self.forms), logarithm)
        return rough if rough <= tolerance else relative_harm(sum(form.defect for form in self.forms), logarithm)


def _structured_blocks(part: Region) -> Iterator[tuple[Block | None, Form]]:
    """The routes that the block's structure may allow, the quickest first."""
    equal = equal_correlations(part.cov) if len(part) > 3 else None
    if equal and (len(part) <= _QUICK_EXCHANGEABLE_SIZE or equal.rho < 0):
        yield exchangeable_block(part, equal), equal
    if box_faces(part) <= QUICK_FACES:
        return
    if (factor := one_factor(part.cov)) and factor.is_within(_MOST_WARNED_DEFECT):
        yield one_factor_block(part, factor), factor
    if (links := chain(part.cov)) and links.is_within(_MOST_WARNED_DEFECT):
        yield chain_block(part, links), links


def _routed(part: Region, most_defect: float, method: str, is_lenient: bool) -> tuple[Block | None, Form | None]:
    most_faces = limits.QUADRATURE_FACES if method == "quadrature" else limits.BOX_FACES
    is_too_large, rounded = box_faces(part) > most_faces.most, None
    for block, form in _structured_blocks(part) if is_too_large or method != "quadrature" else ():
        if block and form.is_within(most_defect):
            return block, form
        if block and not rounded and form.is_within(_MOST_WARNED_DEFECT):
            rounded = block, form
    if rounded and is_too_large and is_lenient:
        return rounded
    if rounded:
        most_faces.check(box_faces(part), _ROUNDED_STRUCTURE)
    return general_block(part, most_faces), None


def planned(region: Region, most_defect: float, method: str = "auto", is_lenient: bool = False) -> Plan:
    """It raises LimitError if some block can only be simulated.

    Structure counts up to `most_defect`, or if `is_lenient` further, for a block that has no other route.
    """
    blocks, forms = [], []
    for part in map(region.part, independent_blocks(region.cov != 0)):
        block, form = _routed(part, most_defect, method, is_lenient)
        if block is None:
            return Plan(None)
        blocks.append(block)
        forms += [form] if form else []
    return Plan(Blocks(blocks, region.df), tuple(forms), any(isinstance(block, FacesBlock) for block in blocks))


def tolerance_for(digits: int | None) -> float:
    return 10.0 ** -(OWN_DIGITS if digits is None else digits + 1)


def _recentred(region: Region) -> Region:
    """A narrow box beside the mean is stretched about a point of its own, so that opposite faces do not cancel."""
    if region.df is not None or not (is_bounded := region.is_finite.all(axis=1)).any():
        return region
    centre = np.clip(0 * region.delta, region.lower, region.upper)
    ratios = 1 + 2 * abs(centre[is_bounded]) / (region.upper - region.lower)[is_bounded]
    if math.prod(ratios) < _MOST_CANCELLATION or not region.is_regular:
        return region
    return replace(region, lower=region.lower - centre, upper=region.upper - centre, delta=-centre)


def averaged(region: Region, event: Event, digits: int | None, method: str = "auto") -> Real:
    """A matrix that has a structure only up to rounding is taken to have it, if that cannot change the digits."""
    tolerance = tolerance_for(digits)
    plan = planned(region, tolerance if digits else MOST_DEFECT, method, is_lenient=digits is None)
    value = plan.value(event, digits)
    if not plan.forms or (harm := plan.harm(value, tolerance)) <= tolerance:
        return value
    try:
        exact = planned(region, 0, method)
    except LimitError:
        if digits is not None:
            raise
        warn_of_rounding(harm)
        return value
    return exact.value(event, digits)


def _goes_by_weights(part: Region, digits: int | None) -> bool:
    """Large blocks with one factor have a quicker way. So have long chains, but for many digits that weights reach."""
    if not is_centred(part) or len(part) > limits.MATRIX_SIZE.most:
        return False
    if len(part) <= QUICK_DIMENSIONS:
        return True
    if (factor := one_factor(part.cov)) and factor.is_within(MOST_DEFECT):
        return False
    is_chain = (links := chain(part.cov)) and links.is_within(MOST_DEFECT) and chain_block(part, links)
    return not is_chain or (digits is not None and has_weights(part))


def _computed(region: Region, outside: bool, digits: int | None, method: str) -> Real:
    by_weights = np.zeros(len(region), bool)
    if method != "quadrature":
        for group in independent_blocks(region.cov != 0):
            by_weights[group] = _goes_by_weights(region.part(group), digits)
    if not len(region):
        return int(not outside)
    if not by_weights.any():
        return averaged(region if outside else _recentred(region), "outside" if outside else "inside", digits, method)
    # Then the inside is at most 1/2, so the outside loses no digits.
    each = digits and digits + int(not by_weights.all())
    centred = last_weight(region.part(np.flatnonzero(by_weights)), each)
    rest = _computed(region.part(np.flatnonzero(~by_weights)), False, each, method)
    with gmpy2.context(precision=2 * bits_for(digits or DOUBLE_DIGITS) + 64):
        inside = gmpy2.mpfr(centred) * rest
        return 1 - inside if outside else inside


def _crossing_bounds(region: Region) -> Array:
    """For each wall, at least the chance of being beyond it."""
    variances = as_fractions(region.cov.diagonal())[region.variables]
    scores, shifts = (
        np.sqrt(np.clip(squares / variances, 0, 1e300).astype(float))
        for squares in (region.offsets * abs(region.offsets), region.delta[region.variables] ** 2)
    )
    df = _MOST_DF if region.df is None else float(min(region.df, Fraction(_MOST_DF)))
    if not shifts.any():
        return np.asarray(special.stdtr(df, -scores))
    # Either Z or delta must cover half of the way.
    ratios = 2 * np.minimum(shifts, scores) / np.maximum(scores, np.finfo(float).tiny)
    return np.asarray(special.stdtr(df, -scores / 2) + special.chdtr(df, df * ratios**2))


def computed(region: Region, outside: bool, digits: int | None, method: str = "auto") -> Real:
    """A double or a gmpy2 float, which may be below the least double; an int only where that is exact."""
    if digits is None and (is_distant := (bounds := _crossing_bounds(region)) < _DISTANT).any():
        # A limit such as 1e300, in place of infinity, is left out if that cannot change the value.
        value = _computed(region.with_walls(~is_distant), outside, None, method)
        if value > LEAST_IN_DOUBLES + bounds[is_distant].sum() / np.finfo(float).eps:
            return min(float(value), 1.0)
    return min(_computed(region, outside, digits, method), 1.0)
