"""Maximise the likelihood of a generalised linear model under linear constraints, in floats.

Each step of Fisher's scoring is a weighted least-squares problem, which is solved here under the constraints. A step
between two points that meet them meets them too, so it can be halved until the deviance falls.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.cones.projection import shortest_solution
from exactorth.errors import PrecisionError
from exactorth.fits.families import Glm, NegativeBinomial

_MOST_STEPS = 500
_MOST_HALVINGS = 40
_SETTLED = 1e-13
"""Scoring ends once a step promises to lower the scaled deviance by less than this."""
_DEVIANCE_ROUNDING = 1e-14
_THETA_RANGE = (1e-8, 1e8)


@dataclass(frozen=True)
class Region:
    """Rows (R, -r) in floats. The equalities are independent."""

    equalities: Array
    inequalities: Array


@dataclass(frozen=True)
class Maximum:
    glm: Glm
    """With the theta that goes with the coefficients, where that is estimated."""
    coefficients: Array
    deviance: float
    """Minus twice the log-likelihood, from an origin that all fits to these data share."""
    rounding: float
    """Differences in the deviance up to this size mean nothing."""


def _mean(glm: Glm, predictor: Array) -> Array:
    return glm.family.within_range(glm.link.mean(predictor))


def _deviance(glm: Glm, coefficients: Array) -> float:
    """NaN where some mean is impossible."""
    mu = _mean(glm, glm.design @ coefficients + glm.offset)
    return float(glm.weights @ glm.family.deviance(glm.response, mu)) / glm.dispersion


def _least_squares_at(glm: Glm, predictor: Array) -> tuple[Array, Array]:
    """U and u, for which the scaled deviance is about |Uβ - u|² plus a constant. U'U is the information."""
    mu = _mean(glm, predictor)
    root_weights = np.sqrt(glm.weights / glm.family.variance(mu) / glm.dispersion)
    slope = glm.link.slope(predictor)
    working = slope * (predictor - glm.offset) + glm.response - mu
    stacked = np.column_stack([glm.design * slope[:, None], working]) * root_weights[:, None]
    size = glm.design.shape[1]
    triangle = np.asarray(np.linalg.qr(stacked, "r"))[:size]
    return triangle[:, :size], triangle[:, size]


def _constrained_least_squares(root: Array, target: Array, region: Region) -> Array:
    """The β in the region with the least |Uβ - u|."""
    units = np.linalg.norm(root, axis=0)
    units[units == 0] = 1
    root = root / units
    equalities = region.equalities[:, :-1] / units
    inequalities = region.inequalities[:, :-1] / units

    # β = start + Nγ meets the equalities for every γ.
    e = len(equalities)
    axes, triangle = np.linalg.qr(equalities.T, "complete")
    start = axes[:, :e] @ np.linalg.solve(triangle[:e].T, -region.equalities[:, -1])
    free_axes = axes[:, e:]

    # With UN = QT and y = Tγ - Q'(u - U start), what is left is to make y short.
    rotation, triangle = np.linalg.qr(root @ free_axes)
    whitening = np.linalg.solve(triangle.T, free_axes.T).T
    best = start + whitening @ (rotation.T @ (target - root @ start))
    shift = shortest_solution(inequalities @ whitening, inequalities @ best + region.inequalities[:, -1])[0]
    return np.asarray((best + whitening @ shift) / units)


def _starts(glm: Glm, region: Region) -> Iterator[Array]:
    """Points of the region that fit the data shrunk toward their mean, and then that mean alone."""
    average = np.average(glm.response, weights=glm.weights)
    for share in (0.5, 0):
        predictor = glm.link.predictor(glm.family.within_range(average + share * (glm.response - average)))
        if np.isfinite(predictor).all():
            yield _constrained_least_squares(*_least_squares_at(glm, predictor), region)


def _no_maximum() -> PrecisionError:
    return PrecisionError(
        "the likelihood could not be maximised under the constraints: its maximum may lie where a fitted mean "
        'reaches the end of its range; use another link, or statistic="wald"'
    )


def _deviance_rounding(glm: Glm) -> float:
    """From the size of the terms that cancel within the deviance, which is about μ² over the variance."""
    mu = glm.family.within_range(np.array(np.average(np.abs(glm.response), weights=glm.weights)))
    per_row = (mu**2 / glm.family.variance(mu)) / glm.dispersion
    return float(_DEVIANCE_ROUNDING * glm.weights.sum() * (1 + per_row))


def _scoring(glm: Glm, region: Region, coefficients: Array) -> Maximum:
    deviance = _deviance(glm, coefficients)
    rounding = _deviance_rounding(glm)
    for _ in range(_MOST_STEPS):
        root, target = _least_squares_at(glm, glm.design @ coefficients + glm.offset)
        step = _constrained_least_squares(root, target, region) - coefficients
        promise = float(np.sum((root @ step) ** 2))
        for _ in range(_MOST_HALVINGS):
            if (lower := _deviance(glm, coefficients + step)) <= deviance + rounding:
                coefficients, deviance = coefficients + step, lower
                break
            step = step / 2
        if promise <= _SETTLED + rounding:
            return Maximum(glm, coefficients, deviance, 100 * (_SETTLED + rounding))
    raise _no_maximum()


def _with_best_theta(found: Maximum) -> Maximum:
    """The negative binomial's theta, for the means that were found."""
    from scipy.optimize import minimize_scalar

    glm = found.glm
    mu = _mean(glm, glm.design @ found.coefficients + glm.offset)

    def minus_twice_loglik(log_theta: float) -> float:
        family = NegativeBinomial(math.exp(log_theta))
        return float(glm.weights @ (family.deviance(glm.response, mu) - 2 * family.saturated_loglik(glm.response)))

    best = minimize_scalar(minus_twice_loglik, bounds=np.log(_THETA_RANGE), options={"xatol": 1e-9})
    family = NegativeBinomial(math.exp(best.x), is_estimated=True)
    rounding = found.rounding + _DEVIANCE_ROUNDING * glm.weights.sum() * family.theta * 100
    return Maximum(replace(glm, family=family), found.coefficients, best.fun, rounding)


def _alternating(found: Maximum, region: Region) -> Maximum:
    """Theta and the coefficients in turn, which is quick because they are orthogonal."""
    found = _with_best_theta(found)
    for _ in range(_MOST_STEPS):
        better = _with_best_theta(_scoring(found.glm, region, found.coefficients))
        if found.deviance - better.deviance <= better.rounding:
            return better
        found = better
    raise _no_maximum()


def maximum_within(glm: Glm, region: Region, member: Array | None = None) -> Maximum:
    """`member` is a point of the region to start from, if one is known."""
    with np.errstate(all="ignore"):
        try:
            starts = [*_starts(glm, region), *([] if member is None else [member])]
            possible = [start for start in starts if np.isfinite(_deviance(glm, start))]
            if not possible:
                raise _no_maximum()
            found = _scoring(glm, region, min(possible, key=lambda start: _deviance(glm, start)))
            if isinstance(glm.family, NegativeBinomial) and glm.family.is_estimated:
                return _alternating(found, region)
        except (np.linalg.LinAlgError, RuntimeError, ValueError):
            raise _no_maximum() from None
    return found


def covariance_root(found: Maximum) -> Array:
    """C, for which C C' is the inverse of the information."""
    with np.errstate(all="ignore"):
        root = _least_squares_at(found.glm, found.glm.design @ found.coefficients + found.glm.offset)[0]
    return np.asarray(np.linalg.inv(root))
