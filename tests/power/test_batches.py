"""A study runs its tests on whole blocks of samples. It must answer, and refuse, as the single tests do."""

import json
import warnings

import numpy as np
import pytest
from scipy import stats

import exactorth as eo
from exactorth.power.batch import Batch, Design
from exactorth.power.contenders import DECLARED, DeclaredTest
from exactorth.power.samplers import read_sampler
from exactorth.power.union_bounds import max_t_tail_bounds
from exactorth.procedures.catalogue import TESTS
from tests.support import assert_rate

BOOTSTRAPS = [name for name in TESTS if "bootstrap" in name]
BY_BOUNDS = ["max-t", "max-t-ranks"]
WITH_PVALUES = [name for name in TESTS if name not in (*BOOTSTRAPS, *BY_BOUNDS)] + ["closed", "closed-hotelling"]


@pytest.fixture(autouse=True)
def _floats_may_overflow():
    """As they may in a study, which leaves such samples to the single test."""
    with np.errstate(all="ignore"):
        yield


def batch_for(name, count, *, n=8, n_y=5, shifts=(0.1, 0.7), alpha=0.2, n_resamples=4000, distribution="t"):
    needs = DECLARED[name].needs
    width = 4 if name == "wang-mcdermott" else 3
    if needs.known_covariance or (needs.one_sample and not needs.separate_columns):
        width = 2
    sampler = read_sampler(distribution, width, 0.3, df=None, contamination=None, shape=None)
    sizes = (9, 5, 12) if needs.separate_columns else (n,) * width
    vectors = tuple((shift,) * width for shift in shifts)
    return Batch(Design(sampler, sizes, None if needs.one_sample else n_y, vectors, alpha, n_resamples), 1, 0, count)


def single_pvalues(name, batch):
    """With NaN for a refusal, and 0 or 1 for a decision."""
    pvalues = batch.undecided()
    for place in np.ndindex(pvalues.shape):
        try:
            result = DeclaredTest(name).single(batch.design, batch.sample(*place), np.random.default_rng(place))
        except eo.InputError:
            continue
        pvalues[place] = not result.reject if result.pvalue is None else result.pvalue
    return pvalues


def test_every_public_test_of_a_sample_is_declared():
    public = {getattr(eo, name) for name in eo.__all__ if name.endswith("_test")}
    of_fits_and_groups = {eo.cone_test, eo.variance_component_test, eo.contrast_test, eo.williams_test}
    assert public - {test.function for test in DECLARED.values()} == of_fits_and_groups


@pytest.mark.parametrize("name", WITH_PVALUES)
def test_batched_pvalues_are_the_single_tests(name):
    batch = batch_for(name, 3)
    batched = DeclaredTest(name).batched(batch)
    np.testing.assert_allclose(batched, single_pvalues(name, batch), rtol=1e-9, equal_nan=False)


@pytest.mark.parametrize("name", BOOTSTRAPS)
def test_small_bootstrap_pvalues_are_the_single_tests(name):
    """Both counts are binomial with one chance, so given their sum the first is nearly binomial with chance 1/2."""
    draws = 19_999
    batch = batch_for(name, 3, n=14, n_y=11, shifts=(1.0, 1.5), n_resamples=draws, distribution="normal")
    batched, single = (
        np.rint(pvalues * (draws + 1) - 1).astype(int).ravel()
        for pvalues in (DeclaredTest(name).batched(batch), single_pvalues(name, batch))
    )
    assert np.sum((single > 50) & (single < draws / 50)) >= 2
    for first, second in [*zip(batched, single, strict=True), (batched.sum(), single.sum())]:
        assert first == second or stats.binomtest(first, first + second).pvalue > 1e-4


def test_the_batched_bootstrap_against_a_count_by_hand():
    """The residuals of (0, 0, 3) are (-1, -1, 2). Of 27 resamples 9 are singular, and none other exceeds t = 1."""
    sampler = read_sampler(lambda rng, n: [[0], [0], [3]], 1, 0, df=None, contamination=None, shape=None)
    batch = Batch(Design(sampler, (3,), None, ((-0.1,), (0.1,)), 0.05, 19_999), 1, 0, 1)
    below, above = DeclaredTest("bootstrap").batched(batch)[:, 0] * 20_000
    assert_rate(below, 20_000, 15 / 27)
    assert_rate(above, 20_000, 9 / 27)


