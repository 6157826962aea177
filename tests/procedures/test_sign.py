import itertools
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize, stats

from exactorth import ExactorthWarning, InputError, LimitError, OrthantSign, sign_null, sign_test
from exactorth.arrangements import sign_vectors
from exactorth.arrangements.cells import find_cells
from exactorth.arrangements.reach import Reach
from exactorth.arrangements.splitting import cells_by_splitting
from exactorth.arrangements.vertices import cells_by_vertices
from exactorth.distributions.hamming import distance_counts
from tests.support import assert_digits, assert_rate, fraction, load, seeded


def small_samples(width, most_rows):
    row = st.lists(st.integers(-2, 2), min_size=width, max_size=width)
    return st.lists(row, min_size=1, max_size=most_rows).map(np.array).filter(np.any)


def all_signs(count):
    return np.array(list(itertools.product([1, -1], repeat=count)))


def by_brute_force(patterns):
    """S and its law over all flips, from the signs of the rows along each direction."""
    counts = (all_signs(patterns.shape[1])[:, None] * patterns > 0).sum(axis=2).max(axis=1)
    return counts[0], Fraction(int((counts >= counts[0]).sum()), len(counts)), counts


def feasible_patterns(rows):
    """A linear program for each sign vector."""
    cost = np.zeros(rows.shape[1])
    is_feasible = [
        optimize.linprog(cost, -signs[:, None] * rows, -np.ones(len(rows)), bounds=(1, None)).status == 0
        for signs in all_signs(len(rows))
    ]
    return all_signs(len(rows))[is_feasible]


def attained(rows, direction):
    exact = np.array([[Fraction(str(value)) for value in row] for row in [direction, *rows]])
    assert min(exact[0]) >= 0
    return int((exact[1:] @ exact[0] > 0).sum())


def mixed_sample(count, width, seed):
    rows = np.random.default_rng(seed).normal(0.2, 1, (20 * count, width))
    return rows[(rows > 0).any(axis=1) & (rows < 0).any(axis=1)][:count]


@pytest.mark.parametrize("case", load("sign_tests.json"), ids=lambda case: case["name"])
def test_reference_cases(case):
    result = sign_test(case["x"])
    assert (result.statistic, str(result.precise_pvalue), result.accuracy) == (
        case["statistic"],
        case["pvalue"],
        "exact",
    )
    assert [result.parameters[key] for key in ("n", "m", "cells")] == [case[key] for key in ("n", "m", "cells")]
    assert result.pvalue == float(Fraction(case["pvalue"]))
    assert attained(case["x"], result.parameters["direction"]) == case["statistic"]


@seeded(120)
@given(small_samples(2, 9), st.randoms(use_true_random=False))
def test_two_columns_against_every_flip(x, random):
    rows = x[x.any(axis=1)]
    slopes = [0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3]
    statistic, pvalue, counts = by_brute_force(np.sign(np.array([[1, t] for t in slopes] + [[0, 1]]) @ rows.T))
    shuffled = x[random.sample(range(len(x)), len(x))]
    for same in (x, shuffled, x[:, ::-1], x * [3, 1000], [[f"{a}e-400", f"{b}/7"] for a, b in x]):
        result = sign_test(same)
        assert (result.statistic, fraction(result.precise_pvalue)) == (statistic, pvalue)
    assert (sign_null(x).pmf(range(len(rows) + 1)) * len(counts)).tolist() == np.bincount(counts).tolist()


@seeded(40)
@given(st.integers(2, 5).flatmap(lambda width: small_samples(width, 6)))
def test_any_columns_against_linear_programs(x):
    rows = x[x.any(axis=1)]
    patterns, result = feasible_patterns(rows), sign_test(x)
    assert (result.statistic, fraction(result.precise_pvalue)) == by_brute_force(patterns)[:2]
    assert result.parameters["cells"] == len(patterns)
    assert attained(rows.tolist(), result.parameters["direction"]) == result.statistic


@seeded(40)
@given(st.integers(3, 7).flatmap(lambda width: small_samples(width, 8)))
def test_the_two_searches_find_the_same_cells(x):
    mixed = x[(x > 0).any(axis=1) & (x < 0).any(axis=1)].astype(object)
    assume(len(mixed))
    found = [sorted(search(mixed).ravel()) for search in (cells_by_vertices, cells_by_splitting)]
    assert found[0] == found[1]


def test_the_general_engine_equals_the_two_column_formula():
    rows = np.vstack([mixed_sample(24, 2, 1), np.ones((5, 2))])
    law = sign_null(np.column_stack([rows, np.zeros(len(rows))]))
    assert law.pmf(range(30), digits="exact").tolist() == OrthantSign(29, 24).pmf(range(30), digits="exact").tolist()


