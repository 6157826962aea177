import numpy as np
import pytest

import exactorth as eo
from exactorth.spelling import spelt_as_options, spelt_for_r


def message(call, *arguments, **keywords):
    with pytest.raises(eo.InputError) as caught:
        call(*arguments, **keywords)
    return str(caught.value)


def test_an_argument_is_spelt_for_the_caller():
    assert "with paired=True;" in message(eo.sign_test, [1], [2])
    with spelt_for_r():
        assert "with paired = TRUE;" in message(eo.sign_test, [1], [2])
    with spelt_as_options():
        assert "with --paired;" in message(eo.sign_test, [1], [2])
        assert message(eo.sign_test, [1, None], nan_policy="raise").endswith("--nan-policy omit")


@pytest.mark.parametrize(
    ("value", "text"),
    [(np.array([0.1, 2]), "c(0.1, 2)"), ({"a": 1, "b": False}, "c('a' = 1, 'b' = FALSE)"), ("None", "'None'")],
)
def test_a_value_is_shown_as_r_writes_it(value, text):
    with spelt_for_r():
        assert message(eo.sign_test, [1], nan_policy=value).startswith(f"nan_policy is {text};")
