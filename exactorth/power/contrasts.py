"""Exact power and sample size of a contrast test in a one-way layout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Value, VectorLike
from exactorth.arithmetic.precision import Digits, bits_for
from exactorth.docstrings import with_parameters_of, with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice, read_number, read_positive
from exactorth.inputs.constraints import parameter_names
from exactorth.inputs.containers import take_apart
from exactorth.inputs.groups import check_several
from exactorth.inputs.labelled import Vector, read_entries, shape_of
from exactorth.inputs.labels import Labels
from exactorth.inputs.levels import Levels
from exactorth.models.contrasts.families import NamedFamily, named_family
from exactorth.models.contrasts.rows import read_rows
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
from exactorth.probabilities.box import box_probability
from exactorth.procedures.adjustment import SIDES, Family
from exactorth.procedures.endpoints.comparisons import BITS_FOR_FLOATS, close_root, read_alpha
from exactorth.spelling import worded

_SPARE_DIGITS = 5
"""For the critical value, whose relative error grows with its size on the way to the power."""


@dataclass(frozen=True)
class _Plan:
    labels: Labels
    order: Sequence[int]
    """The places of the means as they were given, from the control on."""
    effects: Array
    """The means in that order, in standard deviations."""
    contrasts: NamedFamily | Array
    side: str
    alpha: Fraction

    def in_order(self, entries: Vector[Fraction] | Vector[int]) -> list[Fraction | int]:
        values = entries.aligned(self.labels, len(self.order), "groups")
        return [values[place] for place in self.order]

    def matrix(self, sizes: Sequence[int | Fraction]) -> Array:
        return self.contrasts.matrix(sizes) if isinstance(self.contrasts, NamedFamily) else self.contrasts

    def power(self, sizes: Sequence[int | Fraction], digits: int | None) -> Value:
        """The chance that some contrast leaves the box in which the test accepts."""
        df = Fraction(sum(sizes) - len(sizes))
        if not df:
            raise InputError("every group has one value, which leaves no residual degrees of freedom; use a larger n")
        shares, matrix = np.array([1 / Fraction(size) for size in sizes]), self.matrix(sizes)
        law = Family(np.diag(shares), matrix, df, self.side).law()
        critical = read_number(
            law.critical_value(self.alpha, digits=digits and digits + _SPARE_DIGITS), "the critical value"
        )
        bits = bits_for(digits or 0) + BITS_FOR_FLOATS
        reach = [critical * close_root(variance, bits) for variance in matrix**2 @ shares]
        lower = -math.inf if self.side == "greater" else [-limit for limit in reach]
        upper = math.inf if self.side == "less" else reach
        return box_probability(
            np.diag(shares), lower, upper, df=df, delta=self.effects, contrasts=matrix, outside=True, digits=digits
        )

    def largest_square(self, sizes: Sequence[int | Fraction]) -> Fraction:
        """Of the contrasts' noncentralities, among those on the side that is tested."""
        matrix = self.matrix(sizes)
        shifts, variances = matrix @ self.effects, matrix**2 @ np.array([1 / Fraction(size) for size in sizes])
        counted = {"two-sided": np.abs(shifts), "greater": shifts, "less": -shifts}[self.side]
        return Fraction(max(np.maximum(counted, 0) ** 2 / variances))


def _read_plan(means: object, contrasts: object, sd: object, alternative: object, alpha: NumberLike) -> _Plan:
    vector = read_effects(means, "group", "means")
    levels = Levels(tuple(parameter_names(vector.names, len(vector))), "listed")
    check_several(levels)
    order = list(range(len(vector)))
    tested: NamedFamily | Array | None = named_family(contrasts)
    if not isinstance(tested, NamedFamily):
        rows = read_rows(contrasts, Labels(levels.names), "groups")
        if rows.margins:
            raise InputError("a plan takes contrasts without margins; subtract the margins from the means")
        tested = rows.matrix
    else:
        order = levels.arranged(needs_control=tested.needs_control, needs_order=tested.needs_order)
    effects = np.array(vector.values)[order] / read_positive(sd, "sd")
    return _Plan(
        vector.labels, order, effects, tested, read_choice(alternative, "alternative", SIDES), read_alpha(alpha)
    )


