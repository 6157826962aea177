"""Tests and criteria for estimates and fitted models. Private."""
