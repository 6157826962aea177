"""Exact power and sample sizes of the intersection-union tests."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Value, VectorLike
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precision import Digits
from exactorth.distributions.rejection_regions import read_method
from exactorth.distributions.student import lrt_cutoffs
from exactorth.docstrings import with_parameters_of, with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.labelled import Vector
from exactorth.power.noncentral import PValueLaw, evaluate_power
from exactorth.power.sizes import (
    SizeSearch,
    has_several_designs,
    read_designs,
    read_effects,
    read_power_digits,
    read_wanted_power,
    stating_its_level,
    z_test_size,
)
from exactorth.probabilities.answers import as_array


def _rectangle_power(kit: Kit, laws: Sequence[PValueLaw], alpha: Fraction) -> Any:
    count = math.ceil(HALF / alpha)
    edges = [min(j * alpha, HALF) for j in range(1, count + 1)]
    chances = [law.cdf(np.array(edges, float)) if kit is FLOATS else [law.cdf(edge) for edge in edges] for law in laws]
    return np.diff([0, *chances[0]]) @ np.diff([0, *chances[1]])


def _smooth_power(kit: Kit, laws: Sequence[PValueLaw], alpha: Fraction) -> Any:
    """The corner, plus an integral over the first p-value with breaks at the set's corners."""
    first, second = laws
    a = kit.raw(alpha)
    at_alpha, at_half = second.cdf(a), second.cdf(kit.raw(HALF))
    sections = (
        lambda p: second.cdf(p + a / 2) - at_alpha + at_half - second.cdf(p + (1 - 3 * a) / 2),
        lambda p: second.cdf(p + a / 2) - second.cdf(p - a / 2),
        lambda p: at_half - second.cdf(p - a / 2) + second.cdf(p - (1 - 3 * a) / 2) - at_alpha,
    )
    breaks = [kit.raw(point) for point in (alpha, 3 * alpha / 2, (1 - alpha) / 2, HALF)]
    power = first.cdf(a) * at_alpha
    for section, (low, high) in zip(sections, itertools.pairwise(breaks), strict=True):

        def integrand(t: Any, section: Any = section, low: Any = low, high: Any = high) -> Any:
            # Steps in log p keep clear of the singularity at p = 0.
            span = kit.functions.log(kit.number(high / low))
            p = kit.number(low) * kit.functions.exp(span * t)
            raw = np.minimum(p, high) if kit is FLOATS else min(binary_fraction(p), high)
            return span * p * first.pdf(raw) * section(raw)

        if high > low:
            power += np.sum(
                kit.integrate(integrand, math.ceil(math.log(high / low) / 2.5), beside=power, analytic=True)
            )
    return power


def _formula(kit: Kit, sizes: Sequence[int], effects: Sequence[Fraction], method: str, alpha: Fraction) -> Any:
    laws = [PValueLaw(kit, n - 1, kit.number(effect) * kit.root(n)) for n, effect in zip(sizes, effects, strict=True)]
    if method == "lrt":
        return math.prod(map(PValueLaw.beyond, laws, lrt_cutoffs(kit, sizes, kit.raw(alpha))))
    if method == "min" or len(laws) == 1:
        return math.prod(law.cdf(kit.raw(alpha)) for law in laws)
    # Tests R and S take the samples in pairs, and an odd one alone.
    limits.RECTANGLES.check(math.ceil(HALF / alpha), "use a larger alpha, or the min test")
    paired = len(laws) // 2 * 2
    of_pair = {"rectangle": _rectangle_power, "smooth": _smooth_power}[method]
    pairs = [of_pair(kit, laws[i : i + 2], alpha) for i in range(0, paired, 2)]
    return math.prod(pairs + [law.cdf(kit.raw(alpha)) for law in laws[paired:]])


def _power(
    sizes: Sequence[int], effects: Sequence[Fraction], method: str, alpha: Fraction, digits: int | None
) -> Value:
    return evaluate_power(lambda kit: _formula(kit, sizes, effects, method, alpha), alpha, digits)


def _matched(sizes: Vector[int], effects: Vector[Fraction]) -> tuple[Sequence[int], Sequence[Fraction]]:
    """A size and an effect for each sample. The effects set the order of the samples, if there are several."""
    if len(effects) == 1 and len(sizes) > 1:
        return sizes.values, effects.aligned(sizes.labels, len(sizes), "samples")
    return sizes.aligned(effects.labels, len(effects), "effects"), effects.values


@stating_its_level
@with_shared_parameters
def intersection_union_power(
    n: VectorLike | DataLike,
    effect: VectorLike,
    *,
    method: str = "min",
    alpha: NumberLike = 0.05,
    digits: Digits = None,
) -> "Value | Array":
    """The exact power of `intersection_union_test` for independent normal samples.

    Each sample has a one-sample t test of its own mean against a threshold. For two arms with correlated endpoints,
    use `coprimary_power`. The power is a sum of products of noncentral t probabilities, and for Test S one integral.

    Parameters
    ----------
    n
        The size of each sample, or one size for all. A matrix has a row for each design to try.
    effect
        For each sample, the mean's distance above its threshold, in standard deviations.
    method
        "min", "lrt", "rectangle" or "smooth".

    Returns
    -------
    float
        The chance of rejection; with `digits`, a sympy number. Several designs give an array.

    References
    ----------
    Saikali and Berger (2002), More powerful tests for the sign testing problem, Journal of Statistical Planning and
    Inference 107.

    See Also
    --------
    intersection_union_sample_size, intersection_union_test, coprimary_power

    Examples
    --------
    >>> intersection_union_power([40, 2], [0.19, 0.46], method="rectangle", digits=7)
    0.07794778
    """
    (method, level), digits = read_method(method, alpha), read_power_digits(digits)
    designs, effects = read_designs(n, 2), read_effects(effect, "sample")
    powers = [_power(*_matched(sizes, effects), method, level, digits) for sizes in designs]
    return as_array(powers, digits is not None) if has_several_designs(n) else powers[0]


@stating_its_level
@with_parameters_of(intersection_union_power)
def intersection_union_sample_size(
    effect: VectorLike, power: NumberLike, *, method: str = "min", alpha: NumberLike = 0.05
) -> int:
    """The least common size of the samples at which `intersection_union_test` reaches a power.

    The design is one sample for each effect, independent of the others, each with a one-sample t test against its
    threshold. It is not a trial with two arms, which needs about twice as many in each arm: for that use
    `coprimary_sample_size`, or on the command line `exactorth coprimary-sample-size`.

    Returns
    -------
    int
        The size of each sample, at least 2.

    References
    ----------
    Saikali and Berger (2002), More powerful tests for the sign testing problem, Journal of Statistical Planning and
    Inference 107.

    See Also
    --------
    intersection_union_power, coprimary_sample_size

    Examples
    --------
    >>> intersection_union_sample_size([0.5], 0.8)
    27
    """
    (method, level), wanted = read_method(method, alpha), read_wanted_power(power)
    effects = read_effects(effect, "sample").values
    if min(effects) <= 0:
        raise InputError("every effect must be positive; otherwise the power stays below alpha at any size")

    def power_at(size: int, digits: int | None = None) -> Value:
        return _power([size] * len(effects), effects, method, level, digits)

    search = SizeSearch(power_at, power_at, wanted)
    if search.is_enough(2):
        return 2
    return search.least(z_test_size(min(effects) ** 2, level, wanted))