@stating_its_level
@with_shared_parameters
def contrast_power(
    n: VectorLike | DataLike,
    means: VectorLike,
    contrasts: DataLike | str | Sequence[str] = "dunnett",
    *,
    sd: NumberLike = 1,
    alternative: str = "two-sided",
    alpha: NumberLike = 0.05,
    digits: Digits = None,
) -> "Value | Array":
    """The exact chance that `contrast_test` finds at least one contrast significant, in independent normal groups.

    The variance is estimated, so the statistics are noncentral multivariate t. The power is the same for every
    adjustment. For one contrast alone, give just that contrast.

    Parameters
    ----------
    n
        The size of each group, or one size for all. A matrix has a row for each design to try.
    means
        The true mean of each group, from the control on. Names that are numbers go in numeric order.
    contrasts
        A family, texts or a matrix, as for `contrast_test`.
    sd
        The standard deviation within a group.
    alternative
        "two-sided", "greater" or "less".
    alpha
        The familywise level.

    Returns
    -------
    float
        The power; with `digits`, a sympy number. Several designs give an array.

    References
    ----------
    Hothorn, Bretz and Westfall (2008), Simultaneous inference in general parametric models, Biometrical Journal 50,
    for the test.

    See Also
    --------
    contrast_sample_size, contrast_test

    Examples
    --------
    >>> round(contrast_power([7, 5, 7, 10], [0, 0.5, 1, 1.2]), 8)
    0.55264788
    """
    digits, plan = read_power_digits(digits), _read_plan(means, contrasts, sd, alternative, alpha)
    cells = take_apart(n, "n") if has_several_designs(n) or len(shape_of(n)) == 2 else None
    if cells and len(cells.columns) == 1:
        # Here a column is no vector: each of its rows is a design with equal groups.
        n = [[size] for size in cells.columns[0].tolist()]
    designs = read_designs(n, 1)
    if not has_several_designs(n) and len(designs[0]) not in (1, len(plan.order)):
        several = worded("a column, as [[10], [20]]", r="a column, as cbind(c(10, 20))", command_line="one at a time")
        raise InputError(
            f"n has {len(designs[0])} entries for {len(plan.order)} groups; give one, or one for each, or to try "
            f"several sizes give {several}"
        )
    powers = [plan.power(plan.in_order(sizes), digits) for sizes in designs]
    return as_array(powers, digits is not None) if has_several_designs(n) else powers[0]


@stating_its_level
@with_parameters_of(contrast_power)
def contrast_sample_size(
    means: VectorLike,
    contrasts: DataLike | str | Sequence[str] = "dunnett",
    *,
    sd: NumberLike = 1,
    ratio: VectorLike = 1,
    power: NumberLike = 0.8,
    alternative: str = "two-sided",
    alpha: NumberLike = 0.05,
) -> int:
    """The least size of each group at which `contrast_test` finds some contrast significant with a given chance.

    The groups are independent and normal, with a common variance that is estimated. The test is two-sided at 0.05
    unless `alternative` and `alpha` say otherwise.

    Parameters
    ----------
    ratio
        The control's size over each other group's; or for every group, its size over n. Sizes are rounded up.

    Returns
    -------
    int
        The size n of each group but the control, which has ratio times as many.

    References
    ----------
    Hothorn, Bretz and Westfall (2008), Simultaneous inference in general parametric models, Biometrical Journal 50,
    for the test.

    See Also
    --------
    contrast_power, contrast_test

    Examples
    --------
    >>> contrast_sample_size([0, 0.5])
    64
    """
    wanted, plan = read_wanted_power(power), _read_plan(means, contrasts, sd, alternative, alpha)
    given = read_entries(ratio, "ratio", read_positive)
    is_control_alone = len(given) == 1 and not given.names
    ratios: list[Fraction | int] = (
        [*given.values, *[1] * (len(plan.order) - 1)] if is_control_alone else plan.in_order(given)
    )

    def power_at(n: int, digits: int | None = None) -> Value:
        return plan.power([math.ceil(n * share) for share in ratios], digits)

    square = plan.largest_square(ratios)
    if not square:
        raise InputError(
            "a power above alpha cannot be reached at any size: no contrast of these means lies on the side that is "
            "tested; check the means and alternative"
        )
    # The least n that leaves a degree of freedom.
    fewest = math.floor(1 / max(ratios)) + 1
    search = SizeSearch(power_at, None, wanted)
    if search.is_enough(fewest):
        return fewest
    return search.least(z_test_size(square, plan.alpha / (2 * len(plan.order)), wanted))
