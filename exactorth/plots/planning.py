"""Curves of exact power. Each takes the arguments of the function whose answer it marks."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import DataLike, NumberLike, VectorLike
from exactorth.arithmetic.printing import short_text
from exactorth.docstrings import with_parameters_of
from exactorth.plots.drawing import picture
from exactorth.plots.layers import BLUE, GREY, RED, Panel, layer, panel
from exactorth.power.chibar import chibar_power, chibar_sample_size
from exactorth.power.chibar_design import read_design
from exactorth.power.coprimary import coprimary_power, coprimary_sample_size
from exactorth.power.sizes import read_sizes, read_wanted_power
from exactorth.power.trial import Trial, read_trial

_POINTS = 25
_LEAST_SIZES = 10
_GOALS = {"all": "Power on all endpoints", "any": "Power on some endpoint"}


def _curve(title: str, xlabel: str, powers: dict[float, float], mark: float, name: str) -> list[Panel]:
    places = sorted(powers)
    layers = [
        layer("dashed", [mark, mark, 0], [0, powers[mark], powers[mark]], GREY),
        layer("line", places, [powers[place] for place in places], BLUE),
        layer("points", [mark], [powers[mark]], RED, f"{name}: power {powers[mark]:.3f}"),
    ]
    return [panel(title, xlabel, "power", layers, xlim=[0, places[-1]], ylim=[0, 1.02])]


def _size_curve(title: str, xlabel: str, power: Callable[[int], float], n: int, fewest: int) -> list[Panel]:
    """From the least size to twice the one that is marked. Power follows √n, and so do the points."""
    roots = np.linspace(np.sqrt(fewest), np.sqrt(max(2 * n, _LEAST_SIZES)), _POINTS)
    sizes = {n, *(round(root**2) for root in roots.tolist())}
    return _curve(title, xlabel, {size: power(size) for size in sizes}, n, f"n = {n}")


def _chibar_title(alpha: Fraction) -> str:
    return f"Power of the chi-bar-square test, alpha = {short_text(alpha)}"


@picture
@with_parameters_of(chibar_power)
def chibar_power_curve(
    mean: VectorLike,
    cov: DataLike,
    constraints: DataLike | None = None,
    *,
    alpha: NumberLike = 0.05,
    df_error: NumberLike | None = None,
) -> list[Panel]:
    """The exact power of the chi-bar-square test, from the null hypothesis to twice as far as `mean`.

    Returns
    -------
    Figure
        A matplotlib figure.

    See Also
    --------
    chibar_power

    Examples
    --------
    >>> plots.chibar_power_curve([2, 1], [[1, 0.5], [0.5, 1]]).axes[0].get_title()
    'Power of the chi-bar-square test, alpha = 0.05'
    """
    design = read_design(mean, "mean", cov, constraints, alpha, df_error)
    multiples = [Fraction(2 * k, _POINTS - 1) for k in range(_POINTS)]
    powers = {float(multiple): design.rough_power(multiple**2) for multiple in multiples}
    return _curve(_chibar_title(design.alpha), "multiple of the mean's distance from the null", powers, 1, "the mean")


@picture
@with_parameters_of(chibar_sample_size)
def chibar_sample_size_curve(
    effect: VectorLike,
    cov: DataLike,
    constraints: DataLike | None = None,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.05,
    variance: str = "known",
) -> list[Panel]:
    """The exact power of the chi-bar-square test against the number of observations, with the number needed marked.

    Returns
    -------
    Figure
        A matplotlib figure.

    See Also
    --------
    chibar_sample_size

    Examples
    --------
    >>> plots.chibar_sample_size_curve([0.4, 0.2], [[1, 0.5], [0.5, 1]]).axes[0].get_xlabel()
    'observations'
    """
    design = read_design(effect, "effect", cov, constraints, alpha, None, variance)
    n = design.least_size(read_wanted_power(power))
    return _size_curve(_chibar_title(design.alpha), "observations", design.rough_power, n, design.fewest)


def _trial_curve(trial: Trial, n: int) -> list[Panel]:
    title = f"{_GOALS[trial.goal]}, one-sided alpha = {short_text(trial.alpha)}"
    xlabel = "size of each arm"
    if trial.ratio != 1:
        xlabel = f"size of the first arm; the second has {short_text(trial.ratio)} times as many"
    return _size_curve(title, xlabel, trial.rough_power, n, trial.fewest)


@picture
@with_parameters_of(coprimary_power)
def coprimary_power_curve(
    n: VectorLike,
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
    variance: str = "known",
) -> list[Panel]:
    """The power of a two-arm trial with several endpoints against the first arm's size, with the largest `n` marked.

    Returns
    -------
    Figure
        A matplotlib figure.

    See Also
    --------
    coprimary_power

    Examples
    --------
    >>> plots.coprimary_power_curve(87, [0.47, 0.48], 0.5).axes[0].get_title()
    'Power on all endpoints, one-sided alpha = 0.025'
    """
    trial = read_trial(effect, rho, alpha, ratio, goal, variance)
    return _trial_curve(trial, max(read_sizes(n, trial.fewest).values))


@picture
@with_parameters_of(coprimary_sample_size)
def coprimary_sample_size_curve(
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
    variance: str = "known",
) -> list[Panel]:
    """The power of a two-arm trial with several endpoints against its size, with the size that it needs marked.

    Returns
    -------
    Figure
        A matplotlib figure.

    See Also
    --------
    coprimary_sample_size

    Examples
    --------
    >>> plots.coprimary_sample_size_curve([0.47, 0.48], 0.5).axes[0].get_xlabel()
    'size of each arm'
    """
    trial = read_trial(effect, rho, alpha, ratio, goal, variance)
    return _trial_curve(trial, trial.least_size(read_wanted_power(power)))
