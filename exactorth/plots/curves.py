"""Curves of exact power. Each takes the arguments of the function whose answer it marks."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING

from exactorth.arithmetic.aliases import DataLike, NumberLike, VectorLike
from exactorth.docstrings import Function, with_shared_parameters
from exactorth.plots import planning
from exactorth.plots.drawing import draw
from exactorth.power.chibar import chibar_power, chibar_sample_size
from exactorth.power.coprimary import coprimary_power, coprimary_sample_size

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _with_parameters_of(source: Callable[..., object]) -> Callable[[Function], Function]:
    def describe(curve: Function) -> Function:
        if source.__doc__ and curve.__doc__:
            parameters = source.__doc__[source.__doc__.index("Parameters\n") : source.__doc__.index("Returns\n")]
            curve.__doc__ = inspect.cleandoc(curve.__doc__).replace("Returns\n", f"{parameters}Returns\n")
        return with_shared_parameters(curve)

    return describe


@_with_parameters_of(chibar_power)
def chibar_power_curve(
    mean: VectorLike,
    cov: DataLike,
    constraints: DataLike | None = None,
    *,
    alpha: NumberLike = 0.05,
    df_error: NumberLike | None = None,
) -> "Figure":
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
    return draw(planning.chibar_power_curve(mean, cov, constraints, alpha=alpha, df_error=df_error))


@_with_parameters_of(chibar_sample_size)
def chibar_sample_size_curve(
    effect: VectorLike,
    cov: DataLike,
    constraints: DataLike | None = None,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.05,
    variance: str = "known",
) -> "Figure":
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
    return draw(
        planning.chibar_sample_size_curve(effect, cov, constraints, power=power, alpha=alpha, variance=variance)
    )


@_with_parameters_of(coprimary_power)
def coprimary_power_curve(
    n: VectorLike,
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
    variance: str = "known",
) -> "Figure":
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
    return draw(planning.coprimary_power_curve(n, effect, rho, alpha=alpha, ratio=ratio, goal=goal, variance=variance))


@_with_parameters_of(coprimary_sample_size)
def coprimary_sample_size_curve(
    effect: VectorLike,
    rho: NumberLike | DataLike = 0,
    *,
    power: NumberLike = 0.8,
    alpha: NumberLike = 0.025,
    ratio: NumberLike = 1,
    goal: str = "all",
    variance: str = "known",
) -> "Figure":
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
    return draw(
        planning.coprimary_sample_size_curve(
            effect, rho, power=power, alpha=alpha, ratio=ratio, goal=goal, variance=variance
        )
    )