def test_distances_in_blocks():
    # From two opposite corners, the distance is the smaller of k and 23 - k.
    counts = distance_counts(np.array([0x2A5A5A, 0x2A5A5A ^ (2**23 - 1)]), 23)
    assert counts == [round(2**24 * stats.binom.pmf(k, 23, 0.5)) for k in range(12)] + [0] * 12


def test_one_column_is_the_binomial_test():
    assert sign_test([3, 5, 1, 2, 7, 9, 4], mu=2).pvalue == pytest.approx(
        stats.binomtest(5, 6, alternative="greater").pvalue
    )


@pytest.mark.parametrize("width", [2, 3])
def test_angles_that_floats_cannot_tell_apart(width):
    big = 10**30
    rows = [row + [0] * (width - 2) for row in ([big, -big - 1], [-big - 1, big + 3], [big, -big], [-1, 1])]
    result = sign_test(rows)
    assert (result.statistic, result.parameters["cells"]) == (3, 4)
    assert attained(rows, result.parameters["direction"]) == 3


def test_many_columns_and_few_rows():
    # The rows e_i - e_{i+6} share no column, so every sign vector is a cell.
    rows = np.hstack([np.eye(6), -np.eye(6), np.zeros((6, 30))])
    assert (sign_test(rows).parameters["cells"], sign_test(rows).pvalue) == (64, 1)


def test_ties_beyond_the_default():
    rows = np.repeat([[1, -1], [-1, 1], [2, -1], [-2, 1], [1, 1]], [95, 70, 85, 70, 5], axis=0)
    default, exact = sign_test(rows), sign_test(rows, method="exact")
    simulated = sign_test(rows, method="monte-carlo", rng=1)
    assert [r.accuracy for r in (default, exact, simulated)] == ["conservative", "exact", "monte-carlo"]
    assert default.precise_pvalue == OrthantSign(325, 320).pvalue(default.statistic, digits="exact") > exact.pvalue
    assert simulated.pvalue_interval[0] < exact.pvalue < simulated.pvalue_interval[1]
    assert simulated.precise_pvalue is None and simulated == sign_test(rows, method="monte-carlo", rng=1)


def test_simulated_flips_agree_with_the_exact_law():
    rows = np.round(np.vstack([mixed_sample(27, 3, 2), np.ones((3, 3))]) * 20)
    simulated, exact = sign_test(rows, rng=3), sign_test(rows, method="exact")
    assert simulated.accuracy == "monte-carlo"
    assert simulated.pvalue_interval[0] < exact.pvalue < simulated.pvalue_interval[1]


def test_bounds_reach_below_one_over_the_resamples():
    rows = np.random.default_rng(4).normal(0.8, 1, (120, 3))
    result = sign_test(rows, rng=1, n_resamples=99)
    binomial = stats.binom.sf(result.statistic - 1, 120, 0.5)
    assert result.pvalue_interval == pytest.approx((binomial, result.parameters["cells"] * binomial), rel=1e-9, abs=0)
    assert result.pvalue < 1e-10


@pytest.mark.parametrize("width", [2, 3])
def test_every_row_positive_is_always_exact(width):
    rows = np.tile(np.abs(mixed_sample(40, width, 5)), (10, 1)) * ([-1e-9] + [1] * (width - 1))
    result = sign_test(rows)
    assert (result.statistic, result.accuracy) == (400, "exact")
    assert fraction(result.precise_pvalue) == Fraction(result.parameters["cells"], 2**400)


def test_too_many_cells_offer_fixed_directions():
    rows = np.random.default_rng(6).normal(0.3, 1, (100, 8))
    for method in ("exact", "monte-carlo"):
        with pytest.raises(LimitError, match="n_directions"):
            sign_test(rows, method=method)
    result = sign_test(rows, n_directions=200, rng=1)
    assert result.statistic_name == "S_fixed" and "200 fixed directions" in result.method
    assert attained(rows.tolist(), result.parameters["direction"]) == result.statistic
    with pytest.raises(LimitError, match="monte-carlo"):
        sign_test(mixed_sample(33, 3, 1), method="exact")


@pytest.mark.parametrize(
    ("shape", "count"), [((40, 10), 10_000), ((200, 5), 10_000), ((70, 6), 10_000), ((1200, 5), 1000)]
)
def test_the_default_turns_to_fixed_directions(shape, count):
    rows = np.random.default_rng(6).normal(0.05, 1, shape)
    with pytest.warns(ExactorthWarning, match=f"S_fixed, the maximum over {count} fixed"):
        result = sign_test(rows, rng=1, n_resamples=99)
    assert result == sign_test(rows, rng=1, n_resamples=99, n_directions=count)


