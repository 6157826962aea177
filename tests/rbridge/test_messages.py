import pytest

from rbridge.messages import in_r_spelling


@pytest.mark.parametrize(
    ("python", "r"),
    [
        ("a sign test takes y only with paired=True", "a sign test takes y only with paired = TRUE"),
        ('digits is None; use method="exact"', 'digits is NULL; use method = "exact"'),
        ("alpha is array([0.1,  2. ]), not in [0, 1]", "alpha is c(0.1, 2), not in [0, 1]"),
        ("type is ['A', 'B']; use shape=(2, 3)", "type is c('A', 'B'); use shape = c(2, 3)"),
        ("k is {'a': 1, 'b': False}", "k is c('a' = 1, 'b' = FALSE)"),
        ('use decimal="," or check delimiter=', 'use decimal = "," or check delimiter='),
        ("the family needs df_error (--df-error).", "the family needs df_error."),
        ("None of Hodges' columns is 'None' or 'a=True'", "None of Hodges' columns is 'None' or 'a=True'"),
    ],
)
def test_a_message_in_r_spelling(python, r):
    assert in_r_spelling(python) == r
