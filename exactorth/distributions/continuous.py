"""Laws on x ≥ 0 with a density, and perhaps an atom at zero."""

import math
from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Self

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import binary_fraction, nearest_float
from exactorth.arithmetic.evaluation import evaluate
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, converge, no_closed_form, to_digits
from exactorth.arithmetic.roots import bracketed_root, float_roots
from exactorth.distributions.law import UNDERFLOW, Law, Point, Side
from exactorth.inputs.arguments import read_number

_BLOCK = 1 << 14
_FLOAT_REACH = 700.0
PRECISE_REACH = round(limits.NUMBER_SIZE.most * 2 * math.log(10))


def _in_blocks(function: Callable[[Array], Any], x: Array) -> Array:
    """Blocks keep a mixture's many temporaries in cache, and bound their memory."""
    values = np.empty(len(x))
    for start in range(0, len(x), _BLOCK):
        values[start : start + _BLOCK] = function(x[start : start + _BLOCK])
    return values


class ContinuousLaw(Law):
    _atom: Any = Fraction(0)
    _top: Point = math.inf

    @abstractmethod
    def _mass(self, kit: Kit, x: Any, upper: bool) -> Any:
        """P(X > x), or P(0 < X ≤ x), for x inside the support."""

    @abstractmethod
    def _density(self, kit: Kit, x: Any) -> Any: ...

    @abstractmethod
    def _density_at_zero(self, kit: Kit) -> Any: ...

    def _accurate_near_atom(self, below: Fraction, digits: int) -> Self:
        """This law with an atom so accurate that `below` minus it keeps `digits` digits."""
        return self

    def pdf(self, x: Any, *, digits: Digits = None) -> Any:
        """The density of the part above zero; at zero, its limit from the right."""

        def in_floats(points: Array) -> Array:
            inside = (points > UNDERFLOW) & (points < float(self._top))
            values = np.where((points < 0) | (points > UNDERFLOW), 0.0, np.nan)
            values[inside] = _in_blocks(lambda block: self._density(FLOATS, block), points[inside])
            values[inside & self._is_near_an_end(points)] = np.nan
            return values

        def formula(law: ContinuousLaw, kit: Kit, point: Point) -> Any:
            if point == 0:
                return law._density_at_zero(kit)
            return law._density(kit, point) if 0 < point < law._top and law._atom != 1 else 0

        return self._apply(x, digits, in_floats, formula)

    def _is_near_an_end(self, x: Array) -> Array:
        """Near 0 floats underflow, and near 1 the distance of a float differs from that of its decimal."""
        return np.asarray((x < UNDERFLOW) | (x > float(self._top) - 1e-4))

    def _float_tail(self, x: Array, side: Side) -> Array:
        upper, atom = side != "<=", float(self._atom)
        values = np.where((x <= 0) == upper, 1.0, 0.0)
        if side != ">=":
            values[x == 0] = float(1 - self._atom) if upper else atom
        inside = (x > 0) & (x < float(self._top))
        mass = _in_blocks(lambda block: self._mass(FLOATS, block, upper), x[inside])
        values[inside] = np.minimum(mass if upper else mass + atom, 1)
        values[inside & self._is_near_an_end(x)] = np.nan
        return values

    def _tail(self, kit: Kit, x: Point, side: Side) -> Any:
        upper = side != "<="
        if x < 0 or (x == 0 and side == ">="):
            return int(upper)
        if x >= self._top or self._atom == 1:
            return int(not upper)
        if x == 0:
            return 1 - self._atom if upper else self._atom
        mass = self._mass(kit, x, upper)
        return mass if upper else mass + kit.number(self._atom)

    def _from_half_line(self, t: Any) -> Any:
        """Map t > 0 onto the support. Roots are sought in log t, where tails are nearly straight."""
        return t if self._top == math.inf else t / (1 + t)

    def _float_log_roots(self, above: Array, below: Array) -> Array:
        """log t at which the masses above and below are those given, from the smaller of the two."""
        roots = np.full(len(above), np.nan)
        for upper, masses, chosen in ((True, above, above <= below), (False, below, above > below)):

            def gap(u: Array, target: Array, upper: bool = upper) -> Array:
                x = self._from_half_line(np.exp(u.ravel()))
                mass = _in_blocks(lambda block: self._mass(FLOATS, block, upper), x).reshape(u.shape)
                return np.log(np.clip(mass / target, 1e-300, 1e300))

            chosen = chosen & (masses > UNDERFLOW)
            if chosen.any():
                with np.errstate(all="ignore"):
                    roots[chosen] = float_roots(gap, masses[chosen], _FLOAT_REACH)
        return roots

    def _quantiles(self, levels: Array, upper: bool, digits: Digits) -> Array:
        given, rest = levels.astype(float), (1 - levels).astype(float)
        above, at_most = (given, rest) if upper else (rest, given)
        below = at_most - float(self._atom)
        roots = self._float_log_roots(above, below)
        if digits is None:
            values = np.where(below < 0, 0.0, self._from_half_line(np.exp(roots)))
            # Subtracting from the atom, or a float from 1, can cancel the digits that matter.
            cancelled = (np.abs(below) < 1e-3 * at_most) | (rest < 1e-3)
            left = np.flatnonzero(cancelled | np.isnan(values))
        else:
            values, left = np.empty(len(levels), object), np.arange(len(levels))
        for i in left:
            level = read_number(levels[i], "q")
            values[i] = self._precise_quantile(level if upper else 1 - level, roots[i], digits)
        return values

    def _precise_quantile(self, above: Fraction, guess: float, digits: Digits) -> Any:
        count = digits if isinstance(digits, int) else DOUBLE_DIGITS
        law = self if digits is None else self._accurate_near_atom(1 - above, count)
        below = 1 - above - law._atom
        if below <= 0 or above == 0:
            return evaluate(lambda kit: 0 if below <= 0 else self._top, digits)
        if digits == "exact":
            raise no_closed_form("this quantile")
        upper, start = above <= below, [(0.0, 1.0) if math.isnan(guess) else (guess, 2.0**-44)]

        def solve(mp: Any) -> list[Any]:
            kit = PreciseKit(mp)
            target = kit.number(min(above, below))

            def point(u: Any) -> Any:
                return law._from_half_line(binary_fraction(mp.exp(u)))

            def gap(u: Any) -> Any:
                return mp.log(law._mass(kit, point(u), upper) / target) * (-1 if upper else 1)

            tolerance = mp.ldexp(1, 10 - mp.prec)
            with mp.extraprec(32):
                root = bracketed_root(gap, list(map(mp.mpf, start[-1])), tolerance, PRECISE_REACH)
            start.append((root, 2 * tolerance))
            return [kit.number(point(root))]

        root = converge(solve, count)[0]
        return nearest_float(root) if digits is None else to_digits(root, count)
