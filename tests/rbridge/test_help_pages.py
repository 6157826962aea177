"""Docstrings become R's help pages."""

import pytest

from rbridge.help_pages import describe, page
from rbridge.spelling import in_ascii


def documented(x):
    """A title.

    Parameters
    ----------
    x
        The sample, or None.

    Returns
    -------
    TestResult
        The mean of x minus y.

    Notes
    -----
    It holds for 95% of `R'θ`.

    References
    ----------
    Kudô, A. (1963). A multivariate analogue of the one-sided test.
    Biometrika 50, 403-418.
    Läuter, J. (1996). Exact t and F tests. Biometrics 52, 964-970.

    See Also
    --------
    min_test : The other test.
    scipy.stats.ttest_1samp : Only in Python.

    Examples
    --------
    >>> documented(1)
    """


def test_every_section_but_the_examples_reaches_the_page():
    text = page(["f"], describe(documented), ["f(x)"], "f(2)", topics={"min_test"})
    assert r"\item{x}{The sample, or NULL.}" in text
    assert "\\value{\nThe mean of x minus y.\n}" in text
    assert "\\details{\nIt holds for 95\\% of \\samp{R'theta}.\n}" in text
    assert "403-418.\n\nLauter, J." in text
    assert "\\seealso{\n\\code{\\link{min_test}}: The other test.\n}" in text
    assert "documented(1)" not in text


@pytest.mark.parametrize(
    ("text", "spelt"),
    [
        ("χ² ≥ θ₁₂", "chi^2 >= theta_12"),
        ("Rθ and V⁻¹", "R theta and V^-1"),
        ("λ Φ ϕ", "lambda Phi phi"),
        ("Šidák, Łukasz, Erdős", "Sidak, Lukasz, Erdos"),
        ("x̄ ½ ℝ", "x-bar 1/2 R"),
        ("a⊗b", "a circled times b"),
    ],
)
def test_any_sign_is_spelt_in_ascii(text, spelt):
    assert in_ascii(text) == spelt
