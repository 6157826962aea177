"""Permutation p-values against brute force in fractions, on ratings full of ties."""

import itertools
import json
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from exactorth import InputError, max_t_test, obrien_test
from tests.support import assert_rate, fraction


def ratings(seed, sizes):
    rng = np.random.default_rng(seed)
    groups = [rng.integers(-2, 3, (size, 3)) for size in sizes]
    groups[0] += [1, 1, 0]
    return groups


def ranked(groups):
    if len(groups) == 2:
        return np.split(stats.rankdata(np.vstack(groups), axis=0), [len(groups[0])])
    sizes = np.where(groups[0] == 0, np.nan, np.abs(groups[0]))
    return [np.nan_to_num(np.sign(groups[0]) * stats.rankdata(sizes, axis=0, nan_policy="omit"))]


def rearranged(groups):
    rows = np.vstack(groups)
    if len(groups) == 1:
        return [[rows * np.array(signs)[:, None]] for signs in itertools.product([1, -1], repeat=len(rows))]
    choices = map(list, itertools.combinations(range(len(rows)), len(groups[0])))
    return [[rows[chosen], np.delete(rows, chosen, axis=0)] for chosen in choices]


def signed_squares(groups):
    """A fixed multiple of t |t| for each column. Ratings and mid-ranks are exact in floats."""
    found = []
    for columns in zip(*(group.T for group in groups), strict=True):
        means = [Fraction(float(column.sum())) / len(column) for column in columns]
        squares = sum(Fraction(float(c @ c)) - len(c) * mean**2 for c, mean in zip(columns, means, strict=True))
        difference = means[0] - sum(means[1:])
        found.append(difference * abs(difference) / squares if squares else difference * np.inf)
    return found


def stepped_down(groups):
    observed, law = signed_squares(groups), list(map(signed_squares, rearranged(groups)))
    order = sorted(range(len(observed)), key=lambda j: -observed[j])
    adjusted, running = {}, 0
    for step, j in enumerate(order):
        running = max(running, sum(max(row[k] for k in order[step:]) >= observed[j] for row in law))
        adjusted[j] = Fraction(running, len(law))
    return [adjusted[j] for j in sorted(adjusted)]


@pytest.mark.parametrize("sizes", [(7,), (5, 4), (3, 6)])
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("ranks", [False, True])
def test_max_t(sizes, seed, ranks):
    groups = ratings(seed, sizes)
    expected = stepped_down(ranked(groups) if ranks else groups)
    # Tenths, and units far apart, would break ties in floats.
    given = [[[f"{a}e-1", f"{b}e40", c] for a, b, c in group] for group in groups]
    result = max_t_test(*given, method="permutation", ranks=ranks)
    assert (fraction(result.precise_pvalue), result.accuracy) == (min(expected), "exact")
    assert result.endpoints["adjusted_pvalue"] == list(map(float, expected))


@pytest.mark.parametrize("sizes", [(7,), (5, 4), (3, 6)])
def test_rank_sum(sizes):
    groups = ratings(3, sizes)
    (expected,) = stepped_down([ranks.sum(axis=1, keepdims=True) for ranks in ranked(groups)])
    assert fraction(obrien_test(*groups, statistic="rank", n_resamples=1).precise_pvalue) == expected


def test_one_endpoint_without_ties_is_wilcoxons_test():
    x, y = np.random.default_rng(4).normal([[0.4], [0]], 1, (2, 30))
    two = stats.mannwhitneyu(x, y, alternative="greater", method="exact").pvalue
    one = stats.wilcoxon(x, alternative="greater", method="exact").pvalue
    assert obrien_test(x, y, statistic="rank").pvalue == pytest.approx(two, rel=1e-10)
    assert obrien_test(x, statistic="rank").pvalue == pytest.approx(one, rel=1e-10)


@pytest.mark.parametrize(("sizes", "count"), [((13,), 8192), ((8, 7), 6435)])
def test_one_resample_fewer_than_the_arrangements_is_simulated(sizes, count):
    groups = ratings(5, sizes)
    groups[0] -= [1, 1, 0]
    exact, drawn = (max_t_test(*groups, method="permutation", n_resamples=n, rng=1) for n in (count, count - 1))
    assert (exact.accuracy, drawn.accuracy, drawn.precise_pvalue) == ("exact", "monte-carlo", None)
    assert_rate(drawn.pvalue * count, count, exact.pvalue)


def test_bounds_from_too_few_arrangements_are_infinite():
    result = max_t_test([[1, 5], [2, 3], [4, 4]], method="permutation", direction=[1, -1])
    assert result.endpoints["bound"] == [-np.inf, np.inf]
    assert [row["bound"] for row in result.to_dict()["endpoints"]] == ["-inf", "inf"]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["parameters"]["critical_value"] == "inf"


@pytest.mark.parametrize("sizes", [(6,), (4, 3)])
def test_ratings_that_are_constant_within_each_arm(sizes):
    groups = ratings(6, sizes)
    for group, rating in zip(groups, (1, 0), strict=False):
        group[:, :2] = [rating, -rating]
    expected = stepped_down(ranked(groups))
    table = max_t_test(*groups, method="permutation", ranks=True).endpoints
    assert (table["adjusted_pvalue"], table["statistic"][:2]) == (list(map(float, expected)), [np.inf, -np.inf])
    # Only the observed arrangement is as extreme.
    alone = obrien_test(*(group[:, 0] for group in groups), statistic="rank")
    assert fraction(alone.precise_pvalue) == Fraction(1, len(rearranged(groups)))
    with pytest.raises(InputError, match="column 1 is constant"):
        max_t_test(*(group * [0, 1, 1] for group in groups), method="permutation", ranks=True)
