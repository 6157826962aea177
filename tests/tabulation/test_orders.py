"""The families for groups under an order, and Kodde and Palm's bounds with equalities."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from exactorth import critical_table, verify_table


def proved(family, **grid):
    table = critical_table(family, prove=True, **grid)
    assert all(table["proved"])
    return table[table.columns[-2]]


def test_e_bar_square_of_two_groups_is_a_t_test():
    t = stats.t.isf(0.05, 7)
    assert proved("e-bar", sizes="2/7", df=7, alpha=0.05) == pytest.approx([t**2 / (t**2 + 7)], rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("grid", "rho"),
    [
        ({"sizes": "2/3/5"}, -np.sqrt(2 * 5 / (5 * 8))),
        ({"sizes": "2/3/5", "order": "tree"}, np.sqrt(3 * 5 / (5 * 7))),
        ({"sizes": "2/3/5", "peak": 2}, np.sqrt(2 * 5 / (5 * 8))),
        ({"sizes": "2/3/3", "order": "tree"}, 3 / 5),
        ({"k": 3, "peak": 1}, -1 / 2),
        ({"k": 3, "order": "umbrella"}, 1 / 2),
    ],
)
def test_three_groups_have_sheppards_probabilities(grid, rho):
    share = np.arcsin(rho) / (2 * np.pi)
    assert proved("level-probabilities", **grid) == pytest.approx([0.25 - share, 0.5, 0.25 + share], rel=1e-13, abs=0)


def test_one_digit_from_computed_weights():
    assert float(*proved("order", sizes="1/3/50/1", alpha=0.05, digits=1)) == 5


def test_larger_orders_are_proved_and_mirror_each_other():
    assert proved("order", sizes="1/2/3/4/5", peak=2, type="B") == proved("order", sizes="5/4/3/2/1", peak=4, type="b")
    assert proved("order", sizes="1/2/3/4/5/6", shape="2x3") == proved("order", sizes="1/4/2/5/3/6", shape="3x2")


@pytest.mark.parametrize("sizes", ["4 / 9 / 6", "4,9,6", (4, 9, 6), [[4.0, 9, 6]], pd.Series([4, 9, 6], list("abc"))])
def test_ways_to_write_sizes(sizes):
    [row] = critical_table("order", sizes=sizes, alpha=0.05)
    assert list(row.items())[:3] == [("order", "simple"), ("sizes", "4/9/6"), ("k", 3)]


def test_a_column_appears_only_when_its_parameter_is_given():
    assert critical_table("order", order="umbrella", k=3).columns == ("order", "k", "alpha", "critical_value")
    assert critical_table("order", k=3, peak=2, type="A").columns[:4] == ("order", "k", "peak", "type")
    assert critical_table("bounds", k=3).columns == ("k", "alpha", "critical_value", "lower")


def test_equalities_raise_the_lower_bound_alone():
    table = critical_table("bounds", k=4, n_equalities="0:3", alpha=0.05, prove=True)
    assert all(table["proved"]) and set(table["critical_value"]) == {table[-1]["lower"]}
    for row in table[1:]:
        tails = stats.chi2.sf(row["lower"], row["n_equalities"] + np.arange(2))
        assert tails.mean() == pytest.approx(0.05, rel=1e-13, abs=0)


@pytest.mark.parametrize("suffix", ["txt", "md", "tex", "csv", "json"])
@pytest.mark.parametrize(
    ("family", "grid"),
    [
        ("order", {"sizes": "4/9,4/9/6/11,2.5/1/1", "type": "A,B", "alpha": 0.05}),
        ("order", {"sizes": "4/9/6/11", "type": "B", "peak": 3, "alpha": [0.05, 0.01]}),
        ("level-probabilities", {"k": "3:4", "peak": "2:3"}),
        ("bounds", {"k": "2:3", "n_equalities": "0:1", "alpha": 0.05}),
    ],
)
def test_the_optional_parameters_are_read_back(family, grid, suffix, tmp_path):
    table = critical_table(family, **grid, decimals=4)
    table.write(tmp_path / f"table.{suffix}")
    report = verify_table(family, tmp_path / f"table.{suffix}")
    assert report["verdict"] == ["right"] * len(table) and set(grid) < set(report.columns)