@pytest.mark.parametrize("name", [*BY_BOUNDS, "obrien-rank"])
def test_decisions_by_bounds_are_the_single_tests(name):
    batch = batch_for(name, 12, shifts=(0.5,), n=12, n_y=10)
    rejects = single_pvalues(name, batch) <= 0.2
    assert 2 < rejects.sum() < 10
    assert np.isnan(DeclaredTest(name).batched(batch)).sum() < 3
    np.testing.assert_array_equal(DeclaredTest(name).outcomes(batch)[0] <= 0.2, rejects)


@pytest.mark.parametrize("width", [2, 4])
def test_the_bounds_enclose_the_multivariate_t(width):
    rng = np.random.default_rng(width)
    correlations = np.array([np.corrcoef(rng.normal(size=(width, 7)) + rng.normal(size=7)) for _ in range(6)])
    t = np.array([-1.5, 0.2, 1, 2, 3, 6])
    least, most = max_t_tail_bounds(correlations, t, 9)
    tails = [1 - eo.orthant_probability((r + r.T) / 2, mean=c, df=9) for r, c in zip(correlations, t, strict=True)]
    assert (least <= tails).all() and (tails <= most).all()
    assert (most / least)[3:].max() < (1.001 if width == 2 else 1.5)


def coarse(rng, n):
    return (rng.random((n, 2)) < 0.8) * 1.0


@pytest.mark.filterwarnings("ignore:the multivariate t was simulated")
@pytest.mark.parametrize("name", [name for name in TESTS if not name.startswith("intersection-union-")] + ["closed"])
def test_a_study_refuses_what_the_single_test_refuses(name):
    sampler = read_sampler(lambda rng, n: coarse(rng, n) / 10 - 0.1, 2, 0, df=None, contamination=None, shape=None)
    batch = Batch(Design(sampler, (4, 4), None, ((0.0, 0.0),), 0.05, 19), 3, 0, 12)
    refused = np.isnan(single_pvalues(name, batch))
    assert refused.any() != name.startswith("chibar")
    np.testing.assert_array_equal(np.isnan(DeclaredTest(name).outcomes(batch)[0]), refused)


def test_refused_samples_are_counted_apart():
    def signs(rng, n):
        return (rng.random((n, 2)) < 0.9) * 2 - 1

    with pytest.warns(eo.ExactorthWarning, match="refused .* of 1,000 samples.*(constant|collinear)") as caught:
        pooled, separate, sign = eo.simulate_power("min,intersection-union,sign", signs, n=8, n_sim=1000, rng=1)
    assert len(caught) == 2 and sign["n_refused"] == 0
    # A column varies unless its 8 signs agree. It has t = 3 with one minus, and t = 1.53 (p = 0.085) with two.
    varies, one_minus = 1 - 0.9**8 - 0.1**8, 8 * 0.9**7 * 0.1
    assert_rate(separate["n_refused"], 1000, 1 - varies**2)
    assert_rate(separate["power"] * 1000, 1000, one_minus**2)
    assert (pooled["power"], pooled["n_refused"]) == (separate["power"], separate["n_refused"])


def test_singular_samples_in_many_columns_and_own_tests():
    def twins(rng, n):
        rows = rng.normal(size=(n, 5))
        return rows[:, [0, 1, 2, 3, 3 + rng.integers(2)]]

    with pytest.warns(eo.ExactorthWarning, match="collinear"):
        study = eo.simulate_power(["wang-mcdermott", lambda x: eo.hotelling_test(x)], twins, n=9, n_sim=12, rng=1)
    assert 0 < study[0]["n_refused"] == study[1]["n_refused"] < 12
    assert "n_refused" in str(study)


def test_refusals_survive_a_checkpoint(tmp_path):
    path = tmp_path / "study.json"
    options = {"test": "hotelling", "distribution": coarse, "n": 6, "n_sim": 80, "rng": 1, "checkpoint": path}
    with pytest.warns(eo.ExactorthWarning, match="refused") as caught:
        assert eo.simulate_power(**options) == eo.simulate_power(**options)
    assert str(caught[0].message) == str(caught[1].message)
    stored = json.loads(path.read_text())
    path.write_text(json.dumps({key: stored[key] for key in stored if key not in ("refusals", "reasons", "warnings")}))
    with pytest.warns(eo.ExactorthWarning, match="did not count refused samples"):
        eo.simulate_power(**options)


def test_a_warning_of_the_single_test_comes_once():
    def with_a_gap(x):
        return eo.sign_test([*x, [np.nan, 1]])

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        eo.simulate_power(with_a_gap, n=5, n_sim=10, rng=1)
    assert [str(warning.message) for warning in caught] == ["1 incomplete row was left out"]
