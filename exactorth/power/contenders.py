"""The tests that a power study can run, and what each needs of the design."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.reading import read_choice, shown
from exactorth.errors import InputError
from exactorth.power import batched_means as means
from exactorth.power import batched_signs as signs
from exactorth.power.batch import Batch, Design
from exactorth.procedures.endpoints.intersection_union import intersection_union_test
from exactorth.procedures.endpoints.regions import METHODS, read_method
from exactorth.procedures.means import normal, rules
from exactorth.procedures.means.bootstrap import bootstrap_test, modified_bootstrap_test
from exactorth.procedures.means.chibar import chibar_test
from exactorth.procedures.signs.blumen import blumen_test
from exactorth.procedures.signs.hodges import hodges_test
from exactorth.procedures.signs.sign import sign_test


@dataclass(frozen=True)
class Contender:
    single: Callable[..., Any]
    batched: Callable[[Batch], Array] | None = None
    kind: Literal["signs", "plane", "means", "known", "columns", "custom"] = "means"

    def check(self, name: str, design: Design) -> None:
        """Refuse a design that the test does not fit."""
        width, groups = design.sampler.width, 1 + (design.second_size is not None)
        if self.kind == "plane" and width != 2:
            raise InputError(f"the test {name!r} needs two columns, and the study has {width}")
        if groups == 2 and self.kind in ("signs", "plane", "columns"):
            raise InputError(f"the test {name!r} takes no second sample; leave out n_y")
        if len(set(design.sizes)) > 1 and self.kind != "columns":
            raise InputError(
                f"the test {name!r} needs whole rows; only the intersection-union tests take an n for each column"
            )
        needed = {"means": width + groups, "columns": 2}.get(self.kind, 1)
        if min(design.sizes) + (design.second_size or 0) < needed:
            raise InputError(f"too few rows: the test {name!r} needs at least {needed} for {width} columns")
        if self.kind == "columns":
            read_method(name.rpartition("-")[2], design.alpha)
        if self.kind == "known" or name in ("wang-mcdermott", "sen-tsai"):
            limits.GENERAL_DIMENSIONS.check(width, f"the weights of {name!r} would be simulated anew for each sample")

    def _single_pvalue(self, batch: Batch, sample: list[Array], rng: np.random.Generator) -> float:
        design = batch.design
        offered: dict[str, Any] = {"rng": rng, "n_resamples": design.n_resamples} if self.batched else {"rng": rng}
        if self.kind == "known":
            offered["cov"] = design.sampler.correlations
        if self.kind == "columns":
            sample, offered = ([c[:n] for c, n in zip(sample[0].T, design.sizes, strict=True)], {"alpha": design.alpha})
        accepted = inspect.signature(self.single).parameters
        return _as_pvalue(self.single(*sample, **{key: value for key, value in offered.items() if key in accepted}))

    def pvalues(self, name: str, batch: Batch) -> Array:
        """Shaped (shifts, samples). The single test takes what the batched form leaves."""
        with np.errstate(all="ignore"):
            pvalues = self.batched(batch) if self.batched else np.full((len(batch.shifts), batch.count), np.nan)
        for shift, replication in np.argwhere(np.isnan(pvalues)):
            rng = batch.stream(f"{name} {replication}")
            pvalues[shift, replication] = self._single_pvalue(batch, batch.sample(shift, replication), rng)
        return pvalues


def _as_pvalue(outcome: Any) -> float:
    value = getattr(outcome, "pvalue", outcome)
    value = getattr(outcome, "reject", None) if value is None else value
    if isinstance(value, bool | np.bool_):
        return float(not value)
    try:
        number = float(np.asarray(value).item())
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number <= 1:
        raise InputError(f"a test returned {shown(outcome)}; it must return a p-value, a decision or a result")
    return number


CONTENDERS = {
    "sign": Contender(sign_test, signs.sign_pvalues, "signs"),
    "hodges": Contender(hodges_test, signs.hodges_pvalues, "plane"),
    "blumen": Contender(blumen_test, signs.blumen_pvalues, "plane"),
    "blumen-asymptotic": Contender(partial(blumen_test, method="asymptotic"), signs.asymptotic_blumen_pvalues, "plane"),
    "chibar": Contender(chibar_test, means.chibar_pvalues, "known"),
    "chibar-two-sided": Contender(partial(chibar_test, alternative="two-sided"), means.two_sided_pvalues, "known"),
    "hotelling": Contender(normal.hotelling_test, partial(means.rule_pvalues, rules.HOTELLING)),
    "perlman": Contender(normal.perlman_test, partial(means.rule_pvalues, rules.PERLMAN)),
    "perlman-wu": Contender(normal.perlman_wu_test, partial(means.rule_pvalues, rules.PERLMAN_WU)),
    "wang-mcdermott": Contender(normal.wang_mcdermott_test, partial(means.rule_pvalues, rules.WANG_MCDERMOTT)),
    "sen-tsai": Contender(normal.sen_tsai_test, partial(means.rule_pvalues, rules.SEN_TSAI)),
    "follmann": Contender(normal.follmann_test, partial(means.rule_pvalues, rules.FOLLMANN)),
    "tang": Contender(normal.tang_test, partial(means.rule_pvalues, rules.TANG)),
    "min": Contender(normal.min_test, partial(means.rule_pvalues, rules.MIN)),
    "bootstrap": Contender(bootstrap_test, partial(means.bootstrap_pvalues, "lrt")),
    "bootstrap-uit": Contender(partial(bootstrap_test, statistic="uit"), partial(means.bootstrap_pvalues, "uit")),
    "modified-bootstrap": Contender(modified_bootstrap_test, means.modified_bootstrap_pvalues),
} | {
    f"intersection-union-{method}": Contender(
        partial(intersection_union_test, method=method), partial(means.intersection_union_pvalues, method), "columns"
    )
    for method in METHODS
}


def read_test(test: Any) -> tuple[str, Callable[..., Any] | None]:
    """A test's name, and the function if it is the user's own."""
    if callable(test):
        if not any(test is known for known in (intersection_union_test, *(c.single for c in CONTENDERS.values()))):
            return getattr(test, "__name__", "custom"), test
        test = test.__name__
    if isinstance(test, str):
        test = test.strip().lower().replace("_", "-").removesuffix("-test")
        test = "intersection-union-min" if test == "intersection-union" else test
    return read_choice(test, "test", CONTENDERS), None


def contender(name: str, custom: Callable[..., Any] | None) -> Contender:
    return CONTENDERS[name] if custom is None else Contender(custom, kind="custom")
