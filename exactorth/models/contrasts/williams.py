"""Williams' test of a rising or falling response to several doses, against a control."""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from exactorth.arithmetic.aliases import NumberLike, Value, VectorLike
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.precision import Digits, bits_for, no_closed_form
from exactorth.arithmetic.printing import parameter_text, plain_number
from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_choice, read_digits
from exactorth.inputs.groups import read_groups
from exactorth.models.contrasts.families import FAMILIES
from exactorth.models.contrasts.problem import group_notes, of_raw_groups
from exactorth.probabilities.answers import FIXED_SEED, Simulated
from exactorth.probabilities.box import box_probability
from exactorth.procedures.adjustment import computed_pvalue, simulated_pvalue, without_underflow
from exactorth.procedures.endpoints.comparisons import BITS_FOR_FLOATS, close_root, read_alpha
from exactorth.results.comparisons import Row, comparison_table
from exactorth.results.result import TestResult

_SIGNS = {"greater": 1, "less": -1}


def _isotonic(means: Sequence[Fraction], sizes: Sequence[int]) -> list[Fraction]:
    """The nearest rising means, by pooling adjacent violators."""
    pools: list[tuple[Fraction, int, int]] = []
    for mean, size in zip(means, sizes, strict=True):
        count = 1
        while pools and pools[-1][0] > mean:
            other_mean, other_size, other_count = pools.pop()
            mean = (mean * size + other_mean * other_size) / (size + other_size)
            size, count = size + other_size, count + other_count
        pools.append((mean, size, count))
    return [mean for mean, _, count in pools for _ in range(count)]


def _tail(sizes: Sequence[int], df: int, bound: Fraction, digits: int | None) -> Value:
    """The chance that the top dose's isotonic mean exceeds the control's mean by `bound` times s.

    It does just if one of Williams' contrasts does, each without a standard error of its own.
    """
    cov, contrasts = np.diag([Fraction(1, size) for size in sizes]), FAMILIES["williams"].matrix(sizes)
    return without_underflow(
        partial(box_probability, cov, upper=bound, contrasts=contrasts, df=df, outside=True, rng=FIXED_SEED), digits
    )


def _finding(doses: Sequence[str], adjusted: Sequence[Value], alpha: Fraction) -> tuple[str | None, str]:
    """The highest dose with no observed effect, and a sentence that says so."""
    level = f"At alpha = {parameter_text(alpha)}"
    without = [dose for dose, pvalue in zip(doses, adjusted, strict=True) if pvalue > float(alpha)]
    if not without:
        return None, f"{level}, every dose has an effect, down to the lowest."
    return without[-1], f"{level}, the highest dose with no observed effect is {without[-1]!r}."


@with_shared_parameters
def williams_test(
    groups: Mapping[str, VectorLike] | Sequence[VectorLike],
    *,
    alternative: str = "greater",
    alpha: NumberLike = 0.05,
    digits: Digits = None,
    control: str | float | None = None,
) -> TestResult:
    """Williams' test of doses against a control, which finds the highest dose with no observed effect.

    The doses' means are made monotone, without the control's, and each is compared with the control's mean. Dose i is
    judged by the exact law for i doses of these sizes. Testing starts at the top, and stops at the first dose that
    is not significant. This is not the test of Williams' contrasts, for which see `contrast_test`.

    Parameters
    ----------
    groups
        Samples by name, from the control to the highest dose; in R also `y ~ dose`. Doses that are numbers go in
        numeric order.
    alternative
        "greater" for a response that rises with the dose, or "less".
    digits
        The number of significant digits of the p-values.
    control
        The control, where it is a word among doses that are numbers.

    Returns
    -------
    TestResult
        That of the top dose. `comparisons` has a row for each dose, and `parameters` has `no_effect_dose`, which is
        None if every dose has an effect.

    References
    ----------
    Williams (1971), A test for differences between treatment means when several dose levels are compared with a zero
    dose control, Biometrics 27.

    See Also
    --------
    contrast_test, critical_table

    Examples
    --------
    >>> groups = {0: [1, 3, 2, 2], 10: [2, 4, 3], 50: [6, 5, 7], 100: [5, 4, 6, 5]}
    >>> williams_test(groups).parameters["no_effect_dose"]
    '10'
    """
    sign = _SIGNS[read_choice(alternative, "alternative", _SIGNS)]
    level, digits = read_alpha(alpha), read_digits(digits)
    if digits == "exact":
        raise no_closed_form("the law of Williams' statistic")
    data = read_groups(groups, "groups must be")
    order = data.levels.arranged(control, needs_control=True, needs_order=True)
    names, sizes = [data.levels.names[place] for place in order], [data.sizes[place] for place in order]
    means = [sign * data.means[place] for place in order]

    differences = [mean - means[0] for mean in _isotonic(means[1:], sizes[1:])]
    errors = [close_root(data.variance * (Fraction(1, size) + Fraction(1, sizes[0]))) for size in sizes[1:]]
    spread = close_root(data.variance, 2 * bits_for(digits or 0) + BITS_FOR_FLOATS)
    pvalues = [_tail(sizes[: i + 1], data.df, gap / spread, digits) for i, gap in enumerate(differences, 1)]
    adjusted = list(itertools.accumulate(reversed(pvalues), max))[::-1]
    rows = [
        Row(f"{dose} - {names[0]}", nearest_float(sign * gap), nearest_float(se), nearest_float(gap / se), *both)
        for dose, gap, se, *both in zip(names[1:], differences, errors, pvalues, adjusted, strict=True)
    ]

    no_effect_dose, finding = _finding(names[1:], adjusted, level)
    if isinstance(top := pvalues[-1], Simulated):
        pvalue = simulated_pvalue(float(top), top.error, "exact")
    else:
        pvalue = computed_pvalue(partial(_tail, sizes, data.df, differences[-1] / spread), top, digits, "exact")
    result = pvalue.result(
        method="Williams' test",
        statistic=rows[-1].statistic,
        statistic_name="t-bar",
        parameters={
            "df_error": data.df,
            "alpha": plain_number(level),
            "control": names[0],
            "no_effect_dose": no_effect_dose,
        },
        null_hypothesis="every dose has the control's mean",
        alternative=f"the mean {'rises' if sign > 0 else 'falls'} with the dose",
        columns=tuple(row.contrast for row in rows),
        estimate=tuple(row.estimate for row in rows),
        reject=bool(adjusted[-1] <= float(level)),
        comparisons=comparison_table("Monotone means against the control, tested from the top dose down", rows),
        notes=(finding, *group_notes(names, needs_control=True, needs_order=True)),
    )
    return of_raw_groups(result, data)
