"""A Markov chain: each standardised variable is ρ times the one before it, plus a normal with the deviation σ.

The density of the paths that have kept within their limits is carried along the chain, on Gauss-Legendre panels that
fill each variable's interval. The outside is the sum of the chances of a first exit, and the rate is carried beside the
density, with a source at each limit. For a far box, paths are measured from the likeliest one, m. That multiplies the
density by exp(-m'Km/2 - (Km)'x), where K is the tridiagonal inverse of the correlations.
"""

import math
from typing import NamedTuple

import gmpy2
import numpy as np
from scipy import linalg

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import signed_roots
from exactorth.cones.covariance import as_fractions
from exactorth.cones.regions import Region
from exactorth.cones.structure import Chain
from exactorth.gaussian.panels import gauss_rule
from exactorth.gaussian.recursion import exponentials
from exactorth.gaussian.refinement import BeyondThisArithmeticError, Effort, Real
from exactorth.gaussian.scales import Outline, Scales
from exactorth.probabilities.blocks import Chances, Event
from exactorth.probabilities.routes.transitions import Panels, band_width, beyond, carried

_LEAST_INNOVATION = 1e-8
_LEAST_INNOVATION_OF_FEW = 1e-4
"""Smaller σ² need so many panels that the faces, or simulation, do better."""
_FEW = 20
_MOST_SQUARED_LIMIT = 10**100
_MOST_DEPTH = 80
_DRIFT = 2
"""Limits push the mass of the paths about this far from the likeliest one."""
_SCALES_AT_ONCE = 24
_CELLS_AT_ONCE = 1 << 17
_STEPS_PER_CELL = 4


class _Terms(NamedTuple):
    """An entry for each variable, in the chain's order and turned so that no ρ is negative. The first ρ is 0."""

    lower: Array
    upper: Array
    width: Array
    shift: Array
    rho: Array
    sigma: Array

    def limits(self, s: Array) -> tuple[Array, Array]:
        """With a row for each scale."""
        return s[:, None] * self.lower - self.shift, s[:, None] * self.upper - self.shift

    def forces(self, paths: Array) -> Array:
        """K times each row."""
        pulls = (paths - self.rho * np.roll(paths, 1, axis=1)) / self.sigma**2
        return np.asarray(pulls - np.roll(self.rho * pulls, -1, axis=1))


def _likeliest_paths(terms: _Terms, s: Array) -> Array:
    """By the primal-dual active set method, for all scales in one banded system. No result rests on its success."""
    lower, upper = terms.limits(s)
    paths, links = np.clip(0, lower, upper), -terms.rho / terms.sigma**2
    if not paths.any():
        return np.asarray(paths)
    diagonal = 1 / terms.sigma**2 - np.roll(terms.rho * links, -1)
    sides = np.sign(paths)
    for _ in range(2 * len(links)):
        is_free = (sides == 0).ravel()
        tiled = np.tile(links, len(s))
        above, below = tiled * np.roll(is_free, 1), np.roll(tiled * is_free, -1)
        bands = [above, np.where(is_free, np.tile(diagonal, len(s)), 1), below]
        held = np.select([sides > 0, sides < 0], [lower, upper])
        paths = linalg.solve_banded((1, 1), bands, held.ravel()).reshape(held.shape)
        crossed = (paths < lower).astype(int) - (paths > upper)
        previous, sides = sides, np.where(sides == 0, crossed, sides * (sides * terms.forces(paths) >= 0))
        if (sides == previous).all():
            break
    return np.asarray(np.clip(paths, lower, upper))


class _Layout(NamedTuple):
    """Where the mass lies, in doubles, with a row for each scale."""

    paths: Array
    low: Array
    high: Array
    """From the likeliest path, beyond these there is next to none."""
    radius: Array
    """Nor is there where an innovation is more than so many σ."""
    lengths: Array
    panels: Array

    def rows(self, rows: slice) -> "_Layout":
        return _Layout(*(part[rows] for part in self))


