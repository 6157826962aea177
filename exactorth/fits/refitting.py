"""Maximise the likelihood of a generalised linear model under linear constraints, in floats.

Each step of Fisher's scoring is a weighted least-squares problem, which is solved under the constraints. A step between
two points that meet them meets them too, so it can be halved until the deviance falls.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.errors import PrecisionError
from exactorth.fits.families import Binomial, Glm, NegativeBinomial, Rows
from exactorth.fits.steps import Region, best_step

_MOST_STEPS = 500
_MOST_HALVINGS = 60
_SETTLED = 1e-13
"""No fall in the scaled deviance smaller than this is pursued."""
_ROUNDING = 1e-15
"""A few roundings of a double."""
_TOLERABLE = 1e-4
_FARTHEST = 100
"""No row asks to move its predictor by more than this many times its size."""
_LOG_THETA_RANGE = (-18, 50)
"""At the upper end the fit is Poisson's to the last digit."""


@dataclass(frozen=True, eq=False)
class Trial:
    """The model at some coefficients."""

    glm: Glm
    coefficients: Array

    @cached_property
    def _predictor(self) -> Array:
        return np.asarray(self.glm.design @ self.coefficients + self.glm.offset)

    @property
    def _unit(self) -> float:
        """A change of the predictor that matters."""
        return float(np.abs(self._predictor).mean()) if self.glm.link.is_power else 1

    @cached_property
    def _rows(self) -> Rows:
        return self.glm.family.rows(self.glm.response, self._predictor, self.glm.link)

    @cached_property
    def deviance(self) -> float:
        """Minus twice the log-likelihood, from an origin that all fits to these data share; infinite if impossible."""
        glm, terms = self.glm, self._rows.deviance
        if isinstance(glm.family, NegativeBinomial) and glm.family.is_estimated:
            terms = terms - 2 * glm.family.saturated_loglik(glm.response)
        total = float(np.sum(glm.weights * terms)) / glm.dispersion
        return total if math.isfinite(total) else math.inf

    @cached_property
    def _score_and_information(self) -> tuple[Array, Array]:
        """Of each row's predictor. A mean that has reached its response at the end of its range has neither."""
        slope = self.glm.link.slope(self._predictor)
        ratio = np.where(self._rows.variance > 0, slope / self._rows.variance, 0)
        weighted = self.glm.weights / self.glm.dispersion * ratio
        return weighted * self._rows.residual, weighted * slope

    @cached_property
    def rounding(self) -> float:
        """The error of the deviance: from summing its terms, and from what each predictor's error does to its term."""
        with np.errstate(all="ignore"):
            score, information = self._score_and_information
            sizes = self._unit + np.abs(self.glm.design) @ np.abs(self.coefficients) + np.abs(self.glm.offset)
            errors = _ROUNDING * sizes
            # A response at an end of its range gives its term no such curvature.
            curvature = np.where(self.glm.ends == 0, information, 0)
            return _SETTLED + _ROUNDING * self.deviance + float(np.abs(score) @ errors + curvature @ errors**2)

    @property
    def is_sound(self) -> bool:
        """Whether the means are possible, and no huge coefficients cancel so that the deviance means little."""
        return self.deviance < math.inf and self.rounding <= _TOLERABLE * (1 + _TOLERABLE * self.deviance)

    def _triangle(self, weights: Array, score: Array) -> tuple[Array, Array]:
        """U and u, for which a step s changes the deviance by about |Us - u|² - |u|²."""
        roots = np.sqrt(weights)
        size = len(self.coefficients)
        stacked = np.column_stack([self.glm.design * roots[:, None], score / roots])
        triangle = np.asarray(np.linalg.qr(stacked, "r"))[:size]
        return triangle[:, :size], triangle[:, size]

    @property
    def _least_information(self) -> Array:
        """Far out a row has next to none, and would ask for a wild step. Taking more only shortens the step."""
        size = np.abs(self._predictor) + self._unit
        score = self._score_and_information[0]
        return np.asarray(np.maximum(np.abs(score) / (_FARTHEST * size), self.rounding / (len(size) * size**2)))

    def scoring_problem(self) -> tuple[Array, Array]:
        score, information = self._score_and_information
        return self._triangle(np.maximum(information, self._least_information), score)

    def starting_problem(self, gaps: Array) -> tuple[Array, Array]:
        """For moving the predictors by these gaps, in the metric of the information here."""
        information = self._score_and_information[1]
        return self._triangle(information, information * gaps)

    def covariance_root(self) -> Array:
        """C, for which C C' is the inverse of the information."""
        with np.errstate(all="ignore"):
            information = np.maximum(self._score_and_information[1], self._least_information * _ROUNDING)
            root = self._triangle(information, 0 * information)[0]
        if not root.diagonal().all():
            raise _no_maximum()
        return np.asarray(np.linalg.inv(root))


