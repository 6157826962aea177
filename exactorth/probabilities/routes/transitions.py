"""One step of a Markov chain: masses on one variable's panels become a density on the next one's.

Between two panels, exp(-(d + a - b)²/2) splits into a factor for each node and a matrix that all pairs share. Here d
is the innovation between their centres, and a and b are what the two nodes add to it.
"""

from typing import NamedTuple

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import normal_cdf
from exactorth.gaussian.recursion import exponentials
from exactorth.gaussian.refinement import Real


class Panels(NamedTuple):
    """Equal panels side by side, with a start and a length for each scale."""

    start: Array
    length: Array
    size: int
    nodes: Array
    """Between -1/2 and 1/2."""

    @property
    def centres(self) -> Array:
        return np.asarray(self.start[:, None] + self.length[:, None] * (np.arange(self.size) + 0.5))

    @property
    def offsets(self) -> Array:
        return np.asarray(self.length[:, None] * self.nodes)

    @property
    def points(self) -> Array:
        """By scale, panel and node."""
        return np.asarray(self.centres[:, :, None] + self.offsets[:, None])


def band_width(earlier_length: Array, later_length: Array, rho: Array | float, farthest: Array) -> Array:
    """How many earlier panels a later one can be reached from, by an innovation up to `farthest`."""
    return np.asarray(np.ceil((2 * farthest + later_length) / np.maximum(rho * earlier_length, 1e-200)) + 1)


def _sources(earlier: Panels, later: Panels, rho: float, farthest: Array) -> Array:
    """Those earlier panels, by scale and later panel."""
    length, later_length = earlier.length.astype(float), later.length.astype(float)
    width = int(min(band_width(length, later_length, rho, farthest).max(), earlier.size))
    lowest = later.centres.astype(float) - (farthest + later_length / 2 + rho * earlier.start.astype(float))[:, None]
    first = np.clip(lowest / np.maximum(rho * length, 1e-200)[:, None], 0, earlier.size - width).astype(int)
    return np.asarray(first[:, :, None] + np.arange(width))


def carried(masses: Array, earlier: Panels, later: Panels, rho: Real, sigma: Real, radius: Array) -> Array:
    """Σ mass · exp(-(y - ρx)²/2σ²) at each later point y. The last three axes are scale, panel and node."""
    sources = _sources(earlier, later, float(rho), float(sigma) * radius)
    scales = np.arange(len(sources))[:, None, None]
    d = ((later.centres[:, :, None] - rho * earlier.centres[scales, sources]) / sigma)[..., None]
    a, b = later.offsets / sigma, earlier.offsets * (rho / sigma)
    shared = exponentials(-((a[:, None, :] - b[:, :, None]) ** 2) / 2)
    leaving = masses[:, scales, sources] * exponentials(d * (b[:, None, None] - d / 4))
    passed = (leaving.reshape(*leaving.shape[:2], -1, b.shape[1]) @ shared).reshape(*leaving.shape[:-1], -1)
    return np.asarray((passed * exponentials(-d * (a[:, None, None] + d / 4))).sum(axis=-2))


def beyond(masses: Array, earlier: Panels, lower: Array, upper: Array, rho: Real, sigma: Real) -> Array:
    """For each scale, the mass that the step takes outside the next limits."""
    centres = rho * earlier.points
    below, above = lower[:, None, None] - centres, centres - upper[:, None, None]
    return np.asarray((masses * (normal_cdf(below / sigma) + normal_cdf(above / sigma))).sum(axis=(1, 2)))
