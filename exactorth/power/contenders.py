"""A declared test, or the user's own, as it runs in a power study."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import shown
from exactorth.distributions.rejection_regions import read_method
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice
from exactorth.power import batched_endpoints, batched_means, batched_signs
from exactorth.power.batch import Batch, Design
from exactorth.procedures.catalogue import TESTS, Declaration, name_of
from exactorth.procedures.closed import CLOSED_TESTS, closed_test
from exactorth.procedures.endpoints.intersection_union import intersection_union_test
from exactorth.procedures.endpoints.max_t import max_t_test
from exactorth.procedures.endpoints.sums import obrien_test
from exactorth.procedures.means.bootstrap import bootstrap_test, modified_bootstrap_test
from exactorth.procedures.means.chibar import chibar_test
from exactorth.procedures.signs.blumen import blumen_test
from exactorth.procedures.signs.hodges import hodges_test
from exactorth.procedures.signs.sign import sign_test

DECLARED = TESTS | CLOSED_TESTS

_SHORTCUTS: dict[object, Callable[..., Array]] = {
    sign_test: batched_signs.sign_pvalues,
    hodges_test: batched_signs.hodges_pvalues,
    blumen_test: batched_signs.blumen_pvalues,
    chibar_test: batched_means.chibar_pvalues,
    bootstrap_test: batched_means.bootstrap_pvalues,
    modified_bootstrap_test: batched_means.modified_bootstrap_pvalues,
    max_t_test: batched_endpoints.max_t_pvalues,
    obrien_test: lambda batch, statistic: batched_endpoints.rank_sum_pvalues(batch),
    intersection_union_test: batched_endpoints.intersection_union_pvalues,
}
"""Faster ways for declared tests that have no rule; each takes a batch and the declared options. None is required."""


@dataclass(frozen=True)
class Contender:
    """What all tests in a study have in common."""

    name: str

    def check(self, design: Design) -> None:
        """Refuse a design that the test does not fit."""
        if len(set(design.sizes)) > 1:
            raise InputError(
                f"the test {self.name!r} needs whole rows; only the intersection-union tests take an n for each column"
            )

    def batched(self, batch: Batch) -> Array:
        """The p-values that are known without the single test, and NaN for the others."""
        return batch.undecided()

    def single(self, design: Design, sample: list[Array], rng: np.random.Generator) -> object:
        raise NotImplementedError

    def outcomes(self, batch: Batch) -> tuple[Array, str | None]:
        """The p-values, shaped (shifts, samples) with NaN for a refusal, and the reason for the first refusal.

        Only the single test refuses a sample, so a study refuses just what a user's call would.
        """
        with np.errstate(all="ignore"):
            pvalues = self.batched(batch)
        reason = None
        for shift, replication in np.argwhere(np.isnan(pvalues)):
            rng = batch.stream(f"{self.name} {replication}")
            try:
                outcome = self.single(batch.design, batch.sample(shift, replication), rng)
            except InputError as refusal:
                reason = reason or str(refusal)
            else:
                pvalues[shift, replication] = _as_pvalue(outcome)
        return pvalues, reason


@dataclass(frozen=True)
class OwnTest(Contender):
    function: Callable[..., object]

    def single(self, design: Design, sample: list[Array], rng: np.random.Generator) -> object:
        if "rng" in inspect.signature(self.function).parameters:
            return self.function(*sample, rng=rng)
        return self.function(*sample)


@dataclass(frozen=True)
class DeclaredTest(Contender):
    """It holds only its name, which is all that need be sent to a worker."""

    @property
    def _declared(self) -> Declaration:
        return DECLARED[self.name]

    def _check_rows(self, design: Design) -> None:
        needs, sizes, width = self._declared.needs, design.group_sizes, design.sampler.width
        if needs.inverse and sum(sizes) < width + len(sizes):
            raise InputError(
                f"too few rows: the test {self.name!r} needs at least {width + len(sizes)} for {width} columns"
            )
        if needs.variances and min(sizes) < 2:
            raise InputError(f"too few rows: the test {self.name!r} needs at least 2 in each sample")

    def check(self, design: Design) -> None:
        declared, width = self._declared, design.sampler.width
        if declared.needs.two_columns and width != 2:
            raise InputError(f"the test {self.name!r} needs two columns, and the study has {width}")
        if declared.needs.one_sample and design.second_size is not None:
            raise InputError(f"the test {self.name!r} takes no second sample; leave out n_y")
        if declared.needs.separate_columns:
            read_method(declared.options["method"], design.alpha)
        else:
            super().check(design)
        self._check_rows(design)
        if declared.needs.weights:
            advice = f"the weights of {self.name!r} would be simulated anew for each sample"
            limits.GENERAL_DIMENSIONS.check(width, advice)
        if declared.function is closed_test:
            limits.CLOSED_ENDPOINTS.check(width, "use max-t, whose steps are a closed test")

    def _may_be_refused(self, batch: Batch) -> Array:
        if self._declared.needs.inverse:
            return batch.may_be_singular
        if self._declared.needs.variances:
            return batch.may_lack_variance
        return np.zeros(batch.count, bool)

    def batched(self, batch: Batch) -> Array:
        declared, doubtful = self._declared, self._may_be_refused(batch)
        if declared.rule is not None:
            pvalues = batched_means.rule_pvalues(batch, declared.rule, doubtful)
        elif declared.function in _SHORTCUTS:
            pvalues = _SHORTCUTS[declared.function](batch, **declared.options)
        else:
            return batch.undecided()
        return np.where(doubtful, np.nan, pvalues)

    def single(self, design: Design, sample: list[Array], rng: np.random.Generator) -> object:
        declared = self._declared
        if declared.needs.separate_columns:
            columns = [column[:size] for column, size in zip(sample[0].T, design.sizes, strict=True)]
            return declared.run(*columns, alpha=design.alpha)
        cov = design.sampler.correlations if declared.needs.known_covariance else None
        return declared.run(*sample, rng=rng, n_resamples=design.n_resamples, cov=cov)


def _as_pvalue(outcome: object) -> float:
    """A decision stands as a p-value of 0 or 1."""
    value = getattr(outcome, "pvalue", outcome)
    if value is None:
        value = getattr(outcome, "reject", None)
    if isinstance(value, bool | np.bool_):
        return float(not value)
    try:
        number = float(np.asarray(value).item())
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number <= 1:
        raise InputError(f"a test returned {shown(outcome)}; it must return a p-value, a decision or a result")
    return number


def read_test(test: object) -> Contender:
    if test is closed_test:
        test = "closed"
    name = name_of(test)
    if callable(name):
        return OwnTest(getattr(name, "__name__", "custom"), name)
    if isinstance(name, str) and name.startswith("closed"):
        return DeclaredTest(read_choice(name, "test", CLOSED_TESTS))
    return DeclaredTest(read_choice(name, "test", [*TESTS, "closed"]))
