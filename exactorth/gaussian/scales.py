"""Panels in the factor s by which a region is stretched, and the weights that average a probability over s.

For the normal law s is 1. For the t law on ν degrees of freedom, ν s² is chi-square.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.gaussian.panels import Nodes, Rule, gauss_rule
from exactorth.gaussian.refinement import BeyondThisArithmeticError, Effort, Real, widened

_LOG_LENGTH = 0.9
"""On a panel this long in log s, each node gives about a digit of a Gaussian of any width."""
_FIRST_PANEL = 4
"""In standard deviations of the narrowest Gaussian."""
_FIRST_PANEL_OF_T = 0.8
"""Shorter, because there the integrand is interpolated, which has half the order of Gauss's rule."""
_TAIL_LOG_LENGTH = 0.6
_FIRST_PANEL_OF_CURVE = 1.5
_CURVE_LOG_LENGTH = 0.5
_BEND = 6
_STEPS_PER_NODE = 20_000
"""What laying out a node costs, however few the faces."""
_DEPTH_OF_ONE_PIECE = 20
"""Integrals that are nested deeply have sharper features, and so need shorter panels."""
_SHIFT_OF_ONE_PIECE = 2
_END = 37
"""The grid ends near s² = 37. A face that has not decayed by then is still within 10^(-digits/37) of its start."""


@dataclass(frozen=True)
class Outline:
    """What a grid must know of a probability F(s), in standard deviations."""

    steepest: Real
    """No Gaussian in F is narrower than exp(-steepest² s² / 2)."""
    distance: Real
    """The event's probability is at most about exp(-distance² s² / 2). If that is not 0, the grid has a tail."""
    depth: int = 1
    """How deeply the integrals over s are nested."""
    shift: Real = 0
    """No Gaussian in F has its peak further than this from s = 0."""

    def pieces(self, end: Real) -> int:
        """The parts into which each usual panel is cut."""
        moved = self.shift * min(1, self.steepest * end / _FIRST_PANEL)
        return math.ceil(math.sqrt(self.depth / _DEPTH_OF_ONE_PIECE)) * (1 + int(moved / _SHIFT_OF_ONE_PIECE))


@dataclass(frozen=True)
class Scales:
    nodes: Nodes
    weights: Array
    """One for each point. Those that are zero mark points whose values are not wanted."""
    beyond: Real
    """How much s²/2 grows from the last weighted point to the end of the grid."""

    @property
    def is_wanted(self) -> Array:
        return np.asarray(self.weights != 0)

    @property
    def wanted(self) -> Array:
        return np.asarray(self.nodes.points[self.is_wanted])

    def stretched(self, factor: Real) -> "Scales":
        """The same grid for a region that is `factor` times as large."""
        nodes = replace(self.nodes, points=self.nodes.points * factor, measure=self.nodes.measure * factor)
        return Scales(nodes, self.weights, self.beyond * widened(factor) ** 2)

    def rounded(self, effort: Effort) -> "Scales":
        weights = effort.numbers(self.weights)
        if not weights.any():
            # Far out in a t's tail, every weight underflows.
            raise BeyondThisArithmeticError
        return Scales(self.nodes.rounded(effort.dtype), weights, self.beyond)


def _geometric(start: Real, end: Real, log_length: Real = _LOG_LENGTH) -> list[Real]:
    """Edges in equal ratios, after `start` and up to `end`."""
    span = gmpy2.log(end / start)
    count = math.ceil(span / log_length)
    return [start * gmpy2.exp(span * k / count) for k in range(1, count)] + [end] * (count > 0)


def _from_zero(end: Real, steepest: Real) -> list[Real]:
    if steepest * end <= _FIRST_PANEL:
        return [gmpy2.mpfr(0), end]
    first = _FIRST_PANEL / steepest
    return [gmpy2.mpfr(0), first, *_geometric(first, end)]


def _tail(start: Real, end: Real, distance: Real) -> list[Real]:
    """Edges after `start`. They crowd there if F falls fast, since its own digits come from there."""
    if not distance:
        return []
    if distance * start * 2 < _FIRST_PANEL:
        return _geometric(start, end)
    # In the variable √(s² - start²) the Gaussians are centred again.
    first = _FIRST_PANEL / distance
    excesses = [first, *_geometric(first, gmpy2.sqrt(end**2 - start**2), _TAIL_LOG_LENGTH)]
    return [gmpy2.hypot(start, excess) for excess in excesses]


def _on_panels(edges: list[Real], marked_edge: Real, pieces: int, effort: Effort) -> Scales:
    """In gmpy2 floats, with all the weight on the marked edge."""
    limits.SHIFTED_WORK.check(_STEPS_PER_NODE * len(edges) * pieces * effort.order, "check the units of the limits")
    rule = gauss_rule(effort.order, effort.bits)
    usual = np.array(edges, object)
    lengths = np.repeat(np.diff(usual) / pieces, pieces)
    starts = np.repeat(usual[:-1], pieces) + lengths * (np.arange(len(lengths)) % pieces)
    points = np.append(starts[:, None] + lengths[:, None] * rule.nodes, marked_edge)
    measure = np.repeat(lengths * gmpy2.rec_sqrt(2 * gmpy2.const_pi()), effort.order)
    weights = np.zeros(len(points), object)
    weights[-1] = 1
    nodes = Nodes(points, measure, rule, edges.index(marked_edge) * pieces)
    return Scales(nodes, weights, (edges[-1] ** 2 - marked_edge**2) / 2)