@pytest.mark.parametrize("decimals", [0, 1, 17])
def test_cells_in_general_position_and_out_of_it(decimals):
    rows = np.round(mixed_sample(12, 6, 3), decimals)
    rows = np.array([[int(Fraction(str(value)) * 10**decimals) for value in row] for row in rows], object)
    rows = rows[(rows > 0).any(axis=1) & (rows < 0).any(axis=1)]
    expected = sorted(cells_by_splitting(rows).ravel())
    # Units that are far apart take the doubtful vertices out of machine integers.
    for units in ([1] * 6, [10**40, 1, 3, 10**9, 1, 7]):
        assert sorted(cells_by_vertices(rows * np.array(units, object)).ravel()) == expected


def test_the_cells_of_many_lines_follow_eulers_formula():
    # In a triangle, lines in general position make 1 + lines + crossings regions.
    rows = mixed_sample(150, 3, 4)
    crossings = [np.cross(a, b) for a, b in itertools.combinations(rows, 2)]
    inside = (np.abs(np.sign(crossings).sum(axis=1)) == 3).sum()
    assert sign_test(rows, n_resamples=1).parameters["cells"] == 1 + 150 + inside


def test_vectors_that_share_a_hash_stay_distinct(monkeypatch):
    monkeypatch.setattr(sign_vectors, "_hashes", lambda vectors: vectors[:, 0])
    vectors = np.array([[1, 2], [1, 3], [1, 2], [0, 3], [1, 3]], np.uint64)
    assert sorted(sign_vectors.distinct(vectors).tolist()) == [[0, 3], [1, 2], [1, 3]]


def test_bounds_on_neighbourhoods_lose_no_flip():
    rows, rng = np.round(mixed_sample(70, 4, 5) * 9).astype(int), np.random.default_rng(5)
    rows = np.vstack([rows, -rows[:9]]).astype(object)
    arrangement = find_cells(rows[(rows > 0).any(axis=1) & (rows < 0).any(axis=1)])
    sizes, sides = arrangement.planes.sizes, arrangement.sides(slice(None)).astype(float)
    along = rng.binomial(sizes, 0.5, (200, len(sizes)))
    best = (along @ sides.T + (sizes - along) @ (1 - sides.T)).max(axis=1)
    assert Reach(arrangement).reached(along, best).all() and not Reach(arrangement).reached(along, best + 1).any()


def test_fixed_directions_have_an_exact_flip_law():
    rows = np.round(mixed_sample(7, 4, 7) * 3)
    seen = [sign_test(rows * signs[:, None], n_directions=9).statistic for signs in all_signs(7)]
    assert (sign_null(rows, n_directions=9).pmf(range(8)) * 128).tolist() == np.bincount(seen).tolist()


@pytest.mark.parametrize("kind", ["cauchy", "skewed"])
def test_level_in_three_columns(kind):
    rng, hits, size = np.random.default_rng(8), 0, 0
    for _ in range(400):
        rows = rng.normal(size=(16, 3)) @ [[1, 0.5, 0], [0, 1, -0.5], [0, 0, 1]]
        radius = 1 / np.abs(rng.normal(size=16)) if kind == "cauchy" else np.where(rows[:, 0] > 0, 20, 1)
        result = sign_test(rows * radius[:, None])
        hits += result.pvalue <= 0.2
        size += result.null_law.pvalue(result.null_law.critical_value(0.2)) / 400
    assert size <= 0.2
    assert_rate(hits, 400, size)


def test_large_samples():
    rows = np.random.default_rng(9).normal(0.01, 1, (21_000, 2))
    rounded, exact = sign_test(rows, digits=25), sign_test(rows, digits="exact")
    assert rounded.precise_pvalue.is_Float and exact.precise_pvalue.is_Rational
    assert_digits(rounded.precise_pvalue, exact.precise_pvalue, 25)
    assert len(exact.to_dict()["precise_pvalue"]) > 10_000 and len(str(exact)) < 500
    assert "2.85106e-452" in str(sign_test(np.ones(1500)))


def test_the_result():
    result = sign_test({"a": [1, 2, 0], "b": [3, -1, 0]}, direction=[1, -1])
    assert "a >= 0, b <= 0" in str(result) and "1 row(s) equal to mu" in str(result)
    assert json.loads(json.dumps(result.to_dict()))["parameters"]["n"] == 2
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(AttributeError):
        result.pvalue = 0
    with pytest.raises(TypeError):
        result.parameters["n"] = 0
    with pytest.raises(InputError, match="paired"):
        sign_test([1, 2], [3, 4])
