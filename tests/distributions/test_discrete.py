import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from exactorth import Hodges, InputError, LimitError, OrthantSign
from tests.support import assert_digits, big, fraction, oracle


def theorem_2_2(n, m, s):
    """P(S ≥ s) as Larocque and Labarre (2002) state it."""
    mixed, others = ([math.comb(size, k) for k in range(size + 1)] for size in (m, n - m))
    above = [*itertools.accumulate(reversed(mixed), initial=0)][::-1]

    def walks(x):
        return 2**m if 2 * x <= m else 0 if x > m else 2 * above[x + 1] + (2 * x - m + 1) * mixed[x]

    return Fraction(sum(walks(s - y) * ways for y, ways in enumerate(others)), 2**n)


def hodges_1955(n, h):
    k = n - h
    if 2 * k >= n or k < 0:
        return Fraction(k >= 0)
    return Fraction(2 * (n - 2 * k) * sum(math.comb(n, j) for j in range(k, -1, 2 * k - n)), 2**n)


def test_the_papers_example():
    assert fraction(OrthantSign(40, 18).pvalue(23, digits="exact")) == Fraction(307398826195, 549755813888)


@pytest.mark.parametrize(("n", "m"), [(1, 0), (1, 1), (6, 6), (7, 7), (13, 4), (40, 19)])
def test_small_sign_laws(n, m):
    law, values = OrthantSign(n, m), np.arange(-1, n + 3)
    tails = [theorem_2_2(n, m, int(s)) for s in values]
    masses = [a - b for a, b in itertools.pairwise(tails)]
    assert [fraction(p) for p in law.pvalue(values, digits="exact")] == tails
    assert [fraction(p) for p in law.pmf(values[:-1], digits="exact")] == masses
    assert law.sf(values - 0.5).tolist() == law.pvalue(values).tolist() == [float(p) for p in tails]
    assert law.cdf(values - 1).tolist() == [float(1 - p) for p in tails]
    mean = sum(int(s) * p for s, p in zip(values, masses, strict=False))
    assert fraction(law.mean(digits="exact")) == mean
    assert fraction(law.var(digits="exact")) == sum(
        (int(s) - mean) ** 2 * p for s, p in zip(values, masses, strict=False)
    )


@pytest.mark.parametrize(
    ("law", "tail", "values"),
    [
        (OrthantSign(1500, 701), lambda s: theorem_2_2(1500, 701, s), [352, 400, 700, 770, 900, 1400, 1500]),
        (OrthantSign(1200, 1200), lambda s: theorem_2_2(1200, 1200, s), [601, 630, 1100]),
        (OrthantSign(1200, 0), lambda s: theorem_2_2(1200, 0, s), [1, 100, 600, 1199]),
        (Hodges(1501), lambda h: hodges_1955(1501, h), [752, 754, 769, 770, 771, 800, 1300, 1501]),
        (Hodges(1600), lambda h: hodges_1955(1600, h), [802, 805, 819, 820, 900]),
    ],
)
def test_large_laws_in_both_tails(law, tail, values):
    for value in values:
        upper, mass = tail(value), tail(value) - tail(value + 1)
        assert fraction(law.pvalue(value, digits="exact")) == upper
        assert_digits(law.pvalue(value, digits=30), upper, 30)
        assert_digits(law.cdf(value - 1, digits=30), 1 - upper, 30)
        assert_digits(law.pmf(value, digits=30), mass, 30)
        for found, expected in ((law.pvalue(value), upper), (law.cdf(value - 1), 1 - upper), (law.pmf(value), mass)):
            assert found == pytest.approx(float(expected), rel=1e-11, abs=1e-305)
        log = oracle.log(big(upper)) if upper < 0.5 else oracle.log1p(-big(1 - upper))
        assert law.logsf(value - 1) == pytest.approx(float(log), rel=1e-11, abs=1e-305)
        if upper < 1:
            assert law.critical_value(upper) == value
            assert law.critical_value(upper - Fraction(1, 2 ** (law.n + 1))) == value + 1


@pytest.mark.parametrize("n", [5, 40, 3000])
def test_quantiles_have_scipys_meaning(n):
    law, binomial, levels = OrthantSign(n, 0), stats.binom(n, 0.5), [0, 1e-9, 0.05, 0.3, 0.99, 1]
    assert law.ppf(levels).tolist() == binomial.ppf(levels).tolist()
    assert law.isf(levels).tolist() == binomial.isf(levels).tolist()
    assert (law.mean(), law.var()) == pytest.approx((n / 2, n / 4))


def test_critical_values_are_ints_and_exact_at_a_tie():
    law = OrthantSign(4, 0)
    assert [law.critical_value(alpha) for alpha in (0.0625, 0.06249999999999999, "1e-400")] == [4, 5, 5]
    assert type(law.critical_value(0.05, digits=30)) is int
    assert fraction(law.pvalue("3.0000000000000000000001", digits="exact")) == Fraction(1, 16)
    assert law.pvalue("3.0000000000000000000001") == 1 / 16


def test_draws_follow_the_law():
    law = OrthantSign(6, 3)
    seen = np.bincount(law.rvs((200, 100), rng=2).ravel(), minlength=7)
    assert stats.chisquare(seen[2:], 20_000 * law.pmf(np.arange(2, 7))).pvalue > 1e-3


@pytest.mark.parametrize("n", range(1, 15))
def test_hodges_against_every_flip(n):
    up = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    counts = np.stack([up[:, :cut].sum(1) + (1 - up[:, cut:]).sum(1) for cut in range(n)])
    seen = np.bincount(np.maximum(counts, n - counts).max(0), minlength=n + 1)
    assert (Hodges(n).pmf(np.arange(n + 1)) * 2**n).tolist() == seen.tolist()


def test_hodges_at_a_hundred_thousand():
    tails = Hodges(100_000).pvalue(np.arange(49_990, 55_000))
    assert np.all((tails > 0) & (tails <= 1)) and np.all(np.diff(tails) <= 0)
    # The limit law, with z = (2h - n) / √n, is 4z Σ φ((2j + 1) z).
    z = 1000 / math.sqrt(100_000)
    assert tails[510] == pytest.approx(4 * z * stats.norm.pdf(z * np.array([1, 3])).sum(), rel=1e-3)


def test_bad_parameters():
    for n, m, cause in [(5, 6, "m ≤ n"), (5, -1, "m is -1"), (2.5, 1, "whole"), (0, 0, "at least 1")]:
        with pytest.raises(InputError, match=cause):
            OrthantSign(n, m)
    with pytest.raises(LimitError):
        OrthantSign(10**12, 5)


def test_quantiles_invert_float_tails():
    law, values = OrthantSign(80, 31), np.arange(30, 70)
    assert law.ppf(law.cdf(values)).tolist() == law.isf(law.sf(values)).tolist() == values.tolist()
