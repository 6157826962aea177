"""The simulated probability of any region, with a standard error from independent scrambles of Sobol points."""

import gmpy2
import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.cones.regions import Region
from exactorth.errors import PrecisionError
from exactorth.probabilities.sampling.draws import SCRAMBLES, StandardBox, sobol_batches, standard_error
from exactorth.probabilities.sampling.sequential import Sequential
from exactorth.probabilities.sampling.union import Union

_UNION_BOUND = 0.5
"""Where fewer walls than this are crossed on average, the outside is what is sampled."""
_LEAST_HITS = 100
_ROUNDING = 1e-13


def _is_empty(box: StandardBox) -> bool:
    """Whether the walls leave no point, by more than rounding could explain."""
    from scipy.optimize import linprog

    normals, rates, _ = box.walls()
    system = np.column_stack([normals, np.ones(len(normals))])
    widest = linprog(-np.eye(system.shape[1])[-1], system, rates / (abs(rates).max() or 1), bounds=(None, None))
    return bool(widest.success and widest.x[-1] < -1e-6)


def _log_weights(sampler: Sequential | Union, n_resamples: int, rng: np.random.Generator) -> tuple[Array, int]:
    """The log of each scramble's mean weight, and how many draws had any."""
    totals, draws, hits = np.full(SCRAMBLES, -np.inf), 0, 0
    for scramble, uniforms in sobol_batches(sampler.dimension, n_resamples, rng):
        log_weights = sampler.log_weights(uniforms)
        totals[scramble] = np.logaddexp(totals[scramble], special.logsumexp(log_weights))
        draws += len(log_weights)
        hits += int(np.isfinite(log_weights).sum())
    return totals - np.log(draws / SCRAMBLES), hits


def simulated(region: Region, outside: bool, n_resamples: int, rng: np.random.Generator) -> tuple[float, float]:
    """The probability and its standard error. Below the least double they are gmpy2 floats."""
    box = StandardBox.of(region)
    union = Union(box)
    samples_outside = union.bound() < _UNION_BOUND
    logs, hits = _log_weights(union if samples_outside else Sequential(box), n_resamples, rng)
    if hits == 0 and _is_empty(box):
        return float(outside), 0.0
    if hits < _LEAST_HITS or np.isnan(logs).any():
        raise PrecisionError(
            f"the region is so thin that only {hits} draws fell in it, too few for an estimate; raise n_resamples"
        )
    unit, shares = gmpy2.exp(gmpy2.mpfr(logs.max())), np.exp(logs - logs.max())
    if unit == 0 and outside == samples_outside:
        raise PrecisionError("the probability is too small for any float; check the units of the limits")
    rounding = _ROUNDING * max(1, -logs.max()) + (0 if samples_outside else box.relative_rounding())
    value = min(unit * shares.mean(), 1)
    error = unit * (float(standard_error(shares)) + rounding) + box.lost_beyond_doubles()
    if outside != samples_outside:
        value, error = 1 - value, max(error, np.finfo(float).epsneg)
    return (value, error) if 0 < value < np.finfo(float).tiny else (float(value), float(error))
