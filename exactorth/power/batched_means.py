"""P-values of the tests of means for whole blocks, shaped (shifts, samples). NaN leaves a sample to the single test."""

import functools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.many_digits import elementwise
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.distributions.sen_tsai import sen_tsai_tail
from exactorth.distributions.student import matching_ratio
from exactorth.power.batch import Batch
from exactorth.power.samplers import Sampler
from exactorth.procedures.endpoints.regions import PAIR_REGIONS, rejects
from exactorth.procedures.means.bootstrap import NEARLY_SINGULAR, STATISTICS
from exactorth.procedures.means.chibar import two_sided_law, two_sided_statistic
from exactorth.procedures.means.resampling import Resampler
from exactorth.procedures.means.rules import MIN, Rule
from exactorth.procedures.means.summary import Summary, float_summary
from exactorth.procedures.pvalues import resample_blocks
from exactorth.weights.chibar import chibar_weights
from exactorth.weights.routes.arcsines import SMALL_DIMENSIONS, small_weights

_RESAMPLED_ROWS_AT_ONCE = 1 << 18


def _weights_by_df(rule: Rule, summary: Summary) -> Array:
    if rule.halves is not None:
        dfs = np.arange(summary.width + 1)[:, None]
        return np.asarray(sum(dfs == df for df in rule.halves(summary)) / 2)
    if summary.width <= SMALL_DIMENSIONS:
        return np.array(np.broadcast_arrays(*small_weights(FLOATS, summary.uncentred)))
    return np.array([chibar_weights(matrix) for matrix in np.moveaxis(summary.uncentred, 2, 0)]).T


def _by_rule(rule: Rule, summary: Summary) -> Array:
    ratios, nu, pvalues = rule.ratio(summary), rule.df_error(summary), np.zeros(summary.mean.shape[1])
    for df, weight in enumerate(_weights_by_df(rule, summary)):
        if df and np.any(weight):
            pvalues += weight * (
                sen_tsai_tail(FLOATS, df, nu, summary.width, ratios)
                if rule.shrunk
                else FLOATS.ratio_tail(df, nu, ratios)
            )
    if rule.mirrored is not None:
        return np.where(rule.mirrored(summary), 1 - pvalues, pvalues)
    return np.where(ratios == 0, 1, pvalues)


def rule_pvalues(rule: Rule, batch: Batch) -> Array:
    return np.array([_by_rule(rule, summary) for summary in batch.summaries])


@functools.lru_cache(1)
def _known_law(sampler: Sampler) -> ChiBarSquare:
    return ChiBarSquare(chibar_weights(sampler.correlations))


def _with_known_covariance(batch: Batch) -> Iterator[Summary]:
    known = batch.design.sampler.correlations[..., None]
    return (Summary(s.mean, np.broadcast_to(known, s.scatter.shape), s.sizes) for s in batch.summaries)


def chibar_pvalues(batch: Batch) -> Array:
    return np.array([_known_law(batch.design.sampler).pvalue(s.explained) for s in _with_known_covariance(batch)])


def two_sided_pvalues(batch: Batch) -> Array:
    law = two_sided_law(elementwise(Fraction, batch.design.sampler.correlations), None)
    if law is None:
        return np.full((len(batch.shifts), batch.count), np.nan)
    return np.array([law.pvalue(two_sided_statistic(s)) for s in _with_known_covariance(batch)])


def _resamples(batch: Batch) -> Iterator[tuple[slice, Summary, Array]]:
    """Some samples, a stack of their centred resamples, and which of those are singular."""
    rng, draws = batch.stream("bootstrap"), batch.design.n_resamples
    step = max(1, _RESAMPLED_ROWS_AT_ONCE // (draws * sum(group.shape[1] for group in batch.groups)))
    for start in range(0, batch.count, step):
        part = slice(start, start + step)
        resampler = Resampler([group[part] - group[part].mean(axis=1, keepdims=True) for group in batch.groups])
        for count in resample_blocks(draws, resampler.cells):
            summary = resampler.summary(resampler.draw(rng, count))
            yield part, summary, (resampler.conditioning(summary) <= NEARLY_SINGULAR).reshape(-1, count)


def _bootstrap_pvalues(batch: Batch) -> dict[str, Array]:
    """Centred resamples do not depend on the shift, so one bootstrap serves all shifts and both statistics."""
    observed = {name: np.array([measure(s) for s in batch.summaries]) for name, measure in STATISTICS.items()}
    hits = {name: np.zeros(values.shape) for name, values in observed.items()}
    for part, summary, singular in _resamples(batch):
        for name, measure in STATISTICS.items():
            below = measure(summary).reshape(singular.shape) < observed[name][:, part, None]
            hits[name][:, part] += (singular | ~below).sum(axis=2)
    return {name: (1 + count) / (1 + batch.design.n_resamples) for name, count in hits.items()}


def bootstrap_pvalues(statistic: str, batch: Batch) -> Array:
    return np.asarray(batch.once(_bootstrap_pvalues)[statistic])


def modified_bootstrap_pvalues(batch: Batch) -> Array:
    depths, edges = [s.depth for s in batch.summaries], [s.nearest_edge for s in batch.summaries]
    hits = np.zeros((len(depths), batch.count))
    for part, summary, singular in _resamples(batch):
        for count, depth, edge in zip(hits, depths, edges, strict=True):
            moved = summary.shifted(np.repeat(edge[:, part], singular.shape[1], axis=1))
            count[part] += (singular | ~(moved.depth.reshape(singular.shape) < depth[part, None])).sum(axis=1)
    return (1 + hits) / (1 + batch.design.n_resamples)


def _intersection_union(method: str, columns: list[Summary], alpha: float) -> Array:
    pvalues = np.array([_by_rule(MIN, column) for column in columns])
    if method in PAIR_REGIONS:
        return np.asarray(~rejects(pvalues, method, alpha), float)
    if method == "min":
        return np.asarray(pvalues.max(axis=0))
    sizes = {column.sizes[0] for column in columns}
    ratios = {n: np.min([matching_ratio(FLOATS, c.depth, c.sizes[0], n) for c in columns], axis=0) for n in sizes}
    return np.asarray(
        np.max([np.where(u > 0, FLOATS.ratio_tail(1, n - 1, u) / 2, 1) for n, u in ratios.items()], axis=0)
    )


def intersection_union_pvalues(method: str, batch: Batch) -> Array:
    """A decision stands as a p-value of 0 or 1."""
    columns = [float_summary([batch.groups[0][:, :size, j : j + 1]]) for j, size in enumerate(batch.design.sizes)]
    shifted = (list(map(Summary.shifted, columns, shift)) for shift in batch.shifts)
    return np.array([_intersection_union(method, part, batch.design.alpha) for part in shifted])
