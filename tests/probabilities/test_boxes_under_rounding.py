"""Boxes whose digits rounding could take: narrow ones, distant limits, and floats that have lost a dependence."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

from exactorth import ExactorthWarning, InputError, MaxT, PrecisionError, box_probability
from tests.probabilities.oracles import equal, equal_box, over_scale

pytestmark = pytest.mark.usefixtures("unproved")

SIZES = np.array([10, 11, 8, 7])
MEANS_COV = np.diag(1 / SIZES)
FROM_THE_GRAND_MEAN = np.eye(4) - SIZES / SIZES.sum()


def with_one_narrow_side(size, start, width, df):
    """Correlations 1/2, the first variable in a narrow interval and the others within ±1. It is the midpoint rule."""
    z = np.arange(-12, 12, 0.1)

    def chance(s):
        others = special.ndtr(s * 2**0.5 - z) - special.ndtr(-s * 2**0.5 - z)
        first = s * width * 2**0.5 * stats.norm.pdf(s * (start + width / 2) * 2**0.5 - z)
        return 0.1 * (first * others ** (size - 1)) @ stats.norm.pdf(z)

    return over_scale(chance, df)


@pytest.mark.parametrize("size", [3, 9])
@pytest.mark.parametrize("df", [None, 7])
@pytest.mark.parametrize("width", ["3e-7", "1e-6", "2e-6"])
def test_a_narrow_side_keeps_its_digits(size, df, width):
    start, others = Fraction("0.73"), [1] * (size - 1)
    lower, upper = [start, *np.negative(others)], [start + Fraction(width), *others]
    expected = with_one_narrow_side(size, 0.73, float(width), df)
    assert box_probability(equal(size, 0.5), lower, upper, df=df) == pytest.approx(expected, rel=5e-12, abs=0)


@pytest.mark.parametrize(("df", "delta", "huge"), [(2, 0, -1e300), (3, 1, "-1e400")])
def test_a_huge_limit_is_as_good_as_none_in_a_heavy_tail(df, delta, huge):
    expected = equal_box(3, 0.5, upper=2, delta=delta, df=df)
    assert box_probability(equal(3, 0.5), huge, 2, df=df, delta=delta) == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_delta_that_is_in_the_column_space_up_to_rounding():
    """As in the power of Tukey's test, from correlations and noncentralities that were computed in doubles."""
    pairs = np.array([a - b for a, b in itertools.combinations(np.eye(4), 2)])
    means, cov = np.array([0, 0.3, 0.7, 1.1]), pairs @ MEANS_COV @ pairs.T
    spreads = np.sqrt(cov.diagonal())
    expected = box_probability(MEANS_COV, -2.7 * spreads, 2.7 * spreads, df=32, delta=means, contrasts=pairs)
    correlations, delta = cov / spreads / spreads[:, None], pairs @ means / spreads
    assert box_probability(correlations, -2.7, 2.7, df=32, delta=delta) == pytest.approx(expected, rel=1e-12, abs=0)
    with pytest.raises(InputError, match="no combination of its columns"):
        box_probability(correlations, -2.7, 2.7, df=32, delta=delta + 1e-9)


def test_contrasts_that_are_dependent_up_to_rounding():
    """The means cannot all be below their own average."""
    law = MaxT(MEANS_COV, 32, contrasts=FROM_THE_GRAND_MEAN)
    assert [law.cdf(-0.1), law.cdf(0), law.pdf(0), law.ppf(0)] == [0, 0, 0, 0]
    assert float(law.sf(2, digits=12)) == pytest.approx(law.sf(2), rel=1e-11, abs=0)


def test_contrasts_that_are_only_nearly_dependent_stay_as_given():
    found = box_probability(np.eye(2), [-math.inf, 0], [0, math.inf], contrasts=[[1, 0], [1, 1e-9]])
    assert found == pytest.approx(1e-9 / 2 / math.pi, rel=1e-10, abs=0)


def test_the_largest_statistic_far_out():
    assert MaxT([[4]], 5).ppf(1e-100) == pytest.approx(stats.t.ppf(1e-100, 5), rel=1e-12, abs=0)
    law = MaxT(np.eye(2))
    assert law.sf([-1e5, 1e5]).tolist() == [1, 0]
    assert law.pdf([-1e5, 1e5]).tolist() == [0, 0]
    expected = -special.ndtri_exp(-500 * math.log(10) - math.log(2))
    assert law.isf("1e-500") == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_density_at_zero_whatever_the_units():
    assert float(MaxT(np.diag([1e-30, 1]), two_sided=True).pdf(0, digits=5)) == 0
    assert float(MaxT(np.eye(2)).pdf(0, digits=8)) == pytest.approx(stats.norm.pdf(0), rel=1e-7, abs=0)


def test_a_long_chain_of_rounded_correlations_is_not_simulated():
    """The value is that of the exact chain, from the table of check values."""
    chain = 0.7 ** abs(np.subtract.outer(range(30), range(30)))
    with pytest.warns(ExactorthWarning, match="structure only up to rounding"):
        found = box_probability(chain.round(10), upper=3, outside=True)
    assert found == pytest.approx(0.0319993147216, rel=1e-8, abs=0)
    assert box_probability(chain, upper=MaxT(chain).ppf(0.0005)) == pytest.approx(0.0005, rel=1e-10, abs=0)


def test_a_simulated_law_beyond_the_reach_of_its_draws():
    """So far out, two statistics are next to never beyond the limit together."""
    root = np.random.default_rng(1).normal(size=(14, 30))
    law = MaxT(root @ root.T, two_sided=True, n_resamples=2048)
    with pytest.warns(ExactorthWarning, match="simulated"):
        assert law.logsf(50) == pytest.approx(math.log(28) + stats.norm.logsf(50), rel=1e-6, abs=0)
    with pytest.raises(PrecisionError, match="too few draws"):
        law.ppf(1e-9)
