"""The mean over the scale s of a t, by the trapezoid rule in u = log s.

For a polyhedron P of d dimensions, let F(s) be the normal probability of sP, and g(u) its product with the density of
u. Then |g(u + iθ)| ≤ c^(-(d + ν)/2) g(u + log(c)/2) with c = cos 2θ, which bounds the rule's relative error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from flint import arb, ctx

from exactorth.arithmetic.precision import ball_precision
from exactorth.gaussian.proved.balls import Proof, as_probability, ball, ends, up_to

_STEPS_PER_NODE = 30
_GUARD_BITS = 12


@dataclass(frozen=True)
class Span:
    """The scales at which a probability will be asked for. It only guides the work: no bound rests on it."""

    least: arb
    most: arb
    count: int


ONE = Span(arb(1), arb(1), 1)


class Curve(Protocol):
    """F(s), for one block."""

    @property
    def spare_bits(self) -> int: ...

    def steps(self, span: Span, bits: int) -> int: ...

    def over(self, span: Span) -> Callable[[arb], arb]: ...


class Rule:
    """Nodes k · step from k = -left to right, for an error of about 2^-bits."""

    def __init__(self, df: Fraction, dimension: int, bits: int) -> None:
        self._half_df, self._power = df / 2, (dimension + df) / 2
        loss = arb(bits) * arb.const_log2()
        # About the angle that allows the longest step. Any below π/4 is right.
        self._angle = (0.75 * (loss / ball(self._power) / (1 + loss / ball(self._power))).sqrt()).mid()
        self._step = (2 * arb.pi() * self._angle / (loss + self._log_growth())).mid()
        # The log density lies (ν/2)(exp(2u) - 1 - 2u) below its peak.
        fall = loss / ball(self._half_df)
        self._left = _whole(((fall / 2).sqrt() + fall / 2) / self._step)
        self._right = _whole((fall + (2 * fall).sqrt()).log1p() / 2 / self._step)
        self.span = Span(self._scale(-self._left), self._scale(self._right), self._left + self._right + 1)

    def _log_growth(self) -> arb:
        return -ball(self._power) * (-2 * self._angle.sin() ** 2).log1p()

    def _scale(self, node: int) -> arb:
        return (node * self._step).exp()

    def _log_weight(self, node: int) -> arb:
        half, u = ball(self._half_df), node * self._step
        return (2 * self._step).log() + half * (half.log() + 2 * u - (2 * u).exp()) - half.lgamma()

    def _weights_beyond(self, node: int, direction: int) -> arb:
        """The density is log-concave, so the ratios of the weights fall, and a geometric series bounds them."""
        first = self._log_weight(node + direction)
        ratio = (first - self._log_weight(node)).upper().exp()
        return up_to(first.upper().exp() / (1 - ratio)) if ratio < 1 else arb.nan()

    def mean(self, chance: Callable[[arb], arb]) -> arb:
        total = self._weights_beyond(-self._left, -1) + self._weights_beyond(self._right, 1)
        for node in range(-self._left, self._right + 1):
            total += self._log_weight(node).exp() * chance(self._scale(node))
        error = 2 * self._log_growth().exp() / (2 * arb.pi() * self._angle / self._step).expm1()
        return as_probability(total / (1 + arb(0, 1) * error))


def _whole(number: arb) -> int:
    return math.ceil(ends(number).high)


def joint_proof(curves: list[Curve], df: Fraction | None, dimension: int, outside: bool, zeros: int) -> Proof:
    """Of independent blocks with one scale. The error is absolute, so the `zeros` that lead the result cost bits."""
    spare = max(curve.spare_bits for curve in curves) + len(curves).bit_length()
    # The weights are differences of logarithms as large as ν.
    lost = 0 if df is None else _GUARD_BITS + math.ceil(df).bit_length()

    def rule(bits: int) -> Rule | None:
        with ball_precision(64):
            return None if df is None else Rule(df, dimension, max(2, bits - spare - lost + _GUARD_BITS))

    def enclose() -> list[arb]:
        nodes = rule(ctx.prec)
        factors = [curve.over(nodes.span if nodes else ONE) for curve in curves]

        def chance(scale: arb) -> arb:
            return math.prod((factor(scale) for factor in factors), start=arb(1))

        inside = nodes.mean(chance) if nodes else chance(arb(1))
        return [as_probability(1 - inside if outside else inside)]

    def steps(bits: int) -> int:
        span = nodes.span if (nodes := rule(bits)) else ONE
        return _STEPS_PER_NODE * span.count + sum(curve.steps(span, bits) for curve in curves)

    return Proof(enclose, steps, spare + lost + zeros)
