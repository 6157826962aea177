import io
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.path import Path
from scipy import stats

import exactorth
from exactorth import InputError, plots


def test_the_shaded_tail_is_the_pvalue():
    result = exactorth.sign_test(np.random.default_rng(1).normal(0.3, 1, (30, 2)))
    _, tail, mark = plots.panels("null_law", result)[0]["layers"]
    assert sum(tail["y"]) == pytest.approx(result.pvalue, abs=1e-6) and mark["x"][0] == result.statistic


def test_the_scatter_shows_the_statistic():
    x = {"$a_{": np.random.default_rng(2).normal(size=25), "_b": np.random.default_rng(3).normal(size=25)}
    scatter, steps = plots.panels("sign_scatter", x, mu=Fraction(1, 5), direction=[1, -1])
    counted = next(layer for layer in scatter["layers"] if layer["label"] == "counted")
    assert (
        len(counted["x"]) == max(steps["layers"][0]["y"]) == exactorth.sign_test(x, mu=0.2, direction=[1, -1]).statistic
    )


@pytest.mark.parametrize(("index", "method"), list(enumerate(["min", "lrt", "rectangle", "smooth"])))
def test_drawn_regions_are_the_tests(index, method):
    panel = plots.panels("rejection_regions", [12, 4], 0.1)[index]
    shapes = [Path(np.column_stack([layer["x"], layer["y"]])) for layer in panel["layers"]]
    for point in np.random.default_rng(4).uniform(0, [panel["xlim"][1], panel["ylim"][1]], (60, 2)):
        decision = exactorth.intersection_union_pvalues(stats.t.sf(point, [11, 3]), method=method, alpha=0.1, n=[12, 4])
        assert any(shape.contains_point(point) for shape in shapes) == decision.reject


def test_every_picture_renders_with_awkward_names():
    study = exactorth.simulate_power(
        {r"$\bad{$": lambda x: x.mean() > 0}, n=4, shift=[[0, 0], [1, 0], [1, 1]], n_sim=20, rng=1
    )
    figures = [
        plots.power_curves(study),
        plots.sign_scatter({r"$\bad{$": [1, 2, -1], "b": [1, -1, 3]}),
        plots.null_law(exactorth.FBar([0.5, 0.5], 9), 3),
        plots.null_law(exactorth.OrthantSign(5000, 100)),
        plots.rejection_regions(9),
    ]
    assert [len(figure.axes) for figure in figures] == [2, 2, 1, 1, 4]
    for figure in figures:
        figure.savefig(image := io.BytesIO(), format="png")
        assert image.getvalue().startswith(b"\x89PNG")


def test_a_simulated_result_has_no_law():
    with pytest.raises(InputError, match="no null law"):
        plots.null_law(exactorth.bootstrap_test([1, 2, 4, 7], rng=1))


def drawn(panel, kind, colour="#0072B2"):
    return [layer["x"] for layer in panel["layers"] if (layer["kind"], layer["colour"]) == (kind, colour)]


def test_a_forest_plot_shows_students_bounds_in_the_units_of_the_data():
    x = {"up": [11, 12, 14, 13], "down": [200, -100, -300, -500]}
    up, down = plots.panels("forest_plot", exactorth.min_test(x, mu=[10, 0], direction=[1, -1]))
    reach = {name: stats.t.isf(0.05, 3) * stats.sem(values) for name, values in x.items()}
    assert (up["yticks"], drawn(up, "points"), drawn(down, "points")) == (["up"], [[12.5]], [[-175]])
    assert drawn(up, "line") == [pytest.approx([12.5 - reach["up"], up["xlim"][1]])]
    assert drawn(down, "line") == [pytest.approx([down["xlim"][0], -175 + reach["down"]])]
    assert drawn(up, "dashed", "#D55E00") == [[10, 10]] and up["xlim"][0] < 0
    assert up["layers"][-1]["texts"] == [f"12.5 (> {12.5 - reach['up']:.4g})"] and "95%" in up["title"]


def test_endpoints_of_one_scale_share_a_panel_that_names_the_groups():
    result = exactorth.max_t_test([[1, 2], [3, 5], [2, 2], [4, 1]], [[0, 1], [1, 1], [2, 0]], alpha=0.1)
    (panel,) = plots.panels("forest_plot", result)
    assert panel["xlabel"] == "mean of x minus that of y" and "90%" in panel["title"]
    assert plots.forest_plot(result, subject="drug minus placebo").axes[0].get_xlabel() == "drug minus placebo"


def test_a_forest_plot_shows_free_and_restricted_estimates():
    (panel,) = plots.panels("forest_plot", exactorth.cone_test([1, 4, 2], np.eye(3), "x1 < x2 < x3"))
    assert (drawn(panel, "points"), drawn(panel, "points", "#D55E00")) == ([[1, 4, 2]], [[1, 3, 3]])


def test_ordered_parameters_share_an_axis_that_fits_them():
    assert len(plots.panels("forest_plot", exactorth.cone_test([0.01, 1, 2], np.eye(3), "x1 < x2 < x3"))) == 1
    assert len(plots.panels("forest_plot", exactorth.cone_test([0.01, 2], np.eye(2), "x1 > 0; x2 > 0"))) == 2
    (far,) = plots.panels("forest_plot", exactorth.cone_test([101, 100, 103], np.eye(3), "x1 < x2 < x3"))
    assert far["xlim"][0] > 99


def test_a_forest_plot_without_bounds_shows_pvalues():
    result = exactorth.intersection_union_pvalues([0.1, 0.001], method="rectangle")
    assert plots.panels("forest_plot", result)[0]["layers"][1]["x"] == pytest.approx([1, 3])
    with pytest.raises(InputError, match="endpoints"):
        plots.forest_plot(exactorth.hotelling_test([1, 2, 4]))
