"""Chi-bar-square weights of a covariance: computed where a plan exists, and otherwise simulated."""

from collections.abc import Sequence

import numpy as np

from exactorth.arithmetic.aliases import Array, DataLike, Seed
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, LimitError, warn
from exactorth.inputs.arguments import read_choice, read_digits, read_flag, read_generator, read_resamples
from exactorth.inputs.constraints import parameter_names, read_constraints
from exactorth.inputs.covariance import read_covariance
from exactorth.limits import cause_of
from exactorth.weights.plan import Plan, best_plan, general_plan
from exactorth.weights.proving import proved_by_blocks, proved_weights
from exactorth.weights.routes.simulation import simulated_weights
from exactorth.weights.sequence import Weights, planned_weights

WEIGHT_METHODS = ("auto", "quadrature", "monte-carlo")


def plan_or_simulation(
    cov: Array, rank: int, digits: Digits, n_resamples: int, rng: Seed, method: str = "auto"
) -> Plan | Weights:
    """The plan for a method. Past the best one's limits, simulated weights and a warning, unless digits are wanted."""
    if method == "monte-carlo":
        if digits is not None:
            raise InputError('method="monte-carlo" guarantees no digits; leave out digits')
        return simulated_weights(cov, rank, n_resamples, rng)
    if method == "quadrature":
        try:
            return general_plan(cov, rank)
        except LimitError as limit:
            raise LimitError(f'{cause_of(limit)}; method="monte-carlo" without digits simulates the weights') from None
    try:
        return best_plan(cov, rank)
    except LimitError as limit:
        if digits is not None:
            raise LimitError(f"{cause_of(limit)}, so the weights can only be simulated; leave out digits") from None
        cause = cause_of(limit)
    weights = simulated_weights(cov, rank, n_resamples, rng)
    warn(f"{cause}, so the weights are simulated (monte-carlo), with standard errors up to {weights.error:.2g}")
    return weights


def cone_weights(
    cov: Array, rank: int, digits: Digits = None, method: str = "auto", n_resamples: int = 9999, rng: Seed = None
) -> Weights:
    """The weights of an exact covariance of the given rank."""
    n_resamples = read_resamples(n_resamples)
    rng = rng if rng is None else read_generator(rng)
    found = plan_or_simulation(cov, rank, digits, n_resamples, rng, method)
    return found if isinstance(found, Weights) else planned_weights(found, digits)


def proved_cone_weights(cov: Array, rank: int, digits: Digits = None, method: str = "auto") -> Weights:
    """The same with enclosures. Nothing is simulated: past a limit comes LimitError."""
    if method == "monte-carlo":
        raise InputError('method="monte-carlo" proves nothing; leave out method or prove')
    if method == "quadrature" and len(cov):
        return proved_weights([cov], general_plan(cov, rank), digits)
    return proved_by_blocks(cov, rank, digits)


@with_shared_parameters
def chibar_weights(
    cov: DataLike,
    constraints: DataLike | str | Sequence[str] | None = None,
    *,
    n_equalities: int = 0,
    digits: Digits = None,
    method: str = "auto",
    rng: Seed = None,
    n_resamples: int = 9999,
    prove: bool = False,
) -> Weights:
    """Chi-bar-square weights for a covariance, and optionally linear constraints.

    w_k is the chance that the projection of N(0, cov) on the orthant, in the metric of cov⁻¹, has k positive
    entries (Kudô 1963). With constraints, the weights are those of the inequality rows given the equality
    rows. Without `digits` the absolute error is at most 1e-12.

    Parameters
    ----------
    cov
        A positive definite matrix.
    constraints
        A matrix R for Rθ ≥ 0, or text such as "a < b < c; d = 0" over the column names of cov (x1, x2 and so
        on if it has none). By default every coordinate is constrained.
    n_equalities
        How many of the matrix's first rows are equalities.
    method
        "auto" uses closed forms and structure where it finds them, and simulates, with a warning, beyond 20
        general dimensions or 250,000 faces. "quadrature" uses the general engine throughout, to 24 dimensions,
        and "monte-carlo" simulates.
    prove
        Whether to prove every digit in ball arithmetic, and give an enclosure of each weight. It reaches 18
        general dimensions.

    Returns
    -------
    Weights
        Entry k belongs to k degrees of freedom. It carries its method and its error.

    References
    ----------
    Kudô, A. (1963). A multivariate analogue of the one-sided test. Biometrika 50, 403-418.

    See Also
    --------
    level_probabilities, orthant_probability, ChiBarSquare, cone_test

    Examples
    --------
    >>> list(chibar_weights([[2, 1], [1, 2]], digits="exact"))
    [1/6, 1/2, 1/3]
    >>> chibar_weights([[4, 1, 2, 0], [1, 3, 0, 1], [2, 0, 5, 1], [0, 1, 1, 2]], digits=20)[4]
    0.13063446090921792255
    >>> chibar_weights([[3, 1], [1, 2]], digits=5, prove=True).to_dict()["enclosures"][0]
    ['0.18306988', '0.18307']
    """
    digits, method = read_digits(digits), read_choice(method, "method", WEIGHT_METHODS)
    matrix, names = read_covariance(cov)
    rank = len(matrix)
    if constraints is not None or n_equalities != 0:
        rows = np.eye(len(matrix), dtype=int) if constraints is None else constraints
        cone = read_constraints(rows, 0, n_equalities, parameter_names(names, len(matrix)))
        matrix, rank = cone.cone_covariance(matrix), cone.rank
    if read_flag(prove, "prove"):
        return proved_cone_weights(matrix, rank, digits, method)
    return cone_weights(matrix, rank, digits, method, n_resamples, rng)
