"""Bootstrap tests of a mean vector, which do not assume normality."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, Seed, VectorLike
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.precision import Digits
from exactorth.cones.covariance import dependent_row
from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.inputs.covariance import as_doubles
from exactorth.procedures.means.least_squares import summarise
from exactorth.procedures.means.resampling import NEARLY_SINGULAR, Resampler
from exactorth.procedures.means.rules import PERLMAN, SEN_TSAI
from exactorth.procedures.means.summary import Summary, exact_summary
from exactorth.procedures.samples import Sample, prepare
from exactorth.results.pvalues import PValue, resample_blocks, simulated_pvalue
from exactorth.results.result import TestResult

STATISTICS = {"lrt": PERLMAN, "uit": SEN_TSAI}
"""The rule whose ratio each choice of `statistic` resamples, as in section 3 of Larocque and Labarre (2002)."""
_TITLES = {"lrt": "Bootstrap likelihood-ratio test", "uit": "Bootstrap union-intersection test"}
_ROUNDING = 1e-12
_LONGEST_REMEMBERED = 1000
"""In bytes. Only the resamples of small samples recur."""


class _Count(NamedTuple):
    reached: int
    """The resamples whose statistic is at least the observed one, and those that have none."""
    singular: int


class _Bootstrap:
    """Floats judge the resamples that are clear; near ties and nearly singular ones are redone in fractions."""

    def __init__(self, sample: Sample, summary: Summary, statistic: Callable[[Summary], Array], centre: Array) -> None:
        limits.BOOTSTRAP_PRODUCTS.check(sum(summary.sizes) * summary.width**2, "use wang_mcdermott_test")
        self._sample = sample
        self._statistic = statistic
        self._observed = statistic(summary)[0]
        self._exact_shift = centre - summary.mean
        self._settled: dict[bytes, _Count] = {}
        # Centring and scaling in integers keeps every digit of data that lie far from zero.
        centred = [group * len(group) - group.sum(axis=0) for group in sample.groups]
        units = np.max([np.abs(part).max(axis=0) // len(part) + 1 for part in centred], axis=0)
        self._resampler = Resampler([(part / (units * len(part))).astype(float)[None] for part in centred])
        self._shift = as_doubles(centre[:, 0] * np.array(sample.denominators, object) / units)[:, None]

    def _exactly(self, counts: Sequence[Array]) -> _Count:
        """One resample, given by how often it draws each row."""
        key = b"".join(part.tobytes() for part in counts)
        if key in self._settled:
            return self._settled[key]
        groups = [np.repeat(group, part, axis=0) for group, part in zip(self._sample.groups, counts, strict=True)]
        summary = exact_summary(groups, self._sample.denominators).shifted(self._exact_shift)
        is_singular = dependent_row(summary.scatter[..., 0]) is not None
        found = _Count(is_singular or self._statistic(summary)[0] >= self._observed, is_singular)
        if len(key) <= _LONGEST_REMEMBERED:
            self._settled[key] = found
        return found

    def _count_block(self, rng: np.random.Generator, size: int) -> _Count:
        counts = self._resampler.draw(rng, size)
        summary = self._resampler.summary(counts).shifted(self._shift)
        with np.errstate(all="ignore"):
            conditioning = self._resampler.conditioning(summary)
            gap = self._statistic(summary) - nearest_float(self._observed)
            rounding = _ROUNDING * (1 + summary.length)
            is_clear = (conditioning > NEARLY_SINGULAR) & (np.abs(gap) * conditioning > rounding)
        doubtful = np.flatnonzero(~is_clear)
        # Too few distinct rows make a resample singular, with no need for fractions.
        highest_rank = sum(np.count_nonzero(part[0, doubtful], axis=1) - 1 for part in counts)
        has_too_few = np.asarray(highest_rank < summary.width)
        settled = [self._exactly([part[0, i] for part in counts]) for i in doubtful[~has_too_few]]
        reached = (gap[is_clear] > 0).sum() + has_too_few.sum() + sum(one.reached for one in settled)
        singular = has_too_few.sum() + sum(one.singular for one in settled)
        return _Count(int(reached), int(singular))

    def count(self, n_resamples: int, rng: np.random.Generator) -> _Count:
        blocks = [self._count_block(rng, size) for size in resample_blocks(n_resamples, self._resampler.cells)]
        return _Count(sum(block.reached for block in blocks), sum(block.singular for block in blocks))


def _resampled(
    sample: Sample, summary: Summary, statistic: Callable[[Summary], Array], centre: Array, n_resamples: int, rng: Seed
) -> tuple[PValue, dict[str, object]]:
    """Resample the rows, moved to the mean `centre`: steps 2 to 6 of Minhajuddin et al., in sections 2 and 5.

    Their step 5 counts only the resamples that exceed the statistic. Here ties count too.
    """
    draws, generator = read_resamples(n_resamples), read_generator(rng)
    parameters = summary.size_parameters() | {"n_resamples": draws}
    if statistic(summary)[0] == 0:
        # Every resample reaches zero, so none need be drawn.
        return PValue(1.0, None, "monte-carlo", (1.0, 1.0)), parameters | {"n_singular": 0}
    count = _Bootstrap(sample, summary, statistic, centre).count(draws, generator)
    return simulated_pvalue(count.reached, draws), parameters | {"n_singular": count.singular}


@with_shared_parameters
def bootstrap_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    statistic: str = "lrt",
    n_resamples: int = 9999,
    rng: Seed = None,
) -> TestResult:
    """Bootstrap test that at least one mean improved.

    Centred rows are resampled, each group apart, and the p-value is (1 + #{U* ≥ U}) / (B + 1). For two
    samples the mean is that of x minus that of y. The p-value is simulated, so `digits` adds nothing to it.

    Parameters
    ----------
    statistic
        "lrt" for the U of `perlman_test`, or "uit" for the W of `sen_tsai_test`.

    Returns
    -------
    TestResult
        A resample whose covariance is singular counts as reaching U, and `n_singular` says how many there were.

    References
    ----------
    Minhajuddin, Frawley, Schucany and Woodward (2007), Journal of Statistical Planning and Inference 137, 2302-2315.

    See Also
    --------
    max_t_test : With permutations it assumes no normality either, and says which endpoints improved.

    Examples
    --------
    >>> data = datasets.diabetes()
    >>> overt = data[data["group"] == "overt"][["glucose", "sspg", "insulin"]]
    >>> bootstrap_test(overt, mu=[350, 114, 173], direction=[1, 1, -1], n_resamples=299, rng=1).pvalue * 300
    1.0
    """
    read_digits(digits)
    rule = STATISTICS[read_choice(statistic, "statistic", STATISTICS)]
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample)
    pvalue, parameters = _resampled(sample, summary, rule.ratio, summary.mean * Fraction(0), n_resamples, rng)
    return pvalue.result(
        method=_TITLES[statistic],
        statistic=nearest_float(rule.statistic(summary)),
        statistic_name=rule.symbol,
        parameters=parameters,
        estimate=sample.in_data_units(summary.restricted[:, 0].tolist()),
        notes=summary.outside_notes(),
        **sample.some_better("mean"),
    )


@with_shared_parameters
def modified_bootstrap_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Seed = None,
) -> TestResult:
    """Bootstrap test that every mean improved.

    D is the least t² / df of the columns if every t is positive, after `mu` is subtracted and `direction`
    applied, and otherwise 0. For two samples the means are those of x minus those of y. The rows are moved
    to the nearest mean on the edge of the orthant and resampled, and the p-value is (1 + #{D* ≥ D}) / (B + 1).
    Minhajuddin et al. count D* > D, which rejects for means far outside the orthant; here those have p = 1.

    Returns
    -------
    TestResult
        A resample whose covariance is singular counts as reaching D, and `n_singular` says how many there were.

    References
    ----------
    Minhajuddin, Frawley, Schucany and Woodward (2007), Journal of Statistical Planning and Inference 137, 2302-2315.

    See Also
    --------
    min_test : The counterpart for normal data.

    Examples
    --------
    >>> modified_bootstrap_test([[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5]], rng=1).pvalue
    1.0
    """
    read_digits(digits)
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample)
    pvalue, parameters = _resampled(sample, summary, lambda s: s.depth, summary.nearest_edge, n_resamples, rng)
    return pvalue.result(
        method="Modified bootstrap test",
        statistic=nearest_float(summary.depth[0]),
        statistic_name="D",
        parameters=parameters,
        estimate=sample.in_data_units(summary.mean[:, 0].tolist()),
        **sample.all_better(),
    )
