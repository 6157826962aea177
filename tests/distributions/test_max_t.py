"""The law of the largest of several t statistics."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from exactorth import ExactorthWarning, InputError, LimitError, MaxT, box_probability
from tests.probabilities.oracles import all_pairs, equal, equal_box
from tests.probabilities.test_orthants import close, general
from tests.support import assert_digits, assert_rate, load, oracle

REFERENCE = load("polyhedra.json")


def rows_of(family, sizes):
    count = len(sizes)

    def mean(first, end):
        return np.array([Fraction(sizes[i] * (first <= i < end), sum(sizes[first:end])) for i in range(count)])

    pairs = list(itertools.combinations(range(count), 2))
    return {
        "dunnett": [mean(i, i + 1) - mean(0, 1) for i in range(1, count)],
        "tukey": [mean(j, j + 1) - mean(i, i + 1) for i, j in pairs],
        "successive": [mean(i, i + 1) - mean(i - 1, i) for i in range(1, count)],
        "williams": [mean(i, count) - mean(0, 1) for i in range(1, count)],
        "marcus": [mean(j, count) - mean(0, i + 1) for i, j in pairs],
    }[family]


def law_of(case):
    cov, rows = np.diag([Fraction(1, size) for size in case["sizes"]]), rows_of(case["contrasts"], case["sizes"])
    df = sum(case["sizes"]) - len(cov)
    return MaxT(cov, df, contrasts=rows, two_sided=case["alternative"] == "two-sided"), cov, np.array(rows), df


@pytest.mark.parametrize("case", REFERENCE["contrasts"])
def test_reference_values(case):
    law, *_ = law_of(case)
    assert law.sf(2) == pytest.approx(case["tail_at_2"], abs=1e-13, rel=0)
    assert law.critical_value(0.05) == pytest.approx(case["critical_value"], abs=1e-10, rel=0)
    assert (law.method, law.error(2)) == ("quadrature", 0)


@pytest.mark.parametrize("case", REFERENCE["power"])
def test_reference_powers(case):
    law, cov, rows, df = law_of(case)
    upper = law.critical_value(0.05) * np.sqrt((rows @ cov @ rows.T).diagonal().astype(float))
    lower = -upper if case["alternative"] == "two-sided" else -math.inf
    found = box_probability(cov, lower, upper, df=df, delta=case["means"], contrasts=rows, outside=True)
    assert found == pytest.approx(case["power"], abs=1e-11, rel=0)


@pytest.mark.parametrize("df", [None, 0.5, 7, 10**6])
def test_one_statistic_is_students_t(df):
    law, t = MaxT([[4]], df), stats.t(df or math.inf)
    x, levels = np.array([-25, -3, -0.2, 0, 0.4, 2.5, 12, 30]), np.array([1e-80, 1e-9, 0.05, 0.4999, 0.7, 0.999999])
    for ours, theirs in ((law.sf, t.sf), (law.cdf, t.cdf), (law.pdf, t.pdf), (law.logcdf, t.logcdf)):
        assert list(ours(x)) == [pytest.approx(value, rel=1e-9, abs=0) for value in theirs(x)]
    assert list(t.sf(law.isf(levels[df == 0.5 :]))) == [pytest.approx(q, rel=1e-8, abs=0) for q in levels[df == 0.5 :]]
    assert list(law.sf([-math.inf, math.inf])) == [1, 0] and law.ppf(0.5) == 0


@pytest.mark.parametrize(
    ("size", "df", "two_sided"), [(3, 5, False), (4, None, True), (40, 20, True), (40, None, False)]
)
def test_equal_correlations_agree_with_the_classical_integral(size, df, two_sided):
    law = MaxT(equal(size, 0.5), df, two_sided=two_sided)
    for x in (0.3, 2.5, 9):
        box = {"lower": -x if two_sided else -math.inf, "upper": x, "df": df}
        assert law.sf(x) == close(equal_box(size, 0.5, **box, outside=True))
        assert law.cdf(x) == close(equal_box(size, 0.5, **box))
    for level in (1e-6, 0.5, 0.9999):
        x = law.isf(level)
        assert equal_box(size, 0.5, -x if two_sided else -math.inf, x, df=df, outside=True) == close(level)


def test_independent_statistics_have_closed_forms():
    law, root_two = MaxT(np.eye(3), two_sided=True), oracle.sqrt(2)
    assert_digits(law.sf(2, digits=25), 1 - oracle.erf(root_two) ** 3, 25)
    assert_digits(law.critical_value(0.05, digits=18), root_two * oracle.erfinv(oracle.cbrt(oracle.mpf("0.95"))), 18)
    assert_digits(law.pdf(2, digits=18), 6 * oracle.npdf(2) * oracle.erf(root_two) ** 2, 18)
    assert law.pdf(0.01) == close(6 * oracle.npdf(0.01) * oracle.erf(0.01 / root_two) ** 2)
    assert law.logsf(50) == close(oracle.log(6 * oracle.ncdf(-50)))
    assert (law.sf(-1), law.cdf(0), law.pdf(0), law.pdf(-1), law.ppf(0)) == (1, 0, 0, 0, 0)


def test_the_moments_of_the_larger_of_two():
    # Its mean is √((1 - ρ) / π), and its square has the law of either square.
    normal, t = MaxT(equal(2, 0.25)), MaxT(equal(2, 0.25), 4)
    assert_digits(normal.mean(digits=20), oracle.sqrt(3 / oracle.pi) / 2, 20)
    assert normal.var() == close(1 - 0.75 / math.pi)
    assert (t.mean(), t.var()) == (close(math.sqrt(0.375)), close(2 - 0.375))


def test_statistics_that_cannot_all_be_negative():
    law = MaxT([[1, -1], [-1, 1]], 6)
    assert (law.cdf(-0.5), law.sf(0), law.ppf(0)) == (0, close(1), 0)
    assert law.critical_value(0.05) == close(stats.t.isf(0.025, 6))


def test_draws_follow_the_law():
    law = MaxT(all_pairs(4), 5, two_sided=True)
    assert_rate((law.rvs(100_000, rng=1) > 3 / 2**0.5).sum(), 100_000, stats.studentized_range.sf(3, 4, 5))


def test_past_the_limits_it_is_simulated_alike_in_every_run():
    with pytest.warns(ExactorthWarning, match="simulated"):
        laws = [MaxT(all_pairs(20), 30, two_sided=True, n_resamples=4000) for _ in range(2)]
        tails = [law.sf(3.5) for law in laws]
    assert tails[0] == tails[1] and laws[0].method == "monte-carlo"
    assert abs(tails[0] - stats.studentized_range.sf(3.5 * 2**0.5, 20, 30)) < 4 * laws[0].error(3.5) < 0.02
    assert laws[0].sf(laws[0].critical_value(0.05)) == close(0.05)


def test_refusals():
    with pytest.raises(InputError, match="contrast 2 has a variance of zero"):
        MaxT(np.ones((2, 2)), contrasts=[[1, 0], [1, -1]])
    with pytest.raises(LimitError, match="faces of a box"):
        MaxT(general(13), two_sided=True).sf(2, digits=12)
