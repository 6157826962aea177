"""Weights by Kudô's sum over faces, refined until two different grids agree."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.arithmetic.precision import DOUBLE_DIGITS, bits_for
from exactorth.cones.covariance import correlations
from exactorth.gaussian.faces import Level, equal_levels, face_probabilities, subset_levels
from exactorth.gaussian.panels import FloatPanels, Panels, PrecisePanels
from exactorth.progress import advance

QUICK_DIMENSIONS = 10
QUICK_EQUAL_DIMENSIONS = 60
"""Up to these sizes, many-digit weights take no more than a few seconds."""

_PANEL_LENGTH = 1.2
_FLOAT_GRIDS = ((16, 16), (17, 20), (18, 26), (19, 34))
"""Digits of reach and nodes a panel, in the order tried."""
_FLOAT_TOLERANCE = 2e-13
_FLOAT_RELATIVE_TOLERANCE = 1e-10
_FLOAT_DIGITS = 13
_NEGLIGIBLE = 1e-40
_FLOAT_CONDITION = 1e100
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Estimate:
    """Weights as fractions, with the absolute error that each may have."""

    values: tuple[Fraction, ...]
    errors: Array

    @classmethod
    def exact(cls, values: Sequence[Fraction]) -> "Estimate":
        return cls(tuple(values), np.zeros(len(values)))

    @property
    def floats(self) -> Array:
        return np.array(self.values, float)

    def disturbed(self, amount: float) -> "Estimate":
        """Allow for a change in the matrix that moves no weight by more than `amount`, and small ones less."""
        return Estimate(self.values, self.errors + amount * np.minimum(1, len(self.values) ** 2 * self.floats))


def _kudo_sum(families: Sequence[Sequence[Level]], make_panels: Callable[[Any], Panels], task: str) -> Array:
    """The weights from the levels of V⁻¹ and V; from those of V⁻¹ alone, the last weight only."""
    total, done = sum(len(level.squares) for levels in families for level in levels), 0

    def tick(count: int) -> None:
        nonlocal done
        advance(task, done := done + count, total)

    faces = [face_probabilities(levels, make_panels(levels[-1].squares[0] ** 0.5), tick) for levels in families]
    if len(faces) == 1:
        return faces[0][-1]
    # Complements come in the opposite order; with equal correlations one subset stands for C(p, k).
    size = len(families[0])
    pairs = enumerate(zip(faces[0], reversed(faces[1]), strict=True))
    return np.array([(a * b[::-1]).sum() * (math.comb(size, k) // len(a)) for k, (a, b) in pairs])


def _condition(cov: Array, inverse: Array) -> Fraction:
    """The trace of the inverse correlations, which is at least 1 / λ_min for either matrix."""
    return Fraction(sum(cov.diagonal() * inverse.diagonal()))


def _size_in_bits(value: Fraction) -> int:
    return math.ceil(value).bit_length()


def _float_levels(matrix: Array, condition: Fraction) -> tuple[list[Level], float]:
    """The levels in doubles, and the rounding in their slopes, which alone feel the conditioning."""
    bits = 80 + _size_in_bits(condition)
    precise = correlations(matrix, bits)
    for dtype in (np.float64, np.longdouble):
        rounding = float(condition) * float(np.finfo(dtype).eps)
        if rounding < _FLOAT_TOLERANCE / 2:
            high = precise.astype(float)
            with gmpy2.context(precision=bits):
                low = (precise - high).astype(float)
            return subset_levels(high.astype(dtype) + low, float), rounding
    with gmpy2.context(precision=bits):
        return subset_levels(precise, float), 0.0


def _in_doubles(matrices: Sequence[Array], condition: Fraction) -> Estimate | None:
    families, roundings = zip(*(_float_levels(matrix, condition) for matrix in matrices), strict=True)
    floor = max(roundings) + 2 * len(matrices[0]) * _EPSILON
    previous = None
    for attempt, (digits, order) in enumerate(_FLOAT_GRIDS, 1):
        panels = functools.partial(FloatPanels, digits=digits, order=order, length=_PANEL_LENGTH)
        weights = _kudo_sum(families, panels, f"weights, pass {attempt}")
        if previous is not None:
            change = np.abs(weights - previous)
            parity = max(abs(weights[k::2].sum() - 0.5) for k in (0, 1)) if len(matrices) == 2 else 0
            if max(change.max(), parity) <= _FLOAT_TOLERANCE:
                values = tuple(Fraction(max(weight, 0)) for weight in weights.tolist())
                return Estimate(values, change - np.minimum(weights, 0)).disturbed(parity + floor)
        previous = weights
    return None


def _to_many_digits(
    make_families: Callable[[], Sequence[Sequence[Level]]],
    faces: int,
    condition: Fraction,
    digits: int,
    length: float = _PANEL_LENGTH,
    margin: float = 0,
    negligible: float = 0,
) -> Estimate:
    """Every weight above `negligible` to `digits` digits of its own."""
    working, attempt, previous = digits + 3, 0, None
    while True:
        # The check looks ahead to the confirming pass, so that a refusal comes before any work.
        ahead = working + 5 * (previous is None)
        limits.QUADRATURE_DIGITS.check(ahead, "ask for fewer digits")
        nodes = Panels.count_for(math.isqrt(math.ceil(condition)) + 1, length) * ahead
        limits.QUADRATURE_WORK.check(faces * nodes * (1 + ahead // 100) ** 2, "leave out digits, or ask for fewer")
        bits, attempt = bits_for(working) + 16, attempt + 1
        with gmpy2.context(precision=bits + _size_in_bits(condition)):
            families = make_families()
        with gmpy2.context(precision=bits):
            panels = functools.partial(
                PrecisePanels, digits=working, order=working + 1, length=length, bits=bits, margin=margin
            )
            weights = _kudo_sum(families, panels, f"weights, pass {attempt}")
            missing = 0
            if previous is not None:
                changes = np.abs(weights - previous)
                change = max(changes / (np.abs(weights) + negligible))
                missing = math.ceil(float(gmpy2.log10(change))) + digits + 1 if change else 0
                if missing <= 0:
                    values = tuple(Fraction(*map(int, abs(weight).as_integer_ratio())) for weight in weights)
                    return Estimate(values, changes.astype(float))
        previous, working = weights, working + max(5, missing)


@functools.lru_cache(maxsize=32)
def _general_to_digits(rows: tuple[tuple[Fraction, ...], ...], digits: int, last_only: bool) -> Estimate:
    cov = np.array(rows, object)
    inverse = exact_inverse(cov)
    matrices = [inverse] if last_only else [inverse, cov]

    def families() -> list[list[Level]]:
        return [subset_levels(correlations(matrix, gmpy2.get_context().precision), object) for matrix in matrices]

    return _to_many_digits(families, len(matrices) << len(cov), _condition(cov, inverse), digits)


def general_weights(cov: Array, digits: int | None, last_only: bool) -> Estimate:
    """The weights of any covariance, or only the last one: the orthant probability."""
    limits.GENERAL_DIMENSIONS.check(len(cov), 'chibar_weights with method="monte-carlo" and no digits simulates')
    if digits is None:
        inverse = exact_inverse(cov)
        condition = _condition(cov, inverse)
        if condition < _FLOAT_CONDITION:
            estimate = _in_doubles([inverse] if last_only else [inverse, cov], condition)
            # A far tail rests on the smallest weights, so they get digits of their own where that is cheap.
            if estimate and (
                len(cov) > QUICK_DIMENSIONS or (estimate.errors <= _FLOAT_RELATIVE_TOLERANCE * estimate.floats).all()
            ):
                return estimate
    return _general_to_digits(tuple(map(tuple, cov)), digits or DOUBLE_DIGITS, last_only)


@functools.lru_cache(maxsize=32)
def equal_weights(size: int, rho: Fraction, digits: int | None, last_only: bool) -> Estimate:
    """The weights for equal correlations. They span too many powers of ten for doubles."""
    inverse_rho = -rho / (1 + (size - 2) * rho)
    rhos = [inverse_rho] if last_only else [inverse_rho, rho]
    condition = (size - 1) / (1 - rho) + 1 / (1 + (size - 1) * rho)
    # The smallest weights integrate something like t^size exp(-t²/2): steep, and greatest near √size.
    steepness = math.sqrt(1 + size / 4) if digits is None else 1 + size / 14
    return _to_many_digits(
        lambda: [equal_levels(size, r) for r in rhos],
        len(rhos) * size,
        condition,
        digits or _FLOAT_DIGITS,
        _PANEL_LENGTH / steepness,
        margin=math.sqrt(size),
        negligible=_NEGLIGIBLE if digits is None else 0,
    )
