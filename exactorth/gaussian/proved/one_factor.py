"""A box whose covariances are λ_i λ_j, as one integral by the trapezoid rule.

The integrand is f(z) = φ(z) Π (Φ(s upper_i - slope_i z) - Φ(s lower_i - slope_i z)), which is log-concave and entire.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx

from exactorth.arithmetic.aliases import Array
from exactorth.cones import structure
from exactorth.cones.regions import Region
from exactorth.gaussian.proved.balls import as_probability, ball, normal_mass, signed_root, up_to
from exactorth.gaussian.proved.scales import Span

_SPARE_BITS = 24
_STEPS_PER_CDF = 30


@dataclass(frozen=True)
class _Coordinate:
    """Signed squares, x |x|, which are rational. None is no limit."""

    lower: Fraction | None
    upper: Fraction | None
    slope: Fraction

    def at(self, scale: arb) -> Callable[[arb], arb]:
        """The chance of its limits, given the factor."""
        slope = signed_root(self.slope)
        limits = [None if limit is None else scale * signed_root(limit) for limit in (self.lower, self.upper)]
        return lambda z: normal_mass(*(None if limit is None else limit - slope * z for limit in limits))


class _Integrand:
    """f at the multiples of a step."""

    def __init__(self, coordinates: Counter[_Coordinate], scale: arb, step: arb) -> None:
        self._step = step
        self._factors = [(coordinate.at(scale), count) for coordinate, count in coordinates.items()]

    def __call__(self, node: int) -> arb:
        z = node * self._step
        value = (-z * z / 2).exp() / (2 * arb.pi()).sqrt()
        for chance, count in self._factors:
            value *= chance(z) ** count
        return value

    def peak(self) -> int:
        """About the node where f is greatest. No bound rests on it."""
        reach = 1
        while self(reach) > self(reach // 2) or self(-reach) > self(-(reach // 2)):
            reach *= 2
        low, high = -reach, reach
        while low < high:
            middle = (low + high) // 2
            if self(middle + 1) > self(middle):
                low = middle + 1
            else:
                high = middle
        return low

    def sum_beyond(self, start: int, direction: int, most: int) -> arb:
        """The sum over all the nodes on one side of `start`, of which at most `most` are visited."""
        total, value, ratio = arb(0), self(start), arb(1)
        negligible = value * arb(2) ** -ctx.prec
        for distance in range(1, most + 1):
            previous, value = value, self(start + direction * distance)
            total, ratio = total + value, value / previous
            if value < negligible:
                break
        if not ratio < 1:
            return arb.nan()
        # The ratios of a log-concave sequence fall, so a geometric series bounds the rest.
        return total + up_to(value * ratio / (1 - ratio))


def _nodes_per_unit(growth: Fraction, bits: int) -> int:
    """Enough that exp(-2π² nodes² / growth) is below 2^-bits, since log 2 / 2π² < 1/28."""
    return math.isqrt(math.ceil(growth * bits / 28)) + 1


def _nodes_per_side(growth: Fraction, bits: int) -> int:
    """From its peak f falls at least as fast as φ does, and 2 log 2 < 3/2."""
    return _nodes_per_unit(growth, bits) * (math.isqrt(3 * bits // 2) + 2)


class OneFactor:
    """F(s), with a relative error."""

    spare_bits = _SPARE_BITS

    def __init__(self, region: Region, loadings: Array) -> None:
        """The loadings are λ_i |λ_i|, in the units of the covariance."""
        self._coordinates: Counter[_Coordinate] = Counter()
        for loading, variance, *ends in zip(
            loadings, region.exact_cov.diagonal(), region.lower, region.upper, strict=True
        ):
            own_variance = variance - abs(loading)
            lower, upper = (None if abs(end) == math.inf else end * abs(end) / own_variance for end in ends)
            self._coordinates[_Coordinate(lower, upper, loading / own_variance)] += 1
        # |φ(x + iy)| = φ(x) exp(y²/2), and so |f(x + iy)| ≤ f(x) exp(growth y²/2).
        self._growth = sum((count * abs(c.slope) for c, count in self._coordinates.items()), Fraction(1))

    def steps(self, span: Span, bits: int) -> int:
        walls = sum((c.lower is not None) + (c.upper is not None) for c in self._coordinates)
        return span.count * 2 * _nodes_per_side(self._growth, bits) * walls * _STEPS_PER_CDF

    def over(self, span: Span) -> Callable[[arb], arb]:
        return self._chance

    def _chance(self, scale: arb) -> arb:
        step = 1 / arb(_nodes_per_unit(self._growth, ctx.prec))
        integrand = _Integrand(self._coordinates, scale, step)
        peak, most = integrand.peak(), _nodes_per_side(self._growth, ctx.prec)
        total = integrand(peak) + integrand.sum_beyond(peak, 1, most) + integrand.sum_beyond(peak, -1, most)
        # By Poisson's summation formula the relative error is at most 2 Σ decay^(m²) over m ≥ 1.
        decay = (-2 * (arb.pi() / step) ** 2 / ball(self._growth)).exp()
        return as_probability(step * total / (1 + arb(0, 2) * decay / (1 - decay)))


def one_factor(region: Region) -> OneFactor | None:
    """None unless the matrix, of two rows or more, has exactly that form."""
    form = structure.one_factor(region.exact_cov)
    return OneFactor(region, form.squares * region.exact_cov.diagonal()) if form and form.defect == 0 else None