def _no_maximum() -> PrecisionError:
    return PrecisionError(
        "the likelihood could not be maximised under the constraints: its maximum may lie where a fitted mean "
        'reaches the end of its range; use another link, or statistic="wald"'
    )


def _starts(glm: Glm, region: Region) -> Iterator[Trial]:
    """Points of the region that fit the data shrunk toward their mean, and then that mean alone."""
    total = glm.weights @ glm.response
    average = (total + 0.5) / (glm.weights.sum() + 1) if glm.family == Binomial() else total / glm.weights.sum() or 1
    point = region.some_point()
    for share in (0.5, 0):
        wanted = glm.link.predictor(average + share * (glm.response - average))
        if np.isfinite(wanted).all():
            at_wanted = Trial(replace(glm, offset=wanted), 0 * point)
            gaps = wanted - glm.offset - glm.design @ point
            yield Trial(glm, point + best_step(*at_wanted.starting_problem(gaps), region, point))


def _scoring(trial: Trial, region: Region) -> Trial:
    for _ in range(_MOST_STEPS):
        root, target = trial.scoring_problem()
        step = best_step(root, target, region, trial.coefficients)
        promise = float((root @ step) @ (2 * target - root @ step))
        is_last, before = promise <= trial.rounding, trial
        for halvings in range(_MOST_HALVINGS):
            # Armijo's rule: a step must bring a fair share of what it promises.
            share = 0.5**halvings
            moved = Trial(trial.glm, trial.coefficients + share * step)
            if moved.deviance <= trial.deviance - share * promise / 4 + trial.rounding:
                trial = moved
                break
        if is_last:
            return trial
        if trial is before:
            break
    raise _no_maximum()


def _with_best_theta(trial: Trial) -> Trial:
    """The negative binomial's theta, for the means that were found."""
    from scipy.optimize import minimize_scalar

    def at(log_theta: float) -> Trial:
        family = NegativeBinomial(math.exp(log_theta), is_estimated=True)
        return Trial(replace(trial.glm, family=family), trial.coefficients)

    return at(minimize_scalar(lambda value: at(value).deviance, bounds=_LOG_THETA_RANGE, options={"xatol": 1e-9}).x)


def _alternating(trial: Trial, region: Region) -> Trial:
    """Theta and the coefficients in turn, which is quick because they are orthogonal."""
    for _ in range(_MOST_STEPS):
        better = _scoring(_with_best_theta(trial), region)
        if trial.deviance - better.deviance <= better.rounding:
            return better
        trial = better
    raise _no_maximum()


def maximum_within(glm: Glm, region: Region, member: Array | None = None) -> Trial:
    """`member` is a point of the region, if one is known. Under inequalities it is a corner, and the last resort."""
    with np.errstate(all="ignore"):
        try:
            known = [] if member is None else [Trial(glm, member)]
            fresh = _starts(glm, region)
            starts = chain(fresh, known) if len(region.inequalities) else chain(known, fresh)
            start = next(trial for trial in starts if trial.is_sound)
            found = _scoring(start, region)
            if isinstance(glm.family, NegativeBinomial) and glm.family.is_estimated:
                found = _alternating(found, region)
        except (np.linalg.LinAlgError, RuntimeError, StopIteration, ValueError):
            raise _no_maximum() from None
    if not found.is_sound:
        raise _no_maximum()
    return found
