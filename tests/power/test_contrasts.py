"""Power and sample size of contrast tests."""

import math

import numpy as np
import pytest
from scipy import stats

from exactorth import InputError, contrast_power, contrast_sample_size
from tests.support import assert_digits, load


@pytest.mark.parametrize("case", load("contrasts.json")["power"], ids=lambda case: case["contrasts"])
def test_reference_powers(case):
    power = contrast_power(case["sizes"], case["means"], case["contrasts"], alternative=case["alternative"])
    assert power == pytest.approx(case["power"], abs=2e-11)


def test_two_groups_have_the_power_of_the_t_test():
    sizes = np.array([[4, 9], [30, 20]])
    df, shift = sizes.sum(axis=1) - 2, 0.75 / np.sqrt((1 / sizes).sum(axis=1))
    expected = stats.nct.sf(stats.t.isf(0.05, df), df, shift)
    assert contrast_power(sizes, [5, 3.5], sd=2, alternative="less") == pytest.approx(expected, rel=1e-9)


def test_equal_means_have_the_level_to_many_digits():
    assert_digits(contrast_power([3, 4, 5], [1, 1, 1], "tukey", digits=18), "0.05", 18)


@pytest.mark.parametrize(("ratio", "shares"), [(1.5, [1.5, 1, 1]), ([2, 0.5, 1], [2, 0.5, 1])])
def test_a_size_is_the_least(ratio, shares):
    means = [0, 0.4, 0.9]
    n = contrast_sample_size(means, "williams", ratio=ratio, power=0.9)
    before, at = contrast_power(
        [[math.ceil(size * share) for share in shares] for size in (n - 1, n)], means, "williams"
    )
    assert before < 0.9 <= at


def test_sizes_follow_the_labels_and_doses_their_numbers():
    assert contrast_power({0: 9, 5: 4, 10: 6}, {10: 1, 0: 0, 5: 0.2}) == contrast_power([9, 4, 6], [0, 0.2, 1])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: contrast_power(1, [0, 1]), "no residual degrees of freedom"),
        (lambda: contrast_power([5, 6], [0, 1, 2]), "2 entries for 3 groups"),
        (lambda: contrast_power(5, [1]), "only one group"),
        (lambda: contrast_sample_size([1, 1, 0], alternative="greater"), "cannot be reached"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_the_commands_state_the_plan(command):
    # The textbook size for the t test with half a standard deviation.
    _, output, note = command("contrast-sample-size", "--means", "0,1", "--sd", 2)
    assert output == "64\n" and "groups of 64, 64, 128 in all; two-sided, alpha = 0.05" in note
    assert command("contrast-power", "--n", "7,5,7,10", "--means", "0,0.5,1,1.2", "--digits", 8)[1] == "0.55264788\n"
