"""The weights of the semidefinite cone where they are known: under the metric tr Δ², and for size 2 in any metric."""

import functools
import itertools
import math
from abc import abstractmethod
from typing import cast

from flint import acb, arb, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.flint_matrices import as_fraction, exact_matrix
from exactorth.arithmetic.precision import (
    DOUBLE_DIGITS,
    GUARD_BITS,
    ball_precision,
    bits_for,
    no_closed_form,
    to_rational,
)
from exactorth.gaussian.refinement import Estimate
from exactorth.weights.routes.route import Route

_RING = fmpq_mpoly_ctx.get(("root_two", "root_half_pi"))
_ROOT_TWO, _ROOT_HALF_PI = _RING.gens()
_DETERMINANT = fmpq_mat([[0, 0, 1], [0, -2, 0], [1, 0, 0]])
"""Twice d11 d22 - d12², as a quadratic form."""


class _Formula(Route):
    """Weights from a formula whose terms cancel, so that the precision rises until each has its digits."""

    is_closed_form = True

    @abstractmethod
    def _balls(self) -> list[arb]: ...

    def estimate(self, digits: int | None) -> Estimate:
        wanted = bits = bits_for(digits or DOUBLE_DIGITS) + GUARD_BITS
        while True:
            bits *= 2
            with ball_precision(bits):
                balls = self._balls()
            if all(ball.rel_accuracy_bits() >= wanted for ball in balls):
                return Estimate.exact([as_fraction(ball.mid().fmpq()) for ball in balls])


def _reduced(value: fmpq_mpoly) -> fmpq_mpoly:
    return value % (_ROOT_TWO**2 - 2)


@functools.cache
def _moment(a: int) -> fmpq_mpoly:
    """m_a = ∫ x^a exp(-x²/2) dx, over x > 0."""
    if a < 2:
        return (_ROOT_HALF_PI, _RING.constant(1))[a]
    return (a - 1) * _moment(a - 2)


@functools.cache
def _skew_moment(a: int, b: int) -> fmpq_mpoly:
    """A_ab = ∫∫ sign(y - x) x^a y^b exp(-(x² + y²)/2) dx dy, over x, y > 0, by parts in y."""
    if a == b:
        return _RING.constant(0)
    if b == 0:
        return -_skew_moment(b, a)
    on_diagonal = _reduced(2 * _moment(a + b - 1) * (_ROOT_TWO / 2) ** (a + b))
    if b == 1:
        return on_diagonal - _moment(a)
    return on_diagonal + (b - 1) * _skew_moment(a, b - 2)


@functools.lru_cache(maxsize=32)
def _volumes(size: int) -> tuple[fmpq_mpoly, ...]:
    """Σ U(S) U(complement of S), over the sets S of powers below `size` with Σ (s + 1) = k.

    The eigenvalues' density has a Vandermonde determinant, which is expanded along the positive ones. U(S) is the
    integral of one minor over ordered positive values: the Pfaffian of A on S, bordered by m if its size is odd.
    """

    @functools.cache
    def pfaffian(powers: tuple[int, ...]) -> fmpq_mpoly:
        if not powers:
            return _RING.constant(1)
        if len(powers) % 2:
            others, row = powers, [_moment(b) for b in powers]
        else:
            others, row = powers[1:], [_skew_moment(powers[0], b) for b in powers[1:]]
        terms = ((-1) ** j * entry * pfaffian(others[:j] + others[j + 1 :]) for j, entry in enumerate(row))
        return _reduced(sum(terms, _RING.constant(0)))

    volumes = [_RING.constant(0)] * (math.comb(size + 1, 2) + 1)
    for count in range(size + 1):
        for chosen in itertools.combinations(range(size), count):
            rest = tuple(power for power in range(size) if power not in chosen)
            volumes[sum(chosen) + count] += pfaffian(chosen) * pfaffian(rest)
    return tuple(map(_reduced, volumes))


class TraceMetric(_Formula):
    """Matrices of any size, under the metric tr Δ². The weights are polynomials in √2 and 1/π."""

    def __init__(self, size: int) -> None:
        self._size = size

    @property
    def dimension(self) -> int:
        return math.comb(self._size + 1, 2)

    def _balls(self) -> list[arb]:
        root_two, root_half_pi = arb(2).sqrt(), (arb.pi() / 2).sqrt()
        volumes = [
            sum((share * root_two**i * root_half_pi**j for (i, j), share in volume.terms()), arb(0))
            for volume in _volumes(self._size)
        ]
        total = sum(volumes)
        return [volume / total for volume in volumes]

    def closed_form(self) -> list[Precise]:
        import sympy

        def symbolic(value: fmpq_mpoly) -> Precise:
            root_two, root_half_pi = sympy.sqrt(2), sympy.sqrt(sympy.pi / 2)
            return sympy.Add(
                *(to_rational(as_fraction(share)) * root_two**i * root_half_pi**j for (i, j), share in value.terms())
            )

        volumes = _volumes(self._size)
        total = symbolic(sum(volumes, _RING.constant(0)))
        return [sympy.expand(symbolic(volume) / total) for volume in volumes]


def _solid_angle(p: arb, q: arb) -> arb:
    """The share of all directions that have z ≥ √(p x² + q y²).

    It is 1/2 - (1/π) ∫_0^{π/2} √(r / (1 + r)) dφ with r = p cos²φ + q sin²φ. Taking tan²φ as the variable gives
    Carlson's integrals.
    """
    roots = acb(0), acb(p / q), acb((1 + p) / (1 + q))
    integral = q * acb.elliptic_rf(*roots) + (p - q) / 3 * acb.elliptic_rj(*roots, acb(1))
    return fmpq(1, 2) - integral.real / (q * (1 + q)).sqrt() / arb.pi()


class EllipticCone(_Formula):
    """Matrices of size 2, whose entries (d11, d12, d22) have any covariance.

    Once that is whitened the cone is λ z² ≥ μ_1 x² + μ_2 y², where λ, -μ_1 and -μ_2 are the eigenvalues of the
    covariance times the determinant's quadratic form.
    """

    def __init__(self, cov: Array) -> None:
        self._characteristic: fmpq_poly = (exact_matrix(cov) * _DETERMINANT).charpoly()

    @property
    def dimension(self) -> int:
        return 3

    def _balls(self) -> list[arb]:
        counted = cast("list[tuple[acb, int]]", self._characteristic.complex_roots())
        roots = [root.real for root, count in counted for _ in range(count)]
        first, second, positive = sorted(roots, key=lambda root: root.mid())
        inside = _solid_angle(-first / positive, -second / positive)
        polar = _solid_angle(-positive / first, -positive / second)
        return [polar, fmpq(1, 2) - inside, fmpq(1, 2) - polar, inside]

    def closed_form(self) -> list[Precise]:
        """A double eigenvalue makes the cone circular, and is rational."""
        import sympy

        by_count = {count: as_fraction(root) for root, count in self._characteristic.roots()}
        if 2 not in by_count:
            raise no_closed_form("an elliptic cone")
        squared_cosine = to_rational(by_count[2] / (by_count[2] - by_count[1]))
        cosine, sine = sympy.sqrt(squared_cosine), sympy.sqrt(1 - squared_cosine)
        return [(1 - sine) / 2, cosine / 2, sine / 2, (1 - cosine) / 2]
