"""Docstring examples run with the public names imported."""

import pytest

import exactorth


@pytest.fixture(autouse=True, scope="session")
def public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(exactorth, name) for name in exactorth.__all__})
