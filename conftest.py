"""What holds for the tests and the docstrings' examples alike."""

import pytest

import exactorth

# By default `approx` lets any two numbers within 1e-12 pass, whatever `rel` says, and many p-values are smaller.
# A test that means an absolute tolerance states it.
type(pytest.approx(1.0)).DEFAULT_ABSOLUTE_TOLERANCE = 0


@pytest.fixture(autouse=True, scope="session")
def public_names(doctest_namespace):
    """Docstring examples run with the public names imported."""
    doctest_namespace.update({name: getattr(exactorth, name) for name in exactorth.__all__})