class ChainBlock:
    least_in_floats = 0.0

    def __init__(self, squares: _Terms) -> None:
        """The terms come as signed squares, x |x|, which are rational."""
        self._squares = squares
        self._terms = _Terms(*(signed_roots(part).astype(float) for part in squares))

    def outline(self, effort: Effort) -> Outline:
        terms = self._terms
        farthest = np.nan_to_num(np.abs([terms.lower, terms.upper]), posinf=0).max(axis=0)
        steepest = gmpy2.mpfr(np.linalg.norm((farthest + terms.rho * np.roll(farthest, 1)) / terms.sigma))
        depth = min(len(farthest), _MOST_DEPTH)
        if terms.shift.any():
            return Outline(steepest, 0, depth, gmpy2.mpfr(np.abs(terms.shift).max()))
        path = _likeliest_paths(terms, np.ones(1))
        return Outline(steepest, gmpy2.sqrt((path * terms.forces(path)).sum()), depth)

    def _margins(self, s: Array) -> Array:
        lower, upper = self._terms.limits(s)
        return np.asarray(np.minimum(-lower, upper).min(axis=1).clip(0))

    def margin(self, effort: Effort) -> Real:
        return gmpy2.mpfr(0 if self._terms.shift.any() else self._margins(np.ones(1))[0])

    def _layout(self, event: Event, s: Array, order: int, effort: Effort) -> _Layout:
        terms = self._terms
        lower, upper = terms.limits(s)
        paths = np.zeros(lower.shape) if event == "outside" else _likeliest_paths(terms, s)
        radius = np.hypot(math.sqrt(2 * effort.reach) + _DRIFT, self._margins(s) * (event != "inside"))
        # Against a force f, the mass falls at least as fast as exp(-f x - x²/2).
        forces = terms.forces(paths)
        up, down = forces.clip(0), (-forces).clip(0)
        squares = radius[:, None] ** 2
        high, low = squares / (up + np.sqrt(up**2 + squares)), -squares / (down + np.sqrt(down**2 + squares))
        lengths = (np.minimum(upper - paths, high) - np.maximum(lower - paths, low)).clip(0)
        # Gauss's rule misses about (e a² / 8 order)^order of a Gaussian, on a panel of 2a standard deviations.
        # Those errors add up along the chain.
        longest = 2 * math.sqrt(8 * order / math.e * 10 ** (-(effort.digits + math.log10(len(terms.rho))) / order))
        sharpness = np.hypot(1 / terms.sigma, np.roll(terms.rho / terms.sigma, -1))
        panels = np.ceil(lengths * (sharpness / longest + abs(forces) / order)).clip(1)
        return _Layout(paths, low, high, radius, lengths, panels)

    def _pairs(self, layout: _Layout) -> Array:
        """For each variable, about how many pairs of panels lead to it from the one before."""
        counts = layout.panels.max(axis=0)
        lengths, terms = layout.lengths / counts, self._terms
        widths = band_width(np.roll(lengths, 1, axis=1), lengths, terms.rho, terms.sigma * layout.radius[:, None])
        return np.asarray(counts * np.minimum(widths.max(axis=0), np.roll(counts, 1)))

    def _along(self, event: Event, terms: _Terms, s: Array, layout: _Layout, rule: Array, effort: Effort) -> Array:
        """F and the event, at a few scales."""
        paths, low, high = map(effort.numbers if effort.is_precise else np.asarray, layout[:3])
        forces = terms.forces(paths)
        lower, upper = (limits - paths for limits in terms.limits(s))
        has_lower, has_upper = lower >= low, upper <= high
        starts = np.maximum(lower, low)
        # A narrow interval's length is not left to a difference.
        lengths = np.where(has_lower & has_upper, s[:, None] * terms.width, np.minimum(upper, high) - starts).clip(0)
        lower_speeds = np.where(has_lower & (lengths > 0), -terms.lower, 0)
        upper_speeds = np.where(has_upper & (lengths > 0), terms.upper, 0)
        nodes, weights = rule
        density = effort.numbers([gmpy2.rec_sqrt(2 * gmpy2.const_pi())])

        # The chain starts from a point. A rate's masses come second on the first axis.
        before, exits = Panels(0 * s, 0 * s, 1, 0 * nodes[:1]), 0 * s
        masses = np.zeros((1 + (event == "rate"), len(s), 1, 1), s.dtype)
        masses[0] = 1
        is_tilted = layout.paths.any()
        is_balanced = not (is_tilted or effort.is_precise)
        for i, count in enumerate(layout.panels.max(axis=0).astype(int).tolist()):
            rho, sigma = terms.rho[i], terms.sigma[i]
            if event == "outside" or is_balanced:
                total = masses[0].sum(axis=(1, 2))
                leaving = beyond(masses[0], before, lower[:, i], upper[:, i], rho, sigma)
                exits = exits + leaving
            here = Panels(starts[:, i], lengths[:, i] / count, count, nodes)
            values = carried(masses, before, here, rho, sigma, layout.radius) * (density / sigma)
            if is_tilted:
                values *= exponentials(-forces[:, i, None, None] * here.points)
            masses, before = values * (here.length[:, None, None] * weights), here
            if is_balanced:
                # Like steps round alike, so along a chain the mass would drift from what has not left.
                kept = masses[0].sum(axis=(1, 2))
                masses *= np.where((2 * leaving < total) & (kept > 0), (total - leaving) / kept, 1)[:, None, None]
            if event == "rate":
                masses[1, :, 0, 0] += lower_speeds[:, i] * values[0, :, 0, 0]
                masses[1, :, -1, -1] += upper_speeds[:, i] * values[0, :, -1, -1]
        totals = masses.sum(axis=(2, 3)) * exponentials(-(paths * forces).sum(axis=1) / 2)
        return np.array([totals[0], exits if event == "outside" else totals[-1]])

    def chances(self, event: Event, scales: Scales, distance: Real, effort: Effort) -> Chances:
        if effort.dtype is np.longdouble:
            raise BeyondThisArithmeticError  # SciPy's Φ has only doubles.
        s, order = scales.wanted, 2 * effort.order
        layout = self._layout(event, s.astype(float), order, effort)
        at_once = int(np.clip(_CELLS_AT_ONCE // (order * self._pairs(layout).max()), 1, _SCALES_AT_ONCE))
        batches = [slice(start, start + at_once) for start in range(0, len(s), at_once)]
        cells = order * sum(len(s[rows]) * self._pairs(layout.rows(rows)).sum() for rows in batches)
        effort.check_work(cells * (order if effort.is_precise else _STEPS_PER_CELL))

        gauss = gauss_rule(order, effort.bits)
        rule = effort.numbers([gauss.nodes - 0.5, gauss.precise[:, -1]])
        if event == "rate":
            # A panel's edges are nodes without weight, so that a limit can be a source.
            rule = np.column_stack([effort.numbers([-0.5, 0]), rule, effort.numbers([0.5, 0])])
        terms = _Terms(*map(signed_roots, self._squares)) if effort.is_precise else self._terms
        parts = [self._along(event, terms, s[rows], layout.rows(rows), rule, effort) for rows in batches]
        return Chances(*np.hstack(parts))


def chain_block(region: Region, form: Chain) -> ChainBlock | None:
    """None if the numbers are too extreme."""
    variances = as_fractions(region.cov.diagonal())[form.order]
    links = np.append(0, abs(form.squares))
    turns = np.cumprod(np.append(1, np.where(form.squares < 0, -1, 1))).astype(object)
    lower, upper = np.sort([turns * region.lower[form.order], turns * region.upper[form.order]], axis=0)
    amounts = (lower, upper, upper - lower, turns * region.delta[form.order])
    squares = _Terms(*[*(x * abs(x) / variances for x in amounts), links, 1 - links])
    largest = max(abs(square) for part in squares for square in part if abs(square) != math.inf)
    least = _LEAST_INNOVATION if len(region) > _FEW else _LEAST_INNOVATION_OF_FEW
    if largest > _MOST_SQUARED_LIMIT or 1 - links.max() < least:
        return None
    return ChainBlock(squares)
