"""Panels along the ray of means s μ, and the weights that average a probability over s.

For the normal law s is 1. For the t law on ν degrees of freedom, ν s² is chi-square.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, rounded_to
from exactorth.gaussian.panels import Rule, gauss_rule
from exactorth.gaussian.shifted.effort import Effort, Real, widened

_LOG_LENGTH = 0.9
"""On a panel this long in log s, each node gives about a digit of a Gaussian of any width."""
_FIRST_PANEL = 4
"""In standard deviations of the narrowest Gaussian."""
_FIRST_PANEL_OF_T = 0.8
"""Shorter, because there the integrand is interpolated, which has half the order of Gauss's rule."""
_TAIL_LOG_LENGTH = 0.6
_NEGLIGIBLE_EXPONENT = -(10**9)
"""A power of two just above where gmpy2 floats underflow. The rule cannot scale smaller values up."""
_END = 37
"""The grid ends near s² = 37. A face that has not decayed by then is still within 10^(-digits/37) of its start."""


@dataclass(frozen=True)
class Outline:
    """What a grid must know of a probability F(s), in standard deviations."""

    steepest: Real
    """No Gaussian in F is narrower than exp(-steepest² s² / 2)."""
    distance: Real
    """F(s) is at most about exp(-distance² s² / 2)."""


@dataclass(frozen=True)
class Scales:
    """The nodes of consecutive panels from 0, followed by one point more: the edge of a panel."""

    points: Array
    lengths: Array
    rule: Rule
    marked: int
    """The panel that starts at the last point."""
    weights: Array
    """One for each point. Most are zero."""
    beyond: Real
    """How much s²/2 grows from the last weighted point to the end of the grid."""

    @property
    def nodes(self) -> Array:
        return self.points[:-1]

    @cached_property
    def half_squares(self) -> Array:
        return np.asarray(self.nodes * self.nodes / 2)

    def stretched(self, factor: Real) -> "Scales":
        """The same grid for a mean that is `factor` times as long."""
        beyond = self.beyond * widened(factor) ** 2
        return replace(self, points=self.points * factor, lengths=self.lengths * factor, beyond=beyond)

    def _within_panels(self, values: Array) -> tuple[Array, Array]:
        """The integrals from each node to the end of its panel, and those over the whole panels."""
        order = len(self.rule.nodes)
        if values.dtype == object:
            values = values + gmpy2.exp2(_NEGLIGIBLE_EXPONENT)
        if values.dtype == np.longdouble:
            parts = values.reshape(-1, order) @ rounded_to(self.rule.precise, np.longdouble)
        else:
            parts = self.rule.within_panels(values.reshape(-1, order))
        parts = parts.reshape(len(values), -1, order + 1)
        parts *= self.lengths[:, None]
        return parts[:, :, :-1], parts[:, :, -1]

    def onward(self, values: Array) -> Array:
        """The integral of each row from each point to the end."""
        rests, wholes = self._within_panels(values)
        from_starts = np.cumsum(wholes[:, ::-1], axis=1)[:, ::-1]
        rests[:, :-1] += from_starts[:, 1:, None]
        return np.column_stack([rests.reshape(values.shape), from_starts[:, self.marked]])

    def from_zero(self, values: Array) -> Array:
        """The integral of each row from 0 to each point."""
        rests, wholes = self._within_panels(values)
        to_ends = np.cumsum(wholes, axis=1)
        to_nodes = to_ends[:, :, None] - rests
        return np.column_stack([to_nodes.reshape(values.shape), wholes[:, : self.marked].sum(axis=1)])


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
    if distance * start * 2 < _FIRST_PANEL:
        return _geometric(start, end)
    # In the variable √(s² - start²) the Gaussians are centred again.
    first = _FIRST_PANEL / distance
    excesses = [first, *_geometric(first, gmpy2.sqrt(end**2 - start**2), _TAIL_LOG_LENGTH)]
    return [gmpy2.hypot(start, excess) for excess in excesses]


def _on_panels(edges: list[Real], marked_edge: Real, effort: Effort) -> Scales:
    """In gmpy2 floats, with all the weight on the marked edge."""
    rule = gauss_rule(effort.order, effort.bits)
    usual = np.array(edges, object)
    lengths = np.repeat(np.diff(usual) / effort.pieces, effort.pieces)
    starts = np.repeat(usual[:-1], effort.pieces) + lengths * (np.arange(len(lengths)) % effort.pieces)
    points = np.append(starts[:, None] + lengths[:, None] * rule.nodes, marked_edge)
    weights = np.zeros(len(points), object)
    weights[-1] = 1
    beyond = (edges[-1] ** 2 - marked_edge**2) / 2
    return Scales(points, lengths, rule, edges.index(marked_edge) * effort.pieces, weights, beyond)


def _rounded(scales: Scales, effort: Effort) -> Scales:
    points, lengths, weights = map(effort.numbers, (scales.points, scales.lengths, scales.weights))
    return replace(scales, points=points, lengths=lengths, weights=weights)


def centred_scales(steepest: Real, flattest: Real, effort: Effort) -> Scales:
    """For the value at s = 0 of integrals whose Gaussians all lie between two widths."""
    end = gmpy2.sqrt(2 * effort.reach) / flattest
    edges = _from_zero(end, gmpy2.mpfr(steepest))
    return _rounded(_on_panels(edges, edges[0], effort), effort)


def normal_scales(outline: Outline, effort: Effort) -> Scales:
    one = gmpy2.mpfr(1)
    edges = _from_zero(one, outline.steepest) + _tail(one, gmpy2.sqrt(1 + _END), outline.distance)
    return _rounded(_on_panels(edges, one, effort), effort)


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


def _chi_weights(scales: Scales, df: Real, low: Real, high: Real) -> Array:
    """The density of s times Gauss's weights, between two edges."""
    nodes, order = scales.nodes, len(scales.rule.nodes)
    powers = (df - 1) * elementwise(gmpy2.log, nodes)
    measure = np.outer(scales.lengths, scales.rule.precise[:, -1]).ravel()
    if low == 0:
        # s^(df - 1) is not smooth at 0, so the first panel takes it into its rule.
        powers[:order] = (df - 1) * gmpy2.log(scales.lengths[0])
        measure[:order] *= _power_weights(scales.rule, df)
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

        scales = _on_panels(edges, high, effort)
        scales = replace(scales, weights=_chi_weights(scales, df, low, high))
    return _rounded(scales, effort)
