"""P-values of the tests of means for whole blocks, shaped (shifts, samples). NaN leaves a sample to the single test."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.power.batch import Batch
from exactorth.power.samplers import Sampler
from exactorth.procedures.means.bootstrap import STATISTICS
from exactorth.procedures.means.chibar import two_sided_law, two_sided_statistic
from exactorth.procedures.means.resampling import NEARLY_SINGULAR, Resampler
from exactorth.procedures.means.rules import Rule
from exactorth.procedures.means.summary import Summary
from exactorth.results.pvalues import resample_blocks
from exactorth.weights.chibar import chibar_weights

_RESAMPLED_ROWS_AT_ONCE = 1 << 18


def rule_pvalues(batch: Batch, rule: Rule, left_out: Array) -> Array:
    """The samples that are left out get a harmless covariance, since a singular one has no weights."""
    summaries = batch.summaries
    if left_out.any():
        scatter = np.where(left_out, np.eye(batch.design.sampler.width)[..., None], summaries[0].scatter)
        summaries = [replace(summary, scatter=scatter) for summary in summaries]
    return np.array([rule.pvalues(summary) for summary in summaries])


@functools.lru_cache(1)
def _known_law(sampler: Sampler) -> ChiBarSquare:
    return ChiBarSquare(chibar_weights(sampler.correlations))


def chibar_pvalues(batch: Batch, alternative: str = "greater") -> Array:
    sampler = batch.design.sampler
    known = np.broadcast_to(sampler.correlations[..., None], (sampler.width, sampler.width, batch.count))
    summaries = [replace(summary, scatter=known) for summary in batch.summaries]
    if alternative == "greater":
        return np.array([_known_law(sampler).pvalue(summary.explained) for summary in summaries])
    law = two_sided_law(elementwise(Fraction, sampler.correlations), None)
    if law is None:
        return batch.undecided()
    return np.array([law.pvalue(two_sided_statistic(summary)) for summary in summaries])


@dataclass(frozen=True)
class _Resamples:
    """Some of the centred resamples of some of a batch's samples."""

    samples: slice
    summary: Summary
    is_singular: Array
    """Shaped (samples, resamples)."""

    def count_reaching(self, resampled: Array, observed: Array) -> Array:
        """As in the single test, a resample reaches the observed statistic unless it is known to fall short."""
        falls_short = resampled.reshape(self.is_singular.shape) < observed[..., self.samples, None]
        return np.asarray((self.is_singular | ~falls_short).sum(axis=-1))

    def moved_to(self, centres: Array) -> Summary:
        return self.summary.shifted(np.repeat(centres[:, self.samples], self.is_singular.shape[1], axis=1))


def _resamples(batch: Batch) -> Iterator[_Resamples]:
    rng, draws = batch.stream("bootstrap"), batch.design.n_resamples
    step = max(1, _RESAMPLED_ROWS_AT_ONCE // (draws * sum(batch.design.group_sizes)))
    for start in range(0, batch.count, step):
        part = slice(start, start + step)
        resampler = Resampler([group[part] - group[part].mean(axis=1, keepdims=True) for group in batch.groups])
        for count in resample_blocks(draws, resampler.cells):
            summary = resampler.summary(resampler.draw(rng, count))
            is_singular = resampler.conditioning(summary) <= NEARLY_SINGULAR
            yield _Resamples(part, summary, is_singular.reshape(-1, count))


def _bootstrap_hits(batch: Batch) -> dict[str, Array]:
    """Centred resamples do not depend on the shift, so one bootstrap serves all shifts and both statistics."""
    observed = {name: np.array(list(map(rule.ratio, batch.summaries))) for name, rule in STATISTICS.items()}
    hits = {name: np.zeros(values.shape) for name, values in observed.items()}
    for drawn in _resamples(batch):
        for name, rule in STATISTICS.items():
            hits[name][:, drawn.samples] += drawn.count_reaching(rule.ratio(drawn.summary), observed[name])
    return hits


def bootstrap_pvalues(batch: Batch, statistic: str = "lrt") -> Array:
    hits = batch.once(_bootstrap_hits)[statistic]
    return np.asarray((1 + hits) / (1 + batch.design.n_resamples))


def modified_bootstrap_pvalues(batch: Batch) -> Array:
    depths = [summary.depth for summary in batch.summaries]
    edges = [summary.nearest_edge for summary in batch.summaries]
    hits = np.zeros((len(depths), batch.count))
    for drawn in _resamples(batch):
        for shift, (depth, edge) in enumerate(zip(depths, edges, strict=True)):
            hits[shift, drawn.samples] += drawn.count_reaching(drawn.moved_to(edge).depth, depth)
    return (1 + hits) / (1 + batch.design.n_resamples)