def normal_scales(outline: Outline, effort: Effort) -> Scales:
    one = gmpy2.mpfr(1)
    edges = _from_zero(one, outline.steepest) + _tail(one, gmpy2.sqrt(1 + _END), outline.distance)
    return _on_panels(edges, one, outline.pieces(one), effort).rounded(effort)


def all_scales(outline: Outline, end: Real, effort: Effort) -> tuple[Scales, Array]:
    """With Gauss's weight on every node up to `end`, on panels short enough to interpolate on; and their edges."""
    first = _FIRST_PANEL_OF_CURVE / max(outline.steepest, gmpy2.mpfr(1))
    # The largest of many statistics has a sharp law, but is hardly ever beyond the bend.
    bend = gmpy2.mpfr(min(_BEND, end))
    edges = [gmpy2.mpfr(0), first, *_geometric(first, bend, _CURVE_LOG_LENGTH / outline.pieces(end))]
    edges += _geometric(bend, gmpy2.mpfr(end), _CURVE_LOG_LENGTH)
    nodes = _on_panels(edges, edges[-1], 1, effort).nodes
    return Scales(nodes, np.append(_gauss_weights(nodes), 0), 0).rounded(effort), np.array(edges, float)


def _gauss_weights(nodes: Nodes) -> Array:
    measure = nodes.measure.reshape(-1, len(nodes.rule.nodes)) * gmpy2.sqrt(2 * gmpy2.const_pi())
    return np.asarray(measure * nodes.rule.precise[:, -1]).ravel()


def _power_weights(rule: Rule, df: Real) -> Array:
    """Factors for Gauss's weights that make them integrate x^(df - 1) times a polynomial over [0, 1]."""
    x = 2 * rule.nodes - 1
    older, legendre, moment = 0 * x, 0 * x + 1, 1 / df
    factors = 0 * x
    for k in range(len(x)):
        # `moment` is the integral of x^(df - 1) times the Legendre polynomial of degree k.
        factors = factors + (2 * k + 1) * moment * legendre
        older, legendre = legendre, ((2 * k + 1) * x * legendre - k * older) / (k + 1)
        moment *= (df - k - 1) / (df + k + 1)
    return np.asarray(factors)


def _chi_weights(grid: Nodes, df: Real, low: Real, high: Real) -> Array:
    """The density of s times Gauss's weights, between two edges."""
    nodes, order = grid.points[:-1], len(grid.rule.nodes)
    powers = (df - 1) * elementwise(gmpy2.log, nodes)
    measure = _gauss_weights(grid)
    if low == 0:
        # s^(df - 1) is not smooth at 0, so the first panel takes it into its rule.
        powers[:order] = (df - 1) * gmpy2.log(nodes[0] / grid.rule.nodes[0])
        measure[:order] *= _power_weights(grid.rule, df)
    constant = gmpy2.log(2) + df / 2 * gmpy2.log(df / 2) - gmpy2.lngamma(df / 2)
    weights = measure * elementwise(gmpy2.exp, constant + powers - df * nodes * nodes / 2)
    return np.append(np.where((low < nodes) & (nodes < high), weights, 0), 0)


def student_scales(outline: Outline, exact_df: Fraction, reach: float, effort: Effort) -> Scales:
    """The weights cover all but exp(-reach) of the density of s times exp(-distance² s² / 2)."""
    # The logarithm of the density is a difference of terms of size df.
    with gmpy2.context(precision=effort.bits + math.ceil(exact_df).bit_length() + 16):
        df = gmpy2.mpfr(exact_df)
        # That product is the density of peak · s, whose tails have the bounds of Laurent and Massart (2000).
        peak = gmpy2.sqrt(df / (df + outline.distance**2))
        spread = 2 * gmpy2.sqrt(reach / df)
        high = peak * gmpy2.sqrt(1 + spread + 2 * reach / df)
        low = peak * gmpy2.sqrt(max(1 - spread, gmpy2.exp(-1 - 2 * reach / df)))

        first = _FIRST_PANEL_OF_T / gmpy2.sqrt(outline.steepest**2 + df)
        if low < first:
            low, edges = gmpy2.mpfr(0), [gmpy2.mpfr(0), first]
        else:
            edges = _from_zero(low, outline.steepest)
        # A panel spans a few standard deviations of s, and F falls by no more than exp(-5) on it.
        log_length = 1 / max(1 / _LOG_LENGTH, (gmpy2.sqrt(df) + 2) / 2.8, (outline.distance * peak) ** 2 / 5)
        edges += _geometric(edges[-1], high, log_length)
        edges += _tail(high, gmpy2.sqrt(2 * high**2 + _END * peak**2), outline.distance)

        scales = _on_panels(edges, high, outline.pieces(high), effort)
        return replace(scales, weights=_chi_weights(scales.nodes, df, low, high)).rounded(effort)
