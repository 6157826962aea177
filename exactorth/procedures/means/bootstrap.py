"""Bootstrap tests of a mean vector, which do not assume normality."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits, read_digits
from exactorth.arithmetic.reading import nearest_float, read_choice, read_generator, read_resamples
from exactorth.cones.covariance import dependent_row
from exactorth.docstrings import with_shared_parameters
from exactorth.procedures.means.resampling import Resampler
from exactorth.procedures.means.summary import Summary, exact_summary, summarise
from exactorth.procedures.pvalues import PValue, resample_blocks, simulated_pvalue
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import Sample, prepare

STATISTICS: dict[str, Callable[[Summary], Array]] = {"lrt": lambda s: s.perlman, "uit": lambda s: s.explained}
NEARLY_SINGULAR = 1e-10
_ROUNDING = 1e-12


class _Bootstrap:
    """Floats judge the resamples that are clear; near ties and nearly singular ones are redone in fractions."""

    def __init__(self, sample: Sample, summary: Summary, statistic: Callable[[Summary], Array], centre: Array) -> None:
        self._sample, self._statistic, self._observed = sample, statistic, statistic(summary)[0]
        self._exact_shift = centre - summary.mean
        self._settled: dict[bytes, tuple[bool, bool]] = {}
        limits.BOOTSTRAP_PRODUCTS.check(sum(summary.sizes) * summary.width**2, "use wang_mcdermott_test")
        # Centring and scaling in integers keeps every digit of data that lie far from zero.
        centred = [group * len(group) - group.sum(axis=0) for group in sample.groups]
        units = np.max([np.abs(part).max(axis=0) // len(part) + 1 for part in centred], axis=0)
        self._resampler = Resampler([(part / (units * len(part))).astype(float)[None] for part in centred])
        self._shift = np.array(
            [[nearest_float(c * d / u)] for c, d, u in zip(centre[:, 0], sample.denominators, units, strict=True)]
        )

    def _exactly(self, counts: Sequence[Array]) -> tuple[bool, bool]:
        """Whether one resample reaches the observed statistic, and whether it is singular."""
        key = b"".join(part.tobytes() for part in counts)
        if key not in self._settled:
            groups = tuple(np.repeat(g, part, axis=0) for g, part in zip(self._sample.groups, counts, strict=True))
            summary = exact_summary(groups, self._sample.denominators).shifted(self._exact_shift)
            singular = dependent_row(summary.scatter[..., 0]) is not None
            verdict = singular or self._statistic(summary)[0] >= self._observed, singular
            if len(key) > 1000:
                return verdict
            self._settled[key] = verdict
        return self._settled[key]

    def count(self, rng: np.random.Generator, size: int) -> tuple[int, int]:
        """Of `size` resamples, how many reach the observed statistic, and how many of those are singular."""
        counts = self._resampler.draw(rng, size)
        summary = self._resampler.summary(counts).shifted(self._shift)
        with np.errstate(all="ignore"):
            conditioning = self._resampler.conditioning(summary)
            gap = self._statistic(summary) - nearest_float(self._observed)
            clear = (conditioning > NEARLY_SINGULAR) & (np.abs(gap) * conditioning > _ROUNDING * (1 + summary.length))
        doubtful = np.flatnonzero(~clear)
        rank = sum(np.count_nonzero(part[0, doubtful], axis=1) - 1 for part in counts)
        too_few = np.asarray(rank < summary.width)
        verdicts = np.array([self._exactly([part[0, i] for part in counts]) for i in doubtful[~too_few]], int)
        reached, singular = verdicts.reshape(-1, 2).sum(axis=0) + too_few.sum()
        return int(reached + (gap[clear] > 0).sum()), int(singular)

    def pvalue(self, n_resamples: int, rng: np.random.Generator) -> tuple[PValue, dict[str, Any]]:
        blocks = resample_blocks(n_resamples, self._resampler.cells)
        hits, singular = np.sum([self.count(rng, size) for size in blocks], axis=0).tolist()
        return simulated_pvalue(hits, n_resamples), {"n_resamples": n_resamples, "n_singular": singular}


def _resampled(
    sample: Sample, summary: Summary, statistic: Callable[[Summary], Array], centre: Array, n_resamples: Any, rng: Any
) -> tuple[PValue, dict[str, Any]]:
    """The p-value from resamples of the rows moved to the mean `centre`, and the result's parameters."""
    n_resamples, generator = read_resamples(n_resamples), read_generator(rng)
    if statistic(summary)[0] == 0:
        # Every resample reaches zero, so none need be drawn.
        pvalue, counts = (PValue(1.0, None, "monte-carlo", (1.0, 1.0)), {"n_resamples": n_resamples, "n_singular": 0})
    else:
        pvalue, counts = _Bootstrap(sample, summary, statistic, centre).pvalue(n_resamples, generator)
    return pvalue, summary.size_parameters() | counts


@with_shared_parameters
def bootstrap_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    statistic: str = "lrt",
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Bootstrap test that at least one mean improved.

    Centred rows are resampled, each group apart, and the p-value is (1 + #{U* ≥ U}) / (B + 1) (Minhajuddin
    et al.). A resample whose covariance is singular counts as reaching U, and
    `n_singular` says how many there were. The p-value is simulated, so `digits` adds nothing to it.

    Parameters
    ----------
    statistic
        "lrt" for the U of `perlman_test`, or "uit" for the W of `sen_tsai_test`.

    >>> data = datasets.diabetes()
    >>> overt = data[data["group"] == "overt"][["glucose", "sspg", "insulin"]]
    >>> bootstrap_test(overt, mu=[350, 114, 173], direction=[1, 1, -1], n_resamples=299, rng=1).pvalue * 300
    1.0
    """
    read_digits(digits)
    measure = STATISTICS[read_choice(statistic, "statistic", STATISTICS)]
    sample = prepare(x, y, mu, direction, paired, nan_policy)
    summary = summarise(sample)
    pvalue, parameters = _resampled(sample, summary, measure, summary.mean * Fraction(0), n_resamples, rng)
    title, name, scale = ("likelihood-ratio", "U", 1) if statistic == "lrt" else ("union-intersection", "W", summary.df)
    return pvalue.result(
        method=f"Bootstrap {title} test",
        statistic=nearest_float(scale * measure(summary)[0]),
        statistic_name=name,
        parameters=parameters,
        estimate=sample.in_data_units(summary.restricted[:, 0].tolist()),
        notes=summary.outside_notes(),
        **sample.some_better("mean"),
    )


@with_shared_parameters
def modified_bootstrap_test(
    x: Any,
    y: Any = None,
    *,
    mu: Any = 0,
    direction: Any = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Any = None,
) -> TestResult:
    """Bootstrap test that every mean improved.

    D = min x_j² / A_jj if every x_j > 0, and otherwise 0, in the notation of `perlman_test`. The rows are moved
    to the nearest mean on the edge of the orthant and resampled, and the p-value is (1 + #{D* ≥ D}) / (B + 1).
    Minhajuddin et al. count D* > D, which rejects for means far outside the orthant; here those have p = 1.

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
